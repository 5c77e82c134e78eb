//! Slow hours and jams, on a road where a kilometre takes a minute when it is clear.

use serde_json::{Value, json};

use crate::line::*;
use crate::support::json::{list, text, time};

/// Each entry is an instant and its factor.
fn with_traffic(mut plan: Value, entries: &[(i32, f64)]) -> Value {
    plan["travel"]["traffic"] = entries.iter().map(|(from, factor)| json!({"from": from, "factor": factor})).collect();
    plan
}

fn one_stop_at(x: i32) -> Value {
    plan(&[van("v1")], &[delivery("A", x)], &["A"]).leaving_at_once().cheapest()
}

/// One stop that is 1,000 s away.
fn on_a_matrix(fields: Value) -> Value {
    let mut plan = one_stop_at(0);
    (plan["depots"][0]["location"], plan["orders"][0]["delivery"]["location"]) =
        (json!({"index": 0}), json!({"index": 1}));
    let travel = json!({"type": "matrix", "durations": [[0, 1000], [1000, 0]], "distances": [[0, 9000], [9000, 0]]});
    plan.and(json!({"travel": travel.and(fields)}))
}

fn jam(factor: f64, fields: Value) -> Value {
    event("traffic_update", json!({"factor": factor})).and(fields)
}

fn around(x: i32, radius_km: i32) -> Value {
    json!({"area": {"center": km(x), "radius": 1000 * radius_km}})
}

#[test]
fn a_leg_is_driven_at_the_pace_of_each_period_that_it_crosses() {
    // 10 km while it is clear, 5 km in the next 600 s, 1 km in 300 s, and the last 14 km at twice the speed.
    let day = start(with_traffic(one_stop_at(30), &[(600, 2.0), (1200, 5.0), (1500, 0.5)]));
    assert_near(day.visit("A").start, 1500 + 420);
    assert_near(day.measure("distance"), 60_000);
}

#[test]
fn a_matrix_has_its_own_durations_in_each_period_and_factors_multiply_them() {
    let plan = on_a_matrix(json!({"periods": [{"from": 500, "durations": [[0, 3000], [400, 0]]}]}));
    let day = start(with_traffic(plan, &[(2000, 1.5)]));
    assert_near(day.visit("A").start, 500 + 1500);
    assert_near(day.first("v1", "end").arrival, 2000 + 600);
}

#[test]
fn the_far_stop_is_served_before_the_rush() {
    let orders = [delivery("near", 2).service(3000), delivery("far", 20)];
    let paid = van("v1").and(json!({"costs": {"per_hour": 30}, "shift": {"start": 0, "end": 9000}}));
    let day = planned(with_traffic(plan(&[paid], &orders, &[]), &[(2400, 3.0)]));
    assert_eq!(day.route("v1"), "far near");
}

#[test]
fn a_van_sets_out_in_time_for_a_window_in_the_rush() {
    let paid = van("v1").and(json!({"costs": {"per_hour": 30}}));
    let day = planned(with_traffic(plan(&[paid], &[delivery("A", 20).window(7200, 7200)], &[]), &[(6000, 2.0)]));
    // It gets through 10 km in the 1,200 s of the rush, and needs 600 s for the 10 km before them.
    assert_near(day.day.routes["v1"].departure(), 5400);
}

#[test]
fn a_break_on_the_way_lets_the_rush_pass() {
    let mut plan = with_traffic(one_stop_at(30), &[(600, 4.0), (2400, 1.0)]);
    plan["vehicles"][0]["breaks"] = json!([{"earliest": 600, "latest": 600, "duration": 1800}]);
    assert_near(start(plan).visit("A").start, 3600);
}

#[test]
fn a_jam_in_an_area_slows_a_leg_by_the_share_that_lies_inside() {
    let mut day =
        start(plan(&[van("v1"), van("v2")], &[delivery("A", 40), delivery("B", -40)], &["A", "B"]).cheapest());
    day.at(0, &[jam(3.0, around(20, 5))]);
    assert_near(day.visit("A").start, 1800 + 3 * 600);
    assert_near(day.visit("B").start, 2400);
}

#[test]
fn a_jam_holds_for_its_own_time_and_leaves_what_was_driven() {
    let mut day = start(one_stop_at(40));
    day.at(600, &[jam(2.0, json!({"from": 0, "until": 1800}))]);
    assert_near(day.visit("A").start, 2400 + 600);
    day.at(1200, &[jam(4.0, json!({"from": 2400, "until": 2800}))]);
    assert_near(day.visit("A").start, 3000 + 300);
}

#[test]
fn a_later_report_replaces_an_earlier_one_and_a_factor_of_one_lifts_it() {
    let mut day = start(one_stop_at(40));
    day.at(600, &[jam(4.0, json!({}))]);
    day.at(600, &[jam(2.0, json!({}))]);
    assert_near(day.visit("A").start, 600 + 3600);
    day.at(1800, &[jam(1.0, json!({}))]);
    assert_near(day.visit("A").start, 1800 + 1200);
}

#[test]
fn a_jam_that_is_already_over_is_ignored() {
    let mut day = start(one_stop_at(40));
    let report = day.at(900, &[jam(2.0, json!({"from": 100, "until": 800}))]);
    assert_eq!((outcomes(&report), day.visit("A").start), (vec!["ignored"], 2400.0));
}

#[test]
fn a_jam_that_would_miss_a_window_changes_the_route() {
    let orders = [delivery("A", 10).service(1800), delivery("B", 20).window(0, 3300), delivery("C", 2)];
    let mut day = start(plan(&[van("v1")], &orders, &["C A B"]).leaving_at_once());
    let report = day.at(60, &[jam(2.0, json!({}))]);
    assert_eq!((outcomes(&report), day.route("v1").as_str()), (vec!["disruptive"], "C B A"));
    assert_near(day.visit("B").start, 60 + 2 * 1140);
}

#[test]
fn a_van_that_breaks_down_in_a_jam_stands_where_the_traffic_has_let_it_come() {
    let mut day = start(one_stop_at(40));
    day.at(600, &[jam(4.0, json!({}))]);
    day.at(1800, &[event("vehicle_breakdown", json!({"vehicle": "v1"}))]);
    assert_near(day.measure("distance"), 15_000);
}

#[test]
fn slots_know_the_rush() {
    let paid = van("v1").and(json!({"costs": {"per_driving_hour": 60}}));
    let mut day = start(with_traffic(plan(&[paid], &[], &[]), &[(1000, 3.0), (9000, 1.0)]));
    day.at(1000, &[]);
    let windows = json!([{"start": 1000, "end": 2000}, {"start": 2000, "end": 3000}, {"start": 9000, "end": 20_000}]);
    let answer = day.product.slots(&json!({"order": pickup("N", 10), "windows": windows})).unwrap();
    let [too_soon, in_the_rush, after_it] = list(&answer["slots"]) else { panic!("{answer}") };
    assert_eq!((&too_soon["feasible"], time(&in_the_rush["start"])), (&json!(false), 2800.0));
    // 20 km, and an hour's driving or a third of one.
    assert_eq!((&in_the_rush["added_cost"], &after_it["added_cost"]), (&json!(80.0), &json!(40.0)));
}

#[test]
fn the_summary_says_when_a_jam_makes_a_van_leave_earlier() {
    let mut day = start(plan(&[van("v1")], &[delivery("A", 20).window(7200, 7200)], &["A"]));
    let summary = day.at(600, &[jam(2.0, json!({}))])["summary"].take();
    assert_near(day.day.routes["v1"].departure(), 4800);
    assert!(text(&summary).contains("v1 must leave earlier"), "{summary}");
}

#[test]
fn traffic_changes_the_rest_of_a_begun_leg_that_has_been_given_other_figures() {
    let mut day = start(on_a_matrix(json!({})));
    let line = json!({"durations": [9000, 0], "distances": [9000, 0]});
    day.at(900, &[event("travel_update", json!({"index": 1, "to": line, "from": line}))]);
    day.at(950, &[jam(0.5, json!({}))]);
    assert_near(day.visit("A").start, 975);
    day.at(960, &[jam(3.0, json!({}))]);
    assert_near(day.visit("A").start, 1050);
}

#[test]
fn a_large_day_whose_traffic_changes_all_the_time_is_planned_for_its_real_traffic() {
    let order = |number: i32| {
        delivery(&format!("o{number}"), 1 + number % 40).service(120).window(number * 100, number * 100 + 3600)
    };
    let vans = Vec::from_iter(
        (1..=12).map(|number| van(&format!("v{number}")).and(json!({"shift": {"start": 0, "end": 36_000}}))),
    );
    let mut plan = plan(&vans, &Vec::from_iter((0..160).map(order)), &[]);
    plan["travel"]["traffic"] =
        (0..40).map(|step| json!({"from": step * 900, "factor": 1.0 + f64::from(step % 3) / 4.0})).collect();
    let mut day = start(plan);
    day.post("optimize", &json!({"search": {"time_limit": 2}})).unwrap();
    assert_eq!((day.measure("unassigned"), day.violations()), (0.0, vec![]));
}
