//! The variable neighbourhood search of Wang, Wang and Yang (2010): cross-exchange in one of twelve neighbourhoods,
//! then 3-opt, kept if it wins level by level within the tolerances.

mod cross_exchange;
mod neighbourhood;
mod refill;
mod three_opt;

use rand::{RngExt, SeedableRng};

use self::neighbourhood::Odds;
use super::Rng;
use super::auto::{Worker, side_by_side};
use super::budget::Budget;
use super::context::Context;
use super::incumbent::Incumbent;
use super::routing::Routing;
use crate::model::VnsSettings;
use crate::schedule::VehicleId;

/// The paper's run, where none is asked for.
const ITERATIONS: u64 = 10_000_000;
/// With no limit given, the search ends after this many restarts in a row that gain nothing.
const PATIENCE: u64 = 20;
/// The most shakes in a restart.
const KICKS: u32 = 6;
/// The shares of iterations that go to what the paper's model does not have.
const REFILLS: f64 = 0.2;
const END_SWAPS: f64 = 0.2;

/// Each thread searches on its own, with its share of the iterations.
pub fn run(context: &Context, start: Routing, seed: u64, settings: &VnsSettings, budget: &Budget) -> Routing {
    let mut seeds = Rng::seed_from_u64(seed);
    let mut workers: Vec<Worker> =
        (0..budget.threads).map(|_| Worker::new(context, &start, Rng::from_rng(&mut seeds))).collect();
    let mut incumbent = Incumbent::new(context, start);
    let finds = side_by_side(&mut workers, budget.cores, |worker| walk(worker, incumbent.fork(), settings, budget));
    for find in &finds {
        incumbent.offer_routing(context, find);
    }
    incumbent.best
}

fn walk(worker: &mut Worker, mut best: Incumbent, settings: &VnsSettings, budget: &Budget) -> Routing {
    let (context, odds) = (worker.context, Odds::new(settings));
    let restart_after = settings.restart_after.unwrap_or((4 * u64::from(context.problem.first_load).pow(2)).max(400));
    let patience = restart_after.saturating_mul(PATIENCE).min(settings.stall_after.saturating_mul(2));
    let mut current = best.fork();
    // Iterations since `best`, and since `current`, last gained.
    let (mut fruitless, mut stuck) = (0, 0);
    for _ in 0..budget.iterations.unwrap_or(ITERATIONS).div_ceil(budget.threads as u64) {
        if budget.is_out_of_time() || (budget.stop_when_stalled && fruitless >= patience) {
            break;
        }
        if stuck >= restart_after {
            (current, stuck) = (restart(worker, &best.best, &odds, settings), 0);
        }
        (fruitless, stuck) = (fruitless + 1, stuck + 1);
        let routes = shake(worker, &odds, fruitless, settings);
        if worker.conclude() {
            for vehicle in routes.into_iter().flatten() {
                three_opt::improve(worker, vehicle, settings.three_opt_moves, budget);
            }
            if worker.solution.has_changed() && current.offer(&worker.solution) {
                worker.solution.commit();
                worker.focus.note_change();
                stuck = 0;
                fruitless = if best.offer(&worker.solution) { 0 } else { fruitless };
            }
        }
        worker.solution.undo();
        budget.spend(1);
    }
    best.best
}

/// Makes one random change, and returns the routes that it was made on.
fn shake(worker: &mut Worker, odds: &Odds, fruitless: u64, settings: &VnsSettings) -> [Option<VehicleId>; 2] {
    let (context, neighbourhood) = (worker.context, odds.draw(fruitless, &mut worker.rng));
    if context.problem.depot_balance.is_some() && worker.rng.random_bool(END_SWAPS) {
        worker.swap_ends();
        if worker.rng.random() {
            return [None; 2];
        }
    }
    let seed = match context.is_focused() && worker.rng.random_bool(settings.focus) {
        true => worker.focus.seed(&worker.solution, &mut worker.rng),
        false => worker.rng.random_range(0..context.problem.first_load),
    };
    let can_refill = context.may_leave_out || !worker.solution.unassigned.is_empty();
    let Some(ours) = neighbourhood.segment_at(worker, seed) else {
        refill::refill(worker, seed, None);
        return [None; 2];
    };
    if can_refill && worker.rng.random_bool(REFILLS) {
        refill::refill(worker, seed, Some(&ours));
        return [Some(ours.vehicle), None];
    }
    let theirs = neighbourhood.other_segment(worker, ours.vehicle);
    if let Some(theirs) = &theirs {
        let reversed = worker.rng.random_bool(settings.reversal_rate).then(|| worker.rng.random_range(0..2));
        cross_exchange::exchange(worker, [&ours, theirs], reversed);
    }
    [Some(ours.vehicle), theirs.map(|segment| segment.vehicle)]
}

/// Shakes the best plan a few times, whatever that costs.
fn restart(worker: &mut Worker, best: &Routing, odds: &Odds, settings: &VnsSettings) -> Incumbent {
    worker.restart(best);
    for _ in 0..worker.rng.random_range(2..=KICKS) {
        shake(worker, odds, u64::MAX, settings);
        if worker.conclude() {
            worker.solution.commit();
        }
    }
    Incumbent::new(worker.context, worker.solution.routing())
}
