//! What a vehicle is assumed to have done since a report that came late.

use crate::day::{Call, Track, Ways};
use crate::model::{Progress, StopKind};
use crate::travel::{Network, Profile};
use crate::units::Millis;

/// The schedule of one vehicle, run on from its last report.
pub struct RunOn<'a> {
    pub network: &'a Network,
    pub profile: Profile,
    pub progress: Progress,
}

impl RunOn<'_> {
    /// Counts as history what the vehicle has begun by `at`. Its pending calls must be timed already.
    pub fn until(&self, at: Millis, track: &mut Track, ways: &Ways) {
        self.wait_at_dead_end(at, track, ways);
        track.advance(at, self.progress);
    }

    /// A report can leave a vehicle with no road to its next stop. It is not assumed to have set out, so that a search
    /// can still send it another way.
    fn wait_at_dead_end(&self, at: Millis, track: &mut Track, ways: &Ways) {
        let places = (0..track.calls.len()).filter(|&index| !track.calls[index].is_pause());
        let ahead = places.clone().zip(places.skip(1)).filter(|&(_, to)| to >= track.done);
        let mut begun = ahead.take_while(|&(from, _)| track.calls[from].departure < at);
        let Some((from, to)) = begun.find(|&(from, to)| self.lacks_road(&track.calls[from], &track.calls[to])) else {
            return;
        };
        let index = from + track.calls[from..to].iter().take_while(|call| call.start < at).count();
        let free = track.calls[from..index].iter().map(|call| call.departure).fold(Millis::MIN, Millis::max);
        let index = index.max(track.done);
        track.calls.insert(index, Call::new(StopKind::Waypoint, track.calls[from].location, free, free.max(at)));
        track.project(ways);
    }

    /// A leg that was begun before its road closed keeps its own figures, and is still driven.
    fn lacks_road(&self, from: &Call, to: &Call) -> bool {
        from.location.zip(to.location).is_some_and(|(origin, place)| {
            let leg = self.network.leg_between(self.profile, &origin, &place, from.departure);
            !leg.is_road() && to.leg == self.network.view(self.profile).or_longest(leg)
        })
    }
}
