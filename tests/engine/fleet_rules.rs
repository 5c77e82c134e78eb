//! Each of the fleet's own rules, on days that can be worked out by hand.

use serde_json::{Value, json};

use crate::library::Library;
use crate::line::*;
use crate::support::check::Checker;
use crate::support::json::{list, number};
use crate::support::play::Product;

fn one_van(terms: Value, orders: &[Value], route: &str) -> Value {
    plan(&[van("v1").and(terms)], orders, &[route])
}

fn in_category(order: Value, category: &str) -> Value {
    order.and(json!({"category": category}))
}

fn related(plan: Value, kind: &str, orders: &[&str]) -> Value {
    plan.and(json!({"relations": [{"type": kind, "orders": orders}]}))
}

fn food_and_bleach(plan: Value) -> Value {
    plan.rules(json!({"incompatible": [["food", "bleach"]]}))
}

/// For each rule: a route that breaks it, by how much, and whether another order of its stops would keep it.
fn routes_that_break_a_rule() -> Vec<(&'static str, Value, f64, bool)> {
    let abc = [delivery("A", 10), delivery("B", 20), delivery("C", 30)];
    let slow_and_urgent = [delivery("A", 10).service(600), delivery("B", 30).and(json!({"max_ride": 2000}))];
    let mixed = [in_category(delivery("A", 10), "food"), in_category(delivery("B", 20), "bleach")];
    let crossed = [shipment("A", 5, 20), shipment("B", 10, 30)];
    let stint = json!({"hours": {"working": {"after": 1000, "rest": 300}}});
    let early_rest =
        json!({"breaks": [{"earliest": 0, "latest": 100, "duration": 60, "required": true, "max_load": 1}]});
    vec![
        ("max_stops", one_van(json!({"max_stops": 2}), &abc, "A B C"), 1.0, false),
        ("max_driving", one_van(json!({"max_driving": 3000}), &abc, "A B C"), 600.0, false),
        ("max_ride", one_van(json!({}), &slow_and_urgent, "A B"), 400.0, true),
        ("relation", related(three_stops(), "before", &["B", "A"]), 1.0, true),
        ("relation", related(three_stops(), "different_vehicles", &["B", "A"]), 1.0, false),
        ("incompatible", food_and_bleach(one_van(json!({}), &mixed, "A B")), 1.0, false),
        ("unloading", one_van(json!({"unloading": "last_in_first_out"}), &crossed, "A B A B"), 1.0, true),
        ("hours", one_van(stint, &[delivery("A", 10).service(1500)], "A"), 500.0, false),
        ("break", one_van(early_rest, &[delivery("A", 10).quantity(5)], "A"), 500.0, false),
    ]
}

#[test]
fn a_given_route_that_breaks_a_rule_says_by_how_much() {
    for (code, plan, amount, _) in routes_that_break_a_rule() {
        let violations = start(plan).day.version["violations"].take();
        assert_eq!((&violations[0]["code"], number(&violations[0]["amount"], 0.0)), (&json!(code), amount));
    }
}

#[test]
fn the_checker_catches_each_broken_rule_that_goes_unsaid() {
    for (code, plan, ..) in routes_that_break_a_rule() {
        let version = Library::default().create(&plan).unwrap().and(json!({"violations": []}));
        assert!(Checker::new(&plan, &version).is_err(), "{code}");
    }
}

#[test]
fn every_algorithm_keeps_each_rule_or_gives_it_as_the_reason() {
    for (code, plan, _, can_serve_all) in routes_that_break_a_rule() {
        for (algorithm, iterations) in [("auto", 300), ("vns", 300), ("ga", 5)] {
            let mut day = start(plan.clone());
            day.post("optimize", &json!({"search": {"algorithm": algorithm, "iterations": iterations}})).unwrap();
            let reasons: Vec<&Value> =
                list(&day.day.version["unassigned"]).iter().map(|order| &order["reasons"][0]["code"]).collect();
            assert_eq!(day.violations(), [""; 0], "{code} under {algorithm}");
            assert_eq!(reasons, if can_serve_all { vec![] } else { vec![code] }, "{code} under {algorithm}");
        }
    }
}

#[test]
fn a_profile_and_a_speed_factor_set_a_vehicles_pace() {
    let bike = json!({"profiles": {"bike": {"type": "straight_line", "speed_kmh": 20, "detour": 1.5}}});
    let arrival = |terms| start(one_van(terms, &[delivery("A", 10)], "A").and(bike.clone())).visit("A").start;
    assert_near(arrival(json!({"profile": "bike"})), 2700);
    assert_near(arrival(json!({"speed_factor": 0.5})), 1200);
    assert_near(arrival(json!({"profile": "bike", "speed_factor": 2})), 1350);
}

#[test]
fn orders_at_one_address_park_once_and_a_type_has_its_own_times() {
    let times = json!({"setup": 300, "service": 60, "by_vehicle_type": {"truck": {"setup": 500}}});
    let orders = [delivery("A", 10), delivery("B", 10), delivery("C", 20)].map(|order| order.stop(times.clone()));
    let starts = |terms| {
        let day = start(one_van(terms, &orders, "A B C"));
        ["A", "B", "C"].map(|order| day.visit(order).start)
    };
    assert_eq!(starts(json!({})), [900.0, 960.0, 1920.0]);
    assert_eq!(starts(json!({"type": "truck"})), [1100.0, 1160.0, 2320.0]);
}

#[test]
fn a_setup_in_the_service_begins_in_the_window_and_is_paid_once_at_an_address() {
    let times = json!({"setup": 300, "service": 60, "setup_in_service": true});
    let orders = [delivery("A", 10).window(600, 600), delivery("B", 10).window(700, 960), delivery("C", 20)];
    let mut day = planned(plan(&[van("v1")], &orders.map(|order| order.stop(times.clone())), &[]));
    let times = |day: &TestDay| ["A", "B", "C"].map(|order| (day.visit(order).start, day.visit(order).departure));
    assert_eq!(times(&day), [(600.0, 960.0), (960.0, 1020.0), (1620.0, 1980.0)]);
    day.at(610, &[event("stop_arrived", json!({"order": "A", "time": 600}))]);
    day.at(970, &[event("stop_arrived", json!({"order": "B", "time": 960}))]);
    assert_eq!(times(&day), [(600.0, 960.0), (960.0, 1020.0), (1620.0, 1980.0)]);
}

#[test]
fn max_distance_by_another_profile_counts_what_is_driven_also_after_joining() {
    let winding = json!({"profiles": {"winding": {"type": "straight_line", "detour": 2}}});
    let limit = json!({"max_distance": 110_000, "max_distance_profile": "winding"});
    let orders = [delivery("A", 20), delivery("B", 10).service(600)];
    let too_long = start(one_van(limit.clone(), &[delivery("A", 30)], "A").and(winding.clone()));
    assert_eq!(too_long.day.version["violations"][0]["amount"], 10_000.0);

    // The route is 80 km by that profile. Going back from B, a pickup at 17 km adds 28 km, and one at 18 km adds 32.
    let mut day = start(one_van(limit, &orders, "A B").and(winding).leaving_at_once());
    day.at(1900, &[new_order(pickup("far", 18))]);
    assert_eq!((day.route("v1").as_str(), day.reasons("far")), ("A B", vec!["max_distance"]));
    let mut joined = start(day.product.input());
    for day in [&mut day, &mut joined] {
        day.at(1900, &[new_order(pickup("near", 17))]);
        assert_eq!((day.work().last().unwrap().contains("near"), day.reasons("far")), (true, vec!["max_distance"]));
    }
}

#[test]
fn a_driver_with_hours_takes_a_break_that_falls_due_on_a_leg_that_cannot_be_left() {
    let terms = json!({"hours": "eu", "breaks": [{"earliest": 1400, "latest": 1400, "duration": 600}]});
    let orders = [delivery("A", 1).service(100), delivery("B", 2).window(1000, 1000).service(800)];
    let rules = json!({"progress": "reported", "divert": false});
    let mut day = start(one_van(terms, &orders, "A B").rules(rules).leaving_at_once());
    let done = event("stop_completed", json!({"order": "A", "time": 160}));
    let far_off = event("vehicle_position", json!({"vehicle": "v1", "location": km(-30), "time": 980}));
    day.at(1000, &[done, far_off, event("cancellation", json!({"order": "B"}))]);
    assert_eq!(day.first("v1", "break").start, 1400.0);
}

#[test]
fn stops_that_are_made_count_in_recovery_and_in_slots() {
    let mut day = start(one_van(json!({"max_stops": 2}), &[delivery("A", 10), delivery("B", 20)], "A B"));
    day.at(900, &[new_order(pickup("N", 15))]);
    assert_eq!((day.route("v1").as_str(), day.reasons("N")), ("A B", vec!["max_stops"]));
    let slots = day.product.slots(&json!({"order": pickup("M", 15), "windows": [{"start": 0, "end": 9000}]})).unwrap();
    assert_eq!(slots["slots"][0]["reasons"][0]["code"], "max_stops");
}

#[test]
fn a_restored_route_that_the_day_has_made_too_long_says_so() {
    let mut day = start(three_stops());
    day.at(0, &[event("vehicle_change", json!({"vehicle": "v1", "max_stops": 2}))]);
    assert_eq!(day.reasons("C"), ["max_stops"]);
    day.post("restore", &json!({"at": 0, "version": 1})).unwrap();
    assert!(day.violations() == ["max_stops"] || day.reasons("C") == ["max_stops"]);
}

#[test]
fn a_pickup_waits_so_that_its_ride_is_short() {
    let day =
        planned(one_van(json!({}), &[shipment("A", 10, 20).window(5000, 6000).and(json!({"max_ride": 900}))], ""));
    assert!(day.visit("A").start - day.first("v1", "pickup").departure <= 900.0);
}

#[test]
fn a_delay_that_makes_a_ride_too_long_is_reported_and_the_rider_is_delivered() {
    let mut day = start(one_van(json!({}), &[shipment("A", 10, 20).and(json!({"max_ride": 900}))], "A A"));
    day.at(700, &[event("vehicle_delay", json!({"vehicle": "v1", "delay": 1000}))]);
    assert_eq!((day.violations(), day.visit("A").start), (vec!["max_ride"], 2200.0));
    assert_near(number(&day.day.version["violations"][0]["amount"], 0.0), 700);
}

#[test]
fn a_van_loads_once_its_goods_have_come() {
    let depots = json!({"depots": [{"id": "hub", "location": km(0), "loading": 900}]});
    let late = delivery("A", 10).and(json!({"available_from": 2000}));
    assert_near(
        planned(one_van(json!({}), std::slice::from_ref(&late), "").and(depots.clone())).visit("A").start,
        3500,
    );
    let too_late = planned(one_van(json!({}), &[late.window(0, 3400)], "").and(depots));
    assert_eq!(too_late.reasons("A"), ["available_from", "time_window"]);
}

#[test]
fn a_group_moves_as_one_when_its_van_breaks_down_at_the_depot() {
    let vans = [van("v1").and(json!({"shift": {"start": 1000}})), van("v2"), van("v3")];
    let orders = [pickup("A", 10).window(0, 4000), pickup("B", -10).window(0, 4000)];
    let mut day = start(related(plan(&vans, &orders, &["B A"]), "before", &["B", "A"]));
    day.at(0, &[event("vehicle_breakdown", json!({"vehicle": "v1"}))]);
    assert_eq!(day.route("v2") + &day.route("v3"), "B A");
}

#[test]
fn the_rest_of_a_group_is_explained_when_its_van_breaks_down_halfway() {
    let both = plan(&[van("v1"), van("v2")], &[pickup("A", 10), pickup("B", 20)], &["A B"]);
    let mut day = start(related(both, "same_vehicle", &["A", "B"]));
    day.at(900, &[event("vehicle_breakdown", json!({"vehicle": "v1"}))]);
    assert!(day.reasons("B").contains(&"relation"));
}

#[test]
fn bleach_is_collected_once_the_food_is_off() {
    let orders = [in_category(delivery("A", 20), "food"), in_category(pickup("B", 10).window(0, 3000), "bleach")];
    assert_eq!(planned(food_and_bleach(one_van(json!({}), &orders, ""))).route("v1"), "A B");
}

#[test]
fn empties_take_up_room_on_the_way_back() {
    let orders = [delivery("A", 10).quantity(1).and(json!({"collects": 5})), delivery("B", 20).quantity(4)];
    let day = planned(one_van(json!({"capacity": 5}), &orders, ""));
    assert_eq!((day.route("v1").as_str(), &day.visit("A").load[..]), ("B A", &[5.0][..]));
}

#[test]
fn even_work_shares_the_stops() {
    let orders = ["A", "B", "C", "D"].map(|id| delivery(id, 10).service(600));
    let objective = json!({"objective": {"levels": [{"weights": {"imbalance": 1}}, {"weights": {"cost": 1}}]}});
    let both = plan(&[van("v1"), van("v2")], &orders, &[]);
    assert_near(planned(both.clone().cheapest()).measure("imbalance"), 3600);
    assert_near(planned(both.and(objective)).measure("imbalance"), 0);
}

#[test]
fn a_required_break_is_taken_on_a_route_that_would_be_over_before_it() {
    let rest = json!({"breaks": [{"earliest": 5000, "latest": 6000, "duration": 600, "required": true}]});
    let day = start(one_van(rest, &[delivery("A", 10)], "A").leaving_at_once());
    let end = day.first("v1", "end");
    assert_eq!((day.first("v1", "break").start, end.arrival, end.start), (5000.0, 1200.0, 5600.0));
}

#[test]
fn a_rule_that_cannot_be_meant_is_pointed_at() {
    let circle =
        json!({"relations": [{"type": "before", "orders": ["A", "B"]}, {"type": "before", "orders": ["B", "A"]}]});
    let torn = json!({"relations": [
        {"type": "same_vehicle", "orders": ["A", "B"]}, {"type": "different_vehicles", "orders": ["A", "B"]}]});
    let with_van = |terms| one_van(terms, &[], "");
    for (plan, pointer) in [
        (three_stops().and(circle), "/relations/"),
        (three_stops().and(torn), "/relations/1"),
        (related(three_stops(), "same_vehicle", &["A", "Z"]), "/relations/0/orders/1"),
        (related(three_stops(), "same_vehicle", &["A", "A"]), "/relations/0/orders/1"),
        (related(three_stops(), "before", &["A"]), "/relations/0"),
        (with_van(json!({"profile": "bike"})), "/vehicles/0/profile"),
        (with_van(json!({"speed_factor": 0})), "/vehicles/0/speed_factor"),
        (with_van(json!({"max_stops": -1})), "/vehicles/0/max_stops"),
        (with_van(json!({"hours": "uk"})), "/vehicles/0/hours"),
        (with_van(json!({"hours": {"driving": {"after": 0, "rest": 60}}})), "/vehicles/0/hours/driving/after"),
        (one_van(json!({}), &[pickup("A", 1).and(json!({"max_ride": 60}))], ""), "/orders/0/max_ride"),
        (one_van(json!({}), &[pickup("A", 1).and(json!({"collects": 1}))], ""), "/orders/0/collects"),
    ] {
        let refusal = Library::default().create(&plan).expect_err(pointer);
        assert!(refusal.contains(pointer), "{refusal} does not point at {pointer}");
    }
}

#[test]
fn goods_that_an_order_no_longer_needs_are_kept_apart_until_the_depot() {
    let bleach = delivery("A", 10).quantity(5).and(json!({"category": "bleach"}));
    let rules = json!({"incompatible": [["food", "bleach"]], "reloads": "never"});
    let mut day = start(plan(&[van("v1")], &[bleach], &["A"]).rules(rules));
    let food = pickup("B", 20).and(json!({"category": "food"}));
    day.at(300, &[event("demand_change", json!({"order": "A", "quantity": 3})), new_order(food)]);
    assert_eq!((day.reasons("B"), day.violations()), (vec!["incompatible"], vec![]));
}
