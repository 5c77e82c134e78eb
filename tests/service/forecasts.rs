//! What plans teach each other, the calls that are left to make, and what the service announces by itself.

use serde_json::{Value, json};

use crate::fixtures::{current_version, dry_run};
use crate::harness::{Api, Database, Receiver, Service, on_both_databases, wait_until};
use crate::stream::Stream;
use crate::support::json::{list, text, time, with};

on_both_databases!(
    a_plan_starts_from_what_any_instance_has_seen_and_keeps_it,
    a_dry_run_and_a_retraction_teach_nothing,
    lessons_are_a_tenants_own_and_outlive_their_plans_until_they_are_forgotten,
    a_name_keeps_only_its_newest_timings,
    each_moved_eta_is_an_event_and_a_webhook,
    a_watched_plan_notices_a_silent_van_by_itself,
);

/// Stops `s1` to `s8` along one road, each ten minutes from the last and with a service of ten minutes.
fn road(id: &str) -> Value {
    let ids: Vec<String> = (1..=8).map(|rank| format!("s{rank}")).collect();
    let order = |(rank, id): (i32, &String)| json!({"id": id, "delivery": {"location": {"x": 10_000 * rank, "y": 0}, "service": 600}});
    json!({
        "id": id,
        "learn": "north",
        "depots": [{"id": "hub", "location": {"x": 0, "y": 0}}],
        "vehicles": [{"id": "van", "depot": "hub", "shift": {"start": 0, "end": 80_000}}],
        "orders": (1..).zip(&ids).map(order).collect::<Vec<_>>(),
        "routes": [{"vehicle": "van", "stops": ids}],
        "travel": {"type": "straight_line", "speed_kmh": 60},
        "rules": {"progress": "reported"},
    })
}

/// The whole day's taps, where each leg and each service took a quarter of an hour.
fn slow_day() -> Value {
    let tap = |step: i32| {
        let kind = if step % 2 == 0 { "stop_arrived" } else { "stop_completed" };
        json!({"type": kind, "order": format!("s{}", step / 2 + 1), "time": 900 * (step + 1)})
    };
    json!({"at": 14_400, "events": (0..16).map(tap).collect::<Vec<_>>()})
}

fn delay(at: i32, seconds: i32) -> Value {
    json!({"at": at, "events": [{"type": "vehicle_delay", "vehicle": "van", "delay": seconds}], "search": {"iterations": 5}})
}

fn first_start(version: &Value) -> f64 {
    time(&version["routes"][0]["stops"][1]["start"])
}

fn timed_stops(service: &Api) -> Value {
    service.get("/v1/learned/north").expect(200)["stops"].take()
}

fn a_plan_starts_from_what_any_instance_has_seen_and_keeps_it(database: &Database) {
    let [one, other] = [(); 2].map(|()| Service::start(database, &[]));
    one.get("/v1/learned/north").expect_problem(404, "not_found");
    assert_eq!(first_start(&one.create(&road("monday"))), 600.0);
    one.run("monday", "disruptions", &slow_day());
    let learned = first_start(&other.create(&road("tuesday")));
    assert!((750.0..=900.0).contains(&learned), "{learned}");

    one.delete("/v1/learned/north").expect(204);
    assert_eq!(first_start(&one.create(&road("wednesday"))), 600.0);
    let unchanged = dry_run(json!({"at": 0, "events": []}));
    assert_eq!(first_start(&Service::start(database, &[]).run("tuesday", "disruptions", &unchanged)["plan"]), learned);
}

fn a_dry_run_and_a_retraction_teach_nothing(database: &Database) {
    let service = Service::start(database, &[]);
    service.create(&road("monday"));
    service.run("monday", "disruptions", &dry_run(slow_day()));
    assert_eq!(timed_stops(&service), 0);
    service.run("monday", "disruptions", &slow_day());
    assert_eq!(timed_stops(&service), 8);
    service.run("monday", "retract", &json!({"version": 2}));
    assert_eq!(timed_stops(&service), 0);
    assert_eq!(first_start(&service.create(&road("tuesday"))), 600.0);
}

fn lessons_are_a_tenants_own_and_outlive_their_plans_until_they_are_forgotten(database: &Database) {
    let service = Service::shared(database, &[]);
    let [bakery, rival] = ["bakery", "rival"].map(|id| service.new_tenant(&json!({"id": id})));
    for plan in ["monday", "never driven"] {
        bakery.create(&road(plan));
    }
    bakery.run("monday", "disruptions", &slow_day());
    bakery.delete("/v1/plans/monday").expect(204);
    bakery.delete("/v1/plans/never%20driven").expect(204);
    assert_eq!(database.sql("SELECT count(*) FROM lessons"), Some(1));
    assert_eq!(first_start(&rival.create(&road("monday"))), 600.0);
    rival.delete("/v1/learned/north").expect(204);
    assert_eq!(timed_stops(&bakery), 8);
    bakery.delete("/v1/learned/north").expect(204);
    bakery.delete("/v1/learned/north").expect_problem(404, "not_found");
    assert_eq!(database.sql("SELECT count(*) FROM lessons"), Some(0));
}

fn a_name_keeps_only_its_newest_timings(database: &Database) {
    let service = Service::start(database, &[]);
    for plan in ["monday", "tuesday"] {
        service.create(&road(plan));
        service.run(plan, "disruptions", &slow_day());
    }
    assert_eq!(timed_stops(&service), 16);
    // This stands for two very large days.
    database.sql("UPDATE lessons SET weight = 200000");
    service.create(&road("wednesday"));
    service.run("wednesday", "disruptions", &slow_day());
    assert_eq!((timed_stops(&service), database.sql("SELECT count(*) FROM lessons")), (json!(16), Some(2)));
}

#[test]
fn a_plan_that_passes_its_retention_has_taught_first() {
    let service = Service::shared(&Database::sqlite(), &[]);
    let tenant = service.new_tenant(&json!({"id": "bakery"}));
    tenant.create(&road("monday"));
    tenant.run("monday", "disruptions", &slow_day());
    service.admin().patch("/v1/tenants/bakery", &json!({"limits": {"keep_plans": 2}})).expect(200);
    wait_until("the plan to go", || tenant.get("/v1/plans").json["items"] == json!([]));
    assert_eq!(timed_stops(&tenant), 8);
}

#[test]
fn a_tick_takes_a_call_off_the_list_and_retracting_it_puts_it_back() {
    let service = Service::sqlite(&[]);
    service.create(&road("p"));
    let calls = || list(&service.get("/v1/plans/p/calls").expect(200)["calls"]).to_vec();
    assert_eq!(calls().len(), 0);
    let due = service.run("p", "disruptions", &delay(100, 2000))["report"]["calls"].take();
    assert_eq!((json!(calls()), calls().len()), (due.clone(), 8));
    service.run("p", "disruptions", &json!({"at": 200, "events": [{"type": "customer_told", "order": "s1"}]}));
    assert_eq!(calls(), list(&due)[1..]);
    service.run("p", "retract", &json!({"version": 3}));
    assert_eq!(json!(calls()), due);
}

#[test]
fn another_instance_knows_the_morning_that_the_outcome_is_held_against() {
    let database = Database::sqlite();
    let service = Service::start(&database, &[]);
    service.create(&road("p"));
    service.run("p", "disruptions", &slow_day());
    let outcome = Service::start(&database, &[]).get("/v1/plans/p/outcome").expect(200);
    assert_eq!(outcome, service.get("/v1/plans/p/outcome").expect(200));
    assert_eq!([&outcome["stops"][1]["planned"]["start"], &outcome["stops"][1]["shift"]], [1800, 900]);
}

fn each_moved_eta_is_an_event_and_a_webhook(database: &Database) {
    let receiver = Receiver::new();
    let service = Service::shared(database, &["--webhook-networks", "127.0.0.1"]);
    let tenant = service.new_tenant(&json!({"id": "a", "webhooks": [{"url": receiver.url(), "types": ["order.eta"]}]}));
    tenant.create(&road("p"));
    let stream = Stream::open(tenant.call("GET", "/v1/plans/p/events"));
    let job = tenant.submit("p", "disruptions", &dry_run(delay(100, 2000)));
    let moved = tenant.ended(&job)["result"]["report"]["etas"].take();
    assert!(receiver.was_left_alone());
    tenant.call("POST", &format!("{job}/apply")).send();
    let notice = |change: &Value| json!({"plan": "p", "version": 2, "order": change["order"], "stop": "delivery", "vehicle": "van", "eta": change["eta"]});
    let expected: Vec<Value> = list(&moved).iter().map(notice).collect();
    assert_eq!(
        Vec::from_iter(stream.filter(|event| event.name == "order.eta").take(8).map(|event| event.data)),
        expected
    );
    let mut posted = [(); 8].map(|()| receiver.answer(204).json()["data"].take());
    posted.sort_by_key(|data| text(&data["order"]).to_owned());
    assert_eq!(posted[..], expected);
}

fn a_watched_plan_notices_a_silent_van_by_itself(database: &Database) {
    let [service, _other] = [(); 2].map(|()| Service::start(database, &[]));
    let watched = |id| with(road(id), json!({"rules": {"progress": "reported", "watch": 1}}));
    service.create(&watched("p"));
    service.create(&watched("not begun"));
    let mut stream = Stream::open(service.call("GET", "/v1/plans/p/events"));
    let fix = json!({"type": "vehicle_position", "vehicle": "van", "location": {"x": 5000, "y": 0}});
    service.run("p", "disruptions", &json!({"at": 300, "events": [fix]}));
    let silent = stream.find(|event| event.name == "vehicle.silent").unwrap().data;
    assert_eq!((text(&silent["vehicle"]), time(&silent["last_seen"]["time"])), ("van", 300.0));
    let version = service.get("/v1/plans/p").expect(200);
    assert!(version["routes"][0]["silent"] == true && version["kind"] == "progress" && time(&version["at"]) >= 305.0);
    assert_eq!(current_version(&service, "not%20begun"), 1);

    service.run("p", "disruptions", &with(slow_day(), json!({"at": 60_000})));
    wait_until("the watch to rest", || database.sql("SELECT count(due_at) FROM watches") == Some(0));
}
