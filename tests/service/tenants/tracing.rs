//! A request's `traceparent` follows its job.

use serde_json::{Value, json};

use crate::fixtures::*;
use crate::harness::{Database, Receiver, Service, on_both_databases, wait_for};

on_both_databases!(a_trace_reaches_the_log_and_the_webhooks_of_another_instance);

const TRACE_ID: &str = "4bf92f3577b34da6a3ce929d0e0e4736";
const PARENT: &str = "00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01";

fn a_trace_reaches_the_log_and_the_webhooks_of_another_instance(database: &Database) {
    let [api, worker] =
        ["api", "worker"].map(|role| Service::shared(database, &["--role", role, "--webhook-networks", "127.0.0.1"]));
    let receiver = Receiver::new();
    let tenant = api.new_tenant(&json!({"id": "a", "webhooks": [{"url": receiver.url(), "types": ["job.succeeded"]}]}));
    tenant.create(&plan("p"));
    let passed_on = |parent: &str| {
        let post = tenant.call("POST", "/v1/plans/p/disruptions").json(&batch(&[]));
        post.header("traceparent", parent).header("tracestate", "tms=1, other=2").send().expect(202);
        let headers = receiver.answer(204).headers;
        json!([headers.get("traceparent"), headers.get("tracestate")])
    };
    assert_eq!(passed_on(PARENT), json!([PARENT, "tms=1, other=2"]));
    for (instance, message) in [(&api, "answered"), (&worker, "job ended")] {
        let is_wanted = |entry: &Value| entry["message"] == message && entry["span"]["traceparent"] == PARENT;
        let entry = wait_for("the log", || instance.log_entries().into_iter().find(is_wanted));
        assert_eq!(entry["span"]["trace_id"], TRACE_ID);
    }

    assert_eq!(passed_on(&format!("cc{}-later", &PARENT[2..]))[0], PARENT);
    for faulty in [PARENT.replace(TRACE_ID, &"0".repeat(32)), PARENT.to_uppercase(), format!("{PARENT}-more")] {
        assert_eq!(passed_on(&faulty), json!([null, null]), "{faulty}");
    }
}

#[test]
fn a_trace_reaches_the_road_server() {
    let roads = Receiver::new();
    let service = Service::sqlite(&["--osrm-url", &format!("http://127.0.0.1:{}", roads.port())]);
    let mut plan = plan("p");
    plan["travel"] = json!({"type": "osrm"});
    let asked_with = |parent: &str| {
        std::thread::scope(|scope| {
            scope.spawn(|| service.call("POST", "/v1/plans").header("traceparent", parent).json(&plan).send());
            roads.answer(500).headers.remove("traceparent")
        })
    };
    assert_eq!(asked_with(PARENT).as_deref(), Some(PARENT));
    assert_eq!(asked_with(""), None);
}
