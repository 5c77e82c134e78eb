//! When a vehicle that has been reporting counts as having stopped.

use super::{Call, State, Track};
use crate::units::Millis;

/// A feed has stopped once this many of its fixes have not come, within these bounds.
const MISSED_FIXES: i64 = 10;
const SHORTEST_SILENCE: Millis = Millis(5 * Millis::MINUTE.0);
const LONGEST_SILENCE: Millis = Millis(30 * Millis::MINUTE.0);

/// The usual time between two fixes is taken from this many of the latest.
const RECENT_FIXES: usize = 10;

/// A plan that is watched very closely is told of a silence after this many looks, however short that is.
const QUIET_LOOKS: i64 = 5;

/// A driver who has tapped this often is expected to go on doing so.
const LEAST_TAPS: usize = 2;

impl State {
    /// From when a vehicle is silent unless it is heard from. There is no such time for one that owes no news.
    pub fn silent_from(&self, vehicle: usize) -> Option<Millis> {
        let track = &self.tracks[vehicle];
        let seen = track.last_seen.filter(|_| track.has_left() && !track.is_over())?.time;
        match track.observations.fixes.last() {
            Some(fix) if seen - fix.time < LONGEST_SILENCE => Some(self.feed_stops_at(track, seen)),
            _ if track.observations.taps.len() >= LEAST_TAPS => Some(next_tap(track, seen)? + LONGEST_SILENCE),
            _ => None,
        }
    }

    fn feed_stops_at(&self, track: &Track, seen: Millis) -> Millis {
        let fixes = &track.observations.fixes;
        let recent = &fixes[fixes.len().saturating_sub(RECENT_FIXES)..];
        let mut gaps: Vec<Millis> = recent.array_windows().map(|[one, next]| next.time - one.time).collect();
        gaps.sort_unstable();
        let watch = self.facts.rules.watch.map(|watch| watch.0 * QUIET_LOOKS);
        let shortest = watch.map_or(SHORTEST_SILENCE, |watch| watch.min(SHORTEST_SILENCE));
        let patience = match gaps.get(gaps.len() / 2) {
            // A sparse feed is not silent between its fixes.
            Some(&usual) => (usual * MISSED_FIXES).clamp(shortest, LONGEST_SILENCE).max(usual * 2),
            None => watch.unwrap_or(LONGEST_SILENCE).min(LONGEST_SILENCE),
        };
        // Some trackers sleep while the engine is off.
        let sleeps = fixes.array_windows().any(|[one, next]| next.time - one.time > patience);
        let standing = track.history().iter().filter(|call| sleeps && call.start <= seen).map(|call| call.departure);
        standing.fold(seen, Millis::max) + patience
    }
}

/// When the first stop that was not over when the vehicle was `seen` should have been finished.
fn next_tap(track: &Track, seen: Millis) -> Option<Millis> {
    let is_next = |call: &&Call| call.visit().is_some() && !call.reported && call.departure > seen;
    let next = track.calls.iter().find(is_next)?;
    Some(match track.awaited_since {
        Some(due) if next.has_arrived => due,
        Some(due) => due + next.length(),
        None => next.departure,
    })
}
