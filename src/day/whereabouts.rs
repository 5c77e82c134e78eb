//! Where a vehicle is, and how the passing of time moves it on.

use super::call::Call;
use super::retime::Ways;
use super::sighting::Whereabouts;
use super::track::Track;
use crate::model::{Location, Progress, StopKind};
use crate::travel::{Network, Profile, between};
use crate::units::Millis;

/// A vehicle whose last fix is no older than this is taken to be where that has it.
pub const FRESH_FIX: Millis = Millis(3 * Millis::MINUTE.0);
/// Under `reported` progress, a route that no event is about is retimed for want of a report once that is this long
/// overdue.
const REPORT_GRACE: Millis = Millis(5 * Millis::MINUTE.0);

impl Track {
    /// Where and when it was last seen on the leg under way.
    pub fn sighting(&self) -> Option<(Location, Millis)> {
        match self.whereabouts {
            Whereabouts::OnTheWay(sighting) => Some((sighting.location, sighting.time)),
            Whereabouts::Waiting { since, .. } => Some((self.heading()?.place(), since)),
            Whereabouts::Scheduled | Whereabouts::Serving => None,
        }
    }

    /// The place and the time from which the rest of the leg under way is reckoned.
    pub fn sets_out_from(&self) -> Option<(Location, Millis)> {
        self.sighting().or_else(|| self.last_place().map(|last| (last.place(), last.departure)))
    }

    /// Where it is expected to be on that leg. There is no such place in the middle of a matrix's leg.
    pub fn position_at(&self, network: &Network, profile: Profile, at: Millis) -> Option<Location> {
        let (from, _) = self.sets_out_from()?;
        let share = self.share_of_way(network, profile, at);
        match self.heading().map(Call::place) {
            Some(to) if share >= 1.0 => Some(to),
            Some(to) if share > 0.0 => from.index.is_none().then(|| between(&from, &to, share)),
            _ => Some(from),
        }
    }

    /// The share of what was left of the leg that it has behind it at `at`. In traffic that is not its share of the time.
    fn share_of_way(&self, network: &Network, profile: Profile, at: Millis) -> f64 {
        let Some(((from, left), heading)) = self.sets_out_from().zip(self.heading()) else { return 0.0 };
        if at <= left {
            return 0.0;
        }
        if heading.arrival <= at {
            return 1.0;
        }
        let driving = |until: Millis| until - left - self.paused(left, until);
        let whole = if self.sighting().is_some() { driving(heading.arrival) } else { heading.leg.time };
        let by_time = (driving(at).as_f64() / whole.max(Millis::TICK).as_f64()).clamp(0.0, 1.0);
        let in_traffic =
            || Ways::afresh(network, profile).share_in_traffic(&from, &heading.place(), left..at, &self.calls);
        if 0.0 < by_time && by_time < 1.0 { in_traffic().unwrap_or(by_time) } else { by_time }
    }

    /// Counts as history what the schedule has begun by `at`.
    pub fn advance(&mut self, at: Millis, progress: Progress) {
        if !self.has_left() && self.calls.first().is_none_or(|start| start.departure >= at) {
            return;
        }
        while !self.goes_on_serving(at, progress)
            && let Some(call) = self.calls.get_mut(self.done).filter(|call| call.start <= at)
        {
            match self.whereabouts {
                _ if call.is_pause() => {}
                Whereabouts::Waiting { tracked, .. } => {
                    call.has_arrived = true;
                    call.tracked = tracked;
                    self.whereabouts = Whereabouts::Serving;
                }
                _ if call.visit().is_some() && progress == Progress::Reported => {
                    self.awaited_since.get_or_insert(call.start);
                    return;
                }
                _ => self.whereabouts = Whereabouts::Scheduled,
            }
            // The commitment ends once its stop is history.
            self.committed &= call.visit().is_none();
            self.done += 1;
        }
    }

    /// A service that is known to have begun goes on while a report of its end is to come, or a fresh fix has it there.
    fn goes_on_serving(&mut self, at: Millis, progress: Progress) -> bool {
        if self.whereabouts != Whereabouts::Serving {
            return false;
        }
        let serving = &mut self.calls[self.done - 1];
        let is_awaited = progress == Progress::Reported && serving.visit().is_some();
        let is_watched = serving.tracked && self.last_seen.is_some_and(|seen| at - seen.time < FRESH_FIX);
        if serving.departure > at {
            return true;
        }
        if !is_awaited && !is_watched {
            self.whereabouts = Whereabouts::Scheduled;
            return false;
        }
        self.awaited_since = self.awaited_since.or(is_awaited.then_some(serving.departure));
        let free = at + Millis::TICK;
        serving.departure = free;
        // A delay that was to follow the service is used up by it.
        let is_used_up = |call: &mut Call| call.kind == StopKind::Delay && call.departure <= free;
        self.calls.extract_if(self.done.., is_used_up).for_each(drop);
        for delay in self.calls[self.done..].iter_mut().filter(|call| call.kind == StopKind::Delay) {
            delay.start = delay.start.max(free);
            delay.arrival = delay.start;
        }
        true
    }

    /// Whether it is driving to a stop that only the event of the version at `at` had released it from.
    fn is_still_to_commit(&self, at: Millis) -> bool {
        let is_off_course = matches!(self.whereabouts, Whereabouts::OnTheWay(seen) if seen.is_off_course);
        let is_driving = |(last, heading): (&Call, &Call)| last.departure < at && at < heading.arrival;
        let leg = self.last_place().zip(self.heading().filter(|heading| heading.visit().is_some()));
        !self.committed && !is_off_course && leg.is_some_and(is_driving)
    }

    /// When the passing of time alone will change what a version that is as of `at` shows of it.
    pub fn next_change(&self, at: Option<Millis>, progress: Progress, may_divert: bool) -> Option<Millis> {
        if !may_divert && at.is_some_and(|at| self.is_still_to_commit(at)) {
            return at;
        }
        let is_awaited = |call: &Call| progress == Progress::Reported && call.visit().is_some();
        if let Some(serving) = self.history().last().filter(|_| self.whereabouts == Whereabouts::Serving) {
            return Some(serving.departure + if is_awaited(serving) { REPORT_GRACE } else { Millis::ZERO });
        }
        // Once it has set out from its last place, its next stop is committed.
        let last_place = self.history().iter().rposition(|call| !call.is_pause()).unwrap_or(0);
        let ends = self.history()[last_place..].iter().map(|call| call.departure).filter(|&end| Some(end) >= at);
        let ends = ends.map(|end| end.max(at.map_or(end, |at| at + Millis::TICK)));
        let begins = |call: &Call| match self.whereabouts {
            Whereabouts::Waiting { .. } => call.start,
            _ if is_awaited(call) => call.departure + REPORT_GRACE,
            _ => call.start,
        };
        ends.chain(self.pending().first().map(begins)).min()
    }
}
