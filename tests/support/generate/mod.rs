//! Seeded days and events. Each seed draws its own mix of features, so that they meet in every combination.

mod day;
mod depots;
mod events;
mod fleet_rules;
mod same_day;
mod traffic;

pub use events::EVENTS;
pub use fleet_rules::FleetRules;
pub use same_day::SameDay;
pub use traffic::Traffic;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

/// The working day, in seconds from its start.
pub const DAY: f64 = 36_000.0;
/// 2026-03-03T07:00:00+01:00.
const MORNING: f64 = 1_772_517_600.0;
/// Metres from the middle of the map to its edge.
const RADIUS: f64 = 15_000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Map {
    Plane,
    Globe,
    Matrix,
}

#[derive(Clone, Debug)]
pub struct Features {
    pub map: Map,
    pub dates: bool,
    pub depots: usize,
    pub dimensions: usize,
    pub fuzzy_quantities: bool,
    pub pickups: bool,
    pub shipments: bool,
    pub skills: bool,
    pub breaks: bool,
    pub wages: bool,
    pub route_limits: bool,
    pub other_ends: bool,
    pub soft_windows: bool,
    pub several_windows: bool,
    pub missing_roads: bool,
    pub interchangeable: bool,
    pub reported: bool,
}

pub struct Generator {
    pub features: Features,
    pub fleet_rules: FleetRules,
    pub traffic: Traffic,
    pub same_day: SameDay,
    /// With dates, how many seconds after the usual morning the working day begins.
    later_start: f64,
    random: Xoshiro256PlusPlus,
    /// Where the places of a matrix plan are.
    places: Vec<[f64; 2]>,
    /// Matrix places that no order has yet.
    spare_places: usize,
    names: usize,
    last_address: Option<Value>,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let map = [Map::Plane, Map::Plane, Map::Globe, Map::Matrix][random.random_range(0..4)];
        let (depots, dimensions) = (random.random_range(1..=3), random.random_range(0..=3_usize).max(1));
        let odds = random.random_range(0.15..0.75);
        let mut on = || random.random_bool(odds);
        let features = Features {
            map,
            depots,
            dimensions,
            dates: on(),
            fuzzy_quantities: on() && dimensions == 1,
            pickups: on(),
            shipments: on(),
            skills: on(),
            breaks: on(),
            wages: on(),
            route_limits: on(),
            other_ends: on(),
            soft_windows: on(),
            several_windows: on(),
            missing_roads: on(),
            interchangeable: on(),
            reported: on(),
        };
        Self {
            features,
            fleet_rules: FleetRules::default(),
            traffic: Traffic::default(),
            same_day: SameDay::default(),
            later_start: 0.0,
            random,
            places: Vec::new(),
            spare_places: 0,
            names: 0,
            last_address: None,
        }
    }

    pub fn chance(&mut self, odds: f64) -> bool {
        self.random.random_bool(odds)
    }

    /// A whole number, both ends included.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.random.random_range(low as i64..=high.max(low) as i64) as f64
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        (!items.is_empty()).then(|| items[self.random.random_range(0..items.len())].clone())
    }

    pub fn one_of<T: Clone, const N: usize>(&mut self, items: [T; N]) -> T {
        items[self.random.random_range(0..N)].clone()
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        rand::seq::SliceRandom::shuffle(items, &mut self.random);
    }

    /// The clock's reading when the working day begins.
    pub fn morning(&self) -> f64 {
        if self.features.dates { MORNING + self.later_start } else { 0.0 }
    }

    /// Writes a moment that is given in seconds from the start of the working day.
    pub fn instant(&self, seconds: f64) -> Value {
        let millis = ((self.morning() + seconds) * 1000.0).round();
        if !self.features.dates {
            return json!(millis / 1000.0);
        }
        let moment = jiff::Timestamp::from_millisecond(millis as i64).unwrap();
        moment.display_with_offset(jiff::tz::offset(1)).to_string().into()
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// Null, or with these odds what `make` gives.
    fn maybe<T: Into<Value>>(&mut self, odds: f64, make: impl FnOnce(&mut Self) -> T) -> Value {
        if self.chance(odds) { make(self).into() } else { Value::Null }
    }

    fn point(&mut self) -> [f64; 2] {
        [self.between(-RADIUS, RADIUS), self.between(-RADIUS, RADIUS)]
    }

    pub fn place(&mut self) -> Value {
        let [x, y] = self.point();
        match self.features.map {
            Map::Plane => json!({"x": x, "y": y}),
            Map::Globe => json!({"lat": 52.0 + y / 100_000.0, "lon": 5.0 + x / 62_500.0}),
            Map::Matrix if self.spare_places == 0 => json!({"index": self.random.random_range(0..self.places.len())}),
            Map::Matrix => {
                self.spare_places -= 1;
                json!({"index": self.spare_places})
            }
        }
    }
}

/// Leaves out the fields that are null, as a client would.
pub fn pruned(mut value: Value) -> Value {
    match &mut value {
        Value::Object(fields) => {
            fields.retain(|_, field| !field.is_null());
            fields.values_mut().for_each(|field| *field = pruned(field.take()));
        }
        Value::Array(items) => items.iter_mut().for_each(|item| *item = pruned(item.take())),
        _ => {}
    }
    value
}
