//! A driver's day as a whole: when it begins, how long it may be, and what counts as work and as rest.

use serde_json::{Value, json};

use crate::library::Library;
use crate::line::*;
use crate::support::json::{list, text, time};
use crate::support::play::Product;

const MINUTE: i32 = 60;
const HOUR: i32 = 3600;

fn truck(hours: &str) -> Value {
    van("v1").and(json!({"hours": hours, "shift": {"start": 0}}))
}

fn with_loading(mut plan: Value, seconds: i32) -> Value {
    plan["depots"][0]["loading"] = seconds.into();
    plan
}

fn strict(plan: Value) -> Value {
    plan.rules(json!({"max_overdue": 0}))
}

fn delay(seconds: i32) -> Value {
    event("vehicle_delay", json!({"vehicle": "v1", "delay": seconds}))
}

/// The start and the length of each break, in minutes.
fn rests(day: &TestDay) -> Vec<[f64; 2]> {
    let breaks = day.day.routes["v1"].stops.iter().filter(|stop| stop.kind == "break");
    breaks.map(|stop| [stop.start / 60.0, (stop.departure - stop.start) / 60.0]).collect()
}

fn minutes_rested(day: &TestDay) -> f64 {
    rests(day).iter().map(|[_, length]| length).sum()
}

/// Two stops an hour from the depot. With both, the truck is out from 02:00 until an hour after the second.
fn far_apart(hours: &str, second: i32) -> Value {
    let orders = [delivery("A", 60).window(3 * HOUR, 3 * HOUR), delivery("B", 60).window(second, second)];
    strict(plan(&[truck(hours)], &orders, &[]))
}

#[test]
fn a_day_lasts_13_hours_or_15_if_that_is_chosen_or_14_in_the_us() {
    for (hours, longest) in [("eu", 13), ("eu_15h", 15), ("us", 14)] {
        let last_chance = (longest + 1) * HOUR;
        assert_eq!(planned(far_apart(hours, last_chance)).measure("unassigned"), 0.0, "{hours}");
        let day = planned(far_apart(hours, last_chance + 1));
        assert_eq!(day.measure("unassigned"), 1.0, "{hours}");
        assert!([day.reasons("A"), day.reasons("B")].concat().contains(&"hours"));
    }
}

#[test]
fn the_day_begins_with_the_loading() {
    for (hours, longest) in [("eu", 13), ("us", 14)] {
        let left_out = |second| planned(with_loading(far_apart(hours, second), HOUR)).measure("unassigned");
        assert_eq!([left_out(longest * HOUR), left_out(longest * HOUR + 1)], [0.0, 1.0], "{hours}");
    }
}

#[test]
fn loading_is_work_on_a_route_that_leaves_with_goods() {
    let rested = |order: Value| {
        minutes_rested(&planned(with_loading(plan(&[truck("eu")], &[order.service(HOUR)], &[]), 2 * HOUR)))
    };
    assert_eq!([rested(delivery("A", 120)), rested(pickup("A", 120))], [30.0, 0.0]);
}

#[test]
fn a_day_that_has_begun_does_not_move_with_the_departure() {
    // Loading is from 0 to 2 h, and the route takes 9 h.
    let order = delivery("A", 240).service(HOUR);
    let after = |hours: i32| {
        let mut day = start(with_loading(plan(&[truck("us")], std::slice::from_ref(&order), &["A"]), 2 * HOUR));
        day.at(HOUR, &[delay(hours * HOUR)]);
        day
    };
    assert_eq!(after(3).first("v1", "end").start, f64::from(14 * HOUR));
    let day = after(4);
    assert_eq!(day.reasons("A"), ["hours"]);
    let mut copy = start(day.product.input());
    copy.post("optimize", &json!({"at": HOUR, "search": {"iterations": 100}})).unwrap();
    assert_eq!(copy.reasons("A"), ["hours"]);
}

#[test]
fn a_delay_at_the_depot_is_work_only_for_a_driver_who_is_on_duty() {
    let rested_after_a_delay_at = |at: i32| {
        let late_shift = truck("eu").and(json!({"shift": {"start": HOUR}}));
        let mut day = start(plan(&[late_shift], &[delivery("A", 130)], &["A"]));
        day.at(at, &[delay(2 * HOUR)]);
        minutes_rested(&day)
    };
    assert_eq!([rested_after_a_delay_at(0), rested_after_a_delay_at(HOUR)], [0.0, 30.0]);
}

#[test]
fn a_delay_is_work_under_eu_hours() {
    let mut day = start(plan(&[truck("eu")], &[delivery("A", 130).service(10 * MINUTE)], &["A"]));
    assert_eq!(minutes_rested(&day), 0.0);
    day.at(HOUR, &[delay(2 * HOUR)]);
    assert_eq!((minutes_rested(&day), day.violations()), (30.0, vec![]));
    assert_eq!(day.first("v1", "end").start, f64::from(7 * HOUR));
}

#[test]
fn a_rest_that_a_delay_brings_on_is_taken_on_the_leg_under_way() {
    let mut day = start(plan(&[truck("eu")], &[delivery("A", 200)], &["A"]));
    day.at(HOUR, &[delay(4 * HOUR)]);
    assert_eq!((rests(&day)[0], day.violations()), ([360.0, 15.0], vec![]));
    let before = rests(&day);
    day.at(2 * HOUR, &[]);
    assert_eq!(rests(&day), before);
}

#[test]
fn waiting_for_a_repair_is_work_under_eu_hours() {
    let mut day = start(plan(&[truck("eu")], &[pickup("A", 130)], &["A"]));
    day.at(HOUR, &[event("vehicle_breakdown", json!({"vehicle": "v1"}))]);
    day.at(3 * HOUR, &[event("vehicle_repaired", json!({"vehicle": "v1"}))]);
    assert_eq!((day.work().len(), minutes_rested(&day)), (1, 30.0));
}

/// Nine hours of driving, with a stop half way at which the truck waits and then serves for so many minutes.
fn us_day(wait: i32, service: i32) -> TestDay {
    let opens = (270 + wait) * MINUTE;
    let order = delivery("A", 270).window(opens, opens).service(service * MINUTE);
    start(plan(&[truck("us")], &[order], &["A"]).leaving_at_once())
}

#[test]
fn any_half_hour_of_standing_is_a_us_rest() {
    for (wait, service) in [(30, 0), (60, 10), (20, 10), (0, 30)] {
        let mut day = us_day(wait, service);
        for at in [HOUR, 275 * MINUTE, 7 * HOUR] {
            day.at(at, &[]);
            assert_eq!((minutes_rested(&day), day.violations()), (0.0, vec![]), "{wait} and {service} at {at}");
            assert_eq!(minutes_rested(&start(day.product.input())), 0.0, "{wait} and {service} at {at}");
        }
    }
}

#[test]
fn a_shorter_stop_is_made_up_to_a_us_rest() {
    for (wait, service) in [(0, 20), (10, 10), (0, 0)] {
        assert_eq!(us_day(wait, service).first("v1", "end").start, f64::from(570 * MINUTE), "{wait} and {service}");
    }
}

/// Six stops of 90 minutes along 90 km: 12 hours of work in all.
fn long_shift(begins: &str) -> Value {
    let orders = [40, 50, 60, 70, 80, 90].map(|x| delivery(&format!("at-{x}"), x).service(90 * MINUTE));
    plan(&[truck("eu").and(json!({"shift": {"start": begins}}))], &orders, &[])
}

#[test]
fn a_shift_that_reaches_into_the_night_has_ten_hours_of_work() {
    assert_eq!(planned(long_shift("2026-03-03T08:00:00+01:00")).measure("unassigned"), 0.0);
    let night = planned(long_shift("2026-03-03T20:00:00+01:00"));
    let route = &night.day.routes["v1"];
    assert_eq!((route.visits().count(), route.driving() + route.service()), (4, f64::from(500 * MINUTE)));
    assert_eq!(night.reasons("at-90"), ["hours"]);
}

#[test]
fn a_long_day_that_could_begin_at_night_waits_for_its_end() {
    let day = planned(with_loading(long_shift("2026-03-03T02:00:00+01:00"), 10 * MINUTE));
    assert_eq!(day.measure("unassigned"), 0.0);
    assert_eq!(day.day.routes["v1"].departure(), time(&json!("2026-03-03T04:10:00+01:00")));
}

#[test]
fn the_night_is_that_of_the_plans_time_zone() {
    let in_amsterdam = json!({"metadata": {"time_zone": "Europe/Amsterdam"}});
    let day = planned(long_shift("2026-07-03T00:00:00Z").and(in_amsterdam));
    assert_eq!(day.day.routes["v1"].departure(), time(&json!("2026-07-03T04:00:00+02:00")));
}

#[test]
fn a_delay_that_pushes_a_long_day_past_midnight_costs_it_stops() {
    let mut plan = long_shift("2026-03-03T11:00:00+01:00");
    plan["vehicles"][0]["hours"] = "eu_15h".into();
    let mut day = planned(plan);
    assert_eq!(day.measure("unassigned"), 0.0);
    day.post("disruptions", &json!({"at": "2026-03-03T11:20:00+01:00", "events": [delay(HOUR)]})).unwrap();
    assert_eq!((day.measure("unassigned"), day.violations()), (1.0, vec![]));
}

#[test]
fn a_given_night_that_is_too_long_says_by_how_much() {
    let mut plan = long_shift("2026-03-03T20:00:00+01:00");
    let stops: Vec<Value> = list(&plan["orders"]).iter().map(|order| order["id"].clone()).collect();
    plan["routes"] = json!([{"vehicle": "v1", "stops": stops}]);
    let day = start(plan);
    let violation = &day.day.version["violations"][0];
    assert_eq!((text(&violation["code"]), violation["amount"].as_f64()), ("hours", Some(7200.0)));
}

#[test]
fn a_vehicle_that_joins_mid_day_has_been_on_duty_since_it_loaded() {
    let excess = |on_duty: Value| {
        let underway = json!({"location": km(60), "departed": 3 * HOUR, "driven": HOUR});
        let vehicle = truck("us").and(json!({"underway": underway, "on_duty": on_duty}));
        let plan = plan(&[vehicle], &[delivery("A", 90)], &["A"]).and(json!({"at": 14 * HOUR}));
        Library::default().create(&with_loading(plan, 2 * HOUR)).unwrap()["violations"][0]["amount"].as_f64()
    };
    assert_eq!(excess(Value::Null), Some(3600.0));
    assert_eq!(excess(json!({"since": 0})), Some(7200.0));
    assert_eq!(excess(json!({"since": 3 * HOUR})), None);
}
