//! Start times in traffic against brute force: every departure and start, minute by minute.

use serde_json::{Value, json};

use crate::best_times::{DISPLEASURE, MINUTES, Mix, PLAIN, minutes, random_route, start_price};
use crate::library::seeds;
use crate::line::start;
use crate::support::check::{Facts, running_cost};
use crate::support::generate::Generator;
use crate::support::json::{list, number};

fn random_route_in_traffic(g: &mut Generator, mix: Mix) -> Value {
    let (mut plan, mut from) = (random_route(g, mix), 0.0);
    let entry = |_| {
        from += minutes(g, 3, 25);
        json!({"from": from, "factor": g.one_of([0.5, 1.0, 1.5, 2.5])})
    };
    plan["travel"]["traffic"] = (0..6).map(entry).collect();
    // The times are chosen as if what is lost in traffic were waiting, so they are not the best under a price for that.
    plan["vehicles"][0]["costs"]["per_waiting_hour"] = 0.into();
    plan
}

/// The least price of any schedule whose departure and starts are whole minutes.
fn best_on_the_minute(plan: &Value) -> f64 {
    let (facts, orders, vehicle) = (Facts::new(plan), list(&plan["orders"]), &plan["vehicles"][0]);
    let hub = &plan["depots"][0]["location"];
    let places: Vec<&Value> =
        [hub].into_iter().chain(orders.iter().map(|order| &order["delivery"]["location"])).chain([hub]).collect();
    let service = |leg: usize| leg.checked_sub(1).map_or(0.0, |stop| number(&orders[stop]["delivery"]["service"], 0.0));
    let metres = places.windows(2).map(|pair| facts.leg("v1", pair[0], pair[1]).metres).sum();
    let seconds = |minute: usize| 60.0 * minute as f64;
    let driving =
        |leg: usize, start| facts.way("v1", places[leg], places[leg + 1]).seconds(seconds(start) + service(leg), &[]);
    let drives: Vec<Vec<f64>> =
        (0..=orders.len()).map(|leg| (0..=MINUTES).map(|start| driving(leg, start)).collect()).collect();
    let prices: Vec<Vec<f64>> =
        orders.iter().map(|order| (0..=MINUTES).map(|start| start_price(plan, order, start)).collect()).collect();
    let arrival = |leg: usize, start: usize| seconds(start) + service(leg) + drives[leg][start];
    let leaving_at = |departure: usize| {
        let mut costs = vec![f64::INFINITY; MINUTES + 1];
        costs[departure] = 0.0;
        for (leg, prices) in prices.iter().enumerate() {
            let cheapest_way_to = |start: usize| {
                let in_time = (departure..=start).filter(|&before| arrival(leg, before) <= seconds(start));
                in_time.map(|before| costs[before]).fold(f64::INFINITY, f64::min)
            };
            let price = |start: usize| {
                if prices[start].is_finite() { cheapest_way_to(start) + prices[start] } else { f64::INFINITY }
            };
            costs = (0..=MINUTES).map(price).collect();
        }
        let home = orders.len();
        let whole_day = |last: usize| {
            let duration = arrival(home, last) - seconds(departure);
            let is_allowed =
                arrival(home, last) <= seconds(MINUTES) && duration <= number(&vehicle["max_duration"], f64::INFINITY);
            let wages = running_cost(&vehicle["costs"], metres, duration, 0.0, 0.0);
            is_allowed.then_some(costs[last] + wages)
        };
        (departure..=MINUTES).filter_map(whole_day).fold(f64::INFINITY, f64::min)
    };
    (0..MINUTES).map(leaving_at).fold(f64::INFINITY, f64::min)
}

/// The checker vouches that the engine's times are allowed and priced rightly, so they need only be no worse.
fn compare(mix: Mix) {
    let (mut feasible, mut misses) = (0, Vec::new());
    for seed in seeds(25) {
        let plan = random_route_in_traffic(&mut Generator::new(seed), mix);
        let (best, day) = (best_on_the_minute(&plan), start(plan.clone()));
        let found = day.measure("cost") + DISPLEASURE * day.measure("dissatisfaction");
        feasible += usize::from(best.is_finite());
        if best.is_finite() && (found > best + 1e-3 || !day.violations().is_empty()) {
            misses.push(format!("seed {seed}: {found} against {best}, {:?}\n{plan}", day.violations()));
        }
    }
    assert!(misses.is_empty(), "{} of {feasible}; the first is {}", misses.len(), misses[0]);
    assert!(feasible >= seeds(25).count() / 4, "only {feasible} routes were feasible");
}

#[test]
fn soft_windows() {
    compare(PLAIN);
}

#[test]
fn several_windows_with_curved_ramps() {
    compare(Mix { windows: 2, sensitivity: 0.5, ..PLAIN });
}

#[test]
fn wages_overtime_and_a_longest_day() {
    compare(Mix { wages: true, ..PLAIN });
}
