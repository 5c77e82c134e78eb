//! Pickups whose goods only one depot takes.

use serde_json::{Value, json};

use crate::fleet_days::play_days_with;
use crate::line::*;

fn for_tip(id: &str, x: i32) -> Value {
    pickup(id, x).quantity(6).and(json!({"depot": "tip"}))
}

/// One van that holds 10, and a tip at 30 km.
fn with_tip(orders: &[Value], route: &str) -> Value {
    let mut plan = plan(&[van("v1").capacity(10)], orders, &[route]);
    plan["depots"] = json!([{"id": "hub", "location": km(0)}, {"id": "tip", "location": km(30), "service": 600}]);
    plan
}

#[test]
fn the_van_is_emptied_at_the_tip_whatever_reloads_says() {
    for reloads in ["never", "in_recovery", "always"] {
        let day = planned(with_tip(&[for_tip("A", 10), for_tip("B", 20)], "").rules(json!({"reloads": reloads})));
        assert_eq!(day.route("v1"), "A load B load");
        assert_near(day.measure("distance"), 80_000);
    }
}

#[test]
fn no_delivery_is_loaded_at_the_tip() {
    let orders = [for_tip("A", 10).window(0, 1000), delivery("D", 40).quantity(6)];
    let day = planned(with_tip(&orders, "").rules(json!({"reloads": "always"})));
    assert!(day.first("v1", "load").orders.is_empty(), "{}", day.day.routes["v1"]);
}

#[test]
fn a_van_that_has_collected_goes_to_the_tip_however_late() {
    let mut day = planned(with_tip(&[for_tip("A", 10)], ""));
    day.at(700, &[event("vehicle_delay", json!({"vehicle": "v1", "delay": 70_000}))]);
    assert_eq!((day.route("v1").as_str(), day.violations()), ("A delay load", vec!["overrun"]));
    let input = day.product.input();
    assert_eq!(input["vehicles"][0]["underway"]["consignments"], json!([{"depot": "tip", "quantity": 6}]));
    assert!(start(input).route("v1").ends_with("load"));
}

#[test]
fn a_given_route_that_skips_the_tip_has_a_violation_until_it_is_planned() {
    let mut day = start(with_tip(&[for_tip("A", 10)], "A"));
    assert_eq!(day.violations(), ["not_unloaded"]);
    day.at(0, &[]);
    assert_eq!(day.route("v1"), "A load");
}

#[test]
fn a_tip_that_is_closed_by_then_leaves_the_order_out() {
    let mut plan = with_tip(&[for_tip("A", 10).window(5000, 6000)], "");
    plan["depots"][1]["windows"] = json!([{"start": 0, "end": 5000}]);
    assert_eq!(planned(plan).reasons("A"), ["depot_hours"]);
}

#[test]
fn a_slot_counts_the_way_to_the_tip() {
    let day = start(with_tip(&[], ""));
    let slots = day.product.slots(&json!({"order": for_tip("N", 10), "windows": [{"start": 0, "end": 3600}]})).unwrap();
    assert_eq!(slots["slots"][0]["added_cost"], 60.0);
}

#[test]
fn every_answer_of_a_day_with_tips_passes_the_checker() {
    play_days_with("tips", |generator| {
        generator.fleet_rules.tips = true;
        generator.fleet_rules.depot_hours = generator.chance(0.3);
        generator.features.pickups = true;
    });
}
