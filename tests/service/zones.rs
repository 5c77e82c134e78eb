//! Sentences and exports show a plan's times in one zone.

use serde_json::{Value, json};

use crate::harness::{Database, Service, on_both_databases};
use crate::support::json::text;

on_both_databases!(sentences_and_exports_agree_on_the_plans_zone);

fn plan(id: &str, shift_start: impl Into<Value>, zone: impl Into<Value>) -> Value {
    json!({
        "id": id, "metadata": {"time_zone": zone.into()},
        "depots": [{"id": "hub", "location": {"lat": 52.09, "lon": 5.12}}],
        "vehicles": [{"id": "van", "depot": "hub", "shift": {"start": shift_start.into()}}],
        "orders": [{"id": "A", "delivery": {"location": {"lat": 52.15, "lon": 5.2}, "service": 300}}],
        "routes": [{"vehicle": "van", "stops": ["A"]}],
    })
}

/// Gives the result of a new window for A, as the shift begins.
fn move_window(service: &Service, plan: &Value, start: &str, end: &str) -> Value {
    let event = json!({"type": "time_window_change", "order": "A", "windows": [{"start": start, "end": end}]});
    let batch = json!({"at": plan["vehicles"][0]["shift"]["start"], "events": [event]});
    service.run(text(&plan["id"]), "disruptions", &batch)
}

#[track_caller]
fn assert_says(found: &str, words: &str) {
    assert!(found.contains(words), "{words} is not in {found}");
}

fn sentences_and_exports_agree_on_the_plans_zone(database: &Database) {
    let service = Service::start(database, &[]);
    let in_utc = json!("2026-07-07T06:00:00Z");
    let in_unix_time = json!(1_783_404_000);
    for (id, shift_start, zone, from, until, zone_name) in [
        ("named", &in_utc, json!("Europe/Amsterdam"), "14:00", "15:00", "Europe/Amsterdam"),
        ("unix", &in_unix_time, json!("europe/amsterdam"), "14:00", "15:00", "Europe/Amsterdam"),
        ("offset", &in_utc, json!("+05:30"), "17:30", "18:30", "UTC+05:30"),
        ("written", &json!("2026-07-07T09:00:00+03:00"), Value::Null, "15:00", "16:00", "UTC+03:00"),
        ("none", &in_utc, Value::Null, "12:00", "13:00", "UTC"),
        ("unix-none", &in_unix_time, Value::Null, "12:00", "13:00", "UTC"),
    ] {
        let plan = plan(id, shift_start.clone(), zone);
        assert_eq!(service.create(&plan)["warnings"], json!([]));
        let result = move_window(&service, &plan, "2026-07-07T14:00:00+02:00", "2026-07-07T15:00:00+02:00");
        let label = if zone_name == "UTC" { " UTC" } else { "" };
        assert_says(text(&result["report"]["summary"]), &format!("a new window, {from} to {until}{label};"));
        assert_says(text(&result["report"]["events"][0]["detail"]), &format!("starts there at {from}{label}"));
        let export = |format: &str| service.get(&format!("/v1/plans/{id}/export?format={format}")).text();
        assert_says(&export("csv"), &format!(",{from}-{until},"));
        assert_says(&export("csv"), &format!(",{zone_name}\r\n"));
        assert_says(&export("svg"), &format!("by van at {from}{label}<"));
    }
    // Programs still get instants in the style that they wrote.
    assert_eq!(service.get("/v1/plans/named").expect(200)["at"], in_utc);
    assert_eq!(service.get("/v1/plans/unix/facts").expect(200)["time_zone"], "Europe/Amsterdam");
}

#[test]
fn sentences_follow_a_clock_change_and_name_another_date() {
    let service = Service::sqlite(&[]);
    for (id, shift_start, start, end, words) in [
        ("spring", "2026-03-29T01:00:00+01:00", "2026-03-29T07:00:00Z", "2026-03-29T08:00:00Z", "09:00 to 10:00;"),
        ("autumn", "2026-10-25T01:00:00+02:00", "2026-10-25T08:00:00Z", "2026-10-25T09:00:00Z", "09:00 to 10:00;"),
        (
            "twice",
            "2026-10-25T01:00:00+02:00",
            "2026-10-25T00:30:00Z",
            "2026-10-25T01:30:00Z",
            "02:30 CEST to 02:30 CET;",
        ),
        (
            "later",
            "2026-03-10T08:00:00+01:00",
            "2026-03-11T08:00:00Z",
            "2026-03-11T09:00:00Z",
            "09:00 to 10:00 on 11 March;",
        ),
    ] {
        let plan = plan(id, shift_start, "Europe/Amsterdam");
        service.create(&plan);
        assert_says(text(&move_window(&service, &plan, start, end)["report"]["summary"]), words);
    }
}

#[test]
fn a_zone_that_is_not_known_is_named_and_kept() {
    let service = Service::sqlite(&[]);
    for (id, zone) in [("typo", json!("Europe/Amsterdm")), ("posix", json!("UTC+1")), ("number", json!(2))] {
        let plan = plan(id, "2026-07-07T06:00:00Z", zone.clone());
        let version = service.create(&plan);
        assert_says(text(&version["warnings"][0]), &format!("{zone} is not known, so times are shown in UTC."));
        assert_eq!(version["metadata"], plan["metadata"]);
        let result = move_window(&service, &plan, "2026-07-07T12:00:00Z", "2026-07-07T13:00:00Z");
        assert_says(text(&result["report"]["summary"]), "12:00 to 13:00 UTC");
        assert_eq!(service.get(&format!("/v1/plans/{id}/facts")).expect(200)["time_zone"], Value::Null);
    }
}
