//! The search repeats, ignores the order of its input, and stops when told.

use std::time::{Duration, Instant};

use dispatch_recovery::{Control, Error, Optimize};
use serde_json::{Value, json};

use crate::library::{Library, read, seeds};
use crate::line::{delivery, event, plan, start, van};
use crate::random_days::SMALL;
use crate::support::generate::Generator;
use crate::support::json::text;
use crate::support::play::{play_day, replay};

#[test]
fn a_day_repeats_exactly_whatever_the_order_of_its_arrays() {
    for seed in seeds(20) {
        let mut generator = Generator::new(seed);
        let game = play_day(Library::default(), &mut generator, SMALL).unwrap();
        let mut script = game.script;
        assert_eq!(replay(Library::default(), &script).unwrap().day.version, game.day.version, "seed {seed}");
        for name in ["depots", "vehicles", "orders"] {
            generator.shuffle(script["plan"][name].as_array_mut().unwrap());
        }
        assert_eq!(replay(Library::default(), &script).unwrap().day.version, game.day.version, "seed {seed}, shuffled");
    }
}

fn routes_for(plan: &Value, search: Value) -> Value {
    start(plan.clone()).post("optimize", &json!({"search": search})).unwrap()["plan"]["routes"].take()
}

#[test]
fn threads_repeat_and_seeds_differ() {
    let plan = Generator::new(1).plan(60, 10);
    let run = |seed: u64| routes_for(&plan, json!({"iterations": 300, "threads": 2, "seed": seed}));
    assert_eq!(run(1), run(1));
    assert_ne!(run(1), run(2));
}

/// With no other end in sight, the only ways to finish are the limit and the cancellation.
fn endless(time_limit: f64) -> Value {
    json!({"search": {"time_limit": time_limit, "iterations": 1_000_000_000, "threads": 1}})
}

#[test]
fn the_time_limit_ends_a_search_with_a_sound_plan() {
    let mut day = start(Generator::new(1).plan(150, 25));
    let result = day.post("optimize", &endless(0.3)).unwrap();
    let elapsed = result["report"]["search"]["elapsed"].as_f64().unwrap();
    assert!((0.2..10.0).contains(&elapsed), "{elapsed}");
    assert!(day.measure("vehicles") > 0.0);
}

#[test]
fn a_search_can_be_cancelled_from_another_thread() {
    let (day, control) = (start(Generator::new(1).plan(60, 10)), Control::default());
    let (day, request, began) =
        (day.product.day(), read(Optimize::from_json, &endless(100.0)).unwrap(), Instant::now());
    std::thread::scope(|scope| {
        let solve = scope.spawn(|| day.optimize(&request, &control).err());
        while control.progress() == 0.0 && !solve.is_finished() {
            std::thread::sleep(Duration::from_millis(5));
        }
        control.cancel();
        assert_eq!(solve.join().unwrap(), Some(Error::Cancelled));
    });
    assert!(began.elapsed() < Duration::from_secs(50));
}

#[test]
fn a_large_day_recovers_from_a_breakdown_with_default_settings() {
    let orders: Vec<Value> = (1..=150).map(|km| delivery(&format!("o{km}"), km)).collect();
    let stops: Vec<&str> = orders.iter().map(|order| text(&order["id"])).collect();
    let mut day = start(plan(&[van("v1"), van("v2")], &orders, &[&stops.join(" ")]));
    let batch = json!({"at": 90, "events": [event("vehicle_breakdown", json!({"vehicle": "v1"}))]});
    let report = day.post("disruptions", &batch).unwrap()["report"].take();
    assert_eq!((day.measure("unassigned"), day.first("v2", "load").orders.len()), (0.0, 149));
    assert_eq!((day.measure("distance"), &report["after"]["reassigned"]), (301_500.0, &json!(149)));
}
