//! What holds of any observations. Retractions need the service, so theirs is in its tests.

use serde_json::{Value, json};

use super::{FedDay, simulated};
use crate::library::{Library, seeds};
use crate::random_days::EVENTFUL;
use crate::support::generate::{DAY, Generator};
use crate::support::json::{list, text, time, with};
use crate::support::play::{Game, Product};
use crate::support::world::{World, difference, history_of};

/// The most events in a batch.
const FULL_BATCH: usize = 1000;

/// Each observation that was made by `until` comes at the time that `arrival` gives it, and no later than that.
fn fed(world: &World, until: f64, mut arrival: impl FnMut(f64) -> f64) -> FedDay {
    let made = world.observations.iter().filter(|event| time(&event["time"]) <= until);
    let mut queue: Vec<(f64, &Value)> = made.map(|event| (arrival(time(&event["time"])).min(until), event)).collect();
    queue.sort_by(|one, other| one.0.total_cmp(&other.0));
    let mut day = FedDay::new(&world.plan);
    for batch in queue.chunk_by(|one, other| one.0 == other.0).flat_map(|batch| batch.chunks(FULL_BATCH)) {
        day.post(batch[0].0, &batch.iter().rev().map(|&(_, event)| event.clone()).collect::<Vec<_>>());
    }
    day.post(until, &[]);
    day
}

fn next_multiple(time: f64, step: f64) -> f64 {
    (time / step).ceil() * step
}

/// History also follows from the routes that drivers were given, so days on which those changed are not compared.
#[test]
fn any_order_batching_or_delay_gives_the_same_history() {
    let mut compared = 0;
    let mut faults = Vec::new();
    for seed in seeds(40) {
        let generator = &mut Generator::new(seed);
        let world = simulated(generator);
        let until = generator.between(world.evening / 4.0, world.evening * 1.2);
        let at_once = fed(&world, until, |_| until);
        let prompt = fed(&world, until, |made| next_multiple(made, 240.0));
        let jumbled = fed(&world, until, |made| next_multiple(made + generator.between(0.0, 3000.0), 600.0));
        for (name, other) in [("prompt", prompt), ("jumbled", jumbled)] {
            if !at_once.was_rerouted && !other.was_rerouted {
                compared += 1;
                let found = difference(&history_of(&at_once.version), &history_of(&other.version));
                faults.extend(found.map(|found| format!("seed {seed}, at {until}, at once and {name}: {found}")));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(compared >= seeds(40).count() || seeds(40).count() == 1, "only {compared} days kept their routes");
}

#[test]
fn a_repeat_changes_nothing() {
    for seed in seeds(20) {
        let generator = &mut Generator::new(seed);
        let world = simulated(generator);
        let mut day = FedDay::new(&world.plan);
        let mut sent: Vec<Value> = Vec::new();
        for (at, batch) in world.batches(1200.0) {
            day.post(at, batch);
            sent.extend_from_slice(batch);
            generator.shuffle(&mut sent);
            let before = day.version.clone();
            let report = day.post(at, &sent[..sent.len().min(50)]);
            assert!(list(&report["events"]).iter().all(|event| event["outcome"] == "ignored"), "seed {seed}: {report}");
            assert_eq!(report["calls"], json!([]), "seed {seed}, at {at}");
            for part in ["routes", "unassigned", "violations"] {
                assert_eq!(day.version[part], before[part], "seed {seed}, at {at}");
            }
        }
    }
}

fn refusal_of_input(library: &Library) -> Option<String> {
    Library::default().create(&library.input()).err()
}

#[test]
fn the_input_of_a_tracked_day_can_always_be_posted() {
    for seed in seeds(25) {
        let world = simulated(&mut Generator::new(seed));
        let mut day = FedDay::new(&world.plan);
        for (at, batch) in world.batches(700.0) {
            day.post(at, batch);
            assert_eq!(refusal_of_input(&day.library), None, "seed {seed}, at {at}");
        }
    }
}

#[test]
fn so_can_that_of_an_eventful_day() {
    let mut faults = Vec::new();
    for seed in seeds(30) {
        let generator = &mut Generator::new(seed);
        let mut game = Game::morning(Library::default(), generator, EVENTFUL).unwrap();
        for index in 0..20 {
            let now = DAY * f64::from(index) / 20.0;
            let batch = with(generator.batch(&game.day, now), json!({"search": {"iterations": 8}}));
            // The generator reads the day from the checker. What the checker refuses is for other tests to show.
            let is_sound = game.post("disruptions", &batch).is_ok();
            let refusal = refusal_of_input(&game.product);
            faults.extend(refusal.as_ref().map(|refusal| format!("seed {seed}, batch {index}: {refusal}")));
            if !is_sound || refusal.is_some() {
                break;
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn so_can_that_of_a_day_on_which_two_vans_have_had_the_same_goods() {
    let script: Value = serde_json::from_str(include_str!("goods-on-two-vans.json")).unwrap();
    let mut library = Library::default();
    library.create(&script["plan"]).unwrap();
    for post in list(&script["posts"]) {
        library.post(text(&post[0]), &post[1]).unwrap();
        assert_eq!(refusal_of_input(&library), None, "after {post}");
    }
}
