//! The service's simulated days, without the service: `SIMULATION_DAYS` of them, from the day numbered `SEED`.

use crate::library::Library;
use crate::support::long_days::{FULL, generator, keep_failure};
use crate::support::play::{play_day, setting};

#[test]
#[ignore = "each day takes seconds"]
fn every_answer_passes_the_checker() {
    let (first, days) = (setting("SEED").unwrap_or(0), setting("SIMULATION_DAYS").unwrap_or(1));
    let fails = |&day: &u64| {
        let played = play_day(Library::default(), &mut generator(day), FULL);
        played.inspect(|_| println!("day {day} holds")).inspect_err(|failure| keep_failure(day, failure)).is_err()
    };
    let failed: Vec<u64> = (first..first + days).filter(fails).collect();
    assert!(failed.is_empty(), "days {failed:?} failed");
}
