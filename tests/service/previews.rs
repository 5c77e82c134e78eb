//! A disruption waits neither for a preview nor for a long search.

use crate::fixtures::*;
use crate::harness::{Database, Service, on_both_databases, wait_until};
use crate::support::json::list;

on_both_databases!(a_disruption_overtakes_a_dry_run, a_long_search_gives_way_with_its_best_so_far);

fn a_disruption_overtakes_a_dry_run(database: &Database) {
    let service = Service::start(database, &["--cores", "1"]);
    service.create(&plan("p"));
    let preview = start_search(&service, "p", &dry_run(endless()));
    assert_eq!(service.run("p", "disruptions", &cancellation("o1"))["plan"]["version"], 2);
    assert_eq!(service.get(&preview).expect(200)["status"], "running");
}

fn a_long_search_gives_way_with_its_best_so_far(database: &Database) {
    let service = Service::start(database, &["--cores", "1"]);
    service.create(&plan("p"));
    let search = start_search(&service, "p", &serde_json::json!({"search": {"time_limit": 500}}));
    wait_until("the search to get under way", || service.get(&search).json["progress"].as_f64() > Some(0.0));
    assert_eq!(service.run("p", "disruptions", &cancellation("o1"))["plan"]["version"], 3);
    let report = service.ended(&search)["result"]["report"].take();
    assert!(list(&report["warnings"])[0].to_string().contains("ended early"));
    assert!(report["after"]["cost"].as_f64() < report["before"]["cost"].as_f64());
}
