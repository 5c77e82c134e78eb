//! New vehicles, and changes to a vehicle.

use std::collections::BTreeSet;

use super::{Applied, Draft, Effect, join};
use crate::day::{Call, State, Track, words};
use crate::model::{Break, Event, Metadata, Metres, Patch, RouteEnd, StopKind, Underway, VEHICLE_FIELDS, Vehicle};
use crate::recovery::history::itinerary_of;
use crate::units::Millis;

pub fn add(draft: &mut Draft, vehicle: &Vehicle) -> Applied {
    let index = draft.state.tracks.len();
    draft.state.facts.vehicles.push(Vehicle { underway: None, ..vehicle.clone() });
    draft.state.tracks.push(Track::default().into());
    let from = match &vehicle.underway {
        Some(underway) => start_at_own_place(draft, index, underway),
        None => vehicle.shift.start.millis,
    };
    let detail = format!("{} can be used from {}.", words::vehicle(vehicle), words::clock_time(&draft.state, from));
    // One that is out has a route from the first, if only to its end.
    let effect = if vehicle.underway.is_some() { Effect::Disruptive } else { Effect::Absorbed };
    Applied::to_vehicle(index, effect("available", detail))
}

/// Unless it says otherwise, its day begins there and now. Returns when it is free.
fn start_at_own_place(draft: &mut Draft, vehicle: usize, underway: &Underway) -> Millis {
    let now = draft.now();
    let state = &draft.state;
    let facts = &state.facts.vehicles[vehicle];
    let free_at = underway.free_at.map_or(now, |own| own.millis.max(now)).max(facts.shift.start.millis);
    let underway = Underway {
        free_at: Some(state.clock.instant(free_at)),
        departed: underway.departed.or(Some(state.clock.instant(now))),
        distance: underway.distance.or(Some(Metres::default())),
        profile_distance: underway.profile_distance.or(Some(Metres::default())),
        ..underway.clone()
    };
    let end = way_home(draft, vehicle, &underway, free_at);
    draft.state.tracks[vehicle].calls.push(end);
    join(draft, vehicle, &underway, &BTreeSet::new());
    // The reports of the same batch need it.
    let itinerary = itinerary_of(&draft.state, vehicle, &draft.state.tracks[vehicle]);
    draft.state.tracks[vehicle].itinerary = itinerary.into();
    draft.concerned_vehicles.insert(vehicle);
    free_at
}

fn way_home(draft: &Draft, vehicle: usize, underway: &Underway, free_at: Millis) -> Call {
    let state = &draft.state;
    let facts = &state.facts.vehicles[vehicle];
    let depot = match &facts.end {
        Some(RouteEnd::Open) => None,
        Some(RouteEnd::Depot { depot }) => Some(state.depot_index(depot)),
        Some(RouteEnd::AnyDepot) | None => Some(state.depot_index(&facts.depot)),
    };
    let place = depot.map_or(underway.location, |depot| state.facts.depots[depot].location);
    let profile = state.profile(vehicle);
    let leg =
        draft.network.view(profile).or_longest(draft.network.leg_between(profile, &underway.location, &place, free_at));
    let arrival = free_at + leg.time.max(Millis::TICK);
    Call { depot, leg, ..Call::new(StopKind::End, Some(place), arrival, arrival) }
}

/// It also applies to a vehicle that is back or broken down, since either may be used again.
pub fn change(draft: &mut Draft, vehicle: usize, event: &Event) -> Applied {
    let patch = Patch::of(event, &VEHICLE_FIELDS);
    let state = &mut draft.state;
    let mut facts = patch.applied_to(&state.facts.vehicles[vehicle]);
    // A departure that has happened cannot move.
    if state.tracks[vehicle].history().first().is_some_and(|start| start.departure < facts.shift.start.millis) {
        facts.shift.start = state.facts.vehicles[vehicle].shift.start;
    }
    if patch.has("breaks") {
        replace_breaks(state, vehicle, &facts.breaks);
    }
    if patch.has("on_duty") && !state.tracks[vehicle].has_left() {
        state.tracks[vehicle].on_duty = None;
    }
    if let Some(changes) = event.metadata() {
        facts.metadata = Metadata::merged(facts.metadata.as_ref(), changes.entries());
    }
    let name = words::vehicle(&facts);
    state.facts.vehicles[vehicle] = facts;
    if patch.is_empty() {
        return Applied::to_vehicle(vehicle, Effect::Absorbed("noted", format!("{name} has a change of details.")));
    }
    draft.concerned_vehicles.insert(vehicle);
    let what = format!("{name} has a change of {}.", words::fields(patch.fields(), false));
    Applied::to_vehicle(vehicle, Effect::Limits(what))
}

/// A break that was taken counts for the first new one that it is long and late enough for, and whose range it is in.
pub fn replace_breaks(state: &mut State, vehicle: usize, breaks: &[Break]) {
    let behind: Vec<Break> = state.breaks(vehicle).into_iter().take(state.tracks[vehicle].breaks_behind).collect();
    let old = state.breaks(vehicle);
    state.facts.vehicles[vehicle].breaks = breaks.to_vec();
    let (new, track) = (state.breaks(vehicle), &mut state.tracks[vehicle]);
    track.breaks_behind = new.iter().take_while(|rest| behind.contains(rest)).count();
    let behind = track.breaks_behind;
    let rank_anew = |calls: &mut [Call]| {
        let mut unclaimed: Vec<usize> = (behind..new.len()).collect();
        for call in calls.iter_mut().filter(|call| call.kind == StopKind::Break) {
            let was = call.rest.and_then(|rank| old.get(rank));
            let fits = |rest: &Break| {
                (rest.earliest.millis..=rest.latest.millis).contains(&call.start) && rest.duration.0 <= call.length()
            };
            let place = unclaimed.iter().position(|&rank| Some(&new[rank]) == was || fits(&new[rank]));
            call.rest = place.map(|place| unclaimed.remove(place));
        }
    };
    rank_anew(&mut track.calls);
    rank_anew(&mut track.itinerary.calls);
}
