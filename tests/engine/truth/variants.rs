//! Small days with a feed of fixes, each at several speeds and intervals and under both `progress` rules.

use serde_json::{Value, json};

use super::FedDay;
use crate::line::{Build, plan, van};
use crate::support::json::{list, number, text, time};

/// A van's true day on a plane, as it is told step by step.
struct Drive {
    day: FedDay,
    feed: Feed,
    now: f64,
    place: [f64; 2],
    next_fix: f64,
    is_silent: bool,
}

#[derive(Clone, Copy, Debug)]
struct Feed {
    speed_kmh: f64,
    fix_every: f64,
    progress: &'static str,
}

fn order(id: &str, [x, y]: [i32; 2], service: i32) -> Value {
    json!({"id": id, "delivery": {"location": {"x": x, "y": y}, "service": service}})
}

fn one_van(orders: &[Value], route: &str) -> Value {
    plan(&[van("v1")], orders, &[route])
}

/// Plays a story once for each feed whose fixes are no further apart than `sparsest`.
fn for_each_feed(plan: &Value, sparsest: f64, story: impl Fn(&mut Drive) -> Result<(), String>) {
    let mut faults = Vec::new();
    for speed_kmh in [20.0, 50.0, 90.0] {
        for fix_every in [10.0, 30.0, 60.0, 120.0, 300.0].into_iter().filter(|&every| every <= sparsest) {
            for progress in ["assumed", "reported"] {
                let feed = Feed { speed_kmh, fix_every, progress };
                let mut plan = plan.clone();
                plan["travel"] = json!({"type": "straight_line", "speed_kmh": speed_kmh, "detour": 1});
                plan["rules"]["progress"] = progress.into();
                let day = FedDay::new(&plan);
                let mut drive = Drive { day, feed, now: 0.0, place: [0.0; 2], next_fix: 7.0, is_silent: false };
                faults.extend(story(&mut drive).err().map(|fault| format!("{feed:?}: {fault}")));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

impl Drive {
    fn go(&mut self, [x, y]: [i32; 2]) -> &mut Self {
        let to = [f64::from(x), f64::from(y)];
        self.pass_time((to[0] - self.place[0]).hypot(to[1] - self.place[1]) / self.feed.speed_kmh * 3.6, to)
    }

    fn stand(&mut self, seconds: i32) -> &mut Self {
        self.pass_time(seconds.into(), self.place)
    }

    /// Its fixes are posted together, at the time of the last.
    fn pass_time(&mut self, seconds: f64, to: [f64; 2]) -> &mut Self {
        let mut fixes = Vec::new();
        while self.next_fix <= self.now + seconds {
            let share = (self.next_fix - self.now) / seconds;
            let noise = |axis: usize| 20.0 * (self.next_fix * (axis as f64 + 1.3)).sin();
            let [x, y] = [0, 1].map(|axis| self.place[axis] + share * (to[axis] - self.place[axis]) + noise(axis));
            let location = json!({"x": x.round(), "y": y.round()});
            fixes.push(
                json!({"type": "vehicle_position", "vehicle": "v1", "time": self.next_fix, "location": location}),
            );
            self.next_fix += self.feed.fix_every;
        }
        if let Some(last) = fixes.last().filter(|_| !self.is_silent) {
            self.day.post(time(&last["time"]), &fixes);
        }
        self.now += seconds;
        self.place = to;
        self
    }

    /// The stops that have begun, in their order, such as `A B*` if it is still at B.
    fn has_made(&self, expected: &str) -> Result<(), String> {
        let name = |stop: &Value| {
            let name = stop["order"].as_str().unwrap_or(text(&stop["kind"]));
            format!("{name}{}", if stop["status"] == "in_service" { "*" } else { "" })
        };
        let begun = self.day.stops().filter(|stop| stop["kind"] != "start" && stop["kind"] != "waypoint");
        let begun = begun.filter(|stop| stop["status"] == "done" || stop["status"] == "in_service");
        let found = begun.map(name).collect::<Vec<_>>().join(" ");
        self.ensure(found == expected, &format!("has made `{found}`, not `{expected}`"))
    }

    fn ensure(&self, holds: bool, fault: &str) -> Result<(), String> {
        if holds { Ok(()) } else { Err(format!("at {:.0}: {fault}", self.now)) }
    }
}

const A: [i32; 2] = [8000, 0];
const B: [i32; 2] = [8000, 9000];
const FAR: [i32; 2] = [30_000, 9000];

fn a_b_and_far(service: i32) -> Value {
    one_van(&[order("A", A, service), order("B", B, service), order("F", FAR, service)], "A B F")
}

#[test]
fn a_van_that_stands_and_drives_on_has_served_the_stop() {
    for_each_feed(&a_b_and_far(1200), 300.0, |van| {
        van.go(A).stand(700).has_made("A*")?;
        van.stand(1200).has_made("A*")?;
        van.go(B).stand(500).go([20_000, 9000]).has_made("A B")?;
        van.ensure(van.day.stop("B", "delivery")["evidence"] == "tracked", "B is not tracked")
    });
}

#[test]
fn a_van_that_drives_past_or_waits_at_a_light_has_not() {
    for_each_feed(&a_b_and_far(1200), 300.0, |van| van.go(A).go(B).stand(1200).go([20_000, 9000]).has_made("B"));
    for_each_feed(&a_b_and_far(1200), 300.0, |van| van.go(A).stand(60).go(B).stand(700).has_made("B*"));
}

#[test]
fn a_driver_may_take_the_stops_in_any_order() {
    for_each_feed(&a_b_and_far(900), 300.0, |van| {
        van.go(B).stand(900).go(A).stand(700).has_made("B A*")?;
        van.stand(200).go(FAR).stand(900).go([0, 0]).stand(600).has_made("B A F end")
    });
}

#[test]
fn a_van_may_park_and_drift_well_off_the_door() {
    for_each_feed(&a_b_and_far(1800), 300.0, |van| {
        let arrival = van.go([8000, -150]).now;
        van.stand(700).go([8150, 0]).stand(400).go([8000, -150]).stand(400).has_made("A*")?;
        van.stand(200).go(B).stand(700).has_made("A B*")?;
        let start = time(&van.day.stop("A", "delivery")["start"]);
        van.ensure((start - arrival).abs() <= 90.0, &format!("A began at {start}, not {arrival}"))
    });
}

#[test]
fn neighbours_are_served_one_after_the_other() {
    let street = [order("A", A, 600), order("N", [8100, 0], 600), order("M", [8200, 0], 600), order("B", B, 900)];
    let plan = one_van(&street, "A N M B");
    for_each_feed(&plan, 60.0, |van| {
        van.go(A).stand(500).has_made("A*")?;
        van.stand(100).go([8100, 0]).stand(400).has_made("A N*")?;
        van.stand(200).go([8200, 0]).stand(600).go(B).stand(700).has_made("A N M B*")
    });
    for_each_feed(&plan, 300.0, |van| van.go([8100, 0]).stand(1800).go(B).stand(700).has_made("A N M B*"));
    for_each_feed(&plan, 120.0, |van| van.go(A).stand(600).go(B).stand(700).has_made("A B*"));
}

#[test]
fn two_orders_at_one_address_take_one_stand() {
    let plan = one_van(&[order("A", A, 600), order("S", A, 600), order("B", B, 900)], "A S B");
    for_each_feed(&plan, 120.0, |van| van.go(A).stand(400).has_made("A*").and(van.stand(500).has_made("A S*")));
    for_each_feed(&plan, 300.0, |van| van.go(A).stand(700).go(B).stand(700).has_made("A S B*"));
}

#[test]
fn a_shipment_is_not_delivered_before_it_is_collected() {
    let shipment = order("S", A, 600).and(json!({"pickup": {"location": {"x": B[0], "y": B[1]}, "service": 600}}));
    for_each_feed(&one_van(&[shipment, order("F", FAR, 600)], "S S F"), 120.0, |van| {
        van.go(A).stand(400).go(B).stand(400).has_made("S*")?;
        van.ensure(van.day.stop("S", "pickup")["status"] == "in_service", "it is not collecting")?;
        van.stand(200).go(A).stand(600).go([20_000, 5000]).has_made("S S")
    });
}

#[test]
fn a_van_that_comes_home_to_reload_goes_on() {
    let orders = [order("A", A, 900).quantity(1), order("B", B, 900).quantity(1)];
    let mut plan = plan(&[van("v1").capacity(1)], &orders, &["A B"]).rules(json!({"reloads": "always"}));
    plan["depots"][0]["service"] = 900.into();
    plan["routes"][0]["stops"] = json!(["A", {"depot": "hub"}, "B"]);
    plan["routes"][0]["departure"] = 900.into();
    for_each_feed(&plan, 300.0, |van| {
        van.stand(900).go(A).stand(900).go([0, 0]).stand(700).has_made("A load*")?;
        van.stand(200).go(B).stand(900).go([0, 0]).stand(600).has_made("A load B end")
    });
}

#[test]
fn a_stop_that_takes_no_time_is_served_by_calling_there() {
    for_each_feed(&a_b_and_far(0), 60.0, |van| van.go(A).stand(45).go(B).stand(45).go([20_000, 9000]).has_made("A B"));
}

#[test]
fn what_falls_in_a_gap_of_the_feed_is_left_to_the_progress_rule() {
    for_each_feed(&a_b_and_far(900), 300.0, |van| {
        van.go([4000, 0]).is_silent = true;
        van.go(A).stand(900).go([8000, 3000]).is_silent = false;
        van.go(B).stand(700);
        van.has_made(if van.feed.progress == "assumed" { "A B*" } else { "B*" })
    });
}

#[test]
fn a_tracker_that_sleeps_while_the_engine_is_off_still_shows_the_visit() {
    for_each_feed(&a_b_and_far(1800), 30.0, |van| {
        van.go(A).stand(35).is_silent = true;
        van.stand(1700).is_silent = false;
        van.stand(35).go([8000, 4000]).has_made("A")
    });
}

#[test]
fn standing_in_the_range_of_a_break_is_that_break() {
    let mut plan = a_b_and_far(900);
    plan["vehicles"][0]["breaks"] = json!([{"earliest": 1200, "latest": 20_000, "duration": 1800}]);
    for_each_feed(&plan, 300.0, |van| van.go(A).stand(2700).go(B).stand(700).has_made("A break B*"));
    for_each_feed(&plan, 300.0, |van| {
        van.go(A).stand(900).go([8000, 4000]).stand(1800).go(B).stand(700).has_made("A break B*")
    });
}

#[test]
fn fixes_add_no_stop_and_no_distance() {
    for_each_feed(&a_b_and_far(900), 300.0, |van| {
        let planned = number(&van.day.version["measures"]["distance"], 0.0);
        van.go([4000, 300]).go(A).stand(900).go([7700, 5000]).go(B).stand(900).go([15_000, 9200]);
        let distance = number(&van.day.version["measures"]["distance"], 0.0);
        van.ensure((distance - planned).abs() < 100.0, &format!("the day is {distance} m, not {planned}"))?;
        van.ensure(list(&van.day.version["routes"][0]["stops"]).len() == 5, "the route has another stop")
    });
}

#[test]
fn a_matrix_plan_whose_places_have_coordinates_is_tracked_too() {
    let place = |index: i32| json!({"index": index, "x": 10_000 * index, "y": 0});
    let order = |id: &str, index| json!({"id": id, "delivery": {"location": place(index), "service": 900}});
    let legs = |unit: i32| [0, 1, 2].map(|from: i32| [0, 1, 2].map(|to| unit * (from - to).abs()));
    let mut plan = one_van(&[order("A", 1), order("B", 2)], "A B").rules(json!({"progress": "reported"}));
    plan["depots"][0]["location"] = place(0);
    plan["travel"] = json!({"type": "matrix", "durations": legs(600), "distances": legs(10_000)});
    let feed = Feed { speed_kmh: 60.0, fix_every: 60.0, progress: "reported" };
    let mut van = Drive { day: FedDay::new(&plan), feed, now: 0.0, place: [0.0; 2], next_fix: 7.0, is_silent: false };
    van.go([10_000, 0]).stand(1200).go([15_000, 0]).has_made("A").unwrap();
    let start = time(&van.day.stop("B", "delivery")["start"]);
    assert!((start - 2400.0).abs() <= 60.0, "B begins at {start}");
}

/// The van stands in a jam from its first minute on. A was promised for minute 8, and F for minute 59. The further
/// a promise is broken, the sooner its customer hears.
#[test]
fn a_delay_that_creeps_is_called_about_when_the_promised_time_draws_near() {
    let mut day = FedDay::new(&a_b_and_far(600));
    let fix = [json!({"type": "vehicle_position", "vehicle": "v1", "location": {"x": 1000, "y": 0}})];
    let reports: Vec<Value> = (1..=50).map(|minute| day.post(f64::from(60 * minute), &fix)).collect();
    let minutes_of = |order: &str| {
        let is_called = |minute: &usize| list(&reports[minute - 1]["calls"]).iter().any(|call| call["order"] == order);
        (1..=reports.len()).filter(is_called).collect::<Vec<_>>()
    };
    assert_eq!(minutes_of("A"), [17, 33, 49]);
    assert_eq!(minutes_of("F"), [28]);
}

#[test]
fn a_long_service_is_no_break_outside_the_range_of_one() {
    let mut plan = a_b_and_far(900);
    plan["vehicles"][0]["breaks"] = json!([{"earliest": 20_000, "latest": 21_000, "duration": 1800}]);
    for_each_feed(&plan, 300.0, |van| van.go(A).stand(3000).has_made("A*"));
}

#[test]
fn a_brief_call_at_the_very_door_has_served_the_stop() {
    for_each_feed(&a_b_and_far(600), 60.0, |van| van.go(A).stand(140).go(B).stand(400).has_made("A B*"));
}
