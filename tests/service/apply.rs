//! Applying a dry run that progress has overtaken.

use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::{Value, json};

use crate::fixtures::{column, current_version, dry_run};
use crate::harness::{Database, Reply, Service, on_both_databases, wait_until};
use crate::support::json::{find, list, text, with};

on_both_databases!(
    the_chosen_routes_are_put_on_the_newest_state,
    every_kind_of_job_can_be_applied_after_progress,
    a_feed_holds_no_choice_up_and_a_race_makes_one_version,
    slots_are_found_in_the_result_of_a_dry_run,
);

/// A kilometre takes a minute. `a` is to collect A, B, C and D at 10, 20, 30 and 40 km, and `b` is idle. Only `a` may
/// take the first two.
fn day(id: &str) -> Value {
    let van = |id| json!({"id": id, "depot": "hub", "shift": {"start": 0, "end": 60_000}, "skills": [id]});
    let order = |(id, km): (&str, i32)| json!({"id": id, "pickup": {"location": {"x": 1000 * km, "y": 0}}, "skills": (km <= 20).then_some(["a"])});
    json!({
        "id": id,
        "depots": [{"id": "hub", "location": {"x": 0, "y": 0}}],
        "vehicles": [van("a"), van("b")],
        "orders": ([("A", 10), ("B", 20), ("C", 30), ("D", 40)].map(order)),
        "routes": [{"vehicle": "a", "stops": ["A", "B", "C", "D"]}],
        "travel": {"type": "straight_line", "speed_kmh": 60},
        "rules": {"progress": "reported"},
    })
}

fn batch(at: u32, event: Value) -> Value {
    json!({"at": at, "events": [event], "search": {"iterations": 100}})
}

fn give_d_to_b() -> Value {
    batch(100, json!({"type": "assign", "order": "D", "vehicle": "b"}))
}

fn complete_a(service: &Service, plan: &str) {
    let result = service.run(plan, "disruptions", &batch(620, json!({"type": "stop_completed", "order": "A"})));
    assert_eq!(result["plan"]["kind"], "progress");
}

/// Gives the job's address, and its result.
fn preview(service: &Service, plan: &str, action: &str, request: Value) -> (String, Value) {
    let job = service.submit(plan, action, &dry_run(request));
    let mut ended = service.ended(&job);
    assert_eq!(ended["status"], "succeeded", "{ended}");
    (job, ended["result"].take())
}

fn apply(service: &Service, job: &str) -> Reply {
    service.call("POST", &format!("{job}/apply")).send()
}

/// The orders of `a` and of `b`, such as `ABC|D`.
fn routes(version: &Value) -> String {
    let orders = |van| list(&find(&version["routes"], "vehicle", van)["stops"]).iter().map(|stop| text(&stop["order"]));
    ["a", "b"].map(|van| orders(van).collect::<String>()).join("|")
}

fn assert_keeps_the_report(version: &Value) {
    let stop = find(&find(&version["routes"], "vehicle", "a")["stops"], "order", "A");
    assert!(version["at"] == 620 && stop["evidence"] == "reported" && stop["departure"] == 620, "{version}");
}

fn the_chosen_routes_are_put_on_the_newest_state(database: &Database) {
    let service = Service::start(database, &[]);
    service.create(&day("p"));
    let (job, shown) = preview(&service, "p", "disruptions", give_d_to_b());
    complete_a(&service, "p");
    let stale = service.call("POST", &format!("{job}/apply")).header("if-match", "1");
    stale.send().expect_problem(412, "version_mismatch");

    let applied = apply(&service, &job).expect(200);
    assert_eq!(routes(&applied), routes(&shown["plan"]));
    assert_keeps_the_report(&applied);
    assert_eq!(apply(&service, &job).expect(200), applied);
    assert_eq!(service.get("/v1/plans/p").expect(200), applied);

    let job = service.get(&job).expect(200);
    assert_eq!((&job["version"], &job["result"]), (&json!(3), &shown));
    assert_eq!(column(&service.get("/v1/jobs").json, "dry_run"), json!([true, false]));
    let versions = |query: &str| service.get(&format!("/v1/plans/p/versions{query}"));
    assert_eq!(column(&versions("").json, "kind"), json!(["decision", "progress", "decision"]));
    assert_eq!(column(&versions("?kind=progress").json, "version"), json!([2]));
    assert_eq!(column(&versions("?kind=decision&order=newest&limit=1").json, "job"), json!([job["id"]]));
    assert!(versions("?kind=other").text().contains("`decision` or `progress`"));

    let undone = service.run("p", "retract", &json!({"version": 3}))["plan"].take();
    assert_eq!(routes(&undone), "ABCD|");
    assert_keeps_the_report(&undone);
}

fn every_kind_of_job_can_be_applied_after_progress(database: &Database) {
    let service = Service::start(database, &[]);
    let search = json!({"iterations": 100});
    let new_order = json!({"type": "new_order", "order": {"id": "N", "pickup": {"location": {"x": 25_000, "y": 0}}}});
    let cancellation = batch(100, json!({"type": "cancellation", "order": "C"}));
    let d_after_a = batch(0, json!({"type": "assign", "order": "D", "vehicle": "a", "after": "A"}));
    let roundabout = json!({"routes": [{"vehicle": "a", "stops": ["A", "D", "B", "C"]}]});
    let cases = [
        ("optimize", json!({"search": search}), roundabout.clone(), None),
        ("optimize", json!({"at": 100, "search": search, "objective": "cheapest"}), roundabout, None),
        ("disruptions", batch(100, new_order), json!({}), None),
        ("restore", json!({"version": 1}), json!({}), Some(d_after_a)),
        ("retract", json!({"version": 2}), json!({}), Some(cancellation)),
    ];
    for (index, (action, request, changes, earlier)) in cases.into_iter().enumerate() {
        let id = format!("p{index}");
        let mut before = service.create(&with(day(&id), changes));
        if let Some(earlier) = earlier {
            before = service.run(&id, "disruptions", &earlier)["plan"].take();
        }
        let (job, shown) = preview(&service, &id, action, request);
        assert_ne!(routes(&shown["plan"]), routes(&before), "{id}");
        complete_a(&service, &id);
        let reply = apply(&service, &job);
        assert_eq!(reply.status, 200, "{id}: {}", reply.text());
        assert_eq!(routes(&reply.json), routes(&shown["plan"]), "{id}");
        assert_keeps_the_report(&reply.json);
    }
}

fn a_feed_holds_no_choice_up_and_a_race_makes_one_version(database: &Database) {
    let services = [Service::start(database, &[]), Service::start(database, &["--role", "api"])];
    services[0].create(&day("p"));
    let (job, shown) = preview(&services[0], "p", "disruptions", give_d_to_b());
    let is_over = AtomicBool::new(false);
    let feed = || {
        for at in (101..500).take_while(|_| !is_over.load(Ordering::Relaxed)) {
            let fix = json!({"type": "vehicle_position", "vehicle": "a", "location": {"x": at * 50 / 3, "y": 0}});
            services[0].run("p", "disruptions", &batch(at, fix));
        }
    };
    let answers = std::thread::scope(|scope| {
        scope.spawn(feed);
        wait_until("the feed to begin", || current_version(&services[0], "p") > 2);
        let racers = services.each_ref().map(|service| scope.spawn(|| apply(service, &job)));
        let answers = racers.map(|racer| racer.join().unwrap());
        is_over.store(true, Ordering::Relaxed);
        answers.map(|answer| answer.expect(200))
    });
    assert_eq!(answers[0], answers[1]);
    assert_eq!(routes(&services[1].get("/v1/plans/p").json), routes(&shown["plan"]));
    let decisions = services[1].get("/v1/plans/p/versions?kind=decision").json;
    assert_eq!(column(&decisions, "version"), json!([1, answers[0]["version"]]));
}

#[test]
fn a_refusal_names_its_cause_and_changes_nothing() {
    let service = Service::sqlite(&[]);
    let causes = [
        (json!({"type": "cancellation", "order": "B"}), "Another decision has made version 3"),
        (json!({"type": "vehicle_breakdown", "vehicle": "b"}), "can no longer be driven"),
    ];
    for (id, (event, cause)) in ["p", "q"].into_iter().zip(causes) {
        service.create(&day(id));
        let (job, _) = preview(&service, id, "disruptions", give_d_to_b());
        complete_a(&service, id);
        service.run(id, "disruptions", &batch(630, event));
        let refusal = apply(&service, &job);
        refusal.expect_problem(409, "conflict");
        assert!(refusal.text().contains(cause), "{}", refusal.text());
        assert_eq!(current_version(&service, id), 3);
    }
}

#[test]
fn a_stop_that_another_van_has_since_set_out_for_is_not_taken_from_it() {
    let service = Service::sqlite(&[]);
    service.create(&day("p"));
    service.run("p", "disruptions", &with(give_d_to_b(), json!({"at": 0})));
    let (job, _) = preview(&service, "p", "restore", json!({"version": 1}));
    complete_a(&service, "p");
    let refusal = apply(&service, &job);
    assert!(refusal.status == 409 && refusal.text().contains("b is under way with it"), "{}", refusal.text());
}

fn slots_are_found_in_the_result_of_a_dry_run(database: &Database) {
    let service = Service::start(database, &[]);
    service.create(&day("p"));
    let caller = json!({"id": "N", "pickup": {"location": {"x": 35_000, "y": 0}}});
    let query = json!({"at": 100, "order": caller, "windows": [{"start": 2000, "end": 30_000}]});
    let ask = |path: &str| service.post(path, &query);
    let offered = |path: &str| ask(path).expect(200)["slots"][0]["vehicle"].clone();
    let (job, _) =
        preview(&service, "p", "disruptions", batch(100, json!({"type": "vehicle_breakdown", "vehicle": "a"})));
    assert_eq!(offered("/v1/plans/p/slots"), "a");
    assert_eq!(offered(&format!("{job}/slots")), "b");
    ask(&format!("{job}/slots?option=cheapest")).expect_problem(422, "invalid");
    apply(&service, &job).expect(200);
    assert_eq!(offered("/v1/plans/p/slots"), "b");
}
