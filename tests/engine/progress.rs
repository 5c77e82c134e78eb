//! What drivers report, and what is assumed when they do not.

use serde_json::{Value, json};

use crate::line::*;

fn completed(order: &str, time: i32) -> Value {
    event("stop_completed", json!({"order": order, "time": time}))
}

/// Services of 100 s, planned to start at 600, 1300 and 2000.
fn morning(progress: &str) -> TestDay {
    let orders = [("A", 10), ("B", 20), ("C", 30)].map(|(id, x)| delivery(id, x).service(100));
    start(plan(&[van("v1")], &orders, &["A B C"]).rules(json!({"progress": progress})).cheapest())
}

#[test]
fn progress_that_breaks_nothing_only_retimes() {
    for (progress, time) in [("assumed", 900), ("assumed", 650), ("reported", 900)] {
        let mut day = morning(progress);
        let report = day.at(time, &[completed("A", time)]);
        assert_eq!((outcomes(&report), &report["search"]["iterations"]), (vec!["absorbed"], &json!(0)));
        assert_eq!((day.visit("B").start, day.measure("arcs_added")), (f64::from(time + 600), 0.0));
    }
}

#[test]
fn a_late_report_makes_assumed_stops_pending_again() {
    let mut day = morning("assumed");
    day.at(1500, &[]);
    assert_eq!(day.visit("B").status, "done");
    day.at(1600, &[completed("A", 1400)]);
    assert_eq!((day.visit("B").status.as_str(), day.visit("B").start), ("committed", 2000.0));
}

#[test]
fn stops_after_an_old_report_are_assumed_done_again() {
    let mut day = morning("assumed");
    day.at(1800, &[completed("A", 800)]);
    assert_eq!((day.visit("B").status.as_str(), day.visit("B").start), ("done", 1400.0));
}

#[test]
fn a_second_report_of_the_same_stop_is_ignored() {
    let mut day = morning("assumed");
    day.at(800, &[completed("A", 750)]);
    assert_eq!(outcomes(&day.at(900, &[completed("A", 880)])), ["ignored"]);
    assert_eq!(day.visit("A").departure, 750.0);
}

#[test]
fn reports_give_the_same_day_in_either_order() {
    for progress in ["assumed", "reported"] {
        let reports = [completed("A", 720), completed("B", 1500)];
        let [first, second] = [[0, 1], [1, 0]].map(|order| {
            let mut day = morning(progress);
            order.into_iter().for_each(|index| _ = day.at(1500, &reports[index..=index]));
            (day.route("v1"), ["A", "B", "C"].map(|id| day.visit(id).departure), day.measure("distance"))
        });
        assert_eq!(first, ("A B C".into(), [720.0, 1500.0, 2200.0], 60_000.0), "{progress}");
        assert_eq!(second, first, "{progress}");
    }
}

#[test]
fn a_stop_that_the_driver_skipped_stays_pending() {
    let mut day = morning("assumed");
    day.at(500, &[completed("B", 500)]);
    assert!(day.route("v1").starts_with('B') && day.visit("A").is_pending(), "{}", day.route("v1"));
}

#[test]
fn under_reported_progress_an_unreported_stop_slides_with_the_clock() {
    let mut day = morning("reported");
    day.at(2500, &[]);
    assert_eq!(
        (day.visit("A").status.as_str(), day.visit("A").start, day.visit("B").start),
        ("committed", 2500.0, 3200.0)
    );
    let change = event("time_window_change", json!({"order": "B", "windows": [{"start": 4000, "end": 5000}]}));
    assert_eq!(outcomes(&day.at(2500, &[change])), ["absorbed"]);
}

#[test]
fn a_failed_stop_is_unassigned_with_its_goods_aboard() {
    let mut day = morning("assumed");
    day.at(750, &[]);
    assert_eq!(outcomes(&day.at(800, &[event("stop_failed", json!({"order": "A"}))])), ["disruptive"]);
    assert_eq!((day.reasons("A"), &day.left_out("A")["aboard"]), (vec!["failed"], &json!("v1")));
    assert_eq!((day.route("v1").as_str(), day.visit("B").start), ("waypoint B C", 1400.0));
    day.post("optimize", &json!({"at": 900, "search": {"iterations": 100}})).unwrap();
    assert_eq!(day.reasons("A"), ["failed"]);
}

#[test]
fn a_failed_stop_is_tried_again_no_sooner_than_asked() {
    let mut day = morning("assumed");
    let failure = [event("stop_failed", json!({"order": "A", "time": 700, "retry_after": 5000}))];
    day.at(700, &failure);
    assert_eq!((day.first("v1", "waypoint").reported, day.visit("A").start), (true, 5000.0));
    assert_eq!(outcomes(&day.at(710, &failure)), ["ignored"]);
}

#[test]
fn a_failed_pickup_takes_its_delivery_off_the_route() {
    let mut day = start(plan(&[van("v1")], &[shipment("S", 10, 20).quantity(2)], &["S S"]));
    day.at(650, &[event("stop_failed", json!({"order": "S", "stop": "pickup"}))]);
    assert_eq!((day.route("v1").as_str(), &day.left_out("S")["aboard"]), ("waypoint", &Value::Null));
}

#[test]
fn a_late_report_does_not_cancel_a_delay() {
    for progress in ["assumed", "reported"] {
        let mut day = morning(progress);
        day.at(800, &[event("vehicle_delay", json!({"vehicle": "v1", "delay": 3000}))]);
        day.at(1000, &[completed("A", 800)]);
        assert_eq!(day.visit("B").start, 4400.0, "{progress}");
    }
}

#[test]
fn a_delivery_implies_its_pickup_which_may_be_reported_later() {
    let mut day = start(plan(&[van("v1")], &[shipment("S", 10, 20)], &["S S"]).rules(json!({"progress": "reported"})));
    day.at(1300, &[event("stop_completed", json!({"order": "S", "stop": "delivery"}))]);
    assert_eq!(day.first("v1", "pickup").status, "done");
    day.at(1400, &[event("stop_completed", json!({"order": "S", "stop": "pickup"}))]);
    assert!(day.first("v1", "pickup").departure < day.visit("S").departure);
}

#[test]
fn a_van_that_was_assumed_home_can_still_break_down() {
    let mut day = morning("assumed");
    let report = day.at(5000, &[event("vehicle_breakdown", json!({"vehicle": "v1", "location": km(25)}))]);
    assert_eq!((outcomes(&report), day.route("v1").as_str()), (vec!["disruptive"], "A B C waypoint"));
}

#[test]
fn a_report_brings_back_a_van_that_was_assumed_home() {
    let mut day = morning("assumed");
    day.at(5000, &[]);
    day.at(5000, &[completed("B", 4900)]);
    assert_eq!(day.visit("C").start, 5500.0);
}

#[test]
fn a_late_report_of_its_pickup_does_not_revive_a_cancelled_shipment() {
    let mut day = start(plan(&[van("v1")], &[shipment("S", 10, 30).quantity(2), delivery("A", 20)], &["S A S"]));
    day.at(700, &[event("cancellation", json!({"order": "S"}))]);
    day.at(800, &[event("stop_completed", json!({"order": "S", "stop": "pickup", "time": 620}))]);
    assert_eq!((day.route("v1").as_str(), &day.visit("A").load), ("S A", &vec![2.0]));
}

#[test]
fn a_late_report_that_bears_out_the_schedule_leaves_an_open_route_where_it_ended() {
    let mut open = three_stops();
    open["vehicles"][0]["end"] = json!({"type": "open"});
    let mut day = start(open);
    day.at(1500, &[event("cancellation", json!({"order": "C"}))]);
    day.at(3000, &[event("stop_completed", json!({"order": "B", "time": 1200}))]);
    assert_eq!((day.route("v1").as_str(), day.measure("distance")), ("A B waypoint", 30_000.0));
}
