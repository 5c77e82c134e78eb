//! A traffic feed sends all that it knows, again and again.

use std::ops::Range;

use serde_json::{Value, json};

use crate::harness::{Call, Service};
use crate::remote::Remote;
use crate::support::json::{list, with};
use crate::support::play::Product;

/// One van on its way to one stop.
fn day(service: &Service, start: Value) -> Remote {
    let mut day = Remote::new(&service.url);
    let plan = json!({
        "depots": [{"id": "hub", "location": {"x": 0, "y": 0}}],
        "vehicles": [{"id": "van", "depot": "hub", "shift": {"start": start}}],
        "orders": [{"id": "A", "delivery": {"location": {"x": 90_000, "y": 0}}}],
        "routes": [{"vehicle": "van", "stops": ["A"]}]});
    day.create(&plan).unwrap();
    day
}

/// A jam in each of these areas along the road.
fn reports(areas: Range<u32>, fields: Value) -> Vec<Value> {
    let area = |index: u32| json!({"center": {"x": index * 100, "y": 0}, "radius": 40});
    let report = |index| with(json!({"type": "traffic_update", "factor": 2, "area": area(index)}), fields.clone());
    areas.map(report).collect()
}

fn jams(day: &Remote) -> Vec<Value> {
    list(&Call::new("GET", &format!("{}/facts", day.url)).send().expect(200)["jams"]).to_vec()
}

#[test]
fn repeated_jams_change_nothing() {
    let service = Service::sqlite(&[]);
    let mut day = day(&service, json!(0));
    let events = reports(0..200, json!({"until": 9000}));
    let first = day.post("disruptions", &json!({"at": 60, "events": events})).unwrap();
    let standing = jams(&day);
    assert_eq!(standing.len(), 200);
    for at in [120, 180, 240] {
        let again = day.post("disruptions", &json!({"at": at, "events": events})).unwrap();
        assert!(list(&again["report"]["events"]).iter().all(|event| event["reason"] == "already_known"));
        assert_eq!(again["plan"]["measures"]["duration"], first["plan"]["measures"]["duration"]);
        assert_eq!(jams(&day), standing);
    }
}

#[test]
fn jams_that_are_prolonged_or_changed_count_once() {
    let service = Service::sqlite(&[]);
    let mut day = day(&service, json!(0));
    for at in [60, 120] {
        day.post("disruptions", &json!({"at": at, "events": reports(0..300, json!({"until": at + 900}))})).unwrap();
    }
    let standing = jams(&day);
    assert_eq!(standing.len(), 300);
    assert!(standing.iter().all(|jam| jam["from"] == 60 && jam["until"] == 1020));

    let worse = reports(0..300, json!({"factor": 3, "until": 1080}));
    day.post("disruptions", &json!({"at": 180, "events": worse})).unwrap();
    assert_eq!(jams(&day).iter().filter(|jam| jam["factor"] == 3.0).count(), 300);
}

#[test]
fn only_jams_that_stand_count_against_the_limit() {
    let service = Service::sqlite(&[]);
    let mut day = day(&service, json!("2020-03-03T08:00:00Z"));
    let morning = reports(0..300, json!({"until": "2020-03-03T09:00:00Z"}));
    day.post("disruptions", &json!({"at": "2020-03-03T08:00:00Z", "events": morning})).unwrap();

    let too_many = json!({"at": "2020-03-03T08:30:00Z", "events": reports(300..600, json!({}))});
    let problem = Call::new("POST", &format!("{}/disruptions", day.url)).json(&too_many).send().expect(422);
    assert_eq!(problem["errors"][0]["pointer"], "/events/200");

    // With no `at` it is now, and the morning's jams are long over.
    day.post("disruptions", &json!({"events": too_many["events"]})).unwrap();
    assert_eq!(jams(&day).iter().filter(|jam| jam["until"].is_null()).count(), 300);
}
