//! Violations, by VROOM's names for their causes.

use serde_json::{Value, json};

use super::whole;
use crate::formats::export::word;
use crate::model::{Code, Route, Stop, StopKind, Vehicle, Version, Violation};

/// Adds each of a route's violations to its step, and returns those that belong to no one step.
pub fn place(version: &Version, route: &Route, vehicle: &Vehicle, steps: &mut [(&Stop, Value)]) -> Vec<Value> {
    let mut own = Vec::new();
    for violation in version.violations.iter().filter(|violation| violation.vehicle == route.vehicle) {
        let late_break = late_break(route, vehicle, violation);
        let entry = match violation.code {
            Code::Overdue | Code::Overrun => delay(violation),
            Code::Break if late_break.is_some() => delay(violation),
            Code::Break => json!({"cause": "max_load"}),
            Code::Capacity => json!({"cause": "load"}),
            Code::Skill => json!({"cause": "skills"}),
            Code::MaxStops => json!({"cause": "max_tasks"}),
            Code::MaxDriving => json!({"cause": "max_travel_time"}),
            code => json!({"cause": word(code)}),
        };
        let is_its_step = |(stop, step): &&mut (&Stop, Value)| match violation.code {
            Code::Overrun => stop.kind == StopKind::End,
            Code::Break => late_break.is_some_and(|late| std::ptr::eq(late, *stop)),
            // Either stop of a shipment may be the late one, or both.
            Code::Overdue => {
                let mut known = step["violations"].as_array().into_iter().flatten();
                stop.order == violation.order
                    && stop.satisfaction < Some(1.0)
                    && known.all(|own| own["cause"] != "delay")
            }
            _ => stop.order.is_some() && stop.order == violation.order,
        };
        let list = steps.iter_mut().find(is_its_step).and_then(|(_, step)| step["violations"].as_array_mut());
        list.unwrap_or(&mut own).push(entry);
    }
    own
}

fn delay(violation: &Violation) -> Value {
    json!({"cause": "delay", "duration": whole(violation.amount)})
}

/// The break that is late by the violation's amount. With none, the violation is of a `max_load`.
fn late_break<'a>(route: &'a Route, vehicle: &Vehicle, violation: &Violation) -> Option<&'a Stop> {
    let is_that_late = |stop: &&Stop| {
        let mut ranges = vehicle.breaks.iter().flat_map(|rest| rest.ranges());
        ranges.any(|range| (stop.start.millis - range.latest.millis).seconds() == violation.amount)
    };
    route.stops.iter().filter(|stop| stop.kind == StopKind::Break).find(is_that_late)
}

/// The violations of several steps or routes, with each cause once and its durations added up.
pub fn merged<'a>(parts: impl IntoIterator<Item = &'a Value>) -> Vec<Value> {
    let mut merged: Vec<Value> = Vec::new();
    for entry in parts.into_iter().filter_map(|part| part["violations"].as_array()).flatten() {
        match merged.iter_mut().find(|known| known["cause"] == entry["cause"]) {
            None => merged.push(entry.clone()),
            Some(known) => {
                if let Some((so_far, more)) = known["duration"].as_i64().zip(entry["duration"].as_i64()) {
                    known["duration"] = json!(so_far + more);
                }
            }
        }
    }
    merged
}
