//! Changes to orders, and how each is judged.

use serde_json::{Value, json};

use crate::line::*;
use crate::support::json::{find, text};

fn new_window(order: &str, start: i32, end: i32) -> Value {
    event("time_window_change", json!({"order": order, "windows": [{"start": start, "end": end}]}))
}

fn new_address(order: &str, x: i32) -> Value {
    event("address_change", json!({"order": order, "location": km(x)}))
}

/// C is due by 2400 and reached at 1800, so the route has 600 s of slack.
fn with_slack() -> TestDay {
    let orders = [delivery("A", 10), delivery("B", 20), delivery("C", 30).window(0, 2400)];
    start(plan(&[van("v1")], &orders, &["A B C"]))
}

#[test]
fn a_wait_within_the_slack_is_absorbed_without_a_search() {
    let mut day = with_slack();
    let report = day.at(60, &[new_window("B", 1700, 9000)]);
    assert_eq!((outcomes(&report), &report["search"]["iterations"]), (vec!["absorbed"], &json!(0)));
    assert!(text(&report["events"][0]["detail"]).contains(|c: char| c.is_ascii_digit()), "{report}");
    assert_eq!((day.visit("B").start, day.visit("C").start), (1700.0, 2300.0));
    assert_eq!(day.measure("eta_shift"), 1000.0);
}

#[test]
fn a_wait_past_the_slack_reorders_the_route() {
    let mut day = with_slack();
    let report = day.at(60, &[new_window("B", 1900, 9000)]);
    assert_eq!(outcomes(&report), ["disruptive"]);
    assert_eq!(day.route("v1"), "A C B");
    assert_eq!((&report["before"]["overdue"], &report["after"]["overdue"]), (&json!(100.0), &json!(0.0)));
}

#[test]
fn two_harmless_events_add_up() {
    let events = [new_window("B", 1700, 9000), new_address("C", 35)];
    for alone in &events {
        assert_eq!(outcomes(&with_slack().at(60, std::slice::from_ref(alone))), ["absorbed"]);
    }
    let mut day = with_slack();
    assert!(outcomes(&day.at(60, &events)).contains(&"disruptive"));
    assert_eq!((day.route("v1").as_str(), day.measure("overdue")), ("A C B", 0.0));
}

#[test]
fn empty_windows_mean_any_time() {
    let orders = [delivery("A", 10), delivery("B", 20).window(5000, 6000)];
    let mut day = start(plan(&[van("v1")], &orders, &["A B"]).cheapest().leaving_at_once());
    day.at(60, &[event("time_window_change", json!({"order": "B", "windows": []}))]);
    assert_eq!(day.visit("B").start, 1200.0);
}

#[test]
fn a_driving_van_reaches_the_old_address_first() {
    let mut day = start(three_stops());
    day.at(300, &[new_address("A", 15)]);
    assert_eq!(day.route("v1"), "waypoint A B C");
    assert_eq!((day.first("v1", "waypoint").start, day.visit("A").start), (600.0, 900.0));
}

#[test]
fn with_divert_it_turns_where_it_is() {
    let mut day = start(plan(&[van("v1")], &[delivery("A", 10)], &["A"]).rules(json!({"divert": true})).cheapest());
    day.at(300, &[new_address("A", 2)]);
    assert_eq!(day.first("v1", "waypoint").location["x"], 5000.0);
    assert_eq!((day.visit("A").start, day.measure("distance")), (480.0, 10_000.0));
}

#[test]
fn a_committed_stop_is_served_first_and_a_waiting_van_is_free() {
    let urgent = || new_order(pickup("N", 12).window(0, 1000));
    let morning =
        plan(&[van("v1")], &[delivery("A", 5), delivery("B", 10).window(3000, 4000)], &["A B"]).leaving_at_once();
    let mut driving = start(morning.clone());
    driving.at(400, &[urgent()]);
    assert_eq!((driving.route("v1").as_str(), driving.visit("B").status.as_str()), ("A B N", "committed"));
    let mut waiting = start(morning);
    waiting.at(700, &[urgent()]);
    assert_eq!((waiting.route("v1").as_str(), waiting.visit("N").start), ("A waypoint N B", 820.0));
}

#[test]
fn a_van_in_service_finishes_first() {
    let mut day = start(plan(&[van("v1")], &[delivery("A", 10).service(600)], &["A"]));
    day.at(700, &[new_order(pickup("N", 11))]);
    assert_eq!((day.visit("A").status.as_str(), day.visit("N").start), ("in_service", 1260.0));
}

#[test]
fn a_van_that_is_back_is_used_again_only_within_its_shift() {
    let mut day = start(three_stops());
    day.at(4000, &[new_order(pickup("M", 1))]);
    assert_eq!(day.route("v1"), "A B C waypoint M");
    day.at(60_000, &[new_order(pickup("N", 1))]);
    assert!(day.left_out("N").is_object());
}

#[test]
fn a_larger_pickup_is_absorbed_while_there_is_room() {
    let orders = [pickup("A", 10).quantity(4), pickup("B", 20).quantity(4)];
    let vans = [van("v1").capacity(10), van("v2").capacity(10)];
    let mut day = start(plan(&vans, &orders, &["A B"]).rules(json!({"reloads": "never"})));
    let grows_to = |quantity: i32| [event("demand_change", json!({"order": "B", "quantity": quantity}))];
    assert_eq!(outcomes(&day.at(60, &grows_to(6))), ["absorbed"]);
    let report = day.at(120, &grows_to(7));
    assert_eq!((outcomes(&report), day.route("v2").as_str()), (vec!["disruptive"], "B"));
    assert_eq!(find(&report["changes"]["vehicles"], "vehicle", "v2")["newly_dispatched"], true);
    assert_eq!(find(&report["changes"]["orders"], "order", "B")["old_vehicle"], "v1");
}

#[test]
fn a_cancellation_or_a_demand_of_nothing_removes_the_stop() {
    for cancel in [event("cancellation", json!({})), event("demand_change", json!({"quantity": 0}))] {
        let mut day = start(three_stops());
        assert_eq!(outcomes(&day.at(60, &[cancel.and(json!({"order": "C"}))])), ["disruptive"]);
        assert_eq!((day.route("v1").as_str(), day.measure("cost"), day.measure("unassigned")), ("A B", 40.0, 0.0));
    }
}

#[test]
fn a_change_to_a_served_stop_and_a_second_cancellation_are_ignored() {
    let mut day = start(three_stops());
    let cancel = |order: &str| event("cancellation", json!({"order": order}));
    let report =
        day.at(700, &[new_window("A", 5000, 6000), new_address("A", 3), cancel("A"), cancel("C"), cancel("C")]);
    assert_eq!(outcomes(&report), ["ignored", "ignored", "ignored", "disruptive", "ignored"]);
}

#[test]
fn an_earlier_at_is_read_as_the_current_one() {
    let mut day = start(three_stops());
    day.at(700, &[]);
    let report = day.at(100, &[new_address("A", 3)]);
    assert_eq!((day.day.at(), outcomes(&report)), (Some(700.0), vec!["ignored"]));
    assert!(report["warnings"][0].is_string());
}

#[test]
fn a_running_day_cannot_be_planned_from_the_start() {
    let mut day = start(three_stops());
    day.at(700, &[]);
    assert_eq!(day.post("optimize", &json!({})).unwrap_err().faults[0].rule, "refused");
}

#[test]
fn metadata_comes_back() {
    let note = json!({"metadata": {"ref": [1, "<b>"]}});
    let mut day = start(plan(&[van("v1").and(note.clone())], &[], &[]).and(note.clone()));
    let report = day.at(0, &[new_order(pickup("N", 1).and(note.clone())).and(note.clone())]);
    let (version, route) = (&day.day.version, &day.day.version["routes"][0]);
    for holder in [version, route, &route["stops"][1], &report["events"][0]] {
        assert_eq!(holder["metadata"], note["metadata"]);
    }
}
