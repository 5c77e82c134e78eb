//! How long a driver has driven and worked, and when that calls for a rest.

use serde::{Deserialize, Serialize};

use super::track::{Call, Track};
use crate::model::{Hours, NamedHours, RestAfter, StopKind, Vehicle};
use crate::units::Millis;

const fn minutes(count: i64) -> Millis {
    Millis(count * Millis::MINUTE.0)
}

/// A `rest` is due once there has been as much as `after` since the last.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stint {
    pub after: Millis,
    pub rest: Millis,
}

/// A vehicle's `hours`, spelt out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Regime {
    pub driving: Stint,
    pub working: Stint,
    /// A rest from driving may be taken as the first of these, and later the second.
    split_rest: Option<[Millis; 2]>,
    /// A service that is long enough is a rest from driving.
    service_is_rest: bool,
    /// What the day's rests must add up to after so much work, least first.
    daily_rests: &'static [Stint],
    daily_driving: Millis,
    pub longest_day: Millis,
}

const ENDLESS: Stint = Stint { after: Millis::FOREVER, rest: Millis::FOREVER };
const NO_LIMITS: Regime = Regime {
    driving: ENDLESS,
    working: ENDLESS,
    split_rest: None,
    service_is_rest: false,
    daily_rests: &[],
    daily_driving: Millis::FOREVER,
    longest_day: Millis::FOREVER,
};
/// The figures of these two are from official summaries, and not from the laws themselves.
const EU: Regime = Regime {
    driving: Stint { after: minutes(270), rest: minutes(45) },
    working: Stint { after: minutes(6 * 60), rest: minutes(15) },
    split_rest: Some([minutes(15), minutes(30)]),
    daily_rests: &[
        Stint { after: minutes(6 * 60), rest: minutes(30) },
        Stint { after: minutes(9 * 60), rest: minutes(45) },
    ],
    daily_driving: minutes(9 * 60),
    ..NO_LIMITS
};
const US: Regime = Regime {
    driving: Stint { after: minutes(8 * 60), rest: minutes(30) },
    service_is_rest: true,
    daily_driving: minutes(11 * 60),
    longest_day: minutes(14 * 60),
    ..NO_LIMITS
};

impl Regime {
    pub fn of(hours: Hours) -> Self {
        let stint = |own: Option<RestAfter>| own.map_or(ENDLESS, |own| Stint { after: own.after.0, rest: own.rest.0 });
        match hours {
            Hours::Named(NamedHours::Eu) => EU,
            Hours::Named(NamedHours::Us) => US,
            Hours::Own(own) => Self { driving: stint(own.driving), working: stint(own.working), ..NO_LIMITS },
        }
    }

    /// The lengths of rest that each do more than any shorter one. Some may repeat.
    pub fn rest_lengths(&self) -> impl Iterator<Item = Millis> + use<> {
        let second_part = self.split_rest.map(|[_, second]| second);
        [self.working.rest, self.driving.rest].into_iter().chain(second_part).filter(|&rest| rest < Millis::FOREVER)
    }

    /// What the rests must add up to in a day with this much work.
    pub fn daily_rest(&self, work: Millis) -> Millis {
        self.daily_rests.iter().rfind(|stint| work > stint.after).map_or(Millis::ZERO, |stint| stint.rest)
    }

    /// How much more work a day can hold before it needs more rests in all than it has had.
    pub fn work_before_daily_rest(&self, clock: &DriverClock) -> Millis {
        let lacking = self.daily_rests.iter().find(|stint| stint.rest > clock.rested_today);
        lacking.map_or(Millis::FOREVER, |stint| stint.after - clock.worked_today)
    }
}

/// The longest that a vehicle may drive in the day, by its own limit and by its `hours`.
pub fn driving_limit(vehicle: &Vehicle) -> Option<Millis> {
    let by_hours = vehicle.hours.map(|hours| Regime::of(hours).daily_driving).filter(|&most| most < Millis::FOREVER);
    by_hours.into_iter().chain(vehicle.max_driving.map(|most| most.0)).min()
}

/// A driver's hours at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DriverClock {
    /// Since the last rest that counts for each.
    pub driven: Millis,
    pub worked: Millis,
    pub worked_today: Millis,
    pub rested_today: Millis,
    /// It has had the first part of a split rest.
    pub is_partly_rested: bool,
}

impl DriverClock {
    /// How long it may drive on before a rest. It is negative if one is overdue.
    #[inline]
    pub fn drivable(&self, regime: &Regime) -> Millis {
        (regime.driving.after - self.driven).min(regime.working.after - self.worked)
    }

    #[inline]
    pub fn drive(&mut self, length: Millis) {
        self.driven += length;
        self.worked += length;
        self.worked_today += length;
    }

    /// Returns how far that takes it past the limit on work.
    #[inline]
    pub fn serve(&mut self, regime: &Regime, setup: Millis, service: Millis) -> Millis {
        self.worked += setup + service;
        self.worked_today += setup + service;
        if regime.service_is_rest && service >= regime.driving.rest {
            self.driven = Millis::ZERO;
        }
        if setup + service > Millis::ZERO { self.worked.beyond(regime.working.after) } else { Millis::ZERO }
    }

    #[inline]
    pub fn rest(&mut self, regime: &Regime, length: Millis) {
        let [first_part, second_part] = regime.split_rest.unwrap_or([Millis::FOREVER; 2]);
        if length >= regime.driving.rest || (self.is_partly_rested && length >= second_part) {
            (self.driven, self.is_partly_rested) = (Millis::ZERO, false);
        } else if length >= first_part {
            self.is_partly_rested = true;
        }
        if length >= regime.working.rest {
            (self.worked, self.rested_today) = (Millis::ZERO, self.rested_today + length);
        }
    }

    /// The clock after some calls of this track's vehicle. `note` gets each call's index, and how far a limit is passed
    /// on the way to it or at it.
    pub fn after(regime: &Regime, track: &Track, calls: &[Call], mut note: impl FnMut(usize, Millis)) -> Self {
        let mut clock = track.before_plan.map(|before| before.clock).unwrap_or_default();
        let mut last_place = track.joining_point().unwrap_or(0);
        for (index, call) in calls.iter().enumerate().skip(last_place + 1).filter(|(_, call)| !call.is_pause()) {
            let (mut time, mut to_drive, mut excess) = (calls[last_place].departure, call.leg.time, Millis::ZERO);
            let mut drive = |clock: &mut Self, length: Millis| {
                excess = excess.max(if length > Millis::ZERO { length - clock.drivable(regime) } else { Millis::ZERO });
                clock.drive(length);
            };
            for pause in &calls[last_place + 1..index] {
                let driven = pause.start.beyond(time).min(to_drive);
                drive(&mut clock, driven);
                (time, to_drive) = (time.max(pause.departure), to_drive - driven);
                if pause.kind == StopKind::Break {
                    clock.rest(regime, pause.length());
                }
            }
            drive(&mut clock, to_drive);
            if call.is_work() {
                excess = excess.max(clock.serve(regime, call.setup, call.length()));
            }
            note(index, excess);
            last_place = index;
        }
        let last_rests = calls.iter().skip(last_place + 1).filter(|call| call.kind == StopKind::Break);
        last_rests.for_each(|rest| clock.rest(regime, rest.length()));
        clock
    }
}
