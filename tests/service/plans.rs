//! Plans and their versions.

use serde_json::{Value, json};

use crate::fixtures::*;
use crate::harness::{Database, Service, on_both_databases};

on_both_databases!(
    a_plan_is_stored_and_read_back,
    any_id_stays_text,
    lists_come_in_pages,
    versions_never_change,
    a_matrix_is_stored_once_and_survives_a_restart,
    each_profiles_matrix_and_its_updates_survive_a_restart,
    slow_hours_and_jams_survive_a_restart,
    an_instance_follows_a_matrix_without_reading_it_again,
    a_reused_id_is_a_new_plan_on_every_instance,
    a_bad_plan_stores_nothing,
);

fn a_plan_is_stored_and_read_back(database: &Database) {
    let service = Service::start(database, &[]);
    let created = service.post("/v1/plans", &plan("p"));
    assert_eq!(created.expect(201)["version"], 1);
    let read = service.get(created.header("location"));
    assert_eq!((read.expect(200), read.header("etag")), (created.json.clone(), created.header("etag")));
    assert_eq!(service.post("/v1/plans", &plan("p")).expect_problem(409, "id_taken"), ["/id"]);

    let if_changed =
        || service.call("GET", "/v1/plans/p").header("if-none-match", created.header("etag")).send().status;
    assert_eq!(if_changed(), 304);
    service.run("p", "disruptions", &cancellation("o1"));
    assert_eq!(if_changed(), 200);

    let mut nameless = plan("");
    nameless["id"] = Value::Null;
    assert_ne!(service.create(&nameless)["id"], service.create(&nameless)["id"]);
}

fn any_id_stays_text(database: &Database) {
    let service = Service::start(database, &[]);
    for id in ["north/tuesday?x=1#top", "Zoë's \"van\" 🚚", "'); DROP TABLE plans;--", "100%00", "{now}"] {
        let mut body = plan(id);
        body["metadata"] = json!({"note": "a\u{0}b"});
        let created = service.post("/v1/plans", &body);
        created.expect(201);
        let read = service.get(created.header("location")).expect(200);
        assert_eq!((&read["id"], &read["metadata"]), (&json!(id), &body["metadata"]));
    }
    for id in ["..", "a\r\nSet-Cookie: x", "a\u{0}", &"x".repeat(300)] {
        assert_eq!(service.post("/v1/plans", &plan(id)).expect_problem(422, "invalid"), ["/id"]);
    }
}

fn lists_come_in_pages(database: &Database) {
    let service = Service::start(database, &[]);
    for id in ["c", "a", "d", "b"] {
        service.create(&plan(id));
    }
    let first = service.get("/v1/plans?limit=2").expect(200);
    assert_eq!(column(&first, "id"), json!(["c", "a"]));
    service.delete("/v1/plans/a").expect(204);
    let second = service.get(&format!("/v1/plans?limit=2&cursor={}", first["next"].as_str().unwrap())).expect(200);
    assert_eq!((column(&second, "id"), &second["next"]), (json!(["d", "b"]), &Value::Null));
    assert_eq!(column(&service.get("/v1/plans?order=newest").json, "id"), json!(["b", "d", "c"]));
}

fn versions_never_change(database: &Database) {
    let service = Service::start(database, &[]);
    let first = service.create(&plan("p"));
    let second = service.run("p", "disruptions", &cancellation("o1"));
    service.run("p", "disruptions", &cancellation("o2"));
    assert_eq!(service.get("/v1/plans/p/versions/1").expect(200), first);
    assert_eq!(service.get("/v1/plans/p/versions/2").expect(200), second["plan"]);
    service.get("/v1/plans/p/versions/4").expect_problem(404, "not_found");

    let history = service.get("/v1/plans/p/versions").expect(200);
    assert_eq!(column(&history, "version"), json!([1, 2, 3]));
    assert_eq!(history["items"][1]["summary"], second["report"]["summary"]);
    assert_eq!(history["items"][1]["measures"], second["plan"]["measures"]);

    for (query, orders) in [("?version=1", 40), ("?version=2", 39), ("", 38)] {
        let mut input = service.get(&format!("/v1/plans/p/input{query}")).expect(200);
        assert_eq!(input["orders"].as_array().unwrap().len(), orders);
        input["id"] = Value::Null;
        assert!(serves(&service.create(&input), "o3"));
    }
}

fn matrix_plan() -> Value {
    let cells = json!([[0, 100, 700], [900, 0, 10], [1, null, 0]]);
    let order = |id, index| json!({"id": id, "delivery": {"location": {"index": index}}});
    json!({
        "id": "p",
        "depots": [{"id": "hub", "location": {"index": 0}}],
        "vehicles": [{"id": "a", "depot": "hub", "shift": {"start": 1000}}],
        "orders": [order("near", 1), order("far", 2)],
        "routes": [{"vehicle": "a", "stops": ["near", "far"]}],
        "travel": {"type": "matrix", "durations": cells, "distances": cells},
    })
}

fn a_matrix_is_stored_once_and_survives_a_restart(database: &Database) {
    assert_eq!(Service::start(database, &[]).create(&matrix_plan())["measures"]["distance"], 111.0);
    let service = Service::start(database, &[]);
    assert_eq!(service.run("p", "disruptions", &cancellation("near"))["plan"]["measures"]["distance"], 701.0);
    assert_eq!(database.sql("SELECT count(*) FROM matrices"), Some(1));
    service.get("/v1/plans/p/geometry").expect_problem(409, "conflict");
}

fn each_profiles_matrix_and_its_updates_survive_a_restart(database: &Database) {
    let mut plan = matrix_plan();
    plan["profiles"] = json!({"bike": plan["travel"]});
    plan["profiles"]["bike"]["durations"][0][1] = 250.into();
    let line = json!({"durations": [40, 40, 40]});
    let update = json!({"type": "travel_update", "profile": "bike", "index": 2, "to": line, "from": line});
    Service::start(database, &[]).create(&plan);
    Service::start(database, &[]).run("p", "disruptions", &batch(&[update]));
    let input = Service::start(database, &[]).get("/v1/plans/p/input").expect(200);
    assert_eq!(input["travel"]["durations"][0], json!([0.0, 100.0, 700.0]));
    assert_eq!(input["profiles"]["bike"]["durations"][0], json!([0.0, 250.0, 40.0]));
}

fn slow_hours_and_jams_survive_a_restart(database: &Database) {
    let mut plan = matrix_plan();
    let doubled =
        |row: &Value| row.as_array().unwrap().iter().map(|cell| cell.as_f64().map(|time| 2.0 * time)).collect();
    let durations: Vec<Vec<_>> = plan["travel"]["durations"].as_array().unwrap().iter().map(doubled).collect();
    plan["travel"]["periods"] = json!([{"from": 500, "durations": durations}]);
    plan["travel"]["traffic"] = json!([{"from": 600, "factor": 1.5}]);
    Service::start(database, &[]).create(&plan);
    let jam = json!({"type": "traffic_update", "factor": 2, "from": 700, "until": 9000});
    Service::start(database, &[]).run("p", "disruptions", &batch(&[jam]));
    let service = Service::start(database, &[]);
    let facts = service.get("/v1/plans/p/facts").expect(200);
    let slow_hours = json!([{"traffic": [{"from": 600, "factor": 1.5}], "periods": [{"from": 500, "factor": 2.0}]}]);
    assert_eq!(facts["slow_hours"], slow_hours);
    assert_eq!(facts["jams"], json!([{"factor": 2.0, "from": 700, "until": 9000}]));
    // 100 s of plain driving, at a sixth of the pace.
    let stops = service.run("p", "disruptions", &cancellation("far"))["plan"]["routes"][0]["stops"].take();
    assert_eq!(stops[1]["arrival"].as_f64().unwrap() - stops[0]["departure"].as_f64().unwrap(), 600.0);
}

fn an_instance_follows_a_matrix_without_reading_it_again(database: &Database) {
    let (api, _worker) = (Service::start(database, &["--role", "api"]), Service::start(database, &[]));
    let update = |index: u32, seconds: u32| {
        let line = json!({"durations": [seconds, seconds, seconds]});
        batch(&[json!({"type": "travel_update", "index": index, "to": line, "from": line})])
    };
    let from_hub = |query| api.get(&format!("/v1/plans/p/input{query}")).expect(200)["travel"]["durations"][0].take();
    api.create(&matrix_plan());
    api.run("p", "disruptions", &update(1, 20));
    assert_eq!(from_hub(""), json!([0.0, 20.0, 700.0]));
    // These two do not follow from the version that the instance holds.
    assert_eq!(from_hub("?version=1"), json!([0.0, 100.0, 700.0]));
    api.run("p", "disruptions", &update(1, 30));
    assert_eq!(from_hub(""), json!([0.0, 30.0, 700.0]));

    database.sql("DELETE FROM matrices");
    api.run("p", "disruptions", &update(3, 40));
    assert_eq!(from_hub(""), json!([0.0, 30.0, 700.0, 40.0]));
}

fn a_reused_id_is_a_new_plan_on_every_instance(database: &Database) {
    let (one, other) = (Service::start(database, &[]), Service::start(database, &["--role", "api"]));
    let old_tag = one.post("/v1/plans", &plan("p")).header("etag").to_owned();
    let old_job = one.submit("p", "disruptions", &dry_run(cancellation("o1")));
    one.ended(&old_job);

    other.delete("/v1/plans/p").expect(204);
    for table in ["plans", "versions", "snapshots", "jobs", "events"] {
        assert_eq!(database.sql(&format!("SELECT count(*) FROM {table}")), Some(0), "{table}");
    }
    let mut smaller = plan("p");
    smaller["routes"][1]["stops"] = json!([]);
    smaller["orders"].as_array_mut().unwrap().truncate(20);
    other.create(&smaller);

    one.get(&old_job).expect_problem(404, "not_found");
    one.post("/v1/plans/p/disruptions", &cancellation("o30")).expect_problem(422, "invalid");
    assert_eq!(one.call("GET", "/v1/plans/p").header("if-none-match", &old_tag).send().status, 200);
    assert!(!serves(&one.run("p", "disruptions", &cancellation("o1"))["plan"], "o30"));
}

fn a_bad_plan_stores_nothing(database: &Database) {
    let service = Service::start(database, &[]);
    let mut body = plan("p");
    body["orders"][3]["delivery"]["location"]["lat"] = json!(95);
    body["vehicles"][1]["capacity"] = json!(-1);
    let mut pointers = service.post("/v1/plans", &body).expect_problem(422, "invalid");
    pointers.sort();
    assert_eq!(pointers, ["/orders/3/delivery/location/lat", "/vehicles/1/capacity"]);
    assert_eq!(service.get("/v1/plans").json["items"], json!([]));
}

#[test]
fn without_a_road_server_lines_run_from_stop_to_stop() {
    let service = Service::sqlite(&[]);
    service.create(&plan("p"));
    let geometry = service.get("/v1/plans/p/geometry?vehicle=b").expect(200);
    assert_eq!((&geometry["on_roads"], geometry["routes"].as_array().unwrap().len()), (&json!(false), 1));
    let line = geometry["routes"][0]["coordinates"].as_array().unwrap();
    assert_eq!((line.len(), &line[0]), (22, &json!([5.07, 52.05])));
    service.get("/v1/plans/p/geometry?vehicle=c").expect_problem(404, "not_found");
}

#[test]
fn a_plan_is_compiled_once_unless_there_is_no_room_to_keep_it() {
    for (cache, is_kept) in [("10MB", true), ("1kB", false)] {
        let service = Service::sqlite(&["--cache", cache]);
        service.create(&plan("p"));
        service.run("p", "disruptions", &cancellation("o1"));
        let last = service.run("p", "disruptions", &cancellation("o2"));
        assert!(!serves(&last["plan"], "o1") && !serves(&last["plan"], "o2"));
        assert_eq!(service.metric("dispatch_cache_misses_total").is_none(), is_kept);
        assert_eq!(service.metric("dispatch_cache_bytes") > Some(0.0), is_kept);
    }
}
