//! Databases that earlier releases wrote open whole. `tests/stored` has their dumps, and what those releases answered.

use serde_json::{Value, json};

use crate::fixtures::{column, current_version, plan, serves};
use crate::harness::{ADMIN_KEY, Database, Receiver, Service, on_both_databases};
use crate::support::json::{find, list, text, with};

on_both_databases!(
    format_1_reads_as_it_did,
    format_2_reads_as_it_did,
    format_3_reads_as_it_did,
    format_1_becomes_the_tenant_default,
    format_2_becomes_the_tenant_default,
    format_3_becomes_the_tenant_default,
    a_day_in_format_1_goes_on,
    a_day_in_format_2_goes_on,
    mistakes_in_format_2_are_taken_back,
);

/// The large files are kept as gzip.
fn stored(name: &str) -> String {
    let path = format!("{}/tests/stored/{name}", env!("CARGO_MANIFEST_DIR"));
    match std::fs::File::open(format!("{path}.gz")) {
        Ok(file) => std::io::read_to_string(flate2::read::GzDecoder::new(file)).unwrap(),
        Err(_) => std::fs::read_to_string(path).unwrap(),
    }
}

/// Gives what the release that wrote the database answered.
pub fn restore(database: &Database, format: u32) -> Value {
    let name = format!("format-{format}-{}", database.dialect());
    database.restore(&stored(&format!("{name}.sql")));
    serde_json::from_str(&stored(&format!("{name}.json"))).unwrap()
}

/// With no cache, each job rebuilds its day from what is stored.
pub const READING_AFRESH: [&str; 4] = ["--keep-history", "forever", "--cache", "1"];

fn upgraded(database: &Database, format: u32) -> (Service, Value) {
    let known = restore(database, format);
    (Service::start(database, &READING_AFRESH), known)
}

fn assert_reads_as_it_did(service: &Service, known: &Value, decisions: Value) {
    for (path, answer) in known["answers"].as_object().unwrap() {
        assert!(service.get(path).expect(200) == *answer, "{path}");
    }
    let held = service.call("GET", "/v1/plans/old").header("if-none-match", text(&known["etag"]));
    assert_eq!(held.send().status, 304);
    assert_eq!(column(&service.get("/v1/plans/old/versions?kind=decision").json, "version"), decisions);
}

fn format_1_reads_as_it_did(database: &Database) {
    let (service, known) = upgraded(database, 1);
    assert_reads_as_it_did(&service, &known, json!([1, 2]));
}

/// Four vans drive east, north, west and south, with a stop at each kilometre. Version 2 has their first completions, 3 a
/// position of `e`, 4 the arrival at `n2`, 5 and 6 the completions of `w2` and `s2`, 7 the failure of `e2`, 8 a delay of
/// `w`, 9 the breakdown of `s`, 10 the completion of `n2`, 11 a position of `n`, and 12 the completion of `e3`. Versions
/// 1 and 7 to 9 are whole, and the others are revisions.
fn format_2_reads_as_it_did(database: &Database) {
    let (service, known) = upgraded(database, 2);
    assert_reads_as_it_did(&service, &known, json!([1, 7, 9]));
}

/// Version 2 adds the order `n`, 3 to 11 are positions, and 12 is a delay. A later plan was deleted, one webhook is
/// pending, and the cancellation of `o2` is queued.
fn format_3_reads_as_it_did(database: &Database) {
    let known = restore(database, 3);
    let api = Service::start(database, &["--role", "api"]);
    assert_reads_as_it_did(&api, &known, json!([1, 2]));
    api.create(&plan("new"));
    assert_eq!(database.sql("SELECT max(plan_key) FROM plans"), Some(3), "the deleted plan's key is not used again");

    let receiver = Receiver::new();
    let secret = format!("whsec_{}", "A".repeat(32));
    let webhook = ["--webhook-url", &receiver.url(), "--webhook-secret", &secret];
    let _worker = Service::start(database, &[&READING_AFRESH[..], &webhook].concat());
    assert!(!serves(&api.ended(text(&known["queued"]))["result"]["plan"], "o2"));
    assert!((0..10).map(|_| receiver.answer(204).json()).any(|message| message["data"]["calls"][0]["order"] == "n"));
}

fn format_1_becomes_the_tenant_default(database: &Database) {
    assert_becomes_the_tenant_default(database, 1);
}

fn format_2_becomes_the_tenant_default(database: &Database) {
    assert_becomes_the_tenant_default(database, 2);
}

fn format_3_becomes_the_tenant_default(database: &Database) {
    assert_becomes_the_tenant_default(database, 3);
}

fn assert_becomes_the_tenant_default(database: &Database, format: u32) {
    let known = restore(database, format);
    let tables = database.tables();
    let rows = || tables.iter().map(|table| database.sql(&format!("SELECT count(*) FROM {table}"))).collect::<Vec<_>>();
    let before = rows();
    let service = Service::start(database, &["--role", "api", "--api-keys", "operator", "--admin-keys", ADMIN_KEY]);
    assert_eq!(rows(), before, "{tables:?}");

    let operator = service.with_key("operator");
    let other = service.new_tenant(&json!({"id": "other"}));
    for path in known["answers"].as_object().unwrap().keys() {
        assert_eq!([&operator, &other].map(|caller| caller.get(path).status), [200, 404], "{path}");
    }
    let listed = operator.get("/v1/plans?prefix=old").expect(200);
    assert!(listed["items"][0]["counts"]["orders"].as_u64() > Some(0), "{listed}");
    assert!(operator.get("/v1/jobs").json["items"] != json!([]) && other.get("/v1/jobs").json["items"] == json!([]));
    operator.post("/v1/plans", &plan("old")).expect_problem(409, "id_taken");
    other.create(&plan("old"));

    for id in list(&column(&operator.get("/v1/plans").json, "id")) {
        operator.delete(&format!("/v1/plans/{}", text(id))).expect(204);
    }
    let left = ["plans", "snapshots", "jobs"].map(|table| database.sql(&format!("SELECT count(*) FROM {table}")));
    assert_eq!(left, [Some(1), Some(1), Some(0)], "a plan still takes its rows with it");
}

fn a_day_in_format_1_goes_on(database: &Database) {
    let (service, known) = upgraded(database, 1);
    assert!(!serves(&service.ended(text(&known["queued"]))["result"]["plan"], "B"));

    service.call("POST", &format!("{}/apply", text(&known["preview"]))).send();
    assert_eq!(current_version(&service, "old"), 4);
    let delay = json!({"type": "vehicle_delay", "vehicle": "b", "delay": 1000});
    let result = service.run("old", "disruptions", &json!({"at": 1200, "events": [delay]}));
    assert!(["A", "B", "C", "N"].iter().all(|order| serves(&result["plan"], order)), "{result}");
    assert_eq!(result["report"]["calls"][0]["why"], "moved", "the old starts stand for promises");
    service.run("old", "restore", &json!({"version": 3}));
    assert!(!serves(&service.run("old", "retract", &json!({"version": 2}))["plan"], "N"));
}

fn route<'a>(version: &'a Value, vehicle: &str) -> &'a Value {
    find(&version["routes"], "vehicle", vehicle)
}

fn stop<'a>(version: &'a Value, order: &str) -> &'a Value {
    find(&route(version, &order[..1])["stops"], "order", order)
}

/// Each order whose completion was reported, with its time.
fn completions(version: &Value) -> Vec<Value> {
    let stops = list(&version["routes"]).iter().flat_map(|route| list(&route["stops"]));
    let reported = stops.filter(|stop| stop["order"].is_string() && stop["reported"] == true);
    reported.map(|stop| json!([stop["order"], stop["departure"]])).collect()
}

fn is_delayed(version: &Value) -> bool {
    !find(&route(version, "w")["stops"], "kind", "delay").is_null()
}

fn a_day_in_format_2_goes_on(database: &Database) {
    let (service, known) = upgraded(database, 2);
    let last = &known["answers"]["/v1/plans/old/versions/12"];
    let same = service.run("old", "disruptions", &json!({"at": 650}))["plan"].take();
    assert_eq!(completions(&same), completions(last));
    assert!(is_delayed(&same) && route(&same, "s")["broken_down"] == true && !serves(&same, "e2"));
    assert_eq!(stop(&same, "w3")["start"], stop(last, "w3")["start"]);
    assert_eq!(same["measures"]["distance"], last["measures"]["distance"]);

    let events = ["n3", "e4"].map(|order| json!({"type": "stop_completed", "order": order}));
    let next = service.run("old", "disruptions", &json!({"at": 850, "events": events}))["plan"].take();
    assert_eq!(completions(&next).len(), completions(last).len() + 2);
    let applied = service.call("POST", &format!("{}/apply", text(&known["preview"]))).send().expect(200);
    assert!(serves(&next, "n5") && !serves(&applied, "n5"));
    assert_eq!(completions(&applied), completions(&next));
    service.post("/v1/plans", &with(service.get("/v1/plans/old/input").json, json!({"id": "copy"}))).expect(201);
    service.delete("/v1/plans/old").expect(204);
}

fn mistakes_in_format_2_are_taken_back(database: &Database) {
    let (service, known) = upgraded(database, 2);
    let without = |version: u32| {
        let corrected = service.run("old", "retract", &json!({"version": version, "dry_run": true}))["plan"].take();
        let missing = completions(&known["answers"]["/v1/plans/old/versions/12"]).into_iter();
        let missing: Value = missing.filter(|own| !completions(&corrected).contains(own)).collect();
        (corrected, missing)
    };
    assert_eq!(without(5).1, json!([["w2", 420]]));
    assert_eq!(without(12).1, json!([["e3", 650]]));
    type IsRight = fn(&Value) -> bool;
    let puts_right: [(u32, IsRight); 4] = [
        (7, |version| serves(version, "e2")),
        (8, |version| !is_delayed(version)),
        (9, |version| route(version, "s")["broken_down"].is_null() && !stop(version, "s3").is_null()),
        (11, |version| route(version, "n")["last_seen"]["time"] == 470),
    ];
    for (version, is_right) in puts_right {
        let (corrected, missing) = without(version);
        assert!(is_right(&corrected), "version {version}");
        assert_eq!(missing, json!([]), "version {version}");
    }
}
