//! VROOM's matrices and speeds, of which a plan has one set.

use serde_json::{Value, json};

use super::MAX_VALUE;
use crate::formats::{Options, Warnings};
use crate::model::reading::{Fields, Node, matrix};
use crate::model::{Cells, Travel};

/// How one vehicle travels.
pub struct Engine {
    pub profile: String,
    pub speed_factor: f64,
}

pub struct Matrices {
    profiles: Vec<Profile>,
    /// Whether a place is added from which every other is no way off, for vehicles without a start.
    has_anywhere: bool,
}

struct Profile {
    name: String,
    durations: Vec<Cells>,
    distances: Vec<Cells>,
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
        let old = fields.optional("matrix", |node| matrix(node, (MAX_VALUE, ""), None));
        if let Some(durations) = old.filter(|_| profiles.is_empty()) {
            profiles.push(Profile { name: "car".into(), durations, distances: Vec::new() });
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

    pub fn serves(&self, name: &str) -> bool {
        self.profiles.is_empty() || self.profiles.iter().any(|profile| profile.name == name)
    }

    /// The start of a vehicle that begins at its first task.
    pub fn anywhere(&mut self) -> Option<Value> {
        self.has_anywhere = self.places() > 0;
        self.has_anywhere.then(|| json!({"index": self.places()}))
    }

    pub fn into_travel(self, engines: &[Engine], options: &Options, warnings: &mut Warnings) -> Travel {
        let Some(first) = engines.first() else { return Travel::default() };
        let slowest = engines.iter().map(|engine| engine.speed_factor).fold(f64::INFINITY, f64::min);
        if engines.iter().any(|engine| engine.speed_factor != slowest) {
            warnings.add(format!("Vehicles differ in `speed_factor`. All get the lowest, {slowest}."));
        }
        if engines.iter().any(|engine| engine.profile != first.profile) {
            warnings.add(format!("Vehicles differ in `profile`. All travel as {:?} does.", first.profile));
        }
        let Some(mut profile) = self.profiles.into_iter().find(|profile| profile.name == first.profile) else {
            return without_matrix(slowest, options, warnings);
        };
        // VROOM keeps the inverse of the factor to two decimals.
        let stretch = (100.0 / slowest).round() / 100.0;
        for (rows, stretch, most) in [(&mut profile.durations, stretch, 4e6), (&mut profile.distances, 1.0, 4e7)] {
            for cell in rows.iter_mut().flat_map(|row| &mut row.0) {
                *cell *= stretch;
                if *cell > most {
                    *cell = f64::NAN;
                    warnings.add("A matrix cell above 4,000,000 s or 40,000 km is read as no road.");
                }
            }
            if self.has_anywhere && !rows.is_empty() {
                rows.iter_mut().for_each(|row| row.0.push(f64::NAN));
                rows.push(Cells(vec![0.0; rows.len() + 1]));
            }
        }
        Travel::Matrix { durations: profile.durations, distances: profile.distances }
    }
}

fn profile(node: Node, name: &str, warnings: &mut Warnings) -> Profile {
    node.object(|fields| {
        let durations = fields.or_default("durations", |node| matrix(node, (MAX_VALUE, ""), None));
        let distances = fields.or_default("distances", |node| matrix(node, (MAX_VALUE, ""), Some(durations.len())));
        fields.optional("costs", |node| {
            warnings.add_at(node.path, "A `costs` matrix is not honoured: legs cost their time and distance.");
        });
        fields.rest(|_, node| warnings.add_at(node.path, "This field has no effect here, and is left out."));
        Profile { name: name.into(), durations, distances }
    })
}

fn without_matrix(speed_factor: f64, options: &Options, warnings: &mut Warnings) -> Travel {
    let is_chosen = options.travel.as_deref() == Some("osrm") || options.speed_kmh.is_some();
    if options.travel.is_none() {
        warnings.add(
            "There is no matrix, so travel is estimated from straight lines. The option `travel=osrm` uses roads.",
        );
    }
    if is_chosen && speed_factor != 1.0 {
        warnings.add("`speed_factor` is not honoured with the options `travel=osrm` and `speed_kmh`.");
    }
    Travel::StraightLine { speed_kmh: (speed_factor != 1.0).then_some(40.0 * speed_factor), detour: None }
}
