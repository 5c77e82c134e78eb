//! Whole days through the API, with the independent checker on every answer.
//!
//! `SIMULATION_DAYS=200` plays that many days of 200 orders and 100 batches, from the day numbered `SEED`.
//! `SIMULATION_URL` names a running service to play them against, such as a release build.

use std::collections::BTreeMap;

use crate::harness::{Call, Service};
use crate::remote::Remote;
use crate::support::generate::{EVENTS, Generator, Map};
use crate::support::play::{Size, play_day, setting};

const SHORT_DAYS: u64 = 12;
const SHORT: Size = Size { orders: 40, vehicles: 7, batches: 40, iterations: 30 };
const FULL: Size = Size { orders: 200, vehicles: 24, batches: 100, iterations: 100 };

/// Each run of twelve days has both kinds of goods under both kinds of progress, on each kind of map. Every
/// other four have fleet rules.
fn generator(day: u64) -> Generator {
    let mut generator = Generator::new(day);
    let features = &mut generator.features;
    (features.interchangeable, features.reported) = (day & 1 == 1, day & 2 == 2);
    (features.shipments, features.breaks) = (true, true);
    features.map = [Map::Plane, Map::Globe, Map::Matrix][day as usize % 3];
    if day & 4 == 4 {
        generator.draw_fleet_rules();
    }
    generator
}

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
                let path = format!("{}/simulation-{day}.json", env!("CARGO_TARGET_TMPDIR"));
                std::fs::write(&path, failure.script.to_string()).unwrap();
                failed.push(format!("{path}\n{failure:?}"));
            }
        }
    }
    let counts = EVENTS.map(|(kind, _)| (kind, seen.get(kind).copied().unwrap_or(0)));
    println!("{} of {days} days held; events that took effect: {counts:?}", days - failed.len() as u64);
    assert!(failed.is_empty(), "{}", failed.join("\n"));
    assert!(days < SHORT_DAYS || counts.iter().all(|(_, count)| *count > 0), "a kind of event never came up");
}
