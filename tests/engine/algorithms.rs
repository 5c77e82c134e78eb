//! The published algorithms, `ga` and `vns`, on days with every feature of the model.

use dispatch_recovery::{Error, Optimize};
use serde_json::{Value, json};

use crate::library::{Library, read, seeds};
use crate::line::*;
use crate::shrink;
use crate::support::generate::Generator;
use crate::support::play::{Product, Size, play_day};

const SIZE: Size = Size { orders: 14, vehicles: 4, batches: 8, iterations: 0 };

/// The library, with each job's `search` replaced.
struct Using(Value, Library);

impl Using {
    fn rewritten(search: &Value, action: &str, body: &Value) -> Value {
        let mut body = body.clone();
        if action != "restore" {
            body["search"] = with(body["search"].take(), search.clone());
        }
        body
    }
}

impl Product for Using {
    fn create(&mut self, plan: &Value) -> Result<Value, String> {
        self.1.create(plan)
    }

    fn post(&mut self, action: &str, body: &Value) -> Result<Value, String> {
        self.1.post(action, &Self::rewritten(&self.0, action, body))
    }
}

/// Every operator, and mutation far more often than usual.
fn small_ga(local_search: bool) -> Value {
    json!({"algorithm": "ga", "iterations": 5, "ga": {
        "population": 8, "mutation_rate": 0.7, "local_search": local_search, "local_moves": 2,
        "crossovers": ["insertion", "segment_to_front", "keep_route"],
        "mutations": ["relocate", "swap_two", "swap_three", "swap_ends"]}})
}

fn small_vns() -> Value {
    json!({"algorithm": "vns", "iterations": 80, "vns": {"stall_after": 10, "restart_after": 20, "three_opt_moves": 4}})
}

fn play_days(name: &str, search: &Value) {
    for (seed, has_fleet_rules) in seeds(30).flat_map(|seed| [(seed, false), (seed, true)]) {
        let mut generator = Generator::new(seed);
        if has_fleet_rules {
            generator.draw_fleet_rules();
        }
        if let Err(mut failure) = play_day(Using(search.clone(), Library::default()), &mut generator, SIZE) {
            for step in failure.script["steps"].as_array_mut().unwrap() {
                step["body"] = Using::rewritten(search, step["post"].as_str().unwrap(), &step["body"]);
            }
            panic!("seed {seed}: {}", shrink::describe(name, failure));
        }
    }
}

#[test]
fn every_answer_of_the_ga_passes_the_checker() {
    play_days("ga", &small_ga(true));
}

#[test]
fn every_answer_of_the_ga_without_local_search_passes_the_checker() {
    play_days("plain-ga", &small_ga(false));
}

#[test]
fn every_answer_of_the_vns_passes_the_checker() {
    play_days("vns", &small_vns());
}

fn optimized(plan: &Value, search: Value) -> Value {
    start(plan.clone()).post("optimize", &json!({"objective": "cheapest", "search": search})).unwrap()
}

#[test]
fn they_repeat_for_a_seed_and_differ_between_seeds() {
    let plan = Generator::new(1).plan(60, 10);
    for search in [small_ga(true), small_vns()] {
        let run = |seed: u64| optimized(&plan, with(search.clone(), json!({"threads": 2, "seed": seed})));
        let (first, again, other) = (run(1), run(1), run(2));
        assert_eq!(first["plan"]["routes"], again["plan"]["routes"]);
        assert_ne!(first["plan"]["routes"], other["plan"]["routes"]);
        assert_eq!(first["report"]["search"]["algorithm"], search["algorithm"]);
        assert_eq!(first["report"]["search"]["iterations"], search["iterations"]);
    }
}

#[test]
fn they_never_end_worse_than_they_start_and_mostly_better() {
    let rank = |result: Value| {
        let measure = |name: &str| (result["plan"]["measures"][name].as_f64().unwrap() * 1000.0).round() as i64;
        (measure("unassigned"), measure("overdue") + measure("overrun"), measure("cost"))
    };
    for search in [small_ga(false), small_vns()] {
        let mut gains = 0;
        for seed in 0..16 {
            let plan = Generator::new(seed).plan(25, 5);
            let first = rank(optimized(&plan, json!({"iterations": 0})));
            let last = rank(optimized(&plan, search.clone()));
            assert!(last <= first, "seed {seed}, {search}: {last:?} is worse than {first:?}");
            gains += u32::from(last < first);
        }
        assert!(gains >= 8, "{search}: {gains}");
    }
}

#[test]
fn a_missed_window_disrupts_an_objective_that_counts_it_however_wide_the_tolerance() {
    let change = event("time_window_change", json!({"order": "C", "windows": [{"start": 1800, "end": 1900}]}));
    let orders = [delivery("A", 10).service(600), delivery("B", 20).service(600), delivery("C", 30)];
    let plan = plan(&[van("v1")], &orders, &["A B C"]).rules(json!({"tolerance": {"early": 9000, "late": 9000}}));
    for (objective, outcome, missed_by) in [("punctuality_first", "disruptive", 0), ("cheapest", "absorbed", 1100)] {
        let mut day = start(plan.clone());
        let search = json!({"algorithm": "vns", "iterations": 50});
        let batch = json!({"at": 0, "events": [change], "objective": objective, "search": search});
        assert_eq!(outcomes(&day.post("disruptions", &batch).unwrap()["report"]), [outcome]);
        assert_near(day.measure("window_deviation"), missed_by);
    }
}

#[test]
fn a_bad_parameter_is_pointed_at() {
    for (search, pointer) in [
        (json!({"algorithm": "ga", "ga": {"population": 2001}}), "/search/ga/population"),
        (json!({"algorithm": "ga", "ga": {"population": 1}}), "/search/ga/population"),
        (json!({"algorithm": "ga", "ga": {"mutation_rate": 7}}), "/search/ga/mutation_rate"),
        (json!({"algorithm": "ga", "ga": {"crossovers": ["insertion", "pmx"]}}), "/search/ga/crossovers/1"),
        (json!({"algorithm": "vns", "vns": {"stalled_odds": [1, 2]}}), "/search/vns/stalled_odds"),
        (json!({"algorithm": "vns", "vns": {"improving_odds": vec![0; 12]}}), "/search/vns/improving_odds"),
        (json!({"vns": {"focus": 1}}), "/search"),
    ] {
        let Err(Error::Invalid(faults)) = read(Optimize::from_json, &json!({"search": search})) else {
            panic!("{search} was taken");
        };
        assert_eq!(Vec::from_iter(faults.iter().map(|fault| &*fault.pointer)), [pointer]);
    }
}
