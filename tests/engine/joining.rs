//! Plans that start mid-day, and a version's `input`.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::library::Library;
use crate::line::*;
use crate::random_days::{SMALL, for_each_seed};
use crate::support::check::Route;
use crate::support::generate::Generator;
use crate::support::json::{list, text};
use crate::support::play::{Failure, Game, Product};

fn pending(version: &Value) -> Vec<String> {
    let work = |route: Route| {
        let stops = route.stops.iter().filter(|stop| stop.is_pending() && stop.is_work());
        stops
            .map(|stop| format!("{}: {} {}{}", route.vehicle, stop.name(), stop.depot, stop.from_vehicle))
            .collect::<Vec<_>>()
    };
    list(&version["routes"]).iter().map(Route::read).flat_map(work).collect()
}

fn listed(items: &Value, keys: &[&str]) -> BTreeSet<Vec<String>> {
    list(items).iter().map(|item| keys.iter().map(|key| text(&item[key]).into()).collect()).collect()
}

#[test]
fn the_input_of_any_version_posts_back_with_the_same_work_and_no_new_violation() {
    for_each_seed("input", 120, post_back_each_input);
}

pub fn post_back_each_input(generator: &mut Generator) -> Result<(), Failure> {
    let mut game = Game::morning(Library::default(), generator, SMALL)?;
    for index in 0..SMALL.batches {
        let posted = Library::default().create(&game.product.input());
        game.ensure(posted.is_ok(), "input", format!("{:?}", posted.as_ref().err()), &Value::Null)?;
        let (version, copy) = (&game.day.version, &posted.unwrap());
        let [old, new] = [version, copy].map(pending);
        game.ensure(new == old, "work", format!("{new:?} against {old:?}"), copy)?;
        let [old, new] = [version, copy].map(|v| listed(&v["violations"], &["code", "vehicle", "order"]));
        game.ensure(
            new.is_subset(&old) || game.day.lags_behind(),
            "new-violation",
            format!("{new:?} against {old:?}"),
            copy,
        )?;
        let [old, new] = [version, copy].map(|v| listed(&v["unassigned"], &["order", "aboard"]));
        game.ensure(new == old, "left-out", format!("{new:?} against {old:?}"), copy)?;
        game.turn(generator, SMALL, index)?;
    }
    Ok(())
}

#[test]
fn a_day_that_is_joined_halfway_goes_on_under_the_checker() {
    for_each_seed("joined", 40, join_halfway);
}

pub fn join_halfway(generator: &mut Generator) -> Result<(), Failure> {
    // How long a vehicle waited before the plan began is not given, so it cannot be charged for exactly.
    generator.features.wages = false;
    let mut morning = Game::morning(Library::default(), generator, SMALL)?;
    (0..5).try_for_each(|index| morning.turn(generator, SMALL, index).map(drop))?;
    let mut afternoon = Game::start(Library::default(), &morning.product.input())?;
    afternoon.post("optimize", &json!({"at": morning.day.version["at"], "search": {"iterations": 50}}))?;
    (5..SMALL.batches).try_for_each(|index| afternoon.turn(generator, SMALL, index).map(drop))
}

#[test]
fn a_van_that_is_already_out_goes_on_from_there_with_its_goods() {
    let underway = json!({"underway": {"location": km(20), "aboard": ["A", "S"], "returns": 2}});
    let orders = [delivery("A", 25).quantity(3), shipment("S", 5, 30).quantity(4)];
    let mut day = start(
        plan(&[van("v1").capacity(10).and(underway), van("v2")], &orders, &["A S"]).and(json!({"at": 5000})).cheapest(),
    );
    assert_eq!((day.visit("A").start, &day.visit("A").load, day.visit("S").start), (5300.0, &vec![6.0], 5600.0));
    day.at(5000, &[new_order(pickup("P", 31).quantity(8)), new_order(delivery("N", 26).window(0, 7000))]);
    assert_eq!((day.visit("P").start, day.route("v2").as_str()), (5660.0, "N"));
}

#[test]
fn given_starts_are_kept_if_they_fit() {
    let timed = |starts: Value| {
        let mut plan = three_stops();
        plan["routes"][0]["starts"] = starts;
        let day = start(plan);
        (["A", "B", "C"].map(|order| day.visit(order).start), list(&day.day.version["warnings"]).len())
    };
    assert_eq!(timed(json!([900, 2000, 5000])), ([900.0, 2000.0, 5000.0], 0));
    for unfit in [json!([900, 1000, 5000]), json!([900, 2000]), json!([900, 2000, 5000, 6000])] {
        assert_eq!(timed(unfit), ([600.0, 1200.0, 1800.0], 1));
    }
}

#[test]
fn a_report_from_before_or_just_after_joining_keeps_the_distance_driven() {
    for (time, route, kilometres) in [(4000, "A waypoint", 110.0), (5600, "waypoint A", 120.0)] {
        let underway = json!({"location": km(20), "aboard": ["A"], "distance": 90_000, "free_at": 6000});
        let van = van("v1").and(json!({"underway": underway}));
        let mut day = start(plan(&[van], &[delivery("A", 25)], &["A"]).and(json!({"at": 5000})));
        day.at(5700, &[event("stop_completed", json!({"order": "A", "time": time}))]);
        assert_eq!((day.route("v1").as_str(), day.visit("A").departure), (route, time.into()));
        assert_near(day.measure("distance"), kilometres * 1000.0);
    }
}
