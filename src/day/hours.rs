//! How long a driver has driven and worked, and when that calls for a rest.

use serde::{Deserialize, Serialize};

use super::call::Call;
use crate::model::{Hours, NamedHours, RestAfter, StopKind, Vehicle};
use crate::units::Millis;

/// A route that needs more rests than this is no one day's. It drives on without, and is reported for that.
pub const MOST_PAUSES: usize = 100;

const fn minutes(count: i64) -> Millis {
    Millis(count * Millis::MINUTE.0)
}

/// A `rest` is due once there has been as much as `after` since the last.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stint {
    pub after: Millis,
    pub rest: Millis,
}

impl Stint {
    /// The rests that it takes to go on for this long after one has fallen due.
    #[inline]
    pub fn rest_for(&self, length: Millis) -> Millis {
        if length <= Millis::ZERO {
            Millis::ZERO
        } else if length <= self.after {
            self.rest
        } else {
            self.rest * (1 + (length.0 - 1) / self.after.0.max(1)).min(MOST_PAUSES as i64)
        }
    }
}

/// A vehicle's `hours`, spelt out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Regime {
    pub driving: Stint,
    pub working: Stint,
    /// A rest from driving may be taken as the first of these, and later the second.
    split_rest: Option<[Millis; 2]>,
    /// Any standstill that is long enough is a rest from driving, whatever the driver does in it.
    pub standing_is_rest: bool,
    /// Time that the driver could not foresee is work.
    pub delay_is_work: bool,
    /// What the day's rests must add up to after so much work, least first.
    daily_rests: &'static [Stint],
    daily_driving: Millis,
    /// From coming on duty to the end of the route.
    pub longest_day: Millis,
    /// The most work in a day that reaches into the night.
    pub night_work: Millis,
}

const ENDLESS: Stint = Stint { after: Millis::FOREVER, rest: Millis::FOREVER };
const NO_LIMITS: Regime = Regime {
    driving: ENDLESS,
    working: ENDLESS,
    split_rest: None,
    standing_is_rest: false,
    delay_is_work: false,
    daily_rests: &[],
    daily_driving: Millis::FOREVER,
    longest_day: Millis::FOREVER,
    night_work: Millis::FOREVER,
};
/// After summaries of Regulation (EC) 561/2006 and Directive 2002/15/EC. The daily rest of 11 h leaves 13 h of the 24.
const EU: Regime = Regime {
    driving: Stint { after: minutes(270), rest: minutes(45) },
    working: Stint { after: minutes(6 * 60), rest: minutes(15) },
    split_rest: Some([minutes(15), minutes(30)]),
    daily_rests: &[
        Stint { after: minutes(6 * 60), rest: minutes(30) },
        Stint { after: minutes(9 * 60), rest: minutes(45) },
    ],
    daily_driving: minutes(9 * 60),
    longest_day: minutes(13 * 60),
    night_work: minutes(10 * 60),
    delay_is_work: true,
    ..NO_LIMITS
};
/// Before a daily rest that is reduced to 9 h.
const EU_15H: Regime = Regime { longest_day: minutes(15 * 60), ..EU };
/// After summaries of 49 CFR 395.3.
const US: Regime = Regime {
    driving: Stint { after: minutes(8 * 60), rest: minutes(30) },
    standing_is_rest: true,
    daily_driving: minutes(11 * 60),
    longest_day: minutes(14 * 60),
    ..NO_LIMITS
};

impl Regime {
    pub fn of(hours: Hours) -> Self {
        let stint = |own: Option<RestAfter>| own.map_or(ENDLESS, |own| Stint { after: own.after.0, rest: own.rest.0 });
        match hours {
            Hours::Named(NamedHours::Eu) => EU,
            Hours::Named(NamedHours::Eu15h) => EU_15H,
            Hours::Named(NamedHours::Us) => US,
            Hours::Own(own) => Self { driving: stint(own.driving), working: stint(own.working), ..NO_LIMITS },
        }
    }

    /// The lengths of rest that each do more than any shorter one.
    #[inline]
    pub fn rest_lengths(&self) -> impl Iterator<Item = Millis> + use<> {
        let second_part = self.split_rest.map_or(Millis::FOREVER, |[_, second]| second);
        let for_driving = if self.driving.rest == self.working.rest { Millis::FOREVER } else { self.driving.rest };
        [self.working.rest, for_driving, second_part].into_iter().filter(|&rest| rest < Millis::FOREVER)
    }

    pub fn longest_rest(&self) -> Millis {
        self.rest_lengths().max().unwrap_or_default()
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
    /// How long it has stood still, where that counts towards a rest.
    #[serde(default)]
    pub stood: Millis,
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
        self.work(length);
        if length > Millis::ZERO {
            self.stood = Millis::ZERO;
        }
    }

    #[inline]
    pub fn work(&mut self, length: Millis) {
        self.worked += length;
        self.worked_today += length;
    }

    /// Works at a stop. Returns how far that takes it past the limit on work.
    #[inline]
    pub fn serve(&mut self, regime: &Regime, length: Millis) -> Millis {
        self.work(length);
        if length > Millis::ZERO { self.worked.beyond(regime.working.after) } else { Millis::ZERO }
    }

    /// Counts time without driving. What the driver does in that time is counted apart.
    #[inline]
    pub fn stand(&mut self, regime: &Regime, length: Millis) {
        if !regime.standing_is_rest {
            return;
        }
        self.stood += length;
        if self.stood >= regime.driving.rest {
            self.driven = Millis::ZERO;
        }
        if self.driven <= Millis::ZERO {
            self.stood = Millis::ZERO;
        }
    }

    /// How much of the next rest from driving it has had already.
    #[inline]
    pub fn part_rested(&self, regime: &Regime) -> Millis {
        regime.split_rest.filter(|_| self.is_partly_rested).map_or(Millis::ZERO, |[first_part, _]| first_part)
    }

    /// Whether a day that ended now would have had too little rest in all.
    #[inline]
    pub fn lacks_daily_rest(&self, regime: &Regime) -> bool {
        self.rested_today < regime.daily_rest(self.worked_today)
    }

    /// How much longer it must stand for a standstill that has begun to be a rest.
    pub fn rest_lacking(&self, regime: &Regime) -> Option<Millis> {
        (regime.standing_is_rest && self.stood > Millis::ZERO).then(|| regime.driving.rest.beyond(self.stood))
    }

    pub(super) fn be_held_up(&mut self, regime: &Regime, length: Millis) {
        if regime.delay_is_work {
            self.work(length);
        }
    }

    /// Makes a break or a delay, after driving until `halted`.
    pub fn pause(&mut self, regime: &Regime, pause: &Call, halted: Millis) {
        match pause.kind {
            StopKind::Break => self.rest(regime, pause.length()),
            _ => self.be_held_up(regime, pause.length()),
        }
        self.stand(regime, pause.departure.beyond(halted));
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
}
