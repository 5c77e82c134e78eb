//! The distance of a vehicle whose `max_distance` is by another profile than the one that it travels by.

use super::{Call, State};
use crate::model::Location;
use crate::travel::{Network, Profile};
use crate::units::{Centimetres, Millis};

pub struct Odometer<'a> {
    network: &'a Network,
    pub profile: Profile,
    pub limit: Centimetres,
    /// What was driven before the plan began, and the calls do not show.
    detour: Centimetres,
}

impl<'a> Odometer<'a> {
    pub fn of(state: &State, network: &'a Network, vehicle: usize) -> Option<Self> {
        let facts = &state.facts.vehicles[vehicle];
        let profile = Profile::at_usual_speed(state.facts.travel_index(Some(facts.max_distance_profile.as_ref()?)));
        let detour = state.tracks[vehicle].before_plan.map(|before| before.detour).unwrap_or_default();
        Some(Self { network, profile, limit: facts.max_distance?.0, detour })
    }

    pub fn between(&self, from: &Location, to: &Location) -> Centimetres {
        let leg = self.network.leg_between(self.profile, from, to, Millis::ZERO);
        self.network.view(self.profile).or_longest(leg).distance
    }

    /// After the day's calls so far, and the way on to a place if there is one.
    pub fn reading(&self, calls: &[Call], then: Option<Location>) -> Centimetres {
        let places: Vec<Location> = calls.iter().filter_map(|call| call.location).chain(then).collect();
        self.detour + places.array_windows().map(|[from, to]| self.between(from, to)).sum()
    }
}
