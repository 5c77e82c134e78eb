//! Jobs and shipments as orders.

use std::collections::BTreeMap;

use serde_json::{Map, Value, json};

use super::fleet::Vehicle;
use super::notes::{self, TaskNotes};
use super::setup::Setups;
use super::{Import, name, origin, value, values, windows};
use crate::formats::draft::{Origin, Part};
use crate::model::Id;
use crate::model::reading::{Fields, Node};

/// The most that an order's `priority` may be.
const MAX_PRIORITY: f64 = 1e6;

pub struct Order {
    /// All but its stops, its priority and its metadata.
    part: Part,
    pickup: Option<Task>,
    delivery: Option<Task>,
    priority: f64,
    /// A shipment's own. A job's is its task's.
    metadata: Map<String, Value>,
}

pub struct Task {
    pub origin: Origin,
    pub location: Value,
    pub setup: Timed,
    pub service: Timed,
    pub windows: Vec<(f64, f64)>,
    metadata: Map<String, Value>,
}

/// Seconds that may depend on the vehicle's type.
pub struct Timed {
    pub usual: f64,
    pub by_type: BTreeMap<Id, f64>,
}

impl Timed {
    fn read(fields: &mut Fields, usual: &'static str, by_type: &'static str) -> Self {
        let by_type = fields.or_default(by_type, |node| node.by_name(usize::MAX, value));
        Self { usual: fields.or_default(usual, value), by_type }
    }

    pub fn of(&self, kind: Option<&Id>) -> f64 {
        kind.and_then(|kind| self.by_type.get(kind)).copied().unwrap_or(self.usual)
    }

    pub fn longest(&self) -> f64 {
        self.by_type.values().copied().fold(self.usual, f64::max)
    }
}

impl Task {
    pub fn has_setup(&self) -> bool {
        self.setup.longest() > 0.0
    }
}

impl Order {
    pub fn tasks(&self) -> impl Iterator<Item = &Task> {
        self.pickup.iter().chain(&self.delivery)
    }

    pub fn tasks_mut(&mut self) -> impl Iterator<Item = &mut Task> {
        self.pickup.iter_mut().chain(&mut self.delivery)
    }
}

impl Import<'_> {
    pub(super) fn job(&mut self, node: Node) -> Order {
        node.object(|fields| {
            let id = fields.required("id", name);
            let mut task = self.task(fields, node);
            let [delivered, collected, amount] =
                ["delivery", "pickup", "amount"].map(|key| fields.optional(key, values));
            let delivered = if collected.is_none() { delivered.or(amount) } else { delivered };
            let [delivered, collected] = [delivered, collected].map(|goods| goods.filter(|goods| !is_nothing(goods)));
            let mut order = self.order(fields, node, &id);
            task.metadata = std::mem::take(&mut order.metadata);
            if delivered.is_none() && collected.is_some() {
                (order.pickup, order.part.json["quantity"]) = (Some(task), json!(collected));
            } else {
                (order.delivery, order.part.json["quantity"]) = (Some(task), json!(delivered));
                order.part.json["collects"] = json!(collected);
            }
            self.steps.add(node, "job", &id, &id);
            order
        })
    }

    pub(super) fn shipment(&mut self, node: Node) -> Order {
        node.object(|fields| {
            let [(pickup_id, pickup), (delivery_id, delivery)] = ["pickup", "delivery"].map(|side| {
                let (id, task) = fields.optional(side, |node| self.shipment_step(node)).unzip();
                fields.ensure(task.is_some(), format_args!("needs a `{side}`"));
                (id.unwrap_or_default(), task)
            });
            let id = format!("shipment-{pickup_id}");
            let quantity = fields.optional("amount", values).filter(|goods| !is_nothing(goods));
            let mut order = Order { pickup, delivery, ..self.order(fields, node, &id) };
            order.part.json["quantity"] = json!(quantity);
            self.steps.add(node, "pickup", &pickup_id, &id);
            self.steps.add(node, "delivery", &delivery_id, &id);
            order
        })
    }

    fn shipment_step(&mut self, node: Node) -> (String, Task) {
        node.object(|fields| {
            let id = fields.required("id", name);
            let mut task = self.task(fields, node);
            task.metadata = self.notes(fields, Map::from_iter([("id".into(), json!(id))]));
            (id, task)
        })
    }

    /// It must be asked last.
    fn order(&mut self, fields: &mut Fields, node: Node, id: &str) -> Order {
        let priority = fields.or_default("priority", |node| node.number(0.0..=100.0, ""));
        let part = origin(node).part(json!({"id": id, "skills": fields.list("skills", name)}));
        Order { part, pickup: None, delivery: None, priority, metadata: self.notes(fields, Map::new()) }
    }

    fn task(&mut self, fields: &mut Fields, node: Node) -> Task {
        let location = self.location(fields, "location", "location_index");
        fields.ensure(location.is_some(), "needs a `location` or a `location_index`");
        Task {
            origin: origin(node),
            location: location.unwrap_or_default(),
            setup: Timed::read(fields, "setup", "setup_per_type"),
            service: Timed::read(fields, "service", "service_per_type"),
            windows: fields.or_default("time_windows", windows),
            metadata: Map::new(),
        }
    }
}

pub fn as_parts(orders: Vec<Order>, vehicles: &[Vehicle]) -> Vec<Part> {
    let (setups, weights) = (Setups::new(&orders, vehicles), weights(&orders));
    let as_part = |(order, weight): (Order, f64)| {
        let Order { mut part, pickup, delivery, priority, metadata } = order;
        let is_shipment = pickup.is_some() && delivery.is_some();
        part.json["priority"] = json!((weight != 1.0).then_some(weight));
        part.json["metadata"] = metadata.into();
        for (side, task) in [("pickup", pickup), ("delivery", delivery)] {
            let Some(task) = task else { continue };
            let mut own = TaskNotes { priority: (priority > 0.0).then_some(priority), ..TaskNotes::default() };
            part.json[side] = setups.visit(&task, &mut own);
            let metadata = &mut part.json["metadata"];
            *(if is_shipment { &mut metadata[side] } else { metadata }) = notes::attached(task.metadata, &own);
        }
        part
    };
    orders.into_iter().zip(weights).map(as_part).collect()
}

/// VROOM serves the highest sum of priorities, and then the most tasks. A shipment counts twice in both. So each task
/// weighs 1, and a point of priority weighs more than all tasks together.
fn weights(orders: &[Order]) -> Vec<f64> {
    let point = (orders.iter().flat_map(Order::tasks).count() + 1) as f64;
    let weight = |order: &Order| order.tasks().count() as f64 * (1.0 + order.priority * point);
    let heaviest = orders.iter().map(weight).fold(1.0, f64::max);
    // Dividing by a power of two keeps the sums exact.
    let divisor = ((heaviest / MAX_PRIORITY).ceil() as u64).next_power_of_two() as f64;
    orders.iter().map(|order| weight(order) / divisor).collect()
}

fn is_nothing(goods: &[f64]) -> bool {
    goods.iter().all(|amount| *amount == 0.0)
}
