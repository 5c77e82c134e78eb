//! What a plan's routes say of their trips, on the way in and on the way out.

use crate::day::{State, Trip};
use crate::model::{GivenRoute, GivenTrip};

/// The state has the routes as untimed calls.
pub fn note_given_trips(state: &mut State, routes: &[GivenRoute]) {
    for route in routes.iter().filter(|route| route.sealed || !route.trips.is_empty()) {
        let Some(vehicle) = state.vehicle_index(&route.vehicle) else { continue };
        if route.sealed {
            state.seal(vehicle);
        }
        for (trip, given) in state.tracks[vehicle].trips().zip(&route.trips) {
            for id in trip.orders().map(|order| &state.facts.orders[order].id) {
                state.trips.made_up.extend(given.made_up.then(|| id.clone()));
                state.trips.waits.extend(given.waits_until.map(|until| (id.clone(), until.millis)));
            }
        }
    }
}

/// Whether the first of the trips that a vehicle has left is sealed.
pub fn is_first_trip_sealed(state: &State, vehicle: usize) -> bool {
    state.tracks[vehicle].trips().next().and_then(|trip| state.sealed_on(trip.orders().next()?)) == Some(vehicle)
}

/// There are none if there is nothing to say of any.
pub fn given_trips(state: &State, vehicle: usize) -> Vec<GivenTrip> {
    let given = |trip: Trip| {
        let first = Some(&trip.calls[0]).filter(|_| trip.begins.is_some());
        let ids = trip.orders().map(|order| &state.facts.orders[order].id);
        let decided = || ids.filter_map(|id| state.trips.waits.get(id)).min().copied();
        let until = first.and_then(|call| call.waits.map(|_| call.start).or_else(decided));
        GivenTrip { made_up: state.is_made_up(&trip), waits_until: until.map(|time| state.clock.instant(time)) }
    };
    let trips: Vec<GivenTrip> = state.tracks[vehicle].trips().map(given).collect();
    if trips.iter().all(|trip| *trip == GivenTrip::default()) { Vec::new() } else { trips }
}
