//! Whole lists as a job. `tests/engine/sync.rs` has the cases of what they come to.

use serde_json::{Value, json};

use crate::fixtures::*;
use crate::harness::{Api, Database, Service, on_both_databases};
use crate::remote::project_file;
use crate::support::json::{find, list, text, with};

on_both_databases!(
    lists_with_no_news_store_no_more_than_a_report,
    lists_are_compared_with_what_the_jobs_ahead_of_them_leave,
    a_sync_can_be_tried_repeated_and_taken_back,
);

const SYNC: &str = "/v1/plans/p/sync";

/// The plan's own lists, with a change to its orders.
fn lists(at: u32, change: impl FnOnce(&mut Vec<Value>)) -> Value {
    let mut orders = list(&plan("p")["orders"]).to_vec();
    change(&mut orders);
    json!({"at": at, "orders": orders, "vehicles": plan("p")["vehicles"], "search": {"iterations": 20}})
}

fn events(result: &Value) -> Vec<String> {
    let name = |event: &Value| {
        format!("{} {}", text(&event["type"]), event["order"].as_str().unwrap_or(text(&event["vehicle"])))
    };
    list(&result["report"]["events"]).iter().map(name).collect()
}

fn order(service: &Api, id: &str) -> Value {
    service.get(&format!("/v1/plans/p/orders/{id}")).expect(200)
}

fn service_with_a_day(database: &Database, flags: &[&str]) -> Service {
    let service = Service::start(database, flags);
    service.create(&plan("p"));
    service
}

fn lists_with_no_news_store_no_more_than_a_report(database: &Database) {
    let service = service_with_a_day(database, &[]);
    let stored = || {
        let of_jobs = "SELECT coalesce(sum(length(packed_request) + coalesce(length(additions), 0)), 0) FROM jobs";
        let of_snapshots =
            "SELECT sum(length(shown) + length(kept) + coalesce(length(packed_report), 0)) FROM snapshots";
        database.sql(of_jobs).unwrap() + database.sql(of_snapshots).unwrap()
    };
    let at_first = stored();
    for minute in 0..6 {
        let result = service.run("p", "sync", &lists(1100 + 60 * minute, |orders| orders.reverse()));
        assert_eq!((&result["report"]["events"], &result["plan"]["kind"]), (&json!([]), &json!("progress")));
    }
    let by_lists = stored() - at_first;

    service.create(&plan("q"));
    let at_first = stored();
    for minute in 0..6 {
        let fix = json!({"type": "vehicle_position", "vehicle": "a", "location": {"lat": 52.05, "lon": 5.07}});
        service.run("q", "disruptions", &json!({"at": 1100 + 60 * minute, "events": [fix]}));
    }
    assert!(by_lists <= stored() - at_first, "{by_lists} bytes against {}", stored() - at_first);
    assert_eq!(column(&service.get("/v1/jobs?plan=p&limit=1").json, "kind"), json!(["sync"]));
}

fn lists_are_compared_with_what_the_jobs_ahead_of_them_leave(database: &Database) {
    let service = service_with_a_day(database, &["--role", "api"]);
    let newcomer = new_order("n")["events"][0]["order"].take();
    let jobs = [
        ("disruptions", batch(&[json!({"type": "demand_change", "order": "o1", "quantity": 3})])),
        ("sync", lists(0, |orders| orders.push(newcomer))),
        ("disruptions", batch(&[json!({"type": "order_change", "order": "n", "priority": 2})])),
        ("disruptions", batch(&Vec::from_iter((5..40).map(|n| cancellation(&format!("o{n}"))["events"][0].take())))),
        ("sync", lists(0, |orders| orders.truncate(5))),
        ("sync", lists(0, Vec::clear)),
    ];
    let jobs = jobs.map(|(action, body)| service.submit("p", action, &body));
    let _worker = Service::start(database, &["--role", "worker"]);
    let jobs = jobs.map(|job| service.ended(&job));
    assert_eq!(events(&jobs[1]["result"]), ["new_order n", "demand_change o1"]);
    assert_eq!(jobs[2]["status"], "succeeded");
    assert_eq!(events(&jobs[4]["result"]), ["cancellation n"]);
    assert_eq!((text(&jobs[5]["status"]), text(&jobs[5]["error"]["errors"][0]["pointer"])), ("failed", "/orders"));
    let orders = service.get("/v1/plans/p/input").json["orders"].take();
    assert_eq!(Vec::from_iter(list(&orders).iter().map(|order| text(&order["id"]))), ["o0", "o1", "o2", "o3", "o4"]);
    assert_eq!(orders[1]["quantity"], 1);
}

fn a_sync_can_be_tried_repeated_and_taken_back(database: &Database) {
    let service = service_with_a_day(database, &["--cache", "1kB"]);
    let changed = lists(1100, |orders| {
        orders[18]["quantity"] = 0.into();
        orders[18]["max_ride"] = 70_000.into();
        orders.pop();
    });
    let preview = service.ended(&service.submit("p", "sync", &with(dry_run(changed.clone()), json!({"options": 2}))));
    assert_eq!(events(&preview["result"]), ["order_change o18", "cancellation o39"]);
    assert_eq!(preview["result"]["options"][0]["name"], "recommended");
    service.run("p", "sync", &lists(1110, |_| {}));
    let applied = service.post(&format!("/v1/jobs/{}/apply", text(&preview["id"])), &json!({})).expect(200);
    assert!(applied["version"] == 3 && !serves(&applied, "o39"));

    let post = |body: &Value| service.call("POST", SYNC).header("idempotency-key", "k").json(body).waiting().send();
    let again = with(changed, json!({"at": 1120}));
    let job = post(&again).expect(200);
    assert_eq!((&job["version"], &job["result"]["report"]["events"]), (&json!(4), &json!([])));
    assert_eq!(post(&again).expect(200)["id"], job["id"]);
    post(&lists(1120, |_| {})).expect_problem(422, "idempotency_key_reused");

    service.run("p", "retract", &json!({"version": 3, "events": [0]}));
    assert_eq!(order(&service, "o18")["order"], plan("p")["orders"][18]);
    assert_eq!(order(&service, "o39")["state"], "cancelled");
    assert_eq!(events(&service.run("p", "sync", &lists(1130, |_| {}))), ["new_order o39"]);
}

#[test]
fn a_list_that_is_cut_short_or_at_fault_is_refused_at_once() {
    let service = service_with_a_day(&Database::sqlite(), &[]);
    let first_page = lists(0, |orders| orders.truncate(10));
    assert_eq!(service.post(SYNC, &first_page).expect_problem(422, "invalid"), ["/orders"]);
    let faulty = lists(0, |orders| orders[7]["depot"] = "moon".into());
    assert_eq!(service.post(SYNC, &faulty).expect_problem(422, "invalid"), ["/orders/7/depot"]);
    assert_eq!(service.get("/v1/jobs").json["items"], json!([]));
    assert_eq!(events(&service.run("p", "sync", &with(first_page, json!({"confirm": true})))).len(), 30);
}

/// Each reads the day from the database.
#[test]
fn what_the_lists_have_stated_is_stored_with_the_day() {
    let service = service_with_a_day(&Database::sqlite(), &["--cache", "1kB"]);
    let locked = |at| lists(at, |orders| orders[3]["lock"] = json!({"vehicle": "a"}));
    assert_eq!(events(&service.run("p", "sync", &locked(0))), ["assign o3"]);
    service.run("p", "disruptions", &batch(&[json!({"type": "unlock", "order": "o3"})]));
    assert_eq!(service.run("p", "sync", &locked(60))["report"]["events"], json!([]));
}

#[test]
fn a_vehicle_from_its_own_place_or_an_order_of_another_kind_can_be_taken_back() {
    let hired =
        json!({"id": "c", "depot": "hub", "shift": {"start": 0}, "underway": {"location": {"lat": 52.2, "lon": 5.2}}});
    for is_at_once in [true, false] {
        let service = service_with_a_day(&Database::sqlite(), &[]);
        let mut changed = lists(1100, |orders| orders[19]["pickup"] = json!({"location": {"lat": 52.19, "lon": 5.19}}));
        changed["vehicles"].as_array_mut().unwrap().push(hired.clone());
        let result = service.run("p", "sync", &changed);
        assert_eq!(events(&result), ["new_vehicle c", "cancellation o19", "new_order o19"]);
        if !is_at_once {
            service.run("p", "disruptions", &json!({"at": 1200}));
            let refused = service.ended(&service.submit("p", "retract", &json!({"version": 2})));
            assert_eq!(refused["error"]["status"], 409, "{refused}");
        }
        let taken_back = json!({"version": 2, "events": if is_at_once { json!([0, 1, 2]) } else { json!([0]) }});
        let version = service.run("p", "retract", &taken_back)["plan"].take();
        assert_eq!(version["unassigned"], json!([]));
        assert_eq!(order(&service, "o19")["order"]["pickup"].is_null(), is_at_once);
        assert_eq!(service.get("/v1/plans/p/vehicles/c").expect(200)["broken_down"], true);

        let result = service.run("p", "sync", &with(changed, json!({"at": 1300})));
        assert_eq!(events(&result)[0], "vehicle_repaired c");
        service.create(&with(service.get("/v1/plans/p/input").expect(200), json!({"id": "copy"})));
    }
}

#[test]
fn the_plans_own_input_is_no_news_and_a_stops_site_and_promise_are() {
    let service = Service::sqlite(&[]);
    service.create(&project_file("examples/day.json"));
    let batch = with(project_file("examples/disruptions.json"), json!({"search": {"iterations": 20}}));
    service.run("north-tuesday", "disruptions", &batch);
    let input = service.get("/v1/plans/north-tuesday/input").expect(200);
    let mut lists = json!({"at": input["at"], "orders": input["orders"], "vehicles": input["vehicles"]});
    let events = |lists: &Value| service.run("north-tuesday", "sync", lists)["report"]["events"].take();
    assert_eq!(events(&lists), json!([]));

    let mut orders = lists["orders"].as_array_mut().unwrap().iter_mut();
    let stop = &mut orders.find(|order| order["id"] == "hotel-leusden").unwrap()["delivery"];
    stop["site"] = json!("hotel");
    stop["promise"] = json!("time");
    assert_eq!(events(&lists).as_array().unwrap().len(), 1);
    let facts = service.get("/v1/plans/north-tuesday/facts").expect(200);
    let stop = &find(&facts["orders"], "id", "hotel-leusden")["delivery"];
    assert_eq!([&stop["site"], &stop["promise"]], ["hotel", "time"]);
    assert_eq!(events(&lists), json!([]));
}
