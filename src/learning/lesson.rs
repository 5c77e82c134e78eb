//! What one plan's observations have shown. It is stored, so it gains fields only with defaults.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::model::{Arrival, Id, Location, Vehicle};

/// So much of a driver's name tells drivers apart.
const LONGEST_NAME: usize = 200;

/// How long one day's legs and services took, by its taps and positions.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Lesson {
    /// Days since 1970, unless its plan counts seconds from a zero of its own.
    pub(crate) date: Option<i32>,
    pub(crate) routes: Vec<RouteLesson>,
    #[serde(default)]
    pub(crate) arrivals: Arrivals,
}

/// The orders that came in during one day, with their times counted from its midnight.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Arrivals {
    /// Its plan's. A firm's other depots have other customers.
    pub depots: Vec<Id>,
    pub orders: Vec<Arrival>,
}

impl Lesson {
    /// How many timings and new orders it has.
    pub(crate) fn size(&self) -> usize {
        self.routes.iter().map(|route| route.timings.len()).sum::<usize>() + self.arrivals.orders.len()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RouteLesson {
    pub driver: Id,
    pub timings: Vec<SeenTiming>,
}

/// A leg, a service or both. Lengths are in seconds, and those that were expected are as the plan stated them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SeenTiming {
    pub took: f32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub leg: Option<SeenLeg>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stop: Option<SeenStop>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SeenLeg {
    pub drive: f32,
    /// The hour of the day in which its middle was.
    pub hour: u8,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SeenStop {
    pub service: f32,
    pub order: Id,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub site: Option<Id>,
    pub location: Location,
}

/// What a customer is known by from day to day. An index into a matrix is not, since tomorrow's matrix may differ.
pub fn customer_key(site: Option<&Id>, location: &Location) -> Option<String> {
    let on_earth = || location.lat.zip(location.lon).map(|(lat, lon)| format!("{lat:.5},{lon:.5}"));
    let on_a_plane = || location.x.zip(location.y).map(|(x, y)| format!("{x};{y}"));
    site.map(|site| format!("#{site}")).or_else(on_earth).or_else(on_a_plane)
}

/// Its `metadata.driver`, or else its id.
pub fn driver_of(vehicle: &Vehicle) -> Id {
    let mut entries = vehicle.metadata.iter().flat_map(|metadata| metadata.entries());
    let name = match entries.find(|(key, _)| key.eq_ignore_ascii_case("driver")) {
        Some((_, Value::String(name))) => name.trim().chars().take(LONGEST_NAME).collect(),
        Some((_, Value::Number(number))) => number.to_string(),
        _ => String::new(),
    };
    if name.is_empty() { vehicle.id.clone() } else { Id::from(&*name) }
}
