//! VROOM's matrices, as the plan's `travel` and `profiles`.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::fleet::{DEFAULT_PER_HOUR, Vehicle};
use super::notes::PlanNotes;
use super::{MAX_VALUE, origin};
use crate::formats::draft::{Draft, Origin};
use crate::formats::{Options, Warnings};
use crate::model::reading::{Fields, Node, matrix};
use crate::model::{Cells, Travel};
use crate::travel::Cell;

/// The most that a plan's matrix may hold.
const MAX_SECONDS: f64 = 4e6;
const MAX_METRES: f64 = 4e7;
/// Keeps two places apart that are no time and no distance from each other, so that the second has its setup.
const HAIR_METRES: f64 = 0.01;
/// What a `max_distance` is given for those. VROOM's distances are whole, so it lets no longer route in.
const HAIRS_ALLOWED: f64 = 0.99;
/// Where costs stand in for distances, a metre costs 1.
const PER_KM_OF_COSTS: f64 = 1000.0;

pub struct Matrices {
    profiles: Vec<Profile>,
    /// Whether a place is added from which every other is no way off, for vehicles without a start.
    has_anywhere: bool,
}

struct Profile {
    name: String,
    origin: Origin,
    durations: Vec<Cells>,
    distances: Vec<Cells>,
    costs: Vec<Cells>,
}

impl Matrices {
    pub fn read(fields: &mut Fields, warnings: &mut Warnings) -> Self {
        let mut profiles = fields.or_default("matrices", |node| {
            let each = node
                .entries()
                .iter()
                .map(|(name, json)| profile(node.child(node.path.key(name), json), name, warnings));
            each.filter(|profile| !profile.durations.is_empty()).collect::<Vec<_>>()
        });
        let old = fields.optional("matrix", |node| (origin(node), matrix(node, (MAX_VALUE, ""), None)));
        if let Some((origin, durations)) = old.filter(|_| profiles.is_empty()) {
            profiles.push(Profile { name: "car".into(), origin, durations, distances: Vec::new(), costs: Vec::new() });
        }
        let matrices = Self { profiles, has_anywhere: false };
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

    /// The first matrix that a vehicle uses becomes the plan's own `travel`.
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
            return warn_of_no_matrix(vehicles, options, warnings);
        }
        notes.no_start_index = self.has_anywhere.then_some(self.places() as u32);
        for vehicle in vehicles.iter_mut().filter(|vehicle| !self.has(&vehicle.profile)) {
            warnings.add_at(&vehicle.part.origin.label, "This profile has no matrix, so it travels by straight lines.");
            vehicle.part.json["profile"] = json!(vehicle.profile);
            draft.profiles.insert(vehicle.profile.clone(), vehicle.part.origin.part(json!(Travel::default())));
        }
        if !draft.profiles.is_empty() {
            give_coordinates(draft, notes.no_start_index);
        }
        let mut used = self.profiles;
        used.retain(|profile| vehicles.iter().any(|vehicle| vehicle.profile == profile.name));
        used.sort_by_key(|profile| vehicles.iter().position(|vehicle| vehicle.profile == profile.name));
        if used.is_empty() {
            // The locations have indices, which only a plan with a matrix takes.
            return drop_indices(draft);
        }
        for (rank, mut profile) in used.into_iter().enumerate() {
            profile.prepare(self.has_anywhere, warnings);
            let Profile { name, origin, durations, distances, costs } = profile;
            let (own_name, costs_name) = ((rank > 0).then(|| name.clone()), format!("{name} (costs)"));
            let costs_travel = (!costs.is_empty()).then(|| travel(durations.clone(), costs, has_setup).0);
            let (travel, has_hairs) = travel(durations, distances, has_setup);
            for vehicle in vehicles.iter_mut().filter(|vehicle| vehicle.profile == name) {
                if costs_travel.is_some() && pay_by_costs(vehicle, warnings) {
                    vehicle.part.json["profile"] = json!(costs_name);
                    notes.cost_profiles.insert(costs_name.clone(), own_name.clone());
                    continue;
                }
                vehicle.part.json["profile"] = json!(own_name);
                if let Some(most) = vehicle.part.json["max_distance"].as_f64().filter(|_| has_hairs) {
                    vehicle.part.json["max_distance"] = json!(most + HAIRS_ALLOWED);
                }
            }
            if notes.cost_profiles.contains_key(&costs_name) {
                draft.profiles.insert(costs_name, origin.part(json!(costs_travel)));
            }
            match own_name {
                Some(name) => _ = draft.profiles.insert(name, origin.part(json!(travel))),
                None => draft.travel = travel,
            }
        }
    }
}

impl Profile {
    fn prepare(&mut self, has_anywhere: bool, warnings: &mut Warnings) {
        let matrices =
            [(&mut self.durations, MAX_SECONDS), (&mut self.distances, MAX_METRES), (&mut self.costs, MAX_METRES)];
        for (rows, most) in matrices.into_iter().filter(|(rows, _)| !rows.is_empty()) {
            if rows.iter().enumerate().any(|(place, row)| row.0[place] > 0.0) {
                warnings.add_at(&self.origin.label, "The way from a place to itself is read as 0.");
            }
            for cell in rows.iter_mut().flat_map(|row| &mut row.0).filter(|cell| **cell > most) {
                *cell = f64::NAN;
                warnings.add("A matrix cell above 4,000,000 s, 40,000 km or a cost of 40,000,000 is read as no road.");
            }
            if has_anywhere {
                rows.iter_mut().for_each(|row| row.0.push(f64::NAN));
                rows.push(Cells(vec![0.0; rows.len() + 1]));
            }
        }
    }
}

/// The matrix, and whether any of its places had to be kept apart.
fn travel(durations: Vec<Cells>, mut distances: Vec<Cells>, has_setup: bool) -> (Travel, bool) {
    let legs = (0..durations.len()).flat_map(|from| (0..durations.len()).map(move |to| (from, to)));
    let is_nothing = |&(from, to): &(usize, usize)| {
        from != to && durations[from].0[to] == 0.0 && distances.get(from).is_none_or(|row| row.0[to] == 0.0)
    };
    let nothings: Vec<_> = if has_setup { legs.filter(is_nothing).collect() } else { Vec::new() };
    if !nothings.is_empty() && distances.is_empty() {
        let estimate =
            |seconds: &f64| Cell::new(*seconds, None).metres().map_or(f64::NAN, |metres| metres.min(MAX_METRES));
        distances = durations.iter().map(|row| Cells(row.0.iter().map(estimate).collect())).collect();
    }
    nothings.iter().for_each(|&(from, to)| distances[from].0[to] = HAIR_METRES);
    (Travel::matrix(durations, distances), !nothings.is_empty())
}

/// Makes a vehicle pay for a `costs` matrix as its distance, unless it needs its real distance.
fn pay_by_costs(vehicle: &mut Vehicle, warnings: &mut Warnings) -> bool {
    let (json, place) = (&mut vehicle.part.json, &vehicle.part.origin.label);
    if !json["max_distance"].is_null() {
        warnings
            .add_at(place, "With `max_distance`, the `costs` matrix is not used: legs cost their time and distance.");
        return false;
    }
    if json["costs"]["per_driving_hour"] != DEFAULT_PER_HOUR {
        warnings.add_at(place, "`per_hour` is not used, since there is a `costs` matrix.");
    }
    warnings.add_at(place, "The `costs` matrix stands in for distances, so this vehicle's metres are its costs.");
    (json["costs"]["per_km"], json["costs"]["per_driving_hour"]) = (json!(PER_KM_OF_COSTS), json!(0));
    true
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

fn profile(node: Node, name: &str, warnings: &mut Warnings) -> Profile {
    node.object(|fields| {
        let durations = fields.or_default("durations", |node| matrix(node, (MAX_VALUE, ""), None));
        let places = (!durations.is_empty()).then_some(durations.len());
        let [distances, costs] =
            ["distances", "costs"].map(|key| fields.or_default(key, |node| matrix(node, (MAX_VALUE, ""), places)));
        fields.ensure(places.is_some() || distances.is_empty(), "has `distances`, which need `durations`");
        if places.is_none() && !costs.is_empty() {
            warnings.add_at(node.path, "A `costs` matrix without `durations` is not used.");
        }
        fields.rest(|_, node| warnings.add_at(node.path, "This field has no effect here, and is left out."));
        Profile { name: name.into(), origin: origin(node), durations, distances, costs }
    })
}

fn warn_of_no_matrix(vehicles: &[Vehicle], options: &Options, warnings: &mut Warnings) {
    if options.travel.is_none() {
        warnings.add(
            "There is no matrix, so travel is estimated from straight lines. The option `travel=osrm` uses roads.",
        );
    }
    if vehicles.iter().map(|vehicle| &vehicle.profile).collect::<BTreeSet<_>>().len() > 1 {
        warnings
            .add("Without matrices, every `profile` travels alike. A `speed_factor` makes a vehicle slower or faster.");
    }
}
