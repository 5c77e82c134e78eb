//! Orders that come in all day: trips that wait, seals, and forecasts.

use dispatch_recovery::{Control, Day, Disruptions, Error, Learned, Plan};
use serde_json::{Value, json};

use crate::fleet_days::play_days_with;
use crate::library::{read, seeds};
use crate::line::*;
use crate::support::generate::SameDay;
use crate::support::json::{list, text, time};

const HOUR: i32 = 3600;

fn couriers(count: usize) -> Value {
    let vans: Vec<Value> = (1..=count).map(|number| van(&format!("v{number}"))).collect();
    plan(&vans, &[], &[])
}

fn late(plan: Value) -> Value {
    plan.rules(json!({"depart": "late"}))
}

fn seal(vehicle: &str) -> Value {
    event("seal", json!({"vehicle": vehicle}))
}

/// An order for this place that comes at `known_at`, with three hours to be delivered in.
fn arrival(known_at: i32, x: i32) -> Value {
    let order = json!({"delivery": {"location": km(x)}}).window(known_at, known_at + 3 * HOUR);
    json!({"known_at": known_at, "order": order})
}

fn expecting(plan: Value, days: Value) -> Value {
    plan.and(json!({"forecast": {"days": days}}))
}

impl TestDay {
    fn leaves(&self, vehicle: &str) -> f64 {
        self.day.routes[vehicle].departure()
    }
}

#[test]
fn a_late_van_leaves_a_quarter_of_an_hour_to_spare_and_says_why() {
    let mut day = start(late(couriers(2)));
    let report = day.at(0, &[new_order(delivery("A", 10).window(0, 4 * HOUR))]);
    assert_eq!(day.leaves("v1"), f64::from(4 * HOUR - 900 - 600));
    let wait = &report["waits"][0];
    assert_eq!(
        (text(&wait["vehicle"]), text(&wait["reason"]), time(&wait["until"])),
        ("v1", "depart_late", day.leaves("v1"))
    );
    assert!(text(&report["summary"]).contains("v1 waits at hub until"), "{}", report["summary"]);

    day.at(600, &[new_order(delivery("B", 11).window(0, HOUR))]);
    assert_eq!((day.route("v1").len(), day.visit("B").start, day.measure("vehicles")), (3, 2700.0, 1.0));
}

#[test]
fn a_jam_shortens_the_wait_and_makes_nobody_late() {
    let mut day = start(late(couriers(1)));
    day.at(0, &[new_order(delivery("A", 30).window(0, 4 * HOUR))]);
    day.at(600, &[event("traffic_update", json!({"factor": 3}))]);
    assert_eq!((day.leaves("v1"), day.visit("A").start), (f64::from(4 * HOUR - 900 - 5400), f64::from(4 * HOUR - 900)));
}

#[test]
fn an_order_whose_time_has_gone_on_waiting_is_not_made_late_to_spare_a_van() {
    let vans = ["v1", "v2"].map(|id| van(id).and(json!({"costs": {"fixed": 100}})));
    let mut day = start(late(plan(&vans, &[], &[])));
    let others = (1..20).map(|number| delivery(&format!("o{number}"), 10));
    day.at(0, &Vec::from_iter(others.chain([delivery("A", 10).window(0, 2 * HOUR)]).map(new_order)));
    day.at(5600, &[new_order(delivery("N", -9).window(5600, 6200))]);
    assert_eq!((day.measure("unassigned"), day.measure("overdue"), day.measure("vehicles")), (0.0, 0.0, 2.0));
}

#[test]
fn a_van_that_is_back_waits_to_load_its_next_trip() {
    let mut day = start(late(couriers(1)));
    day.at(0, &[new_order(delivery("A", 10).window(0, 900))]);
    day.at(2000, &[new_order(delivery("B", 20).window(0, 4 * HOUR))]);
    assert_eq!(day.first("v1", "load").start, f64::from(4 * HOUR - 900 - 1200));
    day.at(5000, &[new_order(delivery("C", 21).window(0, 2 * HOUR))]);
    assert_eq!((day.measure("distance"), day.visit("C").start), (62_000.0, 6300.0));
}

#[test]
fn fixes_from_the_yard_do_not_end_the_wait_until_the_van_drives_off() {
    let fix = |x: i32| event("vehicle_position", json!({"vehicle": "v1", "location": km(x)}));
    let mut day = start(late(couriers(1)).and(json!({"depots": [{"id": "hub", "location": km(0), "service": 300}]})));
    day.at(0, &[new_order(delivery("A", 10).window(0, 900))]);
    day.at(900, &[fix(5), new_order(delivery("B", 20).window(0, 4 * HOUR))]);
    for at in [1400, 1700, 2600] {
        day.at(at, &[fix(0)]);
    }
    day.at(2700, &[new_order(delivery("C", 21).window(0, 4 * HOUR))]);
    assert!(
        day.first("v1", "load").is_pending() && day.first("v1", "load").orders.len() == 2,
        "{}",
        day.day.routes["v1"]
    );
    day.at(3600, &[fix(0)]);
    day.at(3900, &[fix(5)]);
    day.at(4200, &[fix(10)]);
    assert!(!day.first("v1", "load").is_pending(), "{}", day.day.routes["v1"]);
}

#[test]
fn a_promised_time_is_not_put_off_again() {
    let mut day = start(late(couriers(1)));
    day.at(0, &[new_order(delivery("A", 10)), new_order(delivery("B", 11).window(0, HOUR))]);
    let promised = day.visit("A").start;
    let report = day.at(60, &[event("cancellation", json!({"order": "B"}))]);
    assert!((promised - 60.0..=promised).contains(&day.visit("A").start) && list(&report["calls"]).is_empty());
}

#[test]
fn sealing_sends_a_waiting_van_off_and_unsealing_lets_it_wait_again() {
    let mut day = start(late(couriers(2)));
    day.at(0, &[new_order(delivery("A", 10).window(0, 4 * HOUR))]);
    let report = day.at(600, &[seal("v1"), seal("v1"), seal("v2")]);
    assert_eq!((outcomes(&report), day.leaves("v1")), (vec!["absorbed", "ignored", "ignored"], 600.0));
    day.at(600, &[event("unseal", json!({"vehicle": "v1"}))]);
    assert_eq!(day.leaves("v1"), f64::from(4 * HOUR - 1500));
}

#[test]
fn a_sealed_van_takes_a_new_order_only_on_its_next_trip() {
    let mut day = start(three_stops());
    day.at(0, &[seal("v1")]);
    day.at(0, &[new_order(delivery("N", 15)), new_order(pickup("P", 25))]);
    assert!(day.route("v1").starts_with("A B C load "), "{}", day.route("v1"));
    // On its way back it passes this door, and drives on.
    day.at(2000, &[new_order(pickup("Q", 5))]);
    assert!(day.route("v1").starts_with("A B C load "), "{}", day.route("v1"));
    day.at(3700, &[new_order(pickup("R", 24))]);
    assert_eq!((day.route("v1").matches("load").count(), &day.day.version["routes"][0]["sealed"]), (1, &Value::Null));
}

#[test]
fn an_order_that_only_a_sealed_van_could_take_says_so() {
    let mut day = start(three_stops().rules(json!({"reloads": "never"})));
    day.at(0, &[seal("v1"), new_order(delivery("N", 15))]);
    assert_eq!(day.reasons("N"), ["sealed"]);
    day.at(0, &[event("unseal", json!({"vehicle": "v1"}))]);
    assert_eq!(day.work().len(), 4);
}

#[test]
fn a_sealed_trip_gives_up_no_stop_however_late_but_for_a_cancellation_or_a_breakdown() {
    let orders = [delivery("A", 30), delivery("B", 10).window(0, HOUR), delivery("C", 20)];
    let mut day = start(plan(&[van("v1"), van("v2")], &orders, &["A B C"]).cheapest());
    day.at(0, &[seal("v1")]);
    let report = day.at(
        0,
        &[
            event("vehicle_delay", json!({"vehicle": "v1", "delay": 2 * HOUR})),
            event("assign", json!({"order": "B", "vehicle": "v2"})),
        ],
    );
    assert_eq!((day.route("v1").as_str(), day.violations()), ("A B C", vec!["overdue"]));
    assert_eq!(report["events"][1]["reason"], "sealed");
    let refusal = day.product.slots(&json!({"order": "B", "windows": [{"start": 0, "end": HOUR}]})).unwrap_err();
    assert!(refusal.contains("sealed"), "{refusal}");
    day.at(0, &[event("cancellation", json!({"order": "C"}))]);
    assert_eq!(day.route("v1"), "A B");
    day.at(0, &[event("vehicle_breakdown", json!({"vehicle": "v1"}))]);
    assert_eq!(day.route("v2"), "B A");
}

#[test]
fn every_algorithm_leaves_a_sealed_trip_alone() {
    for algorithm in ["auto", "ga", "vns"] {
        let orders = [delivery("A", 30), delivery("B", 10), delivery("C", 20), delivery("N", 15)];
        let mut plan = plan(&[van("v1"), van("v2")], &orders, &["A B C"]);
        plan["routes"][0]["sealed"] = true.into();
        let mut day = start(plan);
        day.post("optimize", &json!({"search": {"algorithm": algorithm, "iterations": 50}})).unwrap();
        assert_eq!([day.route("v1"), day.route("v2")], ["A B C", "N"], "{algorithm}");
    }
}

#[test]
fn a_trip_that_was_made_up_changes_for_a_gain_that_would_not_pay_for_changing_a_planned_one() {
    let after_c = |made_up: bool| {
        let orders = [delivery("A", 20), delivery("B", -20), delivery("D", 3)]
            .map(|order| order.quantity(1).window(HOUR, 3 * HOUR));
        let mut plan = plan(&[van("v1").capacity(3), van("v2").capacity(3)], &orders, &["A", "D B"])
            .and(json!({"at": 0}))
            .rules(json!({"reloads": "never"}));
        plan["routes"]
            .as_array_mut()
            .unwrap()
            .iter_mut()
            .for_each(|route| route["trips"] = json!([{"made_up": made_up}]));
        let mut day = start(plan);
        day.at(0, &[new_order(delivery("C", 21).quantity(1).window(HOUR, 3 * HOUR))]);
        (day.route("v2"), day.product.input()["routes"][1]["trips"][0]["made_up"] == true)
    };
    assert_eq!([after_c(false), after_c(true)], [("D B".into(), false), ("B".into(), true)]);
}

#[test]
fn with_a_forecast_a_van_waits_for_neighbours_and_leaves_once_none_is_to_come() {
    let days = json!([[arrival(1500, 21)], [arrival(1800, 19)], [arrival(1700, 22)]]);
    let mut day = start(expecting(couriers(3), days));
    let report = day.at(0, &[new_order(delivery("A", 20).window(0, 3 * HOUR))]);
    assert!(day.leaves("v1") >= 1800.0 && report["waits"][0]["reason"] == "forecast", "{report}");
    let report = day.at(1900, &[new_order(delivery("B", 21).window(0, 3 * HOUR))]);
    assert_eq!((day.leaves("v1"), day.measure("distance"), list(&report["waits"]).len()), (1900.0, 42_000.0, 0));
}

#[test]
fn it_does_not_wait_for_orders_that_come_too_late_or_cannot_join() {
    for (mut days, capacity) in
        [(json!([[arrival(2 * HOUR, 21)]]), 9), (json!([[arrival(600, 21)]]), 1), (json!([[]]), 9)]
    {
        days[0].as_array_mut().unwrap().iter_mut().for_each(|own| own["order"]["quantity"] = 1.into());
        let vans = [van("v1").capacity(capacity), van("v2").capacity(capacity)];
        let mut day = start(expecting(plan(&vans, &[], &[]), days.clone()));
        day.at(0, &[new_order(delivery("A", 20).quantity(1).window(0, HOUR + 1800))]);
        assert_eq!(day.visit("A").start, 1200.0, "{days}");
    }
}

#[test]
fn an_urgent_order_leaves_and_one_that_lies_elsewhere_waits_for_company() {
    let days = json!([[arrival(HOUR, -21)], [arrival(HOUR, -19)]]);
    let mut day = start(expecting(couriers(3).cheapest().rules(json!({"reloads": "never"})), days));
    let orders = [delivery("urgent", 20).window(0, HOUR), delivery("west", -20).window(0, 4 * HOUR)];
    day.at(0, &orders.map(new_order));
    assert!(day.visit("urgent").start == 1200.0 && day.visit("west").start >= f64::from(HOUR + 1200));
}

#[test]
fn the_only_van_does_not_wait_if_it_is_needed_for_what_comes() {
    let pressing = json!({"known_at": HOUR, "order": delivery("imagined", -25).window(HOUR, HOUR + 3000)});
    let mut day = start(expecting(couriers(1).cheapest(), json!([[pressing]])));
    day.at(0, &[new_order(delivery("A", 30).window(0, 2 * HOUR))]);
    assert_eq!(day.leaves("v1"), 0.0);
}

#[test]
fn a_morning_plan_waits_too_and_its_input_says_so() {
    let plan = plan(&[van("v1"), van("v2")], &[delivery("A", 20).window(0, 4 * HOUR)], &[]);
    let day = planned(expecting(plan, json!([[arrival(HOUR, 21)]])));
    let input = day.product.input();
    let again = start(input.clone());
    assert!(day.visit("A").start > f64::from(HOUR) && again.visit("A").start == day.visit("A").start);
    assert_eq!(input["forecast"]["days"][0][0]["known_at"], HOUR);
}

#[test]
fn earlier_days_new_orders_serve_as_the_forecast() {
    let control = Control::default();
    let plan_of = |date: u8| {
        let shift = json!({"shift": {"start": format!("2026-03-{date:02}T08:00:00+01:00")}});
        let plan = plan(&[van("v1").and(shift.clone()), van("v2").and(shift)], &[], &[]).and(json!({"learn": "north"}));
        read(Plan::from_json, &plan).unwrap()
    };
    let order_at = |day: &Day, date: u8, minute: i32| {
        let at = |hour: u8| format!("2026-03-{date:02}T{hour:02}:{minute:02}:00+01:00");
        let order = delivery(&format!("o{minute}"), 20 + minute / 10)
            .stop(json!({"windows": [{"start": at(9), "end": at(13)}]}));
        let batch = json!({"at": at(9), "events": [new_order(order)], "search": {"iterations": 300}});
        day.recover(&read(Disruptions::from_json, &batch).unwrap(), &control).unwrap().day
    };
    let mut lessons = Vec::new();
    let mut distances = Vec::new();
    for date in 2..=6 {
        let day = Day::with_learned(plan_of(date), &Learned::from_lessons("north", &lessons), &control).unwrap();
        let day = [0, 10, 40].into_iter().fold(day, |day, minute| order_at(&day, date, minute));
        distances.push(day.version().measures.distance);
        lessons.push(day.lesson());
    }
    assert!(distances[0] > 80_000.0 && distances[4] == 48_000.0, "{distances:?}");
}

#[test]
fn a_faulty_forecast_is_refused_with_the_field() {
    let far = json!({"known_at": 0, "order": {"delivery": {"location": {"lat": 52, "lon": 5}}}});
    for (days, pointer) in [
        (json!([]), "/forecast/days"),
        (json!(vec![json!([]); 101]), "/forecast/days"),
        (json!([[{"order": delivery("A", 1)}]]), "/forecast/days/0/0/known_at"),
        (json!([[], [arrival(0, 1), far]]), "/forecast/days/1/1/order/delivery/location"),
        (json!([vec![arrival(0, 1); 10_001], vec![arrival(0, 1); 10_000]]), "/forecast/days/1"),
    ] {
        let Err(Error::Invalid(faults)) = read(Plan::from_json, &expecting(couriers(1), days)) else {
            panic!("{pointer}")
        };
        assert_eq!(json!(faults)[0]["pointer"], pointer);
    }
}

#[test]
fn every_answer_of_a_day_with_seals_and_late_departures_passes_the_checker() {
    let seen = play_days_with("sealed", |generator| {
        generator.same_day = SameDay { seals: true, departs_late: generator.chance(0.6), forecast: false };
    });
    assert!(["seal", "unseal", "sealed"].iter().all(|name| seen.contains(*name)) || seeds(2).count() == 1, "{seen:?}");
}

#[test]
fn so_does_every_answer_of_a_day_with_a_forecast() {
    play_days_with("forecast", |generator| {
        generator.same_day =
            SameDay { seals: generator.chance(0.3), departs_late: generator.chance(0.2), forecast: true };
    });
}
