//! Starting, roles, metrics and the log.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::fixtures::*;
use crate::harness::{Call, Database, Service, command, failure, on_both_databases, wait_for, wait_until};

on_both_databases!(metrics_show_the_queue_and_the_outcomes);

#[test]
fn with_no_arguments_it_serves() {
    let service = Service::spawn(&mut command(), &Database::sqlite());
    assert_eq!(service.get("/readyz").expect(200)["status"], "ok");
    assert!(failure(&["--listen", service.address()]).contains("cannot listen on"));
}

#[test]
fn a_worker_answers_only_probes() {
    let worker = Service::sqlite(&["--role", "worker"]);
    for path in ["/healthz", "/readyz", "/metrics"] {
        assert_eq!(worker.get(path).status, 200);
    }
    worker.get("/v1/plans").expect_problem(404, "no_route");
}

fn metrics_show_the_queue_and_the_outcomes(database: &Database) {
    let api = Service::start(database, &["--role", "api"]);
    api.create(&plan("p"));
    let jobs = ["o1", "o2"].map(|order| api.submit("p", "disruptions", &cancellation(order)));
    assert_eq!(api.metric("dispatch_jobs_queued"), Some(2.0));
    wait_until("the queue to age", || api.metric("dispatch_queue_age_seconds") > Some(0.05));
    let accepted =
        r#"dispatch_http_request_seconds_count{method="POST",route="/v1/plans/{id}/disruptions",status="202"}"#;
    assert_eq!(api.metric(accepted), Some(2.0));

    let worker = Service::start(database, &["--role", "worker", "--cores", "3"]);
    api.ended(&jobs[1]);
    let succeeded = r#"dispatch_jobs_total{kind="disruptions",outcome="succeeded"}"#;
    wait_until("both jobs to be counted", || worker.metric(succeeded) == Some(2.0));
    assert_eq!(worker.metric(r#"dispatch_solve_seconds_count{kind="disruptions"}"#), Some(2.0));
    assert_eq!(worker.metric("dispatch_cores"), Some(3.0));
    assert_eq!((api.metric("dispatch_jobs_queued"), api.metric("dispatch_queue_age_seconds")), (Some(0.0), Some(0.0)));
}

#[test]
fn the_log_ties_a_job_to_its_request() {
    let service = Service::sqlite(&[]);
    service.create(&plan("p"));
    let post = service.call("POST", "/v1/plans/p/disruptions").json(&cancellation("o1"));
    let reply = post.header("x-request-id", "tms-42").waiting().send();
    assert_eq!(reply.header("x-request-id"), "tms-42");
    let entry = |message: &str| {
        let is_wanted =
            |entry: &serde_json::Value| entry["message"] == message && entry["span"]["request_id"] == "tms-42";
        wait_for("the log", || service.log_entries().into_iter().find(is_wanted))
    };
    assert_eq!(entry("answered")["status"], 200);
    assert_eq!(entry("job ended")["span"]["job_id"], reply.json["id"]);
    let odd = service.call("GET", "/healthz").header("x-request-id", "\"} not plain").send();
    assert!(odd.header("x-request-id").starts_with("req_"));
}

#[test]
fn a_log_that_nobody_reads_stops_nothing() {
    let (mut serve, database) = (command(), Database::sqlite());
    database.configure(&mut serve);
    let mut child = serve.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let announcement = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    // Together these lines are far more than a pipe holds.
    let url = format!("{}/{}", announcement.split(' ').nth(2).unwrap(), "x".repeat(30_000));
    let all_answered = (0..50).all(|_| Call::new("GET", &url).try_send().is_ok());
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(all_answered);
}

#[test]
fn a_schema_from_a_newer_release_is_left_alone() {
    let database = Database::sqlite();
    drop(Service::start(&database, &[]));
    database.sql(
        "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time)
         VALUES (9999, 'later', true, x'00', 0)",
    );
    let mut serve = command();
    database.configure(&mut serve);
    assert!(String::from_utf8_lossy(&serve.output().unwrap().stderr).contains("a newer release"));
}
