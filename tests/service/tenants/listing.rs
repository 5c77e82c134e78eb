//! The list of plans, by day and by the beginning of their ids.

use serde_json::{Value, json};

use crate::fixtures::*;
use crate::harness::{Database, Service, on_both_databases};
use crate::support::json::{text, with};

on_both_databases!(plans_are_found_by_date_and_prefix, counts_follow_the_current_version);

/// Its first shift starts at 23:30 in UTC, which is the next day in its own zone.
fn night_before(id: &str, day: u32) -> Value {
    let mut plan = with(plan(id), json!({"metadata": {"time_zone": "Europe/Amsterdam"}}));
    for vehicle in plan["vehicles"].as_array_mut().unwrap() {
        vehicle["shift"] = json!({"start": format!("2026-03-{:02}T23:30:00Z", day - 1)});
    }
    plan
}

fn plans_are_found_by_date_and_prefix(database: &Database) {
    let service = Service::start(database, &[]);
    for (id, day) in [("north-3", 3), ("north-4", 4), ("North-3", 3), ("n_rth%é", 3)] {
        service.create(&night_before(id, day));
    }
    service.create(&plan("no-dates"));
    let ids = |query: &str| column(&service.get(&format!("/v1/plans?{query}")).expect(200), "id");
    assert_eq!(ids("prefix=north"), json!(["north-3", "north-4"]));
    assert_eq!(ids("prefix=n_rth%25%C3%A9"), json!(["n_rth%é"]));
    assert_eq!(ids("prefix=n&date=2026-03-03&order=newest"), json!(["n_rth%é", "north-3"]));
    service.get("/v1/plans?date=tuesday").expect_problem(400, "bad_query");

    // As an earlier release left them.
    database.sql("DELETE FROM listings");
    let first = service.get("/v1/plans?date=2026-03-03&limit=2").expect(200);
    assert_eq!(column(&first, "id"), json!(["north-3", "North-3"]));
    assert_eq!(ids(&format!("date=2026-03-03&cursor={}", text(&first["next"]))), json!(["n_rth%é"]));
    let all = service.get("/v1/plans").expect(200);
    assert_eq!(column(&all, "date"), json!(["2026-03-03", "2026-03-04", "2026-03-03", "2026-03-03", null]));
    assert_eq!(all["items"][0]["metadata"], json!({"time_zone": "Europe/Amsterdam"}));
}

fn counts_follow_the_current_version(database: &Database) {
    let service = Service::start(database, &[]);
    service.create(&with(plan("p"), json!({"rules": {"progress": "reported"}})));
    let counts = || service.get("/v1/plans").expect(200)["items"][0]["counts"].take();
    assert_eq!(counts(), json!({"orders": 40, "done": 0, "unassigned": 0, "vehicles": 2, "routes": 2}));
    let too_large = json!({"id": "n", "quantity": 99, "delivery": {"location": {"lat": 52.02, "lon": 5.03}}});
    let events = [
        json!({"type": "stop_completed", "order": "o0"}),
        json!({"type": "cancellation", "order": "o8"}),
        json!({"type": "cancellation", "order": "o9"}),
        json!({"type": "new_order", "order": too_large}),
    ];
    service.run("p", "disruptions", &with(batch(&events), json!({"at": 2000})));
    assert_eq!(counts(), json!({"orders": 39, "done": 1, "unassigned": 1, "vehicles": 2, "routes": 2}));
}
