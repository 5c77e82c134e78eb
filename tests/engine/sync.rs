//! Whole lists from a TMS, case by case.

use serde_json::{Value, json};

use crate::line::*;
use crate::support::json::{find, list, text};
use crate::support::play::Product;

impl TestDay {
    /// Returns its events, such as `cancellation B`. The checker follows them.
    #[track_caller]
    fn sync(&mut self, at: i32, lists: Value) -> Vec<String> {
        let (batch, result) = self.product.sync(&lists.and(json!({"at": at, "search": {"iterations": 300}}))).unwrap();
        self.day = self.day.after("disruptions", &batch, &result).unwrap();
        named(&result)
    }

    /// For what the checker cannot follow.
    #[track_caller]
    fn sync_unchecked(&mut self, at: i32, lists: Value) -> Vec<String> {
        let (_, result) = self.product.sync(&lists.and(json!({"at": at, "search": {"iterations": 300}}))).unwrap();
        self.day = self.day.trusting(&result["plan"]);
        named(&result)
    }

    fn warnings(&self) -> String {
        self.day.version["warnings"].to_string()
    }
}

fn named(result: &Value) -> Vec<String> {
    let name = |event: &Value| {
        format!("{} {}", text(&event["type"]), event["order"].as_str().unwrap_or(text(&event["vehicle"])))
    };
    list(&result["report"]["events"]).iter().map(name).collect()
}

fn orders(orders: &[Value]) -> Value {
    json!({"orders": orders})
}

fn abc() -> [Value; 3] {
    [delivery("A", 10).service(300), delivery("B", 20), delivery("C", 30)]
}

fn day_of(orders: &[Value], route: &str) -> TestDay {
    start(plan(&[van("v1"), van("v2")], orders, &[route]).leaving_at_once())
}

const NONE: [&str; 0] = [];

#[test]
fn another_way_to_write_the_same_lists_has_no_events() {
    let windows = [json!({"start": 0, "end": 9000}), json!({"start": 10_000, "end": 11_000})];
    let given = delivery("A", 10).quantity(2).and(json!({"skills": ["x", "y"]})).stop(json!({"windows": windows}));
    let able = van("v1").capacity(5).and(json!({"skills": ["x", "y"]}));
    let mut day = start(plan(&[able, van("v2")], &[given, delivery("B", 20)], &["A B"]));
    let spelled_out = json!({
        "quantity": [2], "skills": ["y", "x", "x"], "priority": 1, "collects": 0, "sensitivity": 1, "min_satisfaction": 0,
        "splittable": false, "failed": false, "cancel_cost": 0, "metadata": {"note": null}, "depot": null,
    });
    let windows = [
        json!({"start": "1970-01-01T03:46:40+01:00", "end": 11_000}),
        json!({"earliest": 0, "start": 0, "end": 9000, "latest": 9000}),
    ];
    let listed = delivery("A", 10).and(spelled_out).stop(json!({"windows": windows, "service": 0}));
    let able = van("v1").and(json!({
        "capacity": [5], "skills": ["y", "x"], "speed_factor": 1, "end": {"type": "depot", "depot": "hub"},
        "costs": {"per_km": 1, "per_overtime_hour": 0}, "broken_down": false, "unloading": "any", "metadata": {},
    }));
    let lists =
        json!({"orders": [delivery("B", 20).and(json!({"quantity": [0]})), listed], "vehicles": [van("v2"), able]});
    assert_eq!(day.sync(60, lists), NONE);
    assert_eq!(day.day.version["kind"], "progress");
}

#[test]
fn the_plans_own_input_has_no_events() {
    let lunch = json!({"hours": "eu", "breaks": [{"earliest": 0, "latest": 100, "duration": 600}]});
    let mut day = start(plan(&[van("v1").and(lunch), van("v2")], &abc(), &["A B C"]));
    let delays = ["v1", "v2"].map(|id| event("vehicle_delay", json!({"vehicle": id, "delay": 200})));
    day.at(1300, &[&delays[..], &[event("lock", json!({"order": "C"}))]].concat());
    let input = day.product.input();
    assert_eq!(day.sync(1300, json!({"orders": input["orders"], "vehicles": input["vehicles"]})), NONE);
}

#[test]
fn each_difference_becomes_the_event_that_a_tms_would_send() {
    let [a, b, c] = abc();
    let mut day = day_of(&[a.clone(), b.clone().and(json!({"metadata": {"address": "Old 1", "gate": 4}})), c], "A B C");
    let moved =
        delivery("B", 25).window(0, 5000).quantity(3).and(json!({"priority": 2, "metadata": {"address": "New 2"}}));
    let events = day.sync(0, orders(&[pickup("N", 5), moved, a]));
    let expected = [
        "new_order N",
        "demand_change B",
        "address_change B",
        "time_window_change B",
        "order_change B",
        "cancellation C",
    ];
    assert_eq!(events, expected);
    assert_eq!(find(&day.product.input()["orders"], "id", "B")["metadata"], json!({"address": "New 2"}));
}

#[test]
fn a_served_order_stays_served_and_one_in_service_is_finished() {
    let [a, b, c] = abc();
    let mut day = day_of(&abc(), "A B C");
    assert_eq!(day.sync(700, orders(&[b.clone(), c.clone()])), NONE);
    assert_eq!(day.visit("A").status, "in_service");
    assert_eq!(day.sync(800, orders(&[a.clone().service(600), b.clone(), c.clone()])), ["order_change A"]);
    assert_eq!(day.visit("A").departure, 1200.0);

    let rewritten = delivery("A", 15).window(5000, 6000).quantity(4);
    assert_eq!(day.sync(1300, orders(&[rewritten.clone(), b.clone(), c.clone()])), NONE);
    let signed = [rewritten.and(json!({"metadata": {"signed": "J"}})), b, c];
    assert_eq!(day.sync(1300, orders(&signed)), ["order_change A"]);
    assert_eq!(day.sync(1300, orders(&signed)), NONE);
    assert_eq!(day.sync(9000, orders(&[])), NONE);
    assert_eq!(day.route("v1"), "A B C");
}

#[test]
fn a_failed_order_is_tried_again_only_when_its_times_change() {
    let [a, b, c] = abc();
    let mut day = day_of(&abc(), "A B C");
    day.at(700, &[event("stop_failed", json!({"order": "A"}))]);
    assert_eq!(day.sync(760, orders(&abc())), NONE);
    assert_eq!(day.reasons("A"), ["failed"]);
    assert_eq!(day.sync(800, orders(&[a.window(3000, 9000), b, c])), ["time_window_change A"]);
    assert!(day.visit("A").start >= 3000.0);
}

#[test]
fn what_the_day_has_added_stands_until_the_list_has_news_of_it() {
    let [a, b, c] = abc();
    let promised = c.stop(json!({"promised": 2100}));
    let given = [a.clone(), b.clone(), promised.clone()];
    let mut day = day_of(&given, "A B C");
    let events = [
        event("stop_failed", json!({"order": "A", "retry_after": 5000})),
        event("lock", json!({"order": "B"})),
        event("vehicle_delay", json!({"vehicle": "v1", "delay": 3000})),
        event("vehicle_breakdown", json!({"vehicle": "v2"})),
    ];
    day.at(700, &events);
    let fleet = json!({"vehicles": [van("v1"), van("v2").and(json!({"broken_down": false}))]});
    assert_eq!(day.sync(760, orders(&given).and(fleet.clone())), NONE);

    let in_the_garage = json!({"vehicles": [van("v1"), van("v2").and(json!({"broken_down": true}))]});
    let locked = [a, b.and(json!({"lock": {"vehicle": "v1"}})), promised];
    assert_eq!(day.sync(800, orders(&locked).and(in_the_garage)), NONE);
    assert_eq!(day.sync(860, orders(&given).and(fleet)), ["vehicle_repaired v2", "unlock B"]);
}

#[test]
fn a_list_overrules_an_earlier_event_and_not_a_later_one() {
    let mut day = day_of(&abc(), "A B C");
    let window = event("time_window_change", json!({"order": "C", "windows": [{"start": 5000, "end": 6000}]}));
    day.at(100, &[window, new_order(pickup("N", 5)), event("cancellation", json!({"order": "B"}))]);
    assert_eq!(day.sync(99, orders(&abc())), NONE);
    assert!(day.warnings().contains("The lists are older than a change to B, C and N"), "{}", day.warnings());
    assert_eq!(day.sync(160, orders(&abc())), ["new_order B", "time_window_change C", "cancellation N"]);
}

#[test]
fn a_collected_shipment_that_is_listed_again_goes_on() {
    let parcel = shipment("S", 5, 30).quantity(2);
    let mut day = day_of(&[parcel.clone(), delivery("A", 10)], "S A S");
    assert_eq!(day.sync(400, orders(&[delivery("A", 10)])), ["cancellation S"]);
    assert_eq!(day.sync(460, orders(&[parcel.clone(), delivery("A", 10)])), ["new_order S"]);
    assert_eq!(day.route("v1"), "S A S");

    assert_eq!(day.sync(500, orders(&[delivery("S", 30).quantity(2), delivery("A", 10)])), NONE);
    assert_eq!(day.sync(500, orders(&[parcel.quantity(5), delivery("A", 10)])), NONE);
    assert!(day.warnings().contains("S has begun, so it cannot have the listed quantity"), "{}", day.warnings());
}

#[test]
fn an_order_that_gets_other_stops_is_replaced() {
    let [a, b, _] = abc();
    let mut day = day_of(&abc(), "A B C");
    let listed = [a, b, shipment("C", 25, 35)];
    assert_eq!(day.sync_unchecked(60, orders(&listed)), ["cancellation C", "new_order C"]);
    assert_eq!(day.route("v1"), "A B C C");
    assert_eq!(day.sync_unchecked(120, orders(&listed)), NONE);
}

#[test]
fn a_split_order_is_listed_with_its_total() {
    let heap = |total: i32| [delivery("H", 10).quantity(total).and(json!({"splittable": true}))];
    let mut day = start(plan(&[van("v1").capacity(6)], &heap(10), &[]).rules(json!({"reloads": "always"})));
    day.product.post("optimize", &json!({"search": {"iterations": 100}})).unwrap();
    assert_eq!(day.sync_unchecked(700, orders(&heap(10))), NONE);
    assert_eq!(day.route("v1"), "H load H");
    assert_eq!(day.sync_unchecked(700, orders(&heap(9))), ["demand_change H"]);
    assert_eq!(day.sync_unchecked(700, orders(&[])), ["cancellation H"]);
    assert_eq!(day.route("v1"), "H");
    assert_eq!(day.sync_unchecked(700, orders(&heap(9))), ["new_order H"]);
    assert_eq!((day.route("v1").as_str(), day.measure("unassigned")), ("H load H", 0.0));
}

#[test]
fn a_vehicle_that_is_not_listed_takes_no_more_stops_until_it_is() {
    let work = [shipment("S", 5, 20), pickup("P", 30)];
    let mut day = day_of(&work, "S S P");
    assert_eq!(day.sync(400, json!({"vehicles": [van("v2")]})), ["vehicle_change v1"]);
    assert!(day.warnings().contains("v1 is not listed"), "{}", day.warnings());
    assert_eq!((day.route("v1").as_str(), day.route("v2").as_str()), ("S S", "P"));
    assert_eq!(day.violations(), NONE);
    assert_eq!(day.sync(1300, json!({"vehicles": [van("v2")]})), NONE);

    let events = day.sync(1400, json!({"vehicles": [van("v1"), van("v2"), van("v3")]}));
    assert_eq!(events, ["vehicle_change v1", "new_vehicle v3"]);
    assert!(day.product.input()["vehicles"][0]["max_stops"].is_null());
}

#[test]
fn lists_that_leave_out_most_of_the_day_must_be_confirmed() {
    let all = ["A", "B", "C", "D", "E"].map(|id| delivery(id, 10));
    let mut day = start(plan(&[van("v1"), van("v2")], &all, &["A B", "C D E"]));
    let short = json!({"at": 0, "orders": all[..2], "vehicles": []});
    let refusal = day.product.sync(&short).unwrap_err();
    assert!(refusal.starts_with("/orders: leaves out 3 of the 5 open orders"), "{refusal}");
    assert!(refusal.contains("/vehicles: leaves out 2 of the 2") && refusal.contains("\"confirm\": true"), "{refusal}");
    assert_eq!(named(&day.product.sync(&short.and(json!({"dry_run": true}))).unwrap().1).len(), 5);
    assert_eq!(day.sync(0, orders(&all[..2]).and(json!({"confirm": true}))).len(), 3);
    assert_eq!(day.sync(0, orders(&[])).len(), 2);
}

#[test]
fn a_fault_points_into_the_lists() {
    let [a, b, _] = abc();
    let mut day = day_of(&abc(), "A B C");
    let cases = [
        (json!({"at": 0}), ": has no list"),
        (orders(&abc()), "/at: is required"),
        (orders(&[a.clone(), b.clone(), a.clone()]).and(json!({"at": 0})), "/orders/2/id"),
        (orders(&[a, b.and(json!({"depot": "moon"}))]).and(json!({"at": 0})), "/orders/1/depot"),
        (json!({"at": 0, "vehicles": [van("v1"), van("v9").and(json!({"profile": "bike"}))]}), "/vehicles/1/profile"),
    ];
    for (lists, expected) in cases {
        let found = day.product.sync(&lists).unwrap_err();
        assert!(found.starts_with(expected), "{found}");
    }
}
