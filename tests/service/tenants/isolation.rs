//! No tenant reads or changes another's things.

use serde_json::{Value, json};

use crate::fixtures::*;
use crate::harness::{Api, Database, Receiver, Service, StandInGeocoder, on_both_databases, wait_until};
use crate::openapi::{operations, try_it_out};
use crate::support::json::{text, with};

on_both_databases!(
    every_route_keeps_a_tenants_things_from_other_keys,
    ids_and_idempotency_keys_may_repeat,
    deleting_a_tenant_leaves_no_row_of_it,
);

const SECRET: &str = "known-only-to-its-owner";

/// All that a tenant's key shows of its plans, its jobs and what they have taught.
fn holdings(tenant: &Api) -> [Value; 4] {
    let paths = ["/v1/plans", "/v1/jobs", "/v1/plans/north-tuesday/facts", "/v1/learned/north"];
    paths.map(|path| tenant.get(path).expect(200))
}

/// It takes the routes from the OpenAPI file, so a new one is tried without being listed here.
fn every_route_keeps_a_tenants_things_from_other_keys(database: &Database) {
    let geocoder = StandInGeocoder::start();
    let service = Service::shared(database, &["--api-keys", "operator", "--geocoder-url", &geocoder.url]);
    let description = service.get("/openapi.json").expect(200);
    let example = |path: &str| {
        description["paths"][path]["post"]["requestBody"]["content"]["application/json"]["example"].clone()
    };
    let owner = service.new_tenant(&json!({"id": "bakery"}));
    let key = service.admin().get("/v1/tenants/bakery/keys").expect(200)["items"][0]["id"].take();
    owner.create(&with(example("/v1/plans"), json!({"metadata": {"note": SECRET}})));
    let quick = json!({"search": {"iterations": 5}});
    owner.run("north-tuesday", "disruptions", &with(example("/v1/plans/{id}/disruptions"), quick.clone()));
    let preview = dry_run(with(example("/v1/plans/{id}/optimize"), quick));
    let job = owner.ended(&owner.submit("north-tuesday", "optimize", &preview))["id"].take();
    let before = holdings(&owner);

    let strangers = [service.new_tenant(&json!({"id": "rival"})), service.with_key("operator")];
    let mut routes = operations(&description);
    routes.retain(|(path, _, _)| path.starts_with("/v1") && *path != "/v1/vroom/health");
    // A stranger's own plan of that name would hide a leak, so it is made last.
    routes.sort_by_key(|(_, _, operation)| operation["operationId"] == "create_plan");
    for (path, method, operation) in routes {
        let is_for_admins = path.starts_with("/v1/tenants");
        let call =
            |caller: &Api| try_it_out(caller, &method, &path.replace("{key}", text(&key)), operation, text(&job));
        let status = |caller: &Api| call(caller).open().status().as_u16();
        assert_eq!(status(&service), 401, "{method} {path} without a key");
        assert!(is_for_admins || status(&service.admin()) == 403, "{method} {path} with an admin key");
        if method == "GET" && !is_for_admins {
            assert_eq!(status(&owner), 200, "{path} must name something that its owner has");
        }
        for stranger in &strangers {
            if is_for_admins {
                assert_eq!(status(stranger), 403, "{method} {path}");
            } else if path.contains('{') {
                assert_eq!(status(stranger), 404, "{method} {path}");
            } else {
                let answer = call(stranger).send().text();
                assert!(!answer.contains(SECRET) && !answer.contains(text(&job)), "{method} {path}: {answer}");
            }
        }
    }
    assert_eq!(strangers[0].get("/v1/jobs?plan=north-tuesday").expect(200)["items"], json!([]));
    assert_eq!(holdings(&owner), before);
}

fn ids_and_idempotency_keys_may_repeat(database: &Database) {
    let service = Service::shared(database, &[]);
    let tenants = ["a", "b"].map(|id| service.new_tenant(&json!({"id": id})));
    let orders = ["o1", "o2"];
    for (tenant, order) in tenants.iter().zip(orders) {
        let post = |path, body: Value| tenant.call("POST", path).header("idempotency-key", "same").json(&body);
        post("/v1/plans", with(plan("p"), json!({"metadata": {"of": order}}))).send().expect(201);
        assert_eq!(post("/v1/plans/p/disruptions", cancellation(order)).waiting().send().expect(200)["version"], 2);
    }
    for (tenant, order) in tenants.iter().zip(orders) {
        let version = tenant.get("/v1/plans/p").expect(200);
        assert_eq!(version["metadata"]["of"], order);
        assert_eq!(orders.map(|own| serves(&version, own)), orders.map(|own| own != order));
        assert_eq!(column(&tenant.get("/v1/jobs").json, "version"), json!([2]));
    }
    tenants[0].delete("/v1/plans/p").expect(204);
    assert_eq!(current_version(&tenants[1], "p"), 2);
}

/// It counts the rows of whatever tables there are, so a new one is covered.
fn deleting_a_tenant_leaves_no_row_of_it(database: &Database) {
    let service = Service::shared(database, &["--webhook-networks", "127.0.0.1"]);
    let stays = service.new_tenant(&json!({"id": "stays"}));
    stays.create(&plan("p"));
    let count = |table: String| (database.sql(&format!("SELECT count(*) FROM {table}")), table);
    let rows = || database.tables().into_iter().map(count).collect::<Vec<_>>();
    let before = rows();
    assert!(before.contains(&(Some(1), "plans".into())));

    let silent = Receiver::new();
    let leaves = service.new_tenant(&json!({"id": "leaves", "webhooks": [{"url": silent.url()}]}));
    leaves.create(&with(plan("p"), json!({"learn": "north", "rules": {"watch": 600}})));
    leaves.run("p", "disruptions", &new_order("n"));
    leaves.run("p", "disruptions", &with(dry_run(cancellation("o1")), json!({"options": 2})));
    start_search(&leaves, "p", &with(endless(), json!({"at": 0})));
    let stream = leaves.call("GET", "/v1/plans/p/events").open();
    service.admin().delete("/v1/tenants/leaves").expect(204);

    assert_eq!(rows(), before);
    stream.text().expect("the stream ends");
    wait_until("its search to stop", || service.metric("dispatch_cores_busy") == Some(0.0));
    leaves.get("/v1/plans").expect_problem(401, "unauthorized");
    service.new_tenant(&json!({"id": "leaves"})).get("/v1/plans/p").expect(404);
    assert_eq!(current_version(&stays, "p"), 1);
    service.admin().delete("/v1/tenants/default").expect_problem(409, "conflict");
}

#[test]
fn looked_up_addresses_are_a_tenants_own_and_go_with_it() {
    let geocoder = StandInGeocoder::start();
    let cache = tempfile::NamedTempFile::new().unwrap();
    let file = cache.path().to_str().unwrap();
    let flags = ["--geocoder-url", &geocoder.url, "--geocoder-interval", "0s", "--geocoder-cache", file];
    let service = Service::shared(&Database::sqlite(), &flags);
    let [a, b] = ["a", "b"].map(|id| service.new_tenant(&json!({"id": id})));
    let is_sent_on = |tenant: &Api, address: &str| {
        let before = geocoder.asked().len();
        tenant.get(&format!("/v1/places?address={address}")).expect(200);
        geocoder.asked().len() > before
    };
    assert_eq!([&a, &a, &b].map(|tenant| is_sent_on(tenant, "Kade 4, Zeist")), [true, false, true]);
    is_sent_on(&a, "Molenstraat 12, Utrecht");
    let is_kept = |street| std::fs::read_to_string(file).unwrap().contains(street);
    assert!(is_kept("Molenstraat"));

    service.admin().delete("/v1/tenants/a").expect(204);
    assert!(!is_kept("Molenstraat") && is_kept("Kade") && !is_sent_on(&b, "Kade 4, Zeist"));
}
