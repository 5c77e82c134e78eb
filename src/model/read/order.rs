//! Orders, their stops and their windows.

use std::collections::BTreeMap;

use super::node::{Fields, Node};
use super::travel::location;
use super::values::{
    allowance, amounts, duration, fraction, id, instant, metadata, money, positive, quantity, sensitivity, skills,
};
use crate::model::{Id, Lock, Order, OwnTimes, Quantity, Visit, Window};

/// The most windows that one stop may have.
pub const MAX_WINDOWS: usize = 64;
/// The most types of vehicle that one stop may have times for.
const MAX_TYPES: usize = 64;

pub fn order(node: Node) -> Order {
    order_with_id(node, |fields| fields.required("id", id))
}

pub fn order_with_id(node: Node, read_id: impl FnOnce(&mut Fields) -> Id) -> Order {
    let order = node.object(|fields| Order {
        id: read_id(fields),
        pickup: fields.optional("pickup", visit),
        delivery: fields.optional("delivery", visit),
        quantity: fields.or_default("quantity", quantity),
        collects: fields.optional("collects", amounts),
        splittable: fields.flag("splittable"),
        priority: fields.optional("priority", priority),
        skills: fields.or_default("skills", skills),
        depot: fields.optional("depot", id),
        available_from: fields.optional("available_from", instant),
        max_ride: fields.optional("max_ride", allowance),
        ride_began: fields.optional("ride_began", instant),
        category: fields.optional("category", id),
        min_satisfaction: fields.optional("min_satisfaction", fraction),
        sensitivity: fields.optional("sensitivity", sensitivity),
        late_cost_per_hour: fields.or_default("late_cost_per_hour", money),
        cancel_cost: fields.or_default("cancel_cost", money),
        lock: fields.optional("lock", lock),
        failed: fields.flag("failed"),
        metadata: fields.optional("metadata", metadata),
    });
    if order.visits().next().is_none() {
        node.faults().add(node.path, "has no stop: give it a `delivery`, a `pickup`, or both");
    }
    for (field, detail) in order.misfits() {
        node.faults().add(node.path.key(field), format_args!("{detail}: leave it out"));
    }
    order
}

impl Order {
    /// The fields that do not go with its others, each with why.
    fn misfits(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let is_fuzzy = matches!(self.quantity, Quantity::Fuzzy(_));
        let misfits = [
            ("collects", self.collects.is_some() && self.pickup.is_some(), "is only for an order with no `pickup`"),
            ("max_ride", self.max_ride.is_some() && self.delivery.is_none(), "is only for an order with a `delivery`"),
            ("splittable", self.splittable && is_fuzzy, "needs an exact `quantity`"),
            ("splittable", self.splittable && self.collects.is_some(), "cannot go with `collects`"),
        ];
        misfits.into_iter().filter_map(|(field, is_misfit, detail)| is_misfit.then_some((field, detail)))
    }

    /// Those that a change from `old` has brought.
    pub(crate) fn misfits_since(&self, old: &Self) -> impl Iterator<Item = (&'static str, &'static str)> {
        self.misfits().filter(|misfit| old.misfits().all(|known| known != *misfit))
    }
}

pub fn priority(node: Node) -> f64 {
    positive(node, 1e6, "")
}

fn visit(node: Node) -> Visit {
    node.object(|fields| Visit {
        location: fields.required("location", location),
        service: fields.or_default("service", duration),
        setup: fields.or_default("setup", duration),
        setup_in_service: fields.flag("setup_in_service"),
        by_vehicle_type: fields.or_default("by_vehicle_type", by_vehicle_type),
        windows: fields.or_default("windows", windows),
        not_before: fields.optional("not_before", instant),
        promised: fields.optional("promised", instant),
        promise: fields.choice("promise"),
        site: fields.optional("site", id),
    })
}

pub fn by_vehicle_type(node: Node) -> BTreeMap<Id, OwnTimes> {
    node.by_name(MAX_TYPES, own_times)
}

fn own_times(node: Node) -> OwnTimes {
    node.object(|fields| OwnTimes {
        service: fields.optional("service", duration),
        setup: fields.optional("setup", duration),
    })
}

pub fn windows(node: Node) -> Vec<Window> {
    node.list_up_to(MAX_WINDOWS, window)
}

pub fn window(node: Node) -> Window {
    node.object(|fields| {
        let earliest = fields.optional("earliest", instant);
        let start = fields.required("start", instant);
        let end = fields.required("end", instant);
        let latest = fields.optional("latest", instant);
        let (opens, closes) = (earliest.unwrap_or(start), latest.unwrap_or(end));
        let pairs = [("earliest", opens, "start", start), ("start", start, "end", end), ("end", end, "latest", closes)];
        for (first, from, second, to) in pairs {
            fields.ensure(
                from.millis <= to.millis,
                format_args!("has `{first}` ({from}) after `{second}` ({to}): keep earliest ≤ start ≤ end ≤ latest"),
            );
        }
        Window { earliest, start, end, latest }
    })
}

pub fn lock(node: Node) -> Lock {
    node.object(|fields| Lock {
        vehicle: fields.required("vehicle", id),
        keep: fields.choice("keep").unwrap_or_default(),
        after: fields.optional("after", id),
        assigned: fields.flag("assigned"),
    })
}
