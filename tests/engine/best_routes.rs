//! The search against brute force: every way to share a few orders among the vehicles, in every order.
//!
//! Each candidate route is timed as a given route, which the checker vouches for and `best_times` shows to be best.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::library::seeds;
use crate::line::{Build, TestDay, start};
use crate::support::generate::Generator;
use crate::support::json::{list, number, text};

const ORDERS: usize = 4;
/// Every permutation of them is timed.
const MOST_STOPS: usize = 5;

/// The objective's levels, after `unassigned` and `dropped`.
type Levels = &'static [&'static [(&'static str, f64)]];
type Score = Vec<f64>;

struct Puzzle {
    plan: Value,
    levels: Levels,
    /// The version that changes are measured against.
    old: Option<TestDay>,
}

impl Puzzle {
    fn new(generator: &mut Generator, levels: Levels) -> Self {
        generator.features.missing_roads = false;
        let mut plan = generator.plan(ORDERS, 2);
        let hard = json!({"reloads": "never", "max_overdue": 0, "max_overrun": 0, "balance_depots": false, "satisfaction_weight": "equal"});
        plan["rules"] = plan["rules"].take().and(hard);
        let weights = |level: &&[(&str, f64)]| json!({"weights": Value::from_iter(level.iter().copied())});
        plan["objective"] = json!({"levels": levels.iter().map(weights).collect::<Vec<_>>()});
        Self { plan, levels, old: None }
    }

    fn score(&self, measure: impl Fn(&str) -> f64) -> Score {
        let sum = |level: &&[(&str, f64)]| level.iter().map(|(name, weight)| weight * measure(name)).sum();
        [measure("unassigned"), measure("dropped")].into_iter().chain(self.levels.iter().map(sum)).collect()
    }

    fn orders(&self, set: usize) -> impl Iterator<Item = &Value> {
        list(&self.plan["orders"])
            .iter()
            .enumerate()
            .filter(move |(index, _)| set >> index & 1 == 1)
            .map(|(_, order)| order)
    }

    fn stops(&self, set: usize) -> Vec<&str> {
        let sides =
            |order: &Value| usize::from(order["pickup"].is_object()) + usize::from(order["delivery"].is_object());
        self.orders(set).flat_map(|order| std::iter::repeat_n(text(&order["id"]), sides(order))).collect()
    }

    fn share(&self, set: usize) -> f64 {
        self.stops(set).len() as f64 / self.stops(usize::MAX).len() as f64
    }

    fn best(&self) -> Score {
        let sets = 0..1 << ORDERS;
        let best_routes = |vehicle| sets.clone().map(|set| self.best_route(vehicle, set)).collect::<Vec<_>>();
        let [first, second] = [0, 1].map(|index| best_routes(&self.plan["vehicles"][index]));
        let splits = sets.clone().flat_map(|a| sets.clone().filter(move |b| a & b == 0).map(move |b| (a, b)));
        let total = |(a, b): (usize, usize)| {
            let (ours, theirs, rest) = (first[a].as_ref()?, second[b].as_ref()?, self.left_out(!(a | b)));
            Some((0..rest.len()).map(|level| ours[level] + theirs[level] + rest[level]).collect())
        };
        least(splits.filter_map(total)).unwrap()
    }

    fn left_out(&self, set: usize) -> Score {
        let priority = |order: &Value| number(&order["priority"], 1.0);
        self.score(|name| match name {
            "unassigned" => self.orders(set).map(priority).sum(),
            "dropped" => self.orders(set).filter(|order| self.old_vehicle(order).is_some()).map(priority).sum(),
            "cost" => self.orders(set).map(|order| number(&order["cancel_cost"], 0.0)).sum(),
            "dissatisfaction" => self.share(set),
            _ => 0.0,
        })
    }

    fn best_route(&self, vehicle: &Value, set: usize) -> Option<Score> {
        let depots = list(&self.plan["depots"]).iter().map(|depot| &depot["id"]);
        let ends: Vec<&Value> =
            if vehicle["end"]["type"] == "any_depot" { depots.collect() } else { vec![&Value::Null] };
        let sequences = permutations(&self.stops(set));
        least(sequences.iter().flat_map(|stops| ends.iter().filter_map(|end| self.price(vehicle, set, stops, end))))
    }

    fn price(&self, vehicle: &Value, set: usize, stops: &[&str], end: &Value) -> Option<Score> {
        let route = json!({"vehicle": vehicle["id"], "stops": stops, "end_depot": end});
        let alone = json!({"vehicles": [vehicle], "orders": self.orders(set).collect::<Vec<_>>(), "routes": [route]});
        let day = start(self.plan.clone().and(alone));
        let (before, after) =
            (self.old.as_ref().map(|old| arcs(old, vehicle)).unwrap_or_default(), arcs(&day, vehicle));
        let has_moved = |order: &&Value| self.old_vehicle(order).is_some_and(|old| vehicle["id"] != old);
        let measure = |name: &str| match name {
            "dissatisfaction" => day.measure(name) * self.share(set),
            "arcs_added" => after.difference(&before).count() as f64,
            "arcs_removed" => before.difference(&after).count() as f64,
            "new_vehicle_arcs" if before.is_empty() => after.len() as f64,
            "reassigned" => self.orders(set).filter(has_moved).count() as f64,
            _ => day.measure(name),
        };
        day.violations().is_empty().then(|| self.score(measure))
    }

    fn old_vehicle(&self, order: &Value) -> Option<&str> {
        let mut routes = self.old.as_ref()?.day.routes.values();
        routes.find(|route| route.visits().any(|stop| order["id"] == stop.order)).map(|route| route.vehicle.as_str())
    }
}

fn arcs(day: &TestDay, vehicle: &Value) -> BTreeSet<[String; 2]> {
    let Some(route) = day.day.routes.get(text(&vehicle["id"])) else { return BTreeSet::new() };
    route.places().zip(route.places().skip(1)).map(|(from, to)| [from.name(), to.name()]).collect()
}

fn permutations<'a>(stops: &[&'a str]) -> BTreeSet<Vec<&'a str>> {
    let insert_everywhere = |shorter: BTreeSet<Vec<&'a str>>, stop: &&'a str| {
        shorter.iter().flat_map(|s| (0..=s.len()).map(|at| [&s[..at], &[*stop], &s[at..]].concat())).collect()
    };
    stops.iter().fold(BTreeSet::from([Vec::new()]), insert_everywhere)
}

fn is_better(a: &Score, b: &Score) -> bool {
    a.iter().zip(b).find(|(a, b)| (*a - *b).abs() > 1e-5 * (1.0 + a.abs())).is_some_and(|(a, b)| a < b)
}

fn least(scores: impl Iterator<Item = Score>) -> Option<Score> {
    scores.reduce(|best, score| if is_better(&score, &best) { score } else { best })
}

/// Draws again until brute force can solve it, so that no seed goes untested.
fn small_puzzle(seed: u64, levels: Levels) -> (Generator, Puzzle) {
    let draw = |attempt: u64| {
        let mut generator = Generator::new(seed ^ (attempt << 32));
        let puzzle = Puzzle::new(&mut generator, levels);
        (puzzle.stops(usize::MAX).len() <= MOST_STOPS).then_some((generator, puzzle))
    };
    (0..100).find_map(draw).expect("the generator makes no puzzle small enough")
}

fn compare(levels: Levels, solve: fn(&mut Generator, &mut Puzzle) -> TestDay) {
    let mut misses = Vec::new();
    for seed in seeds(12) {
        let (mut generator, mut puzzle) = small_puzzle(seed, levels);
        let day = solve(&mut generator, &mut puzzle);
        let (found, best) = (puzzle.score(|name| day.measure(name)), puzzle.best());
        if is_better(&best, &found) || is_better(&found, &best) {
            misses.push(format!("seed {seed}: {found:?} against {best:?}\n{}", day.script));
        }
    }
    assert!(misses.is_empty(), "{} misses; the first is {}", misses.len(), misses[0]);
}

fn plan_the_day(_: &mut Generator, puzzle: &mut Puzzle) -> TestDay {
    let mut day = start(puzzle.plan.clone());
    day.post("optimize", &json!({"search": {"iterations": 2000}})).unwrap();
    day
}

/// Plans for all but the last order, which then arrives as another's windows change.
fn recover_at_dawn(generator: &mut Generator, puzzle: &mut Puzzle) -> TestDay {
    let mut earlier = puzzle.plan.clone();
    let latecomer = earlier["orders"].as_array_mut().unwrap().pop();
    let [mut day, old] = [(); 2].map(|()| {
        let mut day = start(earlier.clone());
        day.post("optimize", &json!({"objective": "cheapest", "search": {"iterations": 50}})).unwrap();
        day
    });
    let (changed, windows) = (&mut puzzle.plan["orders"][0], generator.windows(0.0, 20_000.0));
    let side = if changed["pickup"].is_object() { "pickup" } else { "delivery" };
    changed[side]["windows"] = json!(windows);
    let events = json!([
        {"type": "new_order", "order": latecomer},
        {"type": "time_window_change", "order": changed["id"], "stop": side, "windows": windows},
    ]);
    day.post("disruptions", &json!({"at": generator.instant(0.0), "events": events, "search": {"iterations": 2000}}))
        .unwrap();
    puzzle.old = Some(old);
    day
}

#[test]
fn the_cheapest_plan() {
    compare(&[&[("cost", 1.0)]], plan_the_day);
}

#[test]
fn the_fewest_vehicles_then_the_shortest_way() {
    compare(&[&[("vehicles", 1.0)], &[("distance", 1.0)]], plan_the_day);
}

#[test]
fn a_blend_of_time_and_punctuality() {
    compare(&[&[("duration", 1.0), ("waiting", 0.5), ("window_deviation", 2.0)]], plan_the_day);
}

#[test]
fn a_recovery_that_puts_satisfaction_first() {
    const CHANGES: &[(&str, f64)] = &[("arcs_added", 1.0), ("arcs_removed", 1.0), ("new_vehicle_arcs", 2.0)];
    compare(&[&[("dissatisfaction", 1.0)], CHANGES, &[("cost", 1.0)]], recover_at_dawn);
}

#[test]
fn a_recovery_that_prices_each_change() {
    compare(&[&[("cost", 1.0), ("arcs_added", 4.0), ("arcs_removed", 1.0), ("reassigned", 6.0)]], recover_at_dawn);
}
