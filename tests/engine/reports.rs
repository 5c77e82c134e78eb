//! A report reads true.

use serde_json::{Value, json};

use crate::line::*;
use crate::support::json::{list, number, text};

fn named(name: &str) -> Value {
    json!({"metadata": {"name": name}})
}

#[test]
fn the_summary_names_the_event_and_tells_its_cost_from_the_saving() {
    let wages = json!({"costs": {"per_hour": 30}});
    let orders = [delivery("A", 10).and(named("Bakker")), delivery("B", 20), delivery("C", 30)];
    let mut day = start(plan(&[van("v1").and(wages)], &orders, &["A B C"]));
    let later = json!({"order": "A", "windows": [{"start": 14_400, "end": 15_000}]});
    let report = day.at(60, &[event("time_window_change", later)]);
    // The van is back at 15,000 s instead of 3,600 s. On the old route it would be back at 17,400 s.
    assert_near(number(&report["impact"]["event_cost"], f64::NAN), 95);
    assert_near(number(&report["impact"]["saving"], f64::NAN), 20);
    let summary = text(&report["summary"]);
    for part in
        ["Bakker", "95.00 more than planned", "against doing nothing, recovering spares 2 calls and saves 20.00"]
    {
        assert!(summary.contains(part), "{summary}");
    }
}

#[test]
fn a_cost_is_set_against_the_last_version_and_the_plan_by_their_own_names() {
    let mut day = start(plan(&[van("v1")], &[pickup("A", 10)], &["A"]));
    let mut move_to = |x: i32| {
        let report = day.at(0, &[event("address_change", json!({"order": "A", "location": km(x)}))]);
        text(&report["summary"]).to_owned()
    };
    for (x, sentence) in [
        (20, "costs 40.00, which is 20.00 more than planned."),
        (25, "costs 50.00, which is 10.00 more than before and 30.00 more than planned."),
        (15, "costs 30.00, which is 20.00 less than before and 10.00 more than planned."),
        (10, "costs 20.00, which is 10.00 less than before, and as planned."),
    ] {
        let summary = move_to(x);
        assert!(summary.contains(sentence), "{summary}");
    }
}

#[test]
fn what_was_planned_is_the_last_plan_before_the_day_began() {
    let mut day = planned(plan(&[van("v1")], &[pickup("A", 10)], &[]));
    let report = day.at(0, &[new_order(pickup("B", 15))]);
    assert!(text(&report["summary"]).contains("30.00, which is 10.00 more than planned"), "{}", report["summary"]);
}

#[test]
fn a_late_stop_that_is_dropped_is_neither_kept_on_time_nor_less_overdue() {
    let orders = [pickup("A", 10), pickup("B", 20).window(0, 1500), pickup("C", 30)];
    let mut day = start(plan(&[van("v1")], &orders, &["A B C"]).rules(json!({"max_overdue": 0})).leaving_at_once());
    let report = day.at(60, &[event("vehicle_delay", json!({"vehicle": "v1", "delay": 3600}))]);
    assert_eq!(day.route("v1"), "delay A C");
    let impact = &report["impact"];
    assert_eq!(impact["late_stops"], json!({"before": 1, "after": 0}));
    assert_eq!([&impact["kept_on_time"], &impact["overdue_saved"]], [0.0, 0.0]);
    let summary = text(&report["summary"]);
    assert!(summary.contains("leaves 1 more order out"), "{summary}");
    assert!(!summary.contains("on time") && !summary.contains("overdue"), "{summary}");
}

#[test]
fn a_late_stop_that_another_van_serves_in_time_is_kept_on_time() {
    let orders = [pickup("A", 10), pickup("B", 20).window(0, 1500)];
    let mut day = start(plan(&[van("v1"), van("v2")], &orders, &["A B"]).leaving_at_once());
    let report = day.at(60, &[event("vehicle_delay", json!({"vehicle": "v1", "delay": 3600}))]);
    assert_eq!(report["impact"]["kept_on_time"], 1);
    assert!(text(&report["summary"]).contains("keeps 1 more stop on time"), "{}", report["summary"]);
}

#[test]
fn a_breakdown_does_not_seem_to_raise_satisfaction() {
    let late = json!({"windows": [{"start": 0, "end": 300, "latest": 900}]});
    let orders = [delivery("A", 10).stop(late), pickup("B", 20)];
    let mut day = start(plan(&[van("v1"), van("v2")], &orders, &["A B"]));
    let report = day.at(700, &[event("vehicle_breakdown", json!({"vehicle": "v1"}))]);
    assert_eq!(report["impact"]["planned_satisfaction"], 1.0, "the late stop is done, and counts on neither side");
    assert_eq!(report["impact"]["unassigned_orders"], json!({"before": 1, "after": 0}));
    assert!(!text(&report["summary"]).contains("satisfaction"), "{}", report["summary"]);
}

#[test]
fn unassigned_orders_are_counted_one_each_whatever_their_priority() {
    let mut day = start(plan(&[van("v1")], &[shipment("A", 10, 20).and(json!({"priority": 5}))], &["A A"]));
    let report = day.at(60, &[event("vehicle_breakdown", json!({"vehicle": "v1"}))]);
    assert_eq!(report["impact"]["unassigned_orders"]["after"], 1);
    assert!(text(&report["summary"]).contains("1 customer to call"), "{}", report["summary"]);
}

#[test]
fn a_reason_gives_the_figure_of_the_best_placement() {
    let short = van("v1").and(json!({"max_distance": 65_000}));
    let mut day = start(plan(&[short], &[pickup("A", 10), pickup("B", 30), pickup("C", 20)], &["A B C"]));
    day.at(0, &[new_order(pickup("N", 35))]);
    let reasons = list(&day.left_out("N")["reasons"]);
    assert!(text(&reasons[0]["detail"]).contains(" 5.0 km"), "{reasons:?}");
}

#[test]
fn a_refused_assign_says_where_the_goods_are() {
    let vans = [van("v1").and(named("Blue van")), van("v2")];
    let mut day = start(plan(&vans, &[delivery("A", 10), delivery("B", 20)], &["A B"]));
    let report = day.at(60, &[event("assign", json!({"order": "B", "vehicle": "v2"}))]);
    let told = report["events"][0]["detail"].to_string();
    assert!(told.contains("goods are on v1 (Blue van)"), "{told}");
}
