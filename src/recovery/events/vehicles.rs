//! Changes to a vehicle.

use super::{Applied, Draft, Effect};
use crate::day::{Call, State, words};
use crate::model::{Amounts, Break, Costs, Hours, Id, Metadata, RouteEnd, Seconds, Shift, StopKind, Unloading};

/// What a `vehicle_change` gives.
pub struct Change<'a> {
    pub shift: Option<Shift>,
    pub capacity: Option<&'a Amounts>,
    pub skills: Option<&'a [Id]>,
    pub breaks: Option<&'a [Break]>,
    pub costs: Option<Costs>,
    pub end: Option<&'a RouteEnd>,
    pub max_driving: Option<Seconds>,
    pub max_stops: Option<u32>,
    pub profile: Option<&'a Id>,
    pub speed_factor: Option<f64>,
    pub unloading: Option<Unloading>,
    pub hours: Option<Hours>,
    pub metadata: Option<&'a Metadata>,
}

/// It also applies to a vehicle that is back or broken down, since either may be used again.
pub fn change(draft: &mut Draft, vehicle: usize, change: Change) -> Applied {
    change.breaks.inspect(|breaks| replace_breaks(&mut draft.state, vehicle, breaks));
    let (facts, track) = (&mut draft.state.facts.vehicles[vehicle], &draft.state.tracks[vehicle]);
    if let Some(shift) = change.shift {
        // A departure that has happened cannot move.
        let has_left_before = track.history().first().is_some_and(|start| start.departure < shift.start.millis);
        facts.shift = Shift { start: if has_left_before { facts.shift.start } else { shift.start }, ..shift };
    }
    facts.capacity = change.capacity.cloned().or(facts.capacity.take());
    facts.skills = change.skills.map_or(std::mem::take(&mut facts.skills), <[Id]>::to_vec);
    (facts.costs, facts.end) = (change.costs.unwrap_or(facts.costs), change.end.cloned().or(facts.end.take()));
    (facts.max_driving, facts.max_stops) =
        (change.max_driving.or(facts.max_driving), change.max_stops.or(facts.max_stops));
    facts.profile = change.profile.cloned().or(facts.profile.take());
    facts.speed_factor = change.speed_factor.or(facts.speed_factor);
    (facts.unloading, facts.hours) = (change.unloading.unwrap_or(facts.unloading), change.hours.or(facts.hours));
    if let Some(changes) = change.metadata {
        facts.metadata = Metadata::merged(facts.metadata.as_ref(), changes.entries());
    }
    let changed = [
        change.shift.map(|_| "shift"),
        change.capacity.map(|_| "capacity"),
        change.skills.map(|_| "skills"),
        change.breaks.map(|_| "breaks"),
        change.costs.map(|_| "costs"),
        change.end.map(|_| "end"),
        change.max_driving.map(|_| "most driving"),
        change.max_stops.map(|_| "most stops"),
        change.profile.map(|_| "profile"),
        change.speed_factor.map(|_| "speed"),
        change.unloading.map(|_| "unloading"),
        change.hours.map(|_| "hours"),
    ];
    let changed: Vec<&str> = changed.into_iter().flatten().collect();
    let name = words::vehicle(facts);
    if changed.is_empty() {
        return Applied::to_vehicle(vehicle, Effect::Absorbed("noted", format!("{name} has a change of details.")));
    }
    draft.concerned_vehicles.insert(vehicle);
    Applied::to_vehicle(vehicle, Effect::Limits(format!("{name} has a change of {}.", words::list(&changed))))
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
