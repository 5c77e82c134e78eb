//! The search repeats, and ignores the order of its input.

use serde_json::{Value, json};

use crate::library::{Library, seeds};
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
