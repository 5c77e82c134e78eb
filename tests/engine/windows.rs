//! Satisfaction, its floor, and how late is too late.

use serde_json::{Value, json};

use crate::line::*;

fn fuzzy(id: &str, x: i32, [earliest, start, end, latest]: [i32; 4]) -> Value {
    delivery(id, x).stop(json!({"windows": [{"earliest": earliest, "start": start, "end": end, "latest": latest}]}))
}

#[test]
fn sensitivity_bends_the_ramp_and_an_order_may_have_its_own() {
    let order = fuzzy("A", 30, [0, 0, 1200, 2400]);
    let rules = json!({"sensitivity": 2});
    assert_near(
        start(plan(&[van("v1")], std::slice::from_ref(&order), &["A"]).rules(rules.clone())).measure("satisfaction"),
        0.25,
    );
    let own = order.and(json!({"sensitivity": 0.5}));
    assert_near(start(plan(&[van("v1")], &[own], &["A"]).rules(rules)).measure("satisfaction"), 0.5_f64.sqrt());
}

#[test]
fn the_floor_cuts_both_ramps() {
    let orders = [fuzzy("A", 10, [0, 2000, 2000, 2000]), fuzzy("B", 20, [0, 0, 1000, 2000])];
    let day = start(plan(&[van("v1")], &orders, &["A B"]).rules(json!({"min_satisfaction": 0.25, "sensitivity": 2})));
    assert_eq!((day.visit("A").start, day.measure("overdue")), (1000.0, 100.0));
}

#[test]
fn tolerance_fills_in_the_ramps() {
    let rules = json!({"tolerance": {"early": 100, "late": 2400}});
    let day = planned(plan(&[van("v1")], &[delivery("A", 30).window(0, 1200)], &[]).rules(rules));
    assert_eq!((day.measure("satisfaction"), day.measure("window_deviation")), (0.75, 600.0));
}

#[test]
fn a_triangle_is_served_at_its_peak_and_the_van_leaves_just_in_time() {
    let day = start(plan(&[van("v1")], &[fuzzy("A", 10, [0, 3000, 3000, 9000])], &["A"]));
    assert_eq!(
        (day.first("v1", "start").departure, day.visit("A").start, day.measure("waiting")),
        (2400.0, 3000.0, 0.0)
    );
}

#[test]
fn the_heavier_order_gets_its_wish_when_quantity_weighs() {
    let orders =
        |a, b| [fuzzy("A", 10, [0, 3000, 3000, 6000]).quantity(a), fuzzy("B", 20, [0, 3000, 3000, 6000]).quantity(b)];
    let day =
        |a, b| start(plan(&[van("v1")], &orders(a, b), &["A B"]).rules(json!({"satisfaction_weight": "quantity"})));
    assert_eq!((day(9, 1).visit("A").start, day(1, 9).visit("B").start), (3000.0, 3000.0));
}

#[test]
fn a_missed_window_gives_way_to_the_next() {
    let windows = json!({"windows": [{"start": 0, "end": 1000}, {"start": 4000, "end": 5000}]});
    assert_eq!(planned(plan(&[van("v1")], &[delivery("A", 30).stop(windows)], &[])).visit("A").start, 4000.0);
}

#[test]
fn a_stop_may_be_overdue_in_recovery_and_not_in_planning() {
    let late = || pickup("A", 30).window(0, 1000);
    assert_eq!(planned(plan(&[van("v1")], &[late()], &[])).reasons("A"), ["time_window"]);
    for (rules, overdue) in
        [(json!({}), 800.0), (json!({"max_overdue": 800}), 800.0), (json!({"max_overdue": 799}), 0.0)]
    {
        let mut day = start(plan(&[van("v1")], &[], &[]).rules(rules));
        day.at(0, &[new_order(late())]);
        assert_eq!((day.measure("overdue"), day.left_out("A").is_null()), (overdue, overdue > 0.0));
    }
}

#[test]
fn a_plan_answers_in_its_own_offset() {
    let vehicle = van("v1").and(json!({"shift": {"start": "2026-03-03T07:00:00+05:30"}}));
    let mut day = start(plan(&[vehicle], &[delivery("A", 10)], &["A"]));
    day.post("disruptions", &json!({"at": "2026-03-03T01:31:00Z"})).unwrap();
    assert_eq!(day.day.version["at"], "2026-03-03T07:01:00+05:30");
    assert_eq!(day.day.version["routes"][0]["stops"][1]["start"], "2026-03-03T07:10:00+05:30");
}
