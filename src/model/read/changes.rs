//! The events that change any fields of an order or a vehicle.

use super::node::{Fields, Node};
use super::order::{by_vehicle_type, lock, priority, windows};
use super::travel::location;
use super::values::{
    allowance, amounts, count, distance, duration, fraction, id, instant, money, quantity, sensitivity, skills,
};
use super::vehicle::{breaks, costs, hours, on_duty, route_end, shift, speed_factor};
use crate::model::{Event, FieldNames, Id, Metadata, ORDER_FIELDS, Patch, STOP_FIELDS, VEHICLE_FIELDS};

pub fn order_change(order: Id, fields: &mut Fields, metadata: Option<Metadata>) -> Event {
    let changeable = [&*STOP_FIELDS, &*ORDER_FIELDS];
    let event = Event::OrderChange {
        order,
        stop: fields.choice("stop"),
        location: fields.optional("location", location).map(Box::new),
        service: fields.optional("service", duration),
        setup: fields.optional("setup", duration),
        setup_in_service: fields.optional("setup_in_service", flag),
        by_vehicle_type: fields.optional("by_vehicle_type", by_vehicle_type),
        windows: fields.present("windows", windows),
        not_before: fields.optional("not_before", instant),
        promised: fields.optional("promised", instant),
        promise: fields.choice("promise"),
        site: fields.optional("site", id),
        quantity: fields.optional("quantity", quantity),
        collects: fields.optional("collects", amounts),
        splittable: fields.optional("splittable", flag),
        priority: fields.optional("priority", priority),
        skills: fields.present("skills", skills),
        depot: fields.optional("depot", id),
        available_from: fields.optional("available_from", instant),
        max_ride: fields.optional("max_ride", allowance),
        ride_began: fields.optional("ride_began", instant),
        category: fields.optional("category", id),
        min_satisfaction: fields.optional("min_satisfaction", fraction),
        sensitivity: fields.optional("sensitivity", sensitivity),
        late_cost_per_hour: fields.optional("late_cost_per_hour", money),
        cancel_cost: fields.optional("cancel_cost", money),
        lock: fields.optional("lock", lock),
        failed: fields.optional("failed", flag),
        remove: removed(fields, &changeable),
        metadata,
    };
    ensure_a_change(fields, &event, &changeable, "order");
    event
}

pub fn vehicle_change(vehicle: Id, fields: &mut Fields, metadata: Option<Metadata>) -> Event {
    let changeable = [&*VEHICLE_FIELDS];
    let event = Event::VehicleChange {
        vehicle,
        shift: fields.optional("shift", shift),
        capacity: fields.optional("capacity", amounts),
        skills: fields.present("skills", skills),
        breaks: fields.present("breaks", breaks),
        costs: fields.optional("costs", costs).map(Box::new),
        end: fields.optional("end", route_end),
        max_driving: fields.optional("max_driving", allowance),
        max_stops: fields.optional("max_stops", count),
        profile: fields.optional("profile", id),
        speed_factor: fields.optional("speed_factor", speed_factor),
        unloading: fields.choice("unloading"),
        hours: fields.optional("hours", hours),
        depot: fields.optional("depot", id),
        max_duration: fields.optional("max_duration", allowance),
        max_distance: fields.optional("max_distance", distance),
        max_distance_profile: fields.optional("max_distance_profile", id),
        vehicle_type: fields.optional("vehicle_type", id),
        on_duty: fields.optional("on_duty", on_duty),
        remove: removed(fields, &changeable),
        metadata,
    };
    ensure_a_change(fields, &event, &changeable, "vehicle");
    event
}

fn flag(node: Node) -> bool {
    node.flag()
}

fn removed(fields: &mut Fields, changeable: &[&'static FieldNames]) -> Vec<String> {
    let removable: Vec<&'static str> = changeable.iter().flat_map(|names| names.removable()).collect();
    let given: Vec<&str> = removable.iter().copied().filter(|name| fields.has(name)).collect();
    let name = |node: Node| {
        let name = node.word(&removable)?;
        if given.contains(&name) {
            node.reject(format_args!("takes `{name}` away, which this event also gives: do one of the two"));
        }
        Some(name.to_owned())
    };
    fields.list("remove", name).into_iter().flatten().collect()
}

fn ensure_a_change(fields: &Fields, event: &Event, changeable: &[&'static FieldNames], subject: &str) {
    let changes_a_field = changeable.iter().any(|names| !Patch::of(event, names).is_empty());
    fields.ensure(
        changes_a_field || event.metadata().is_some(),
        format_args!("changes nothing: give a field of the {subject}, `remove` or `metadata`"),
    );
}
