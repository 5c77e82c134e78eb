//! A small day, and requests for it.

use serde_json::{Value, json};

use crate::harness::{Api, Database, wait_until};

/// Two vans that share the orders `o0` to `o39`, and leave at 1,000 s. Only new customers need a call.
pub fn plan(id: &str) -> Value {
    let order = |n: u32| {
        let location =
            json!({"lat": 52.0 + f64::from(n * 37 % 41) / 400.0, "lon": 5.0 + f64::from(n * 17 % 43) / 300.0});
        json!({"id": format!("o{n}"), "quantity": 1, "delivery": {"location": location, "service": 60}})
    };
    let van = |id| json!({"id": id, "depot": "hub", "capacity": 30, "shift": {"start": 1000, "end": 80_000}});
    let stops = |first: u32| (first..first + 20).map(|n| format!("o{n}")).collect::<Vec<_>>();
    json!({
        "id": id,
        "depots": [{"id": "hub", "location": {"lat": 52.05, "lon": 5.07}}],
        "vehicles": [van("a"), van("b")],
        "orders": (0..40).map(order).collect::<Vec<_>>(),
        "rules": {"promise_slack": 80_000},
        "routes": [{"vehicle": "a", "stops": stops(0)}, {"vehicle": "b", "stops": stops(20)}],
    })
}

pub fn batch(events: &[Value]) -> Value {
    json!({"at": 0, "events": events, "search": {"iterations": 20}})
}

pub fn cancellation(order: &str) -> Value {
    batch(&[json!({"type": "cancellation", "order": order})])
}

pub fn new_order(id: &str) -> Value {
    batch(&[json!({"type": "new_order", "order": {"id": id, "delivery": {"location": {"lat": 52.02, "lon": 5.03}}}})])
}

pub fn dry_run(mut request: Value) -> Value {
    request["dry_run"] = json!(true);
    request
}

/// A search that outlasts any test. With its count of iterations, it gives way to nothing.
pub fn endless() -> Value {
    json!({"search": {"time_limit": 500, "iterations": 1_000_000_000_000_u64, "threads": 1}})
}

/// Posts `request` to `optimize`, and gives the job's address once it runs.
pub fn start_search(service: &Api, plan: &str, request: &Value) -> String {
    let job = service.submit(plan, "optimize", request);
    wait_until("the job to start", || service.get(&job).json["status"] == "running");
    job
}

/// Whoever claims a running search next finds it short, while its present worker goes on with it as it was.
pub fn shorten_for_the_next_worker(database: &Database) {
    let request = json!({"search": {"iterations": 20}});
    database.sql(&format!("UPDATE jobs SET request = '{request}', packed_request = NULL WHERE status = 'running'"));
}

/// Stands for the time that it takes, so that a test can use leases which no stall of the machine outlasts.
pub fn let_leases_pass(database: &Database) {
    database.sql("UPDATE jobs SET lease_until = 0 WHERE status = 'running'");
}

pub fn serves(version: &Value, order: &str) -> bool {
    let routes = version["routes"].as_array().unwrap().iter();
    routes.flat_map(|route| route["stops"].as_array().unwrap()).any(|stop| stop["order"] == order)
}

pub fn current_version(service: &Api, plan: &str) -> u64 {
    service.get(&format!("/v1/plans/{plan}")).expect(200)["version"].as_u64().unwrap()
}

/// One field of each item of a list.
pub fn column(list: &Value, field: &str) -> Value {
    list["items"].as_array().unwrap().iter().map(|item| item[field].clone()).collect()
}
