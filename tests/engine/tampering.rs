//! The checker is only worth what it catches: each rule must fire on an answer that was bent to break it.

use serde_json::{Value, json};

use crate::line::*;
use crate::support::check::Checker;
use crate::support::json::number;
use crate::support::play::Product;

/// A checked day, and a sound answer to the next batch.
struct Scene {
    before: Checker,
    batch: Value,
    answer: Value,
}

/// At 900, v1 has served A and drives to B; its route becomes `start A B C break load N end`. v2's is `start P Q end`.
fn scene() -> Scene {
    let rest = json!({"breaks": [{"earliest": 3000, "latest": 3100, "duration": 300}], "skills": ["lift"]});
    let later = json!({"shift": {"start": 5000, "end": 7500}, "end": {"type": "open"}});
    let lifted = json!({"skills": ["lift"]});
    let orders = [
        delivery("A", 10).quantity(2),
        delivery("B", 20).quantity(2).service(60),
        delivery("C", 30).quantity(2).window(1850, 2000).and(lifted.clone()),
        delivery("X", 25).quantity(3),
        pickup("P", -10),
        pickup("Q", -20),
    ];
    let mut day = start(plan(&[van("v1").capacity(10).and(rest), van("v2").and(later)], &orders, &["A B X C", "P Q"]));
    let events = [
        event("cancellation", json!({"order": "X"})),
        new_order(delivery("N", 5).quantity(4).and(lifted)),
        new_order(delivery("U", 5).and(json!({"skills": ["crane"]}))),
        event("lock", json!({"order": "P", "keep": "sequence"})),
        event("lock", json!({"order": "Q", "keep": "sequence"})),
    ];
    let (before, batch) = (day.day.clone(), json!({"at": 900, "events": events, "search": {"iterations": 500}}));
    let answer = day.product.post("disruptions", &batch).unwrap();
    day.day = before.after("disruptions", &batch, &answer).unwrap();
    assert_eq!([day.route("v1"), day.route("v2")], ["A B C break load N", "P Q"]);
    Scene { before, batch, answer }
}

impl Scene {
    /// A plan's first batch, long after its routes have ended.
    fn in_the_evening(plan: Value, event: Value) -> Self {
        let (mut day, batch) = (start(plan), json!({"at": 9000, "events": [event]}));
        let before = day.day.clone();
        Self { answer: day.post("disruptions", &batch).unwrap(), before, batch }
    }

    fn stops(&mut self, route: usize) -> &mut Vec<Value> {
        self.answer["plan"]["routes"][route]["stops"].as_array_mut().unwrap()
    }

    fn shift(&mut self, route: usize, stop: usize, seconds: f64) {
        for name in ["arrival", "start", "departure"] {
            let time = &mut self.stops(route)[stop][name];
            *time = (number(time, f64::NAN) + seconds).into();
        }
    }

    /// Adds an event that the answer claims to have honoured.
    fn claim(&mut self, kind: &str, fields: Value) {
        self.batch["events"].as_array_mut().unwrap().push(event(kind, fields));
        let judgement = json!({"outcome": "disruptive", "reason": "-", "detail": "-"});
        self.answer["report"]["events"].as_array_mut().unwrap().push(judgement);
    }

    /// Adds an event that the answer claims to have had no bearing.
    fn ignore(&mut self, kind: &str, fields: Value) {
        self.claim(kind, fields);
        self.answer["report"]["events"].as_array_mut().unwrap().last_mut().unwrap()["outcome"] = "ignored".into();
    }

    fn breaks(&self, rule: &str) -> bool {
        self.faults().iter().any(|(found, _)| *found == rule)
    }

    fn vehicle(&mut self, id: &str) -> &mut Value {
        self.before.facts.vehicles.get_mut(id).unwrap()
    }

    fn faults(&self) -> Vec<(&'static str, String)> {
        let faults = self.before.after("disruptions", &self.batch, &self.answer).err().unwrap_or_default();
        faults.into_iter().map(|fault| (fault.rule, fault.detail)).collect()
    }
}

type Tamper = fn(&mut Scene);

#[track_caller]
fn assert_caught(tampers: &[(&str, Tamper)]) {
    for (index, (rule, tamper)) in tampers.iter().enumerate() {
        let mut scene = scene();
        tamper(&mut scene);
        let faults = scene.faults();
        assert!(faults.iter().any(|(found, _)| found == rule), "tamper {index} should break `{rule}`: {faults:?}");
    }
}

#[test]
fn bent_history_and_times_are_caught() {
    assert_caught(&[
        ("history", |s| s.shift(0, 1, 5.0)),
        ("history", |s| s.stops(0)[1]["load"] = json!([1])),
        ("history", |s| _ = s.answer["plan"]["routes"].as_array_mut().unwrap().remove(0)),
        ("past", |s| s.shift(1, 0, -4500.0)),
        ("status", |s| s.stops(0)[2]["status"] = "done".into()),
        ("heading", |s| _ = s.stops(0).remove(2)),
        ("committed", |s| s.stops(0)[2]["status"] = "planned".into()),
        ("speed", |s| s.shift(0, 6, -1.0)),
        ("service", |s| s.stops(0)[2]["departure"] = 1201.into()),
        ("place", |s| s.stops(0)[3]["location"] = km(29)),
        ("shift", |s| s.shift(1, 0, -1.0)),
        ("ends", |s| _ = s.stops(0).pop()),
        ("early", |s| s.shift(0, 3, -20.0)),
        ("break", |s| _ = s.stops(0).remove(4)),
        ("break", |s| s.shift(0, 4, 200.0)),
        ("dodge", |s| {
            s.vehicle("v2")["breaks"] = json!([{"earliest": 5100, "latest": 5200, "duration": 60}]);
            (0..4).for_each(|stop| s.shift(1, stop, 300.0));
        }),
        ("notice", |s| {
            s.before.routes.remove("v2");
            s.before.facts.rules = json!({"notice": 4200});
        }),
        ("break", |s| s.shift(0, 4, -200.0)),
        ("break", |s| s.vehicle("v1")["breaks"][0]["latest"] = 9000.into()),
        ("break", |s| {
            let again = s.stops(0)[4].clone();
            s.stops(0).insert(4, again);
        }),
    ]);
}

#[test]
fn lost_orders_and_teleported_goods_are_caught() {
    assert_caught(&[
        ("served", |s| _ = s.stops(0).remove(6)),
        ("served", |s| s.answer["plan"]["unassigned"] = json!([])),
        ("reasons", |s| s.answer["plan"]["unassigned"][0]["reasons"] = json!([])),
        ("aboard", |s| s.answer["plan"]["unassigned"][0]["aboard"] = "v1".into()),
        ("goods", |s| _ = s.stops(0).remove(5)),
        ("goods", |s| s.stops(0)[5]["orders"] = json!(["N", "C"])),
        ("goods", |s| s.claim("demand_change", json!({"order": "C", "quantity": 3}))),
        ("load", |s| s.stops(0)[3]["load"] = json!([0])),
        ("reloads", |s| s.before.facts.rules = json!({"reloads": "never"})),
    ]);
}

#[test]
fn broken_limits_and_unheeded_events_are_caught() {
    assert_caught(&[
        ("capacity", |s| s.claim("vehicle_change", json!({"vehicle": "v1", "capacity": 3}))),
        ("skill", |s| s.claim("vehicle_change", json!({"vehicle": "v1", "skills": []}))),
        ("overrun", |s| s.vehicle("v1")["max_duration"] = 1000.into()),
        ("violations", |s| s.vehicle("v2")["max_duration"] = 1000.into()),
        ("distance", |s| s.vehicle("v2")["max_distance"] = 19_000.into()),
        ("overdue", |s| s.claim("time_window_change", json!({"order": "Q", "windows": [{"start": 0, "end": 1}]}))),
        ("cancelled", |s| s.claim("cancellation", json!({"order": "Q"}))),
        ("delay", |s| s.claim("vehicle_delay", json!({"vehicle": "v1", "delay": 60}))),
        ("delay", |s| s.claim("vehicle_delay", json!({"vehicle": "v2", "delay": 60}))),
        ("breakdown", |s| s.claim("vehicle_breakdown", json!({"vehicle": "v1"}))),
        ("progress", |s| s.claim("stop_completed", json!({"order": "A", "time": 700}))),
        ("failed", |s| s.claim("stop_failed", json!({"order": "A"}))),
        ("lock", |s| s.claim("assign", json!({"order": "Q", "vehicle": "v1"}))),
        ("lock", |s| s.claim("lock", json!({"order": "Q", "keep": "next"}))),
        ("lock", |s| s.claim("assign", json!({"order": "P", "vehicle": "v2", "after": "Q"}))),
        ("lock", |s| s.stops(1).swap(1, 2)),
        ("ignored", |s| s.answer["report"]["events"][3]["outcome"] = "ignored".into()),
        ("calls", |s| s.answer["report"]["changes"]["orders"] = json!([])),
        ("calls", |s| s.answer["report"]["changes"]["vehicles"] = json!([])),
        ("promise", |s| s.answer["report"]["calls"] = json!([])),
        ("promise", |s| s.answer["report"]["calls"][0]["why"] = "unassigned".into()),
        ("promise", |s| s.stops(0)[2]["promised"] = 5.into()),
        ("promise", |s| s.before.routes.get_mut("v1").unwrap().stops[2].promised = Some(9000.0)),
    ]);
}

#[test]
fn a_wrongly_ignored_vehicle_event_is_caught() {
    assert_caught(&[
        ("ignored", |s| s.ignore("vehicle_breakdown", json!({"vehicle": "v1"}))),
        ("ignored", |s| {
            s.claim("vehicle_change", json!({"vehicle": "v1", "capacity": 11}));
            s.ignore("vehicle_breakdown", json!({"vehicle": "v1"}));
        }),
        ("ignored", |s| {
            s.ignore("vehicle_delay", json!({"vehicle": "v1", "delay": 60}));
            s.ignore("vehicle_breakdown", json!({"vehicle": "v1"}));
        }),
    ]);

    let mut morning_shift = three_stops();
    morning_shift["vehicles"][0]["shift"]["end"] = 8000.into();
    let mut back = Scene::in_the_evening(morning_shift, event("vehicle_breakdown", json!({"vehicle": "v1"})));
    assert_eq!(outcomes(&back.answer["report"]), ["ignored"]);
    back.batch["events"][0]["location"] = km(20);
    assert!(back.breaks("ignored"), "a van that breaks down on the road is not back");
}

#[test]
fn an_open_route_that_drives_on_past_its_last_stop_is_caught() {
    let mut open = three_stops();
    open["vehicles"][0]["end"] = json!({"type": "open"});
    let mut scene = Scene::in_the_evening(open, event("stop_completed", json!({"order": "C", "time": 1800})));
    let last = scene.stops(0).len() - 1;
    scene.stops(0)[last]["location"] = km(31);
    scene.shift(0, last, 60.0);
    assert!(scene.breaks("ends"), "{:?}", scene.faults());
}

#[test]
fn every_misstated_measure_is_caught() {
    let mut scene = scene();
    let honest = scene.answer["plan"]["measures"].clone();
    for (name, value) in honest.as_object().unwrap() {
        scene.answer["plan"]["measures"] = honest.clone().and(json!({name: number(value, f64::NAN) + 0.9}));
        assert!(scene.faults().iter().any(|(_, detail)| detail.starts_with(&format!("{name} is stated"))), "{name}");
    }
}
