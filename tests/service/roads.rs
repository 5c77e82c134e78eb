//! Plans on real roads, from a real OSRM.

use serde_json::{Value, json};

use crate::harness::{Database, Service};
use crate::support::json::{find, list, number};
use crate::support::osrm::{AT_SEA, EAST, ISLAND, NORTH, OsrmServer, WEST};

fn order(id: &str, (lat, lon): (f64, f64)) -> Value {
    json!({"id": id, "pickup": {"location": {"lat": lat, "lon": lon}}})
}

fn town(orders: &[Value]) -> Value {
    json!({
        "id": "town",
        "depots": [{"id": "hub", "location": {"lat": WEST.0, "lon": WEST.1}}],
        "vehicles": [{"id": "van", "depot": "hub", "shift": {"start": 1000}}],
        "orders": orders,
        "travel": {"type": "osrm"},
    })
}

fn visits(version: &Value) -> Vec<&str> {
    list(&version["routes"][0]["stops"]).iter().filter_map(|stop| stop["order"].as_str()).collect()
}

fn add(service: &Service, order: Value) -> Value {
    service.run("town", "disruptions", &json!({"at": 0, "events": [{"type": "new_order", "order": order}]}))
}

#[test]
fn routes_follow_one_way_streets_and_leave_out_what_no_road_reaches() {
    let Some(osrm) = OsrmServer::start(&["--max-table-size", "3"]) else { return };
    let service = Service::sqlite(&["--osrm-url", &osrm.url]);
    service.create(&town(&[order("north", NORTH), order("east", EAST), order("island", ISLAND)]));
    service.run("town", "optimize", &json!({}));
    let version = add(&service, order("sea", AT_SEA))["plan"].take();
    assert_eq!(visits(&version), ["east", "north"]);
    assert!((number(&version["measures"]["distance"], 0.0) - 6347.0).abs() < 5.0, "{}", version["measures"]);
    let geometry = service.get("/v1/plans/town/geometry").expect(200);
    let passes_the_corner = list(&geometry["routes"][0]["coordinates"]).contains(&json!([5.02, 52.01]));
    assert!(geometry["on_roads"] == true && passes_the_corner, "{geometry}");
    for order in ["island", "sea"] {
        assert_eq!(find(&version["unassigned"], "order", order)["reasons"][0]["code"], "unreachable");
    }
}

#[test]
fn what_was_fetched_is_kept_and_new_places_are_estimated_while_osrm_is_down() {
    let Some(osrm) = OsrmServer::start(&[]) else { return };
    let (database, url) = (Database::sqlite(), osrm.url.clone());
    let service = Service::start(&database, &["--osrm-url", &url]);
    service.create(&town(&[order("east", EAST)]));
    let fetched = add(&service, order("north", NORTH))["plan"]["measures"]["distance"].take();
    drop((service, osrm));

    let service = Service::start(&database, &["--osrm-url", &url]);
    let retimed = service.run("town", "optimize", &json!({"at": 0}));
    assert_eq!((&retimed["plan"]["measures"]["distance"], list(&retimed["report"]["warnings"])), (&fetched, &[][..]));
    let estimated = add(&service, order("corner", (52.01, 5.0)));
    assert_eq!(visits(&estimated["plan"]).len(), 3);
    assert!(estimated["report"]["warnings"].to_string().contains("estimate"), "{}", estimated["report"]["warnings"]);
}
