//! Vehicles, with a depot for each place that one starts or ends at.

use std::collections::HashMap;

use serde_json::{Map, Value, json};

use super::notes::{self, BreakNotes, VehicleNotes};
use super::{Import, MAX_VALUE, name, origin, value, values, window, windows};
use crate::formats::draft::Part;
use crate::model::Id;
use crate::model::reading::{Fields, MAX_BREAKS, Node, free_value};

const HOUR: f64 = 3600.0;
/// VROOM's default, by which a second of travel costs 1.
pub const DEFAULT_PER_HOUR: f64 = HOUR;
/// The most seconds that a limit may be. Anything longer stands for no limit.
const LONGEST_LIMIT: f64 = 1e9;

/// Depots' ids, by their locations.
type Depots = HashMap<Value, String>;

/// A vehicle, with what the rest of the import needs to know of it.
pub struct Vehicle {
    pub part: Part,
    pub profile: String,
    pub kind: Option<Id>,
    pub start: Value,
    pub speed_factor: f64,
    /// Its own and its breaks'.
    pub windows: Vec<(f64, f64)>,
    /// The seconds that its breaks take.
    pub resting: f64,
}

struct Break {
    windows: Vec<(f64, f64)>,
    duration: f64,
    max_load: Option<Vec<f64>>,
    notes: BreakNotes,
}

impl Import<'_> {
    pub(super) fn fleet(&mut self, fields: &mut Fields) -> Vec<Vehicle> {
        let mut depots = Depots::new();
        let vehicles = fields.list("vehicles", |node| node.object(|fields| self.vehicle(fields, node, &mut depots)));
        fields.ensure(!vehicles.is_empty(), "has no `vehicles`: give at least one");
        vehicles
    }

    fn vehicle(&mut self, fields: &mut Fields, node: Node, depots: &mut Depots) -> Vehicle {
        let id = fields.required("id", name);
        let profile = fields.or_default("profile", |node| node.text().map(String::from)).unwrap_or("car".into());
        let profile = self.matrices.profile_for(&profile).to_owned();
        let kind = fields.or_default("type", |node| node.text().filter(|text| !text.is_empty()).map(Id::from));
        let (start, depot, end) = self.ends(fields, node, depots, &id, &profile);
        let hours = fields.optional("time_window", window);
        let (opens, closes) = hours.unzip();
        let mut breaks = fields.or_default("breaks", |node| node.list_up_to(MAX_BREAKS, |node| self.rest(node)));
        // VROOM takes them in the order of their first windows.
        breaks.sort_by(|a, b| a.windows[0].partial_cmp(&b.windows[0]).expect("times are finite"));
        let resting = breaks.iter().map(|rest| rest.duration).sum();
        let costs = fields.optional("costs", |node| node.object(|fields| self.costs(fields, resting)));
        let speed_factor = fields.optional("speed_factor", |node| node.number(0.01..=5.0, "")).unwrap_or(1.0);
        // VROOM keeps the inverse of the factor to two decimals.
        let speed_factor = 100.0 / (100.0 / speed_factor).round();
        self.given_route(fields, node, &id);
        let mut vehicle = json!({
            "id": id, "depot": depot, "end": end, "type": kind, "shift": {"start": opens.unwrap_or(0.0), "end": closes},
            "capacity": fields.optional("capacity", values), "skills": fields.list("skills", name),
            "speed_factor": (speed_factor != 1.0).then_some(speed_factor),
            "max_stops": fields.optional("max_tasks", |node| node.whole(0..=u64::MAX).min(u32::MAX.into())),
            "max_driving": fields.optional("max_travel_time", value).filter(|most| *most <= LONGEST_LIMIT),
            "max_distance": fields.optional("max_distance", value),
            "breaks": Vec::from_iter(breaks.iter().map(Break::as_required)),
            "costs": costs.unwrap_or_else(|| json!({"per_km": 0, "per_driving_hour": DEFAULT_PER_HOUR})),
        });
        let windows = breaks.iter().flat_map(|rest| &rest.windows).copied().chain(hours).collect();
        let own = VehicleNotes { breaks: breaks.into_iter().map(|rest| rest.notes).collect() };
        vehicle["metadata"] = notes::attached(self.notes(fields, Map::new()), &own);
        Vehicle { part: origin(node).part(vehicle), profile, kind, start, speed_factor, windows, resting }
    }

    /// The vehicle's start, its `depot` and its `end`.
    fn ends(
        &mut self,
        fields: &mut Fields,
        node: Node,
        depots: &mut Depots,
        id: &str,
        profile: &str,
    ) -> (Value, String, Value) {
        let start = self.location(fields, "start", "start_index");
        let end = self.location(fields, "end", "end_index");
        fields.ensure(start.is_some() || end.is_some(), "needs a `start` or an `end`");
        let has_matrix = self.matrices.has(profile);
        let has_coordinates = start.iter().chain(&end).all(|place| !place["lat"].is_null());
        fields.ensure(has_matrix || has_coordinates, format_args!("has the profile {profile:?}, which has no matrix"));
        let start = start.or_else(|| has_matrix.then(|| self.matrices.anywhere())).or_else(|| {
            self.startless.push((id.into(), node.path.to_string()));
            end.clone()
        });
        let mut depot = |location: Value| {
            let id = format!("depot-{}", depots.len() + 1);
            let add = |location: &Value| {
                self.draft.depots.push(origin(node).part(json!({"id": id, "location": location})));
                id
            };
            depots.entry(location).or_insert_with_key(add).clone()
        };
        let location = start.unwrap_or_default();
        let start = depot(location.clone());
        let end = match end.map(depot) {
            None => json!({"type": "open"}),
            Some(end) if end == start => Value::Null,
            Some(end) => json!({"type": "depot", "depot": end}),
        };
        (location, start, end)
    }

    fn costs(&mut self, fields: &mut Fields, resting: f64) -> Value {
        let per_hour = fields.optional("per_hour", value).unwrap_or(DEFAULT_PER_HOUR);
        let [fixed, per_km, per_task_hour] =
            ["fixed", "per_km", "per_task_hour"].map(|key| fields.or_default(key, value));
        self.ignore_the_rest(fields);
        // VROOM's cost counts breaks as tasks, and every route has them all.
        let fixed = fixed + per_task_hour * resting / HOUR;
        json!({"fixed": fixed, "per_km": per_km, "per_driving_hour": per_hour, "per_service_hour": per_task_hour})
    }

    fn rest(&mut self, node: Node) -> Break {
        node.object(|fields| {
            let notes =
                BreakNotes { id: fields.optional("id", name), description: fields.optional("description", free_value) };
            let windows = fields.optional("time_windows", windows).filter(|windows| !windows.is_empty());
            let (duration, max_load) = (fields.or_default("service", value), fields.optional("max_load", values));
            self.ignore_the_rest(fields);
            Break { windows: windows.unwrap_or(vec![(0.0, MAX_VALUE)]), duration, max_load, notes }
        })
    }

    fn given_route(&mut self, fields: &mut Fields, node: Node, vehicle: &str) {
        let mut first_timed = None;
        let stops = self.steps.stops(fields, |fields| {
            fields.rest(|key, node| match key {
                "description" | "job" => {}
                "service_at" | "service_after" | "service_before" => {
                    let message = "A step's `service_*` is not used, as when VROOM solves: the steps are timed afresh.";
                    self.warnings.add_at(node.path, message);
                    first_timed.get_or_insert_with(|| node.path.to_string());
                }
                _ => self.warnings.add_at(node.path, "This field has no effect here, and is left out."),
            });
        });
        if !stops.is_empty() {
            self.draft.routes.push(origin(node).part(json!({"vehicle": vehicle, "stops": stops})));
        }
        self.steps.first_timed = self.steps.first_timed.take().or(first_timed);
    }
}

impl Break {
    fn as_required(&self) -> Value {
        let ranges: Vec<_> =
            self.windows.iter().map(|(start, end)| json!({"earliest": start, "latest": end})).collect();
        json!({"earliest": self.windows[0].0, "latest": self.windows[0].1, "alternatives": ranges[1..],
               "duration": self.duration, "required": true, "max_load": self.max_load})
    }
}
