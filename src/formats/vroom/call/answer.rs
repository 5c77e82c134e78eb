//! The solution with all that VROOM's own has, and only that.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::formats::export::{View, vroom_solution};
use crate::model::{Error, Id, Location, RoadProfile};
use crate::recovery::Day;
use crate::travel::RoadServers;

/// VROOM's lines have five decimals.
const STEPS_A_DEGREE: f64 = 1e5;

pub struct Solution {
    pub(super) day: Day,
    /// By vehicle: the roads that it takes.
    pub(super) road_profiles: HashMap<Id, Option<RoadProfile>>,
    /// Whether the input numbered its places.
    pub(super) has_indices: bool,
    pub(super) shows_distances: bool,
    pub(super) warnings: Vec<String>,
    pub(super) loading_time: Duration,
    pub(super) solving_time: Duration,
}

impl Solution {
    /// With `servers`, each route has its `geometry`.
    pub fn into_json(self, servers: Option<&RoadServers>) -> Result<String, Error> {
        let version = self.day.version();
        let mut solution = vroom_solution(&View::new(version, &self.day.facts(), None), self.day.network());
        let began = Instant::now();
        for (route, json) in version.routes.iter().zip(items(&mut solution["routes"])) {
            items(&mut json["steps"]).for_each(|step| self.adapt(step));
            self.adapt(json);
            if let Some(servers) = servers {
                json["geometry"] = polyline(&self.line(&route.vehicle, json, servers)?).into();
            }
        }
        items(&mut solution["unassigned"]).for_each(|task| self.adapt(task));
        self.adapt(&mut solution["summary"]);
        let [loading, solving, routing] =
            [self.loading_time, self.solving_time, began.elapsed()].map(|time| time.as_millis() as u64);
        solution["summary"]["computing_times"] = json!({"loading": loading, "solving": solving, "routing": routing});
        if !self.warnings.is_empty() {
            solution["warnings"] = json!(self.warnings);
        }
        Ok(solution.to_string())
    }

    /// VROOM still writes `job` and `amount` beside their newer names, and many clients read those.
    fn adapt(&self, part: &mut Value) {
        let Some(fields) = part.as_object_mut() else { return };
        let is_served_task = fields.contains_key("arrival") && fields["type"] != "break";
        if let Some(id) = fields.get("id").filter(|_| is_served_task).cloned() {
            fields.insert("job".into(), id);
        }
        if let Some(amount) = fields.get("delivery").cloned() {
            fields.insert("amount".into(), amount);
        }
        if !self.shows_distances {
            fields.remove("distance");
        }
        if !self.has_indices {
            fields.remove("location_index");
        }
    }

    /// A vehicle that has no roads of its own is drawn on those of a car, or else with straight lines.
    fn line(&self, vehicle: &Id, route: &Value, servers: &RoadServers) -> Result<Vec<[f64; 2]>, Error> {
        let steps = route["steps"].as_array().into_iter().flatten();
        let points = steps.filter_map(|step| Some([step["location"][0].as_f64()?, step["location"][1].as_f64()?]));
        let Some(roads) = servers.for_drawing(self.road_profiles[vehicle].clone()) else { return Ok(points.collect()) };
        let place = |[lon, lat]: [f64; 2]| Location { lat: Some(lat), lon: Some(lon), ..Location::default() };
        roads.geometry(&Vec::from_iter(points.map(place))).map_err(Error::RoadsUnavailable)
    }
}

fn items(list: &mut Value) -> impl Iterator<Item = &mut Value> {
    list.as_array_mut().into_iter().flatten()
}

/// Google's encoding: each latitude and longitude as its difference from the one before, five bits to a character.
fn polyline(points: &[[f64; 2]]) -> String {
    const BITS: u32 = 5;
    const MORE_FOLLOWS: u64 = 1 << BITS;
    let mut text = String::new();
    let mut previous = [0, 0];
    for &[lon, lat] in points {
        for (degrees, previous) in [lat, lon].into_iter().zip(&mut previous) {
            let steps = (degrees * STEPS_A_DEGREE).round() as i64;
            let difference = steps - std::mem::replace(previous, steps);
            // The lowest bit is the sign.
            let mut rest = (if difference < 0 { !(difference << 1) } else { difference << 1 }) as u64;
            while rest >= MORE_FOLLOWS {
                text.push(char::from(b'?' + (MORE_FOLLOWS + rest % MORE_FOLLOWS) as u8));
                rest >>= BITS;
            }
            text.push(char::from(b'?' + rest as u8));
        }
    }
    text
}
