//! The dispatcher's word.

use serde_json::{Value, json};

use crate::line::*;

fn lock(order: &str, keep: &str) -> Value {
    event("lock", json!({"order": order, "keep": keep}))
}

/// v1 zigzags, and v2 goes out for an order that v1 passes. Nobody leaves before 1000.
fn wasteful() -> TestDay {
    let vans = ["v1", "v2"].map(|id| van(id).and(json!({"shift": {"start": 1000}, "end": {"type": "open"}})));
    let orders = [pickup("A", 10), pickup("B", 20), pickup("C", 30), pickup("D", 25)];
    start(plan(&vans, &orders, &["C A B", "D"]))
}

fn cheapest_after(day: &mut TestDay, events: &[Value]) -> [String; 2] {
    day.at(0, events);
    day.post("optimize", &json!({"at": 0, "objective": "cheapest", "search": {"iterations": 1000}})).unwrap();
    [day.route("v1"), day.route("v2")]
}

#[test]
fn a_lock_alone_changes_no_route() {
    let mut day = wasteful();
    assert_eq!(outcomes(&day.at(0, &[lock("A", "vehicle"), lock("C", "next")])), ["absorbed"; 2]);
    assert_eq!(day.route("v1"), "C A B");
}

#[test]
fn a_vehicle_lock_holds_the_vehicle_and_not_the_order() {
    let locks = ["A", "B", "C", "D"].map(|order| lock(order, "vehicle"));
    assert_eq!(cheapest_after(&mut wasteful(), &locks), ["A B C", "D"]);
}

#[test]
fn stops_locked_in_sequence_keep_their_order_until_unlocked() {
    let mut day = wasteful();
    assert_eq!(
        cheapest_after(&mut day, &[lock("C", "sequence"), lock("B", "sequence"), lock("D", "vehicle")])[0],
        "A C B"
    );
    let unlock = ["C", "D"].map(|order| event("unlock", json!({"order": order})));
    assert_eq!(cheapest_after(&mut day, &unlock), ["A B D C", ""]);
}

#[test]
fn a_stop_locked_as_next_goes_first() {
    let routes = cheapest_after(&mut wasteful(), &[lock("B", "next")]);
    assert!(routes[0].starts_with('B'), "{routes:?}");
}

#[test]
fn an_assigned_order_follows_the_named_one_and_stays() {
    let mut day = wasteful();
    day.at(0, &[event("assign", json!({"order": "D", "vehicle": "v1", "after": "A"}))]);
    assert!(day.route("v1").contains("A D"), "{}", day.route("v1"));
    let routes = cheapest_after(&mut day, &[event("assign", json!({"order": "C", "vehicle": "v2"}))]);
    assert!(routes[0].contains('D') && routes[1].contains('C'), "{routes:?}");
}

#[test]
fn an_assignment_makes_an_order_as_overdue_as_it_must() {
    let orders = [delivery("A", 10).window(0, 1000), delivery("B", 20).window(20_000, 21_000)];
    let mut day = start(plan(&[van("v1")], &orders, &["A B"]));
    day.at(0, &[event("assign", json!({"order": "A", "vehicle": "v1", "after": "B"}))]);
    assert_eq!((day.route("v1").as_str(), day.violations()), ("B A", vec!["overdue"]));
}

#[test]
fn an_assignment_past_the_shift_costs_no_other_order_its_place_then_or_later() {
    let short = van("v1").and(json!({"shift": {"start": 0, "end": 3600}}));
    let orders = [pickup("A", 10).service(1800), pickup("B", 20).service(2400)];
    let mut day = start(plan(&[short], &orders, &["A"]));
    day.at(0, &[event("assign", json!({"order": "B", "vehicle": "v1"}))]);
    assert_eq!((day.work().len(), day.violations()), (2, vec!["overrun"]));
    day.at(0, &[event("vehicle_delay", json!({"vehicle": "v1", "delay": 300}))]);
    assert_eq!(day.work().len(), 2);
}

#[test]
fn a_lock_that_cannot_be_kept_is_explained() {
    let mut day = wasteful();
    let report = day.at(0, &[lock("D", "vehicle"), event("vehicle_breakdown", json!({"vehicle": "v2"}))]);
    assert!(day.reasons("D").contains(&"locked"));
    assert!(report["warnings"].to_string().contains('D'), "{}", report["warnings"]);
    day.at(0, &[event("unlock", json!({"order": "D"}))]);
    assert!(day.route("v1").contains('D'));
}

#[test]
fn an_assignment_does_not_teleport_goods() {
    let mut day = start(plan(&[van("v1"), van("v2")], &[delivery("A", 10), delivery("B", 20)], &["A B"]));
    let report = day.at(60, &[event("assign", json!({"order": "B", "vehicle": "v2"}))]);
    assert_eq!((outcomes(&report), day.route("v1").as_str()), (vec!["ignored"], "A B"));
    let detail = report["events"][0]["detail"].to_string();
    assert!(detail.contains("B cannot be given to v2") && detail.contains("on v1"), "{detail}");
}

#[test]
fn arriving_early_at_the_committed_stop_does_not_send_the_van_to_its_next_one() {
    let morning =
        plan(&[van("v1")], &[delivery("A", 10), delivery("B", 20).window(5000, 9000), delivery("C", 15)], &["A B C"])
            .leaving_at_once();
    let lock = [event("lock", json!({"order": "C", "keep": "next"}))];
    let mut day = start(morning.clone());
    day.at(700, &lock);
    day.at(2000, &[]);
    assert_eq!(day.route("v1"), "A B C");

    let mut day = start(morning);
    day.at(700, &[]);
    day.at(2000, &lock);
    assert_eq!(day.route("v1"), "A waypoint C B");
}
