//! Start times against brute force: every departure, start and place for a break, minute by minute.

use serde_json::{Value, json};

use crate::library::seeds;
use crate::line::{Build, delivery, plan, start, van};
use crate::support::check::{Wishes, running_cost};
use crate::support::generate::{Generator, pruned};
use crate::support::json::{list, number};

pub const MINUTES: usize = 150;
pub const DISPLEASURE: f64 = 60.0;

#[derive(Clone, Copy)]
pub struct Mix {
    pub sensitivity: f64,
    pub windows: usize,
    pub wages: bool,
    pub with_break: bool,
}

pub fn minutes(generator: &mut Generator, low: usize, high: usize) -> f64 {
    60.0 * generator.between(low as f64, high as f64)
}

pub fn random_route(g: &mut Generator, mix: Mix) -> Value {
    let order = |index: usize| {
        let mut from = minutes(g, 10 + 10 * index, 50 + 10 * index);
        let window = |_| {
            let (start, end) = (from, from + minutes(g, 0, 8));
            from = end + minutes(g, 5, 25);
            json!({"earliest": (start - minutes(g, 0, 30)).max(0.0), "start": start, "end": end, "latest": end + minutes(g, 0, 40)})
        };
        let windows: Vec<Value> = (0..mix.windows).map(window).collect();
        let visit = json!({"windows": windows, "service": minutes(g, 0, 8)});
        let charge = if mix.wages { g.one_of([0, 0, 40]) } else { 0 };
        delivery(&format!("o{index}"), g.between(1.0, 8.0) as i32)
            .stop(visit)
            .and(json!({"late_cost_per_hour": charge}))
    };
    let orders: Vec<Value> = (0..4).map(order).collect();
    let earliest = minutes(g, 20, 70);
    let rest = json!([{"earliest": earliest, "latest": earliest + minutes(g, 0, 15), "duration": minutes(g, 3, 12)}]);
    let costs = json!({
        "per_hour": g.one_of([0, 10, 40]), "per_waiting_hour": g.one_of([0, 0, 30]),
        "overtime_after": minutes(g, 30, 90), "per_overtime_hour": g.one_of([40, 90]),
    });
    let vehicle = van("v1").and(json!({
        "shift": {"start": 0, "end": 60 * MINUTES},
        "breaks": mix.with_break.then_some(rest),
        "costs": mix.wages.then_some(costs),
        "max_duration": (mix.wages && g.chance(0.3)).then(|| minutes(g, 50, 100)),
    }));
    let rules = json!({"sensitivity": mix.sensitivity, "min_satisfaction": g.one_of([0.0, 0.0, 0.25])});
    let objective = json!({"levels": [{"weights": {"cost": 1, "dissatisfaction": DISPLEASURE}}]});
    pruned(plan(&[vehicle], &orders, &["o0 o1 o2 o3"]).rules(rules).and(json!({"objective": objective})))
}

/// What it costs to start an order's delivery in some minute.
pub fn start_price(plan: &Value, order: &Value, minute: usize) -> f64 {
    let verdict = Wishes::new(&plan["rules"], order, "delivery").judge(60.0 * minute as f64);
    verdict.filter(|verdict| verdict.overdue == 0.0).map_or(f64::INFINITY, |verdict| {
        DISPLEASURE * (1.0 - verdict.satisfaction) / list(&plan["orders"]).len() as f64
            + number(&order["late_cost_per_hour"], 0.0) * verdict.lateness / 3600.0
    })
}

/// A route in whole minutes.
struct Timetable {
    /// To each stop, and then home.
    legs: Vec<usize>,
    services: Vec<usize>,
    /// For each stop, what each start costs.
    prices: Vec<Vec<f64>>,
    /// Earliest, latest and duration.
    rest: Option<[usize; 3]>,
    /// For each stop, the start of its last window.
    wanted: Vec<usize>,
    vehicle: Value,
}

impl Timetable {
    fn new(plan: &Value) -> Self {
        let (orders, vehicle) = (list(&plan["orders"]), plan["vehicles"][0].clone());
        let in_minutes = |seconds: &Value| (number(seconds, 0.0) / 60.0) as usize;
        let places = orders.iter().map(|order| (number(&order["delivery"]["location"]["x"], 0.0) / 1000.0) as usize);
        let places: Vec<usize> = [0].into_iter().chain(places).chain([0]).collect();
        let prices = |order: &Value| (0..=MINUTES).map(|minute| start_price(plan, order, minute)).collect();
        let rest = list(&vehicle["breaks"]).first();
        Self {
            legs: places.windows(2).map(|pair| pair[0].abs_diff(pair[1])).collect(),
            services: orders.iter().map(|order| in_minutes(&order["delivery"]["service"])).collect(),
            prices: orders.iter().map(prices).collect(),
            rest: rest.map(|rest| ["earliest", "latest", "duration"].map(|name| in_minutes(&rest[name]))),
            wanted: orders
                .iter()
                .map(|order| in_minutes(&list(&order["delivery"]["windows"]).last().unwrap()["start"]))
                .collect(),
            vehicle,
        }
    }

    fn best(&self) -> f64 {
        let break_legs = (0..self.legs.len()).filter(|_| self.rest.is_some()).map(Some).chain([None]);
        let departures = (0..MINUTES).filter(|&departure| self.may_leave(departure));
        let ways = break_legs.flat_map(|leg| departures.clone().map(move |departure| self.best_with(departure, leg)));
        ways.fold(f64::INFINITY, f64::min)
    }

    /// It leaves after a break's range has begun only if it would otherwise wait, and after any time that it covers.
    fn may_leave(&self, departure: usize) -> bool {
        let Some([earliest, latest, length]) = self.rest else { return true };
        let reached = |stop: usize| self.legs[..=stop].iter().chain(&self.services[..stop]).sum::<usize>();
        let would_wait = self.wanted.iter().enumerate().any(|(stop, &wanted)| wanted >= earliest + reached(stop));
        departure < earliest || would_wait && (latest >= earliest + length || departure >= earliest + length)
    }

    /// When the vehicle is ready for the end of a leg, if it began the stop before at `start`.
    fn ready(&self, leg: usize, start: usize, break_leg: Option<usize>) -> Option<usize> {
        let left = start + leg.checked_sub(1).map_or(0, |stop| self.services[stop]);
        match self.rest.filter(|_| break_leg == Some(leg)) {
            Some([earliest, latest, length]) => {
                (start <= latest).then(|| (left + self.legs[leg]).max(earliest) + length)
            }
            None => Some(left + self.legs[leg]),
        }
    }

    fn best_with(&self, departure: usize, break_leg: Option<usize>) -> f64 {
        let mut costs = vec![f64::INFINITY; MINUTES + 1];
        costs[departure] = 0.0;
        for (leg, prices) in self.prices.iter().enumerate() {
            let mut by_ready = vec![f64::INFINITY; MINUTES + 1];
            for (start, cost) in costs.iter().enumerate() {
                if let Some(ready) = self.ready(leg, start, break_leg).filter(|ready| *ready <= MINUTES) {
                    by_ready[ready] = by_ready[ready].min(*cost);
                }
            }
            let mut least = f64::INFINITY;
            for minute in 0..=MINUTES {
                least = least.min(by_ready[minute]);
                costs[minute] = least + prices[minute];
            }
        }
        let finite = costs.iter().enumerate().filter(|(_, cost)| cost.is_finite());
        finite
            .filter_map(|(start, cost)| Some(cost + self.wages(departure, start, break_leg)?))
            .fold(f64::INFINITY, f64::min)
    }

    /// What the vehicle costs if its last stop starts then; none if that breaks a limit or the rule on breaks.
    fn wages(&self, departure: usize, last_start: usize, break_leg: Option<usize>) -> Option<f64> {
        let home = self.prices.len();
        let (back, without_break) = (self.ready(home, last_start, break_leg)?, self.ready(home, last_start, None)?);
        let is_due = self.rest.is_some_and(|[earliest, latest, _]| departure < earliest && without_break > latest);
        let (duration, driving) = (60.0 * (back - departure) as f64, self.legs.iter().sum::<usize>());
        let rested = self.rest.filter(|_| break_leg.is_some()).map_or(0, |rest| rest[2]);
        let waiting = (back - departure - driving - rested - self.services.iter().sum::<usize>()) as f64;
        let is_allowed = back <= MINUTES && duration <= number(&self.vehicle["max_duration"], f64::INFINITY);
        let cost = running_cost(
            &self.vehicle["costs"],
            1000.0 * driving as f64,
            duration,
            60.0 * driving as f64,
            60.0 * waiting,
        );
        (is_allowed && is_due == break_leg.is_some()).then_some(cost)
    }
}

/// The checker vouches that the engine's times are allowed and priced rightly, so they need only be no worse.
fn compare(mix: Mix, room: f64) {
    let (mut feasible, mut misses) = (0, Vec::new());
    for seed in seeds(25) {
        let plan = random_route(&mut Generator::new(seed), mix);
        let (best, day) = (Timetable::new(&plan).best(), start(plan.clone()));
        let found = day.measure("cost") + DISPLEASURE * day.measure("dissatisfaction");
        feasible += usize::from(best.is_finite());
        if best.is_finite() && (found > best + room || !day.violations().is_empty()) {
            misses.push(format!("seed {seed}: {found} against {best}, {:?}\n{plan}", day.violations()));
        }
    }
    assert!(misses.is_empty(), "{} of {feasible}; the first is {}", misses.len(), misses[0]);
    assert!(feasible >= seeds(25).count() / 4, "only {feasible} routes were feasible");
}

pub const PLAIN: Mix = Mix { sensitivity: 1.0, windows: 1, wages: false, with_break: false };

#[test]
fn straight_ramps() {
    compare(PLAIN, 1e-3);
}

#[test]
fn sensitivity_below_one() {
    compare(Mix { sensitivity: 0.5, ..PLAIN }, 1e-3);
}

#[test]
fn sensitivity_above_one() {
    compare(Mix { sensitivity: 2.0, ..PLAIN }, 1e-3);
}

#[test]
fn several_windows() {
    compare(Mix { windows: 3, ..PLAIN }, 1e-3);
}

#[test]
fn wages_overtime_and_a_longest_day() {
    compare(Mix { wages: true, ..PLAIN }, 1e-3);
}

#[test]
fn a_break() {
    compare(Mix { with_break: true, ..PLAIN }, 1e-3);
}

#[test]
fn all_at_once() {
    for sensitivity in [0.5, 1.0, 2.0] {
        compare(Mix { sensitivity, windows: 2, wages: true, with_break: true }, 1e-3);
    }
}
