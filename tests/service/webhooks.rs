//! Signed webhooks, from the outbox.

use std::time::{Duration, Instant};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::{Value, json};

use crate::fixtures::*;
use crate::harness::{Database, Delivery, Receiver, Service, command, on_both_databases, wait_until};

on_both_databases!(
    webhooks_are_signed_and_outlive_their_instance,
    a_refused_webhook_is_sent_again,
    calls_to_customers_are_a_webhook,
    webhooks_are_held_while_the_receiver_is_gone,
);

const KEYS: [[u8; 32]; 2] = [[1; 32], [2; 32]];

impl Receiver {
    fn service(&self, database: &Database, role: &str) -> Service {
        let secrets = KEYS.map(|key| format!("whsec_{}", BASE64_STANDARD.encode(key))).join(",");
        Service::start(database, &["--role", role, "--webhook-url", &self.url(), "--webhook-secret", &secrets])
    }
}

impl Delivery {
    /// Checks it as a receiver would, with each key.
    fn verified(&self) -> Value {
        assert!(KEYS.iter().all(|key| self.is_signed_with(key)));
        self.json()
    }
}

fn webhooks_are_signed_and_outlive_their_instance(database: &Database) {
    let receiver = Receiver::new();
    let api = receiver.service(database, "api");
    api.create(&plan("p"));
    api.create(&plan("gone"));
    api.delete("/v1/plans/gone").expect(204);
    api.submit("p", "disruptions", &cancellation("o1"));
    drop(api);

    let _worker = receiver.service(database, "worker");
    let describe = |hook: Value| json!([hook["type"], hook["data"]["plan"], hook["data"]["version"]]).to_string();
    let mut hooks = [0; 5].map(|_| describe(receiver.answer(204).verified()));
    hooks.sort();
    let expected = [
        r#"["job.succeeded","p",2]"#,
        r#"["plan.deleted","gone",null]"#,
        r#"["version.created","gone",1]"#,
        r#"["version.created","p",1]"#,
        r#"["version.created","p",2]"#,
    ];
    assert_eq!(hooks, expected);
    wait_until("the outbox to empty", || database.sql("SELECT count(*) FROM outbox") == Some(0));
}

fn calls_to_customers_are_a_webhook(database: &Database) {
    let receiver = Receiver::new();
    let service = receiver.service(database, "all");
    service.create(&plan("p"));
    let result = service.run("p", "disruptions", &new_order("n"));
    let hooks = [0; 4].map(|_| receiver.answer(204).verified());
    let due = &hooks.iter().find(|hook| hook["type"] == "calls.due").unwrap()["data"];
    assert_eq!((&due["version"], &due["calls"]), (&json!(2), &result["report"]["calls"]));
    assert_eq!((&due["calls"][0]["order"], &due["calls"][0]["why"]), (&json!("n"), &json!("assigned")));
}

fn a_refused_webhook_is_sent_again(database: &Database) {
    let receiver = Receiver::new();
    let service = receiver.service(database, "all");
    service.create(&plan("p"));
    let tries = [500, 307, 200].map(|status| receiver.answer(status));
    for again in &tries[1..] {
        assert_eq!(
            (again.verified(), &again.headers["webhook-id"]),
            (tries[0].verified(), &tries[0].headers["webhook-id"])
        );
    }
    wait_until("the outbox to empty", || service.metric("dispatch_webhooks_pending") == Some(0.0));
    // Had the redirect been followed, there would be one retry.
    wait_until("two retries", || service.metric(r#"dispatch_webhooks_total{outcome="retried"}"#) == Some(2.0));
    wait_until("the log", || service.log().contains("webhook not delivered"));
    assert!(!service.log().contains("hidden"));
}

#[test]
fn a_webhook_needs_a_sound_secret() {
    let receiver = Receiver::new();
    for secret in ["", "whsec_c2hvcnQ=", "not base64!"] {
        let output = command().args(["--webhook-url", &receiver.url(), "--webhook-secret", secret]).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && message.contains("whsec_") && !message.contains("c2hvcnQ"), "{message}");
    }
}

fn webhooks_are_held_while_the_receiver_is_gone(database: &Database) {
    let receiver = Receiver::new();
    let service = receiver.service(database, "all");
    service.create(&plan("p"));
    let before_the_refusal = Instant::now();
    receiver.answer(410);
    wait_until("the hold", || service.log().contains("webhooks are held"));
    service.create(&plan("q"));
    service.create(&plan("r"));
    assert_eq!(service.metric("dispatch_webhooks_pending"), Some(3.0));

    let first = receiver.answer(204);
    assert!(before_the_refusal.elapsed() >= Duration::from_secs(5), "the receiver was not left alone");
    let deliveries = [first, receiver.answer(204), receiver.answer(204)];
    let mut plans = deliveries.map(|delivery| delivery.verified()["data"]["plan"].to_string());
    plans.sort();
    assert_eq!(plans, [r#""p""#, r#""q""#, r#""r""#]);
}

#[test]
fn a_held_webhook_is_not_given_up_however_often_it_was_tried() {
    let receiver = Receiver::new();
    let database = Database::sqlite();
    receiver.service(&database, "api").create(&plan("p"));
    database.sql("UPDATE outbox SET tries = 500");
    let worker = receiver.service(&database, "worker");
    receiver.answer(410);
    wait_until("the hold", || worker.metric(r#"dispatch_webhooks_total{outcome="held"}"#) == Some(1.0));
    drop(worker);

    database.sql("UPDATE outbox SET due_at = 0");
    let worker = receiver.service(&database, "worker");
    receiver.answer(500);
    wait_until("a retry", || worker.metric(r#"dispatch_webhooks_total{outcome="retried"}"#) == Some(1.0));
    assert_eq!(worker.metric("dispatch_webhooks_pending"), Some(1.0));
}

#[test]
fn retry_after_is_obeyed_in_seconds_and_as_a_date() {
    let as_a_date = "Date: Tue, 03 Mar 2026 07:00:00 GMT\r\nRetry-After: Tue, 03 Mar 2026 07:30:00 GMT";
    for half_an_hour in ["Retry-After: 1800", as_a_date] {
        let receiver = Receiver::new();
        let database = Database::sqlite();
        let service = receiver.service(&database, "all");
        service.create(&plan("p"));
        receiver.answer_with(503, half_an_hour);
        wait_until("a retry", || service.metric(r#"dispatch_webhooks_total{outcome="retried"}"#) == Some(1.0));
        let pause = database.sql("SELECT (due_at - created_at) / 1000 FROM outbox").unwrap();
        assert!((1800..2100).contains(&pause), "{half_an_hour}: {pause} s");
    }
}
