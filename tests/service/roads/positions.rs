//! Vehicles' positions on real roads.

use serde_json::{Value, json};

use super::{Roads, location, on_both_servers, order, visits, warnings};
use crate::harness::{Database, Service};
use crate::support::json::{list, number, with};
use crate::support::roads::{AT_SEA, EAST, IN_THE_FIELDS, ISLAND, NORTH, NULL_ISLAND, RoadServer, WEST};

on_both_servers!(a_bad_fix_costs_nothing_but_a_warning);

/// The van leaves at 1000, for the east and then the north.
fn create(service: &Service, roads: &Roads, id: &str) {
    let routes = json!([{"vehicle": "van", "stops": ["east", "north"]}]);
    service
        .create(&with(roads.town(&[order("east", EAST), order("north", NORTH)]), json!({"id": id, "routes": routes})));
}

fn tell(service: &Service, plan: &str, at: u32, events: &[Value]) -> Value {
    service.run(plan, "disruptions", &json!({"at": at, "events": events, "search": {"iterations": 100}}))
}

fn at_place(kind: &str, place: (f64, f64)) -> Value {
    json!({"type": kind, "vehicle": "van", "location": location(place)})
}

/// A van that crawls along the first street, far behind its schedule.
fn crawling(step: u32) -> Value {
    at_place("vehicle_position", (52.0, 5.001 + f64::from(step) * 1e-4))
}

fn a_bad_fix_costs_nothing_but_a_warning(roads: Roads) {
    let service = roads.service(&Database::sqlite(), &[]);
    ["told", "spared"].iter().for_each(|id| create(&service, &roads, id));
    let stops = |result: &Value| result["plan"]["routes"][0]["stops"].clone();
    let assert_is_ignored = |at: u32, place: (f64, f64), reason: &str| {
        let told = tell(&service, "told", at, &[at_place("vehicle_position", place)]);
        assert_eq!(stops(&told), stops(&tell(&service, "spared", at, &[])), "{place:?}");
        assert_eq!(told["report"]["events"][0]["reason"], reason);
        assert!(warnings(&told).contains("is not used"), "{}", warnings(&told));
    };
    ["told", "spared"].iter().for_each(|id| _ = tell(&service, id, 1005, &[at_place("vehicle_position", WEST)]));
    assert_is_ignored(1010, IN_THE_FIELDS, "out_of_reach");
    assert_is_ignored(1020, ISLAND, "out_of_reach");
    assert_is_ignored(1030, NULL_ISLAND, "off_the_map");
    let [told, spared] = ["told", "spared"].map(|id| tell(&service, id, 1150, &[crawling(0)]));
    assert_eq!((&told["plan"]["routes"], &*warnings(&told)), (&spared["plan"]["routes"], "[]"));
    assert_eq!(visits(&told["plan"]), ["east", "north"]);

    // A breakdown holds all the same, at the last place that is known.
    let broken = tell(&service, "told", 1160, &[at_place("vehicle_breakdown", AT_SEA)]);
    assert_eq!(list(&broken["plan"]["routes"][0]["stops"]).last().unwrap()["location"], crawling(0)["location"]);
    let repaired = tell(&service, "told", 1170, &[at_place("vehicle_repaired", IN_THE_FIELDS)]);
    assert_eq!(visits(&repaired["plan"]), ["east", "north"]);

    drop(roads);
    let unchecked = tell(&service, "spared", 1160, &[at_place("vehicle_position", NULL_ISLAND)]);
    assert_eq!(unchecked["report"]["events"][0]["reason"], "off_the_map");
}

#[test]
fn positions_need_no_road_server_and_any_instance_can_go_on_from_them() {
    let Some(server) = RoadServer::osrm(&[]) else { return };
    let (roads, database) = (Roads { kind: "osrm", server }, Database::sqlite());
    let services = [(); 2].map(|()| roads.service(&database, &[]));
    let alone = roads.service(&Database::sqlite(), &[]);
    [&services[0], &alone].iter().for_each(|service| create(service, &roads, "town"));
    for step in 0..20 {
        let corner = (step == 5).then(|| json!({"type": "new_order", "order": order("corner", (52.01, 5.0))}));
        let events = Vec::from_iter([crawling(step)].into_iter().chain(corner));
        let [shared, own] =
            [&services[step as usize % 2], &alone].map(|service| tell(service, "town", 1150 + 60 * step, &events));
        assert_eq!((&shared["plan"]["routes"], &*warnings(&shared)), (&own["plan"]["routes"], "[]"), "{step}");
    }
    let distance = |version: &Value| number(&version["measures"]["distance"], 0.0);
    let version = services[0].get("/v1/plans/town").expect(200);
    assert!(visits(&version).len() == 3 && (distance(&version) - 6347.0).abs() < 10.0, "{version}");

    drop(roads);
    assert_eq!(warnings(&tell(&services[0], "town", 2350, &[crawling(20)])), "[]");
}

/// The dump stands for databases in the field, which have a row for every position, and is never written again.
#[test]
fn a_plan_that_was_stored_with_all_its_positions_goes_on() {
    let Some(server) = RoadServer::osrm(&[]) else { return };
    let (roads, database) = (Roads { kind: "osrm", server }, Database::sqlite());
    database.restore(include_str!("../../stored/format-2-roads-sqlite.sql"));
    let next = tell(&roads.service(&database, &[]), "town", 1400, &[crawling(4)]);
    assert_eq!((visits(&next["plan"]), &*warnings(&next)), (vec!["east", "north", "corner"], "[]"));
    assert!((number(&next["plan"]["measures"]["distance"], 0.0) - 6347.0).abs() < 10.0, "{}", next["plan"]);
}
