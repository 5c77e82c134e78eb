//! When a driver's day begins, and whether it reaches into the night.

use std::ops::Range;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::call::Call;
use super::hours::{DriverClock, Regime};
use super::state::State;
use super::track::Track;
use crate::model::{OnDuty, Seconds, Vehicle};
use crate::units::Millis;

/// The hour at which the night ends, which begins at midnight. Each country picks at least four hours between 00:00 and
/// 07:00, and these are the usual ones for goods vehicles in Britain.
const NIGHT_ENDS: i8 = 4;

/// The day of a driver who has `hours`, up to the vehicle's departure.
#[derive(Clone, Copy)]
pub struct Duty {
    pub regime: Regime,
    /// Present once the day has begun. Until then it moves with the departure.
    pub begun: Option<OnDuty>,
    /// The departure, if the vehicle has a route.
    departure: Option<Millis>,
    /// What that route takes to load first.
    loading: Millis,
}

impl Duty {
    pub fn of(state: &State, vehicle: &Vehicle, track: &Track) -> Option<Self> {
        let regime = Regime::of(vehicle.hours?);
        let start = track.calls.first();
        let has_goods = start.and_then(|start| start.transfer.as_ref()?.orders().next()).is_some();
        // For a vehicle that was out before the plan began, the loading is part of what it had done by then.
        let loads = has_goods && track.before_plan.is_none();
        Some(Self {
            regime,
            begun: track.on_duty.or(vehicle.on_duty),
            departure: start.map(|start| start.departure),
            loading: if loads { state.facts.depots[state.depot_index(&vehicle.depot)].loading.0 } else { Millis::ZERO },
        })
    }

    /// When the driver comes on duty, by the route as it is.
    pub fn begins(&self) -> Option<Millis> {
        let for_the_route = self.departure.map(|departure| departure - self.loading);
        self.begun.map(|begun| begun.since.millis).into_iter().chain(for_the_route).min()
    }

    pub fn clock_before_loading(&self) -> DriverClock {
        let mut clock = DriverClock::default();
        clock.work(self.begun.map_or(Millis::ZERO, |begun| begun.other_work.0));
        clock
    }

    pub fn clock_on_leaving(&self) -> DriverClock {
        let mut clock = self.clock_before_loading();
        clock.work(self.loading);
        clock
    }
}

impl DriverClock {
    /// The clock after some calls of a vehicle that has left. `note` gets each call's index, and how far a limit is
    /// passed on the way to it or at it.
    pub fn after(duty: &Duty, track: &Track, calls: &[Call], mut note: impl FnMut(usize, Millis)) -> Self {
        let regime = &duty.regime;
        let mut clock = track.before_plan.map_or_else(|| duty.clock_on_leaving(), |before| before.clock);
        let mut last_place = track.joining_point().unwrap_or(0);
        for (index, call) in calls.iter().enumerate().skip(last_place + 1).filter(|(_, call)| !call.is_pause()) {
            let (mut time, mut to_drive, mut excess) = (calls[last_place].departure, call.leg.time, Millis::ZERO);
            let mut drive = |clock: &mut Self, length: Millis| {
                excess = excess.max(if length > Millis::ZERO { length - clock.drivable(regime) } else { Millis::ZERO });
                clock.drive(length);
            };
            for pause in &calls[last_place + 1..index] {
                // It may have been seen to be quicker than its leg, all of which is behind it once it has arrived.
                let has_arrived = pause.start >= call.arrival;
                let driven = if has_arrived { to_drive } else { pause.start.beyond(time).min(to_drive) };
                drive(&mut clock, driven);
                clock.pause(regime, pause, time + driven);
                (time, to_drive) = (time.max(pause.departure), to_drive - driven);
            }
            drive(&mut clock, to_drive);
            if call.is_work() {
                excess = excess.max(clock.serve(regime, call.setup + call.length()));
            } else if call.is_repair() {
                clock.be_held_up(regime, call.start.beyond(time));
            }
            // A leg that took longer than was planned may have been slow driving, so only the time from the arrival counts.
            let halted = if call.leg.time > Millis::ZERO { call.arrival.max(time) } else { time };
            clock.stand(regime, call.departure.beyond(halted));
            note(index, excess);
            last_place = index;
        }
        calls.iter().skip(last_place + 1).for_each(|pause| clock.pause(regime, pause, pause.start));
        clock
    }
}

impl State {
    /// The day of a driver who was to come on duty before `time` has begun, and no later departure undoes that.
    pub fn put_on_duty(&mut self, vehicle: usize, time: Millis) {
        let Some(duty) = Duty::of(self, &self.facts.vehicles[vehicle], &self.tracks[vehicle]) else { return };
        if let Some(begins) = duty.begins().filter(|&begins| begins < time) {
            let begun = OnDuty { since: self.clock.instant(begins), other_work: Seconds::default() };
            self.tracks[vehicle].on_duty = duty.begun.or(Some(begun));
        }
    }

    /// For a vehicle that is held up before it has left. A driver who is not on duty yet just comes later.
    pub fn hold_up_at_depot(&mut self, vehicle: usize, now: Millis, delay: Millis) {
        self.put_on_duty(vehicle, now + Millis::TICK);
        let is_work = self.facts.vehicles[vehicle].hours.is_some_and(|hours| Regime::of(hours).delay_is_work);
        if let Some(begun) = self.tracks[vehicle].on_duty.as_mut().filter(|_| is_work) {
            begun.other_work.0 += delay;
        }
    }
}

/// The nights where a plan is driven.
#[derive(Clone, Debug, PartialEq)]
pub struct Nights(TimeZone);

impl Nights {
    /// A plan that counts seconds from a zero of its own has no time of day, and so no night.
    pub fn of(state: &State, vehicle: &Vehicle) -> Option<Self> {
        let local = state.zone().local(state.clock.instant(vehicle.shift.start.millis))?;
        Some(Self(local.time_zone().clone()))
    }

    /// From the end of the night to midnight, on the date of `time`.
    pub fn daytime(&self, time: Millis) -> Option<Range<Millis>> {
        let date = self.0.to_datetime(Timestamp::from_millisecond(time.0).ok()?).date();
        let instant = |local| Some(Millis(self.0.to_timestamp(local).ok()?.as_millisecond()));
        Some(instant(date.at(NIGHT_ENDS, 0, 0, 0))?..instant(date.tomorrow().ok()?.at(0, 0, 0, 0))?)
    }

    pub fn touch(&self, duty: Range<Millis>) -> bool {
        self.daytime(duty.start).is_some_and(|daytime| duty.start < daytime.start || daytime.end < duty.end)
    }
}
