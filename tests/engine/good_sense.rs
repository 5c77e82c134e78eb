//! Answers that would be valid and silly, each over generated days with wages and without.

use serde_json::{Value, json};

use crate::common_sense::{day_under_way, pending_stops, post_now};
use crate::library::{Library, seeds};
use crate::line::*;
use crate::random_days::{SMALL, for_each_seed};
use crate::support::generate::{DAY, Generator};
use crate::support::json::{list, text, time};
use crate::support::play::{Failure, Game};

const MARGIN: f64 = 900.0;

/// `play` says whether the day had the situation that it is about, and enough days must.
fn for_each_day(name: &str, count: u64, mut play: impl FnMut(&mut Generator) -> Result<bool, Failure>) {
    for wages in [false, true] {
        let mut met = 0;
        for_each_seed(name, count, |generator| {
            generator.features.wages = wages;
            met += usize::from(play(generator)?);
            Ok(())
        });
        assert!(met >= seeds(count).count() / 5, "only {met} days put it to the test");
    }
}

/// Says whether any van waits at a door at all.
fn check_margins(day: &TestDay) -> Result<bool, Failure> {
    let mut any_waits = false;
    for (vehicle, stop) in pending_stops(day) {
        let [window] = list(&day.day.facts.orders[&stop.order][&stop.kind]["windows"]) else { continue };
        let there = stop.arrival.max(day.day.at().unwrap_or(f64::MIN));
        let opens = day.day.facts.orders[&stop.order][&stop.kind]["not_before"].clone();
        // To come much sooner than was promised takes a call.
        let expected = stop.promised.map_or(f64::MIN, |promised| promised - MARGIN);
        let wanted = time(&window["start"]).max(time(&window["end"]) - MARGIN).max(expected);
        let waits = stop.start > there + 1.0 && day.day.routes[&vehicle].paused(there, stop.start) == 0.0;
        let detail = format!("{vehicle} waits for {} until {}", stop.name(), stop.start);
        day.ensure(!waits || !opens.is_null() || stop.start <= wanted + 1.0, "margin", detail, &Value::Null)?;
        any_waits |= waits;
    }
    Ok(any_waits)
}

#[test]
fn no_van_waits_at_the_door_for_the_last_minutes_of_a_window() {
    for_each_day("margin", 25, |generator| {
        // Leaving earlier would lengthen the day, which these limit.
        generator.features.route_limits = false;
        let mut day = day_under_way(generator)?;
        let mut is_met = check_margins(&day)?;
        let Some((_, stop)) = generator.pick(&pending_stops(&day)) else { return Ok(is_met) };
        let sooner = stop.start - generator.morning() - generator.between(1800.0, 7200.0);
        let window = json!({"start": generator.instant(sooner - 1800.0), "end": generator.instant(sooner)});
        post_now(
            &mut day,
            &[event("time_window_change", json!({"order": stop.order, "stop": stop.kind, "windows": [window]}))],
        )?;
        is_met |= check_margins(&day)?;
        Ok(is_met)
    });
}

#[test]
fn an_unpaid_van_does_not_leave_late_only_to_come_at_the_last_second() {
    let orders = [delivery("A", 10).window(0, 3600), delivery("B", 20).window(18_000, 21_600)];
    assert_near(planned(plan(&[van("v1")], &orders, &[])).visit("A").start, 3600.0 - MARGIN);
}

#[test]
fn a_shipment_that_is_put_off_until_night_costs_no_other_stop_its_place() {
    for_each_day("put-off", 25, |generator| {
        generator.features.shipments = true;
        generator.features.route_limits = false;
        generator.features.missing_roads = false;
        generator.features.reported = false;
        let mut plan = generator.plan(SMALL.orders, SMALL.vehicles).and(json!({"objective": "balanced"}));
        // Goods that ride for longer take the room of others.
        plan["vehicles"].as_array_mut().unwrap().iter_mut().for_each(|van| van["capacity"] = Value::Null);
        let mut day = Game::start(Library::default(), &plan)?;
        day.post("optimize", &json!({"search": {"iterations": 300}}))?;
        let mut stops = pending_stops(&day).into_iter().map(|(_, stop)| stop);
        let Some(pickup) = stops.find(|stop| stop.kind == "pickup" && day.day.facts.is_shipment(&stop.order)) else {
            return Ok(false);
        };
        let night = json!({"start": generator.instant(2.0 * DAY), "end": generator.instant(2.1 * DAY)});
        let events =
            [event("time_window_change", json!({"order": pickup.order, "stop": "delivery", "windows": [night]}))];
        let at = generator.instant(pickup.start - generator.morning() + 0.001);
        let before = day.day.version.clone();
        day.post("disruptions", &json!({"at": at, "events": events, "search": {"iterations": 500}}))?;
        day.ensure(day.measure("dropped") == 0.0, "dropped", "an order is dropped for nothing".into(), &before)?;
        Ok(true)
    });
}

/// On one road, a stop on the way out can be served on the way home for nothing.
#[test]
fn a_missed_window_does_not_park_the_van_with_the_stops_behind_it() {
    for_each_day("parked", 15, |generator| {
        let near = generator.between(10.0, 20.0) as i32;
        let again = generator.between(14_000.0, 20_000.0) as i32;
        let windows = json!([{"start": 0, "end": near * 60 + 900}, {"start": again, "end": again + 3600}]);
        let mut orders = vec![delivery("X", 5).service(300), delivery("A", near).stop(json!({"windows": windows}))];
        let behind = &["B", "C", "D", "E"][..generator.between(2.0, 4.0) as usize];
        orders.extend((1..).zip(behind).map(|(rank, id)| delivery(id, near + 6 * rank).service(300)));
        let van = van("v1").and(json!({"costs": {"per_hour": if generator.features.wages { 25 } else { 0 }}}));
        let plan = plan(&[van], &orders, &[&format!("X A {}", behind.join(" "))]).rules(json!({"max_overdue": 600}));
        let mut day = Game::start(Library::default(), &plan.leaving_at_once())?;
        let (before, planned) = (day.day.version.clone(), day.visit("B").start);
        let delay = generator.between(1500.0, 2400.0);
        day.at(420, &[event("vehicle_delay", json!({"vehicle": "v1", "delay": delay}))]);
        let is_spared =
            behind.iter().all(|id| day.visit(id).start < f64::from(again)) && day.visit("B").start > planned;
        day.ensure(is_spared, "parked", "v1 waits for the second window of A".into(), &before)?;
        Ok(true)
    });
}

#[test]
fn an_assignment_is_obeyed_or_changes_nothing() {
    for_each_day("assign", 30, |generator| {
        let mut day = day_under_way(generator)?;
        let Some((own, stop)) = generator.pick(&pending_stops(&day)) else { return Ok(false) };
        // A long delay takes stops off the van, which the dispatcher then wants served all the same.
        let is_late = generator.chance(0.5);
        if is_late {
            post_now(&mut day, &[event("vehicle_delay", json!({"vehicle": own, "delay": 0.8 * DAY}))])?;
        }
        let any = generator.pick(&Vec::from_iter(day.day.facts.vehicles.keys().cloned())).unwrap();
        let vehicle = if is_late { own } else { any };
        let (work, before) = (day.work(), day.day.version.clone());
        let report =
            post_now(&mut day, &[event("assign", json!({"order": stop.order, "vehicle": vehicle}))])?["report"].take();
        let detail = text(&report["events"][0]["detail"]).to_owned();
        if outcomes(&report) != ["ignored"] {
            let is_obeyed = pending_stops(&day).iter().any(|(by, own)| *by == vehicle && own.order == stop.order);
            day.ensure(is_obeyed, "disobeyed", detail, &before)?;
            return Ok(true);
        }
        let blames_the_clock = ["window", "shift", "duration"].iter().any(|limit| detail.contains(limit));
        let has_changed = day.work() != work && report["search"]["iterations"] == 0;
        day.ensure(!has_changed && !blames_the_clock && day.measure("dropped") == 0.0, "ignored", detail, &before)?;
        Ok(false)
    });
}
