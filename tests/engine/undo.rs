//! Going back to an earlier version's routes.

use serde_json::{Value, json};

use crate::library::Library;
use crate::line::*;
use crate::random_days::{SMALL, for_each_seed};
use crate::support::json::list;
use crate::support::play::{Game, Size};

/// Version 1 zigzags, and version 2 does not.
fn straightened() -> TestDay {
    let vehicle = van("v1").and(json!({"end": {"type": "open"}}));
    let mut day =
        start(plan(&[vehicle], &[pickup("A", 10), pickup("B", 20), pickup("C", 30), pickup("D", 40)], &["B D A C"]));
    day.post("optimize", &json!({"at": 0, "objective": "cheapest", "search": {"iterations": 500}})).unwrap();
    assert_eq!(day.route("v1"), "A B C D");
    day
}

#[test]
fn the_old_routes_come_back_as_a_new_version() {
    let mut day = straightened();
    day.post("restore", &json!({"version": 1})).unwrap();
    assert_eq!((day.route("v1").as_str(), &day.day.version["version"]), ("B D A C", &json!(3)));
}

#[test]
fn history_and_the_committed_stop_stay() {
    let mut day = straightened();
    day.post("restore", &json!({"version": 1, "at": 300})).unwrap();
    assert_eq!(day.route("v1"), "A B D C");
}

#[test]
fn todays_facts_stay() {
    let mut day = straightened();
    day.at(0, &[event("cancellation", json!({"order": "D"})), new_order(pickup("N", 15))]);
    day.post("restore", &json!({"version": 1})).unwrap();
    assert_eq!((day.route("v1").as_str(), day.reasons("N")), ("B A C", vec!["not_planned"]));
}

#[test]
fn undoing_a_fresh_plan_at_once_gives_back_the_routes_before_it() {
    for_each_seed("undo", 40, |generator| {
        let size = Size { iterations: 5, ..SMALL };
        let mut day = Game::morning(Library::default(), generator, size)?;
        (0..4).try_for_each(|index| day.turn(generator, size, index).map(drop))?;
        let (version, before) = (day.day.version.clone(), day.work());
        // What either plan begins on the spot, a service or the end of an open route, is history.
        let begins_now = |day: &TestDay| {
            let stops = day.day.routes.values().flat_map(|route| &route.stops[1..]).filter(|stop| stop.is_pending());
            stops.map(|stop| Some(stop.start)).any(|start| start == day.day.at())
        };
        let had_begun = begins_now(&day);
        day.post("optimize", &json!({"at": version["at"], "objective": "cheapest", "search": {"iterations": 200}}))?;
        let has_begun = had_begun || begins_now(&day);
        day.post("restore", &json!({"version": version["version"]}))?;
        // An order that was left out keeps the place that it has gained, if its goods or a lock tie it there.
        let is_tied = |left: &Value| left["aboard"].is_string() || left["reasons"][0]["code"] == "locked";
        let may_differ = has_begun || list(&version["unassigned"]).iter().any(is_tied);
        day.ensure(may_differ || day.work() == before, "undo", format!("{:?} against {before:?}", day.work()), &version)
    });
}

#[test]
fn collected_shipments_stay_in_their_locked_sequence() {
    let vehicle = van("v1").and(json!({"end": {"type": "open"}}));
    let orders = [shipment("S", 1, 30), shipment("T", 2, 20), shipment("U", 3, 10)];
    let mut day = start(plan(&[vehicle], &orders, &["S T U U S T"]));
    day.post("optimize", &json!({"at": 200, "objective": "cheapest", "search": {"iterations": 500}})).unwrap();
    let shortest = day.route("v1");
    assert!(shortest.ends_with("T S"), "{shortest}");
    day.at(200, &["S", "T"].map(|order| event("lock", json!({"order": order, "keep": "sequence"}))));
    day.post("restore", &json!({"version": 1})).unwrap();
    assert_eq!(day.route("v1"), shortest);
}
