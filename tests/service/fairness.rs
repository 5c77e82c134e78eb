//! Recoveries go ahead of planning, and tenants share the cores evenly.

use serde_json::json;

use crate::fixtures::*;
use crate::harness::{Api, Database, Service, on_both_databases, wait_until};
use crate::support::json::with;

on_both_databases!(
    a_recovery_takes_the_only_core_from_planning_which_then_goes_on,
    tenants_take_turns_however_much_one_has_queued,
    planning_that_holds_up_its_own_plans_recovery_goes_first,
);

/// Gives the addresses of the jobs, each of which plans a day of its own.
fn flood(tenant: &Api, plans: usize, request: &serde_json::Value) -> Vec<String> {
    let ids: Vec<String> = (0..plans).map(|number| format!("flood-{number}")).collect();
    ids.iter().for_each(|id| drop(tenant.create(&plan(id))));
    ids.iter().map(|id| tenant.submit(id, "optimize", request)).collect()
}

fn count(tenant: &Api, status: &str) -> usize {
    tenant.get(&format!("/v1/jobs?status={status}")).expect(200)["items"].as_array().unwrap().len()
}

fn a_recovery_takes_the_only_core_from_planning_which_then_goes_on(database: &Database) {
    let service = Service::start(database, &["--cores", "1"]);
    let planning = flood(&service, 6, &json!({"search": {"time_limit": 500}}));
    wait_until("planning to start", || count(&service, "running") == 1);
    service.create(&plan("live"));
    let breakdown = batch(&[json!({"type": "vehicle_breakdown", "vehicle": "a"})]);
    for request in [dry_run(breakdown.clone()), breakdown] {
        service.run("live", "disruptions", &request);
    }
    let first = service.get(&planning[0]).expect(200);
    assert_eq!([&first["status"], &first["tries"]], [&json!("running"), &json!(1)]);
    assert_eq!(count(&service, "queued"), 5);
}

#[test]
fn planning_stands_still_for_as_long_as_a_recovery_has_its_core() {
    let service = Service::sqlite(&["--cores", "1"]);
    let planning = flood(&service, 1, &json!({"search": {"time_limit": 200}})).remove(0);
    let progress = |job: &str| service.get(job).expect(200)["progress"].as_f64().unwrap();
    wait_until("planning to get under way", || progress(&planning) > 0.0);
    service.create(&plan("live"));
    let breakdown = batch(&[json!({"type": "vehicle_breakdown", "vehicle": "a"})]);
    let recovery = service.submit("live", "disruptions", &with(breakdown, json!({"search": {"time_limit": 200}})));
    // Progress is a share of the time limit, so this is 2 s, in which a heartbeat has stored where planning stopped.
    wait_until("the recovery to get under way", || progress(&recovery) >= 0.01);
    let paused_at = progress(&planning);
    let later = progress(&recovery) + 0.005;
    wait_until("another second", || progress(&recovery) >= later);
    assert_eq!((progress(&planning), service.metric("dispatch_cores_lent")), (paused_at, Some(1.0)));

    service.delete(&recovery).expect(200);
    wait_until("planning to go on", || progress(&planning) > paused_at);
}

fn tenants_take_turns_however_much_one_has_queued(database: &Database) {
    let api = Service::shared(database, &["--role", "api"]);
    let [greedy, modest] = ["greedy", "modest"].map(|id| api.new_tenant(&json!({"id": id})));
    let request = json!({"search": {"time_limit": 0.1}});
    flood(&greedy, 8, &request);
    let job = flood(&modest, 1, &request).remove(0);
    let _worker = Service::start(database, &["--role", "worker", "--cores", "1"]);
    modest.ended(&job);
    let ahead = "SELECT count(*) FROM jobs WHERE started_at < (SELECT started_at FROM jobs ORDER BY seq DESC LIMIT 1)";
    assert_eq!(database.sql(ahead), Some(1));
}

#[test]
fn a_tenant_that_holds_every_core_gives_one_up_to_another() {
    let service = Service::shared(&Database::sqlite(), &["--cores", "2"]);
    let [greedy, modest] = ["greedy", "modest"].map(|id| service.new_tenant(&json!({"id": id})));
    flood(&greedy, 3, &endless());
    wait_until("both cores to be taken", || count(&greedy, "running") == 2);
    let job = flood(&modest, 1, &json!({"search": {"iterations": 20}})).remove(0);
    assert_eq!(modest.ended(&job)["status"], "succeeded");
    assert_eq!([count(&greedy, "running"), count(&greedy, "queued")], [2, 1]);
}

fn planning_that_holds_up_its_own_plans_recovery_goes_first(database: &Database) {
    let service = Service::start(database, &["--cores", "1"]);
    flood(&service, 3, &json!({"search": {"time_limit": 500}}));
    assert_eq!(service.run("flood-2", "disruptions", &cancellation("o1"))["plan"]["version"], 3);
    assert_eq!(service.get("/v1/jobs?plan=flood-1").expect(200)["items"][0]["status"], "queued");
}
