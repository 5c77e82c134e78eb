//! Keys that are made and revoked while the service runs.

use serde_json::{Value, json};

use crate::fixtures::*;
use crate::harness::{ADMIN_KEY, Database, Service, failure, on_both_databases, wait_for};
use crate::support::json::text;

on_both_databases!(a_key_holds_on_every_instance_until_it_is_revoked, the_command_line_manages_a_running_service);

fn a_key_holds_on_every_instance_until_it_is_revoked(database: &Database) {
    let [one, other] = [0, 1].map(|_| Service::shared(database, &[]));
    let admin = one.admin();
    admin.post("/v1/tenants", &json!({"id": "bakery"})).expect(201);
    let make = |request: Value| admin.post("/v1/tenants/bakery/keys", &request).expect(201);
    let writing = make(json!({"role": "write", "name": "TMS"}));
    let reading = make(json!({"role": "read"}));
    let [writer, reader] = [&writing, &reading].map(|made| other.with_key(text(&made["key"])));

    writer.create(&plan("p"));
    let job = writer.submit("p", "disruptions", &cancellation("o1"));
    reader.ended(&job);
    reader.delete("/v1/plans/p").expect_problem(403, "read_only");
    let listed = admin.get("/v1/tenants/bakery/keys");
    assert_eq!(column(&listed.json, "role"), json!(["write", "read"]));
    let stored = [database.files(), database.values("SELECT digest FROM api_keys").concat()].concat();
    for place in [listed.text(), one.log(), other.log(), String::from_utf8_lossy(&stored).into()] {
        assert!(!place.contains(&text(&writing["key"])[4..]));
    }

    let stream = writer.call("GET", "/v1/plans/p/events").open();
    let address = format!("/v1/tenants/bakery/keys/{}", text(&writing["id"]));
    admin.delete(&address.replace("bakery", "default")).expect(404);
    admin.delete(&address).expect(204);
    writer.get("/v1/plans/p").expect_problem(401, "unauthorized");
    stream.text().expect("the stream ends");
    admin.get(&address).expect(404);
    assert_eq!(column(&admin.get("/v1/tenants/bakery/keys").json, "id"), json!([reading["id"]]));

    let job = reader.get(&job).expect(200);
    assert_eq!([&job["key"], &job["key_name"]], [&writing["id"], &json!("TMS")]);
    for message in ["answered", "job ended"] {
        let is_wanted = |entry: &Value| entry["message"] == message && entry["span"]["key"] == writing["id"];
        let entry = wait_for("the log", || [&one, &other].iter().flat_map(|own| own.log_entries()).find(is_wanted));
        assert_eq!(entry["span"]["tenant"], "bakery");
    }
}

fn the_command_line_manages_a_running_service(database: &Database) {
    let service = Service::start(database, &[]);
    service.create(&plan("the-operators"));
    let run = |arguments: &[&str]| -> Value {
        let output = database.run(arguments);
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let lines = String::from_utf8(output.stdout).unwrap();
        lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()).collect()
    };
    run(&["tenants", "create", "bakery", r#"{"limits": {"max_orders": 39}}"#]);
    let made = run(&["keys", "create", "bakery", "--role", "write", "--name", "TMS"])[0].take();
    let bakery = service.with_key(text(&made["key"]));
    assert_eq!(bakery.post("/v1/plans", &plan("p")).expect_problem(422, "invalid"), ["/orders"]);
    run(&["tenants", "change", "bakery", r#"{"limits": {"max_orders": null}}"#]);
    bakery.create(&plan("p"));
    assert_eq!(column(&bakery.get("/v1/plans").json, "id"), json!(["p"]));
    assert_eq!(run(&["keys", "list", "bakery"])[0]["name"], "TMS");

    run(&["keys", "revoke", "bakery", text(&made["id"])]);
    bakery.get("/v1/plans").expect(401);
    // It has keys now, so it no longer answers without one.
    service.get("/v1/plans").expect(401);
    run(&["tenants", "delete", "bakery"]);
    assert_eq!(column(&json!({"items": run(&["tenants", "list"])}), "id"), json!(["default"]));
    assert_eq!(database.run(&["keys", "list", "bakery"]).status.code(), Some(3));
}

#[test]
fn the_operators_own_keys_use_the_tenant_default_and_are_named_by_their_place() {
    let service = Service::shared(&Database::sqlite(), &["--api-keys", "first,second"]);
    let operator = service.with_key("second");
    operator.create(&plan("p"));
    assert_eq!(operator.ended(&operator.submit("p", "disruptions", &cancellation("o1")))["key"], "api-key-2");
    let made = service.admin().post("/v1/tenants/default/keys", &json!({"role": "read"})).expect(201);
    assert_eq!(current_version(&service.with_key(text(&made["key"])), "p"), 2);
}

#[test]
fn only_an_admin_key_manages_tenants() {
    Service::sqlite(&[]).post("/v1/tenants", &json!({"id": "a"})).expect_problem(403, "forbidden");
    assert!(failure(&["--admin-keys", ADMIN_KEY, "--api-keys", ADMIN_KEY]).contains("cannot also be"));
}

#[test]
fn a_faulty_request_is_refused_by_its_fields_and_changes_nothing() {
    let service = Service::shared(&Database::sqlite(), &["--webhook-networks", "127.0.0.1", "--role", "api"]);
    let admin = service.admin();
    let hook = json!({"url": "ftp://127.0.0.1", "types": ["calls.due", "job.done"], "secret": "whsec_c2hvcnQ="});
    let faulty =
        json!({"id": "a b", "limits": {"max_orders": 0, "keep_plans": "30d", "max_vans": 1}, "webhooks": [hook]});
    let expected = [
        "/id",
        "/limits/max_orders",
        "/limits/keep_plans",
        "/limits/max_vans",
        "/webhooks/0/url",
        "/webhooks/0/types/1",
        "/webhooks/0/secret",
    ];
    assert_eq!(admin.post("/v1/tenants", &faulty).expect_problem(422, "invalid"), expected);
    assert_eq!(admin.post("/v1/tenants", &json!({"id": "default"})).expect_problem(409, "id_taken"), ["/id"]);
    let unknown = json!({"limits": {"max_plans": 1}, "webhooks": [{"id": "hook_1", "url": "http://127.0.0.1:1"}]});
    assert_eq!(admin.patch("/v1/tenants/default", &unknown).expect_problem(422, "invalid"), ["/webhooks/0/id"]);
    let no_role = json!({"role": "admin"});
    assert_eq!(admin.post("/v1/tenants/default/keys", &no_role).expect_problem(422, "invalid"), ["/role"]);
    admin.post("/v1/tenants/none/keys", &json!({"role": "read"})).expect_problem(404, "not_found");
    assert_eq!(column(&admin.get("/v1/tenants").json, "limits"), json!([{}]));
}
