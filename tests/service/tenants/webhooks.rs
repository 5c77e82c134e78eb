//! Each tenant's own webhooks. Every address here is that of a receiver which the test has started on loopback.

use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde_json::{Value, json};

use crate::fixtures::*;
use crate::harness::{Database, Receiver, Service, on_both_databases, wait_until};
use crate::support::json::text;

on_both_databases!(each_webhook_gets_its_tenants_messages_of_its_types, a_slow_receiver_holds_up_only_its_own_messages);

const LOOPBACK: [&str; 2] = ["--webhook-networks", "127.0.0.1/32"];

fn is_all_sent(service: &Service) -> bool {
    service.metric("dispatch_webhooks_pending") == Some(0.0)
}

fn retries(service: &Service) -> f64 {
    service.metric(r#"dispatch_webhooks_total{outcome="retried"}"#).unwrap_or(0.0)
}

fn each_webhook_gets_its_tenants_messages_of_its_types(database: &Database) {
    let [operators, calls, versions, others] = [(); 4].map(|()| Receiver::new());
    let secret = format!("whsec_{}", BASE64_STANDARD.encode([7; 32]));
    let flags = [LOOPBACK[0], LOOPBACK[1], "--webhook-url", &operators.url(), "--webhook-secret", &secret];
    let service = Service::shared(database, &flags);
    service.new_tenant(&json!({"id": "other", "webhooks": [{"url": others.url()}]}));
    let bakery = service.new_tenant(&json!({"id": "bakery"}));
    let webhooks = json!([
        {"url": calls.url(), "types": ["calls.due"], "secret": secret},
        {"url": versions.url(), "types": ["version.created"]},
    ]);
    let made = service.admin().patch("/v1/tenants/bakery", &json!({"webhooks": webhooks})).expect(200);
    let generated = BASE64_STANDARD.decode(&text(&made["webhooks"][1]["secret"])["whsec_".len()..]).unwrap();
    assert!(!service.admin().get("/v1/tenants").text().contains("whsec_"));

    bakery.create(&plan("p"));
    bakery.run("p", "disruptions", &new_order("n"));
    let due = calls.answer(204);
    assert!(due.is_signed_with(&[7; 32]) && !due.is_signed_with(&generated));
    assert_eq!([&due.json()["type"], &due.json()["tenant"]], ["calls.due", "bakery"]);
    for created in [versions.answer(204), versions.answer(204)] {
        assert!(created.is_signed_with(&generated) && created.json()["type"] == "version.created");
    }
    wait_until("the outbox to empty", || is_all_sent(&service));
    assert!([operators, calls, versions, others].iter().all(Receiver::was_left_alone));
}

fn a_slow_receiver_holds_up_only_its_own_messages(database: &Database) {
    let [slow, own, others] = [(); 3].map(|()| Receiver::new());
    let service = Service::shared(database, &LOOPBACK);
    let hooks = json!([{"url": slow.url()}, {"url": own.url(), "types": ["plan.deleted"]}]);
    let clogged = service.new_tenant(&json!({"id": "clogged", "webhooks": hooks}));
    let other = service.new_tenant(&json!({"id": "other", "webhooks": [{"url": others.url()}]}));
    clogged.create(&plan("p"));
    for _ in 0..20 {
        clogged.run("p", "disruptions", &batch(&[]));
    }
    clogged.delete("/v1/plans/p").expect(204);
    other.create(&plan("q"));
    assert_eq!(own.answer(204).json()["type"], "plan.deleted");
    assert_eq!(others.answer(204).json()["data"]["plan"], "q");
    // Behind the slow one's 42 messages they would have waited for most of those to time out.
    assert!(retries(&service) < 20.0);
}

#[test]
fn a_receiver_that_keeps_up_is_sent_ever_more_at_once() {
    let receiver = Receiver::new();
    let database = Database::sqlite();
    let api = Service::shared(&database, &[LOOPBACK[0], LOOPBACK[1], "--role", "api"]);
    api.new_tenant(&json!({"id": "a", "webhooks": [{"url": receiver.url()}]})).create(&plan("p"));
    database.sql(
        "WITH RECURSIVE copies (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM copies WHERE n < 59)
         INSERT INTO outbox (id, tenant_key, receiver, name, data, due_at, created_at)
         SELECT id || n, tenant_key, receiver, name, data, due_at, created_at FROM outbox, copies",
    );
    let worker = Service::start(&database, &LOOPBACK);
    for at_once in [4, 8, 16, 32] {
        let waiting: Vec<_> = (0..at_once).map(|_| receiver.take()).collect();
        waiting.iter().for_each(|delivery| delivery.answer(204, "Server: test"));
    }
    wait_until("the outbox to empty", || is_all_sent(&worker));
    assert_eq!(retries(&worker), 0.0);
}

#[test]
fn a_webhook_that_moves_keeps_its_messages_and_one_that_is_removed_loses_them() {
    let [old, new, dropped] = [(); 3].map(|()| Receiver::new());
    let database = Database::sqlite();
    let api = Service::shared(&database, &[LOOPBACK[0], LOOPBACK[1], "--role", "api"]);
    api.new_tenant(&json!({"id": "a", "webhooks": [{"url": old.url()}, {"url": dropped.url()}]})).create(&plan("p"));
    let change = |webhook: Value| {
        api.admin().patch("/v1/tenants/a", &json!({"webhooks": [webhook]})).expect(200)["webhooks"][0].take()
    };
    let kept = change(json!({"url": old.url()}));
    assert_eq!(api.metric("dispatch_webhooks_pending"), Some(1.0));
    assert_eq!(change(json!({"id": kept["id"], "url": new.url()}))["secret"], kept["secret"]);

    let _worker = Service::start(&database, &LOOPBACK);
    assert_eq!(new.answer(204).json()["data"]["plan"], "p");
    assert!(old.was_left_alone() && dropped.was_left_alone());
}

#[test]
fn a_private_network_is_refused_when_it_is_set_and_again_at_each_delivery() {
    let receiver = Receiver::new();
    let hosts = ["127.0.0.1", "localhost", "2130706433", "[::ffff:127.0.0.1]"];
    let webhooks = hosts.map(|host| json!({"url": format!("http://{host}:{}/", receiver.port())}));
    let tenant = json!({"id": "a", "webhooks": webhooks});
    let database = Database::sqlite();
    let strict = Service::shared(&database, &[]);
    let faults = strict.admin().post("/v1/tenants", &tenant).expect_problem(422, "invalid");
    assert_eq!(faults, [0, 1, 2, 3].map(|index| format!("/webhooks/{index}/url")));

    // To the strict instance, this is as if the name had come to lead there after it was set.
    let lenient = Service::shared(&database, &[LOOPBACK[0], LOOPBACK[1], "--role", "api"]);
    lenient.new_tenant(&tenant).create(&plan("p"));
    wait_until("each to be refused twice", || retries(&strict) >= 8.0);
    wait_until("the reason", || strict.log().matches("leads to a private network").count() >= 8);
    assert!(receiver.was_left_alone());
}

#[test]
fn a_redirect_is_not_followed() {
    let [allowed, elsewhere] = [(); 2].map(|()| Receiver::new());
    let service = Service::shared(&Database::sqlite(), &LOOPBACK);
    let url = format!("http://localhost:{}/", allowed.port());
    service.new_tenant(&json!({"id": "a", "webhooks": [{"url": url}]})).create(&plan("p"));
    allowed.answer_with(307, &format!("Location: {}", elsewhere.url()));
    allowed.answer(204);
    assert!(elsewhere.was_left_alone());
}
