//! Orders that are all served or none, and stops that start together.

use serde_json::{Value, json};

use crate::fleet_days::play_days_with;
use crate::library::{Library, seeds};
use crate::line::*;
use crate::support::play::Product;

fn relation(kind: &str, orders: &[&str]) -> Value {
    json!({"type": kind, "orders": orders})
}

fn related(plan: Value, kind: &str, orders: &[&str]) -> Value {
    plan.and(json!({"relations": [relation(kind, orders)]}))
}

/// A job for two at 10 km, whose second technician starts at 30 minutes.
fn job_for_two() -> Value {
    let vans = [van("v1"), van("v2").and(json!({"shift": {"start": 1800, "end": 60_000}}))];
    related(plan(&vans, &[pickup("A", 10).service(3600), pickup("B", 10).service(3600)], &[]), "together", &["A", "B"])
}

#[test]
fn a_set_takes_the_room_of_a_single_order_and_leaves_it_if_it_cannot_be_whole() {
    for algorithm in ["auto", "ga", "vns"] {
        for (capacity, served) in [(2, 2), (1, 1)] {
            let orders = [delivery("A", 10), delivery("B", 20), delivery("C", 5)].map(|order| order.quantity(1));
            let mut day =
                start(related(plan(&[van("v1").capacity(capacity)], &orders, &[]), "all_or_none", &["A", "B"]));
            day.post("optimize", &json!({"search": {"iterations": 20, "algorithm": algorithm}})).unwrap();
            assert_eq!((day.work().len(), day.left_out("C").is_null()), (served, capacity == 1), "{algorithm}");
        }
    }
}

#[test]
fn an_order_that_is_held_back_names_the_other_and_goes_once_the_relation_ends() {
    let orders = [delivery("A", 50).window(0, 1200), delivery("B", 10)];
    let mut day =
        planned(related(plan(&[van("v1")], &orders, &[]).rules(json!({"max_overdue": 0})), "all_or_none", &["A", "B"]));
    assert_eq!([day.reasons("A"), day.reasons("B")], [["time_window"], ["relation"]]);
    assert!(day.left_out("B")["reasons"][0]["detail"].as_str().unwrap().contains("only with A"));
    let end = [event("remove_relation", json!({"relation": relation("all_or_none", &["B", "A"])}))];
    day.at(0, &end);
    assert_eq!(day.route("v1"), "B");
    assert_eq!(outcomes(&day.at(0, &end)), ["ignored"]);
}

#[test]
fn a_set_that_has_begun_is_finished_before_orders_that_matter_more() {
    let van = van("v1").and(json!({"max_stops": 2}));
    let mut day =
        start(related(plan(&[van], &[pickup("A", 10), pickup("B", 20)], &["A B"]), "all_or_none", &["A", "B"]));
    day.at(600, &[new_order(pickup("N", 11).and(json!({"priority": 9})))]);
    assert_eq!(day.route("v1"), "A B");
}

#[test]
fn a_job_for_two_is_not_begun_by_one() {
    let mut day = planned(job_for_two());
    day.at(2000, &[event("vehicle_breakdown", json!({"vehicle": "v2"}))]);
    assert_eq!(day.work(), [""; 0]);
    assert!(day.reasons("A").contains(&"relation"));
}

#[test]
fn two_crews_do_many_jobs_for_two() {
    let orders: Vec<Value> = (0..16)
        .map(|rank| pickup(&format!("o{rank}"), [7, -3, 12, 5, -9, 2, 15, -6][rank / 2]).service(1800))
        .collect();
    let pairs = orders.chunks(2).map(|pair| json!({"type": "together", "orders": [pair[0]["id"], pair[1]["id"]]}));
    let day = planned(plan(&[van("v1"), van("v2")], &orders, &[]).and(json!({"relations": Vec::from_iter(pairs)})));
    assert_eq!(day.work().len(), 16);
    assert_near(day.measure("distance"), 2 * 48_000);
}

#[test]
fn two_movers_collect_together_and_deliver_together() {
    let vans = [van("v1"), van("v2").and(json!({"speed_factor": 0.5}))];
    let day =
        planned(related(plan(&vans, &[shipment("A", 10, 20), shipment("B", 10, 20)], &[]), "together", &["A", "B"]));
    ["A", "B"].iter().for_each(|order| assert_near(day.visit(order).start, 2400));
}

#[test]
fn a_new_relation_moves_an_order_to_another_van() {
    let mut day = start(plan(&[van("v1"), van("v2")], &[pickup("A", 10), pickup("B", 20)], &["A B"]));
    let report = day.at(0, &[event("new_relation", json!({"relation": relation("together", &["A", "B"])}))]);
    assert_eq!(outcomes(&report), ["disruptive"]);
    assert_near(day.visit("A").start, day.visit("B").start);
}

#[test]
fn a_slot_for_one_of_two_is_when_both_can_come() {
    let day = planned(job_for_two());
    let windows = json!([{"start": 0, "end": 1200}, {"start": 9000, "end": 9600}]);
    let slots = day.product.slots(&json!({"order": "A", "windows": windows})).unwrap()["slots"].take();
    assert_eq!(json!([slots[0]["feasible"], slots[0]["reasons"][0]["code"].is_string()]), json!([false, true]));
    assert_eq!(json!([slots[1]["start"], slots[1]["affected"][0]["new_start"]]), json!([9000, 9000]));
}

#[test]
fn relations_that_make_no_sense_are_refused() {
    let mut plan = job_for_two();
    let mut day = start(plan.clone());
    let mut refusal = |relation: Value| {
        let batch = json!({"at": 0, "events": [event("new_relation", json!({"relation": relation}))]});
        day.product.post("disruptions", &batch).unwrap_err()
    };
    assert!(refusal(relation("same_vehicle", &["A", "B"])).contains("/events/0/relation/orders"));
    assert!(refusal(relation("all_or_none", &["A", "Z"])).contains("/events/0/relation/orders/1"));
    assert!(refusal(relation("all_or_none", &["A"])).contains("/events/0/relation"));
    plan["relations"].as_array_mut().unwrap().push(relation("before", &["A", "B"]));
    assert!(Library::default().create(&plan).unwrap_err().contains("/relations/0/orders"));
}

#[test]
fn every_answer_of_a_day_with_such_relations_passes_the_checker() {
    let seen = play_days_with("companions", |generator| generator.fleet_rules.companions = true);
    for name in ["relation", "new_relation", "remove_relation"] {
        assert!(seen.contains(name) || seeds(2).count() == 1, "no day had {name}");
    }
}
