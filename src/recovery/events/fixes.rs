//! Reported locations that a vehicle on real roads cannot be at. A receiver that has lost its satellites sends them,
//! and to believe one would strand the vehicle with all of its orders.

use super::{Applied, Draft, Effect};
use crate::day::{Call, words};
use crate::model::Location;
use crate::travel::metres_apart;

/// No vehicle strays this far from all of its route. It catches 0,0 and swapped axes also where the server is away, or
/// has a map of the whole world.
const FARTHEST_ASTRAY_METRES: f64 = 200_000.0;

/// The result of a position that is not used.
pub fn ignore_if_bad(draft: &mut Draft, vehicle: usize, location: &Location) -> Option<Applied> {
    let warning = objection(draft, vehicle, location)?;
    draft.warnings.push(warning.clone());
    Some(Applied::to_vehicle(vehicle, Effect::Ignored("off_the_map", warning)))
}

/// For an event that holds without its location.
pub fn unless_bad(draft: &mut Draft, vehicle: usize, location: Option<Location>) -> Option<Location> {
    location.filter(|location| ignore_if_bad(draft, vehicle, location).is_none())
}

fn objection(draft: &Draft, vehicle: usize, location: &Location) -> Option<String> {
    let (state, profile) = (&draft.state, draft.state.profile(vehicle));
    if !draft.network.is_on_roads(profile) {
        return None;
    }
    let (facts, calls) = (&state.facts.vehicles[vehicle], &state.tracks[vehicle].calls);
    let depot = state.facts.depots[state.depot_index(&facts.depot)].location;
    let places =
        |is_wanted: fn(&&Call) -> bool| calls.iter().filter(is_wanted).filter_map(|call| call.location).chain([depot]);
    let nearest = places(|_| true).filter_map(|place| metres_apart(&place, location)).fold(f64::INFINITY, f64::min);
    let longest_leg = calls.iter().map(|call| call.leg.distance.metres()).fold(0.0, f64::max);
    // The roads of its earlier positions are no longer known.
    let stops = || places(|call| !call.is_position());
    let is_road = |from: &Location, to: &Location| draft.network.leg_between(profile, from, to, draft.now()).is_road();
    let why = if nearest > longest_leg + FARTHEST_ASTRAY_METRES {
        format!("it is {} from its route", words::distance(nearest))
    } else if !stops().any(|stop| is_road(&stop, location)) || !stops().any(|stop| is_road(location, &stop)) {
        "no road leads there from its route and back".into()
    } else {
        return None;
    };
    let (name, lat, lon) = (words::vehicle(facts), location.lat?, location.lon?);
    Some(format!("The location of {name} at {lat}, {lon} is not used, since {why}."))
}
