//! Generated days, each with its own mix of features.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::library::{Library, seeds};
use crate::shrink;
use crate::support::generate::{EVENTS, Generator};
use crate::support::json::list;
use crate::support::play::{Failure, Game, Size, play_day, replay};

pub const SMALL: Size = Size { orders: 16, vehicles: 4, batches: 14, iterations: 60 };
/// Each vehicle meets so many events that they correct each other.
pub const EVENTFUL: Size = Size { orders: 12, vehicles: 3, batches: 70, iterations: 8 };

/// Runs every seed, and shows the shortest failure of each rule.
pub fn for_each_seed(name: &str, count: u64, mut play: impl FnMut(&mut Generator) -> Result<(), Failure>) {
    let mut failures = BTreeMap::<&str, Vec<(u64, Failure)>>::new();
    for seed in seeds(count) {
        if let Err(failure) = play(&mut Generator::new(seed)) {
            failures.entry(failure.faults[0].rule).or_default().push((seed, failure));
        }
    }
    let describe = |(rule, mut found): (&str, Vec<(u64, Failure)>)| {
        found.sort_by_key(|(_, failure)| list(&failure.script["steps"]).len());
        let seeds: Vec<u64> = found.iter().map(|(seed, _)| *seed).take(12).collect();
        format!(
            "{} days, seeds {seeds:?}: {}",
            found.len(),
            shrink::describe(&format!("{name}-{rule}"), found.remove(0).1)
        )
    };
    let failures: Vec<String> = failures.into_iter().map(describe).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn every_answer_of_a_disrupted_day_passes_the_checker() {
    let mut seen = BTreeSet::new();
    for_each_seed("day", 120, |generator| {
        seen.extend(play_day(Library::default(), generator, SMALL)?.seen.into_keys());
        Ok(())
    });
    let stops = ["pickup", "delivery", "load", "hand-over", "break", "delay", "waypoint"];
    let reasons = ["capacity", "skill", "time_window", "shift", "goods_not_on_board", "locked", "failed"];
    for name in EVENTS.map(|(kind, _)| kind).into_iter().chain(stops).chain(reasons) {
        assert!(seen.contains(name) || seeds(120).count() == 1, "no day had {name}");
    }
}

#[test]
fn so_does_every_answer_of_an_eventful_day() {
    for_each_seed("eventful", 20, |generator| play_day(Library::default(), generator, EVENTFUL).map(drop));
}

#[test]
fn any_given_routes_are_timed_and_then_made_feasible() {
    for_each_seed("given", 120, time_given_routes_and_make_them_feasible);
}

pub fn time_given_routes_and_make_them_feasible(generator: &mut Generator) -> Result<(), Failure> {
    let mut plan = generator.plan(8, 3);
    plan["routes"] = random_routes(generator, &plan);
    let mut game = Game::start(Library::default(), &plan)?;
    match generator.chance(0.5) {
        true => game.post("optimize", &json!({"search": {"iterations": 100}})).map(drop),
        false => {
            game.post("disruptions", &json!({"at": generator.instant(0.0), "search": {"iterations": 100}})).map(drop)
        }
    }
}

fn random_routes(generator: &mut Generator, plan: &Value) -> Value {
    let mut stops = vec![Vec::new(); list(&plan["vehicles"]).len() + 1];
    for order in list(&plan["orders"]) {
        let route = generator.between(0.0, stops.len() as f64 - 1.0) as usize;
        stops[route]
            .extend(["pickup", "delivery"].iter().filter(|side| order[**side].is_object()).map(|_| &order["id"]));
    }
    stops.iter_mut().for_each(|stops| generator.shuffle(stops));
    list(&plan["vehicles"])
        .iter()
        .zip(stops)
        .map(|(vehicle, stops)| json!({"vehicle": vehicle["id"], "stops": stops}))
        .collect()
}

/// Each file is a shrunk day that once broke a rule. `SCRIPTS` names another folder of them.
#[test]
fn days_that_once_failed_pass() {
    let usual = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/engine/regressions");
    let folder = std::fs::read_dir(std::env::var("SCRIPTS").unwrap_or(usual.into())).unwrap();
    let failure = |path: std::path::PathBuf| {
        let script = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
        let name = path.file_stem().unwrap().to_string_lossy();
        replay(Library::default(), &script).err().map(|failure| shrink::describe(&name, failure))
    };
    let failures: Vec<String> = folder.filter_map(|entry| failure(entry.unwrap().path())).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}
