//! The way from one place to another.

use serde_json::Value;

use crate::support::json::{list, number};

const EARTH_RADIUS: f64 = 6_371_008.8;

/// Both are infinite where there is no road.
#[derive(Clone, Copy, Debug, Default)]
pub struct Leg {
    pub metres: f64,
    pub seconds: f64,
}

pub fn leg(travel: &Value, a: &Value, b: &Value) -> Leg {
    if travel["type"] == "matrix" {
        let (from, to) = (index(a), index(b));
        let cell = |name: &str| number(&travel[name][from][to], f64::INFINITY);
        return Leg { metres: cell("distances"), seconds: cell("durations") };
    }
    let metres = straight_line(a, b) * number(&travel["detour"], if a["x"].is_null() { 1.3 } else { 1.0 });
    Leg { metres, seconds: metres * 3.6 / number(&travel["speed_kmh"], 40.0) }
}

pub fn straight_line(a: &Value, b: &Value) -> f64 {
    let gap = |key: &str| number(&b[key], 0.0) - number(&a[key], 0.0);
    if a["lat"].is_null() {
        return gap("x").hypot(gap("y"));
    }
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let cosine = |place: &Value| number(&place["lat"], 0.0).to_radians().cos();
    2.0 * EARTH_RADIUS * (haversine(gap("lat")) + cosine(a) * cosine(b) * haversine(gap("lon"))).sqrt().asin()
}

/// The straight line through the Earth under a way of so many metres over it.
pub fn chord(metres: f64) -> f64 {
    2.0 * EARTH_RADIUS * (metres / EARTH_RADIUS / 2.0).sin()
}

/// Applies a `travel_update`, to every period alike. A matrix that it is not meant for only gains a new place, with no
/// road.
pub fn update(travel: &mut Value, event: &Value, is_meant: bool) {
    let place = index(event);
    let update = |matrix: &mut Value, name: &str| {
        let rows = matrix[name].as_array_mut().unwrap();
        if place == rows.len() {
            rows.iter_mut().for_each(|row| row.as_array_mut().unwrap().push(Value::Null));
            rows.push((0..=place).map(|other| (other == place).then_some(0)).collect());
        }
        if !is_meant {
            return;
        }
        for (other, cell) in list(&event["to"][name]).iter().enumerate() {
            rows[other][place] = cell.clone();
        }
        for (other, cell) in list(&event["from"][name]).iter().enumerate() {
            rows[place][other] = cell.clone();
        }
    };
    update(travel, "durations");
    update(travel, "distances");
    let periods = travel.get_mut("periods").and_then(Value::as_array_mut);
    periods.into_iter().flatten().for_each(|period| update(period, "durations"));
}

pub fn index(place: &Value) -> usize {
    place["index"].as_u64().expect("a matrix index") as usize
}
