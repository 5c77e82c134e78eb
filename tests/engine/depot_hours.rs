//! A depot's opening hours and its waves.

use serde_json::{Value, json};

use crate::fleet_days::play_days_with;
use crate::library::{Library, seeds};
use crate::line::*;
use crate::support::play::Product;

fn at_hub(mut plan: Value, fields: Value) -> Value {
    plan["depots"][0] = plan["depots"][0].take().and(fields);
    plan
}

#[test]
fn loading_begins_when_the_depot_opens() {
    let hours = json!({"windows": [{"start": 3600, "end": 36_000}], "loading": 600});
    let day = planned(at_hub(plan(&[van("v1")], &[delivery("A", 10)], &[]), hours));
    assert_near(day.first("v1", "start").departure, 4200);
}

#[test]
fn an_order_that_would_bring_the_van_back_after_closing_is_left_out() {
    let orders = [delivery("A", 10), delivery("B", 40)];
    let day = planned(at_hub(plan(&[van("v1")], &orders, &[]), json!({"windows": [{"start": 0, "end": 3600}]})));
    assert_eq!((day.route("v1").as_str(), day.reasons("B")), ("A", vec!["depot_hours"]));
}

#[test]
fn a_reload_waits_until_the_depot_opens_again() {
    let orders = [delivery("A", 10).quantity(1), delivery("B", 10).quantity(1)];
    let plan = plan(&[van("v1").capacity(1)], &orders, &[]).rules(json!({"reloads": "always"}));
    let windows = json!([{"start": 0, "end": 1300}, {"start": 5000, "end": 20_000}]);
    let mut plan = at_hub(plan, json!({"windows": windows, "service": 300}));
    plan["orders"][0] = plan["orders"][0].take().window(0, 700);
    assert_near(planned(plan).first("v1", "load").start, 5000);
}

#[test]
fn a_van_leaves_with_a_wave_at_first_and_after_a_reload() {
    let orders = [delivery("A", 10).quantity(1).window(2000, 4000), delivery("B", 10).quantity(1)];
    let plan = plan(&[van("v1").capacity(1)], &orders, &[]).rules(json!({"reloads": "always"}));
    let day = planned(at_hub(plan, json!({"waves": [1000, 3600, 7200], "service": 300})));
    assert_eq!(day.route("v1"), "A load B");
    assert_near(day.first("v1", "start").departure, 1000);
    assert_near(day.first("v1", "load").departure, 3600);
}

#[test]
fn a_van_that_misses_its_wave_takes_the_next_and_after_the_last_stays() {
    let mut day = start(at_hub(three_stops(), json!({"waves": [1000, 3600]})));
    day.at(900, &[event("vehicle_delay", json!({"vehicle": "v1", "delay": 200}))]);
    assert_near(day.first("v1", "start").departure, 3600);
    day.at(3500, &[event("vehicle_delay", json!({"vehicle": "v1", "delay": 200}))]);
    assert_eq!(day.reasons("A"), ["depot_hours"]);
}

#[test]
fn a_van_that_is_back_goes_out_again_with_a_wave() {
    for order in [pickup("N", 5), delivery("N", 5)] {
        let mut day = start(at_hub(three_stops(), json!({"waves": [0, 7200, 9000], "service": 300})));
        day.at(4000, &[new_order(order)]);
        assert_near(day.visit("N").start, 7500);
    }
}

#[test]
fn a_given_route_that_is_back_after_closing_has_a_violation() {
    let day = start(at_hub(three_stops(), json!({"windows": [{"start": 0, "end": 3000}]})));
    assert_eq!(day.day.version["violations"], json!([{"code": "depot_hours", "vehicle": "v1", "amount": 600.0}]));
}

#[test]
fn a_van_that_may_end_anywhere_goes_to_the_nearest_depot_that_is_still_open() {
    let anywhere = van("v1").and(json!({"end": {"type": "any_depot"}}));
    let mut plan = plan(&[anywhere], &[delivery("A", 10), delivery("B", 12)], &[]);
    plan["depots"].as_array_mut().unwrap().push(json!({"id": "far", "location": km(40)}));
    let plan = at_hub(plan, json!({"windows": [{"start": 0, "end": 3000}]}));
    let hub = plan["depots"][0]["id"].as_str().unwrap();

    let mut long_day = plan.clone();
    long_day["orders"][0] = long_day["orders"][0].take().service(3000);
    let day = planned(long_day);
    assert_eq!((day.route("v1").as_str(), day.first("v1", "end").depot.as_str()), ("A B", "far"));

    let mut day = planned(plan.clone());
    assert_eq!(day.first("v1", "end").depot, hub);
    day.at(100, &[event("vehicle_delay", json!({"vehicle": "v1", "delay": 7200}))]);
    assert_eq!((day.measure("unassigned"), day.first("v1", "end").depot.as_str()), (0.0, "far"));
}

#[test]
fn hours_that_make_no_sense_are_refused() {
    let refusal = |fields| Library::default().create(&at_hub(three_stops(), fields)).unwrap_err();
    assert!(refusal(json!({"windows": [{"start": 9, "end": 3}]})).contains("/depots/0/windows/0"));
    assert!(refusal(json!({"windows": [{"start": 0, "end": 3}], "waves": [1, 4]})).contains("/depots/0/waves/1"));
    assert!(refusal(json!({"waves": Vec::from_iter(0..300)})).contains("/depots/0/waves"));
}

#[test]
fn every_answer_of_a_day_with_depot_hours_passes_the_checker() {
    let seen = play_days_with("depot-hours", |generator| generator.fleet_rules.depot_hours = true);
    assert!(seen.contains("depot_hours") || seeds(2).count() == 1);
}
