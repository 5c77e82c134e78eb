//! The tuned search: rounds of ruin and recreate under annealing, each from the best plan so far, whose gains are
//! merged route by route.

mod anneal;
mod cheapest;
mod ends;
mod fleet_minimisation;
mod marks;
mod merge;
mod phase;
mod recreate;
mod round_length;
mod ruin;
mod segments;
mod shared_run;
mod trade;

use std::time::{Duration, Instant};

use self::anneal::Cooling;
use self::phase::Phase;
use self::round_length::round_length;
use self::shared_run::SharedRun;
use super::budget::Budget;
use super::context::Context;
use super::incumbent::Incumbent;
use super::searcher::{Searcher, side_by_side};
use super::solution::Solution;
use crate::problem::Term;

/// With no limit given, the search ends after this many rounds in a row that gain nothing.
const PATIENCE: u32 = 3;
/// A plan of more stops than this always has something to gain somewhere. With no limit given, its recovery keeps to
/// the disturbance, and to a moment for each event and each thousand stops.
const LARGE: usize = 100;
const MOMENT: Duration = Duration::from_millis(110);
/// The disturbance is no larger on a still larger plan, and every report of that plan waits behind its recovery.
const MOST_THOUSANDS: f64 = 3.0;
/// The most of a round that may go into fitting tasks in and saving vehicles.
const FLEET_SHARE: f64 = 0.4;

pub fn run(context: &Context, start: Solution, seed: u64, budget: &Budget) -> Solution {
    if context.problem.tasks.is_empty() && context.problem.depot_balance.is_none() {
        return start;
    }
    let mut searchers = Searcher::team(context, &start, seed, budget.threads);
    let mut incumbent = Incumbent::new(context, start);
    if budget.stop_when_stalled && context.is_focused() && context.problem.visit_count() > LARGE {
        recover_briefly(&mut searchers, &mut incumbent, budget);
        return incumbent.best;
    }
    let (mut round, mut fruitless) = (0, 0);
    let patience = if budget.stop_when_stalled { PATIENCE } else { u32::MAX };
    while !budget.is_spent() && fruitless < patience {
        let before = incumbent.best.total;
        let phase = Phase::of_round(budget, round_length(context, budget, round));
        play_round(&mut searchers, budget.cores, &mut incumbent, round, phase);
        // A round on several threads is as good as two.
        fruitless = if incumbent.best.total == before { fruitless + budget.threads.min(2) as u32 } else { 0 };
        round += 1;
    }
    incumbent.best
}

fn recover_briefly(searchers: &mut [Searcher], incumbent: &mut Incumbent, budget: &Budget) {
    let context = searchers[0].context;
    let thousands = (context.problem.visit_count() as f64 / 1000.0).clamp(1.0, MOST_THOUSANDS);
    let ends = budget.began + MOMENT.mul_f64(thousands * budget.moments);
    let round_of = |round| Phase::of_round(budget, round_length(context, budget, round));
    let dropped_at_first = incumbent.best.total[Term::Dropped];
    searchers.iter_mut().for_each(|searcher| searcher.focus.roams = false);
    let (mut round, mut fruitless) = (0, 0);
    while fruitless < PATIENCE && Instant::now() < ends && !budget.is_spent() {
        let before = incumbent.best.total;
        play_round(searchers, budget.cores, incumbent, round, round_of(round).until(ends));
        (round, fruitless) = (round + 1, if incumbent.best.total == before { fruitless + 1 } else { 0 });
    }
    // While it is still winning accepted orders back, none is given up for want of time.
    let dropped = incumbent.best.total[Term::Dropped];
    let is_gaining = context.problem.settled[Term::Dropped] < dropped && dropped < dropped_at_first;
    if is_gaining && Instant::now() >= ends && !budget.is_spent() {
        play_round(searchers, budget.cores, incumbent, round, round_of(round));
    }
}

/// Makes room for what is left out and saves vehicles, then anneals each level in turn.
fn play_round(searchers: &mut [Searcher], cores: usize, incumbent: &mut Incumbent, round: u32, mut phase: Phase) {
    let context = searchers[0].context;
    searchers[0].restart(&incumbent.best);
    let mut with_fewer = None;
    if searchers[0].could_minimise_fleet() {
        let part = phase.share(FLEET_SHARE);
        let (completed, spent) = on_each_thread(searchers, cores, incumbent, None, part, Searcher::minimise_fleet);
        with_fewer = completed.into_iter().flatten().min_by_key(|solution| solution.total[Term::Vehicles] as u32);
        phase.deduct(spent);
    }
    let levels = searchers[0].working.steering.open_levels(&incumbent.best.total);
    for (index, &stop_price) in levels.iter().enumerate() {
        let (part, cooling) =
            (phase.share(1.0 / (levels.len() - index) as f64), Cooling::new(context, stop_price, round));
        let start = with_fewer.take().unwrap_or_else(|| incumbent.best.clone());
        let shared = is_worth_sharing(searchers, &part).then(|| SharedRun::new(&start, searchers.len()));
        on_each_thread(searchers, cores, incumbent, Some(&start), part, |searcher, best, part| {
            searcher.anneal(best, cooling, part, shared.as_ref().map(SharedRun::join))
        });
        phase.deduct(part.length());
    }
}

/// A small day or a disturbance gains more from several runs than from a longer one. And the course of a shared run
/// depends on which thread comes first.
fn is_worth_sharing(searchers: &[Searcher], phase: &Phase) -> bool {
    let context = searchers[0].context;
    searchers.len() > 1
        && context.problem.visit_count() > LARGE
        && !context.is_focused()
        && !phase.must_repeat()
        && searchers[0].prices_tell_all()
}

/// Lets each searcher search from `start` or the best plan, and merges what they find. Returns their results,
/// and the most iterations that one took.
fn on_each_thread<'a, T: Send>(
    searchers: &mut [Searcher<'a>],
    cores: usize,
    incumbent: &mut Incumbent,
    start: Option<&Solution>,
    part: Phase,
    work: impl Fn(&mut Searcher<'a>, &mut Incumbent, &mut Phase) -> T + Sync,
) -> (Vec<T>, u64) {
    let finds = side_by_side(searchers, cores, |searcher| {
        let (mut own, mut part) = (incumbent.fork(), part);
        searcher.restart(start.unwrap_or(&incumbent.best));
        let result = work(searcher, &mut own, &mut part);
        // Where it ended may be worse as a whole, and still better in places.
        (result, [own.best, searcher.working.solution()], part.finish())
    });
    let spent = finds.iter().map(|&(.., spent)| spent).max().unwrap_or(0);
    finds.iter().flat_map(|(_, plans, _)| plans).for_each(|plan| merge::merge(searchers[0].context, incumbent, plan));
    (finds.into_iter().map(|(result, ..)| result).collect(), spent)
}
