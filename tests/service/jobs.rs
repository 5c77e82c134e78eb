//! Jobs: their order, dry runs, cancelling, and the cores that they share.

use serde_json::json;

use crate::fixtures::*;
use crate::harness::{Database, Service, on_both_databases, wait_until};

on_both_databases!(
    jobs_run_in_the_order_accepted,
    a_job_that_fails_lets_its_queue_move_on,
    a_dry_run_changes_nothing_until_it_is_applied,
    a_dry_run_cannot_be_applied_once_the_plan_moves_on,
    a_dry_run_shows_the_facts_that_applying_it_would_leave,
    cancelling_stops_a_search,
    deleting_a_plan_stops_its_search,
    an_earlier_version_can_be_restored,
);

fn apply(service: &Service, job: &str) -> crate::harness::Reply {
    service.call("POST", &format!("{job}/apply")).send()
}

fn jobs_run_in_the_order_accepted(database: &Database) {
    let api = Service::start(database, &["--role", "api"]);
    api.create(&plan("p"));
    // Each order is made by one job and named by the next, before any of them has run.
    let requests = (0..5).flat_map(|n| [new_order(&format!("n{n}")), cancellation(&format!("n{n}"))]);
    let jobs: Vec<_> = requests.map(|request| api.submit("p", "disruptions", &request)).collect();
    assert_eq!(api.call("GET", &jobs[0]).header("prefer", "wait=0").send().expect(200)["status"], "queued");

    let _workers = [0, 1].map(|_| Service::start(database, &["--role", "worker"]));
    for (index, job) in jobs.iter().enumerate() {
        let job = api.ended(job);
        assert_eq!((&job["base_version"], &job["result"]["plan"]["version"]), (&json!(index + 1), &json!(index + 2)));
        assert_eq!(serves(&job["result"]["plan"], &format!("n{}", index / 2)), index % 2 == 0);
    }
    let listed = api.get("/v1/jobs?plan=p&status=succeeded&order=newest&limit=3").expect(200);
    assert_eq!(column(&listed, "version"), json!([11, 10, 9]));
}

fn a_job_that_fails_lets_its_queue_move_on(database: &Database) {
    let api = Service::start(database, &["--role", "api"]);
    api.create(&plan("p"));
    let [withdrawn, dependent, next] =
        [new_order("n"), cancellation("n"), cancellation("o1")].map(|request| api.submit("p", "disruptions", &request));
    assert_eq!(api.delete(&withdrawn).expect(200)["status"], "cancelled");

    let _worker = Service::start(database, &["--role", "worker"]);
    let failed = api.ended(&dependent);
    assert_eq!(
        (&failed["status"], &failed["error"]["errors"][0]["pointer"]),
        (&json!("failed"), &json!("/events/0/order"))
    );
    assert_eq!(api.ended(&next)["version"], 2);
    api.delete(&next).expect_problem(409, "conflict");
    assert_eq!(api.delete(&withdrawn).expect(200)["status"], "cancelled");
}

fn a_dry_run_changes_nothing_until_it_is_applied(database: &Database) {
    let service = Service::start(database, &[]);
    service.create(&plan("p"));
    let job = service.submit("p", "disruptions", &dry_run(new_order("n")));
    let preview = service.ended(&job);
    assert!(preview["version"].is_null() && current_version(&service, "p") == 1);
    service.post("/v1/plans/p/disruptions", &cancellation("n")).expect_problem(422, "invalid");

    assert_eq!(apply(&service, &job).expect(200), preview["result"]["plan"]);
    assert_eq!(service.get("/v1/plans/p").json, preview["result"]["plan"]);
    assert_eq!(service.get(&job).json["version"], 2);
    assert_eq!(apply(&service, &job).expect(200), preview["result"]["plan"], "it makes no second version");
    assert_eq!(service.run("p", "disruptions", &cancellation("n"))["plan"]["version"], 3);
}

fn a_dry_run_cannot_be_applied_once_the_plan_moves_on(database: &Database) {
    let service = Service::start(database, &[]);
    service.create(&plan("p"));
    let preview = service.submit("p", "disruptions", &dry_run(cancellation("o1")));
    let search = start_search(&service, "p", &endless());
    apply(&service, &preview).expect_problem(409, "conflict");
    service.delete(&search).expect(200);

    let real = service.submit("p", "disruptions", &cancellation("o2"));
    assert!(serves(&service.ended(&real)["result"]["plan"], "o1"));
    for job in [preview, search, real] {
        apply(&service, &job).expect_problem(409, "conflict");
    }
    assert_eq!(current_version(&service, "p"), 2);
}

fn a_dry_run_shows_the_facts_that_applying_it_would_leave(database: &Database) {
    let api = Service::start(database, &["--role", "api"]);
    api.create(&plan("p"));
    let before = api.get("/v1/plans/p/facts").expect(200);
    let change = batch(&[json!({"type": "demand_change", "order": "o1", "quantity": 2})]);
    let job = api.submit("p", "disruptions", &dry_run(change));
    let facts = format!("{job}/facts");
    api.get(&facts).expect_problem(409, "conflict");
    api.get("/v1/jobs/none/facts").expect_problem(404, "not_found");

    // The instance that solved it has the result in memory, and the other reads it from the database.
    let solver = Service::start(database, &[]);
    api.ended(&job);
    let foreseen = api.get(&facts).expect(200);
    assert_eq!(solver.get(&facts).expect(200), foreseen);
    assert_ne!(foreseen["orders"][1]["quantity"], before["orders"][1]["quantity"]);
    assert_eq!(api.get("/v1/plans/p/facts").expect(200), before);

    apply(&api, &job).expect(200);
    assert_eq!(api.get("/v1/plans/p/facts").expect(200), foreseen);
    api.run("p", "disruptions", &new_order("n"));
    assert_eq!(api.get(&facts).expect(200), foreseen);
}

fn cancelling_stops_a_search(database: &Database) {
    let (api, worker) = (Service::start(database, &["--role", "api"]), Service::start(database, &["--cores", "1"]));
    api.create(&plan("p"));
    let search = start_search(&api, "p", &endless());
    let waited =
        api.call("POST", "/v1/plans/p/disruptions").json(&cancellation("o1")).header("prefer", "wait=0.2").send();
    assert_eq!(waited.expect(202)["status"], "queued");

    api.delete(&search).expect(200);
    // The only core is needed for this.
    assert_eq!(api.ended(waited.header("location"))["version"], 2);
    assert!(api.get(&search).json["result"].is_null());
    assert_eq!(worker.metric("dispatch_cores_busy"), Some(0.0));
}

fn deleting_a_plan_stops_its_search(database: &Database) {
    let service = Service::start(database, &[]);
    service.create(&plan("p"));
    start_search(&service, "p", &endless());
    service.delete("/v1/plans/p").expect(204);
    wait_until("the core to be free", || service.metric("dispatch_cores_busy") == Some(0.0));
}

fn an_earlier_version_can_be_restored(database: &Database) {
    let service = Service::start(database, &[]);
    let first = service.create(&plan("p"));
    let optimized = service.run("p", "optimize", &json!({"search": {"iterations": 200}}));
    assert!(optimized["plan"]["measures"]["distance"].as_f64() < first["measures"]["distance"].as_f64());
    let restored = service.run("p", "restore", &json!({"version": 1}));
    assert_eq!((&restored["plan"]["version"], &restored["plan"]["routes"]), (&json!(3), &first["routes"]));
    assert_eq!(
        service.post("/v1/plans/p/restore", &json!({"version": 9})).expect_problem(422, "invalid"),
        ["/version"]
    );
}

#[test]
fn a_day_that_has_begun_is_not_planned_afresh() {
    let service = Service::sqlite(&[]);
    service.create(&plan("p"));
    service.run("p", "disruptions", &cancellation("o1"));
    service.call("POST", "/v1/plans/p/optimize").send().expect_problem(409, "conflict");
    assert_eq!(service.get("/v1/jobs").json["items"].as_array().unwrap().len(), 1);
}

#[test]
fn searches_share_the_cores_and_questions_do_not_wait_for_them() {
    let service = Service::sqlite(&["--cores", "3"]);
    for id in ["p", "q", "r", "s"] {
        service.create(&plan(id));
    }
    let busy = |cores| wait_until("the cores to be taken", || service.metric("dispatch_cores_busy") == Some(cores));
    let first = start_search(&service, "p", &json!({"search": {"time_limit": 500}}));
    busy(2.0);
    start_search(&service, "q", &json!({"search": {"time_limit": 500, "threads": 8}}));
    busy(3.0);
    assert_eq!(service.metric("dispatch_cores_lent"), Some(0.0));
    start_search(&service, "r", &endless());
    let fourth = service.submit("s", "optimize", &json!({"search": {"iterations": 20}}));

    let windows = json!([{"start": 1000, "end": 70_000}, {"start": 0, "end": 10}]);
    let slots = service.post("/v1/plans/p/slots", &json!({"order": "o5", "windows": windows})).expect(200);
    assert_eq!((&slots["slots"][0]["feasible"], &slots["slots"][1]["feasible"]), (&json!(true), &json!(false)));
    assert_eq!(service.get(&fourth).json["status"], "queued");

    service.delete(&first).expect(200);
    assert_eq!(service.ended(&fourth)["status"], "succeeded");
}
