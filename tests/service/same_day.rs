//! Waits, seals and forecasts as the service keeps them.

use serde_json::{Value, json};

use crate::harness::{Database, Service, on_both_databases};
use crate::support::json::{list, text, with};

on_both_databases!(a_forecast_and_its_waits_outlast_a_restart);

fn order(km: i32, from: i32) -> Value {
    json!({"delivery": {"location": {"x": 1000 * km, "y": 0}, "windows": [{"start": from, "end": from + 14_400}]}})
}

fn new_order(id: &str, km: i32, from: i32) -> Value {
    json!({"type": "new_order", "order": with(order(km, from), json!({"id": id}))})
}

/// A kilometre takes a minute.
fn couriers(id: &str, more: Value) -> Value {
    let van = |id| json!({"id": id, "depot": "hub", "shift": {"start": 0, "end": 60_000}});
    let plan = json!({
        "id": id,
        "depots": [{"id": "hub", "location": {"x": 0, "y": 0}}],
        "vehicles": [van("a"), van("b")],
        "travel": {"type": "straight_line", "speed_kmh": 60},
    });
    with(plan, more)
}

fn post(service: &Service, plan: &str, at: i32, events: Value) -> Value {
    service.run(plan, "disruptions", &json!({"at": at, "events": events, "search": {"iterations": 300}}))
}

fn a_forecast_and_its_waits_outlast_a_restart(database: &Database) {
    let day = [1800, 3600].map(|known_at| json!({"known_at": known_at, "order": order(21, known_at)}));
    let service = Service::start(database, &[]);
    service.create(&couriers("p", json!({"forecast": {"days": [day]}})));
    let wait = post(&service, "p", 0, json!([new_order("A", 20, 0)]))["report"]["waits"][0].take();
    assert_eq!(wait["reason"], "forecast");
    drop(service);

    let service = Service::start(database, &[]);
    assert_eq!(post(&service, "p", 60, json!([]))["report"]["waits"][0], wait);
    assert_eq!(post(&service, "p", 1800, json!([new_order("B", 22, 1800)]))["report"]["waits"][0], wait);
    let last = service.run(
        "p",
        "sync",
        &json!({"at": 3600, "orders": [
            new_order("A", 20, 0)["order"], new_order("B", 22, 1800)["order"], new_order("C", 21, 3600)["order"],
        ]}),
    );
    assert_eq!((&last["plan"]["measures"]["distance"], &last["report"]["waits"]), (&json!(44_000.0), &Value::Null));
}

#[test]
fn a_seal_and_an_unseal_can_be_taken_back_after_time_has_passed() {
    let service = Service::sqlite(&[]);
    service.create(&couriers("p", json!({})));
    post(&service, "p", 0, json!([new_order("A", 20, 7200)]));
    let is_sealed = |result: Value| result["plan"]["routes"][0]["sealed"] == true;
    assert!(is_sealed(post(&service, "p", 60, json!([{"type": "seal", "vehicle": "a"}]))));
    assert!(!is_sealed(post(&service, "p", 120, json!([{"type": "unseal", "vehicle": "a"}]))));
    post(&service, "p", 180, json!([]));
    assert!(is_sealed(service.run("p", "retract", &json!({"version": 4}))));
    assert!(!is_sealed(service.run("p", "retract", &json!({"version": 3}))));
}

#[test]
fn a_name_learns_when_orders_come_and_the_input_never_shows_them() {
    let service = Service::sqlite(&[]);
    let waits_on = |day: i32| {
        let id = format!("day-{day}");
        service.create(&couriers(&id, json!({"learn": "north"})));
        let first = post(&service, &id, 0, json!([new_order("A", 20, 0)]));
        post(
            &service,
            &id,
            1800,
            json!([new_order("B", 21, 1800), new_order("C", 22, 1800), new_order("D", 23, 1800)]),
        );
        list(&first["report"]["waits"]).len()
    };
    assert_eq!([1, 2, 3, 4].map(waits_on), [0, 0, 0, 1]);
    assert!(service.get("/v1/plans/day-4/input").expect(200)["forecast"].is_null());
}

/// The page's `json` blocks are a plan and then its batches, each followed by a quotation from its summary.
#[test]
fn the_guide_for_couriers_is_true() {
    let service = Service::sqlite(&[]);
    let guide = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/same-day.md")).unwrap();
    let mut quoted = 0;
    for (block, after) in guide.split("```json\n").skip(1).filter_map(|block| block.split_once("```")) {
        let body: Value = serde_json::from_str(block).unwrap();
        if body["depots"].is_array() {
            service.create(&body);
        } else if let Some(quotation) = after.trim_start().strip_prefix("> ") {
            let result = service.run("courier", "disruptions", &body);
            let summary = text(&result["report"]["summary"]);
            assert!(summary.contains(quotation.lines().next().unwrap()), "{summary}");
            quoted += 1;
        }
    }
    assert_eq!(quoted, 3);
}
