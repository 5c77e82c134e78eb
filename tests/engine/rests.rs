//! Drivers' rests, against every way of placing them on a small route.

use std::collections::{BTreeMap, HashSet};

use serde_json::{Value, json};

use crate::library::seeds;
use crate::line::*;
use crate::support::check::{Activity, Tachograph};
use crate::support::generate::Generator;

/// Every time and every limit is a whole number of these, so the best placement is among those that are tried.
const QUARTER: i32 = 900;
const KM_A_QUARTER: i32 = 15;
const SHIFT: i32 = 64;

/// In quarters of an hour. The last one is the way home.
#[derive(Debug)]
struct Call {
    driving: i32,
    service: i32,
    window: (i32, i32),
}

fn seconds(quarters: i32) -> f64 {
    f64::from(quarters * QUARTER)
}

/// The earliest return of a driver who leaves at 0.
fn earliest_return(hours: &Value, calls: &[Call]) -> Option<i32> {
    let mut waiting = BTreeMap::from([(0, vec![(0, 0, Tachograph::new(hours, &Value::Null))])]);
    let mut seen = HashSet::new();
    while let Some((time, states)) = waiting.pop_first().filter(|&(time, _)| time <= SHIFT) {
        for (next, driven, tachograph) in states {
            let call = &calls[next];
            if !seen.insert((next, driven, time.min(call.window.0), format!("{tachograph:?}"))) {
                continue;
            }
            let mut try_next = |activity, until, next, driven| {
                let mut after = tachograph.clone();
                if after.record(activity) == 0.0 {
                    waiting.entry(until).or_default().push((next, driven, after));
                }
            };
            (1..=3).for_each(|length| try_next(Activity::Rest(seconds(length)), time + length, next, driven));
            let is_early = time < call.window.0;
            if driven < call.driving {
                try_next(Activity::Drive(seconds(1)), time + 1, next, driven + 1);
            } else if is_early {
                try_next(Activity::Wait(seconds(1)), time + 1, next, driven);
            } else if next + 1 < calls.len() && time <= call.window.1 {
                try_next(Activity::Work(seconds(call.service)), time + call.service, next + 1, 0);
            } else if next + 1 == calls.len() && tachograph.excess_of_the_day(seconds(time), false) == 0.0 {
                return Some(time);
            }
        }
    }
    None
}

fn draw_hours(generator: &mut Generator) -> Value {
    let mut stint =
        || json!({"after": generator.between(4.0, 12.0) * 900.0, "rest": generator.between(1.0, 3.0) * 900.0});
    let (driving, working) = (stint(), stint());
    let own =
        [json!({"driving": driving}), json!({"working": working}), json!({"driving": driving, "working": working})];
    let own = generator.one_of(own);
    generator.one_of([own, "eu".into(), "eu".into(), "us".into()])
}

/// Calls along the road, which turn back at a random one, and their orders.
fn draw_route(generator: &mut Generator) -> (Vec<Call>, Vec<Value>) {
    let mut whole = |least: i32, most: i32| generator.between(least.into(), most.into()) as i32;
    let (mut calls, mut orders, mut place, mut time) = (Vec::new(), Vec::new(), 0, 0);
    for index in 0..whole(1, 4) {
        let (next, service) = (whole(1, 17), whole(0, 4));
        let driving = (next - place).abs();
        let opens = (time + driving + whole(-4, 4)).max(0);
        let window = (opens, opens + whole(2, 12));
        let order = pickup(&format!("o{index}"), next * KM_A_QUARTER);
        orders.push(order.service(service * QUARTER).window(window.0 * QUARTER, window.1 * QUARTER));
        calls.push(Call { driving, service, window });
        (place, time) = (next, opens.max(time + driving) + service);
    }
    calls.push(Call { driving: place, service: 0, window: (0, SHIFT) });
    (calls, orders)
}

#[test]
fn rests_are_placed_as_well_as_any_placement_could() {
    let (mut with_rests, mut impossible) = (0, 0);
    for seed in seeds(400) {
        let generator = &mut Generator::new(seed);
        let (hours, (calls, orders)) = (draw_hours(generator), draw_route(generator));
        let terms = json!({"hours": hours, "shift": {"start": 0, "end": SHIFT * QUARTER}, "costs": {"per_hour": 60}});
        let route = Vec::from_iter((0..orders.len()).map(|index| format!("o{index}"))).join(" ");
        let strict = json!({"max_overdue": 0, "max_overrun": 0});
        let day = start(plan(&[van("v1").and(terms)], &orders, &[&route]).leaving_at_once().rules(strict).cheapest());
        // The limit on a whole day's driving does not depend on the rests.
        let is_kept = day.violations().iter().all(|&code| code == "max_driving");
        let best = earliest_return(&hours, &calls);
        let found = is_kept.then(|| day.first("v1", "end").start);
        assert_eq!(found, best.map(seconds), "seed {seed}: {hours} {calls:?}\n{}", day.day.routes["v1"]);
        with_rests += usize::from(is_kept && day.route("v1").contains("break"));
        impossible += usize::from(best.is_none());
    }
    assert!(with_rests > 100 && impossible > 20 || seeds(400).count() == 1, "{with_rests} and {impossible}");
}

#[test]
fn a_rest_and_a_break_on_one_leg_leave_the_break_in_its_range() {
    let terms = json!({"hours": {"driving": {"after": 2400, "rest": 600}},
        "breaks": [{"earliest": 3600, "latest": 3600, "duration": 1800}]});
    let mut day = planned(plan(&[van("v1").and(terms)], &[pickup("A", 10).window(600, 600), pickup("B", 90)], &[]));
    day.at(0, &[]);
    assert!(day.day.routes["v1"].stops.iter().any(|stop| stop.kind == "break" && stop.start == 3600.0));
}

#[test]
fn parking_that_is_done_while_waiting_still_counts_as_work() {
    let terms = json!({"hours": {"working": {"after": 1500, "rest": 600}}});
    let orders = [pickup("A", 5).window(300, 300), pickup("B", 10).stop(json!({"setup": 600})).window(5000, 5000)];
    let mut day = start(plan(&[van("v1").and(terms)], &orders, &["A B"]));
    day.at(3000, &[]);
    assert_eq!((day.violations(), day.first("v1", "end").start), (vec![], 5600.0));
}

#[test]
fn a_given_route_whose_rests_make_a_ride_too_long_is_timed_and_says_so() {
    let terms = json!({"hours": {"driving": {"after": 1200, "rest": 1800}}});
    let rider = shipment("A", 10, 40).and(json!({"max_ride": 2000}));
    let day = start(plan(&[van("v1").and(terms)], &[rider], &["A A"]).leaving_at_once());
    assert_eq!(day.violations(), ["max_ride"]);
}
