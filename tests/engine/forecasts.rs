//! When stops are expected, how a day's own pace corrects that, and how the day turned out.

use serde_json::{Value, json};

use crate::line::*;
use crate::support::json::{find, list, text, time};

/// Stops `s1`, `s2` and so on, each ten minutes from the last and with a service of ten minutes.
pub fn row_of_stops(count: i32) -> Value {
    let orders: Vec<Value> = (1..=count).map(|rank| delivery(&format!("s{rank}"), 10 * rank).service(600)).collect();
    let route = Vec::from_iter(orders.iter().map(|order| text(&order["id"]))).join(" ");
    plan(&[van("v1")], &orders, &[&route]).rules(json!({"progress": "reported"}))
}

fn varied(plan: Value) -> Value {
    plan.rules(json!({"progress": "reported", "variability": {"travel": 0.15, "service": 0.25}}))
}

/// The taps of a driver whose legs and services take these many seconds.
pub fn taps(lengths: impl IntoIterator<Item = [i32; 2]>) -> Vec<Value> {
    let mut clock = 0;
    let mut taps = Vec::new();
    for (rank, stop) in (1..).zip(lengths) {
        for (kind, length) in ["stop_arrived", "stop_completed"].into_iter().zip(stop) {
            clock += length;
            taps.push(event(kind, json!({"order": format!("s{rank}"), "time": clock})));
        }
    }
    taps
}

fn post_each(day: &mut TestDay, taps: &[Value]) {
    taps.iter().for_each(|tap| _ = day.at(time(&tap["time"]) as i32, std::slice::from_ref(tap)));
}

fn route(day: &TestDay) -> &Value {
    &day.day.version["routes"][0]
}

fn eta(day: &TestDay, order: &str) -> [f64; 3] {
    ["low", "likely", "high"].map(|end| time(&find(&route(day)["stops"], "order", order)["eta"][end]))
}

#[test]
fn a_range_widens_along_the_route_and_narrows_as_the_day_goes_on() {
    let mut day = start(row_of_stops(6));
    let width = |day: &TestDay, order| eta(day, order)[2] - eta(day, order)[0];
    let in_the_morning = width(&day, "s6");
    assert!(0.0 < width(&day, "s1") && width(&day, "s1") < width(&day, "s3") && width(&day, "s3") < in_the_morning);
    assert_eq!(eta(&day, "s6")[1], day.visit("s6").start);
    post_each(&mut day, &taps([[600, 600]; 4]));
    assert!(width(&day, "s6") < in_the_morning / 2.0);
}

#[test]
fn nobody_is_expected_before_the_window_opens() {
    let day = start(plan(&[van("v1")], &[delivery("A", 10).window(3000, 4000)], &["A"]).leaving_at_once());
    assert_eq!(eta(&day, "A"), [3000.0; 3]);
}

#[test]
fn slow_doors_and_usual_roads_slow_only_the_services_to_come() {
    let mut day = start(varied(row_of_stops(10)));
    post_each(&mut day, &taps([[600, 900]; 6]));
    let pace = &route(&day)["pace"];
    assert!(pace["travel"].as_f64() < Some(1.08) && pace["service"].as_f64() > Some(1.2), "{pace}");
    assert!(day.visit("s9").departure - day.visit("s9").start > 720.0);
}

#[test]
fn a_plan_that_states_no_variability_is_timed_as_stated() {
    let mut day = start(row_of_stops(10));
    post_each(&mut day, &taps([[780, 780]; 5]));
    assert_eq!((&route(&day)["pace"], day.visit("s10").start), (&Value::Null, 7800.0 + 5400.0));
}

#[test]
fn one_long_stop_does_not_make_a_slow_day() {
    let mut day = start(varied(row_of_stops(10)));
    post_each(&mut day, &taps([[600, 600], [600, 600], [600, 5400], [600, 600]]));
    assert_eq!(route(&day)["pace"], Value::Null);
}

#[test]
fn the_pace_is_the_same_however_the_reports_are_batched() {
    let mut reports = taps([[700, 900], [820, 750], [640, 800], [900, 700]]);
    let mut one_by_one = start(varied(row_of_stops(8)));
    post_each(&mut one_by_one, &reports);
    let mut at_once = start(varied(row_of_stops(8)));
    reports.reverse();
    at_once.at(time(&reports[0]["time"]) as i32, &reports);
    assert_eq!(route(&one_by_one)["pace"], route(&at_once)["pace"]);
    assert_eq!(eta(&one_by_one, "s8"), eta(&at_once, "s8"));
}

#[test]
fn a_plan_that_is_posted_again_goes_on_at_its_pace() {
    let mut day = start(varied(row_of_stops(8)));
    post_each(&mut day, &taps([[780, 780]; 4]));
    let again = start(day.product.input());
    assert_eq!(route(&again)["pace"], route(&day)["pace"]);
    assert_near(again.visit("s8").start, day.visit("s8").start);
}

#[test]
fn a_moved_eta_is_announced_once_and_small_moves_add_up() {
    let mut day = start(three_stops());
    let mut moved = |at, delay| {
        let report = day.at(at, &[event("vehicle_delay", json!({"vehicle": "v1", "delay": delay}))]);
        Vec::from_iter(
            list(&report["etas"]).iter().map(|change| (text(&change["order"]).to_owned(), time(&change["was"]))),
        )
    };
    assert_eq!(moved(700, 500), []);
    assert_eq!(moved(1300, 500), [("B".into(), 1200.0), ("C".into(), 1800.0)]);
    assert_eq!(moved(1900, 100), []);
}

#[test]
fn a_feed_that_stops_is_announced_once_and_a_van_without_one_never() {
    let mut day = start(plan(&[van("v1"), van("v2")], &[delivery("A", 90), delivery("B", 90)], &["A", "B"]));
    let fix = |minute: i32| event("vehicle_position", json!({"vehicle": "v1", "location": km(minute)}));
    (1..=5).for_each(|minute| _ = day.at(60 * minute, &[fix(minute)]));
    assert_eq!(day.at(600, &[])["silent"], Value::Null);
    let report = day.at(1200, &[]);
    assert_eq!(report["silent"], json!([{"vehicle": "v1", "last_seen": route(&day)["last_seen"]}]));
    assert_eq!((&day.at(1300, &[])["silent"], &route(&day)["silent"]), (&Value::Null, &json!(true)));
    day.at(1320, &[fix(22)]);
    assert_eq!(route(&day)["silent"], Value::Null);
}

#[test]
fn the_outcome_holds_the_day_against_its_morning() {
    let mut plan = row_of_stops(3).leaving_at_once();
    plan["orders"][1] = plan["orders"][1].take().window(0, 2000);
    let mut day = start(plan);
    post_each(&mut day, &taps([[600, 1500], [600, 600]]));
    day.at(3400, &[event("cancellation", json!({"order": "s3"}))]);
    let outcome = json!(day.product.day().outcome());
    let stop = |order| find(&outcome["stops"], "order", order);
    assert_eq!([&stop("s2")["planned"]["start"], &stop("s2")["actual"]["start"]], [1800, 2700]);
    assert_eq!([&stop("s2")["shift"], &stop("s2")["actual"]["late"]], [900, 700]);
    assert_eq!([&stop("s1")["in_range"], &stop("s2")["in_range"], &stop("s3")["cancelled"]], [true, false, true]);
    let whole = &outcome["day"];
    assert_eq!([&whole["planned"]["stops"], &whole["planned"]["late_stops"]], [3, 0]);
    assert_eq!([&whole["actual"]["stops"], &whole["actual"]["late_stops"]], [2, 1]);
    assert_eq!(whole["times"], json!({"stops": 2, "mean_error": 450, "bias": 450, "in_range": 0.5}));
    assert_eq!(outcome["finished"], false);
}

#[test]
fn a_forecast_does_not_stay_in_the_past_while_only_other_vans_report() {
    let mut plan =
        plan(&[van("v1"), van("v2")], &[delivery("A", 10), delivery("B", 90)], &["A", "B"]).leaving_at_once();
    plan["routes"][0]["starts"] = json!([5000]);
    let mut day = start(plan);
    for time in [700, 2000] {
        day.at(time, &[event("vehicle_position", json!({"vehicle": "v2", "location": km(time / 60), "time": time}))]);
    }
    let stop = &day.day.version["routes"][0]["stops"][1];
    assert_eq!((stop["start"].as_f64(), stop["eta"]["likely"].as_f64()), (Some(5000.0), Some(2000.0)));
}
