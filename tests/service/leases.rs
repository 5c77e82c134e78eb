//! What becomes of a job whose worker crashes or is told to stop.

use serde_json::json;

use crate::fixtures::*;
use crate::harness::{Database, Service, on_both_databases, wait_until};

on_both_databases!(
    a_job_that_keeps_crashing_is_given_up,
    a_job_that_keeps_killing_its_worker_is_given_up,
    a_search_may_outlast_its_lease,
    stopping_hands_a_long_job_back,
    stopping_lets_a_short_job_finish,
);

fn a_job_that_keeps_crashing_is_given_up(database: &Database) {
    let api = Service::start(database, &["--role", "api"]);
    api.create(&plan("p"));
    // The first cannot be read. The second, which no client could post, makes the engine panic.
    let poisoned = ["not a request", r#"{"search": {"time_limit": -1}}"#].map(|request| {
        let job = api.submit("p", "optimize", &json!({}));
        database.sql(&format!(
            "UPDATE jobs SET request = '{request}', packed_request = NULL WHERE seq = (SELECT max(seq) FROM jobs)"
        ));
        job
    });
    let next = api.submit("p", "disruptions", &cancellation("o2"));

    let worker = Service::start(database, &["--max-tries", "3", "--cores", "1"]);
    for job in poisoned.map(|job| api.ended(&job)) {
        assert_eq!((&job["error"]["code"], &job["tries"]), (&json!("too_many_tries"), &json!(3)));
    }
    assert_eq!(api.ended(&next)["version"], 2);
    wait_until("the panic to be logged", || worker.log().contains("panicked"));
}

fn a_job_that_keeps_killing_its_worker_is_given_up(database: &Database) {
    let api = Service::start(database, &["--role", "api"]);
    api.create(&plan("p"));
    let deadly = api.submit("p", "optimize", &endless());
    let next = api.submit("p", "disruptions", &cancellation("o2"));
    let worker = || Service::start(database, &["--role", "worker", "--max-tries", "2", "--lease", "1h"]);
    for tries in 1..=2 {
        let victim = worker();
        wait_until("the job to be taken", || api.get(&deadly).json["tries"] == tries);
        drop(victim);
        let_leases_pass(database);
    }
    let _survivor = worker();
    assert_eq!(api.ended(&deadly)["error"]["code"], "too_many_tries");
    assert_eq!(api.ended(&next)["version"], 2);
}

fn a_search_may_outlast_its_lease(database: &Database) {
    let service = Service::start(database, &["--lease", "1h", "--cores", "2"]);
    service.create(&plan("p"));
    let job = start_search(&service, "p", &endless());
    for _ in 0..3 {
        let lease_until = || database.sql("SELECT lease_until FROM jobs");
        let earlier = lease_until();
        wait_until("the lease to be renewed", || lease_until() > earlier);
    }
    let job = service.get(&job).expect(200);
    assert_eq!((&job["status"], &job["tries"]), (&json!("running"), &json!(1)));
}

fn stopping_hands_a_long_job_back(database: &Database) {
    let mut service = Service::start(database, &["--drain", "0s"]);
    service.create(&plan("p"));
    let job = start_search(&service, "p", &endless());
    let stream = service.call("GET", "/v1/plans/p/events").open();
    service.signal("TERM");
    assert!(stream.text().unwrap().starts_with("event: ready"));
    assert!(service.wait_for_exit().success());

    let job = Service::start(database, &["--role", "api"]).get(&job).expect(200);
    assert_eq!((&job["status"], &job["tries"]), (&json!("queued"), &json!(0)));
}

fn stopping_lets_a_short_job_finish(database: &Database) {
    let api = Service::start(database, &["--role", "api"]);
    let mut worker = Service::start(database, &["--role", "worker", "--drain", "10m"]);
    api.create(&plan("p"));
    let search = start_search(&api, "p", &json!({"search": {"time_limit": 500, "threads": 1}}));
    worker.signal("TERM");
    wait_until("readiness to fail", || worker.get("/readyz").status == 503);
    // The search ends now, as it gives way to the disruption.
    let next = api.submit("p", "disruptions", &cancellation("o1"));
    assert_eq!(api.ended(&search)["status"], "succeeded");
    assert!(worker.wait_for_exit().success());
    assert_eq!(api.get(&next).json["status"], "queued");
}
