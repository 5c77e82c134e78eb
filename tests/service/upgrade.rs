//! Databases that the first release wrote open whole. `tests/stored` has their dumps, and what that release answered.

use serde_json::{Value, json};

use crate::fixtures::{current_version, serves};
use crate::harness::{Database, Service, on_both_databases};
use crate::remote::project_file;
use crate::support::json::text;

on_both_databases!(every_answer_reads_as_it_did, the_day_goes_on);

fn upgraded(database: &Database) -> (Service, Value) {
    let name = format!("tests/stored/format-1-{}", database.dialect());
    database.restore(&std::fs::read_to_string(format!("{}/{name}.sql", env!("CARGO_MANIFEST_DIR"))).unwrap());
    (Service::start(database, &["--keep-history", "forever"]), project_file(&format!("{name}.json")))
}

fn every_answer_reads_as_it_did(database: &Database) {
    let (service, known) = upgraded(database);
    for (path, answer) in known["answers"].as_object().unwrap() {
        assert_eq!(service.get(path).expect(200), *answer, "{path}");
    }
    let held = service.call("GET", "/v1/plans/old").header("if-none-match", text(&known["etag"]));
    assert_eq!(held.send().status, 304);
}

fn the_day_goes_on(database: &Database) {
    let (service, known) = upgraded(database);
    assert!(!serves(&service.ended(text(&known["queued"]))["result"]["plan"], "B"));

    service.call("POST", &format!("{}/apply", text(&known["preview"]))).send();
    assert_eq!(current_version(&service, "old"), 4);
    let delay = json!({"type": "vehicle_delay", "vehicle": "b", "delay": 1000});
    let result = service.run("old", "disruptions", &json!({"at": 1200, "events": [delay]}));
    assert!(["A", "B", "C", "N"].iter().all(|order| serves(&result["plan"], order)), "{result}");
    assert_eq!(result["report"]["calls"][0]["why"], "moved", "the old starts stand for promises");
    service.run("old", "restore", &json!({"version": 3}));
}
