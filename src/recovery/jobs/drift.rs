//! Under a steady feed, a late vehicle's times move a little with every fix. To search and to call each time would
//! change routes by chance, and ring each customer again and again. So most of that waits until the vehicle leaves a
//! stop, as it does under taps.

use crate::day::{Call, FRESH_FIX, State, Track};
use crate::recovery::events::{Draft, Drift};
use crate::recovery::history::has_same_work;
use crate::units::Millis;

/// How often its route may be searched in between.
const REVIEW_EVERY: Millis = Millis(20 * Millis::MINUTE.0);
/// How near a promised time must be for a call: when the vehicle has just left a stop, and in between.
const NOTICE_ON_LEAVING: Millis = Millis(90 * Millis::MINUTE.0);
const LAST_NOTICE: Millis = Millis(20 * Millis::MINUTE.0);
/// A feed is steady once this many fixes have come, each while the one before was fresh.
const STEADY_FIXES: usize = 3;
/// A forecast that moves by this much at once is news.
const JUMP: Millis = Millis(10 * Millis::MINUTE.0);

/// For a batch of nothing but progress.
pub fn note_drifting_vehicles(before: &State, draft: &mut Draft) {
    let Some((then, now)) = before.at.zip(draft.state.at) else { return };
    for &vehicle in &draft.scope.vehicles {
        let old = &before.tracks[vehicle];
        let new = &draft.state.tracks[vehicle];
        let left = last_left(new, now);
        let has_left_a_stop = last_left(old, then).map(Call::visit) != left.map(Call::visit);
        if !is_only_tracked(old, new, now) || has_jumped(old, new) {
            continue;
        }
        let since = left.map_or(Millis::ZERO, |call| call.departure);
        let reviews = |track: &Track| Some((track.last_seen?.time - since).0.div_euclid(REVIEW_EVERY.0));
        let is_review_due = has_left_a_stop || reviews(old) != reviews(new);
        let calls_up_to = now + if has_left_a_stop { NOTICE_ON_LEAVING } else { LAST_NOTICE };
        draft.drifting_vehicles.insert(vehicle, Drift { is_review_due, calls_up_to });
    }
}

/// Whether its feed is steady, and nothing else has come from it.
fn is_only_tracked(old: &Track, new: &Track, now: Millis) -> bool {
    let latest = new.observations.fixes.last_chunk::<STEADY_FIXES>();
    let reports = |track: &Track| track.observations.taps.len() + track.observations.halts.len();
    latest.is_some_and(|[first, ..]| now - first.time <= FRESH_FIX * (STEADY_FIXES as i64 - 1))
        && reports(old) == reports(new)
}

fn last_left(track: &Track, at: Millis) -> Option<&Call> {
    track.history().iter().rfind(|call| !call.is_pause() && call.departure <= at)
}

fn has_jumped(old: &Track, new: &Track) -> bool {
    let Some(next) = new.pending().iter().find(|call| call.visit().is_some()) else { return !has_same_work(old, new) };
    let known = old.pending().iter().find(|call| call.visit() == next.visit());
    known.is_none_or(|known| (known.start - next.start).abs() >= JUMP)
}
