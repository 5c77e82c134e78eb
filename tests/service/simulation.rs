//! Whole days through the API, with the independent checker on every answer.
//!
//! `SIMULATION_DAYS=200` plays that many days of 200 orders and 100 batches, from the day numbered `SEED`.
//! `SIMULATION_URL` names a running service to play them against, such as a release build.

use std::collections::BTreeMap;

use crate::harness::{Call, Service};
use crate::remote::Remote;
use crate::support::generate::EVENTS;
use crate::support::long_days::{FULL, generator, keep_failure};
use crate::support::play::{Size, play_day, setting};

const SHORT_DAYS: u64 = 12;
const SHORT: Size = Size { orders: 40, vehicles: 7, batches: 40, iterations: 30 };

#[test]
fn days_of_every_kind_of_event_hold_after_each_batch() {
    // With no cache, each batch goes on from what the database holds.
    let own = Service::sqlite(&["--cache", "1kB"]);
    let url = std::env::var("SIMULATION_URL").unwrap_or_else(|_| own.url.clone());
    let (days, size) = setting("SIMULATION_DAYS").map_or((SHORT_DAYS, SHORT), |days| (days, FULL));
    let (first, mut seen, mut failed) = (setting("SEED").unwrap_or(0), BTreeMap::<String, usize>::new(), Vec::new());
    for day in first..first + days {
        match play_day(Remote::new(&url), &mut generator(day), size) {
            Ok(game) => {
                assert_eq!(game.product.stored(), game.day.version, "day {day}");
                assert!(Call::new("DELETE", &game.product.url).send().status < 300);
                game.seen.into_iter().for_each(|(name, count)| *seen.entry(name).or_default() += count);
            }
            Err(failure) => {
                keep_failure(day, &failure);
                failed.push(day);
            }
        }
    }
    let counts = EVENTS.map(|(kind, _)| (kind, seen.get(kind).copied().unwrap_or(0)));
    println!("{} of {days} days held; events that took effect: {counts:?}", days - failed.len() as u64);
    assert!(failed.is_empty(), "days {failed:?} failed");
    assert!(days < SHORT_DAYS || counts.iter().all(|(_, count)| *count > 0), "a kind of event never came up");
}
