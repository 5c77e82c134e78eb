//! Today's pace. History is worked out without it, so that it can follow from history alone.

use crate::day::{Ways, Whereabouts};
use crate::recovery::events::Draft;

/// For a vehicle whose history has just been worked out: has its legs, and the service under way, go at the pace which
/// that history shows. What comes after is timed later, with the rest of the route.
pub fn follow(draft: &mut Draft, vehicle: usize) {
    if !draft.state.follows_pace() {
        return;
    }
    draft.state.take_pace(vehicle);
    let now = draft.now();
    let state = &mut draft.state;
    let usual = state.usual_profile(vehicle);
    let profile = state.profile(vehicle);
    let ways = Ways::new(&state.tracks[vehicle].calls, &draft.network, usual, now).by(profile);
    if profile != usual {
        state.tracks[vehicle].measure_legs(&ways);
    }
    let track = &state.tracks[vehicle];
    if track.pending().is_empty() || !track.has_left() {
        return;
    }
    let serving = track.history().last().filter(|_| track.whereabouts == Whereabouts::Serving);
    let ends = serving.and_then(|call| {
        let (order, side) = call.visit()?;
        Some(call.start + state.service(order, side, vehicle) + state.inner_setup(call, vehicle))
    });
    let ends = ends.filter(|&ends| ends > now && serving.is_some_and(|call| call.departure != ends));
    let track = &mut *state.tracks[vehicle];
    if let Some(ends) = ends {
        track.calls[track.done - 1].departure = ends;
        track.awaited_since = None;
    }
    if ends.is_some() || profile != usual {
        track.project(&ways);
    }
}
