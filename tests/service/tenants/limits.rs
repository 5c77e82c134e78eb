//! Each tenant's own limits and retention.

use serde_json::json;

use crate::fixtures::*;
use crate::harness::{Api, Database, Service, on_both_databases, wait_until};
use crate::limits::age;

on_both_databases!(a_tenants_limits_bind_it_alone, each_tenant_keeps_its_data_for_its_own_time);

fn a_tenants_limits_bind_it_alone(database: &Database) {
    let service = Service::shared(database, &["--role", "api", "--max-orders", "10"]);
    let limits = json!({"max_orders": 40, "max_plans": 1, "max_queued": 1, "max_time_limit": 5, "max_body": 20_000});
    let own = service.new_tenant(&json!({"id": "own", "limits": limits}));
    let usual = service.new_tenant(&json!({"id": "usual"}));
    assert_eq!(usual.post("/v1/plans", &plan("p")).expect_problem(422, "invalid"), ["/orders"]);

    let create = |id| own.call("POST", "/v1/plans").header("idempotency-key", id).json(&plan(id)).send();
    create("p").expect(201);
    create("p").expect(201);
    create("q").expect_problem(409, "too_many_plans");
    let long = json!({"search": {"time_limit": 6}});
    assert_eq!(own.post("/v1/plans/p/optimize", &long).expect_problem(422, "invalid"), ["/search/time_limit"]);
    let large = |tenant: &Api| tenant.call("POST", "/v1/plans").body("application/json", " ".repeat(20_001)).send();
    assert_eq!([&own, &usual].map(|tenant| large(tenant).status), [413, 400]);
    own.submit("p", "disruptions", &cancellation("o1"));
    own.post("/v1/plans/p/disruptions", &cancellation("o2")).expect_problem(429, "queue_full");

    let change = json!({"limits": {"max_plans": null, "max_queued": 2}});
    let changed = service.admin().patch("/v1/tenants/own", &change).expect(200);
    assert_eq!(
        changed["limits"],
        json!({"max_orders": 40, "max_time_limit": 5.0, "max_queued": 2, "max_body": 20_000})
    );
    create("q").expect(201);
    own.submit("p", "disruptions", &cancellation("o2"));
}

#[test]
fn a_tenants_jobs_take_no_more_than_its_threads() {
    let service = Service::shared(&Database::sqlite(), &["--cores", "4"]);
    let narrow = service.new_tenant(&json!({"id": "narrow", "limits": {"max_threads": 1}}));
    narrow.create(&plan("p"));
    let result = narrow.run("p", "optimize", &json!({"search": {"time_limit": 0.05}}));
    assert_eq!(result["report"]["search"]["threads"], 1);
}

fn each_tenant_keeps_its_data_for_its_own_time(database: &Database) {
    let service = Service::shared(database, &[]);
    let [usual, for_ever, no_plans] = [
        json!({"id": "usual"}),
        json!({"id": "for-ever", "limits": {"keep_history": "forever"}}),
        json!({"id": "no-plans"}),
    ]
    .map(|tenant| service.new_tenant(&tenant));
    for tenant in [&usual, &for_ever, &no_plans] {
        tenant.create(&plan("p"));
        tenant.run("p", "disruptions", &cancellation("o1"));
    }
    age(database);

    let _stricter = Service::start(database, &["--role", "worker", "--keep-history", "1d"]);
    service.admin().patch("/v1/tenants/no-plans", &json!({"limits": {"keep_plans": 86_400}})).expect(200);
    let versions = |tenant: &Api| column(&tenant.get("/v1/plans/p/versions").expect(200), "version");
    wait_until("the usual history to go", || versions(&usual) == json!([2]));
    wait_until("the plan to go", || no_plans.get("/v1/plans/p").status == 404);
    assert_eq!(versions(&for_ever), json!([1, 2]));
    assert_eq!(column(&for_ever.get("/v1/jobs").json, "version"), json!([2]));
}
