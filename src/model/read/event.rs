//! Events.

use super::changes::{order_change, vehicle_change};
use super::json::Json;
use super::node::{Fields, Node};
use super::order::{order, windows};
use super::relations::relation;
use super::traffic::{area, factor, until};
use super::travel::{location, travel_line};
use super::values::{count, distance, duration, id, instant, metadata, quantity, speed};
use super::vehicle::{check_newcomer, vehicle};
use crate::model::{Event, Instant, Metadata, Vehicle};

/// `None` if its type is unknown.
pub fn event(node: Node) -> Option<Event> {
    node.object(|fields| {
        let kind = fields.tag(|node| match node.json {
            Json::Text(text) if text == "new_customer" => Some("new_order"),
            _ => node.word(Event::TYPES),
        })?;
        let metadata = fields.optional("metadata", metadata);
        Some(match kind {
            "new_order" => Event::NewOrder { order: Box::new(fields.required("order", order)), metadata },
            "new_vehicle" => Event::NewVehicle { vehicle: Box::new(fields.required("vehicle", new_vehicle)), metadata },
            "new_relation" => Event::NewRelation { relation: fields.required("relation", relation), metadata },
            "remove_relation" => Event::RemoveRelation { relation: fields.required("relation", relation), metadata },
            "travel_update" => Event::TravelUpdate {
                index: fields.required("index", count),
                to: fields.required("to", travel_line),
                from: fields.required("from", travel_line),
                profile: fields.optional("profile", id),
                metadata,
            },
            "traffic_update" => {
                let (factor, from) = (fields.required("factor", factor), fields.optional("from", instant));
                let (until, area) = (until(fields, from), fields.optional("area", area));
                Event::TrafficUpdate { factor, from, until, area, metadata }
            }
            "break_taken" => {
                let vehicle = fields.required("vehicle", id);
                let start = fields.required("start", instant);
                let end = fields.optional("end", |node| end_of_break(node, start));
                Event::BreakTaken { vehicle, start, end, metadata }
            }
            "seal" => Event::Seal { vehicle: fields.required("vehicle", id), metadata },
            "unseal" => Event::Unseal { vehicle: fields.required("vehicle", id), metadata },
            _ if kind.starts_with("vehicle_") => about_vehicle(kind, fields, metadata),
            _ => about_order(kind, fields, metadata),
        })
    })
}

fn about_order(kind: &str, fields: &mut Fields, metadata: Option<Metadata>) -> Event {
    let order = fields.required("order", id);
    match kind {
        "time_window_change" => {
            let windows = fields.or_default("windows", windows);
            Event::TimeWindowChange { order, stop: fields.choice("stop"), windows, metadata }
        }
        "demand_change" => Event::DemandChange { order, quantity: fields.required("quantity", quantity), metadata },
        "address_change" => {
            let location = fields.required("location", location);
            let address = fields.optional("address", |node| node.text().unwrap_or_default().to_owned());
            Event::AddressChange { order, stop: fields.choice("stop"), location, address, metadata }
        }
        "order_change" => order_change(order, fields, metadata),
        "stop_arrived" => Event::StopArrived {
            order,
            stop: fields.choice("stop"),
            time: fields.optional("time", instant),
            vehicle: fields.optional("vehicle", id),
            metadata,
        },
        "stop_completed" => Event::StopCompleted {
            order,
            stop: fields.choice("stop"),
            time: fields.optional("time", instant),
            vehicle: fields.optional("vehicle", id),
            metadata,
        },
        "stop_failed" => Event::StopFailed {
            order,
            stop: fields.choice("stop"),
            time: fields.optional("time", instant),
            vehicle: fields.optional("vehicle", id),
            retry_after: fields.optional("retry_after", instant),
            metadata,
        },
        "assign" => {
            let vehicle = fields.required("vehicle", id);
            Event::Assign { order, vehicle, after: fields.optional("after", id), metadata }
        }
        "lock" => Event::Lock { order, keep: fields.choice("keep").unwrap_or_default(), metadata },
        "unlock" => Event::Unlock { order, keep: fields.choice("keep"), metadata },
        "customer_told" => Event::CustomerTold {
            order,
            stop: fields.choice("stop"),
            start: fields.optional("start", instant),
            metadata,
        },
        "cancellation" => Event::Cancellation { order, metadata },
        _ => unreachable!("the event type {kind} has no reader"),
    }
}

fn about_vehicle(kind: &str, fields: &mut Fields, metadata: Option<Metadata>) -> Event {
    let vehicle = fields.required("vehicle", id);
    match kind {
        "vehicle_delay" => Event::VehicleDelay { vehicle, delay: fields.required("delay", duration), metadata },
        "vehicle_breakdown" => {
            Event::VehicleBreakdown { vehicle, location: fields.optional("location", location), metadata }
        }
        "vehicle_repaired" => {
            Event::VehicleRepaired { vehicle, location: fields.optional("location", location), metadata }
        }
        "vehicle_position" => {
            let (location, time) = (fields.required("location", location), fields.optional("time", instant));
            let accuracy = fields.optional("accuracy", |node| distance(node).0.metres());
            let speed_kmh = fields.optional("speed_kmh", speed);
            Event::VehiclePosition { vehicle, location, time, accuracy, speed_kmh, metadata }
        }
        "vehicle_change" => vehicle_change(vehicle, fields, metadata),
        _ => unreachable!("the event type {kind} has no reader"),
    }
}

fn end_of_break(node: Node, start: Instant) -> Instant {
    let end = instant(node);
    if end.millis < start.millis {
        node.faults().add(node.path, "is before `start`: give the time at which the break ended");
    }
    end
}

fn new_vehicle(node: Node) -> Vehicle {
    let vehicle = vehicle(node);
    check_newcomer(&vehicle, node.path, node.faults());
    if vehicle.broken_down {
        node.faults().add(node.path.key("broken_down"), "cannot be true of a new vehicle: leave it out");
    }
    vehicle
}
