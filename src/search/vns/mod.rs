//! The variable neighbourhood search of Wang, Wang and Yang (2010): cross-exchange in one of twelve neighbourhoods,
//! then 3-opt, kept if it wins level by level within the tolerances.

mod cross_exchange;
mod neighbourhood;
mod refill;
mod three_opt;

use rand::RngExt;

use self::neighbourhood::{Odds, Segment};
use super::budget::Budget;
use super::context::Context;
use super::incumbent::Incumbent;
use super::searcher::{Searcher, side_by_side};
use super::solution::Solution;
use crate::model::VnsSettings;
use crate::problem::{Key, Node};

/// The paper's run, where none is asked for.
const ITERATIONS: u64 = 10_000_000;
/// With no limit given, the search ends after this many restarts in a row that gain nothing.
const PATIENCE: u64 = 20;
/// Unless told otherwise, it restarts once it could have tried each pair of stops this many times. In a recovery, only
/// the disturbed stops count.
const RESTART_PER_PAIR: u64 = 4;
const SOONEST_RESTART: u64 = 400;
/// The most shakes in a restart.
const KICKS: u32 = 6;
/// The shares of iterations that go to what the paper's model does not have.
const REFILLS: f64 = 0.2;
const END_SWAPS: f64 = 0.2;
/// In the price of a typical stop.
const MOST_WON_BACK: f64 = 1.0;

/// Each thread searches on its own, with its share of the iterations.
pub fn run(context: &Context, start: Solution, seed: u64, settings: &VnsSettings, budget: &Budget) -> Solution {
    let mut searchers = Searcher::team(context, &start, seed, budget.threads);
    let mut incumbent = Incumbent::new(context, start);
    let finds =
        side_by_side(&mut searchers, budget.cores, |searcher| walk(searcher, incumbent.fork(), settings, budget));
    for find in &finds {
        incumbent.offer_solution(context, find);
    }
    incumbent.best
}

fn walk(searcher: &mut Searcher, mut best: Incumbent, settings: &VnsSettings, budget: &Budget) -> Solution {
    let (context, odds) = (searcher.context, Odds::new(settings));
    let stops = if context.is_focused() {
        context.disturbed.len().min(context.problem.visit_count())
    } else {
        context.problem.visit_count()
    };
    let restart_after =
        settings.restart_after.unwrap_or((RESTART_PER_PAIR * (stops as u64).pow(2)).max(SOONEST_RESTART));
    let patience = restart_after.saturating_mul(PATIENCE).min(settings.stall_after.saturating_mul(2));
    let mut current = best.fork();
    // Iterations since `best`, and since `current`, last gained.
    let (mut fruitless, mut stuck) = (0, 0);
    for _ in 0..budget.iterations.unwrap_or(ITERATIONS).div_ceil(budget.threads as u64) {
        if budget.is_out_of_time() || (budget.stop_when_stalled && fruitless >= patience) {
            break;
        }
        if stuck >= restart_after {
            (current, stuck) = (restart(searcher, &best.best, &odds, settings), 0);
        }
        (fruitless, stuck) = (fruitless + 1, stuck + 1);
        let segments = shake(searcher, &odds, fruitless, settings);
        if !is_past_saving(searcher) {
            for Segment { vehicle, stops } in segments.into_iter().flatten() {
                three_opt::improve(searcher, vehicle, stops, settings.three_opt_moves, budget);
            }
        }
        if searcher.is_worth_offering(0.0) && current.offer(&searcher.working) {
            searcher.commit();
            stuck = 0;
            fruitless = if best.offer(&searcher.working) { 0 } else { fruitless };
        }
        searcher.working.undo();
        budget.spend(1);
    }
    best.best
}

/// Whether a recovery's exchange has lost more than 3-opt is likely to win back. The old routes are in good order
/// already and each changed arc has a price, so 3-opt gains little there, and would take half of the time.
fn is_past_saving(searcher: &mut Searcher) -> bool {
    searcher.context.is_focused() && searcher.prices_tell_all() && searcher.working.added_price() > MOST_WON_BACK
}

/// Makes one random change, and returns the segments at which it was made.
fn shake(searcher: &mut Searcher, odds: &Odds, fruitless: u64, settings: &VnsSettings) -> [Option<Segment>; 2] {
    let (context, neighbourhood) = (searcher.context, odds.draw(fruitless, &mut searcher.rng));
    if context.problem.depot_balance.is_some() && searcher.rng.random_bool(END_SWAPS) {
        searcher.swap_ends();
        if searcher.rng.random() {
            return [None, None];
        }
    }
    let is_focused = context.is_focused() && searcher.rng.random_bool(settings.focus);
    let seed = match is_focused {
        true => searcher.focus.seed(&searcher.working, &mut searcher.rng),
        false => Node::new(searcher.rng.random_range(0..context.problem.visit_count())),
    };
    let can_refill = context.may_leave_out || !searcher.working.unassigned.is_empty();
    let Some(ours) = neighbourhood.segment_at(searcher, seed) else {
        refill::refill(searcher, seed, None);
        return [None, None];
    };
    if can_refill && searcher.rng.random_bool(REFILLS) {
        refill::refill(searcher, seed, Some(&ours));
        return [Some(ours), None];
    }
    let near = if is_focused { neighbourhood.segment_near(searcher, seed, ours.vehicle) } else { None };
    let theirs = near.or_else(|| neighbourhood.other_segment(searcher, ours.vehicle));
    if let Some(theirs) = &theirs {
        let reversed = searcher.rng.random_bool(settings.reversal_rate).then(|| searcher.rng.random_range(0..2));
        cross_exchange::exchange(searcher, [&ours, theirs], reversed);
    }
    [Some(ours), theirs]
}

/// Shakes the best plan a few times, whatever that costs.
fn restart(searcher: &mut Searcher, best: &Solution, odds: &Odds, settings: &VnsSettings) -> Incumbent {
    searcher.restart(best);
    for _ in 0..searcher.rng.random_range(2..=KICKS) {
        shake(searcher, odds, u64::MAX, settings);
        if searcher.conclude() {
            searcher.working.commit();
        }
    }
    Incumbent::new(searcher.context, searcher.working.solution())
}
