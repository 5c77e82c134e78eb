//! A plan's depots, vehicles, orders and rules, after the events so far.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::forecasts::Paces;
use super::observations::Observation;
use super::promises::Customers;
use super::relations::is_same_relation;
use super::route::{Routes, find_visit};
use super::traffic::{Jam, Way};
use super::travel::{self, Leg};
use super::windows::Wishes;
use crate::support::json::{amount, instant, list, number, text, with};

pub const SIDES: [&str; 2] = ["pickup", "delivery"];

pub const STOP_FIELDS: [&str; 10] = [
    "location",
    "service",
    "setup",
    "setup_in_service",
    "by_vehicle_type",
    "windows",
    "not_before",
    "promised",
    "promise",
    "site",
];

/// What an `order_change` or a `vehicle_change` gives, with null for what it takes away.
pub fn changed_fields(event: &Value) -> impl Iterator<Item = (&str, &Value)> {
    let fields = event.as_object().into_iter().flatten().map(|(field, value)| (field.as_str(), value));
    let is_a_change = |(field, value): &(&str, &Value)| {
        !value.is_null() && !["type", "order", "vehicle", "stop", "metadata", "remove"].contains(field)
    };
    fields.filter(is_a_change).chain(list(&event["remove"]).iter().map(|field| (text(field), &Value::Null)))
}

#[derive(Clone)]
pub struct Facts {
    pub rules: Value,
    pub travel: Value,
    pub profiles: Value,
    pub relations: Value,
    pub has_forecast: bool,
    pub jams: Vec<Jam>,
    /// Empty if the plan names none.
    pub time_zone: String,
    /// When the plan began, if it did so mid-day.
    pub joined_at: Option<f64>,
    pub depots: BTreeMap<String, Value>,
    pub vehicles: BTreeMap<String, Value>,
    /// Cancelled ones too.
    pub orders: BTreeMap<String, Value>,
    pub cancelled: BTreeSet<String>,
    pub observations: Vec<Observation>,
    pub customers: Customers,
    pub paces: Paces,
}

impl Facts {
    pub fn new(plan: &Value) -> Self {
        let by_id =
            |name: &str| list(&plan[name]).iter().map(|item| (text(&item["id"]).into(), item.clone())).collect();
        Self {
            rules: plan["rules"].clone(),
            travel: plan["travel"].clone(),
            profiles: plan["profiles"].clone(),
            relations: plan["relations"].clone(),
            has_forecast: plan["forecast"].is_object(),
            jams: list(&plan["jams"]).iter().map(|jam| Jam::read(jam, f64::MIN)).collect(),
            time_zone: text(&plan["metadata"]["time_zone"]).into(),
            joined_at: instant(&plan["at"]),
            depots: by_id("depots"),
            vehicles: by_id("vehicles"),
            orders: by_id("orders"),
            cancelled: BTreeSet::new(),
            observations: Vec::new(),
            customers: Customers::of(plan),
            paces: Paces::new(),
        }
    }

    /// As it is with no traffic.
    pub fn leg(&self, vehicle: &str, from: &Value, to: &Value) -> Leg {
        let way = self.way(vehicle, from, to);
        let leg = travel::leg(way.travel, from, to);
        Leg { seconds: leg.seconds / way.speed_factor, ..leg }
    }

    pub fn way<'a>(&'a self, vehicle: &str, from: &'a Value, to: &'a Value) -> Way<'a> {
        let speed_factor = number(&self.vehicles[vehicle]["speed_factor"], 1.0) / self.pace(vehicle).travel;
        let vehicle = &self.vehicles[vehicle];
        let travel = vehicle["profile"].as_str().map_or(&self.travel, |name| &self.profiles[name]);
        Way { travel, jams: &self.jams, speed_factor, ends: [from, to] }
    }

    /// A stop's `service` or `setup`, for one vehicle.
    pub fn time_at(&self, visit: &Value, vehicle: &str, name: &str) -> f64 {
        let own = &visit["by_vehicle_type"][text(&self.vehicles[vehicle]["type"])];
        // A depot has an id, and loads at its own pace.
        let pace = if name == "service" && visit["id"].is_null() { self.pace(vehicle).service } else { 1.0 };
        pace * number(&own[name], number(&visit[name], 0.0))
    }

    pub fn wishes(&self, order: &str, side: &str) -> Wishes {
        Wishes::new(&self.rules, &self.orders[order], side)
    }

    pub fn live_orders(&self) -> impl Iterator<Item = (&String, &Value)> {
        self.orders.iter().filter(|(id, _)| !self.cancelled.contains(*id))
    }

    pub fn sides(&self, order: &str) -> Vec<&'static str> {
        SIDES.into_iter().filter(|side| self.orders[order][side].is_object()).collect()
    }

    /// The stops of an order that are left for this plan: not a pickup that was made before it began.
    pub fn sides_to_serve(&self, order: &str) -> Vec<&'static str> {
        let mut aboard = self.vehicles.values().flat_map(|vehicle| list(&vehicle["underway"]["aboard"]));
        if self.is_shipment(order) && aboard.any(|item| item == order || item["order"] == order) {
            vec!["delivery"]
        } else {
            self.sides(order)
        }
    }

    pub fn is_shipment(&self, order: &str) -> bool {
        self.sides(order).len() == 2
    }

    /// The only depot that takes what an order collects.
    pub fn tip(&self, order: &str) -> Option<&str> {
        self.orders.get(order).filter(|own| own["delivery"].is_null())?["depot"].as_str()
    }

    pub fn is_broken(&self, vehicle: &str) -> bool {
        self.vehicles[vehicle]["broken_down"] == true
    }

    pub fn needs_reports(&self) -> bool {
        self.rules["progress"] == "reported"
    }

    pub fn weight(&self, order: &str) -> f64 {
        let by_quantity = self.rules["satisfaction_weight"] == "quantity";
        if by_quantity { amount(&self.orders[order]["quantity"], 0).unwrap_or(0.0) } else { 1.0 }
    }

    pub fn priority(&self, order: &str) -> f64 {
        number(&self.orders[order]["priority"], 1.0)
    }

    /// The stop that an event is about.
    pub fn side<'a>(&self, event: &'a Value) -> &'a str {
        event["stop"].as_str().unwrap_or_else(|| self.sides(text(&event["order"])).pop().unwrap())
    }

    /// `routes` are those of the version that the event meets.
    pub fn apply(&mut self, event: &Value, routes: &Routes, at: f64) {
        match text(&event["type"]) {
            "new_order" | "new_customer" => {
                let id = text(&event["order"]["id"]);
                self.cancelled.remove(id);
                self.orders.insert(id.into(), event["order"].clone());
            }
            "new_vehicle" => {
                let mut vehicle = event["vehicle"].clone();
                if vehicle["underway"].is_object() {
                    let from_here = json!({"departed": at, "distance": 0, "profile_distance": 0, "driven": 0});
                    vehicle["underway"] = with(from_here, vehicle["underway"].take());
                }
                self.vehicles.insert(text(&vehicle["id"]).into(), vehicle);
            }
            "travel_update" => {
                let profiles = self.profiles.as_object_mut().into_iter().flatten();
                for (name, travel) in profiles.map(|(name, own)| (name.as_str(), own)).chain([("", &mut self.travel)]) {
                    travel::update(travel, event, name == text(&event["profile"]));
                }
            }
            "vehicle_breakdown" => self.vehicles.get_mut(text(&event["vehicle"])).unwrap()["broken_down"] = true.into(),
            "vehicle_repaired" => {
                let vehicle = self.vehicles.get_mut(text(&event["vehicle"])).unwrap();
                vehicle["broken_down"] = false.into();
                vehicle["repairs"] = [list(&vehicle["repairs"]), &[at.into()]].concat().into();
            }
            "vehicle_change" => {
                let vehicle = self.vehicles.get_mut(text(&event["vehicle"])).unwrap();
                for (field, value) in changed_fields(event) {
                    if field == "end" || field == "depot" {
                        vehicle["had_another_end"] = true.into();
                    }
                    vehicle[if field == "vehicle_type" { "type" } else { field }] = value.clone();
                }
            }
            "vehicle_delay" => {
                let id = text(&event["vehicle"]);
                self.vehicles.get_mut(id).unwrap()["was_delayed"] = true.into();
                if routes.get(id).is_none_or(|route| route.frozen_at(at, false) == 0) {
                    self.hold_up_at_depot(id, routes.get(id), at, number(&event["delay"], 0.0));
                }
            }
            "vehicle_position" | "break_taken" | "stop_arrived" | "seal" | "unseal" => {}
            "new_relation" => self.relations = [list(&self.relations), &[event["relation"].clone()]].concat().into(),
            "remove_relation" => {
                let others = list(&self.relations).iter().filter(|own| !is_same_relation(own, &event["relation"]));
                self.relations = others.cloned().collect();
            }
            "traffic_update" => self.jams.push(Jam::read(event, at)),
            _ => self.change_order(event, routes, at),
        }
    }

    /// A vehicle that has broken down has no order for another to follow.
    pub fn drop_anchors_on_wrecks(&mut self, concerned: &BTreeSet<String>) {
        for (_, order) in self.orders.iter_mut().filter(|(id, _)| concerned.contains(*id)) {
            if self.vehicles.get(text(&order["lock"]["vehicle"])).is_some_and(|own| own["broken_down"] == true) {
                order["lock"]["after"] = Value::Null;
            }
        }
    }

    fn change_order(&mut self, event: &Value, routes: &Routes, at: f64) {
        let (id, side) = (text(&event["order"]), self.side(event));
        let last_side = self.sides(id).pop().unwrap();
        let is_last_word = self.is_last_word(event);
        let order = self.orders.get_mut(id).unwrap();
        let is_nothing = |quantity| (0..8).all(|dimension| amount(quantity, dimension).unwrap_or(0.0) == 0.0);
        match text(&event["type"]) {
            "cancellation" => _ = self.cancelled.insert(id.into()),
            "demand_change" if is_nothing(&event["quantity"]) => _ = self.cancelled.insert(id.into()),
            "demand_change" => order["quantity"] = event["quantity"].clone(),
            "time_window_change" => {
                (order[side]["windows"], order["failed"]) = (event["windows"].clone(), false.into())
            }
            "address_change" => (order[side]["location"], order["failed"]) = (event["location"].clone(), false.into()),
            "order_change" => {
                order[side]["changed_at"] = at.into();
                let is_moved = changed_fields(event).any(|(field, _)| matches!(field, "location" | "windows"));
                if is_moved || event["lock"].is_object() {
                    order["failed"] = false.into();
                }
                for (field, value) in changed_fields(event) {
                    let owner = if STOP_FIELDS.contains(&field) { &mut order[side] } else { &mut *order };
                    owner[field] = value.clone();
                }
            }
            "stop_completed" => {
                order["failed"] = (order["failed"] == true && !is_last_word).into();
                if side == last_side {
                    self.cancelled.remove(id);
                }
            }
            "stop_failed" if !is_last_word => {}
            "stop_failed" => {
                order["failed"] = event["retry_after"].is_null().into();
                order[side]["not_before"] = event["retry_after"].clone();
            }
            "assign" => {
                order["lock"] = json!({"vehicle": event["vehicle"], "after": event["after"]});
                order["failed"] = false.into();
                order["was_assigned"] = true.into();
            }
            "lock" => {
                let held = order["lock"]["vehicle"].as_str();
                let vehicle = held.or(find_visit(routes, id, last_side).map(|(vehicle, _)| vehicle));
                let lock = json!({"vehicle": vehicle, "keep": event["keep"]});
                // A vehicle has one next stop: the last to be named.
                let others = self.orders.values_mut().filter(|other| lock["keep"] == "next" && other["lock"] == lock);
                others.for_each(|other| other["lock"]["keep"] = Value::Null);
                self.orders.get_mut(id).unwrap()["lock"] = lock;
            }
            "unlock" if matches!(text(&event["keep"]), "" | "vehicle") => {
                order["lock"] = Value::Null;
                order["was_assigned"] = Value::Null;
            }
            "unlock" if order["lock"]["keep"] == event["keep"] => order["lock"]["keep"] = Value::Null,
            "unlock" => {}
            "customer_told" if event["start"].is_null() => {}
            "customer_told" => self.customers.note_time(id, side),
            unknown => panic!("the checker does not know the event {unknown}"),
        }
        // It cannot follow an order that another vehicle has, or none.
        let lock = &mut self.orders.get_mut(id).unwrap()["lock"];
        let mut visits = routes.get(text(&lock["vehicle"])).into_iter().flat_map(|route| route.visits());
        if lock["after"].is_string() && !visits.any(|stop| lock["after"] == stop.order) {
            lock["after"] = Value::Null;
        }
    }
}
