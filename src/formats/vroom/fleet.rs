//! Vehicles, with a depot for each place that one starts or ends at.

use std::collections::HashMap;

use serde_json::{Map, Value, json};

use super::travel::Engine;
use super::{Import, name, origin, value, values, window};
use crate::model::reading::{Fields, MAX_BREAKS, Node};

/// Depots' ids, by their locations.
type Depots = HashMap<Value, String>;

impl Import<'_> {
    pub(super) fn fleet(&mut self, fields: &mut Fields) -> Vec<Engine> {
        let mut depots = Depots::new();
        let engines = fields.list("vehicles", |node| node.object(|fields| self.vehicle(fields, node, &mut depots)));
        fields.ensure(!engines.is_empty(), "has no `vehicles`: give at least one");
        engines
    }

    fn vehicle(&mut self, fields: &mut Fields, node: Node, depots: &mut Depots) -> Engine {
        let id = fields.required("id", name);
        let (depot, end) = self.ends(fields, node, depots);
        let (start, finish) = fields.optional("time_window", window).unzip();
        // The largest number stands for no limit.
        let capacity =
            fields.optional("capacity", values).map(|each| Vec::from_iter(each.iter().map(|most| most.min(1e9))));
        self.unhonoured(fields, "max_tasks", "");
        self.unhonoured(fields, "max_travel_time", "");
        self.unhonoured(fields, "type", "");
        let breaks = fields.or_default("breaks", |node| node.list_up_to(MAX_BREAKS, |node| self.rest(node)));
        let costs = fields.optional("costs", |node| node.object(|fields| self.costs(fields, node)));
        let stops = fields.list("steps", |node| node.object(|fields| self.step(fields))).concat();
        if !stops.is_empty() {
            self.draft.routes.push(origin(node).part(json!({"vehicle": id, "stops": stops})));
        }
        let engine = Engine {
            profile: fields.or_default("profile", |node| node.text().map(String::from)).unwrap_or("car".into()),
            speed_factor: fields.optional("speed_factor", |node| node.number(0.01..=5.0, "")).unwrap_or(1.0),
        };
        let profile = &engine.profile;
        fields.ensure(self.matrices.serves(profile), format_args!("has the profile {profile:?}, which has no matrix"));
        let (skills, max_distance) = (fields.list("skills", name), fields.optional("max_distance", value));
        let vehicle = json!({
            "id": id, "depot": depot, "end": end, "capacity": capacity, "skills": skills, "max_distance": max_distance,
            "shift": {"start": start.unwrap_or(0.0), "end": finish}, "breaks": Vec::from_iter(breaks.into_iter().flatten()),
            "costs": costs.unwrap_or_else(|| json!({"per_km": 0, "per_driving_hour": 3600})),
            "metadata": self.notes(fields, Map::new()),
        });
        self.draft.vehicles.push(origin(node).part(vehicle));
        engine
    }

    /// The vehicle's `depot` and `end`.
    fn ends(&mut self, fields: &mut Fields, node: Node, depots: &mut Depots) -> (String, Value) {
        let start = self.location(fields, "start", "start_index");
        let end = self.location(fields, "end", "end_index");
        fields.ensure(start.is_some() || end.is_some(), "needs a `start` or an `end`");
        let start = start.or_else(|| self.matrices.anywhere()).or_else(|| {
            self.warnings.add_at(node.path, "Without a matrix, a vehicle with no `start` starts from its `end`.");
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
        let start = depot(start.unwrap_or_default());
        let end = match end.map(depot) {
            None => json!({"type": "open"}),
            Some(end) if end == start => Value::Null,
            Some(end) => json!({"type": "depot", "depot": end}),
        };
        (start, end)
    }

    fn costs(&mut self, fields: &mut Fields, node: Node) -> Value {
        let driving = fields.optional("per_hour", value).unwrap_or(3600.0);
        let tasks = fields.or_default("per_task_hour", value);
        // Here an hour's wage covers all of a route, and driving may cost more on top.
        let per_hour = if tasks <= driving { tasks } else { 0.0 };
        if tasks > driving {
            self.warnings.add_at(node.path, "A `per_task_hour` above `per_hour` is not honoured.");
        } else if tasks > 0.0 {
            self.warnings.add_at(node.path, "`per_task_hour` is charged for waiting and breaks too.");
        }
        let (fixed, per_km) = (fields.or_default("fixed", value), fields.or_default("per_km", value));
        self.ignore_the_rest(fields);
        json!({"fixed": fixed, "per_km": per_km, "per_hour": per_hour, "per_driving_hour": driving - per_hour})
    }

    fn rest(&mut self, node: Node) -> Option<Value> {
        node.object(|fields| {
            fields.optional("id", name);
            self.unhonoured(fields, "max_load", "");
            let (windows, duration) = (fields.list("time_windows", window), fields.or_default("service", value));
            self.ignore_the_rest(fields);
            let Some((earliest, latest)) = windows.first() else {
                self.warnings.add_at(node.path, "A break with no `time_windows` is left out: give it one.");
                return None;
            };
            self.warnings.add_at(node.path, "A break is taken only on a route that spans its whole window.");
            if windows.len() > 1 {
                self.warnings.add_at(node.path, "Only the first of a break's `time_windows` is used.");
            }
            Some(json!({"earliest": earliest, "latest": latest, "duration": duration}))
        })
    }

    /// The ids of the orders that a step serves.
    fn step(&mut self, fields: &mut Fields) -> Vec<String> {
        let kind = fields.tag(|node| node.word(&["start", "job", "pickup", "delivery", "break", "end"]));
        let orders = match kind {
            Some(kind @ ("job" | "pickup" | "delivery")) => fields.required("id", |node| {
                let orders = self.steps.get(&(kind, name(node))).cloned();
                if orders.is_none() {
                    node.reject(format_args!("is not the id of any {kind}: name one that the input has"));
                }
                orders.unwrap_or_default()
            }),
            _ => fields.or_default("id", |_| Vec::new()),
        };
        for name in ["service_at", "service_after", "service_before"] {
            self.unhonoured(fields, name, ": the steps keep their order, and are timed afresh");
        }
        self.ignore_the_rest(fields);
        orders
    }

    fn ignore_the_rest(&mut self, fields: &mut Fields) {
        fields.optional("description", |_| ());
        fields.rest(|_, node| self.warnings.add_at(node.path, "This field has no effect here, and is left out."));
    }
}
