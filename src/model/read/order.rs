//! Orders, their stops and their windows.

use super::node::Node;
use super::travel::location;
use super::values::{duration, fraction, id, instant, metadata, money, positive, quantity, sensitivity, skills};
use crate::model::{Lock, Order, Visit, Window};

/// The most windows that one stop may have.
pub const MAX_WINDOWS: usize = 64;

pub fn order(node: Node) -> Order {
    let order = node.object(|fields| Order {
        id: fields.required("id", id),
        pickup: fields.optional("pickup", visit),
        delivery: fields.optional("delivery", visit),
        quantity: fields.or_default("quantity", quantity),
        priority: fields.optional("priority", priority),
        skills: fields.or_default("skills", skills),
        depot: fields.optional("depot", id),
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
    order
}

pub fn priority(node: Node) -> f64 {
    positive(node, 1e6, "")
}

fn visit(node: Node) -> Visit {
    node.object(|fields| Visit {
        location: fields.required("location", location),
        service: fields.or_default("service", duration),
        windows: fields.or_default("windows", windows),
        not_before: fields.optional("not_before", instant),
        promised: fields.optional("promised", instant),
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

fn lock(node: Node) -> Lock {
    node.object(|fields| Lock {
        vehicle: fields.required("vehicle", id),
        keep: fields.choice("keep").unwrap_or_default(),
        after: fields.optional("after", id),
    })
}
