//! Tomorrow's plan from today's fleet and the orders left over.

use serde_json::{Value, json};

use crate::harness::{Database, Service, on_both_databases};

on_both_databases!(what_is_left_over_is_served_the_next_day, what_events_changed_for_today_alone_is_undone);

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

/// An instant in March 2026, in winter time.
fn march(day: u8, time: &str) -> String {
    format!("2026-03-{day:02}T{time}:00+01:00")
}

fn window(day: u8, start: &str, end: &str) -> Value {
    json!({"start": march(day, start), "end": march(day, end)})
}

/// A plan with one van and no routes, and an order for each list of windows.
fn plan_of(shift: &Value, windows: &[Value]) -> Value {
    let order = |(id, windows): (usize, &Value)| json!({"id": id.to_string(), "delivery": {"location": {"lat": 52.01, "lon": 5.1}, "windows": windows}});
    json!({
        "id": "day", "depots": [{"id": "hub", "location": {"lat": 52.0, "lon": 5.1}}],
        "vehicles": [{"id": "van", "depot": "hub", "shift": shift}],
        "orders": windows.iter().enumerate().map(order).collect::<Vec<_>>(),
    })
}

fn next_windows(service: &Service, query: &str) -> Vec<Value> {
    let next = service.get(&format!("/v1/plans/day/next-day?{query}")).expect(200);
    service.create(&next);
    next["orders"].as_array().unwrap().iter().map(|order| order["delivery"]["windows"].clone()).collect()
}

#[test]
fn a_window_keeps_its_date_until_it_has_passed() {
    let service = Service::sqlite(&[]);
    let on = |day| json!([window(day, "09:00", "10:00")]);
    let all_week = json!([{"start": march(10, "09:00"), "end": march(13, "17:00")}]);
    let today_or_friday = json!([window(10, "14:00", "15:00"), window(13, "09:00", "10:00")]);
    let windows = [on(9), on(10), on(11), on(13), all_week.clone(), today_or_friday];
    service.create(&plan_of(&window(10, "08:00", "17:00"), &windows));
    assert_eq!(next_windows(&service, ""), [on(11), on(11), on(11), on(13), all_week.clone(), on(13)]);
    assert_eq!(next_windows(&service, "date=2026-03-12"), [on(12), on(12), on(12), on(13), all_week, on(13)]);
}

#[test]
fn the_small_hours_of_a_night_shift_move_on_with_it() {
    let service = Service::sqlite(&[]);
    let night = |day| json!([window(day, "01:00", "02:00")]);
    let evening = |day| json!([window(day, "23:00", "23:30")]);
    let shift = json!({"start": march(10, "22:00"), "end": march(11, "06:00")});
    service.create(&plan_of(&shift, &[evening(10), night(11), evening(11), night(12)]));
    assert_eq!(next_windows(&service, ""), [evening(11), night(12), evening(11), night(12)]);
}

#[test]
fn an_order_that_was_put_off_goes_on_with_its_date_even_if_a_van_would_wait_for_it() {
    let service = Service::sqlite(&[]);
    let mut plan = plan_of(&json!({"start": march(10, "08:00")}), &[json!([]), json!([])]);
    plan["routes"] = json!([{"vehicle": "van", "stops": ["0", "1"]}]);
    service.create(&plan);
    let events = json!([
        {"type": "stop_failed", "order": "0", "retry_after": march(11, "14:00")},
        {"type": "time_window_change", "order": "1", "windows": [window(11, "09:00", "10:00")]},
    ]);
    service.run("day", "disruptions", &json!({"at": march(10, "08:00"), "events": events}));
    let next = service.get("/v1/plans/day/next-day").expect(200);
    assert_eq!(next["orders"][0]["delivery"]["not_before"], march(11, "14:00"));
    assert_eq!(next["orders"][1]["delivery"]["windows"], json!([window(11, "09:00", "10:00")]));
}

fn what_events_changed_for_today_alone_is_undone(database: &Database) {
    let mut plan = plan_of(&window(10, "08:00", "17:00"), &[]);
    plan["vehicles"][0]["breaks"] =
        json!([{"earliest": march(10, "12:00"), "latest": march(10, "13:00"), "duration": 1800}]);
    plan["vehicles"][0]["max_stops"] = json!(30);
    let hired = |id| json!({"id": id, "depot": "hub", "shift": {"start": march(10, "10:00")}});
    let change = json!({
        "type": "vehicle_change", "vehicle": "van", "shift": window(10, "09:00", "11:30"), "breaks": [], "end": {"type": "open"},
        "max_stops": 2, "max_driving": 3600, "speed_factor": 0.5, "hours": "eu", "capacity": 12,
    });
    let service = Service::start(database, &[]);
    service.create(&plan);
    for event in [
        change,
        json!({"type": "new_vehicle", "vehicle": hired("hired")}),
        json!({"type": "new_vehicle", "vehicle": hired("mistake")}),
    ] {
        service.run("day", "disruptions", &json!({"at": march(10, "07:00"), "events": [event]}));
    }
    service.run("day", "retract", &json!({"version": 4}));
    drop(service);

    let service = Service::start(database, &[]);
    let mut usual: Value = plan["vehicles"][0].to_string().replace("03-10", "03-11").parse().unwrap();
    usual["capacity"] = json!(12);
    let fleet = |query: &str| service.get(&format!("/v1/plans/day/next-day?{query}")).expect(200)["vehicles"].take();
    assert_eq!(fleet(""), json!([usual]));
    assert_eq!(
        fleet("extra_vehicles=true"),
        json!([usual, {"id": "hired", "depot": "hub", "shift": {"start": march(11, "10:00")}}])
    );
}

#[test]
fn a_zone_can_be_given_for_a_plan_that_has_none() {
    let service = Service::sqlite(&[]);
    service.create(&plan_of(&window(27, "08:00", "17:00"), &[json!([window(27, "09:00", "10:00")])]));
    let monday = |zone: &str| service.get(&format!("/v1/plans/day/next-day?date=2026-03-30&time_zone={zone}"));
    let next = monday("Europe/Amsterdam").expect(200);
    assert_eq!(next["metadata"], json!({"time_zone": "Europe/Amsterdam"}));
    assert_eq!(next["vehicles"][0]["shift"]["start"], "2026-03-30T08:00:00+02:00");
    assert_eq!(next["orders"][0]["delivery"]["windows"][0]["end"], "2026-03-30T10:00:00+02:00");
    assert_eq!(monday("+01:00").expect(200)["metadata"]["time_zone"], "+01:00");
    let refusal = monday("Europe/Amsterdm");
    refusal.expect_problem(400, "bad_query");
    assert!(refusal.text().contains("Europe/Amsterdm"), "{}", refusal.text());
}

#[test]
fn the_hour_that_the_clocks_skip_leaves_the_plan_valid() {
    let service = Service::sqlite(&[]);
    let mut plan = plan_of(&window(28, "01:00", "09:00"), &[json!([window(28, "02:30", "03:00")])]);
    let hours = [("01:00", 1.1), ("02:00", 1.2), ("03:00", 1.3)];
    let traffic = hours.map(|(from, factor)| json!({"from": march(28, from), "factor": factor}));
    plan["travel"] = json!({"type": "straight_line", "traffic": traffic});
    service.create(&plan);
    let next = service.get("/v1/plans/day/next-day?time_zone=Europe/Amsterdam").expect(200);
    assert_eq!(
        next["travel"]["traffic"],
        json!([{"from": march(29, "01:00"), "factor": 1.1}, {"from": "2026-03-29T03:00:00+02:00", "factor": 1.3}])
    );
    service.create(&next);
}
