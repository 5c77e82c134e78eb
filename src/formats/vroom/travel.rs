//! VROOM's matrices, as the plan's `travel` and `profiles`.

use serde_json::{Value, json};

use super::fleet::{DEFAULT_PER_HOUR, Vehicle};
use super::notes::PlanNotes;
use super::profile::{MAX_SECONDS, Profile, travel};
use super::{MAX_VALUE, origin, roads};
use crate::formats::draft::Draft;
use crate::formats::{Options, Warnings};
use crate::model::Travel;
use crate::model::reading::{Fields, matrix};

/// What a `max_distance` is given for the hairs that keep places apart. VROOM's distances are whole, so it lets no
/// longer route in.
const HAIRS_ALLOWED: f64 = 0.99;
const METRES_A_KILOMETRE: f64 = 1000.0;
/// How the names of openrouteservice's profiles begin.
const OPENROUTESERVICE_KINDS: [&str; 3] = ["driving-", "cycling-", "foot-"];

pub struct Matrices {
    profiles: Vec<Profile>,
    /// Whether the input has the older `matrix`, which names no profile.
    is_unnamed: bool,
    /// Whether a place is added from which every other is no way off, for vehicles without a start.
    has_anywhere: bool,
    /// The places that are added once more, after that one.
    copies: Vec<usize>,
}

impl Matrices {
    pub fn read(fields: &mut Fields, warnings: &mut Warnings) -> Self {
        let mut profiles = fields.or_default("matrices", |node| {
            let each = node
                .entries()
                .iter()
                .map(|(name, json)| Profile::read(node.child(node.path.key(name), json), name, warnings));
            each.filter(|profile| !profile.durations.is_empty()).collect::<Vec<_>>()
        });
        let old = fields.optional("matrix", |node| (origin(node), matrix(node, (MAX_VALUE, ""), None)));
        let is_unnamed = old.is_some() && profiles.is_empty();
        if let Some((origin, durations)) = old.filter(|_| is_unnamed) {
            profiles.push(Profile { name: "car".into(), origin, durations, distances: Vec::new(), costs: Vec::new() });
        }
        let matrices = Self { profiles, is_unnamed, has_anywhere: false, copies: Vec::new() };
        let is_one_size = matrices.profiles.iter().all(|profile| profile.durations.len() == matrices.places());
        fields.ensure(is_one_size, "has `matrices` of different sizes: give every profile the same places");
        matrices
    }

    pub fn places(&self) -> usize {
        self.profiles.first().map_or(0, |profile| profile.durations.len())
    }

    pub fn last_index(&self) -> u64 {
        self.places().checked_sub(1).map_or(u32::MAX.into(), |last| last as u64)
    }

    pub fn has(&self, name: &str) -> bool {
        self.profiles.iter().any(|profile| profile.name == name)
    }

    /// The profile by which a vehicle travels. A `matrix` is the car's in VROOM, but it is the only kind that
    /// openrouteservice's clients can send, and they never say `car`.
    pub fn profile_for<'a>(&self, given: &'a str) -> &'a str {
        let is_openrouteservices = OPENROUTESERVICE_KINDS.iter().any(|kind| given.starts_with(kind));
        if self.is_unnamed && is_openrouteservices { "car" } else { given }
    }

    pub fn have_distances(&self) -> bool {
        self.profiles.iter().all(|profile| !profile.distances.is_empty())
    }

    /// In seconds.
    pub fn longest_leg(&self) -> Option<f64> {
        let cells = self.profiles.iter().flat_map(|profile| &profile.durations).flat_map(|row| &row.0);
        cells.copied().filter(|cell| *cell <= MAX_SECONDS).max_by(f64::total_cmp)
    }

    /// The start of a vehicle that begins at its first task.
    pub fn anywhere(&mut self) -> Value {
        self.has_anywhere = true;
        json!({"index": self.places()})
    }

    /// Leaves the profiles that a vehicle has, in the order of the vehicles.
    pub fn keep_used(&mut self, vehicles: &[Vehicle]) {
        let first_user = |profile: &Profile| vehicles.iter().position(|vehicle| vehicle.profile == profile.name);
        self.profiles.retain(|profile| first_user(profile).is_some());
        self.profiles.sort_by_key(first_user);
    }

    pub fn has_way_to_itself(&self, place: usize) -> bool {
        self.profiles.iter().any(|profile| profile.has_way_to_itself(place))
    }

    /// With those that are added.
    pub fn all_places(&self) -> usize {
        self.places() + usize::from(self.has_anywhere) + self.copies.len()
    }

    /// Adds a place with the same legs as this one, and returns its index.
    pub fn copy(&mut self, place: usize) -> usize {
        self.copies.push(place);
        self.all_places() - 1
    }

    /// The first matrix becomes the plan's own `travel`.
    pub fn add_to(
        self,
        draft: &mut Draft,
        vehicles: &mut [Vehicle],
        has_setup: bool,
        notes: &mut PlanNotes,
        options: &Options,
        warnings: &mut Warnings,
    ) {
        if self.profiles.is_empty() {
            // An unused matrix leaves the locations with indices, which only a plan with a matrix takes.
            drop_indices(draft);
            return roads::add_to(draft, vehicles, options, warnings);
        }
        notes.no_start_index = self.has_anywhere.then_some(self.places() as u32);
        let first_copy = (self.all_places() - self.copies.len()) as u32;
        notes.copied_places = (first_copy..).zip(self.copies.iter().map(|&place| place as u32)).collect();
        for vehicle in vehicles.iter_mut().filter(|vehicle| !self.has(&vehicle.profile)) {
            warnings.add_at(&vehicle.part.origin.label, "This profile has no matrix, so it travels by straight lines.");
            vehicle.part.json["profile"] = json!(vehicle.profile);
            draft.profiles.insert(vehicle.profile.clone(), vehicle.part.origin.part(json!(Travel::default())));
        }
        if !draft.profiles.is_empty() {
            give_coordinates(draft, notes.no_start_index);
        }
        for (rank, mut profile) in self.profiles.into_iter().enumerate() {
            profile.add_places(self.has_anywhere, &self.copies);
            let cost_a_metre = profile.fit_cells(warnings);
            let Profile { name, origin, durations, distances, costs } = profile;
            let (own_name, costs_name) = ((rank > 0).then(|| name.clone()), format!("{name} (costs)"));
            if distances.is_empty() {
                do_without_distances(vehicles.iter_mut().filter(|vehicle| vehicle.profile == name).collect(), warnings);
            }
            let has_costs = !costs.is_empty();
            if has_costs {
                let by_costs = travel(durations.clone(), costs, has_setup).0;
                draft.profiles.insert(costs_name.clone(), origin.part(json!(by_costs)));
                notes.cost_profiles.insert(costs_name.clone(), own_name.clone());
            }
            let (travel, has_hairs) = travel(durations, distances, has_setup);
            let mut is_named = own_name.is_some();
            for vehicle in vehicles.iter_mut().filter(|vehicle| vehicle.profile == name) {
                if has_costs {
                    pay_by_costs(vehicle, cost_a_metre, warnings);
                }
                let json = &mut vehicle.part.json;
                json["profile"] = if has_costs { json!(costs_name) } else { json!(own_name) };
                let Some(most) = json["max_distance"].as_f64() else { continue };
                json["max_distance"] = json!(most + if has_hairs { HAIRS_ALLOWED } else { 0.0 });
                json["max_distance_profile"] = json!(has_costs.then_some(&name));
                is_named |= has_costs;
            }
            if is_named {
                draft.profiles.insert(name, origin.part(json!(travel)));
            }
            if rank == 0 {
                draft.travel = travel;
            }
        }
    }
}

/// Makes a vehicle pay for a `costs` matrix as its distance.
fn pay_by_costs(vehicle: &mut Vehicle, cost_a_metre: f64, warnings: &mut Warnings) {
    let (costs, place) = (&mut vehicle.part.json["costs"], &vehicle.part.origin.label);
    if costs["per_driving_hour"] != DEFAULT_PER_HOUR {
        warnings.add_at(place, "`per_hour` is not used, since there is a `costs` matrix.");
    }
    warnings.add_at(place, "The `costs` matrix stands in for distances, so this vehicle's metres measure its costs.");
    (costs["per_km"], costs["per_driving_hour"]) = (json!(cost_a_metre * METRES_A_KILOMETRE), json!(0));
}

/// VROOM asks a road server for a profile's distances if one of its vehicles has `per_km`. Otherwise they are all 0.
fn do_without_distances(vehicles: Vec<&mut Vehicle>, warnings: &mut Warnings) {
    let is_paid_by_km = |vehicle: &&&mut Vehicle| vehicle.part.json["costs"]["per_km"].as_f64() > Some(0.0);
    if let Some(vehicle) = vehicles.iter().find(is_paid_by_km) {
        let message = "`per_km` needs the profile's `distances`. There are none, so they are estimated.";
        return warnings.add_at(&vehicle.part.origin.label, message);
    }
    for vehicle in vehicles {
        if !vehicle.part.json["max_distance"].take().is_null() {
            let message = "The profile has no `distances`, so `max_distance` has no effect, as in VROOM.";
            warnings.add_at(&vehicle.part.origin.label, message);
        }
    }
}

/// A plan with straight lines needs coordinates for every place, even the one that stands for no start.
fn give_coordinates(draft: &mut Draft, index: Option<u32>) {
    let mut locations = draft.depots.iter().map(|depot| &depot.json["location"]);
    let Some(mut stand_in) = locations.find(|place| !place["lat"].is_null()).cloned() else { return };
    stand_in["index"] = json!(index);
    for depot in draft.depots.iter_mut().filter(|depot| depot.json["location"]["index"] == json!(index)) {
        depot.json["location"] = stand_in.clone();
    }
}

fn drop_indices(draft: &mut Draft) {
    for part in draft.depots.iter_mut().chain(&mut draft.orders) {
        for pointer in ["/location/index", "/pickup/location/index", "/delivery/location/index"] {
            part.json.pointer_mut(pointer).map(Value::take);
        }
    }
}
