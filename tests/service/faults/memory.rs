//! With the default limits, hostile sizes are refused by a process that has little memory.
#![cfg(target_os = "linux")]

use std::io::Write;
use std::process::Command;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::json;

use crate::fixtures::*;
use crate::harness::{Database, Reply, Service, command};

/// Past this an allocation fails, and the process aborts.
const CAP_KIB: usize = 512 * 1024;
const MIB: usize = 1 << 20;

pub fn capped_service() -> Service {
    let plain = command();
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!(r#"ulimit -d {CAP_KIB} && exec "$0" serve --cores 2"#)]).arg(plain.get_program());
    for (name, value) in plain.get_envs() {
        match value {
            Some(value) => shell.env(name, value),
            None => shell.env_remove(name),
        };
    }
    // Each thread's stack counts towards the cap, so their number must not follow the machine's.
    Service::spawn(shell.env("TOKIO_WORKER_THREADS", "2"), &Database::sqlite())
}

/// `template` with its `…` replaced by about `mebibytes` of `item`.
fn post_swollen(service: &Service, path: &str, template: &str, item: &str, mebibytes: usize) -> Reply {
    let body = template.replace('…', &item.repeat(mebibytes * MIB / item.len()));
    service.call("POST", path).body("application/json", body).send()
}

pub fn still_works(service: &Service) {
    service.create(&plan("afterwards"));
    service.run("afterwards", "disruptions", &cancellation("o1"));
}

#[test]
fn a_small_body_that_unpacks_to_gigabytes_is_refused() {
    let service = capped_service();
    let mut member = GzEncoder::new(Vec::new(), Compression::best());
    member.write_all(&vec![b' '; MIB]).unwrap();
    let call = service.call("POST", "/v1/plans").header("content-encoding", "gzip");
    call.body("application/json", member.finish().unwrap().repeat(4096)).send().expect_problem(413, "too_large");
    still_works(&service);
}

#[test]
fn millions_of_small_things_are_refused() {
    let service = capped_service();
    service.create(&plan("p"));
    let (plans, batches) = ("/v1/plans", "/v1/plans/p/disruptions");
    for (path, template, item) in [
        (plans, "…", "["),
        (plans, r#"{"orders": […{}]}"#, "{},"),
        (plans, r#"{"vehicles": […{}]}"#, "{},"),
        (plans, r#"{"depots": […{}]}"#, "{},"),
        (plans, r#"{"routes": [{"vehicle": "a", "stops": […1]}]}"#, "1,"),
        (plans, r#"{"metadata": {"list": […0]}}"#, "0,"),
        (plans, r#"{…"a": 0}"#, r#""a":0,"#),
        (plans, r#"{"travel": {"type": "matrix", "durations": [[…0]]}}"#, "0,"),
        (plans, r#"{"travel": {"type": "matrix", "durations": […[]]}}"#, "[],"),
        (batches, r#"{"at": 0, "events": […{}]}"#, "{},"),
        (batches, r#"{"at": 0, "events": [{"type": "time_window_change", "order": "o1", "windows": […{}]}]}"#, "{},"),
        ("/v1/plans/p/slots", r#"{"order": "o1", "windows": […{}]}"#, "{},"),
    ] {
        let reply = post_swollen(&service, path, template, item, 24);
        assert!(matches!(reply.status, 400 | 413 | 422), "{template}: {}", reply.status);
        assert!(reply.bytes.len() < MIB, "{template}: the refusal is {} bytes long", reply.bytes.len());
    }
    still_works(&service);
}

#[test]
fn metadata_that_would_swell_every_version_is_refused() {
    let (service, mut plan) = (capped_service(), plan("p"));
    plan["metadata"] = json!({"photo": "…"});
    let reply = post_swollen(&service, "/v1/plans", &plan.to_string(), "AAAA", 100);
    assert!(reply.expect(422)["detail"].as_str().unwrap().contains("bytes of text"));
    still_works(&service);
}

#[test]
fn a_request_for_boundless_work_is_refused() {
    let service = capped_service();
    service.create(&plan("p"));
    for (search, pointer) in [
        (json!({"threads": 1_000_000}), "/search/threads"),
        (json!({"time_limit": 1e9}), "/search/time_limit"),
        (json!({"algorithm": "ga", "ga": {"population": 1_000_000_000}}), "/search/ga/population"),
    ] {
        let reply = service.post("/v1/plans/p/optimize", &json!({"search": search}));
        assert_eq!(reply.expect_problem(422, "invalid"), [pointer]);
    }
    still_works(&service);
}

#[test]
fn a_matrix_of_2000_places_fits() {
    let service = capped_service();
    let rows = vec![format!("[{}]", ["1234.5"; 2000].join(",")); 2000].join(",");
    let order = json!({"id": "far", "delivery": {"location": {"index": 1999}}});
    let plan = json!({
        "id": "p",
        "depots": [{"id": "hub", "location": {"index": 0}}],
        "vehicles": [{"id": "van", "depot": "hub", "shift": {"start": 0}}],
        "orders": [order],
        "travel": {"type": "matrix", "durations": ["…"], "distances": ["…"]},
    });
    let body = plan.to_string().replace(r#""…""#, &rows);
    service.call("POST", "/v1/plans").body("application/json", body).send().expect(201);
    assert!(serves(&service.run("p", "optimize", &json!({"search": {"iterations": 10}}))["plan"], "far"));
}
