//! Puts the pool's tasks back greedily, in an order that is drawn anew each time.

use std::cmp::Reverse;

use rand::RngExt;

use crate::problem::{Task, TaskId};
use crate::search::insertion::{Diligence, Reach, Request};
use crate::search::searcher::Searcher;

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

impl Searcher<'_> {
    /// Leaves in the pool what found no place.
    pub fn recreate(&mut self, reach: Reach) {
        self.put_back(reach);
        self.drop_idle_loads();
    }

    /// Like [`Self::recreate`] nearby, for a move that may be hasty. Says whether it is worth a closer look.
    pub(super) fn recreate_what_fits(&mut self, tolerance: f64) -> bool {
        self.put_back(Reach::Near);
        let working = &mut self.working;
        // What a load stop that has lost its purpose saves is not in the price yet.
        let has_loads = || working.touched.iter().any(|&vehicle| working.route(vehicle).has_loads());
        if working.pricer.is_hasty && !has_loads() && working.added_price() > tolerance {
            working.end_haste();
            return false;
        }
        self.finish_move(tolerance)
    }

    fn finish_move(&mut self, tolerance: f64) -> bool {
        let is_valid = self.review_haste(tolerance);
        if is_valid {
            self.drop_idle_loads();
        }
        is_valid
    }

    fn put_back(&mut self, reach: Reach) {
        let (problem, diligence) = (self.context.problem, self.draw_order_and_diligence());
        let is_choosy = self.context.may_leave_out && self.rng.random_bool(CHOOSY);
        // Most moves allow little, and a few nearly all.
        let mut leeway = |most: f64| if is_choosy { 1.0 + most * self.rng.random::<f64>().powi(2) } else { 1.0 };
        let (for_removed, for_new) = (leeway(LEEWAY_FOR_REMOVED), leeway(LEEWAY_FOR_NEW));
        let Self { pool, inserter, working, .. } = self;
        pool.retain(|&task| {
            let is_optional = is_choosy && !problem.task(task).bound;
            let bar = if is_optional {
                let leeway = if working.was_served(task) { for_removed } else { for_new };
                leeway * problem.left_out(task).priced_at(&working.pricer.prices.weights)
            } else {
                f64::INFINITY
            };
            let best = inserter.best(working, Request { task, reach, diligence, bar });
            best.inspect(|insertion| working.insert(task, insertion)).is_none()
        });
    }

    /// Puts every task back, and says so. It gives up once the move cannot lose less than `tolerance`.
    pub fn recreate_within(&mut self, tolerance: f64) -> bool {
        let (problem, diligence) = (self.context.problem, self.draw_order_and_diligence());
        let Self { pool, inserter, working, .. } = self;
        // What a load stop that has lost its purpose saves shows only at the end.
        let may_drop_a_load = (0..working.touched.len()).any(|index| {
            let vehicle = working.touched[index];
            working.last_idle_load(vehicle, working.route(vehicle).nodes().len()).is_some()
        });
        let mut room = if may_drop_a_load { f64::INFINITY } else { tolerance - working.added_on_routes() };
        let prices = &working.pricer.prices;
        let arc_refund = working.touched.iter().map(|&vehicle| prices.vehicles[vehicle].arc_kept()).fold(0.0, f64::max);
        let most_won = |task: &Task| match task.old_vehicle.is_some() {
            true => MOST_ARCS_WON_BACK * arc_refund * task.nodes().len() as f64,
            false => 0.0,
        };
        // The tasks still to come will cost at least the wage for their service, beyond what waiting time can absorb.
        let wage = working
            .touched
            .iter()
            .map(|&vehicle| prices.vehicles[vehicle].wage - prices.vehicles[vehicle].per_waiting)
            .fold(f64::MAX, f64::min);
        let service_price =
            |task: &Task| task.nodes().map(|node| wage * problem.stop(node).service.as_f64()).sum::<f64>();
        let mut to_win: f64 = pool.iter().map(|&task| most_won(problem.task(task))).sum();
        let mut to_pay: f64 = pool.iter().map(|&task| service_price(problem.task(task))).sum();
        for &task in pool.iter() {
            to_win -= most_won(problem.task(task));
            let mut bar = room + to_win;
            if wage > 0.0 {
                to_pay -= service_price(problem.task(task));
                let slack: f64 =
                    (0..working.touched.len()).map(|index| working.price_of(working.touched[index]).slack).sum();
                bar -= (to_pay - slack).max(0.0);
            }
            let Some(insertion) = inserter.best(working, Request { task, reach: Reach::Near, diligence, bar }) else {
                working.end_haste();
                return false;
            };
            working.insert(task, &insertion);
            room -= insertion.price;
        }
        self.pool.clear();
        self.finish_move(tolerance)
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
