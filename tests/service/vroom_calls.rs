//! The routes of vroom-express and openrouteservice. `tests/contract` calls them with the latter's own client.

use std::io::Write;
use std::net::TcpStream;

use serde_json::{Value, json};

use crate::fixtures::*;
use crate::harness::{Api, Call, Database, Reply, Service, quiet_port, wait_until};
use crate::support::json::{list, number, text, with};
use crate::support::roads::{EAST, NORTH, RoadServer, WEST};

/// One van and three jobs along a line, where a step takes 100 s.
fn on_a_matrix() -> Value {
    let durations: Vec<Vec<u32>> = (0..4_u32).map(|from| (0..4).map(|to| 100 * from.abs_diff(to)).collect()).collect();
    let job = |place: u32| json!({"id": 10 + place, "location_index": place, "delivery": [1]});
    json!({
        "vehicles": [{"id": 1, "start_index": 0, "capacity": [2]}],
        "jobs": [job(2), job(1), with(job(3), json!({"priority": 1}))],
        "matrices": {"car": {"durations": durations}},
    })
}

/// A search that takes long to stall.
fn large() -> Value {
    let job = |n: u32| {
        let location = [5.0 + f64::from(n * 37 % 401) / 2000.0, 52.0 + f64::from(n * 91 % 397) / 2000.0];
        json!({"id": n, "location": location, "delivery": [1]})
    };
    let van = |id: u32| json!({"id": id, "start": [5.1, 52.1], "capacity": [50]});
    json!({"vehicles": Vec::from_iter((0..40).map(van)), "jobs": Vec::from_iter((0..1500).map(job)), "options": {"l": 500}})
}

fn jobs_of(route: &Value) -> Vec<u64> {
    list(&route["steps"]).iter().filter_map(|step| step["job"].as_u64()).collect()
}

#[track_caller]
fn expect_refusal(reply: &Reply, status: u16, code: u8, words: &str) {
    let body = reply.expect(status);
    assert_eq!(reply.header("content-type"), "application/json");
    assert!(body["code"] == code && text(&body["error"]).contains(words), "{body}");
    assert_eq!(body.as_object().unwrap().len(), 2, "{body}");
}

/// As `[lon, lat]`.
fn decoded(line: &str) -> Vec<[f64; 2]> {
    let numbers = line.as_bytes().split_inclusive(|byte| byte - 63 < 32).map(|digits| {
        let number = digits.iter().rev().fold(0, |number, byte| number << 5 | i64::from((byte - 63) % 32));
        if number % 2 == 1 { !(number >> 1) } else { number >> 1 }
    });
    let point = |at: &mut [i64; 2], step: &[i64]| {
        *at = [at[0] + step[1], at[1] + step[0]];
        Some(at.map(|steps| steps as f64 / 1e5))
    };
    Vec::from_iter(numbers).chunks(2).scan([0, 0], point).collect()
}

#[test]
fn it_answers_at_each_address_as_vroom_does_and_keeps_nothing() {
    let database = Database::sqlite();
    let service = Service::start(&database, &["--role", "api"]);
    for path in ["/v1/vroom", "/v1/vroom/", "/v1/vroom/optimization?"] {
        let solution = service.post(path, &on_a_matrix()).expect(200);
        assert_eq!(Vec::from_iter(solution.as_object().unwrap().keys()), ["code", "routes", "summary", "unassigned"]);
        let route = &solution["routes"][0];
        assert_eq!((&solution["code"], &route["cost"], &route["amount"]), (&json!(0), &json!(300), &json!([2])));
        assert!(jobs_of(route).len() == 2 && jobs_of(route)[1] == 13, "{route}");
        assert!(solution["summary"]["computing_times"]["solving"].is_u64() && !route.to_string().contains("distance"));
    }
    assert_eq!(database.sql("SELECT (SELECT count(*) FROM plans) + (SELECT count(*) FROM jobs)"), Some(0));
}

#[test]
fn plan_mode_times_the_steps_as_they_are() {
    let service = Service::sqlite(&[]);
    let mut input = with(on_a_matrix(), json!({"options": {"c": true}}));
    input["vehicles"][0]["steps"] = [13, 11, 12].map(|id| json!({"type": "job", "id": id})).into();
    input["jobs"][1]["time_windows"] = json!([[0, 450]]);
    let solution = service.post("/v1/vroom", &input).expect(200);
    assert_eq!(jobs_of(&solution["routes"][0]), [13, 11, 12]);
    let violations = list(&solution["summary"]["violations"]);
    assert!(violations.contains(&json!({"cause": "delay", "duration": 50})), "{solution}");
    assert!(violations.contains(&json!({"cause": "load"})), "{solution}");

    input["vehicles"][0]["steps"][1]["service_at"] = 500.into();
    expect_refusal(&service.post("/v1/vroom", &input), 400, 2, "/vehicles/0/steps/1/service_at is not supported");
}

#[test]
fn a_vehicle_with_no_start_begins_at_its_first_task() {
    let job = |(id, lon): (u32, f64)| json!({"id": id, "location": [lon, -33.5]});
    let jobs = [(1, -70.1), (2, -70.3), (3, -70.2)].map(job);
    let input = json!({"vehicles": [{"id": 1, "end": [-70.0, -33.5]}], "jobs": jobs, "options": {"g": true}});
    let solution = Service::sqlite(&[]).post("/v1/vroom", &input).expect(200);
    let route = &solution["routes"][0];
    assert_eq!(jobs_of(route), [2, 3, 1]);
    assert_eq!((&route["steps"][1]["distance"], &route["steps"][0]["location"]), (&json!(0), &json!([-70.3, -33.5])));
    let longitudes = decoded(text(&route["geometry"])).into_iter().map(|[lon, _]| lon);
    assert_eq!(Vec::from_iter(longitudes), [-70.3, -70.3, -70.2, -70.1, -70.0]);
    assert!(!route.to_string().contains("location_index"), "{route}");
    assert!(list(&solution["warnings"]).len() == 1 && text(&solution["warnings"][0]).contains("straight lines"));
}

#[test]
fn a_routes_geometry_and_distances_follow_its_own_roads() {
    let (Some(cars), Some(bikes)) = (RoadServer::osrm(&[]), RoadServer::osrm_for("bicycle", &[])) else { return };
    let service = Service::sqlite(&["--osrm-url", &cars.url, "--osrm-profiles", &format!("bike={}", bikes.url)]);
    let [west, east] = [WEST, EAST].map(|(lat, lon)| [lon, lat]);
    for (profile, start, metres) in
        [("driving-hgv", Some(west), 6340.0), ("cycling-regular", Some(west), 4115.0), ("driving-car", None, 4280.0)]
    {
        let vehicle = json!({"id": 1, "profile": profile, "start": start, "end": west});
        let input = json!({"vehicles": [vehicle], "jobs": [{"id": 1, "location": east}], "options": {"g": true}});
        let solution = service.post("/v1/vroom/optimization", &input).expect(200);
        let route = &solution["routes"][0];
        assert!((number(&route["distance"], 0.0) - metres).abs() < 15.0, "{route}");
        assert_eq!(route["steps"][2]["distance"], route["distance"]);
        // Only the bike may come back along the one-way street.
        let line = decoded(text(&route["geometry"]));
        assert_eq!(line.iter().any(|&[_, lat]| lat == NORTH.0), profile != "cycling-regular", "{line:?}");
        assert_eq!(line.last(), Some(&west));
    }
}

#[test]
fn refusals_have_vroom_expresses_codes() {
    let nobody = format!("http://127.0.0.1:{}", quiet_port());
    let service = Service::sqlite(&["--max-orders", "3", "--max-body", "20kB", "--osrm-url", &nobody]);
    let post = |body: &str| service.call("POST", "/v1/vroom").body("application/json", body).send();
    expect_refusal(&post("{\"jobs\": ["), 400, 2, "cut short");
    expect_refusal(&post("{\"vehicles\": []}"), 400, 2, "`jobs` or `shipments`");
    expect_refusal(&service.call("POST", "/v1/vroom").body("text/plain", "{}").send(), 400, 2, "application/json");
    expect_refusal(&post(&with(on_a_matrix(), json!({"options": {"g": true}})).to_string()), 400, 2, "`location`");
    expect_refusal(&post(&json!({"jobs": [{}, {}, {}, {}]}).to_string()), 413, 4, "limit of 3");
    expect_refusal(&post(&" ".repeat(21_000)), 413, 4, "limit of 20000 bytes");
    let on_roads = json!({"vehicles": [{"id": 1, "start": [5, 52]}], "jobs": [{"id": 1, "location": [5.1, 52]}]});
    expect_refusal(&post(&on_roads.to_string()), 500, 3, "");
}

#[test]
fn a_key_comes_in_any_of_their_ways_and_a_probe_needs_none() {
    let service = Service::sqlite(&["--api-keys", "secret+1", "--read-keys", "reader"]);
    let post = |path: &str| service.call("POST", path).json(&on_a_matrix());
    post("/v1/vroom").header("authorization", "Bearer secret+1").send().expect(200);
    post("/v1/vroom/optimization").header("authorization", "secret+1").send().expect(200);
    post("/v1/vroom?api_key=secret%2B1").send().expect(200);
    expect_refusal(&post("/v1/vroom").send(), 401, 2, "key");
    expect_refusal(&post("/v1/vroom?api_key=wrong").send(), 401, 2, "key");
    expect_refusal(&post("/v1/vroom?api_key=reader").send(), 403, 2, "only read");
    service.get("/v1/plans?api_key=secret%2B1").expect_problem(401, "unauthorized");
    service.call("GET", "/v1/plans").header("authorization", "secret+1").send().expect_problem(401, "unauthorized");
    for path in ["/v1/vroom/health", "/v1/vroom/optimization/health", "/v1/vroom/v2/health"] {
        assert_eq!(service.get(path).expect(200), json!({"status": "ready"}));
    }
    assert!(!service.log().contains("secret"), "{}", service.log());
}

/// The call lasts until the connection is dropped.
fn start_a_long_call(service: &Service, caller: &Api) -> TcpStream {
    let body = large().to_string();
    let key = caller.key.as_deref().unwrap();
    let head = format!("POST /v1/vroom?api_key={key} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json");
    let mut connection = TcpStream::connect(service.address()).unwrap();
    write!(connection, "{head}\r\nContent-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    connection
}

#[test]
fn a_call_is_its_tenants_planning_and_ends_when_its_client_hangs_up() {
    let service = Service::shared(&Database::sqlite(), &["--cores", "1"]);
    let caller = service.new_tenant(&json!({"id": "caller", "limits": {"max_queued": 1}}));
    let other = service.new_tenant(&json!({"id": "other"}));
    other.create(&plan("p"));
    let running = start_a_long_call(&service, &caller);
    wait_until("it to hold the core", || service.metric("dispatch_cores_busy") == Some(1.0));
    other.run("p", "disruptions", &cancellation("o1"));

    let (answered, answers) = std::sync::mpsc::channel();
    for _ in 0..2 {
        let call: Call = caller.call("POST", "/v1/vroom").json(&on_a_matrix());
        let answered = answered.clone();
        std::thread::spawn(move || answered.send(call.send()));
    }
    expect_refusal(&answers.recv().unwrap(), 429, 2, "waiting for a core");
    let planning = other.submit("p", "optimize", &with(endless(), json!({"at": 0})));
    drop(running);
    wait_until("the other tenant's turn", || other.get(&planning).json["status"] == "running");
    assert!(answers.try_recv().is_err(), "the caller has had its turn");
    other.delete(&planning).expect(200);
    answers.recv().unwrap().expect(200);
}
