//! What a driver is given by a decision.

use crate::day::{Call, Itinerary, State, Track};
use crate::model::StopKind;
use crate::units::Millis;

/// Whether two tracks have the same calls ahead, with the same goods.
pub fn has_same_work(one: &Track, other: &Track) -> bool {
    fn work(track: &Track) -> impl Iterator<Item = impl PartialEq> {
        let calls = track.pending().iter().filter(|call| !call.is_pause() && call.kind != StopKind::Waypoint);
        calls.map(|call| (call.kind, call.order, call.depot, call.wreck, &call.transfer))
    }
    work(one).eq(work(other))
}

/// The itinerary of a vehicle whose track has become `track`, from the one that the state still has.
///
/// It holds the past too, so that a late report can undo what was assumed. What only observations have put there is left
/// out, since they will again.
pub fn itinerary_of(state: &State, vehicle: usize, track: &Track) -> Itinerary {
    let before = &state.tracks[vehicle];
    let joining_point = track.joining_point();
    let is_given = |&(index, call): &(usize, &Call)| match call.kind {
        StopKind::Delay => false,
        StopKind::Break => call.rest.is_some() || call.evidence().is_none(),
        StopKind::Waypoint => !call.is_marker_of_place() || Some(index) == joining_point,
        _ => true,
    };
    let mut calls: Vec<Call> = Vec::new();
    for (index, call) in track.calls.iter().enumerate().filter(is_given) {
        let mut call = call.clone();
        let known = before.itinerary.calls.iter().find(|known| is_same_call(known, &call));
        let was_on_the_route = call.visit().is_none() || before.calls.iter().any(|own| own.visit() == call.visit());
        call.given_at = match known.filter(|_| was_on_the_route) {
            Some(known) => known.given_at,
            None if index < track.done && call.kind != StopKind::Waypoint => None,
            None if index < track.done => state.at.min(Some(call.start)),
            None => state.at.max(after_last_tap(state, &call)),
        };
        if let Some((order, side)) = call.visit().filter(|_| index < track.done && !is_whole(&call, known)) {
            // Its length is a finding, and may be found otherwise.
            let visit = state.visit(order, side);
            let facts = &state.facts.vehicles[vehicle];
            let is_same_place = calls.iter().rev().find_map(|own| own.location) == call.location;
            let setup = if is_same_place { Millis::ZERO } else { visit.inner_setup_by(facts) };
            call.departure = call.start + state.usual_service(order, side, vehicle) + setup;
            call.setup = known.map_or(call.setup, |known| known.setup);
        }
        calls.push(call);
    }
    Itinerary { at: state.at, calls }
}

fn is_whole(call: &Call, planned: Option<&Call>) -> bool {
    call.evidence().is_none() && planned.is_some_and(|planned| planned.length() == call.length())
}

fn is_same_call(one: &Call, other: &Call) -> bool {
    let is_same_turn = one.kind != StopKind::Waypoint || (one.location, one.start) == (other.location, other.start);
    let is_same_load = one.kind != StopKind::Load || one.transfer == other.transfer;
    (one.kind, one.order, one.depot, one.wreck) == (other.kind, other.order, other.depot, other.wreck)
        && is_same_turn
        && is_same_load
}

/// A stop that is given again is a new attempt, which the taps so far are not about.
fn after_last_tap(state: &State, call: &Call) -> Option<Millis> {
    let order = state.first_part(call.order?);
    let latest = state
        .tracks
        .iter()
        .flat_map(|track| track.observations.taps.iter().rev().take_while(|tap| Some(tap.time) >= state.at));
    latest.filter(|tap| tap.order == order).map(|tap| tap.time + Millis::TICK).max()
}
