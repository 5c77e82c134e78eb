//! Generated days on which the fleet's own rules meet each other, and every other feature.

use std::collections::BTreeSet;

use crate::joining::{join_halfway, post_back_each_input};
use crate::library::{Library, seeds};
use crate::random_days::{EVENTFUL, SMALL, for_each_seed, time_given_routes_and_make_them_feasible};
use crate::support::generate::Generator;
use crate::support::play::{Failure, Size, play_day};

/// Large enough for the search to go by its prices, without measuring every move.
pub const LARGE: Size = Size { orders: 45, vehicles: 7, batches: 4, iterations: 80 };

fn for_each_day(name: &str, count: u64, mut play: impl FnMut(&mut Generator) -> Result<(), Failure>) {
    for_each_seed(name, count, |generator| {
        generator.draw_fleet_rules();
        play(generator)
    });
}

#[test]
fn every_answer_of_a_disrupted_day_passes_the_checker() {
    let mut seen = BTreeSet::new();
    for_each_day("fleet-day", 120, |generator| {
        seen.extend(play_day(Library::default(), generator, SMALL)?.seen.into_keys());
        Ok(())
    });
    for reason in ["max_stops", "max_driving", "max_ride", "available_from", "relation", "incompatible", "hours"] {
        assert!(seen.contains(reason) || seeds(120).count() == 1, "no day had the reason {reason}");
    }
}

#[test]
fn so_does_every_answer_of_a_larger_day() {
    for_each_day("fleet-large", 25, |generator| play_day(Library::default(), generator, LARGE).map(drop));
}

#[test]
fn so_does_every_answer_of_an_eventful_day() {
    for_each_day("fleet-eventful", 20, |generator| play_day(Library::default(), generator, EVENTFUL).map(drop));
}

#[test]
fn so_does_every_answer_with_the_rules_that_vrooms_inputs_bring() {
    let for_each = |name, count, play: fn(&mut Generator) -> Result<(), Failure>| {
        for_each_day(name, count, |generator| {
            generator.add_vrooms_rules();
            play(generator)
        });
    };
    for_each("vroom-day", 80, |generator| play_day(Library::default(), generator, SMALL).map(drop));
    for_each("vroom-large", 10, |generator| play_day(Library::default(), generator, LARGE).map(drop));
    for_each("vroom-input", 30, post_back_each_input);
}

#[test]
fn so_does_every_answer_of_a_day_that_tests_its_drivers_hours() {
    let for_each = |name, count, play: fn(&mut Generator) -> Result<(), Failure>| {
        for_each_day(name, count, |generator| {
            generator.add_long_duties();
            if generator.chance(0.2) {
                generator.draw_traffic();
            }
            play(generator)
        });
    };
    const FEW_VEHICLES: Size = Size { vehicles: 2, ..SMALL };
    for_each("duty-day", 60, |generator| play_day(Library::default(), generator, FEW_VEHICLES).map(drop));
    for_each("duty-given", 20, time_given_routes_and_make_them_feasible);
    for_each("duty-input", 20, post_back_each_input);
    for_each("duty-joined", 10, join_halfway);
}

/// Plays days of every kind with one more rule, half of them with the other rules too. Returns all that was seen.
pub fn play_days_with(name: &str, switch_on: fn(&mut Generator)) -> BTreeSet<String> {
    let mut seen = BTreeSet::new();
    let for_each = |kind: &str, count, play: &mut dyn FnMut(&mut Generator) -> Result<(), Failure>| {
        for_each_seed(&format!("{name}-{kind}"), count, |generator| {
            if generator.chance(0.5) {
                generator.draw_fleet_rules();
            }
            if generator.chance(0.15) {
                generator.draw_traffic();
            }
            switch_on(generator);
            play(generator)
        });
    };
    for_each("given", 10, &mut time_given_routes_and_make_them_feasible);
    for_each("day", 20, &mut |generator| {
        seen.extend(play_day(Library::default(), generator, SMALL)?.seen.into_keys());
        Ok(())
    });
    for_each("large", 2, &mut |generator| play_day(Library::default(), generator, LARGE).map(drop));
    for_each("input", 6, &mut post_back_each_input);
    seen
}

#[test]
fn any_given_routes_are_timed_and_then_made_feasible() {
    for_each_day("fleet-given", 120, time_given_routes_and_make_them_feasible);
}

#[test]
fn the_input_of_any_version_posts_back_with_the_same_work_and_no_new_violation() {
    for_each_day("fleet-input", 60, post_back_each_input);
}

#[test]
fn a_day_that_is_joined_halfway_goes_on_under_the_checker() {
    for_each_day("fleet-joined", 40, join_halfway);
}
