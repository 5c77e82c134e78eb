//! Plans on real roads, from a real OSRM and a real Valhalla.

mod outages;
mod positions;
mod profiles;
mod vroom;

use serde_json::{Value, json};

use crate::harness::{Database, Service};
use crate::support::json::{find, list, number, with};
use crate::support::roads::{AT_SEA, EAST, ISLAND, NORTH, QUAY, RoadServer, WEST};

/// A road server, and the `type` of travel that uses it.
struct Roads {
    kind: &'static str,
    server: RoadServer,
}

impl Roads {
    fn service(&self, database: &Database, flags: &[&str]) -> Service {
        Service::start(database, &[&[&*format!("--{}-url", self.kind), &self.server.url], flags].concat())
    }

    /// A van at the west end of the town.
    fn town(&self, orders: &[Value]) -> Value {
        json!({
            "id": "town",
            "depots": [{"id": "hub", "location": location(WEST)}],
            "vehicles": [{"id": "van", "depot": "hub", "shift": {"start": 1000}}],
            "orders": orders,
            "travel": {"type": self.kind},
        })
    }
}

/// Makes two tests of each `fn(Roads)`: `name::osrm` and `name::valhalla`.
macro_rules! on_both_servers {
    ($($test:ident),* $(,)?) => {$(
        mod $test {
            use $crate::roads::Roads;
            use $crate::support::roads::RoadServer;

            #[test]
            fn osrm() {
                if let Some(server) = RoadServer::osrm(&[]) {
                    super::$test(Roads { kind: "osrm", server });
                }
            }

            #[test]
            fn valhalla() {
                if let Some(server) = RoadServer::valhalla(&[]) {
                    super::$test(Roads { kind: "valhalla", server });
                }
            }
        }
    )*};
}
use on_both_servers;

on_both_servers!(routes_follow_one_way_streets_and_leave_out_what_no_road_reaches);

fn location((lat, lon): (f64, f64)) -> Value {
    json!({"lat": lat, "lon": lon})
}

fn order(id: &str, place: (f64, f64)) -> Value {
    json!({"id": id, "pickup": {"location": location(place)}})
}

fn visits(version: &Value) -> Vec<&str> {
    list(&version["routes"][0]["stops"]).iter().filter_map(|stop| stop["order"].as_str()).collect()
}

/// A batch that brings this order. It may wait long for a road server that shares a busy machine.
fn adding(order: Value) -> Value {
    json!({"at": 0, "events": [{"type": "new_order", "order": order}], "search": {"iterations": 100}})
}

fn add(service: &Service, order: Value) -> Value {
    service.run("town", "disruptions", &adding(order))
}

fn warnings(result: &Value) -> String {
    result["report"]["warnings"].to_string()
}

fn routes_follow_one_way_streets_and_leave_out_what_no_road_reaches(roads: Roads) {
    let service = roads.service(&Database::sqlite(), &[]);
    service.create(&roads.town(&[order("north", NORTH), order("east", EAST), order("island", ISLAND)]));
    service.run("town", "optimize", &json!({}));
    let version = add(&service, order("sea", AT_SEA))["plan"].take();
    assert_eq!(visits(&version), ["east", "north"]);
    // The two servers measure the Earth a little differently.
    let expected = if roads.kind == "osrm" { 6347.0 } else { 6338.0 };
    assert!((number(&version["measures"]["distance"], 0.0) - expected).abs() < 5.0, "{}", version["measures"]);
    let geometry = service.get("/v1/plans/town/geometry").expect(200);
    let passes_the_corner = list(&geometry["routes"][0]["coordinates"]).contains(&json!([5.02, 52.01]));
    assert!(geometry["on_roads"] == true && passes_the_corner, "{geometry}");
    for order in ["island", "sea"] {
        assert_eq!(find(&version["unassigned"], "order", order)["reasons"][0]["code"], "unreachable");
    }

    let depots = json!([{"id": "hub", "location": location(AT_SEA)}]);
    let adrift = service.create(&with(roads.town(&[order("east", EAST)]), json!({"id": "adrift", "depots": depots})));
    assert!(adrift["warnings"].to_string().contains("No road leads from the depot hub"), "{}", adrift["warnings"]);
}

#[test]
fn valhalla_serves_the_orders_that_its_table_leaves_out() {
    // With its stock limits the table lacks only the quay, and with these every leg.
    for options in [&[][..], &["--service-limits-auto-max-matrix-distance", "1000"]] {
        let Some(server) = RoadServer::valhalla(options) else { return };
        let roads = Roads { kind: "valhalla", server };
        let service = roads.service(&Database::sqlite(), &[]);
        service.create(&roads.town(&[order("quay", QUAY), order("island", ISLAND)]));
        service.run("town", "optimize", &json!({"search": {"iterations": 100}}));
        let added = add(&service, order("quay's end", (51.976, 5.03)));
        assert_eq!(warnings(&added), "[]");
        let version = &added["plan"];
        assert_eq!(visits(version).len(), 2, "{version}");
        // There by the one-way street, and back round the square.
        assert!((number(&version["measures"]["distance"], 0.0) - 12_365.0).abs() < 30.0, "{}", version["measures"]);
        assert_eq!(find(&version["unassigned"], "order", "island")["reasons"][0]["code"], "unreachable");
    }
}

#[test]
fn the_limit_on_places_counts_each_place_once_and_no_positions() {
    let Some(server) = RoadServer::osrm(&[]) else { return };
    let roads = Roads { kind: "osrm", server };
    let service = roads.service(&Database::sqlite(), &["--max-places", "3"]);
    let orders = [order("a", EAST), order("b", EAST), order("c", NORTH), order("d", ISLAND), order("e", AT_SEA)];
    let refused = |path: &str, body: &Value| service.post(path, body).expect_problem(422, "invalid");
    assert_eq!(refused("/v1/plans", &roads.town(&orders)), ["/orders/3/pickup/location"]);

    service.create(&roads.town(&orders[..3]));
    let batch = |event: Value| json!({"at": 0, "events": [event]});
    let moved = batch(json!({"type": "address_change", "order": "a", "location": location(ISLAND)}));
    assert_eq!(refused("/v1/plans/town/disruptions", &moved), ["/events/0/location"]);
    assert_eq!(refused("/v1/plans/town/disruptions", &adding(order("d", ISLAND))), ["/events/0/order/pickup/location"]);
    let seen = batch(json!({"type": "vehicle_position", "vehicle": "van", "location": location((52.0, 5.01))}));
    service.run("town", "disruptions", &seen);
    assert!(visits(&add(&service, order("d", NORTH))["plan"]).contains(&"d"));
}
