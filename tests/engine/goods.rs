//! Goods are somewhere, and take room.

use serde_json::{Value, json};

use crate::line::*;

fn demand(order: &str, quantity: i32) -> Value {
    event("demand_change", json!({"order": order, "quantity": quantity}))
}

/// A van of 10 that leaves with 3 for A and 3 for B.
fn two_loads(rules: Value) -> TestDay {
    let orders = [delivery("A", 10).quantity(3), delivery("B", 20).quantity(3)];
    start(plan(&[van("v1").capacity(10)], &orders, &["A B"]).rules(rules))
}

#[test]
fn new_deliveries_share_one_call_that_takes_the_depots_time() {
    let depots = json!({"depots": [{"id": "hub", "location": km(0), "service": 500}]});
    let mut day = start(plan(&[van("v1")], &[delivery("A", 10)], &["A"]).and(depots));
    day.at(300, &[new_order(delivery("M", 3)), new_order(delivery("N", 3))]);
    let load = day.first("v1", "load");
    assert_eq!((load.orders.len(), load.start, day.visit("N").start), (2, 1200.0, 1880.0));
}

#[test]
fn without_reloads_a_new_delivery_is_left_out() {
    let mut day = two_loads(json!({"reloads": "never"}));
    day.at(300, &[new_order(delivery("N", 15))]);
    assert_eq!(day.reasons("N"), ["goods_not_on_board"]);
}

#[test]
fn a_larger_order_needs_a_load_and_a_smaller_one_does_not() {
    let mut day = two_loads(json!({}));
    assert_eq!(outcomes(&day.at(300, &[demand("B", 2)])), ["absorbed"]);
    assert_eq!(day.visit("B").load, [1.0]);
    assert_eq!(outcomes(&day.at(310, &[demand("B", 5)])), ["disruptive"]);
    assert_eq!((day.route("v1").as_str(), &day.first("v1", "load").load), ("A load B", &vec![5.0]));
}

#[test]
fn a_smaller_delivery_disrupts_when_what_is_left_over_crowds_out_a_pickup() {
    let orders = [delivery("A", 10).quantity(8), pickup("P", 20).quantity(8)];
    let mut day = start(plan(&[van("v1").capacity(10)], &orders, &["A P"]));
    assert_eq!(outcomes(&day.at(100, &[demand("A", 1)])), ["disruptive"]);
    assert_eq!(day.route("v1"), "A load P");
}

#[test]
fn cancelled_and_failed_goods_still_take_room() {
    for kind in ["cancellation", "stop_failed"] {
        let mut day = two_loads(json!({"reloads": "never"}));
        day.at(1190, &[event(kind, json!({"order": "B"})), new_order(pickup("N", 25).quantity(8))]);
        assert_eq!(day.reasons("N"), ["capacity"], "{kind}");
        day.at(1195, &[demand("N", 7)]);
        assert_eq!(day.visit("N").load, [10.0], "{kind}");
    }
}

#[test]
fn a_call_at_the_depot_unloads_cancelled_goods() {
    let mut day = two_loads(json!({}));
    day.at(300, &[event("cancellation", json!({"order": "B"})), new_order(pickup("N", 5).quantity(10))]);
    assert_eq!(day.route("v1"), "A load N");
}

#[test]
fn a_van_unloads_at_the_depot_to_make_room_for_a_shipment() {
    let mut day = two_loads(json!({}));
    day.at(300, &[event("cancellation", json!({"order": "B"})), new_order(shipment("S", 5, 8).quantity(10))]);
    assert_eq!(day.route("v1"), "A load S S");

    let mut day = two_loads(json!({"goods": "interchangeable"}));
    day.at(300, &[new_order(shipment("S", 5, 8).quantity(9))]);
    assert_eq!(day.route("v1"), "A B load S S");

    let orders = [pickup("P", 10).quantity(8).window(0, 600), shipment("S", 5, 8).quantity(8)];
    let day = planned(plan(&[van("v1").capacity(10)], &orders, &[]).rules(json!({"reloads": "always"})));
    assert_eq!((day.measure("unassigned"), day.measure("distance")), (0.0, 20_000.0));
}

#[test]
fn one_van_fetches_an_order_from_both_a_broken_down_van_and_the_depot() {
    let orders = [delivery("A", 10), delivery("B", 40).quantity(3), delivery("C", 12)];
    let mut day = start(plan(&[van("v1"), van("v2")], &orders, &["A B", "C"]));
    day.at(660, &[event("vehicle_breakdown", json!({"vehicle": "v1"})), demand("B", 5)]);
    assert_eq!((day.route("v2").as_str(), day.measure("unassigned")), ("C load load B", 0.0));
}

#[test]
fn a_van_leaves_full_of_interchangeable_stock_and_delivers_until_it_is_gone() {
    let mut day = two_loads(json!({"goods": "interchangeable", "reloads": "never"}));
    assert_eq!(day.first("v1", "start").load, [10.0]);
    assert_eq!(outcomes(&day.at(100, &[demand("B", 5)])), ["absorbed"]);
    day.at(200, &[new_order(delivery("M", 15).quantity(2))]);
    day.at(300, &[new_order(delivery("N", 16).quantity(1))]);
    assert_eq!((day.route("v1").as_str(), day.reasons("N")), ("A M B", vec!["capacity"]));
}

#[test]
fn stock_leaves_room_for_the_routes_pickups() {
    let orders = [pickup("P", 5).quantity(4), delivery("A", 10).quantity(3)];
    let day = start(plan(&[van("v1").capacity(10)], &orders, &["P A"]).rules(json!({"goods": "interchangeable"})));
    assert_eq!(day.first("v1", "start").load, [6.0]);
}

#[test]
fn second_trips_are_planned_only_when_reloads_are_always_allowed() {
    let orders = [delivery("A", 10).quantity(8), delivery("B", 10).quantity(8), delivery("C", 10).quantity(8)];
    let morning = plan(&[van("v1").capacity(10)], &orders, &[]);
    assert_eq!(planned(morning.clone()).measure("unassigned"), 2.0);
    let day = planned(morning.rules(json!({"reloads": "always"})));
    assert_eq!((day.measure("unassigned"), day.measure("distance")), (0.0, 60_000.0));
}

#[test]
fn goods_that_only_one_depot_has_are_fetched_there() {
    let depots = json!({"depots": [{"id": "hub", "location": km(0)}, {"id": "east", "location": km(30)}]});
    let mut day = start(plan(&[van("v1")], &[delivery("A", 10)], &["A"]).and(depots));
    day.at(300, &[new_order(delivery("N", 1).and(json!({"depot": "east"})))]);
    assert_eq!((day.first("v1", "load").depot.as_str(), day.measure("distance")), ("east", 60_000.0));
}

#[test]
fn goods_on_a_running_van_cannot_go_to_another() {
    let orders = [delivery("A", 10), delivery("B", 20).window(0, 1500)];
    let mut day = start(plan(&[van("v1"), van("v2")], &orders, &["A B"]));
    day.at(60, &[event("vehicle_delay", json!({"vehicle": "v1", "delay": 9000}))]);
    assert_eq!(
        (&day.left_out("B")["aboard"], day.reasons("B")),
        (&json!("v1"), vec!["goods_not_on_board", "time_window"])
    );
}

#[test]
fn a_collected_shipment_is_delivered_however_late() {
    let mut day = start(plan(&[van("v1")], &[shipment("S", 10, 20).window(0, 1500)], &["S S"]));
    day.at(700, &[event("vehicle_delay", json!({"vehicle": "v1", "delay": 9000}))]);
    assert_eq!((day.measure("overdue"), day.violations()), (8700.0, vec!["overdue"]));
}

#[test]
fn shipments_interleave_as_far_as_there_is_room() {
    let orders = [shipment("S", 10, 30).quantity(5), shipment("T", 20, 40).quantity(5), delivery("A", 25)];
    let open = |capacity| plan(&[van("v1").capacity(capacity).and(json!({"end": {"type": "open"}}))], &orders, &[]);
    assert_eq!(planned(open(10)).route("v1"), "S T A S T");
    assert_eq!(planned(open(9)).measure("distance"), 60_000.0);
}

#[test]
fn every_dimension_of_capacity_counts() {
    let orders = ["A", "B"].map(|id| delivery(id, 10).and(json!({"quantity": [1, 6]})));
    let vans = |capacity: Value| ["v1", "v2"].map(|id| van(id).and(json!({"capacity": capacity})));
    assert_eq!(planned(plan(&vans(json!([10, 12])), &orders, &[])).measure("vehicles"), 1.0);
    assert_eq!(planned(plan(&vans(json!([10, 11])), &orders, &[])).measure("vehicles"), 2.0);
}

#[test]
fn a_fuzzy_quantity_counts_as_its_mean_and_its_high_value_is_a_risk() {
    let order = delivery("A", 10).and(json!({"quantity": {"low": 2, "likely": 4, "high": 12}}));
    let day = planned(plan(&[van("v1").capacity(5)], &[order], &[]));
    assert_eq!(day.first("v1", "start").load, [5.0]);
    assert_eq!(day.day.version["overload_risks"], json!([{"vehicle": "v1", "amount": 7}]));
}

#[test]
fn stock_that_was_fetched_from_a_wreck_is_not_missed_on_its_next_trip() {
    let vans = [van("v1").capacity(10), van("v2").capacity(10).and(json!({"depot": "far"}))];
    let depots = json!({"depots": [{"id": "hub", "location": km(0)}, {"id": "far", "location": km(11)}]});
    let orders = [delivery("A", 20).quantity(4).and(json!({"depot": "hub"}))];
    let mut day = start(plan(&vans, &orders, &["A"]).and(depots).rules(json!({"goods": "interchangeable"})));
    day.at(600, &[event("vehicle_breakdown", json!({"vehicle": "v1"}))]);
    assert_eq!(day.first("v2", "load").from_vehicle, "v1");
    day.at(1000, &[event("vehicle_repaired", json!({"vehicle": "v1"}))]);
    day.at(2000, &[new_order(delivery("B", -10).quantity(9))]);
    day.at(2100, &[]);
    assert_eq!((day.work(), &day.visit("B").load), (vec!["v1: delivery B".into()], &vec![1.0]));
}

#[test]
fn an_order_that_has_shrunk_to_no_size_stays_aboard_through_a_reload() {
    let orders = [delivery("A", 5).quantity(1), delivery("B", 20).quantity(3).window(9000, 12_000)];
    let mut day = start(plan(&[van("v1")], &orders, &["A B"]).leaving_at_once());
    let shrunk = event("order_change", json!({"order": "B", "remove": ["quantity"]}));
    day.at(100, &[shrunk, new_order(delivery("N", 6).quantity(1).window(0, 3000))]);
    assert_eq!((day.route("v1").as_str(), day.violations()), ("A load N B", vec![]));
}
