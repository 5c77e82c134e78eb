//! A version in the shape of VROOM's solution.

mod route;
mod violations;

use serde_json::{Map, Value, json};

use super::View;
use crate::formats::vroom::notes::{self, PlanNotes};
use crate::model::{Location, Metadata, Order, Side};
use crate::travel::Network;

/// The figures of a route that the summary adds up.
const TOTALS: [&str; 7] = ["cost", "setup", "service", "duration", "waiting_time", "priority", "distance"];

/// The day's `network` gives the distance to each step.
pub fn vroom(view: &View, network: &Network) -> Vec<u8> {
    format!("{}\n", vroom_solution(view, network)).into_bytes()
}

pub fn vroom_solution(view: &View, network: &Network) -> Value {
    let export = Export { view, notes: notes::found_in(entries(view.version.metadata.as_ref())), network };
    let routes: Vec<_> = view.routes().map(|route| export.route(route)).collect();
    let left_out = view.unassigned().filter_map(|(left, _)| view.orders.get(&left.order));
    let tasks = |order: &&Order| Vec::from_iter(order.visits().map(|(side, _)| export.task(order, side)));
    let unassigned: Vec<_> = left_out.flat_map(tasks).collect();

    let mut summary = json!({"routes": routes.len(), "unassigned": unassigned.len()});
    for key in TOTALS {
        summary[key] = routes.iter().filter_map(|route| route[key].as_i64()).fold(0, i64::saturating_add).into();
    }
    for key in ["delivery", "pickup"] {
        let each = routes.iter().filter_map(|route| route[key].as_array());
        let total = sum(each.map(|amounts| amounts.iter().filter_map(Value::as_f64)));
        if !total.is_empty() {
            summary[key] = total.into_iter().map(number).collect();
        }
    }
    summary["violations"] = violations::merged(&routes).into();
    json!({"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes})
}

struct Export<'a> {
    view: &'a View<'a>,
    notes: PlanNotes,
    network: &'a Network,
}

impl Export<'_> {
    /// What names one of an order's stops, whether it is served or not.
    fn task(&self, order: &Order, side: Side) -> Value {
        let metadata = task_metadata(order, side);
        let own_id = metadata.filter(|_| order.is_shipment()).and_then(|metadata| metadata.get("id")?.as_str());
        let kind = if order.is_shipment() { json!(side) } else { json!("job") };
        let mut task = json!({"type": kind, "id": id(own_id.unwrap_or(&order.id))});
        describe(&mut task, metadata.and_then(|metadata| metadata.get("description")));
        self.locate(&mut task, order.visit(side).map(|visit| visit.location));
        task
    }

    fn locate(&self, object: &mut Value, location: Option<Location>) {
        let Location { index, lat, lon, .. } = location.unwrap_or_default();
        if let Some(point) = lon.zip(lat) {
            object["location"] = json!(point);
        }
        if let Some(index) = index {
            object["location_index"] = json!(self.notes.copied_places.get(&index).unwrap_or(&index));
        }
    }
}

/// An imported shipment has metadata for each of its two stops.
fn task_metadata(order: &Order, side: Side) -> Option<&Map<String, Value>> {
    let metadata = entries(order.metadata.as_ref())?;
    let own = metadata.get(&super::word(side)).and_then(Value::as_object).filter(|_| order.is_shipment());
    own.or(Some(metadata))
}

fn entries(metadata: Option<&Metadata>) -> Option<&Map<String, Value>> {
    metadata.map(|metadata| &*metadata.0)
}

fn describe(object: &mut Value, description: Option<&Value>) {
    if let Some(description) = description {
        object["description"] = description.clone();
    }
}

/// VROOM's ids are numbers. Any other id stays text, so that it can still be looked up.
fn id(text: &str) -> Value {
    text.parse::<u64>().ok().filter(|number| number.to_string() == text).map_or_else(|| json!(text), Value::from)
}

/// An amount, to the six decimals that a plan keeps, and without a fraction where there is none.
fn number(amount: f64) -> Value {
    let is_whole = (amount - amount.round()).abs() < 5e-7;
    if is_whole { json!(whole(amount)) } else { json!((amount * 1e6).round() / 1e6) }
}

fn whole(value: f64) -> i64 {
    value.round() as i64
}

/// In each dimension.
fn sum(each: impl Iterator<Item = impl Iterator<Item = f64>>) -> Vec<f64> {
    let mut totals = Vec::new();
    for (dimension, amount) in each.flat_map(Iterator::enumerate) {
        totals.resize(totals.len().max(dimension + 1), 0.0);
        totals[dimension] += amount;
    }
    totals
}
