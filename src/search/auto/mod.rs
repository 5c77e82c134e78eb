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
mod territories;
mod worker;

use std::time::{Duration, Instant};

use rand::SeedableRng;

use self::anneal::Heat;
use self::stretch::Stretch;
pub use self::worker::Worker;
use super::Rng;
use super::budget::Budget;
use super::context::Context;
use super::incumbent::Incumbent;
use super::routing::Routing;
use crate::schedule::Term;

/// With no limit given, the search ends after this many rounds in a row that gain nothing.
const PATIENCE: u32 = 3;
/// A plan of more stops than this always has something to gain somewhere. With no limit given, its recovery keeps to
/// the disturbance, to a few rounds, and to a moment for each event and each thousand stops.
const LARGE: u32 = 100;
const FEW_ROUNDS: u32 = 2;
const MOMENT: Duration = Duration::from_millis(110);
/// The most of a round that may go into fitting jobs in and saving vehicles.
const SQUEEZE_SHARE: f64 = 0.4;

pub fn run(context: &Context, start: Routing, seed: u64, budget: &Budget) -> Routing {
    if context.problem.jobs.is_empty() && context.problem.depot_balance.is_none() {
        return start;
    }
    let mut seeds = Rng::seed_from_u64(seed);
    let mut workers: Vec<Worker> =
        (0..budget.threads).map(|_| Worker::new(context, &start, Rng::from_rng(&mut seeds))).collect();
    let mut incumbent = Incumbent::new(context, start);
    if budget.stop_when_stalled && context.is_focused() && context.problem.first_load > LARGE {
        recover_briefly(&mut workers, &mut incumbent, budget);
        return incumbent.best;
    }
    let (mut round, mut fruitless) = (0, 0);
    let patience = if budget.stop_when_stalled { PATIENCE } else { u32::MAX };
    while !budget.is_spent() && fruitless < patience {
        let before = incumbent.best.total;
        let stretch = Stretch::of_round(budget, round_length(context, budget, round));
        play_round(&mut workers, budget.cores, &mut incumbent, round, stretch);
        fruitless = if incumbent.best.total == before { fruitless + budget.threads.min(2) as u32 } else { 0 };
        round += 1;
    }
    incumbent.best
}

fn recover_briefly(workers: &mut [Worker], incumbent: &mut Incumbent, budget: &Budget) {
    let (context, began) = (workers[0].context, Instant::now());
    let thousands = (f64::from(context.problem.first_load) / 1000.0).max(1.0);
    let time = MOMENT.mul_f64(thousands * budget.disruptions.max(1) as f64);
    let round_of = |round| Stretch::of_round(budget, round_length(context, budget, round));
    let dropped_at_first = incumbent.best.total[Term::Dropped];
    workers.iter_mut().for_each(|worker| worker.focus.roams = false);
    for round in (0..FEW_ROUNDS).take_while(|_| began.elapsed() < time && !budget.is_spent()) {
        play_round(workers, budget.cores, incumbent, round, round_of(round).until(began + time));
    }
    // While it is still winning accepted orders back, none is given up for want of time.
    let dropped = incumbent.best.total[Term::Dropped];
    let is_gaining = context.problem.settled[Term::Dropped] < dropped && dropped < dropped_at_first;
    if is_gaining && began.elapsed() >= time && !budget.is_spent() {
        play_round(workers, budget.cores, incumbent, FEW_ROUNDS, round_of(FEW_ROUNDS));
    }
}

/// Makes room for what is left out and saves vehicles, then anneals each level in turn.
fn play_round(workers: &mut [Worker], cores: usize, incumbent: &mut Incumbent, round: u32, mut stretch: Stretch) {
    let context = workers[0].context;
    workers[0].restart(&incumbent.best);
    let mut squeezed = None;
    if workers[0].has_reason_to_squeeze() {
        let part = stretch.share(SQUEEZE_SHARE);
        let (completed, spent) = apart(workers, cores, incumbent, None, part, Worker::squeeze);
        squeezed = completed.into_iter().flatten().min_by_key(|routing| routing.total[Term::Vehicles] as u32);
        stretch.deduct(spent);
    }
    let paces = workers[0].solution.guide.paces(&incumbent.best.total);
    for (index, &pace) in paces.iter().enumerate() {
        let (part, heat) = (stretch.share(1.0 / (paces.len() - index) as f64), Heat::new(context, pace, round));
        let start = squeezed.take().unwrap_or_else(|| incumbent.best.clone());
        if territories::can_divide(context, &start, workers.len()) {
            territories::anneal(workers, cores, incumbent, start, heat, part);
        } else {
            apart(workers, cores, incumbent, Some(&start), part, |worker, best, part| worker.anneal(best, heat, part));
        }
        stretch.deduct(part.length());
    }
}

/// Lets each worker search by itself from `start` or the best plan, and merges what they find. Returns their results,
/// and the most iterations that one took.
fn apart<'a, T: Send>(
    workers: &mut [Worker<'a>],
    cores: usize,
    incumbent: &mut Incumbent,
    start: Option<&Routing>,
    part: Stretch,
    work: impl Fn(&mut Worker<'a>, &mut Incumbent, &mut Stretch) -> T + Sync,
) -> (Vec<T>, u64) {
    let finds = side_by_side(workers, cores, |worker| {
        let (mut own, mut part) = (incumbent.fork(), part);
        worker.restart(start.unwrap_or(&incumbent.best));
        let result = work(worker, &mut own, &mut part);
        // Where it ended may be worse as a whole, and still better in places.
        (result, [own.best, worker.solution.routing()], part.finish())
    });
    let spent = finds.iter().map(|&(.., spent)| spent).max().unwrap_or(0);
    finds.iter().flat_map(|(_, plans, _)| plans).for_each(|plan| merge::merge(workers[0].context, incumbent, plan));
    (finds.into_iter().map(|(result, ..)| result).collect(), spent)
}

/// In iterations for each thread. A round that would outlast the budget cools faster instead.
fn round_length(context: &Context, budget: &Budget, round: u32) -> u64 {
    let stops = u64::from(context.problem.first_load).max(4);
    if context.is_focused() {
        let disturbed = (context.disturbed.len() as u64).clamp(2, stops);
        let brief = if context.problem.first_load > LARGE { 0.8 } else { 1.0 };
        let growth = if budget.stop_when_stalled { brief } else { 1.3_f64.powi(round.min(16) as i32) };
        ((300.0 * growth) as u64 * disturbed).min(400 * stops)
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
