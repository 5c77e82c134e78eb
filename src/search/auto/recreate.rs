//! Puts the pool's tasks back greedily, in an order that is drawn anew each time.

use std::cmp::Reverse;

use rand::RngExt;

use crate::problem::{Problem, Task, TaskId};
use crate::search::insertion::{Diligence, Reach, Request};
use crate::search::searcher::Searcher;
use crate::search::working::WorkingSolution;

#[derive(Clone, Copy)]
enum Order {
    Random,
    Largest,
    Farthest,
    Nearest,
    Narrowest,
    OpensFirst,
    ClosesLast,
    /// The disturbed tasks choose first, and the others make way.
    Disturbed,
}

/// How often each order is drawn. The first four are near the odds of Christiaens and Vanden Berghe (2020).
const ORDERS: [Order; 16] = {
    use Order::*;
    [
        Random, Random, Random, Random, Random, Random, Largest, Largest, Largest, Farthest, Farthest, Nearest,
        Narrowest, Narrowest, OpensFirst, ClosesLast,
    ]
};
/// The share of a recovery's moves in which the disturbed tasks go first.
const DISTURBED_FIRST: f64 = 0.3;
/// The share of moves in which tasks that have one vehicle to go to, or that matter more, go first.
const RANKED_FIRST: f64 = 0.7;
/// Where tasks may be left out, the share of moves that put one in only if it about pays for itself. It may pay together
/// with the next, so it may cost up to so many times more than leaving it out. One that was served had such company.
const CHOOSY: f64 = 0.92;
const LEEWAY_FOR_REMOVED: f64 = 5.0;
const LEEWAY_FOR_NEW: f64 = 2.0;
/// A move is exhaustive with the odds of this many stops to all of them, so that it costs every size of day alike.
const EXHAUSTIVE_STOPS: f64 = 4.0;
const MOST_EXHAUSTIVE: f64 = 0.5;
/// Keys are compared without their last bits, and chance decides between those that are then equal. That leaves a
/// second, a few metres, or a thousandth of a unit of goods.
const COARSENESS: u32 = 10;
/// A stop that goes back between its old neighbours wins two arcs back, and costs one.
const MOST_ARCS_WON_BACK: f64 = 2.0;

/// The odds that a task which was left out before the move is tried beyond the routes that the move has edited. Nothing
/// has changed for it there.
const RETRIED_WIDELY: f64 = 0.1;

/// What a move may still lose, while its tasks are put back one by one.
struct Allowance {
    /// On its routes.
    room: f64,
    /// What it has gained by serving tasks that were left out, less what it has lost by leaving others out. That can be
    /// too steep to be added to the rest.
    served: f64,
    /// The most that winning an old arc back saves, and the least wage.
    arc_refund: f64,
    wage: f64,
    /// For the tasks still to come: the most that they win back in arcs, and what their service costs.
    to_win: f64,
    to_pay: f64,
}

impl Allowance {
    fn new(working: &mut WorkingSolution, tolerance: f64, pool: &[TaskId]) -> Self {
        // What a load stop that has lost its purpose saves shows only at the end.
        let is_open = tolerance == f64::INFINITY
            || (0..working.touched.len()).any(|index| {
                let vehicle = working.touched[index];
                working.last_idle_load(vehicle, working.route(vehicle).nodes().len()).is_some()
            });
        let room = if is_open { f64::INFINITY } else { tolerance - working.added_on_routes() };
        let prices = || working.touched.iter().map(|&vehicle| &working.pricer.prices.vehicles[vehicle]);
        let mut allowance = Self {
            room,
            served: 0.0,
            arc_refund: prices().map(|own| own.arc_kept()).fold(0.0, f64::max),
            wage: prices().map(|own| own.wage - own.per_waiting).reduce(f64::min).unwrap_or(0.0),
            to_win: 0.0,
            to_pay: 0.0,
        };
        pool.iter().for_each(|&task| allowance.count(working, task, 1.0));
        allowance
    }

    /// Adds a task to those still to come, or with a sign of -1 takes it off.
    #[inline(always)]
    fn count(&mut self, working: &WorkingSolution, id: TaskId, sign: f64) {
        let problem: &Problem = working.problem();
        let task = problem.task(id);
        if task.old_vehicle.is_some() {
            self.to_win += sign * MOST_ARCS_WON_BACK * self.arc_refund * task.nodes().len() as f64;
        }
        if self.wage > 0.0 && !was_left_out(working, id) {
            let service: f64 = task.nodes().map(|node| problem.stop(node).service.as_f64()).sum();
            self.to_pay += sign * self.wage * service;
        }
    }

    /// The most that the next task may cost, if those `to_come` do as well as they can.
    #[inline(always)]
    fn left(&self, working: &mut WorkingSolution, to_come: &[TaskId]) -> f64 {
        let mut served = self.served;
        if !working.unassigned.is_empty() {
            let retried = to_come.iter().filter(|&&task| was_left_out(working, task));
            served += retried.map(|&task| working.price_of_leaving_out(task)).sum::<f64>();
        }
        if self.wage == 0.0 {
            return served + self.room + self.to_win;
        }
        // Waiting time can absorb some of the service.
        let slack: f64 = (0..working.touched.len()).map(|index| working.price_of(working.touched[index]).slack).sum();
        served + self.room + self.to_win - (self.to_pay - slack).max(0.0)
    }
}

#[inline(always)]
fn was_left_out(working: &WorkingSolution, task: TaskId) -> bool {
    !working.unassigned.is_empty() && !working.was_served(task)
}

impl Searcher<'_> {
    /// Leaves in the pool what found no place.
    pub fn recreate(&mut self, reach: Reach) {
        self.put_back(reach, reach, f64::INFINITY, true);
    }

    /// Says whether the move is worth judging. It gives up once the move cannot lose less than `tolerance`.
    pub fn recreate_within(&mut self, tolerance: f64) -> bool {
        // Where serving comes first, a plan that was complete is never given up for one that is not.
        let may_leave_out = self.context.may_leave_out || !self.working.unassigned.is_empty();
        let is_retried_widely = self.working.touched.is_empty()
            || (!self.working.unassigned.is_empty() && self.rng.random_bool(RETRIED_WIDELY));
        let retry_reach = if is_retried_widely { Reach::Near } else { Reach::Edited };
        self.put_back(Reach::Near, retry_reach, tolerance, may_leave_out)
    }

    /// `retry_reach` is for the tasks that were left out before the move.
    fn put_back(&mut self, reach: Reach, retry_reach: Reach, tolerance: f64, may_leave_out: bool) -> bool {
        self.working.complete_sets(&mut self.pool);
        let diligence = self.draw_order_and_diligence();
        let is_choosy = self.context.may_leave_out && self.rng.random_bool(CHOOSY);
        // Most moves allow little, and a few nearly all.
        let mut leeway = |most: f64| if is_choosy { 1.0 + most * self.rng.random::<f64>().powi(2) } else { 1.0 };
        let leeway_for_removed = leeway(LEEWAY_FOR_REMOVED);
        let leeway_for_new = leeway(LEEWAY_FOR_NEW);
        let Self { pool, inserter, working, .. } = self;
        let mut allowance = Allowance::new(working, tolerance, pool);
        let mut without_place = 0;
        for index in 0..pool.len() {
            let task = pool[index];
            let is_retried = was_left_out(working, task);
            let is_optional = may_leave_out && !working.problem().task(task).bound;
            let if_left_out = if is_optional { working.price_of_leaving_out(task) } else { 0.0 };
            allowance.count(working, task, -1.0);
            if is_retried {
                allowance.served += if_left_out;
            }
            let mut bar = allowance.left(working, &pool[index + 1..]);
            if is_choosy && is_optional {
                bar = bar.min(if_left_out * if is_retried { leeway_for_new } else { leeway_for_removed });
            }
            let reach = if is_retried { retry_reach } else { reach };
            if let Some(insertion) = inserter.best(working, Request { task, reach, diligence, bar }) {
                working.insert(task, &insertion);
                allowance.room -= insertion.price;
                continue;
            }
            allowance.served -= if_left_out;
            if !may_leave_out || allowance.left(working, &pool[index + 1..]) < 0.0 {
                return false;
            }
            pool[without_place] = task;
            without_place += 1;
        }
        pool.truncate(without_place);
        working.withdraw_partial_sets(pool);
        self.drop_idle_loads();
        true
    }

    pub fn drop_idle_loads(&mut self) {
        for index in 0..self.working.touched.len() {
            self.working.drop_idle_loads(self.working.touched[index]);
        }
    }

    /// Sorts the pool.
    fn draw_order_and_diligence(&mut self) -> Diligence {
        let (context, problem) = (self.context, self.context.problem);
        let is_disturbed_first = context.is_focused() && self.rng.random_bool(DISTURBED_FIRST);
        let order = if is_disturbed_first { Order::Disturbed } else { ORDERS[self.rng.random_range(0..ORDERS.len())] };
        let mut key = |task: TaskId| {
            let (first, last) = (problem.stop(problem.task(task).first), problem.stop(problem.task(task).last));
            let key = match order {
                Order::Random => 0,
                Order::Largest => problem.sizes_of(task).first().map_or(0, |size| -size.whole.0),
                Order::Farthest => -context.remoteness[task].0,
                Order::Nearest => context.remoteness[task].0,
                Order::Narrowest => (last.limit - last.opens).0,
                Order::OpensFirst => first.opens.0,
                Order::ClosesLast => -last.limit.0,
                Order::Disturbed => -i64::from(self.focus.is_disturbed[task]) << COARSENESS,
            };
            let chance = self.rng.random::<u32>() >> (u32::BITS - COARSENESS);
            ((key >> COARSENESS << COARSENESS) + i64::from(chance), task)
        };
        self.keyed.clear();
        self.keyed.extend(self.pool.iter().map(|&task| key(task)));
        self.keyed.sort_unstable_by_key(|&(key, _)| key);
        self.pool.clear();
        self.pool.extend(self.keyed.iter().map(|&(_, task)| task));
        if context.has_ranks && self.rng.random_bool(RANKED_FIRST) {
            let rank = |task: &Task| {
                (task.bound, task.only_vehicle.is_some(), task.priority.to_bits(), task.goods.carrier.is_some())
            };
            self.pool.sort_by_key(|&task| Reverse(rank(problem.task(task))));
        }
        let is_exhaustive =
            self.rng.random_bool((EXHAUSTIVE_STOPS / problem.visit_count() as f64).min(MOST_EXHAUSTIVE));
        if is_exhaustive { Diligence::Exhaustive } else { Diligence::Usual }
    }
}
