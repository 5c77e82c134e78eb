//! The tuned search: rounds of ruin and recreate under annealing, each from the best plan so far, whose gains are
//! merged route by route.

mod anneal;
mod ends;
mod exchange;
mod focus;
mod merge;
mod recreate;
mod ruin;
mod squeeze;
mod stretch;
mod worker;

use rand::SeedableRng;

use self::stretch::Stretch;
pub use self::worker::Worker;
use super::Rng;
use super::budget::{Budget, tune};
use super::context::Context;
use super::incumbent::Incumbent;
use super::routing::Routing;

/// With no limit given, the search ends after this many rounds in a row that gain nothing.
const PATIENCE: u32 = 3;

pub fn run(context: &Context, start: Routing, seed: u64, budget: &Budget) -> Routing {
    if context.problem.jobs.is_empty() && context.problem.depot_balance.is_none() {
        return start;
    }
    let mut seeds = Rng::seed_from_u64(seed);
    let mut workers: Vec<Worker> =
        (0..budget.threads).map(|_| Worker::new(context, &start, Rng::from_rng(&mut seeds))).collect();
    let mut incumbent = Incumbent::new(context, start);
    let (mut round, mut fruitless) = (0, 0);
    while !budget.is_spent() && !(budget.stop_when_stalled && fruitless >= PATIENCE) {
        let length = round_length(context, budget, round);
        let stretch = Stretch::of_round(budget, length);
        let finds = side_by_side(&mut workers, budget.cores, |worker| worker.round(incumbent.fork(), round, stretch));
        let gained = finds.iter().fold(false, |gained, find| merge::merge(context, &mut incumbent, find) | gained);
        fruitless = if gained { 0 } else { fruitless + budget.threads.min(2) as u32 };
        round += 1;
    }
    incumbent.best
}

/// In iterations for each thread. A round that would outlast the budget cools faster instead.
fn round_length(context: &Context, budget: &Budget, round: u32) -> u64 {
    let stops = u64::from(context.problem.first_load).max(4);
    if context.is_focused() {
        let disturbed = (context.disturbed.len() as u64).clamp(2, stops);
        let growth = if budget.stop_when_stalled { 1.0 } else { tune(5, 1.3).powi(round.min(16) as i32) };
        ((tune(6, 300.0) * growth) as u64 * disturbed).min(400 * stops)
    } else if budget.stop_when_stalled {
        stops * (20 * stops).clamp(200, 1000)
    } else {
        stops * (40 * stops).max(200)
    }
}

/// The results do not depend on the number of cores.
pub fn side_by_side<'a, T: Send>(
    workers: &mut [Worker<'a>],
    cores: usize,
    work: impl Fn(&mut Worker<'a>) -> T + Sync,
) -> Vec<T> {
    let mut shares = workers.chunks_mut(workers.len().div_ceil(cores));
    let own = shares.next().unwrap_or_default();
    std::thread::scope(|scope| {
        let others: Vec<_> =
            shares.map(|share| scope.spawn(|| share.iter_mut().map(&work).collect::<Vec<T>>())).collect();
        let mut results: Vec<T> = own.iter_mut().map(&work).collect();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    })
}
