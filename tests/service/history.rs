//! The versions that are worth a person's look, among those of a feed.

use serde_json::{Value, json};

use crate::harness::{Database, Service, on_both_databases};
use crate::support::json::list;

on_both_databases!(routine_progress_is_left_out_and_doubts_are_listed);

fn routine_progress_is_left_out_and_doubts_are_listed(database: &Database) {
    let service = Service::start(database, &[]);
    let order = |(id, km): (&str, i32)| json!({"id": id, "pickup": {"location": {"x": 1000 * km, "y": 0}}});
    service.create(&json!({
        "id": "p",
        "depots": [{"id": "hub", "location": {"x": 0, "y": 0}}],
        "vehicles": [{"id": "a", "depot": "hub", "shift": {"start": 0}}],
        "orders": ([("A", 10), ("B", 20), ("C", 90), ("D", 95)].map(order)),
        "routes": [{"vehicle": "a", "stops": ["A", "B", "C", "D"]}],
        "travel": {"type": "straight_line", "speed_kmh": 60},
    }));
    let post = |at: u32, event: Value| service.run("p", "disruptions", &json!({"at": at, "events": [event]}));
    let position = |x: u32| json!({"type": "vehicle_position", "vehicle": "a", "location": {"x": x, "y": 0}});
    post(60, position(1000));
    post(70, json!({"type": "vehicle_delay", "vehicle": "a", "delay": 60}));
    post(180, position(2000));
    let by_hand = json!({"at": 700, "events": [{"type": "stop_completed", "order": "A"}], "dry_run": true});
    let job = service.submit("p", "disruptions", &by_hand);
    service.ended(&job);
    post(690, position(9900));
    service.call("POST", &format!("{job}/apply")).send().expect(200);
    post(800, json!({"type": "stop_completed", "order": "C"}));

    let versions = |query: &str| service.get(&format!("/v1/plans/p/versions?{query}")).expect(200)["items"].clone();
    let column = |items: &Value, key: &str| Value::from_iter(list(items).iter().map(|item| item[key].clone()));
    assert_eq!(column(&versions(""), "routine"), json!([false, true, false, true, true, false, false]));
    let notable = versions("notable=true");
    assert_eq!(column(&notable, "version"), json!([1, 3, 6, 7]));
    assert_eq!(notable[3]["doubts"], json!(["a cannot have come 80.0 km in the 1 min 40 s since its last report."]));
    assert_eq!(notable[2].get("doubts"), None);
}
