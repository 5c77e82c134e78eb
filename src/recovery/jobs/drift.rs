//! Where times vary, or a feed is steady, a vehicle's forecast moves a little with every report. To call each time would
//! ring each customer again and again, and often to take the last call back. So a call for such a drift waits until it
//! is about to matter. Under a steady feed the search waits too, until the vehicle leaves a stop, as it does under taps.

use crate::day::{Call, FRESH_FIX, State, Track};
use crate::recovery::events::{Draft, Drift};
use crate::recovery::history::has_same_work;
use crate::units::Millis;

/// How often the route of a vehicle with a steady feed may be searched in between.
const REVIEW_EVERY: Millis = Millis(20 * Millis::MINUTE.0);

/// How soon a broken promise must matter for a call: when the vehicle has just left a stop, and in between.
const NOTICE_ON_LEAVING: Millis = Millis(60 * Millis::MINUTE.0);
const LAST_NOTICE: Millis = Millis(20 * Millis::MINUTE.0);

/// A feed is steady once this many fixes have come, each while the one before was fresh.
const STEADY_FIXES: usize = 3;

/// A forecast that moves by this much with one fix is news.
const JUMP: Millis = Millis(10 * Millis::MINUTE.0);

/// `is_only_progress` if the batch has nothing else, so that whatever it leads to is drift.
pub fn note_drifting_vehicles(before: &State, draft: &mut Draft, is_only_progress: bool) {
    let now = draft.now();
    let then = before.at.unwrap_or(Millis::MIN);
    let times_vary = draft.state.follows_pace();
    for &vehicle in &draft.scope.vehicles {
        let Some(old) = before.tracks.get(vehicle) else { continue };
        let new = &draft.state.tracks[vehicle];
        let is_nudged = is_only_tracked(old, new, now) && !has_jumped(old, new);
        let was_halted = old.observations.halts.iter().filter(|halt| !halt.is_break()).count()
            != new.observations.halts.iter().filter(|halt| !halt.is_break()).count();
        if !(is_nudged || times_vary) || was_halted || draft.concerns(vehicle) {
            continue;
        }
        let left = last_left(new, now);
        let has_left_a_stop = last_left(old, then).map(Call::visit) != left.map(Call::visit);
        let since = left.map_or(Millis::ZERO, |call| call.departure);
        let reviews = |track: &Track| Some((track.last_seen?.time - since).0.div_euclid(REVIEW_EVERY.0));
        let drift = Drift {
            is_review_due: !is_only_progress || !is_nudged || has_left_a_stop || reviews(old) != reviews(new),
            calls_up_to: now + if has_left_a_stop { NOTICE_ON_LEAVING } else { LAST_NOTICE },
            notice_from_next_step: (!is_nudged).then_some(LAST_NOTICE),
            moves_routes: times_vary && is_only_progress,
        };
        draft.drifting_vehicles.insert(vehicle, drift);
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
