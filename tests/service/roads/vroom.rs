//! VROOM's input without a matrix, on the roads that the operator has set.

use serde_json::{Value, json};

use crate::harness::Service;
use crate::support::json::{find, number};
use crate::support::roads::{EAST, RoadServer, WEST};

/// A lorry and a bike, as openrouteservice names them, each go to the east end and back.
fn lorry_and_bike() -> Value {
    let [west, east] = [WEST, EAST].map(|(lat, lon)| [lon, lat]);
    let vehicle = |id: u32, profile: &str| json!({"id": id, "profile": profile, "start": west, "end": west, "steps": [{"type": "job", "id": id}]});
    json!({"vehicles": [vehicle(1, "driving-hgv"), vehicle(2, "cycling-regular")],
           "jobs": [{"id": 1, "location": east}, {"id": 2, "location": east}]})
}

#[test]
fn each_vehicle_takes_its_own_roads_without_being_told() {
    let (Some(cars), Some(bikes), Some(valhalla)) =
        (RoadServer::osrm(&[]), RoadServer::osrm_for("bicycle", &[]), RoadServer::valhalla(&[]))
    else {
        return;
    };
    let profiles = format!("bike={}", bikes.url);
    for flags in [&["--osrm-url", &cars.url, "--osrm-profiles", &profiles][..], &["--valhalla-url", &valhalla.url]] {
        let service = Service::sqlite(flags);
        service.post("/v1/plans?format=vroom&id=day", &lorry_and_bike()).expect(201);
        let version = service.get("/v1/plans/day").expect(200);
        // Only the bike may come back along the one-way street.
        for (vehicle, metres) in [("1", 6340.0), ("2", 4115.0)] {
            let route = find(&version["routes"], "vehicle", vehicle);
            assert!((number(&route["distance"], 0.0) - metres).abs() < 15.0, "{flags:?}: {route}");
        }
    }
}
