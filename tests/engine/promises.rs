//! What customers are told, and how likely it is to hold.

use std::f64::consts::TAU;

use serde_json::{Value, json};

use crate::line::*;
use crate::support::generate::Generator;
use crate::support::json::{list, text};

fn calls(report: &Value) -> Vec<String> {
    list(&report["calls"]).iter().map(|call| format!("{} {}", text(&call["order"]), text(&call["why"]))).collect()
}

fn delay(seconds: i32) -> Value {
    event("vehicle_delay", json!({"vehicle": "v1", "delay": seconds}))
}

#[test]
fn a_call_renews_the_promise_and_the_drift_starts_again() {
    let mut day = start(three_stops().rules(json!({"promise_slack": 100})));
    assert_eq!(calls(&day.at(700, &[delay(100)])), [""; 0]);
    assert_eq!((day.visit("B").start, day.visit("B").promised), (1300.0, Some(1200.0)));
    assert_eq!(calls(&day.at(900, &[delay(1)])), ["B moved", "C moved"]);
    assert_eq!(day.visit("B").promised, Some(1301.0));
    assert_eq!(calls(&day.at(1000, &[delay(100)])), [""; 0]);
}

#[test]
fn a_missed_window_is_one_call_however_little_it_moves() {
    let mut day = start(plan(&[van("v1")], &[delivery("A", 10).window(0, 610)], &["A"]));
    assert_eq!(calls(&day.at(100, &[delay(20)])), ["A window_missed"]);
    assert_eq!(calls(&day.at(200, &[delay(20)])), [""; 0]);
}

#[test]
fn losing_and_gaining_a_vehicle_are_calls_and_a_cancellation_is_none() {
    let mut day = start(plan(&[van("v1")], &[pickup("A", 10), pickup("B", 20)], &["A B"]));
    let events = [event("cancellation", json!({"order": "A"})), event("vehicle_breakdown", json!({"vehicle": "v1"}))];
    assert_eq!(calls(&day.at(100, &events)), ["B unassigned"]);
    assert_eq!(calls(&day.at(200, &[event("new_vehicle", json!({"vehicle": van("v2")}))])), ["B assigned"]);
}

#[test]
fn a_plan_can_come_with_the_promises_that_were_made() {
    let orders = [delivery("A", 10).stop(json!({"promised": 100}))];
    let mut day = start(plan(&[van("v1")], &orders, &["A"]));
    assert_eq!(day.visit("A").promised, Some(100.0));
    assert_eq!(calls(&day.at(100, &[delay(401)])), ["A moved"]);
}

fn two_windows() -> Value {
    plan(&[van("v1")], &[delivery("A", 10).window(0, 3000), delivery("B", 20).window(0, 9000)], &["A B"])
        .leaving_at_once()
}

fn open_calls(day: &TestDay) -> Value {
    json!(day.product.day().calls())
}

#[test]
fn a_customer_with_a_window_expects_a_time_only_if_one_was_given() {
    assert_eq!(calls(&start(two_windows()).at(100, &[delay(1000)])), [""; 0]);
    let timed = two_windows().rules(json!({"promise": "time"}));
    assert_eq!(calls(&start(timed).at(100, &[delay(1000)])), ["A moved", "B moved"]);
    let mut given = two_windows();
    given["routes"][0]["starts"] = json!([600, 1200]);
    assert_eq!(calls(&start(given).at(100, &[delay(1000)])), ["A moved", "B moved"]);
    let untimed = three_stops().rules(json!({"promise": "window"}));
    assert_eq!(calls(&start(untimed).at(100, &[delay(1000)])), [""; 0]);
}

#[test]
fn a_call_stays_on_the_list_until_it_is_made_and_the_told_time_is_kept_to() {
    let mut day = start(two_windows());
    assert_eq!(calls(&day.at(100, &[delay(2500)])), ["A window_missed"]);
    assert_eq!(calls(&day.at(200, &[])), [""; 0]);
    assert_eq!(calls(&open_calls(&day)), ["A window_missed"]);
    day.at(300, &[event("customer_told", json!({"order": "A"}))]);
    assert_eq!((calls(&open_calls(&day)).len(), text(&day.day.version["kind"])), (0, "progress"));

    day.at(400, &[event("customer_told", json!({"order": "B", "start": 3600}))]);
    assert_eq!(day.visit("B").promised, Some(3600.0));
    assert_eq!(calls(&day.at(2700, &[delay(850)])), ["B moved"]);
    let open = &open_calls(&day)["calls"][0];
    assert_eq!([&open["promised"], &open["start"]], [3600, 4550]);
}

#[test]
fn a_call_that_was_never_made_leaves_the_list_when_the_jam_ends() {
    let jam = |factor: i32| event("traffic_update", json!({"factor": factor}));
    let mut day = start(three_stops());
    day.at(100, &[jam(4)]);
    assert_eq!(calls(&open_calls(&day)), ["A moved", "B moved", "C moved"]);
    day.at(150, &[event("customer_told", json!({"order": "B"}))]);
    day.at(200, &[jam(1)]);
    assert_eq!(calls(&open_calls(&day)), ["B moved"], "only B has heard of the jam");
}

#[test]
fn a_window_that_the_first_plan_misses_is_a_call_to_make() {
    let day = start(plan(&[van("v1")], &[delivery("A", 10).window(0, 300)], &["A"]));
    assert_eq!(calls(&open_calls(&day)), ["A window_missed"]);
}

#[test]
fn where_times_vary_a_drift_is_told_when_it_is_about_to_matter() {
    let orders = [delivery("A", 10), delivery("B", 20), delivery("C", 300)];
    let rules = json!({"progress": "reported", "variability": {"travel": 0.01, "service": 0.01}});
    let mut day = start(plan(&[van("v1")], &orders, &["A B C"]).rules(rules));
    assert_eq!(calls(&day.at(1600, &[event("stop_completed", json!({"order": "A"}))])), ["B moved"]);
    assert_eq!(calls(&day.at(1700, &[delay(1)])), ["C moved"], "what is reported as a delay is told at once");
}

#[test]
fn a_vehicle_with_no_work_needs_its_notice() {
    let mut day = start(plan(&[van("v1")], &[], &[]).rules(json!({"notice": 1200})));
    day.at(500, &[new_order(pickup("N", 10))]);
    assert_eq!(day.visit("N").start, 2300.0);
}

const TRAVEL: f64 = 0.2;
const SERVICE: f64 = 0.35;
const DRIVERS_DAY: f64 = 0.1;

fn varied(plan: Value) -> Value {
    plan.rules(json!({"variability": {"travel": TRAVEL, "service": SERVICE}}))
}

#[test]
fn a_plan_leaves_room_before_a_window_ends() {
    let wages = json!({"costs": {"per_hour": 20}});
    let orders = [delivery("A", 30).window(3000, 6000), delivery("B", 31).window(6500, 9000)];
    let plan = plan(&[van("v1").and(wages)], &orders, &[]);
    assert_eq!(planned(plan.clone()).visit("A").start, 6000.0, "where times are certain, waiting is only a cost");
    assert!(planned(varied(plan)).visit("A").on_time > Some(0.9));
}

/// A factor with a mean of 1 and this standard deviation. It is skewed, as real times are and the engine's are not.
fn luck(generator: &mut Generator, deviation: f64) -> f64 {
    let [u, v] = [0; 2].map(|_| generator.between(1.0, 1e9) / 1e9);
    let (normal, variance) = ((-2.0 * u.ln()).sqrt() * (TAU * v).cos(), deviation.mul_add(deviation, 1.0).ln());
    (normal * variance.sqrt() - variance / 2.0).exp()
}

/// Ten stops whose windows end about when the van gets there, and of which some make it wait.
fn tight_route(generator: &mut Generator) -> Value {
    let (mut orders, mut place, mut clock) = (Vec::new(), 0, 0);
    for index in 0..10 {
        let [leg, service, wait, room] = [(2, 15), (60, 900), (-900, 300), (0, 900)]
            .map(|(low, high)| generator.between(f64::from(low), f64::from(high)) as i32);
        let opens = (clock + 60 * leg + wait).max(0);
        (place, clock) = (place + leg, opens.max(clock + 60 * leg));
        orders.push(delivery(&format!("o{index}"), place).window(opens, clock + room).service(service));
        clock += service;
    }
    varied(plan(&[van("v1")], &orders, &["o0 o1 o2 o3 o4 o5 o6 o7 o8 o9"])).leaving_at_once()
}

#[test]
fn stops_given_a_chance_are_on_time_about_that_often() {
    // For each stop on each simulated day: the chance that it was given, and whether it was on time.
    let (mut generator, mut trials) = (Generator::new(1), Vec::new());
    for _ in 0..40 {
        let day = start(tight_route(&mut generator));
        for _ in 0..300 {
            let mut clock = 0.0;
            let pace = luck(&mut generator, DRIVERS_DAY);
            for stop in day.day.routes["v1"].visits() {
                let window = &day.day.facts.orders[&stop.order]["delivery"]["windows"][0];
                clock += stop.leg.seconds * pace * luck(&mut generator, TRAVEL);
                clock = clock.max(window["start"].as_f64().unwrap());
                trials.push((stop.on_time.unwrap(), clock <= window["end"].as_f64().unwrap()));
                clock += (stop.departure - stop.start) * pace * luck(&mut generator, SERVICE);
            }
        }
    }
    for chance in [0.8, 0.9, 0.95] {
        let alike: Vec<_> = trials.iter().filter(|(given, _)| (given - chance).abs() < 0.04).collect();
        let share = alike.iter().filter(|(_, on_time)| *on_time).count() as f64 / alike.len() as f64;
        assert!(alike.len() > 3000 && (share - chance).abs() < 0.04, "given {chance}: {share} of {}", alike.len());
    }
}

#[test]
fn no_van_is_sent_out_for_a_stop_that_only_awaits_its_report() {
    let short = van("v1").and(json!({"shift": {"start": 0, "end": 5500}}));
    let orders = [pickup("A", 10).service(2700), pickup("B", 20)];
    let mut day = start(plan(&[short, van("v2")], &orders, &["A B"]).rules(json!({"progress": "reported"})));
    let report = day.at(3200, &[]);
    assert_eq!((day.route("v1").as_str(), day.measure("overrun"), calls(&report).len()), ("A B", 2200.0, 0));
}

#[test]
fn customers_who_know_only_their_window_are_not_put_off_for_hours_for_another() {
    let orders = [delivery("X", 5), delivery("A", 10), delivery("B", 20).window(0, 28_800)];
    let mut day = start(plan(&[van("v1")], &orders, &["X A B"]));
    let windows = json!([{"start": 21_600, "end": 25_200}]);
    let report = day.at(120, &[event("time_window_change", json!({"order": "A", "windows": windows}))]);
    assert!(day.visit("B").start < 3600.0, "{report}");
    assert!(list(&report["calls"]).iter().all(|call| call["order"] != "B"));
}

#[test]
fn a_customer_who_gives_up_the_window_is_promised_the_new_start() {
    let mut day = start(plan(&[van("v1")], &[delivery("A", 10), delivery("B", 20).window(0, 28_800)], &["A B"]));
    day.at(60, &[event("vehicle_delay", json!({"vehicle": "v1", "delay": 3600}))]);
    day.at(120, &[event("time_window_change", json!({"order": "B"}))]);
    assert_eq!(calls(&day.at(180, &[])), [""; 0]);
}
