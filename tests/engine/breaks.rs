//! Drivers' breaks.

use serde_json::{Value, json};

use crate::line::*;

fn with_break(earliest: i32, latest: i32, orders: &[Value], route: &str) -> TestDay {
    let rest = json!({"breaks": [{"earliest": earliest, "latest": latest, "duration": 600}]});
    start(plan(&[van("v1").and(rest)], orders, &[route]))
}

#[test]
fn a_break_interrupts_driving() {
    let day = with_break(1000, 1000, &[delivery("A", 30).window(0, 2500)], "A");
    assert_eq!((day.first("v1", "break").start, day.visit("A").start), (1000.0, 2400.0));
}

#[test]
fn a_break_in_a_wait_costs_nothing_and_is_not_waiting() {
    let day = with_break(1000, 5000, &[delivery("A", 10).window(0, 600), delivery("B", 20).window(6000, 7000)], "A B");
    assert_eq!((day.route("v1").as_str(), day.visit("B").start, day.measure("waiting")), ("A break B", 6000.0, 4200.0));
}

#[test]
fn a_break_waits_for_a_service_that_runs_across_its_range() {
    let day = with_break(1000, 1100, &[delivery("A", 10).window(0, 600).service(900)], "A");
    assert_eq!(day.first("v1", "break").start, 1500.0);
}

#[test]
fn a_route_that_does_not_span_the_range_takes_none() {
    assert_eq!(with_break(1000, 1300, &[delivery("A", 10)], "A").route("v1"), "A");
    assert_eq!(with_break(1000, 3000, &[delivery("A", 30).window(4000, 5000)], "A").route("v1"), "A");
}

#[test]
fn an_order_that_only_fits_without_the_break_is_left_out() {
    let mut day = with_break(1000, 1000, &[delivery("A", 30).window(0, 2000)], "");
    day.post("optimize", &json!({"search": {"iterations": 100}})).unwrap();
    assert_eq!(day.reasons("A"), ["time_window"]);
}

#[test]
fn a_break_is_not_taken_twice_after_a_recovery() {
    for at in [900, 1000, 1300, 1700] {
        let mut day = with_break(1000, 1000, &[delivery("A", 30).window(0, 2500)], "A");
        day.at(at, &[new_order(pickup("N", 40))]);
        assert_eq!((day.route("v1").as_str(), day.visit("N").start), ("break A N", 3000.0), "at {at}");
    }
}

#[test]
fn a_break_that_a_late_report_makes_due_interrupts_the_drive_home() {
    let mut day = with_break(3000, 3000, &[delivery("A", 10)], "A");
    day.at(2800, &[event("stop_completed", json!({"order": "A"}))]);
    assert_eq!((day.first("v1", "break").start, day.first("v1", "end").start), (3000.0, 4000.0));
}

#[test]
fn a_breakdown_does_not_rewrite_a_break_that_has_begun() {
    let mut day = with_break(1000, 1000, &[delivery("A", 30).window(0, 2500)], "A");
    day.at(1200, &[event("vehicle_breakdown", json!({"vehicle": "v1"}))]);
    assert_eq!((day.first("v1", "break").departure, day.first("v1", "waypoint").departure), (1600.0, 1200.0));
}

#[test]
fn a_break_comes_and_goes_with_the_length_of_the_day() {
    let mut day = with_break(1500, 2000, &[delivery("A", 10)], "A");
    day.at(100, &[new_order(pickup("N", 40))]);
    assert!(day.route("v1").contains("break"));
    day.at(200, &[event("cancellation", json!({"order": "N"}))]);
    assert_eq!(day.route("v1"), "A");
}

#[test]
fn a_break_that_a_delay_ran_across_is_taken_at_once() {
    let mut day = with_break(1000, 1100, &[delivery("A", 30).window(0, 9000)], "A");
    day.at(900, &[event("vehicle_delay", json!({"vehicle": "v1", "delay": 500}))]);
    assert_eq!((day.route("v1").as_str(), day.first("v1", "break").start), ("delay break A", 1400.0));
}

#[test]
fn a_night_given_as_a_break_is_not_worked_through() {
    let night = json!({"earliest": 36_000, "latest": 36_000, "duration": 50_400});
    let two_days = json!({"shift": {"start": 0, "end": 122_400}, "breaks": [night], "costs": {"per_hour": 20}});
    let orders: Vec<Value> = (1..=4).map(|place| delivery(&format!("o{place}"), place).service(14_400)).collect();
    let day = planned(plan(&[van("v1").and(two_days)], &orders, &[]));
    let starts: Vec<f64> = day.day.routes["v1"].visits().map(|stop| stop.start).collect();
    assert!(starts.len() == 4 && starts.iter().all(|start| !(36_000.0..86_400.0).contains(start)), "{starts:?}");
}

#[test]
fn nobody_is_served_between_the_halves_of_a_split_shift() {
    let gap = json!({"breaks": [{"earliest": 10_000, "latest": 10_000, "duration": 10_000}]});
    let orders = [delivery("A", 10).window(12_000, 15_000), delivery("B", 10).window(12_000, 25_000)];
    let day = planned(plan(&[van("v1").and(gap)], &orders, &[]));
    assert_eq!(day.reasons("A"), ["time_window"]);
    assert!(day.visit("B").start >= 20_000.0);
}
