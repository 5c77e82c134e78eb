//! Generated days with slow hours and jams, half of them under the fleet's own rules too.

use crate::fleet_days::LARGE;
use crate::joining::{join_halfway, post_back_each_input};
use crate::library::{Library, seeds};
use crate::random_days::{EVENTFUL, SMALL, for_each_seed, time_given_routes_and_make_them_feasible};
use crate::support::generate::Generator;
use crate::support::play::{Failure, play_day};

fn for_each_day(name: &str, count: u64, mut play: impl FnMut(&mut Generator) -> Result<(), Failure>) {
    for_each_seed(name, count, |generator| {
        generator.draw_traffic();
        if generator.chance(0.5) {
            generator.draw_fleet_rules();
        }
        play(generator)
    });
}

#[test]
fn every_answer_of_a_disrupted_day_passes_the_checker() {
    let mut has_jammed = false;
    for_each_day("traffic-day", 120, |generator| {
        has_jammed |= play_day(Library::default(), generator, SMALL)?.seen.contains_key("traffic_update");
        Ok(())
    });
    assert!(has_jammed || seeds(120).count() == 1, "no day had a jam");
}

#[test]
fn so_does_every_answer_of_a_larger_day() {
    for_each_day("traffic-large", 20, |generator| play_day(Library::default(), generator, LARGE).map(drop));
}

#[test]
fn so_does_every_answer_of_an_eventful_day() {
    for_each_day("traffic-eventful", 20, |generator| play_day(Library::default(), generator, EVENTFUL).map(drop));
}

#[test]
fn any_given_routes_are_timed_and_then_made_feasible() {
    for_each_day("traffic-given", 120, time_given_routes_and_make_them_feasible);
}

#[test]
fn the_input_of_any_version_posts_back_with_the_same_work_and_no_new_violation() {
    for_each_day("traffic-input", 40, post_back_each_input);
}

#[test]
fn a_day_that_is_joined_halfway_goes_on_under_the_checker() {
    for_each_day("traffic-joined", 40, join_halfway);
}
