//! What one day teaches the next.

use dispatch_recovery::{Control, Day, Disruptions, Learned, Lesson, Plan};
use serde_json::{Value, json};

use crate::forecasts::{row_of_stops, taps};
use crate::library::read;
use crate::line::*;
use crate::support::json::{find, time};

fn learning(plan: Value) -> Value {
    plan.and(json!({"learn": "north"}))
}

fn begin(plan: &Value, lessons: &[Lesson]) -> Day {
    let learned = Learned::from_lessons("north", lessons);
    Day::with_learned(read(Plan::from_json, plan).unwrap(), &learned, &Control::default()).unwrap()
}

fn lesson(day: &Day, events: &[Value]) -> Lesson {
    let batch = read(Disruptions::from_json, &json!({"at": 30_000, "events": events, "search": {"iterations": 10}}));
    day.recover(&batch.unwrap(), &Control::default()).unwrap().day.lesson()
}

/// Each day starts from what those before it have taught.
fn week(plan: &Value, events: &[Value]) -> Vec<Lesson> {
    let mut lessons = Vec::new();
    for _ in 0..5 {
        lessons.push(lesson(&begin(plan, &lessons), events));
    }
    lessons
}

/// The seconds of the leg to a stop, and of its service.
fn lengths(day: &Day, rank: usize) -> [f64; 2] {
    let stops = &json!(day.version())["routes"][0]["stops"];
    let [left, arrival, start, departure] =
        [&stops[rank - 1]["departure"], &stops[rank]["arrival"], &stops[rank]["start"], &stops[rank]["departure"]]
            .map(time);
    [arrival - left, departure - start]
}

#[track_caller]
fn assert_about(found: [f64; 2], expected: [f64; 2]) {
    let is_near = |index: usize| (found[index] / expected[index] - 1.0).abs() < 0.08;
    assert!(is_near(0) && is_near(1), "{found:?} is not about {expected:?}");
}

#[test]
fn a_week_teaches_the_roads_the_doors_and_the_one_slow_customer() {
    let plan = learning(row_of_stops(10));
    let lessons = week(&plan, &taps((1..=10).map(|rank| [750, if rank == 4 { 1200 } else { 480 }])));
    let day = begin(&plan, &lessons);
    assert_about(lengths(&day, 2), [750.0, 480.0]);
    assert_about(lengths(&day, 4), [750.0, 1200.0]);
    let figures = json!(Learned::from_lessons("north", &lessons).figures());
    assert_eq!((&figures["customers"][0]["order"], &figures["days"]), (&json!("s4"), &json!(5)));
    assert_eq!(lengths(&begin(&row_of_stops(10), &lessons), 4), [600.0, 600.0], "that plan has no `learn`");
}

#[test]
fn completions_alone_teach_how_long_a_leg_and_a_service_take_together() {
    let plan = learning(row_of_stops(10));
    let mut completions = taps([[780, 780]; 10]);
    completions.retain(|tap| tap["type"] == "stop_completed");
    assert_about(lengths(&begin(&plan, &week(&plan, &completions)), 5), [780.0, 780.0]);
}

#[test]
fn stops_that_are_only_assumed_teach_nothing() {
    let plan = learning(row_of_stops(10)).rules(json!({}));
    let figures = json!(Learned::from_lessons("north", &week(&plan, &[])).figures());
    assert_eq!([&figures["legs"], &figures["stops"]], [0, 0]);
}

#[test]
fn a_forgotten_tap_and_a_row_of_taps_at_once_teach_nothing_wrong() {
    let plan = learning(row_of_stops(10));
    let mut lessons = week(&plan, &taps([[600, 600]; 10]));
    let muddled = [[600, 600], [600, 9000], [1, 1], [1, 1], [1, 1], [600, 600], [600, 600]];
    lessons.push(lesson(&begin(&plan, &lessons), &taps(muddled)));
    let day = begin(&plan, &lessons);
    (1..=5).for_each(|rank| assert_about(lengths(&day, rank), [600.0, 600.0]));
}

#[test]
fn a_driver_is_known_by_name_and_a_customer_by_its_site() {
    let crewed = |driver: &str| {
        let mut plan = learning(row_of_stops(10));
        plan["vehicles"][0]["metadata"] = json!({"driver": driver});
        plan["orders"][3]["delivery"]["site"] = "hospital".into();
        plan
    };
    let day_of = |length: i32| taps((1..=10).map(|rank| [length, if rank == 4 { 2 * length } else { length }]));
    let lessons = [week(&crewed("Ana"), &day_of(500)), week(&crewed("Ben"), &day_of(700))].concat();
    assert_about(lengths(&begin(&crewed("Ana"), &lessons), 2), [500.0, 500.0]);
    let mut moved = crewed("Ben");
    moved["orders"][3]["delivery"]["location"] = km(41);
    assert_about(lengths(&begin(&moved, &lessons), 4), [770.0, 1400.0]);
    let figures = json!(Learned::from_lessons("north", &lessons).figures());
    assert_eq!(find(&figures["drivers"], "driver", "Ben")["stops"], 50);
}

#[test]
fn long_legs_that_are_quicker_than_short_ones_are_forecast_so() {
    let places = [3, 6, 36, 39, 42, 72, 75, 78, 108, 111];
    let mut plan = learning(row_of_stops(10));
    (0..).zip(places).for_each(|(index, place)| plan["orders"][index]["delivery"]["location"] = km(place));
    let lessons = week(&plan, &taps((1..=10).map(|rank| [if rank % 3 == 0 { 1200 } else { 240 }, 600])));
    let version = json!(begin(&plan, &lessons).version());
    let likely = |order| time(&find(&version["routes"][0]["stops"], "order", order)["eta"]["likely"]);
    assert_about([likely("s5") - likely("s4"), likely("s6") - likely("s5")], [840.0, 1800.0]);
}
