//! Delays, breakdowns, positions and changes to the fleet and the roads.

use serde_json::{Value, json};

use crate::line::*;

fn delay(seconds: i32) -> Value {
    event("vehicle_delay", json!({"vehicle": "v1", "delay": seconds}))
}

fn position(place: Value) -> Value {
    event("vehicle_position", json!({"vehicle": "v1", "location": place}))
}

fn breakdown() -> Value {
    event("vehicle_breakdown", json!({"vehicle": "v1"}))
}

#[test]
fn a_delay_is_kept_by_later_batches_and_adds_to_another() {
    let mut day = start(three_stops());
    assert_eq!(outcomes(&day.at(300, &[delay(1000)])), ["absorbed"]);
    day.at(400, &[]);
    assert_eq!(day.visit("A").start, 1600.0);
    day.at(500, &[delay(100)]);
    assert_eq!(day.visit("C").start, 2900.0);
}

#[test]
fn a_delay_begins_when_the_current_service_ends() {
    let mut day = start(plan(&[van("v1")], &[delivery("A", 10).service(600), delivery("B", 20)], &["A B"]));
    day.at(700, &[delay(300)]);
    day.at(800, &[]);
    assert_eq!((day.first("v1", "delay").start, day.visit("B").start), (1200.0, 2100.0));
}

#[test]
fn a_van_that_has_not_left_leaves_that_much_later() {
    let mut day = start(plan(&[van("v1")], &[delivery("A", 10).window(3000, 9000)], &["A"]));
    day.at(0, &[delay(500)]);
    day.at(100, &[]);
    assert_eq!(day.first("v1", "start").departure, 2900.0);
}

#[test]
fn a_breakdown_ends_the_route_mid_leg_and_says_where_the_goods_are() {
    let mut day = start(three_stops());
    assert_eq!(outcomes(&day.at(900, &[breakdown()])), ["disruptive"]);
    assert_eq!((day.route("v1").as_str(), day.measure("distance")), ("A waypoint", 15_000.0));
    assert_eq!((&day.left_out("B")["aboard"], day.measure("dropped")), (&json!("v1"), 2.0));
}

#[test]
fn a_new_vehicle_rescues_what_was_stranded_in_one_call() {
    let mut day = start(three_stops());
    day.at(900, &[breakdown()]);
    day.at(1000, &[event("new_vehicle", json!({"vehicle": van("v2")}))]);
    let load = day.first("v2", "load");
    assert_eq!((load.start, load.from_vehicle.as_str(), load.orders.len()), (1900.0, "v1", 2));
    assert_eq!(day.measure("unassigned"), 0.0);
}

#[test]
fn a_stranded_shipment_keeps_its_pickup_and_is_delivered_by_the_rescuer() {
    let mut day = start(plan(&[van("v1")], &[shipment("S", 10, 30)], &["S S"]));
    day.at(900, &[breakdown()]);
    assert_eq!((day.route("v1").as_str(), &day.left_out("S")["aboard"]), ("S waypoint", &json!("v1")));
    day.at(900, &[event("new_vehicle", json!({"vehicle": van("v2")}))]);
    assert_eq!(day.route("v2"), "load S");
}

#[test]
fn a_van_that_breaks_down_before_leaving_leaves_its_goods_at_the_depot() {
    let mut day = start(plan(&[van("v1"), van("v2")], &[delivery("A", 10).window(3000, 9000)], &["A"]));
    day.at(100, &[breakdown()]);
    assert_eq!((day.route("v2").as_str(), day.measure("vehicles")), ("A", 1.0));
}

#[test]
fn a_change_of_shift_capacity_or_skills_moves_what_no_longer_fits() {
    let vans = ["v1", "v2"].map(|id| van(id).and(json!({"skills": ["lift"], "capacity": 9})));
    let orders = [pickup("A", 5), pickup("B", 40).service(60).quantity(5).and(json!({"skills": ["lift"]}))];
    for change in [json!({"shift": {"start": 0, "end": 1000}}), json!({"capacity": 4}), json!({"skills": []})] {
        let mut day = start(plan(&vans, &orders, &["A B"]));
        let report = day.at(400, &[event("vehicle_change", json!({"vehicle": "v1"})).and(change.clone())]);
        assert_eq!((outcomes(&report), day.route("v2").as_str()), (vec!["disruptive"], "B"), "{change}");
    }
}

#[test]
fn a_longer_shift_takes_in_an_order_that_was_left_out() {
    let mut day = planned(plan(&[van("v1").and(json!({"shift": {"start": 0, "end": 1000}}))], &[pickup("A", 40)], &[]));
    assert_eq!(day.reasons("A"), ["shift"]);
    day.at(0, &[event("vehicle_change", json!({"vehicle": "v1", "shift": {"start": 0, "end": 9000}}))]);
    assert_eq!(day.route("v1"), "A");
}

#[test]
fn a_position_a_few_metres_off_changes_nothing() {
    let mut day = start(three_stops());
    let report = day.at(900, &[position(json!({"x": 15_020, "y": 30}))]);
    assert_eq!((day.route("v1").as_str(), day.measure("eta_shift")), ("A B C", 0.0));
    assert_eq!(report["search"]["iterations"], 0);
}

#[test]
fn a_position_further_off_retimes_the_route_from_there() {
    let mut day = start(three_stops());
    assert_eq!(outcomes(&day.at(900, &[position(km(12))])), ["absorbed"]);
    assert_eq!((day.route("v1").as_str(), day.visit("B").start), ("A B C", 1380.0));
}

#[test]
fn a_position_undoes_stops_that_cannot_have_happened() {
    let mut day = start(three_stops());
    day.at(1300, &[]);
    day.at(1310, &[position(km(11))]);
    assert_eq!((day.visit("A").is_pending(), day.visit("B").start), (false, 1850.0));
}

fn on_a_matrix() -> TestDay {
    let order = |id: &str, index: u32| json!({"id": id, "pickup": {"location": {"index": index}}});
    let cells = json!([[0, 600, 900], [700, 0, 300], [800, 400, 0]]);
    let roads = json!({
        "depots": [{"id": "hub", "location": {"index": 0}}],
        "travel": {"type": "matrix", "durations": cells, "distances": cells},
    });
    start(plan(&[van("v1")], &[order("A", 1), order("B", 2)], &["A B"]).and(roads))
}

fn travel_update(index: u32, to: Value, from: Value) -> Value {
    let [to, from] = [to, from].map(|cells| json!({"durations": cells, "distances": cells}));
    event("travel_update", json!({"index": index, "to": to, "from": from}))
}

#[test]
fn a_travel_update_retimes_what_is_ahead_and_not_what_was_driven() {
    let mut day = on_a_matrix();
    day.at(100, &[travel_update(2, json!([900, 1000, 0]), json!([800, 400, 0]))]);
    assert_eq!(day.visit("B").start, 1600.0);
    day.at(1700, &[travel_update(1, json!([5000, 0, 400]), json!([700, 0, 5000]))]);
    assert_eq!(day.measure("distance"), 2400.0);
}

#[test]
fn a_travel_update_adds_a_place_or_cuts_one_off() {
    let mut day = on_a_matrix();
    let order = new_order(json!({"id": "N", "pickup": {"location": {"index": 3}}}));
    day.at(100, &[travel_update(3, json!([900, 50, 900]), json!([900, 900, 250])), order]);
    assert_eq!(day.route("v1"), "A N B");
    day.at(200, &[travel_update(2, json!([null, null, 0, null]), json!([null, null, 0, null]))]);
    assert_eq!(day.reasons("B"), ["unreachable"]);
}

#[test]
fn a_breakdown_on_a_matrix_is_at_the_last_place_passed() {
    let mut day = on_a_matrix();
    day.at(700, &[breakdown()]);
    assert_eq!(day.day.routes["v1"].last().location["index"], 1);
}
