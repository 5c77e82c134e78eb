//! What a feed of one fix a minute cannot show outright, and must not spoil the forecasts by.

use serde_json::{Value, json};

use crate::line::*;
use crate::support::json::{find, list, time};

/// A van that drives along the line at 60 km/h, and stands at each kilometre for so many seconds.
fn fixes(stands: &[(i32, i32)], until: i32) -> Vec<Value> {
    let metres_at = |time: i32| {
        let mut driven = time;
        for &(place, seconds) in stands {
            driven -= (driven - 60 * place).clamp(0, seconds);
        }
        driven * 1000 / 60
    };
    let fix = |time: i32| json!({"vehicle": "v1", "time": time, "location": {"x": metres_at(time), "y": 0}});
    (7..=until).step_by(60).map(|time| event("vehicle_position", fix(time))).collect()
}

fn fed(plan: Value, stands: &[(i32, i32)], until: i32) -> TestDay {
    let mut day = start(plan.leaving_at_once());
    for batch in fixes(stands, until).chunks(2) {
        day.at(time(&batch[batch.len() - 1]["time"]) as i32, batch);
    }
    day
}

fn stops(day: &TestDay) -> &Value {
    &day.day.version["routes"][0]["stops"]
}

#[track_caller]
fn assert_expected(day: &TestDay, order: &str, truth: f64) {
    let likely = time(&find(stops(day), "order", order)["eta"]["likely"]);
    assert!((likely - truth).abs() <= 60.0, "{order} is expected at {likely}, and begins at {truth}");
}

fn four_doors(service: i32) -> Value {
    let orders = [("A", 5), ("B", 10), ("C", 15), ("D", 60)].map(|(id, place)| delivery(id, place).service(service));
    plan(&[van("v1")], &orders, &["A B C D"]).rules(json!({"progress": "reported"}))
}

#[test]
fn a_call_too_brief_for_the_feed_is_made_once_the_driver_has_gone_on() {
    let day = fed(four_doors(120), &[(5, 20), (10, 120), (15, 120)], 1500);
    assert_eq!(find(stops(&day), "order", "A")["evidence"], "tracked");
    assert_expected(&day, "D", 3860.0);
}

#[test]
fn a_long_service_does_not_hide_between_two_fixes() {
    let day = fed(four_doors(600), &[(5, 20), (10, 600), (15, 600)], 2400);
    assert_ne!(find(stops(&day), "order", "A")["status"], "done");
}

/// A is to take 45 minutes, and the break of 30 must begin soon after.
fn with_lunch(first: Value, earliest: i32) -> Value {
    let mut van = van("v1");
    van["breaks"] = json!([{"earliest": earliest, "latest": earliest + 1200, "duration": 1800}]);
    plan(&[van], &[first.service(2700), delivery("B", 80).service(600)], &["A B"])
}

fn has_rested(day: &TestDay) -> bool {
    list(stops(day)).iter().any(|stop| stop["kind"] == "break" && stop["evidence"] == "tracked")
}

#[test]
fn a_quick_job_and_lunch_at_its_door_are_not_one_long_job() {
    let day = fed(with_lunch(delivery("A", 10), 2400), &[(10, 3700)], 4900);
    assert!(has_rested(&day));
    assert_expected(&day, "B", 8500.0);
}

#[test]
fn a_job_that_takes_its_time_holds_no_lunch() {
    assert!(!has_rested(&fed(with_lunch(delivery("A", 10), 2400), &[(10, 2900)], 4000)));
}

#[test]
fn lunch_in_the_wait_for_a_window_stays_taken_when_an_early_start_is_tolerated() {
    let plan = with_lunch(delivery("A", 10).window(3600, 9000), 1800);
    let plan = plan.rules(json!({"tolerance": {"early": 600, "late": 600}}));
    for until in [3300, 4500, 7000] {
        assert!(has_rested(&fed(plan.clone(), &[(10, 5700)], until)), "at {until}");
    }
}
