//! Vehicles' limits, costs and ends.

use serde_json::{Value, json};

use crate::line::*;

fn two_depots() -> Value {
    json!({"depots": [{"id": "hub", "location": km(0)}, {"id": "east", "location": km(50)}]})
}

#[test]
fn each_limit_gives_its_own_reason() {
    for (limit, reason) in [
        (json!({"shift": {"start": 0, "end": 3599}}), "shift"),
        (json!({"max_duration": 3599}), "max_duration"),
        (json!({"max_distance": 59_999}), "max_distance"),
        (json!({"capacity": 4}), "capacity"),
        (json!({"skills": ["fridge"]}), "skill"),
    ] {
        let order = delivery("A", 30).quantity(5).and(json!({"skills": ["lift"]}));
        let vehicle = van("v1").and(json!({"skills": ["lift"]})).and(limit);
        assert_eq!(planned(plan(&[vehicle], &[order], &[])).reasons("A"), [reason]);
    }
}

#[test]
fn a_shift_may_be_overrun_in_recovery() {
    let mut day = start(plan(&[van("v1").and(json!({"shift": {"start": 0, "end": 3000}}))], &[], &[]));
    day.at(0, &[new_order(pickup("A", 30)), new_order(pickup("B", 41))]);
    assert_eq!((day.measure("overrun"), day.violations(), day.reasons("B")), (600.0, vec!["overrun"], vec!["shift"]));
}

#[test]
fn the_higher_priority_gets_the_last_room() {
    let orders = [delivery("A", 1).quantity(1), delivery("B", 50).quantity(1).and(json!({"priority": 2}))];
    assert_eq!(planned(plan(&[van("v1").capacity(1)], &orders, &[])).route("v1"), "B");
}

#[test]
fn every_cost_is_charged() {
    let costs = json!({"costs": {
        "fixed": 1000, "per_km": 2, "per_hour": 10, "overtime_after": 7200, "per_overtime_hour": 30,
        "per_waiting_hour": 7, "per_driving_hour": 5}});
    let orders = [
        delivery("A", 30).window(0, 0).and(json!({"late_cost_per_hour": 100})),
        delivery("B", 60).window(7200, 7200),
        delivery("C", 1).and(json!({"cancel_cost": 0.25})),
    ];
    let day = start(plan(&[van("v1").and(costs)], &orders, &["A B"]).rules(json!({"tolerance": {"late": 1800}})));
    assert_near(day.measure("cost"), 1000.0 + 240.0 + 20.0 + 30.0 + 7.0 + 10.0 + 50.0 + 0.25);
    assert_eq!(day.reasons("C"), ["not_planned"]);
}

#[test]
fn a_van_leaves_later_rather_than_wait_and_a_given_departure_stands() {
    let orders = [delivery("A", 10).window(0, 4000), delivery("B", 20).window(6000, 7000)];
    let leaves = |plan: Value| start(plan).first("v1", "start").departure;
    // Where waiting is free, a margin before the end of the window comes first.
    assert_eq!(leaves(plan(&[van("v1")], &orders, &["A B"])), 2500.0);
    let mut paid = plan(&[van("v1").and(json!({"costs": {"per_hour": 20}}))], &orders, &["A B"]);
    assert_eq!(leaves(paid.clone()), 3400.0);
    paid["routes"][0]["departure"] = 100.into();
    assert_eq!(leaves(paid), 100.0);
}

#[test]
fn the_cheaper_vehicle_for_the_distance_is_chosen() {
    let vans = [van("bike").and(json!({"costs": {"per_km": 3}})), van("truck").and(json!({"costs": {"fixed": 50}}))];
    assert_eq!(planned(plan(&vans, &[delivery("A", 10)], &[])).route("bike"), "A");
    assert_eq!(planned(plan(&vans, &[delivery("A", 15)], &[])).route("truck"), "A");
}

#[test]
fn a_route_ends_where_its_vehicle_says() {
    for (end, depot, metres) in [
        (Value::Null, "hub", 80_000.0),
        (json!({"type": "open"}), "", 40_000.0),
        (json!({"type": "depot", "depot": "east"}), "east", 50_000.0),
        (json!({"type": "any_depot"}), "east", 50_000.0),
    ] {
        let day = planned(plan(&[van("v1").and(json!({"end": end}))], &[delivery("A", 40)], &[]).and(two_depots()));
        assert_eq!((day.first("v1", "end").depot.as_str(), day.measure("distance")), (depot, metres));
    }
}

#[test]
fn balanced_depots_swap_vehicles_or_get_their_own_back() {
    let vans = [("v1", "hub"), ("v2", "east")]
        .map(|(id, depot)| van(id).and(json!({"depot": depot, "end": {"type": "any_depot"}})));
    let orders = [delivery("A", 40).and(json!({"depot": "hub"})), delivery("B", 10).and(json!({"depot": "east"}))];
    let balanced = |orders| planned(plan(&vans, orders, &[]).and(two_depots()).rules(json!({"balance_depots": true})));
    assert_eq!(balanced(&orders).measure("distance"), 100_000.0);
    assert_eq!(balanced(&orders[..1]).measure("distance"), 80_000.0);
}

#[test]
fn a_degree_of_latitude_is_stretched_by_the_default_detour_at_the_default_speed() {
    let day = start(json!({
        "depots": [{"id": "hub", "location": {"lat": 52, "lon": 5}}],
        "vehicles": [van("v1").and(json!({"end": {"type": "open"}}))],
        "orders": [{"id": "A", "delivery": {"location": {"lat": 53, "lon": 5}}}],
        "routes": [{"vehicle": "v1", "stops": ["A"]}],
    }));
    assert_near(day.measure("distance"), 111_195.08 * 1.3);
    assert_near(day.measure("duration"), 111_195.08 * 1.3 * 0.09);
}
