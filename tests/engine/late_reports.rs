//! Reports that rewrite what was only assumed, and what they must leave alone.

use serde_json::{Value, json};

use crate::line::*;

fn completed(order: &str, time: i32) -> Value {
    event("stop_completed", json!({"order": order, "time": time}))
}

fn collected(order: &str) -> Value {
    event("stop_completed", json!({"order": order, "stop": "pickup"}))
}

fn seen(location: Value, time: i32) -> Value {
    event("vehicle_position", json!({"vehicle": "v1", "location": location, "time": time}))
}

fn to_v1(kind: &str) -> Value {
    event(kind, json!({"vehicle": "v1"}))
}

fn van_with_breaks(starts: &[i32], required: bool) -> Value {
    let rest = |start| json!({"earliest": start, "latest": start, "duration": 600, "required": required});
    van("v1").and(json!({"breaks": starts.iter().map(rest).collect::<Vec<_>>()}))
}

#[test]
fn a_position_from_before_a_delay_leaves_the_delay_at_its_time() {
    let mut day = start(three_stops());
    day.at(400, &[to_v1("vehicle_delay").and(json!({"delay": 60}))]);
    day.at(500, &[seen(km(2), 300)]);
    assert_eq!(day.route("v1"), "delay A B C");
    assert_eq!((day.first("v1", "delay").start, day.visit("A").start), (400.0, 840.0));
}

#[test]
fn a_van_is_not_assumed_to_have_set_out_where_there_is_no_road() {
    let order = |id, index| json!({"id": id, "delivery": {"location": {"index": index}}});
    let cells = json!([[0, 600, 900, 300], [600, 0, 300, 600], [900, 300, 0, 600], [300, null, 600, 0]]);
    let roads = json!({
        "depots": [{"id": "hub", "location": {"index": 0}}],
        "travel": {"type": "matrix", "durations": cells, "distances": cells},
    });
    let mut day = start(plan(&[van("v1")], &[order("A", 1), order("B", 2)], &["A B"]).and(roads));
    day.at(400, &[seen(json!({"index": 3}), 300)]);
    assert_eq!(day.work(), ["v1: delivery B", "v1: delivery A"]);
    assert_eq!((day.visit("B").start, day.violations()), (1000.0, vec![]));
}

#[test]
fn a_driver_who_is_a_little_ahead_has_still_taken_the_break() {
    let mut day = start(
        plan(&[van_with_breaks(&[600], false)], &[delivery("A", 10), delivery("B", 40)], &["A B"]).leaving_at_once(),
    );
    day.at(2900, &[completed("B", 2900)]);
    assert_eq!((day.first("v1", "break").start, day.first("v1", "end").start), (600.0, 5300.0));
}

#[test]
fn a_report_moves_nothing_that_lies_before_an_earlier_one() {
    let orders = [delivery("A", 10), delivery("B", 40)];
    let mut day = start(plan(&[van_with_breaks(&[300], true)], &orders, &["A B"]).leaving_at_once());
    day.at(1300, &[seen(km(13), 1300)]);
    let served = day.visit("A").start;
    day.at(3000, &[completed("B", 3000)]);
    assert_eq!(day.route("v1"), "break A B");
    assert_eq!((day.first("v1", "break").start, day.visit("A").start), (300.0, served));
}

#[test]
fn required_breaks_that_a_report_rules_out_are_owed_in_their_turn() {
    let orders = [delivery("A", 10), delivery("B", 60)];
    let mut day = start(plan(&[van_with_breaks(&[300, 2000], true)], &orders, &["A B"]).leaving_at_once());
    day.at(2700, &[completed("A", 850)]);
    let breaks = day.day.routes["v1"].stops.iter().filter(|stop| stop.kind == "break");
    assert!(breaks.map(|stop| stop.start).is_sorted() && day.route("v1").matches("break").count() == 2);
}

#[test]
fn a_report_from_the_first_trip_keeps_the_return_before_the_second() {
    let mut day = start(plan(&[van("v1")], &[pickup("A", 10).quantity(2)], &["A"]));
    day.at(1500, &[new_order(pickup("B", 20).quantity(3))]);
    day.at(2000, &[completed("A", 700)]);
    assert_eq!((day.route("v1").as_str(), &day.visit("B").load), ("A waypoint B", &vec![3.0]));
    assert_eq!((day.first("v1", "waypoint").start, day.first("v1", "waypoint").departure), (1300.0, 1500.0));
}

#[test]
fn a_pickup_that_is_reported_after_a_position_still_comes_before_its_delivery() {
    let mut day = start(plan(&[van("v1")], &[shipment("S", 10, 20), delivery("B", 60)], &["S S B"]));
    day.at(1500, &[seen(km(23), 1500)]);
    day.at(2400, &[collected("S")]);
    assert_eq!((day.route("v1").as_str(), day.visit("S").start), ("S S B", 3000.0));
}

#[test]
fn a_shipment_that_was_rescued_was_collected_before_the_breakdown() {
    let mut day = start(plan(&[van("v1"), van("v2")], &[shipment("S", 10, 30)], &["S S"]));
    day.at(900, &[to_v1("vehicle_breakdown")]);
    day.at(3000, &[to_v1("vehicle_repaired")]);
    let report = day.at(3100, &[collected("S").and(json!({"time": 3100}))]);
    assert_eq!((day.route("v1").as_str(), day.visit("S").start), ("S waypoint waypoint", 2700.0));
    assert_near(day.first("v1", "pickup").departure, 900);
    assert!(report["warnings"].to_string().contains("ruled out"), "{report}");
}

#[test]
fn an_open_route_that_ends_in_a_failure_goes_out_again_for_the_retry() {
    let open = van("v1").and(json!({"end": {"type": "open"}}));
    let mut day = start(plan(&[open], &[delivery("A", 10)], &["A"]).rules(json!({"progress": "reported"})));
    day.at(700, &[event("stop_failed", json!({"order": "A", "retry_after": 2000}))]);
    assert_eq!((day.visit("A").start, day.measure("arcs_added")), (2000.0, 2.0));
}

#[test]
fn a_van_that_broke_down_once_it_was_back_does_not_drive_on_for_a_late_report() {
    let mut day = start(three_stops());
    day.at(4000, &[to_v1("vehicle_breakdown")]);
    day.at(5000, &[completed("C", 3500)]);
    assert_eq!((day.route("v1").as_str(), day.first("v1", "waypoint").start), ("A B C waypoint", 4000.0));
}

#[test]
fn a_report_that_leaves_the_van_too_full_for_its_next_stop_is_disruptive() {
    let orders = [pickup("A", 10).quantity(5), delivery("B", 20).quantity(5), pickup("C", 30).quantity(5)];
    let rules = json!({"progress": "reported"});
    let mut day = start(plan(&[van("v1").capacity(10)], &orders, &["A B C"]).rules(rules));
    let report = day.at(1800, &[completed("C", 1800)]);
    assert_eq!((outcomes(&report), day.route("v1").as_str()), (vec!["disruptive"], "C B A"));
}

#[test]
fn a_van_that_is_back_from_driving_too_far_stays_there() {
    let mut day = start(plan(&[van("v1").and(json!({"max_distance": 21_000}))], &[delivery("A", 10)], &["A"]));
    day.at(700, &[to_v1("vehicle_breakdown").and(json!({"location": km(11)})), to_v1("vehicle_repaired")]);
    day.at(2000, &[new_order(pickup("B", 0))]);
    assert_eq!((day.measure("distance"), day.work().len()), (22_000.0, 0));
}

#[test]
fn goods_whose_rescuer_never_came_are_still_on_the_repaired_van() {
    let orders = [shipment("S", 10, 60).quantity(3), delivery("B", 12).window(1000, 9000)];
    let mut day = start(plan(&[van("v1"), van("v2")], &orders, &["S S", "B"]));
    day.at(900, &[to_v1("vehicle_breakdown")]);
    assert_eq!(day.route("v2"), "B load S");
    day.at(1500, &[to_v1("vehicle_repaired")]);
    day.at(1600, &[completed("B", 1600)]);
    assert_eq!((day.work(), day.violations()), (vec!["v1: delivery S".into()], vec![]));
}

#[test]
fn a_van_that_is_repaired_during_a_delay_can_be_reported_at_its_next_stop() {
    let mut day = start(three_stops());
    day.at(300, &[to_v1("vehicle_delay").and(json!({"delay": 3000}))]);
    day.at(400, &[to_v1("vehicle_breakdown")]);
    day.at(500, &[to_v1("vehicle_repaired")]);
    assert_near(day.visit("A").start, 3600);
    day.at(900, &[completed("A", 900)]);
    assert_eq!(day.route("v1"), "delay waypoint waypoint A B C");
}

#[test]
fn a_delivery_that_another_van_is_committed_to_stays_there_when_a_return_is_undone() {
    let orders = [delivery("A", 10), delivery("B", 20)];
    let mut day = start(plan(&[van("v1"), van("v2")], &orders, &["A B"]));
    day.at(600, &[event("stop_failed", json!({"order": "A"}))]);
    day.at(2500, &[event("assign", json!({"order": "A", "vehicle": "v2"}))]);
    day.at(2600, &[completed("B", 2600)]);
    assert_eq!((day.work(), day.violations()), (vec!["v2: delivery A".into()], vec![]));
}

fn break_taken(start: i32, end: i32) -> Value {
    event("break_taken", json!({"vehicle": "v1", "start": start, "end": end}))
}

#[test]
fn a_stop_is_not_assumed_if_a_reported_break_took_the_time_after_its_window_opened() {
    let orders = [delivery("A", 10).window(3000, 9000).service(600), delivery("B", 20)];
    let mut day = start(plan(&[van("v1").and(json!({"hours": "eu"}))], &orders, &["A B"]).leaving_at_once());
    day.at(4000, &[break_taken(2900, 3800), seen(km(12), 4000)]);
    assert!(day.visit("A").is_pending());
}

#[test]
fn a_quick_driver_has_done_more_before_a_reported_break() {
    let orders = [("A", 10), ("B", 20), ("C", 30)].map(|(id, x)| delivery(id, x).service(600));
    let mut day = start(plan(&[van("v1").and(json!({"hours": "eu"}))], &orders, &["A B C"]));
    day.at(3600, &[break_taken(1300, 2300), completed("C", 3520)]);
    let stop = day.visit("B");
    assert_eq!((day.route("v1").as_str(), stop.evidence.as_str()), ("A break B C", "assumed"));
    assert!(stop.departure - stop.start >= 400.0, "{stop:?}");
}

#[test]
fn a_van_that_breaks_down_while_its_report_is_awaited_stands_at_that_stop() {
    let orders = [delivery("A", 10).service(600), delivery("B", 20)];
    let mut day = start(plan(&[van("v1")], &orders, &["A B"]).rules(json!({"progress": "reported"})));
    day.at(600, &[event("stop_arrived", json!({"order": "A"}))]);
    day.at(3000, &[to_v1("vehicle_breakdown")]);
    assert_eq!(day.first("v1", "waypoint").location["x"].as_f64(), Some(10_000.0));
}

#[test]
fn taps_alone_show_nothing_of_another_stop_at_the_same_door() {
    let orders = [delivery("A", 10).service(60), delivery("B", 10).service(60)];
    let mut day = start(plan(&[van("v1")], &orders, &["A B"]).rules(json!({"progress": "reported"})));
    let arrived = [event("stop_arrived", json!({"order": "A"}))];
    day.at(600, &arrived);
    day.at(900, &arrived);
    assert!(day.visit("B").is_pending());
}

#[test]
fn a_break_is_noted_while_the_van_waits_at_a_door() {
    let mut day = start(
        plan(&[van_with_breaks(&[9000], false)], &[delivery("A", 10).window(3000, 9000).service(900)], &["A"])
            .leaving_at_once(),
    );
    day.at(700, &[event("stop_arrived", json!({"order": "A", "time": 600}))]);
    let report = day.at(3100, &[break_taken(1000, 1600)]);
    assert_ne!(outcomes(&report), ["ignored"]);
    assert_eq!((day.first("v1", "break").start, day.visit("A").start), (1000.0, 3000.0));
}

#[test]
fn a_second_report_within_a_break_is_of_the_same_break() {
    let mut day = start(plan(&[van("v1")], &[delivery("A", 60)], &["A"]).leaving_at_once());
    day.at(1000, &[event("break_taken", json!({"vehicle": "v1", "start": 1000}))]);
    day.at(3200, &[break_taken(1400, 3100)]);
    let rest = day.first("v1", "break");
    assert_eq!((day.route("v1").matches("break").count(), rest.start, rest.departure), (1, 1000.0, 3100.0));
}

#[test]
fn a_delay_moves_a_required_break_to_its_next_range() {
    let later = json!([{"earliest": 3000, "latest": 3600}]);
    let rest = json!({"earliest": 1000, "latest": 1000, "alternatives": later, "duration": 600, "required": true});
    let van = van("v1").and(json!({"breaks": [rest]}));
    let mut day = start(plan(&[van], &[delivery("A", 60).window(0, 4200)], &["A"]).leaving_at_once());
    day.at(900, &[event("vehicle_delay", json!({"vehicle": "v1", "delay": 300}))]);
    assert_eq!((day.first("v1", "break").start, day.violations()), (3000.0, vec!["overdue"]));
}
