//! Routes: a vehicle's `steps`, or those of a solution.

use std::collections::{HashMap, HashSet};

use serde::de::IgnoredAny;
use serde_json::json;

use super::name;
use crate::formats::draft::{Origin, Part};
use crate::formats::{File, text};
use crate::model::reading::{Fields, List, Node, shortened};
use crate::model::{Error, Limits, read_document};

#[derive(Default)]
pub struct Steps {
    /// The order that each step stands for, by the step's type and id.
    orders: HashMap<(&'static str, String), String>,
    /// Where the input first gives a step a time of its own.
    pub first_timed: Option<String>,
}

impl Steps {
    pub fn add(&mut self, node: Node, kind: &'static str, id: &str, order: &str) {
        if self.orders.insert((kind, id.into()), order.into()).is_some() && !id.is_empty() {
            node.faults().add(node.path, format_args!("repeats the {kind} id {id}: each needs its own"));
        }
    }

    /// The orders that the `steps` serve. `rest` reads each step's other fields.
    pub fn stops(&self, fields: &mut Fields, mut rest: impl FnMut(&mut Fields)) -> Vec<&str> {
        let mut collected = HashSet::new();
        let stops = fields.list("steps", |node| {
            node.object(|fields| {
                let stop = self.stop(fields);
                rest(fields);
                let (kind, order) = stop?;
                if kind == "pickup" {
                    collected.insert(order);
                }
                // A route here names only the order, and so could not show this mistake.
                fields
                    .ensure(kind != "delivery" || collected.contains(order), "is a delivery: put its pickup before it");
                Some(order)
            })
        });
        stops.into_iter().flatten().collect()
    }

    fn stop(&self, fields: &mut Fields) -> Option<(&'static str, &str)> {
        let kind = fields.tag(|node| node.word(&["start", "job", "pickup", "delivery", "break", "end"]))?;
        if matches!(kind, "start" | "break" | "end") {
            return fields.or_default("id", |_| None);
        }
        let order = |node: Node| {
            let order = self.orders.get(&(kind, name(node)));
            if order.is_none() {
                node.reject(format_args!("is not the id of any {kind}: name one that the input has"));
            }
            order.map(|order| (kind, order.as_str()))
        };
        // Older solutions have the id under `job` alone.
        let found = fields.optional("id", order).or_else(|| fields.optional("job", order));
        found.unwrap_or_else(|| fields.required("id", order))
    }
}

/// Whether an object with these keys is a solution, or the error that VROOM gives in place of one.
pub fn is_solution(has: impl Fn(&str) -> bool) -> bool {
    !has("vehicles") && (has("routes") || has("code") && has("error"))
}

pub fn holds_solution(file: &File) -> bool {
    let keys: HashMap<String, IgnoredAny> = serde_json::from_str(&text::lossy(file.bytes)).unwrap_or_default();
    is_solution(|key| keys.contains_key(key))
}

/// Only the order of the steps is read. The times and costs follow from it.
pub fn of_solution(file: &File, steps: &Steps, limits: &Limits) -> Result<Vec<Part>, Error> {
    let skip_the_rest = |fields: &mut Fields| fields.rest(|_, _| ());
    let route = |node: Node| {
        node.object(|fields| {
            let (vehicle, stops) = (fields.required("vehicle", name), steps.stops(fields, skip_the_rest));
            skip_the_rest(fields);
            let origin = Origin { pointer: node.path.to_string(), label: format!("{}: {}", file.name, node.path) };
            (!stops.is_empty()).then(|| origin.part(json!({"vehicle": vehicle, "stops": stops})))
        })
    };
    let list_under = |key: &str| if key == "routes" { List::AtMost(limits.vehicles) } else { List::Any };
    read_document(file.bytes, limits, &list_under, |node| {
        node.object(|fields| {
            fields.optional("error", |node| {
                let message = shortened(node.text().unwrap_or_default(), 200);
                node.reject(format_args!("says that VROOM found no solution: {message:?}"));
            });
            let routes = fields.list("routes", route);
            skip_the_rest(fields);
            routes.into_iter().flatten().collect()
        })
    })
}
