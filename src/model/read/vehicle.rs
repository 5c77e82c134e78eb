//! Depots and vehicles.

use super::json::Json;
use super::node::Node;
use super::travel::location;
use super::values::{allowance, amounts, count, distance, duration, id, instant, metadata, money, skills};
use crate::model::{Aboard, Break, Costs, Depot, RouteEnd, Shift, Underway, Vehicle};

/// The most breaks that one vehicle may have.
pub const MAX_BREAKS: usize = 8;

pub fn depot(node: Node) -> Depot {
    node.object(|fields| Depot {
        id: fields.required("id", id),
        location: fields.required("location", location),
        service: fields.or_default("service", duration),
    })
}

pub fn vehicle(node: Node) -> Vehicle {
    node.object(|fields| Vehicle {
        id: fields.required("id", id),
        depot: fields.required("depot", id),
        capacity: fields.optional("capacity", amounts),
        shift: fields.required("shift", shift),
        max_duration: fields.optional("max_duration", allowance),
        max_distance: fields.optional("max_distance", distance),
        skills: fields.or_default("skills", skills),
        breaks: fields.or_default("breaks", breaks),
        end: fields.optional("end", route_end),
        costs: fields.or_default("costs", costs),
        underway: fields.optional("underway", underway).map(Box::new),
        broken_down: fields.flag("broken_down"),
        metadata: fields.optional("metadata", metadata),
    })
}

pub fn shift(node: Node) -> Shift {
    node.object(|fields| {
        let start = fields.required("start", instant);
        let end = fields.optional("end", instant);
        let until = end.unwrap_or(start);
        fields.ensure(
            start.millis <= until.millis,
            format_args!("ends ({until}) before it starts ({start}): correct one"),
        );
        Shift { start, end }
    })
}

pub fn breaks(node: Node) -> Vec<Break> {
    node.list_up_to(MAX_BREAKS, rest)
}

fn rest(node: Node) -> Break {
    node.object(|fields| {
        let earliest = fields.required("earliest", instant);
        let latest = fields.required("latest", instant);
        fields.ensure(
            earliest.millis <= latest.millis,
            format_args!("has `earliest` ({earliest}) after `latest` ({latest}): correct one"),
        );
        Break { earliest, latest, duration: fields.required("duration", duration) }
    })
}

pub fn route_end(node: Node) -> RouteEnd {
    node.object(|fields| match fields.tag(|node| node.word(&["depot", "any_depot", "open"])) {
        Some("depot") => RouteEnd::Depot { depot: fields.required("depot", id) },
        Some("open") => RouteEnd::Open,
        _ => RouteEnd::AnyDepot,
    })
}

pub fn costs(node: Node) -> Costs {
    node.object(|fields| Costs {
        fixed: fields.or_default("fixed", money),
        per_km: fields.optional("per_km", money).unwrap_or(Costs::default().per_km),
        per_hour: fields.or_default("per_hour", money),
        overtime_after: fields.optional("overtime_after", allowance),
        per_overtime_hour: fields.optional("per_overtime_hour", money),
        per_waiting_hour: fields.or_default("per_waiting_hour", money),
        per_driving_hour: fields.or_default("per_driving_hour", money),
    })
}

fn underway(node: Node) -> Underway {
    node.object(|fields| Underway {
        location: fields.required("location", location),
        free_at: fields.optional("free_at", instant),
        departed: fields.optional("departed", instant),
        distance: fields.optional("distance", distance),
        aboard: fields.list("aboard", aboard),
        stock: fields.optional("stock", amounts),
        returns: fields.optional("returns", amounts),
        committed: fields.flag("committed"),
        finished: fields.flag("finished"),
        breaks_taken: fields.optional("breaks_taken", count),
    })
}

fn aboard(node: Node) -> Aboard {
    if !matches!(node.json, Json::Object(_)) {
        return Aboard::Whole(id(node));
    }
    node.object(|fields| Aboard::Part {
        order: fields.required("order", id),
        quantity: fields.required("quantity", amounts),
    })
}
