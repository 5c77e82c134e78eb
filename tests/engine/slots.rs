//! "When could you come?"

use serde_json::{Value, json};

use crate::library::{Library, seeds};
use crate::line::*;
use crate::random_days::SMALL;
use crate::support::generate::{DAY, Generator, pruned};
use crate::support::json::{list, number, time};
use crate::support::play::Game;

fn windows(spans: &[(i32, i32)]) -> Vec<Value> {
    spans.iter().map(|(start, end)| json!({"start": start, "end": end})).collect()
}

fn on_the_road() -> TestDay {
    let mut day = start(plan(&[van("v1")], &[delivery("A", 10), delivery("B", 20).window(0, 2000)], &["A B"]));
    day.at(60, &[]);
    day
}

#[test]
fn each_window_gets_a_time_and_a_price_or_a_reason() {
    let query =
        json!({"order": pickup("N", 8).service(100), "windows": windows(&[(0, 500), (600, 900), (5000, 6000)])});
    let answer = on_the_road().product.slots(&query).unwrap();
    let [never, early, late] = list(&answer["slots"]) else { panic!("{answer}") };
    assert_eq!((&never["feasible"], &never["reasons"][0]["code"]), (&json!(false), &json!("time_window")));
    assert_eq!(
        (time(&early["start"]), number(&early["added_cost"], -1.0), number(&early["eta_shift"], -1.0)),
        (720.0, 4.0, 340.0)
    );
    assert_eq!((&early["vehicle"], &early["affected"][0]["order"]), (&json!("v1"), &json!("B")));
    assert_eq!(
        (time(&late["start"]), number(&late["added_cost"], -1.0), list(&late["affected"]).len()),
        (5000.0, 0.0, 0)
    );
}

#[test]
fn an_existing_order_can_be_offered_other_windows() {
    let answer =
        on_the_road().product.slots(&json!({"order": "B", "windows": windows(&[(0, 900), (3000, 4000)])})).unwrap();
    assert_eq!((&answer["slots"][0]["feasible"], time(&answer["slots"][1]["start"])), (&json!(false), 3000.0));
}

#[test]
fn a_slot_starts_inside_its_window_and_booking_it_gives_that_time() {
    let mut bookings = 0;
    for seed in seeds(40) {
        let mut generator = Generator::new(seed);
        let mut day = Game::morning(Library::default(), &mut generator, SMALL).unwrap();
        (0..2).for_each(|index| _ = day.turn(&mut generator, SMALL, index).unwrap());
        let order = pruned(generator.order(0.0));
        let windows: Vec<Value> = (0..3).map(|_| pruned(generator.windows(0.0, DAY).remove(0))).collect();
        let answer = day.product.slots(&json!({"order": order, "windows": windows, "objective": "balanced"})).unwrap();
        for (slot, window) in list(&answer["slots"]).iter().zip(&windows).filter(|(slot, _)| slot["feasible"] == true) {
            let start = time(&slot["start"]);
            assert!(
                (time(&window["start"])..=time(&window["end"])).contains(&start),
                "seed {seed}: {slot} in {window}"
            );
            let events = [new_order(order.clone().stop(json!({"windows": [window]})))];
            let batch = json!({"at": day.day.version["at"], "events": events, "objective": "balanced", "dry_run": true, "search": {"iterations": 100}});
            let booked = day.post("disruptions", &batch).unwrap();
            let is_it = |stop: &Value| stop["order"] == order["id"] && stop["start"] == slot["start"];
            // A slot that is dear gives way to a far cheaper time.
            let saves =
                number(&booked["report"]["impact"]["event_cost"], f64::NAN) < number(&slot["added_cost"], f64::NAN);
            let mends = ["unassigned", "violations"].iter().any(|key| !list(&day.day.version[key]).is_empty());
            let is_kept = list(&booked["plan"]["routes"]).iter().flat_map(|route| list(&route["stops"])).any(is_it);
            assert!(is_kept || saves || mends, "seed {seed}: {slot} became {}", booked["report"]["changes"]);
            bookings += usize::from(is_kept);
        }
    }
    assert!(bookings >= seeds(40).count() / 2, "only {bookings} slots were booked");
}

/// Adding the order may do better than the slot, since the search may move others; it must not do worse.
#[test]
fn an_offered_slot_can_really_be_had_at_its_price() {
    let mut offers = 0;
    for seed in seeds(40) {
        let mut generator = Generator::new(seed);
        let mut day = Game::morning(Library::default(), &mut generator, SMALL).unwrap();
        (0..3).for_each(|index| _ = day.turn(&mut generator, SMALL, index).unwrap());
        let order = pruned(generator.order(0.0));
        let windows: Vec<Value> = (0..4).map(|_| pruned(generator.windows(0.0, DAY).remove(0))).collect();
        let objective = json!({"levels": [{"weights": {"cost": 1}}]});
        let answer = day.product.slots(&json!({"order": order, "windows": windows, "objective": objective})).unwrap();
        for (slot, window) in list(&answer["slots"]).iter().zip(&windows) {
            assert_eq!(slot["feasible"] == true, list(&slot["reasons"]).is_empty(), "seed {seed}: {slot}");
            // What the search does about other troubles would be counted as the slot's price.
            let has_troubles = ["unassigned", "violations"].iter().any(|key| !list(&day.day.version[key]).is_empty());
            if slot["feasible"] != true || has_troubles {
                continue;
            }
            let events = [new_order(order.clone().stop(json!({"windows": [window]})))];
            let batch = json!({"at": day.day.version["at"], "events": events, "objective": objective, "dry_run": true, "search": {"iterations": 200}});
            let real = day.post("disruptions", &batch).unwrap()["plan"]["measures"].take();
            let gain = |name: &str| number(&real[name], f64::NAN) - day.measure(name);
            let lateness = gain("overdue") + gain("overrun");
            let is_no_dearer = lateness < -0.01 || gain("cost") <= number(&slot["added_cost"], f64::NAN) + 0.01;
            assert!(gain("unassigned") == 0.0 && lateness < 0.01 && is_no_dearer, "seed {seed}: {slot} became {real}");
            offers += 1;
        }
    }
    assert!(offers >= seeds(40).count() / 4, "only {offers} offers were tried");
}
