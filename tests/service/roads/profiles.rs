//! Vans and bikes in one plan, each on its own roads.

use serde_json::{Value, json};

use super::{location, warnings};
use crate::harness::{Database, Service, failure};
use crate::remote::project_file;
use crate::support::json::{find, list, number, with};
use crate::support::roads::{EAST, RoadServer, WEST};

fn order_for(vehicle: &str, id: &str, place: (f64, f64)) -> Value {
    json!({"id": id, "pickup": {"location": location(place)}, "lock": {"vehicle": vehicle}})
}

/// Both go to the east end and back, which only the bike may do along one street.
fn van_and_bike(id: &str, van: &Value, bike: &Value) -> Value {
    let vehicle = |id: &str| json!({"id": id, "depot": "hub", "shift": {"start": 1000}});
    json!({
        "id": id,
        "depots": [{"id": "hub", "location": location(WEST)}],
        "vehicles": [vehicle("van"), with(vehicle("bike"), json!({"profile": "two/wheels"}))],
        "orders": [order_for("van", "a", EAST), order_for("bike", "b", EAST)],
        "routes": [{"vehicle": "van", "stops": ["a"]}, {"vehicle": "bike", "stops": ["b"]}],
        "travel": van,
        "profiles": {"two/wheels": bike},
    })
}

#[track_caller]
fn assert_each_takes_its_own_roads(service: &Service, plan: &str) {
    let [version, geometry] = ["", "/geometry"].map(|part| service.get(&format!("/v1/plans/{plan}{part}")).expect(200));
    for (vehicle, metres, goes_round) in [("van", 6340.0, true), ("bike", 4115.0, false)] {
        let route = find(&version["routes"], "vehicle", vehicle);
        assert!((number(&route["distance"], 0.0) - metres).abs() < 15.0, "{plan}: {route}");
        let line = &find(&geometry["routes"], "vehicle", vehicle)["coordinates"];
        assert_eq!(list(line).contains(&json!([5.02, 52.01])), goes_round, "{plan}: {vehicle}: {line}");
    }
    assert!(geometry["on_roads"] == true && list(&version["unassigned"]).is_empty(), "{version}");
}

#[test]
fn a_van_and_a_bike_each_have_their_own_matrix_and_line() {
    let (Some(cars), Some(bikes), Some(valhalla)) =
        (RoadServer::osrm(&[]), RoadServer::osrm_for("bicycle", &[]), RoadServer::valhalla(&[]))
    else {
        return;
    };
    let (database, profiles) = (Database::sqlite(), format!("bike={}", bikes.url));
    let flags = ["--osrm-url", &cars.url, "--osrm-profiles", &profiles, "--valhalla-url", &valhalla.url];
    let (osrm_bike, valhalla_bike) =
        (json!({"type": "osrm", "profile": "bike"}), json!({"type": "valhalla", "costing": "bicycle"}));
    let plans = [
        ("osrm", json!({"type": "osrm"}), &osrm_bike),
        ("valhalla", json!({"type": "valhalla", "costing": "truck"}), &valhalla_bike),
        ("both", json!({"type": "osrm", "profile": "car"}), &valhalla_bike),
    ];
    let [first, second] = [(); 2].map(|()| Service::start(&database, &flags));
    for (id, van, bike) in &plans {
        first.create(&van_and_bike(id, van, bike));
        assert_each_takes_its_own_roads(&first, id);
        // These lie on their ways, so that neither has farther to go.
        let orders = [order_for("van", "c", (52.0, 5.01)), order_for("bike", "d", (52.0, 5.015))];
        let events = orders.map(|order| json!({"type": "new_order", "order": order}));
        let added = second.run(id, "disruptions", &json!({"at": 0, "events": events, "search": {"iterations": 100}}));
        assert_eq!(warnings(&added), "[]");
        first.run(id, "optimize", &json!({"at": 0, "search": {"iterations": 100}}));
        assert_each_takes_its_own_roads(&first, id);
        assert_eq!(first.get(&format!("/v1/plans/{id}/input")).expect(200)["profiles"]["two/wheels"], **bike);
    }
}

#[test]
fn a_travel_that_no_server_offers_is_refused_at_its_field() {
    let Some(cars) = RoadServer::osrm(&[]) else { return };
    let service = Service::sqlite(&["--osrm-url", &cars.url]);
    for (bike, field) in [
        (json!({"type": "osrm", "profile": "bike"}), "profile"),
        (json!({"type": "valhalla"}), "type"),
        (json!({"type": "valhalla", "costing": "bike"}), "costing"),
        (json!({"type": "osrm", "costing": "bicycle"}), "costing"),
    ] {
        let refused = service.post("/v1/plans", &van_and_bike("p", &json!({"type": "osrm"}), &bike));
        assert_eq!(refused.expect_problem(422, "invalid"), [format!("/profiles/two~1wheels/{field}")]);
    }
    let example = service.post("/v1/plans", &project_file("examples/monaco.json"));
    assert_eq!(example.expect_problem(422, "invalid"), ["/profiles/bike/profile"], "it lacks only its second server");
}

#[test]
fn a_wrong_address_stops_the_start_without_showing_its_key() {
    for (flag, value) in [
        ("--osrm-url", "localhost:5000?key=secret"),
        ("--valhalla-url", "ftp://127.0.0.1?key=secret"),
        ("--osrm-profiles", "http://127.0.0.1/?key=secret"),
        ("--osrm-profiles", "bike=127.0.0.1?key=secret"),
        ("--osrm-profiles", "bike=http://127.0.0.1/a?key=secret,bike=http://127.0.0.1/b"),
    ] {
        let said = failure(&["serve", flag, value]);
        assert!(said.contains(flag) && !said.contains("secret"), "{said}");
    }
}
