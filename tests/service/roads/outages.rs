//! A road server that is down, or hangs.

use serde_json::json;

use super::{Roads, add, adding, on_both_servers, order, visits, warnings};
use crate::harness::{Database, Service};
use crate::support::json::{find, number, with};
use crate::support::roads::{AT_SEA, EAST, NORTH};

on_both_servers!(
    what_was_fetched_is_kept_and_new_places_are_estimated_while_it_is_down,
    jobs_keep_their_time_limit_while_it_hangs_and_get_real_legs_afterwards,
);

fn what_was_fetched_is_kept_and_new_places_are_estimated_while_it_is_down(roads: Roads) {
    let (database, flag, url) = (Database::sqlite(), format!("--{}-url", roads.kind), roads.server.url.clone());
    let (service, town) = (roads.service(&database, &[]), roads.town(&[order("east", EAST), order("sea", AT_SEA)]));
    service.create(&town);
    let fetched = add(&service, order("north", NORTH))["plan"]["measures"]["distance"].take();
    drop((service, roads));

    let service = Service::start(&database, &[&flag, &url]);
    let retimed = service.run("town", "optimize", &json!({"at": 0}));
    assert_eq!((&retimed["plan"]["measures"]["distance"], &*warnings(&retimed)), (&fetched, "[]"));
    add(&service, order("corner", (52.01, 5.0)));
    let estimated = add(&service, order("other corner", (52.01, 5.02)));
    assert!(warnings(&estimated).contains("estimate"), "{}", warnings(&estimated));
    let planned = service.run("town", "optimize", &json!({"at": 0}));
    assert_eq!(visits(&planned["plan"]).len(), 4);
    assert_eq!(find(&planned["plan"]["unassigned"], "order", "sea")["reasons"][0]["code"], "unreachable");
    service.post("/v1/plans", &with(town, json!({"id": "another"}))).expect_problem(503, "roads_unavailable");
}

fn jobs_keep_their_time_limit_while_it_hangs_and_get_real_legs_afterwards(roads: Roads) {
    let service = roads.service(&Database::sqlite(), &[]);
    service.create(&roads.town(&[order("east", EAST)]));
    let add_in_time = |order| {
        let batch = with(adding(order), json!({"search": {"time_limit": 2, "iterations": 100}}));
        let result = service.run("town", "disruptions", &batch);
        // Without its limit the job would wait 15 s or more for the server. The rest is room for a busy machine.
        assert!(number(&result["report"]["search"]["elapsed"], f64::NAN) < 10.0, "{}", result["report"]["search"]);
        warnings(&result)
    };
    roads.server.signal("STOP");
    let (first, second) = (add_in_time(order("north", NORTH)), add_in_time(order("corner", (52.01, 5.0))));
    assert!(first.contains("did not answer in time") && second.contains("left alone"), "{first} {second}");

    roads.server.signal("CONT");
    let real = service.run("town", "optimize", &json!({"at": 0, "search": {"iterations": 100}}));
    assert_eq!((visits(&real["plan"]), &*warnings(&real)), (vec!["east", "north", "corner"], "[]"));
    assert!((number(&real["plan"]["measures"]["distance"], 0.0) - 6340.0).abs() < 15.0, "{}", real["plan"]["measures"]);
}
