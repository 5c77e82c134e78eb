//! `Idempotency-Key` and `If-Match`, also when requests race across instances.

use std::collections::HashSet;
use std::sync::Barrier;

use serde_json::{Value, json};

use crate::fixtures::*;
use crate::harness::{Call, Database, Reply, Service, on_both_databases};

on_both_databases!(
    a_retried_plan_is_stored_once,
    a_retried_batch_is_applied_once,
    a_retried_apply_gets_its_version,
    a_stale_request_is_refused,
    one_of_many_conditional_requests_wins,
);

/// Sends eight requests at once, through two instances.
fn race(services: &[Service; 2], request: impl Fn(&Service, usize) -> Call + Sync) -> Vec<Reply> {
    let (start, request) = (&Barrier::new(8), &request);
    std::thread::scope(|scope| {
        let send = move |n: usize| {
            start.wait();
            request(&services[n % 2], n).send()
        };
        let racers: Vec<_> = (0..8).map(|n| scope.spawn(move || send(n))).collect();
        racers.into_iter().map(|racer| racer.join().unwrap()).collect()
    })
}

fn two_instances(database: &Database) -> [Service; 2] {
    [0, 1].map(|_| Service::start(database, &[]))
}

fn disrupt(service: &Service, body: &Value) -> Call {
    service.call("POST", "/v1/plans/p/disruptions").json(body)
}

fn a_retried_plan_is_stored_once(database: &Database) {
    let services = two_instances(database);
    let mut body = plan("");
    body["id"] = Value::Null;
    let post = |service: &Service| service.call("POST", "/v1/plans").header("idempotency-key", "k");
    let replies = race(&services, |service, _| post(service).json(&body));
    assert!(replies.iter().all(|reply| reply.expect(201) == replies[0].json));
    assert_eq!(post(&services[0]).body("application/json", format!("{body:#}")).send().expect(201), replies[0].json);
    post(&services[0]).json(&plan("other")).send().expect_problem(422, "idempotency_key_reused");
    assert_eq!(database.sql("SELECT count(*) FROM plans"), Some(1));
}

fn a_retried_batch_is_applied_once(database: &Database) {
    let services = two_instances(database);
    let service = &services[0];
    service.create(&plan("p"));
    // Were they not known as retries, they would be refused: the order's id is taken, and the version has moved on.
    let retry =
        |service: &Service| disrupt(service, &new_order("n")).header("idempotency-key", "k").header("if-match", "1");
    let replies = race(&services, |service, _| retry(service));
    let jobs: HashSet<_> = replies.iter().map(|reply| reply.expect(202)["id"].to_string()).collect();
    assert_eq!(jobs.len(), 1);
    let first = service.ended(replies[0].header("location"));
    assert_eq!(retry(service).waiting().send().expect(200), first);
    assert_eq!(current_version(service, "p"), 2);

    disrupt(service, &new_order("m"))
        .header("idempotency-key", "k")
        .send()
        .expect_problem(422, "idempotency_key_reused");
    disrupt(service, &new_order("m"))
        .header("idempotency-key", &"k".repeat(256))
        .send()
        .expect_problem(400, "bad_header");
    service.create(&plan("q"));
    service
        .call("POST", "/v1/plans/q/disruptions")
        .json(&new_order("m"))
        .header("idempotency-key", "k")
        .send()
        .expect(202);
}

fn a_retried_apply_gets_its_version(database: &Database) {
    let services = two_instances(database);
    services[0].create(&plan("p"));
    let job = services[0].submit("p", "disruptions", &dry_run(cancellation("o1")));
    let preview = services[0].ended(&job);
    let replies =
        race(&services, |service, _| service.call("POST", &format!("{job}/apply")).header("idempotency-key", "k"));
    assert!(replies.iter().all(|reply| reply.expect(200) == preview["result"]["plan"]));
    assert_eq!(current_version(&services[0], "p"), 2);
}

fn a_stale_request_is_refused(database: &Database) {
    let service = Service::start(database, &[]);
    let first = service.post("/v1/plans", &plan("p")).header("etag").to_owned();
    disrupt(&service, &cancellation("o1")).header("if-match", &first).waiting().send().expect(200);
    for stale in [&first, "\"1\"", "\"2-00000000\"", "nonsense"] {
        disrupt(&service, &cancellation("o2")).header("if-match", stale).send().expect_problem(412, "version_mismatch");
        service.call("DELETE", "/v1/plans/p").header("if-match", stale).send().expect_problem(412, "version_mismatch");
    }
    for (current, version) in [("\"7\", \"2\"", 3), ("*", 4)] {
        let job = disrupt(&service, &cancellation("o2")).header("if-match", current).waiting().send().expect(200);
        assert_eq!(job["version"], version);
    }
}

fn one_of_many_conditional_requests_wins(database: &Database) {
    let services = two_instances(database);
    let tag = services[0].post("/v1/plans", &plan("p")).header("etag").to_owned();
    let replies =
        race(&services, |service, n| disrupt(service, &cancellation(&format!("o{n}"))).header("if-match", &tag));
    let mut statuses: Vec<_> = replies.iter().map(|reply| reply.status).collect();
    statuses.sort_unstable();
    assert_eq!(statuses, [202, 412, 412, 412, 412, 412, 412, 412]);
    assert_eq!(column(&services[0].get("/v1/jobs").json, "plan"), json!(["p"]));
}
