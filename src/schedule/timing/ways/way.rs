//! One way of having come so far along a route.

use super::stage::Stage;
use crate::day::{DriverClock, MOST_PAUSES, Regime};
use crate::units::Millis;

#[derive(Clone, Copy, Default)]
pub struct Way {
    /// When the driver is free to go on.
    pub time: Millis,
    /// What its starts cost.
    pub cost: i128,
    /// About what the whole route will cost this way.
    pub prospect: i128,
    /// Its work and its pauses, and the last departure that makes none of its starts dearer.
    pub busy: Millis,
    pub leaves_by: Millis,
    /// What it has added to limited rides, by pausing in them and by ending them too late.
    pub strain: Millis,
    pub clock: DriverClock,
    /// How often it has broken the terms of a required break.
    pub breaches: u8,
    /// How many breaks it left too late for, and how many are behind it with those.
    pub avoided: u8,
    pub behind: u8,
    pub pauses: u8,
    /// Into the planner's steps and its trail.
    pub first_step: u8,
    pub last_step: u32,
    pub last_pause: Option<u32>,
}

impl Way {
    #[inline(always)]
    pub fn pass(&mut self, length: Millis) {
        self.time += length;
        self.busy += length;
    }

    /// If it leaves as late as it can for free.
    #[inline(always)]
    pub fn duration(&self) -> Millis {
        self.busy.max(self.time - self.leaves_by)
    }

    pub fn is_out_of_rests(&self) -> bool {
        usize::from(self.pauses) >= MOST_PAUSES
    }

    /// Whether it is as good in every respect. Hours up to those of `harmless` will never run out.
    #[inline]
    pub fn beats(&self, other: &Self, harmless: &DriverClock) -> bool {
        let own = &self.clock;
        let theirs = &other.clock;
        let may_drive_enough = own.driven <= harmless.driven;
        self.behind == other.behind
            && self.time <= other.time
            && self.busy <= other.busy
            && self.leaves_by >= other.leaves_by
            && self.strain <= other.strain
            && (self.breaches, self.cost) <= (other.breaches, other.cost)
            && (self.pauses <= other.pauses || self.busy < other.busy)
            && (may_drive_enough
                || (own.driven <= theirs.driven
                    && (own.stood >= theirs.stood || own.driven <= Millis::ZERO)
                    && (own.is_partly_rested || !theirs.is_partly_rested)))
            && own.worked <= theirs.worked.max(harmless.worked)
            && own.rested_today >= theirs.rested_today.min(harmless.rested_today)
    }

    /// With this much of the stage's leg behind it.
    pub fn has_use_for_a_rest(&self, regime: &Regime, stage: &Stage, driven: Millis) -> bool {
        let clock = &self.clock;
        let may_run_out = clock.driven + stage.driving_ahead - driven > regime.driving.after
            || clock.worked + stage.work_ahead - driven > regime.working.after;
        (may_run_out || clock.rested_today < stage.harmless.rested_today) && !self.is_out_of_rests()
    }

    /// At the end of a stage: about how long it will still have to rest.
    pub fn rest_ahead(&self, regime: &Regime, stage: &Stage) -> Millis {
        let clock = &self.clock;
        let for_driving = regime.driving.rest_for(clock.driven - stage.harmless.driven);
        let for_work = regime.working.rest_for(clock.worked - stage.harmless.worked);
        let for_the_day = stage.harmless.rested_today.beyond(clock.rested_today);
        for_driving.beyond(clock.part_rested(regime)).max(for_work).max(for_the_day)
    }
}
