//! Every way of driving one leg.

use super::{Outlook, Pause, PausePlanner, Stage, Way};
use crate::day::{MOST_PAUSES, Regime};
use crate::problem::OwedBreak;
use crate::units::Millis;

/// After this many pauses on one leg, only the longest kind of rest is tried.
const MOST_CHOICES_A_LEG: usize = 3;

/// A way, somewhere on the leg.
#[derive(Clone, Copy)]
pub struct Progress {
    way: Way,
    driven: Millis,
    paused: Millis,
    pauses: usize,
    /// It has not driven since a rest.
    is_resting: bool,
}

impl Way {
    pub(super) fn is_out_of_rests(&self) -> bool {
        self.pauses >= MOST_PAUSES
    }

    fn has_missed_a_break(&self, outlook: &Outlook) -> bool {
        outlook.timing.breaks.get(self.behind).is_some_and(|owed| self.time > owed.latest)
    }

    /// At the end of a stage. Ways that differ only in hours which will never run out then beat each other.
    pub(super) fn forget_what_cannot_matter(&mut self, regime: &Regime, stage: &Stage) {
        let clock = &mut self.clock;
        if clock.driven + stage.driving_ahead - stage.driving <= regime.driving.after {
            (clock.driven, clock.is_partly_rested) = (-Millis::FOREVER, false);
            clock.stood = Millis::ZERO;
        }
        if clock.worked + stage.work_ahead - stage.work() <= regime.working.after {
            clock.worked = -Millis::FOREVER;
        }
        clock.rested_today = clock.rested_today.min(stage.daily_rest);
    }

    fn has_use_for_a_rest(&self, regime: &Regime, stage: &Stage, driven: Millis) -> bool {
        let clock = &self.clock;
        let may_run_out = clock.driven + stage.driving_ahead - driven > regime.driving.after
            || clock.worked + stage.work_ahead - driven > regime.working.after;
        (may_run_out || clock.rested_today < stage.daily_rest) && !self.is_out_of_rests()
    }
}

impl Progress {
    fn after_driving(mut self, length: Millis) -> Self {
        self.way.pass(length);
        self.way.clock.drive(length);
        Self { driven: self.driven + length, is_resting: self.is_resting && length == Millis::ZERO, ..self }
    }
}

/// The lengths of rest above `least` that are worth trying, each once.
fn lengths(regime: &Regime, progress: &Progress, least: Millis) -> impl Iterator<Item = Millis> {
    let longest = regime.rest_lengths().max().filter(|_| progress.pauses >= MOST_CHOICES_A_LEG);
    let is_first =
        |&(index, length): &(usize, Millis)| regime.rest_lengths().position(|own| own == length) == Some(index);
    let distinct = regime.rest_lengths().enumerate().filter(is_first).map(|(_, length)| length);
    distinct.filter(move |&length| length > least && Some(length) >= longest)
}

impl PausePlanner {
    pub(super) fn drive(&mut self, outlook: &Outlook, stage: &Stage, way: Way) {
        let regime = outlook.timing.vehicle.hours.as_ref().map(|hours| &hours.regime);
        let mut next = Some(Progress { way, driven: Millis::ZERO, paused: Millis::ZERO, pauses: 0, is_resting: false });
        while let Some(progress) = next {
            let left = stage.driving - progress.driven;
            let drivable =
                regime.filter(|_| !progress.way.is_out_of_rests()).map(|own| progress.way.clock.drivable(own));
            let reach = drivable.map_or(left, |drivable| drivable.clamp(Millis::ZERO, left));
            self.try_next_break(outlook, stage, progress, reach);
            let there = progress.after_driving(reach);
            if let Some(regime) = regime.filter(|regime| regime.standing_is_rest) {
                self.try_standing_longer(outlook, regime, stage, progress, there);
            }
            if let Some(regime) = regime.filter(|_| reach == Millis::ZERO || !there.way.has_missed_a_break(outlook)) {
                if reach < left || (!stage.is_last && there.way.has_use_for_a_rest(regime, stage, there.driven)) {
                    self.try_rests(regime, stage, there);
                } else if stage.is_last && progress.way.clock.rested_today < stage.daily_rest {
                    // What the day lacks is made up on the way home, and not once it is over.
                    self.try_rests(regime, stage, progress);
                }
            }
            if reach == left {
                self.arrive(outlook, stage, there.way);
            }
            next = self.on_the_leg.pop();
        }
    }

    fn try_rests(&mut self, regime: &Regime, stage: &Stage, progress: Progress) {
        lengths(regime, &progress, Millis::ZERO).for_each(|duration| self.try_rest(regime, stage, progress, duration));
    }

    /// Where any standstill counts, a shorter rest can complete the one at either end of the leg. `there` is as far as
    /// the driver can get from `here`.
    fn try_standing_longer(
        &mut self,
        outlook: &Outlook,
        regime: &Regime,
        stage: &Stage,
        here: Progress,
        there: Progress,
    ) {
        if !here.way.has_use_for_a_rest(regime, stage, here.driven) {
            return;
        }
        if let Some(lacking) = here.way.clock.rest_lacking(regime).filter(|_| here.driven == Millis::ZERO) {
            self.try_rest(regime, stage, here, lacking);
        }
        if there.driven < stage.driving || stage.is_last || there.way.has_missed_a_break(outlook) {
            return;
        }
        let lacking = regime.driving.rest.beyond(there.way.clock.stood + stage.setup + stage.service);
        let wait = outlook.timetable.links[stage.position + 1].from.beyond(there.way.time + stage.setup);
        self.try_rest(regime, stage, there, lacking);
        if wait < lacking {
            self.try_rest(regime, stage, there, wait);
        }
    }

    /// One rest never follows straight on another, since a longer one is tried as well.
    fn try_rest(&mut self, regime: &Regime, stage: &Stage, progress: Progress, duration: Millis) {
        if progress.is_resting || duration == Millis::ZERO {
            return;
        }
        let rest = Pause {
            position: stage.position,
            after_driving: Some(progress.driven),
            earliest: -Millis::FOREVER,
            latest: Millis::FOREVER,
            duration,
            owed: None,
        };
        self.take(Some(regime), stage, Progress { is_resting: true, ..progress }, rest);
    }

    /// `reach` is how much of the leg the driver may still drive before a rest.
    fn try_next_break(&mut self, outlook: &Outlook, stage: &Stage, progress: Progress, reach: Millis) {
        let (timing, rank) = (outlook.timing, progress.way.behind);
        let Some(required) = timing.vehicle.required_breaks.get(rank) else {
            return timing
                .breaks
                .get(rank)
                .into_iter()
                .for_each(|&range| self.try_break(outlook, stage, progress, reach, range));
        };
        let positions = outlook.checked.legs.len();
        let aboard = outlook.cargo.loads.iter().skip(stage.position).step_by(positions).enumerate();
        let is_too_full =
            required.max_load.is_some_and(|most| aboard.clone().any(|(each, &load)| load > most.in_dimension(each)));
        if is_too_full && outlook.is_enforced() {
            return;
        }
        let mut progress = progress;
        progress.way.breaches += u32::from(is_too_full);
        let mut open = required.ranges.iter().filter(|range| range.latest >= progress.way.time).peekable();
        let too_late = required.ranges.last().filter(|_| open.peek().is_none() && !outlook.is_enforced());
        open.for_each(|&range| self.try_break(outlook, stage, progress, reach, range));
        if let Some(&range) = too_late {
            progress.way.breaches += 1;
            self.try_break(outlook, stage, progress, reach, OwedBreak { latest: Millis::FOREVER, ..range });
        }
    }

    /// As soon as it may begin; and where the driver's hours count, also as late, and made long enough to be a rest.
    fn try_break(&mut self, outlook: &Outlook, stage: &Stage, progress: Progress, reach: Millis, range: OwedBreak) {
        let (vehicle, time) = (outlook.timing.vehicle, progress.way.time);
        let regime = vehicle.hours.as_ref().map(|hours| &hours.regime);
        let [soonest, latest] = [range.earliest, range.latest].map(|start| (start - time).clamp(Millis::ZERO, reach));
        for driving in [soonest].into_iter().chain((regime.is_some() && latest > soonest).then_some(latest)) {
            let mut there = progress.after_driving(driving);
            if there.way.time < range.earliest && there.driven < stage.driving {
                continue;
            }
            let driven_first = if regime.is_some() { driving } else { Millis::ZERO };
            if !vehicle.required_breaks.is_empty() || driven_first > Millis::ZERO {
                there.way.leaves_by = there.way.leaves_by.min(range.latest - progress.way.busy - driven_first);
            }
            (there.way.time, there.way.behind) = (there.way.time.max(range.earliest), there.way.behind + 1);
            let pause = Pause {
                after_driving: regime.map(|_| there.driven),
                ..Pause::of_break(stage.position, progress.way.behind, range)
            };
            self.take(regime, stage, there, pause);
            if let Some(own) = regime.filter(|own| there.way.has_use_for_a_rest(own, stage, there.driven)) {
                let longer = lengths(own, &there, range.duration);
                longer.for_each(|duration| self.take(regime, stage, there, Pause { duration, ..pause }));
            }
        }
    }

    fn take(&mut self, regime: Option<&Regime>, stage: &Stage, mut progress: Progress, pause: Pause) {
        (progress.paused, progress.pauses) = (progress.paused + pause.duration, progress.pauses + 1);
        if progress.paused > stage.room {
            return;
        }
        let way = &mut progress.way;
        way.pass(pause.duration);
        if let Some(regime) = regime {
            way.clock.rest(regime, pause.duration);
            way.clock.stand(regime, pause.duration);
        }
        self.trail.push((pause, way.last_pause));
        (way.last_pause, way.pauses) = (Some(self.trail.len() - 1), way.pauses + 1);
        // Many breaks on one long leg could be taken in more ways than there is time to try.
        if !self.on_the_leg.iter().any(|other| other.driven >= progress.driven && other.covers(&progress)) {
            self.on_the_leg.push(progress);
        }
    }
}

impl Progress {
    fn covers(&self, other: &Self) -> bool {
        self.way.beats(&other.way) && self.paused <= other.paused && (other.is_resting || !self.is_resting)
    }
}
