//! Writes a plan with split orders as one in which each part is an order of its own, which the checker can judge.

use serde_json::{Value, json};

use crate::support::json::{amount, find, list, number, text, with};

/// The most dimensions that a quantity has.
const DIMENSIONS: usize = 8;

struct Part {
    id: String,
    quantity: Vec<f64>,
    /// The vehicle that has the goods, or is to collect them, until a stop names their delivery.
    held_by: Option<String>,
    ride_began: Value,
}

/// The parts of one order, in the order in which the plan names them.
struct Parts {
    order: Value,
    parts: Vec<Part>,
}

pub fn with_parts_as_orders(plan: &Value) -> Value {
    let mut plan = plan.clone();
    let mut split: Vec<Parts> =
        list(&plan["orders"]).iter().map(|order| Parts { order: order.clone(), parts: Vec::new() }).collect();
    name_parts_aboard(&mut plan, &mut split);
    name_parts_on_routes(&mut plan, &mut split);
    split.iter_mut().for_each(Parts::add_what_is_left);
    plan["relations"] = list(&plan["relations"]).iter().flat_map(|relation| among_parts(relation, &split)).collect();
    plan["orders"] = split.iter().flat_map(|own| own.as_orders(&split)).collect();
    plan
}

fn items<'a>(value: &'a mut Value, pointer: &str) -> impl Iterator<Item = &'a mut Value> + use<'a> {
    value.pointer_mut(pointer).and_then(Value::as_array_mut).into_iter().flatten()
}

/// An order that a route names as a whole is not split, though only some of its goods may be aboard.
fn name_parts_aboard(plan: &mut Value, split: &mut [Parts]) {
    let stops: Vec<Value> = list(&plan["routes"]).iter().flat_map(|route| list(&route["stops"])).cloned().collect();
    for vehicle in items(plan, "/vehicles") {
        let id = text(&vehicle["id"]).to_owned();
        for goods in items(vehicle, "/underway/aboard").filter(|goods| !stops.contains(&goods["order"])) {
            let is_named = |own: &&mut Parts| own.order["splittable"] == true && own.order["id"] == goods["order"];
            let Some(own) = split.iter_mut().find(is_named) else { continue };
            let began = if goods["ride_began"].is_null() { &own.order } else { &*goods }["ride_began"].clone();
            *goods = own.add(amounts(&goods["quantity"]), Some(&id), began).into();
        }
    }
}

fn name_parts_on_routes(plan: &mut Value, split: &mut [Parts]) {
    let vehicles = plan["vehicles"].clone();
    for route in items(plan, "/routes") {
        let mut sources = vec![text(&route["vehicle"]).to_owned()];
        let is_stack = find(&vehicles, "id", &sources[0])["unloading"] == "last_in_first_out";
        for stop in items(route, "/stops") {
            sources.extend(stop["vehicle"].as_str().map(String::from));
            if let Some(own) = split.iter_mut().find(|own| own.order["id"] == stop["order"]) {
                *stop = own.name_at(stop, &sources, is_stack).into();
            }
        }
    }
}

fn amounts(quantity: &Value) -> Vec<f64> {
    (0..DIMENSIONS).map_while(|dimension| amount(quantity, dimension)).collect()
}

fn ids_of<'a>(split: &'a [Parts], order: &Value) -> Vec<&'a str> {
    let Some(own) = split.iter().find(|own| own.order["id"] == *order) else { return Vec::new() };
    if own.parts.is_empty() { vec![text(&own.order["id"])] } else { own.parts.iter().map(|part| &*part.id).collect() }
}

/// A relation binds each part of one order to each part of another. Only `different_vehicles` leaves the parts of one
/// order free of each other.
fn among_parts(relation: &Value, split: &[Parts]) -> Vec<Value> {
    let members: Vec<Vec<&str>> = list(&relation["orders"]).iter().map(|order| ids_of(split, order)).collect();
    let over = |orders: &[&str]| with(relation.clone(), json!({"orders": orders}));
    if relation["type"] == "same_vehicle" || members.iter().all(|parts| parts.len() == 1) {
        return vec![over(&members.concat())];
    }
    let mut relations = Vec::new();
    for (rank, parts) in members.iter().enumerate() {
        for part in parts {
            relations.extend(members[..rank].iter().flatten().map(|sooner| over(&[sooner, part])));
            relations.extend((!list(&relation["served_by"]).is_empty()).then(|| over(&[part])));
        }
    }
    relations
}

impl Parts {
    fn add(&mut self, quantity: Vec<f64>, held_by: Option<&str>, ride_began: Value) -> String {
        let id = format!("{}.{}", text(&self.order["id"]), self.parts.len() + 1);
        self.parts.push(Part { id: id.clone(), quantity, held_by: held_by.map(String::from), ride_began });
        id
    }

    /// A stop delivers a part of its size from one of the `sources`: its own vehicle, and then the wrecks that this has
    /// called at. Any other stop begins a new part.
    fn name_at(&mut self, stop: &Value, sources: &[String], is_stack: bool) -> String {
        let quantity = amounts(&stop["quantity"]);
        for source in sources.iter().filter(|_| stop["stop"] != "pickup") {
            let is_at_hand = |part: &&mut Part| part.quantity == quantity && part.held_by.as_ref() == Some(source);
            let mut at_hand = self.parts.iter_mut().filter(is_at_hand);
            if let Some(part) = if is_stack { at_hand.next_back() } else { at_hand.next() } {
                part.held_by = None;
                return part.id.clone();
            }
        }
        let is_shipment = self.order["pickup"].is_object() && self.order["delivery"].is_object();
        self.add(quantity, is_shipment.then_some(&sources[0]), Value::Null)
    }

    fn add_what_is_left(&mut self) {
        let named = |dimension: usize| self.parts.iter().filter_map(|part| part.quantity.get(dimension)).sum::<f64>();
        let whole = amounts(&self.order["quantity"]).into_iter().enumerate();
        // Amounts have six decimals.
        let left: Vec<f64> = whole.map(|(dimension, all)| ((all - named(dimension)) * 1e6).round() / 1e6).collect();
        if !self.parts.is_empty() && left.iter().any(|&amount| amount != 0.0) {
            self.add(left, None, Value::Null);
        }
    }

    /// Each counts for the mean of its shares of the order's amounts.
    fn as_orders(&self, split: &[Parts]) -> Vec<Value> {
        let mut order = with(self.order.clone(), json!({"splittable": false}));
        if let Some(leader) = ids_of(split, &order["lock"]["after"]).pop() {
            order["lock"]["after"] = leader.into();
        }
        if self.parts.is_empty() {
            return vec![order];
        }
        let whole = amounts(&order["quantity"]);
        let as_order = |part: &Part| {
            let pairs = part.quantity.iter().zip(&whole).filter(|(_, all)| **all > 0.0);
            let share = pairs.clone().map(|(own, all)| own / all).sum::<f64>() / pairs.count() as f64;
            let own = json!({
                "id": part.id,
                "quantity": part.quantity,
                "priority": number(&order["priority"], 1.0) * share,
                "cancel_cost": number(&order["cancel_cost"], 0.0) * share,
                "ride_began": part.ride_began,
            });
            with(order.clone(), own)
        };
        self.parts.iter().map(as_order).collect()
    }
}
