//! Events that put something right, and reports that cannot be true.

use dispatch_recovery::{Control, Day, Plan};
use serde_json::{Value, json};

use crate::line::*;
use crate::support::json::{find, list};

fn warnings(report: &Value) -> String {
    report["warnings"].to_string()
}

fn metadata(day: &TestDay, list: &str, id: &str) -> Value {
    find(&day.product.input()[list], "id", id)["metadata"].clone()
}

#[test]
fn a_fix_that_cannot_be_true_changes_nothing_but_a_warning() {
    let mut day = start(three_stops());
    assert_eq!(warnings(&day.at(610, &[event("stop_completed", json!({"order": "A"}))])), "[]");
    let report = day.at(611, &[event("vehicle_position", json!({"vehicle": "v1", "location": km(24)}))]);
    assert!(warnings(&report).contains("cannot have come 14.0 km in the 1 s"), "{report}");
    assert_eq!((day.route("v1").as_str(), day.visit("B").start), ("A B C", 1210.0));
    assert!(warnings(&day.at(36_700, &[])).contains("moves the day on by 9 h"));
}

#[test]
fn a_position_counts_from_its_own_time_and_the_latest_gives_the_forecast() {
    let fix = |x, time| event("vehicle_position", json!({"vehicle": "v1", "location": km(x), "time": time}));
    let mut day = start(three_stops());
    day.at(500, &[fix(2, 300)]);
    assert_eq!((day.day.routes["v1"].last_seen, day.visit("A").start), (Some(300.0), 780.0));
    day.at(510, &[fix(1, 200)]);
    assert_eq!((day.day.routes["v1"].last_seen, day.visit("A").start), (Some(300.0), 780.0));
}

#[test]
fn an_arrival_starts_the_service_which_lasts_until_it_is_reported_done() {
    let orders = [delivery("A", 10).service(300), delivery("B", 20)];
    let mut day = start(plan(&[van("v1")], &orders, &["A B"]).rules(json!({"progress": "reported"})));
    day.at(720, &[event("stop_arrived", json!({"order": "A", "time": 700}))]);
    assert_eq!(
        (day.visit("A").status.as_str(), day.visit("A").start, day.visit("B").start),
        ("in_service", 700.0, 1600.0)
    );
    day.at(1100, &[]);
    assert_eq!(day.visit("A").status, "in_service");
    assert_near(day.visit("B").start, 1700);
    day.at(1200, &[event("stop_completed", json!({"order": "A"}))]);
    assert_eq!((day.visit("A").start, day.visit("A").departure), (700.0, 1200.0));
}

#[test]
fn metadata_is_merged_and_an_old_address_does_not_outlive_its_place() {
    let details = json!({"metadata": {"address": "1 Mill Lane", "phone": "1", "gate": "4"}});
    let mut day = start(plan(&[van("v1")], &[delivery("A", 10).and(details)], &["A"]));
    day.at(0, &[event("order_change", json!({"order": "A", "metadata": {"phone": "2", "gate": null}}))]);
    assert_eq!(metadata(&day, "orders", "A"), json!({"address": "1 Mill Lane", "phone": "2"}));
    day.at(0, &[event("address_change", json!({"order": "A", "location": km(11), "address": "2 Weir Road"}))]);
    assert_eq!(metadata(&day, "orders", "A")["address"], "2 Weir Road");
    day.at(0, &[event("address_change", json!({"order": "A", "location": km(12)}))]);
    assert_eq!(metadata(&day, "orders", "A"), json!({"phone": "2"}));
    day.at(0, &[event("vehicle_change", json!({"vehicle": "v1", "metadata": {"driver": "relief"}}))]);
    assert_eq!(day.day.version["routes"][0]["metadata"], json!({"driver": "relief"}));
}

#[test]
fn a_break_that_was_taken_counts_for_the_one_that_replaces_it() {
    let rest = |earliest, latest| json!([{"earliest": earliest, "latest": latest, "duration": 300}]);
    let mut day = start(plan(&[van("v1").and(json!({"breaks": rest(500, 500)}))], &[delivery("A", 60)], &["A"]));
    day.at(1000, &[event("vehicle_change", json!({"vehicle": "v1", "breaks": rest(400, 2000)}))]);
    assert_eq!(day.route("v1"), "break A");
}

#[test]
fn a_repaired_van_keeps_only_what_its_rescuer_has_not_fetched() {
    let orders = [delivery("A", 20).quantity(3), delivery("B", 30).quantity(4)];
    let mut day = start(plan(&[van("v1"), van("v2").capacity(3)], &orders, &["A B"]));
    day.at(600, &[event("vehicle_breakdown", json!({"vehicle": "v1"})), event("lock", json!({"order": "A"}))]);
    day.at(601, &[event("unlock", json!({"order": "A"}))]);
    day.at(1500, &[event("vehicle_repaired", json!({"vehicle": "v1"}))]);
    assert_eq!(day.work(), ["v1: delivery B", "v2: delivery A"]);
    assert_eq!((day.visit("B").start, &day.visit("B").load), (2700.0, &vec![0.0]));
}

#[test]
fn goods_that_came_back_go_out_again_at_no_second_fixed_cost() {
    let costs = json!({"costs": {"fixed": 100}});
    let mut day = start(plan(&[van("v1").and(costs.clone()), van("v2").and(costs)], &[delivery("A", 10)], &["A"]));
    day.at(600, &[event("stop_failed", json!({"order": "A"}))]);
    assert_eq!(day.left_out("A")["aboard"], "v1");
    day.at(2000, &[]);
    assert!(day.left_out("A")["aboard"].is_null());
    day.at(3000, &[event("time_window_change", json!({"order": "A"}))]);
    assert_eq!((day.work(), day.visit("A").start, day.measure("cost")), (vec!["v1: delivery A".into()], 3600.0, 140.0));
    assert!(list(&day.day.version["violations"]).is_empty());
}

#[test]
fn a_plan_that_was_deserialised_past_validation_is_refused() {
    let mut wrong = three_stops();
    wrong["vehicles"][0]["depot"] = "nowhere".into();
    for (plan, pointer) in [(wrong, "/vehicles/0/depot"), (json!({"depots": [], "vehicles": []}), "/depots")] {
        let refusal = Day::new(serde_json::from_value::<Plan>(plan).unwrap(), &Control::default()).err().unwrap();
        assert!(refusal.to_string().contains(pointer), "{refusal}");
    }
}

#[test]
fn a_late_report_corrects_what_a_repaired_van_has_gone_on_with() {
    let orders = [delivery("A", 10).quantity(3), pickup("P", 15).quantity(2), delivery("B", 40).quantity(4)];
    let mut day = start(plan(&[van("v1")], &orders, &["A P B"]).rules(json!({"goods": "interchangeable"})));
    day.at(1200, &[event("vehicle_breakdown", json!({"vehicle": "v1"}))]);
    day.at(1500, &[event("vehicle_repaired", json!({"vehicle": "v1"}))]);
    day.at(1600, &[event("stop_failed", json!({"order": "A", "time": 600}))]);
    assert_eq!(day.visit("B").load, [3.0 + 2.0]);
    day.at(1700, &[event("stop_failed", json!({"order": "P", "time": 900}))]);
    assert_eq!(day.visit("B").load, [3.0]);
}

#[test]
fn an_open_route_ends_at_a_pickup_that_is_later_reported_as_failed() {
    let open = van("v1").and(json!({"end": {"type": "open"}}));
    let mut day = start(plan(&[open], &[shipment("S", 10, 30)], &["S S"]));
    day.at(3000, &[event("stop_failed", json!({"order": "S", "stop": "pickup", "time": 600}))]);
    assert_near(day.measure("distance"), 10_000);
}
