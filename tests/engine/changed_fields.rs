//! Changes to any field of an order or a vehicle, and a new vehicle's own starting place.

use serde_json::{Value, json};

use crate::line::*;
use crate::support::json::{find, text};
use crate::support::play::Product;

fn change(order: &str, fields: Value) -> Value {
    event("order_change", json!({"order": order})).and(fields)
}

fn refusal(day: &mut TestDay, event: Value) -> String {
    day.product.post("disruptions", &json!({"at": 0, "events": [event]})).unwrap_err()
}

/// A `sync` relies on it.
#[test]
fn every_field_has_its_place_in_an_event() {
    let description: Value = serde_json::from_str(include_str!("../../openapi/openapi.json")).unwrap();
    let schemas = &description["components"]["schemas"];
    let cases = [
        ("Visit", "ChangeOrder", &[][..]),
        ("Order", "ChangeOrder", &["id", "pickup", "delivery"]),
        ("Vehicle", "VehicleChange", &["id", "underway", "broken_down"]),
    ];
    for (subject, event, others) in cases {
        let changes = &find(&schemas["Event"]["oneOf"], "title", event)["properties"];
        for field in schemas[subject]["properties"].as_object().unwrap().keys() {
            let name = if field == "type" { "vehicle_type" } else { field };
            assert!(others.contains(&name) || changes[name].is_object(), "{event} lacks {name}");
        }
    }
}

#[test]
fn an_order_takes_any_field_and_gives_it_up_again() {
    let mut day = start(three_stops().cheapest().leaving_at_once());
    let before = day.product.input()["orders"].take();
    let fields = json!({"setup": 60, "not_before": 2000, "quantity": 3, "collects": 1, "category": "food",
                        "cancel_cost": 50.0, "late_cost_per_hour": 9.0, "min_satisfaction": 0.5, "depot": "hub"});
    let report = day.at(0, &[change("C", fields.clone())]);
    assert!(text(&report["events"][0]["detail"]).starts_with("C has a change of setup, earliest start"), "{report}");
    assert_eq!(day.visit("C").start, 2000.0);
    let order = day.product.input()["orders"][2].take();
    for (field, value) in fields.as_object().unwrap() {
        assert!(order[field] == *value || order["delivery"][field] == *value, "{field} of {order}");
    }

    day.at(0, &[change("C", json!({"remove": fields.as_object().unwrap().keys().collect::<Vec<_>>()}))]);
    let mut after = day.product.input()["orders"].take();
    after[2]["delivery"].as_object_mut().unwrap().remove("promised");
    assert_eq!(after, before);
}

#[test]
fn a_new_limit_on_an_order_moves_it() {
    let mut day = start(plan(&[van("v1"), van("v2")], &[delivery("A", -10), delivery("B", 20)], &["A B"]));
    let report = day.at(0, &[change("B", json!({"max_ride": 1200}))]);
    assert_eq!(outcomes(&report), ["disruptive"]);
    assert_eq!((day.violations().len(), day.measure("unassigned")), (0, 0.0));

    day.at(0, &[change("A", json!({"lock": {"vehicle": "v2"}}))]);
    assert!(day.route("v2").contains('A'));
    day.at(0, &[change("A", json!({"failed": true}))]);
    assert_eq!(day.reasons("A"), ["failed"]);
    day.at(0, &[change("A", json!({"remove": ["failed", "lock"]}))]);
    assert_eq!(day.measure("unassigned"), 0.0);
}

#[test]
fn a_vehicle_gives_up_a_limit() {
    let orders = [delivery("A", 10), delivery("B", 20)];
    let mut day = planned(plan(&[van("v1").and(json!({"max_distance": 25_000, "type": "small"}))], &orders, &[]));
    assert_eq!(day.route("v1"), "A");
    let fields = json!({"vehicle": "v1", "remove": ["max_distance"], "vehicle_type": "large"});
    day.at(0, &[event("vehicle_change", fields)]);
    assert_eq!(day.measure("unassigned"), 0.0);
    assert_eq!(day.product.input()["vehicles"][0]["type"], "large");
}

#[test]
fn a_change_that_cannot_be_is_refused_at_its_field() {
    let mut day = start(plan(&[van("v1")], &[delivery("A", 10), shipment("S", 5, 15)], &["A S S"]));
    let cases = [
        (change("A", json!({"remove": ["max_rid"]})), "/events/0/remove/0: \"max_rid\" is not known"),
        (change("A", json!({"remove": ["location"]})), "/events/0/remove/0"),
        (change("A", json!({"remove": ["setup"], "setup": 5})), "/events/0/remove/0: takes `setup` away"),
        (change("A", json!({"depot": "moon"})), "/events/0/depot: there is no depot"),
        (change("A", json!({"lock": {"vehicle": "v9"}})), "/events/0/lock/vehicle"),
        (change("A", json!({"splittable": true, "collects": 1})), "/events/0/splittable: cannot go with"),
        (change("A", json!({"location": {"lat": 52, "lon": 5}})), "/events/0/location"),
        (change("S", json!({"collects": 1})), "/events/0/collects: is only for"),
        (change("S", json!({"remove": ["setup"]})), "/events/0/stop"),
        (change("A", json!({})), "/events/0: changes nothing"),
        (event("vehicle_change", json!({"vehicle": "v1", "remove": ["shift"]})), "/events/0/remove/0"),
        (event("vehicle_change", json!({"vehicle": "v1", "depot": "moon"})), "/events/0/depot"),
        (hired(json!({"location": km(1), "aboard": ["A"]})), "/events/0/vehicle/underway/aboard"),
    ];
    for (event, expected) in cases {
        let found = refusal(&mut day, event);
        assert!(found.starts_with(expected), "{found}");
    }
}

fn hired(underway: Value) -> Value {
    event("new_vehicle", json!({"vehicle": van("hired").and(json!({"underway": underway, "end": {"type": "open"}}))}))
}

#[test]
fn a_new_vehicle_starts_from_its_own_place() {
    let mut day = start(three_stops());
    let urgent = shipment("S", 95, 90).window(0, 1800);
    day.at(600, &[hired(json!({"location": km(100)})), new_order(urgent)]);
    assert_eq!((day.route("hired").as_str(), day.visit("S").start), ("waypoint S S", 1200.0));
    assert_eq!(find(&day.day.version["routes"], "vehicle", "hired")["distance"], 10_000);

    day.at(1000, &[event("stop_completed", json!({"order": "S", "stop": "pickup", "time": 960}))]);
    assert_eq!(day.visit("S").start, 1260.0);
}

#[test]
fn a_new_vehicle_reports_in_the_batch_that_brings_it() {
    let mut day = start(three_stops());
    let out = event("new_vehicle", json!({"vehicle": van("hired").and(json!({"underway": {"location": km(50)}}))}));
    let fix = event("vehicle_position", json!({"vehicle": "hired", "location": km(50)}));
    day.at(600, &[out, fix]);
    assert_eq!(day.first("hired", "end").arrival, 3600.0);
}
