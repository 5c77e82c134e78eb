//! Every way of driving one leg. A rest is taken where one falls due, or in place of a wait at the leg's end, since a
//! later rest leaves more driving in hand.

use super::stage::Stage;
use super::way::Way;
use super::{Outlook, Planner};
use crate::day::{DriverClock, Regime};
use crate::problem::OwedBreak;
use crate::schedule::timing::pause::Pause;
use crate::units::Millis;

/// After this many pauses on one leg, only the longest kind of rest is tried.
const MOST_CHOICES_A_LEG: usize = 3;

/// A way, somewhere on the leg.
#[derive(Clone, Copy)]
pub struct Progress {
    way: Way,
    driven: Millis,
    /// The share of the leg that is still to be driven.
    ahead: f64,
    paused: Millis,
    pauses: usize,
    /// It has not driven since a rest.
    is_resting: bool,
}

impl Progress {
    /// To the end of the leg, or for as long as `most` if that is less.
    #[inline]
    fn driving_on(mut self, stage: &Stage, most: Millis) -> Self {
        let length = match &stage.drive {
            Some(drive) => drive.go_on(self.way.time..self.way.time + most, &mut self.ahead),
            None => {
                let left = stage.driving - self.driven;
                self.ahead = f64::from(most < left);
                left.min(most)
            }
        };
        self.way.pass(length);
        self.way.clock.drive(length);
        self.driven += length;
        self.is_resting &= length == Millis::ZERO;
        self
    }

    fn has_arrived(&self) -> bool {
        self.ahead == 0.0
    }

    fn has_missed_a_break(&self, outlook: &Outlook) -> bool {
        outlook.timing.breaks.get(usize::from(self.way.behind)).is_some_and(|owed| self.way.time > owed.latest)
    }

    fn has_use_for_a_rest(&self, regime: &Regime, stage: &Stage) -> bool {
        self.way.has_use_for_a_rest(regime, stage, self.driven)
    }

    /// The lengths of rest above `least` that are worth trying, each once.
    fn rest_lengths(&self, regime: &Regime, least: Millis) -> impl Iterator<Item = Millis> + use<> {
        let lengths = regime.rest_lengths();
        let least =
            if self.pauses >= MOST_CHOICES_A_LEG { least.max(regime.longest_rest() - Millis::TICK) } else { least };
        lengths.filter(move |&length| length > least)
    }

    fn covers(&self, other: &Self) -> bool {
        let all_counts = DriverClock {
            driven: -Millis::FOREVER,
            worked: -Millis::FOREVER,
            rested_today: Millis::FOREVER,
            ..DriverClock::default()
        };
        self.driven >= other.driven
            && self.ahead <= other.ahead
            && self.paused <= other.paused
            && (other.is_resting || !self.is_resting)
            && self.way.beats(&other.way, &all_counts)
    }
}

impl Planner {
    #[inline(always)]
    pub(super) fn drive(&mut self, outlook: &Outlook, stage: &Stage, way: Way) {
        let driving = stage.drive.as_ref().map_or(stage.driving, |drive| drive.time_from(way.time));
        let mut there = way;
        there.pass(driving);
        there.clock.drive(driving);
        if outlook.may_break(stage, &there) || outlook.may_rest(stage, &there, driving) {
            self.drive_with_pauses(outlook, stage, way);
        } else {
            self.arrive(outlook, stage, there, driving);
        }
    }

    #[inline(never)]
    fn drive_with_pauses(&mut self, outlook: &Outlook, stage: &Stage, way: Way) {
        let none = Millis::ZERO;
        let ahead = f64::from(stage.driving > none);
        let mut next = Some(Progress { way, driven: none, ahead, paused: none, pauses: 0, is_resting: false });
        while let Some(here) = next {
            let regime = outlook.regime.filter(|_| !here.way.is_out_of_rests());
            let drivable = regime.map_or(Millis::FOREVER, |regime| here.way.clock.drivable(regime).max(none));
            let there = here.driving_on(stage, drivable);
            if !there.has_arrived() || outlook.may_break(stage, &there.way) {
                self.try_next_break(outlook, stage, here, there.driven - here.driven);
            }
            if let Some(regime) = regime {
                self.try_rests_between(outlook, regime, stage, here, there);
            }
            if there.has_arrived() {
                self.arrive(outlook, stage, there.way, there.driven);
            }
            next = self.on_the_leg.pop();
        }
    }

    /// `there` is as far as the driver can get from `here`.
    fn try_rests_between(
        &mut self,
        outlook: &Outlook,
        regime: &Regime,
        stage: &Stage,
        here: Progress,
        there: Progress,
    ) {
        if regime.standing_is_rest && here.has_use_for_a_rest(regime, stage) {
            self.try_standing_longer(outlook, regime, stage, here, there);
        }
        if let Some(drive) =
            stage.drive.filter(|_| outlook.effort.is_thorough && here.has_use_for_a_rest(regime, stage))
        {
            let in_jams = drive.worthwhile_pauses(here.way.time..there.way.time, regime.longest_rest());
            for start in in_jams.chain(drive.is_slower_at(here.way.time, there.way.time).then_some(here.way.time)) {
                let halted = here.driving_on(stage, start - here.way.time);
                if !halted.has_arrived() && !halted.has_missed_a_break(outlook) {
                    self.try_rests(outlook, regime, stage, halted);
                }
            }
        }
        if there.driven > here.driven && there.has_missed_a_break(outlook) {
            return;
        }
        if there.has_arrived() && stage.is_last {
            // What the day lacks is made up on the way home, and not once it is over.
            if there.way.clock.lacks_daily_rest(regime) {
                self.try_rests(outlook, regime, stage, here);
            }
        } else if !there.has_arrived() || outlook.may_rest(stage, &there.way, there.driven) {
            self.try_rests(outlook, regime, stage, there);
        }
    }

    fn try_rests(&mut self, outlook: &Outlook, regime: &Regime, stage: &Stage, progress: Progress) {
        for duration in progress.rest_lengths(regime, Millis::ZERO) {
            self.try_rest(outlook, stage, progress, duration);
        }
    }

    /// Where any standstill counts, a shorter rest can complete the one at either end of the leg.
    fn try_standing_longer(
        &mut self,
        outlook: &Outlook,
        regime: &Regime,
        stage: &Stage,
        here: Progress,
        there: Progress,
    ) {
        if let Some(lacking) = here.way.clock.rest_lacking(regime).filter(|_| here.driven == Millis::ZERO) {
            self.try_rest(outlook, stage, here, lacking);
        }
        if !there.has_arrived() || stage.is_last || there.has_missed_a_break(outlook) {
            return;
        }
        let lacking = regime.driving.rest.beyond(there.way.clock.stood + stage.setup + stage.service);
        let wait = stage.floor.beyond(there.way.time + stage.setup);
        self.try_rest(outlook, stage, there, lacking);
        if wait < lacking {
            self.try_rest(outlook, stage, there, wait);
        }
    }

    /// One rest never follows straight on another, since a longer one is tried as well.
    fn try_rest(&mut self, outlook: &Outlook, stage: &Stage, progress: Progress, duration: Millis) {
        if !progress.is_resting && duration > Millis::ZERO {
            let rest = Pause::of_rest(stage.position, progress.driven, duration);
            self.take(outlook, stage, Progress { is_resting: true, ..progress }, rest);
        }
    }

    /// `reach` is for how long the driver may drive on before a rest, or the leg's end.
    fn try_next_break(&mut self, outlook: &Outlook, stage: &Stage, mut progress: Progress, reach: Millis) {
        let rank = usize::from(progress.way.behind);
        let Some(required) = outlook.timing.vehicle.required_breaks.get(rank) else {
            if let Some(&range) = outlook.timing.breaks.get(rank) {
                self.try_break(outlook, stage, progress, reach, range);
            }
            return;
        };
        let positions = outlook.checked.legs.len();
        let aboard = outlook.cargo.loads.iter().skip(stage.position).step_by(positions).enumerate();
        let is_too_full =
            required.max_load.is_some_and(|most| aboard.clone().any(|(each, &load)| load > most.in_dimension(each)));
        if is_too_full && outlook.is_enforced() {
            return;
        }
        progress.way.breaches += u8::from(is_too_full);
        let mut open = required.ranges.iter().filter(|range| range.latest >= progress.way.time).peekable();
        let too_late = required.ranges.last().filter(|_| open.peek().is_none() && !outlook.is_enforced());
        open.for_each(|&range| self.try_break(outlook, stage, progress, reach, range));
        if let Some(&range) = too_late {
            progress.way.breaches += 1;
            self.try_break(outlook, stage, progress, reach, OwedBreak { latest: Millis::FOREVER, ..range });
        }
    }

    /// As soon as it may begin; where the driver's hours count, also as late; and in traffic, in each jam.
    fn try_break(&mut self, outlook: &Outlook, stage: &Stage, progress: Progress, reach: Millis, range: OwedBreak) {
        let time = progress.way.time;
        let [soonest, latest] = [range.earliest, range.latest].map(|start| (start - time).clamp(Millis::ZERO, reach));
        self.take_break(outlook, stage, progress, soonest, range);
        if outlook.regime.is_some() && latest > soonest {
            self.take_break(outlook, stage, progress, latest, range);
        }
        if let Some(drive) = stage.drive.filter(|_| outlook.effort.is_thorough) {
            for start in drive.worthwhile_pauses(time + soonest..time + latest, range.duration) {
                self.take_break(outlook, stage, progress, start - time, OwedBreak { earliest: start, ..range });
            }
        }
    }

    /// After driving on for so long. Where the driver's hours count, it is also made long enough to be a rest.
    fn take_break(&mut self, outlook: &Outlook, stage: &Stage, here: Progress, driving: Millis, range: OwedBreak) {
        let mut there = here.driving_on(stage, driving);
        if there.way.time < range.earliest && !there.has_arrived() {
            return;
        }
        let driven_first = if outlook.regime.is_some() { driving } else { Millis::ZERO };
        if !outlook.timing.vehicle.required_breaks.is_empty() || driven_first > Millis::ZERO {
            there.way.leaves_by = there.way.leaves_by.min(range.latest - here.way.busy - driven_first);
        }
        there.way.time = there.way.time.max(range.earliest);
        there.way.behind += 1;
        let after_driving = outlook.regime.map(|_| there.driven);
        let pause = Pause { after_driving, ..Pause::of_break(stage.position, here.way.behind.into(), range) };
        self.take(outlook, stage, there, pause);
        if let Some(regime) = outlook.regime.filter(|regime| there.has_use_for_a_rest(regime, stage)) {
            for duration in there.rest_lengths(regime, range.duration) {
                self.take(outlook, stage, there, Pause { duration, ..pause });
            }
        }
    }

    fn take(&mut self, outlook: &Outlook, stage: &Stage, mut progress: Progress, pause: Pause) {
        progress.paused += pause.duration;
        progress.pauses += 1;
        let way = &mut progress.way;
        if outlook.spans.iter().any(|span| span.is_ride() && (span.from..span.to).contains(&stage.position)) {
            way.strain += pause.duration;
        }
        way.pass(pause.duration);
        if let Some(regime) = outlook.regime {
            way.clock.rest(regime, pause.duration);
            way.clock.stand(regime, pause.duration);
        }
        self.trail.push((pause, way.last_pause));
        way.last_pause = Some(self.trail.len() as u32 - 1);
        way.pauses += 1;
        // Many breaks on one long leg could be taken in more ways than there is time to try.
        if !self.on_the_leg.iter().any(|other| other.covers(&progress)) {
            self.on_the_leg.push(progress);
        }
    }
}

impl Outlook<'_> {
    /// Whether the next break is worth trying on the leg, for a way that is `there` at its end without it.
    #[inline(always)]
    fn may_break(&self, stage: &Stage, there: &Way) -> bool {
        let rank = usize::from(there.behind);
        let required = self.timing.vehicle.required_breaks.get(rank);
        let Some(range) = required.and_then(|own| own.ranges.first()).or(self.timing.breaks.get(rank)) else {
            return false;
        };
        if range.earliest + range.duration > self.timetable.links[stage.position + 1].to {
            return false;
        }
        // A stop that can be served before the break's range begins need not wait for it, unless the legs after it
        // may have no room for a break.
        let over = (there.time + stage.setup).max(stage.floor) + stage.service;
        let may_be_last_chance = || {
            required.is_some_and(|own| stage.is_last || own.max_load.is_some())
                || self.spans.iter().any(|span| span.from == stage.position + 1)
        };
        over > range.earliest || self.effort.is_thorough || may_be_last_chance()
    }

    /// Likewise for a rest. The leg took this much driving.
    #[inline(always)]
    fn may_rest(&self, stage: &Stage, there: &Way, driving: Millis) -> bool {
        let Some(regime) = self.regime else { return false };
        let is_due = there.clock.drivable(regime) < Millis::ZERO
            || there.clock.worked + stage.work_at_stop() > regime.working.after
            || (stage.is_last && there.clock.lacks_daily_rest(regime));
        let could_leave_later = stage.position == 0 && !self.timing.vehicle.departure_fixed;
        let waits = there.time + stage.setup < stage.floor && !could_leave_later;
        let is_apt = waits || self.effort.rests_anywhere || regime.standing_is_rest;
        is_due || (is_apt && there.has_use_for_a_rest(regime, stage, driving))
    }
}
