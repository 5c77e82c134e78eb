//! Tomorrow's plan from today's fleet and the orders left over.

use serde_json::{Value, json};

use crate::harness::{Database, Service, on_both_databases};

on_both_databases!(what_is_left_over_is_served_the_next_day);

/// The clocks go forward in the night after it.
fn today(time: &str) -> String {
    format!("2026-03-28T{time}:00+01:00")
}

fn saturday(progress: &str) -> Value {
    let stop = |lat: f64, start, end| json!({"location": {"lat": lat, "lon": 5.1}, "windows": [{"start": today(start), "end": today(end)}]});
    let van = |id| {
        json!({"id": id, "depot": "hub", "shift": {"start": today("07:00"), "end": today("17:00")}, "metadata": {"driver": id},
               "breaks": [{"earliest": today("08:30"), "latest": today("09:00"), "duration": 600}]})
    };
    json!({
        "id": "sat", "metadata": {"time_zone": "Europe/Amsterdam"}, "rules": {"progress": progress},
        "depots": [{"id": "hub", "location": {"lat": 52.0, "lon": 5.1}}], "vehicles": [van("a"), van("b")],
        "orders": [
            {"id": "done", "delivery": stop(52.01, "07:30", "08:00")},
            {"id": "shipment", "pickup": stop(52.02, "08:00", "08:20"), "delivery": stop(52.03, "09:30", "10:00")},
            {"id": "later", "delivery": stop(52.04, "15:00", "16:00"), "lock": {"vehicle": "a"}},
            {"id": "cancelled", "delivery": stop(52.05, "15:00", "16:00")},
        ],
        "routes": [{"vehicle": "a", "stops": ["done", "shipment", "shipment", "later", "cancelled"]}],
    })
}

fn ids(plan: &Value) -> Vec<&str> {
    plan["orders"].as_array().unwrap().iter().map(|order| order["id"].as_str().unwrap()).collect()
}

fn what_is_left_over_is_served_the_next_day(database: &Database) {
    let service = Service::start(database, &[]);
    service.create(&saturday("assumed"));
    let events = json!([
        {"type": "stop_failed", "order": "shipment", "stop": "delivery"},
        {"type": "cancellation", "order": "cancelled"},
        {"type": "vehicle_breakdown", "vehicle": "b"},
    ]);
    service.run("sat", "disruptions", &json!({"at": today("09:30"), "events": events}));
    let next = |query: &str| service.get(&format!("/v1/plans/sat/next-day?{query}"));
    assert_eq!(ids(&next("").expect(200)), ["shipment"]);
    assert_eq!(ids(&next("left_over=none").expect(200)), [""; 0]);
    assert_eq!(next("date=2026-03-30").expect(200)["vehicles"][0]["shift"]["end"], "2026-03-30T17:00:00+02:00");
    for wrong in ["date=2026-03-28", "date=soon", "left_over=all"] {
        next(wrong).expect_problem(400, "bad_query");
    }
    service.get("/v1/plans/none/next-day").expect_problem(404, "not_found");

    let sunday = next("left_over=unserved&new_id=sun").expect(200);
    let moved =
        |part: &Value| part.to_string().replace("03-28", "03-29").replace("+01:00", "+02:00").parse::<Value>().unwrap();
    let original = saturday("assumed");
    assert_eq!(sunday["vehicles"], moved(&original["vehicles"]));
    assert_eq!(
        sunday["orders"],
        json!([
            {"id": "shipment", "depot": "hub", "delivery": moved(&original["orders"][1]["delivery"])},
            {"id": "later", "delivery": moved(&original["orders"][2]["delivery"])},
        ])
    );
    service.create(&sunday);
    let planned = service.run("sun", "optimize", &json!({"search": {"iterations": 20}}));
    assert_eq!([&planned["plan"]["unassigned"], &planned["plan"]["violations"]], [&json!([]); 2]);
}

#[test]
fn where_progress_is_reported_every_unreported_stop_is_left_over() {
    let service = Service::sqlite(&[]);
    service.create(&saturday("reported"));
    service.run(
        "sat",
        "disruptions",
        &json!({"at": today("07:35"), "events": [{"type": "stop_completed", "order": "done"}]}),
    );
    let sunday = service.get("/v1/plans/sat/next-day").expect(200);
    assert_eq!(ids(&sunday), ["shipment", "later", "cancelled"]);
    assert_eq!(sunday["orders"][0]["pickup"]["windows"][0]["start"], "2026-03-29T08:00:00+02:00");
}

#[test]
fn a_plan_without_dates_keeps_its_times_and_its_matrix() {
    let service = Service::sqlite(&[]);
    service.create(&json!({
        "id": "m", "depots": [{"id": "hub", "location": {"index": 0}}],
        "vehicles": [{"id": "a", "depot": "hub", "shift": {"start": 100, "end": 900}}],
        "orders": [{"id": "A", "delivery": {"location": {"index": 1}}}],
        "travel": {"type": "matrix", "durations": [[0, 60], [70, 0]], "distances": [[0, 600], [700, 0]]},
    }));
    let next = service.get("/v1/plans/m/next-day").expect(200);
    assert_eq!([&next["vehicles"][0]["shift"]["end"], &next["travel"]["durations"][1][0]], [900.0, 70.0]);
    service.create(&next);
    service.get("/v1/plans/m/next-day?date=2026-03-04").expect_problem(400, "bad_query");
}

#[test]
fn only_the_unserved_part_of_a_split_order_goes_on_with_the_relations_that_are_left() {
    let service = Service::sqlite(&[]);
    let mut plan = saturday("assumed");
    let stop = json!({"location": {"lat": 52.01, "lon": 5.1}});
    plan["vehicles"][1]["capacity"] = json!(0);
    plan["vehicles"][0]["capacity"] = json!(10);
    plan["orders"] = json!([
        {"id": "big", "quantity": 14, "splittable": true, "delivery": stop},
        {"id": "crane", "skills": ["crane"], "available_from": today("11:00"), "delivery": stop},
        {"id": "small", "delivery": stop},
    ]);
    plan["relations"] = json!([{"type": "same_vehicle", "orders": ["big", "crane", "small"]}, {"type": "before", "orders": ["small", "crane"]}]);
    plan["routes"] = json!([{"vehicle": "a", "stops": [{"order": "big", "quantity": 10}, "small"]}]);
    service.create(&plan);
    let sunday = service.get("/v1/plans/sat/next-day").expect(200);
    assert_eq!(
        sunday["orders"],
        json!([{"id": "big", "quantity": 4, "splittable": true, "delivery": stop}, {"id": "crane", "skills": ["crane"], "delivery": stop}])
    );
    assert_eq!(sunday["relations"], json!([{"type": "same_vehicle", "orders": ["big", "crane"]}]));
    service.create(&sunday);
}
