//! Jobs and shipments as orders.

use std::collections::HashMap;

use serde_json::{Map, Value, json};

use super::{Import, name, origin, value, values, window};
use crate::model::reading::{Fields, MAX_WINDOWS, Node};

/// The orders that a vehicle's step stands for, by its type and id.
pub type Steps = HashMap<(&'static str, String), Vec<String>>;

impl Import<'_> {
    pub(super) fn job(&mut self, node: Node) {
        node.object(|fields| {
            let id = fields.required("id", name);
            let visit = self.visit(fields, node);
            let [delivered, collected, amount] =
                ["delivery", "pickup", "amount"].map(|key| fields.optional(key, values));
            let delivered = if collected.is_none() { delivered.or(amount) } else { delivered };
            let [delivered, collected] = [delivered, collected].map(|goods| goods.filter(|goods| !is_nothing(goods)));
            let mut order = self.order(fields, &id, Map::new());
            let mut ids = vec![id.clone()];
            let mut second = None;
            match (delivered, collected) {
                (None, Some(collected)) => (order["pickup"], order["quantity"]) = (visit, json!(collected)),
                (delivered, None) => (order["delivery"], order["quantity"]) = (visit, json!(delivered)),
                (Some(delivered), Some(collected)) => {
                    let message = "A job with both `delivery` and `pickup` becomes two orders, ID and ID-pickup, \
                                   which may be served apart.";
                    self.warnings.add_at(node.path, message);
                    ids.push(format!("{id}-pickup"));
                    let pickup = second.insert(order.clone());
                    (pickup["id"], pickup["pickup"], pickup["quantity"]) =
                        (json!(ids[1]), visit.clone(), json!(collected));
                    pickup["pickup"]["service"] = json!(0);
                    (order["delivery"], order["quantity"]) = (visit, json!(delivered));
                }
            }
            self.name_step(node, "job", id, ids);
            self.draft.orders.extend([order].into_iter().chain(second).map(|order| origin(node).part(order)));
        });
    }

    pub(super) fn shipment(&mut self, node: Node) {
        node.object(|fields| {
            let mut notes = Map::new();
            let [pickup, delivery] = ["pickup", "delivery"].map(|side| {
                let step = fields.optional(side, |node| self.shipment_step(node, side, &mut notes));
                fields.ensure(step.is_some(), format_args!("needs a `{side}`"));
                step.unwrap_or_default()
            });
            let id = format!("shipment-{}", pickup.0);
            let quantity = fields.optional("amount", values).filter(|goods| !is_nothing(goods));
            let mut order = self.order(fields, &id, notes);
            (order["pickup"], order["delivery"], order["quantity"]) = (pickup.1, delivery.1, json!(quantity));
            self.name_step(node, "pickup", pickup.0, vec![id.clone()]);
            self.name_step(node, "delivery", delivery.0, vec![id]);
            self.draft.orders.push(origin(node).part(order));
        });
    }

    fn shipment_step(&mut self, node: Node, side: &str, notes: &mut Map<String, Value>) -> (String, Value) {
        node.object(|fields| {
            let id = fields.required("id", name);
            let visit = self.visit(fields, node);
            notes.insert(side.into(), self.notes(fields, Map::from_iter([("id".into(), json!(id))])));
            (id, visit)
        })
    }

    fn name_step(&mut self, node: Node, kind: &'static str, id: String, orders: Vec<String>) {
        if self.steps.insert((kind, id.clone()), orders).is_some() && !id.is_empty() {
            node.faults().add(node.path, format_args!("repeats the {kind} id {id}: each needs its own"));
        }
    }

    fn order(&mut self, fields: &mut Fields, id: &str, notes: Map<String, Value>) -> Value {
        let priority = fields.or_default("priority", |node| node.number(0.0..=100.0, ""));
        if priority > 0.0 {
            self.warnings
                .add("A `priority` p is read as 1 + p, so many orders of priority 0 can outweigh one above it.");
        }
        let skills = fields.list("skills", name);
        json!({"id": id, "priority": (priority > 0.0).then_some(1.0 + priority), "skills": skills,
               "metadata": self.notes(fields, notes)})
    }

    fn visit(&mut self, fields: &mut Fields, node: Node) -> Value {
        let location = self.location(fields, "location", "location_index");
        fields.ensure(location.is_some(), "needs a `location` or a `location_index`");
        let setup = fields.or_default("setup", value);
        if setup > 0.0 {
            self.warnings.add_at(node.path, "`setup` is added to `service`, even after a task at the same place.");
        }
        self.unhonoured(fields, "setup_per_type", ": `setup` holds for every vehicle");
        self.unhonoured(fields, "service_per_type", ": `service` holds for every vehicle");
        let windows = fields.or_default("time_windows", |node| node.list_up_to(MAX_WINDOWS, window));
        let windows: Vec<_> = windows.into_iter().map(|(start, end)| json!({"start": start, "end": end})).collect();
        json!({"location": location, "service": setup + fields.or_default("service", value), "windows": windows})
    }
}

fn is_nothing(goods: &[f64]) -> bool {
    goods.iter().all(|amount| *amount == 0.0)
}
