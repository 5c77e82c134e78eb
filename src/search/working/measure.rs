//! What a move has done: first by the routes' prices, which is quick, and then exactly.

use super::layout::Layout;
use super::route::Edit;
use super::solution::WorkingSolution;
use crate::problem::{Tally, TaskId, Term, VehicleId};
use crate::rules::Breach;
use crate::schedule::Precision;
use crate::search::solution::{depot_imbalance, work_imbalance};
use crate::search::steering::RoutePrice;

/// Whole-number slopes and quantised measures round a price by no more than this share of it and of a typical stop.
const ROUNDING: f64 = 1e-4;

impl WorkingSolution<'_> {
    /// What the edited routes add to the price.
    pub fn added_on_routes(&mut self) -> f64 {
        let added = |(&vehicle, saved): (&VehicleId, &Layout)| {
            let before = saved.price.expect("a route is priced before it is saved");
            self.routes[vehicle].price(&mut self.pricer).over(&before)
        };
        self.touched.iter().zip(&self.saved).map(added).sum()
    }

    /// The part of that which is only the pull towards fewer routes.
    pub fn added_surcharge(&self) -> f64 {
        let added = |(&vehicle, saved): (&VehicleId, &Layout)| {
            self.pricer.surcharge(vehicle, self.route(vehicle).nodes().len())
                - self.pricer.surcharge(vehicle, saved.route.nodes.len())
        };
        self.touched.iter().zip(&self.saved).map(added).sum()
    }

    /// What the move adds to the price, with the tasks that it leaves out. The depots' balance has no price.
    pub fn added_price(&mut self) -> f64 {
        let loss = self.added_on_routes();
        if self.unassigned.is_empty() && self.moved.iter().all(|&(task, _)| self.vehicle_of(task).is_some()) {
            return loss;
        }
        self.change_in_left_out().map_or(f64::INFINITY, |change| loss + change.priced_at(&self.pricer.prices.weights))
    }

    #[inline]
    pub fn price_of_leaving_out(&self, task: TaskId) -> f64 {
        self.pricer.prices.left_out[task]
    }

    /// What the tasks that the move has left out, or has found a place for, add to the total. There is none if it has
    /// left out a bound one.
    fn change_in_left_out(&mut self) -> Option<Tally> {
        let (problem, mut change) = (self.problem(), Tally::default());
        // The sort is stable, so that each task keeps the vehicle that it had at the last commit.
        self.moved.sort_by_key(|&(task, _)| task);
        self.moved.dedup_by_key(|&mut (task, _)| task);
        for &(task, before) in &self.moved {
            match (before, self.vehicle_of(task)) {
                (Some(_), None) if problem.task(task).bound => return None,
                (Some(_), None) => change += &problem.left_out(task),
                (None, Some(_)) => change -= &problem.left_out(task),
                _ => {}
            }
        }
        Some(change)
    }

    /// Brings the total up to date, and says whether the plan keeps every rule. If not, it must be undone.
    pub fn settle(&mut self) -> bool {
        let problem = self.problem();
        let Some(left_out) = self.change_in_left_out().filter(|_| self.keeps_groups_whole()) else { return false };
        self.total = self.committed_total;
        self.total += &left_out;
        for index in 0..self.touched.len() {
            let (vehicle, saved) = (self.touched[index], &self.saved[index]);
            let layout = &mut self.routes[vehicle].layout;
            if !layout.is_measured && saved.is_measured && layout.route.is_same(&saved.route) {
                (layout.route.tally, layout.is_measured) = (saved.route.tally, true);
            }
            if self.measure(vehicle).is_err() {
                return false;
            }
            self.total -= &self.saved[index].route.tally;
            self.total += &self.routes[vehicle].route().tally;
        }
        if problem.depot_balance.is_some() {
            self.imbalance = depot_imbalance(problem, self.solution_routes());
            self.total[Term::BrokenRules] += self.imbalance - self.committed_imbalance;
        }
        if self.context.evens_work {
            self.total[Term::Imbalance] = work_imbalance(problem, self.solution_routes());
        }
        problem.meetings.is_empty() || self.settle_meetings()
    }

    /// How much worse a settled move has made the plan.
    pub fn loss(&self) -> f64 {
        self.steering.loss(&self.total, &self.committed_total) + self.added_surcharge()
    }

    /// Whether the edited routes keep every rule. Only those that their summaries cannot vouch for are measured, and
    /// the total is left out of date until [`Self::measure_all`]. Debug builds measure all, to check their prices.
    pub fn keeps_every_rule(&mut self) -> bool {
        self.keeps_groups_whole()
            && (0..self.touched.len()).all(|index| {
                let vehicle = self.touched[index];
                let RoutePrice { is_sound, is_drafted, .. } = self.price_of(vehicle);
                debug_assert!(
                    !is_sound || is_drafted || self.measure(vehicle).is_ok(),
                    "the summaries vouched for {:?}",
                    self.route(vehicle).route()
                );
                is_sound || self.measure(vehicle).is_ok()
            })
    }

    /// Brings the total up to date after commits that were not settled. Fails if a route breaks a rule.
    pub fn measure_all(&mut self) -> bool {
        let is_valid = self.routes.keys().all(|vehicle| self.measure(vehicle).is_ok());
        let mut solution = self.solution();
        solution.add_up(self.problem());
        (self.total, self.committed_total) = (solution.total, solution.total);
        is_valid
    }

    /// Brings one route's tally up to date, by the exact check.
    pub fn measure(&mut self, vehicle: VehicleId) -> Result<(), Breach> {
        let (context, route) = (self.context, &mut self.routes[vehicle]);
        if !route.layout.is_measured {
            let tally =
                self.evaluator.evaluate(context.problem, context.pricing, route.sequence(), Precision::Quick)?;
            (route.layout.route.tally, route.layout.is_measured) = (tally, true);
            if cfg!(debug_assertions) {
                self.assert_true_price(vehicle);
            }
        }
        Ok(())
    }

    /// The exact check of the route that an edit would make, for where its summaries cannot vouch for it.
    #[cold]
    pub fn check(&mut self, vehicle: VehicleId, edit: &Edit) -> Result<(), Breach> {
        let (context, outcome) = (self.context, edit.outcome(&self.routes[vehicle], &mut self.spare_nodes));
        self.evaluator.evaluate(context.problem, context.pricing, outcome, Precision::Quick).map(drop)
    }

    pub(super) fn check_as_it_is(&mut self, vehicle: VehicleId) -> Result<(), Breach> {
        let (context, route) = (self.context, self.routes[vehicle].sequence());
        self.evaluator.evaluate(context.problem, context.pricing, route, Precision::Quick).map(drop)
    }

    /// Asserts that a measured route's price is what its measures are worth, as far as it claims to be. The two are timed
    /// under different weights where a level has slack, and then the measures may be worth more.
    pub fn assert_true_price(&mut self, vehicle: VehicleId) {
        let price = self.price_of(vehicle);
        let route = self.route(vehicle).route();
        let worth =
            route.tally.priced_at(&self.pricer.prices.weights) + self.pricer.surcharge(vehicle, route.nodes.len());
        let rounding = ROUNDING * (1.0 + worth.abs());
        let is_true =
            price.total() <= worth + rounding && (!self.steering.is_linear() || worth <= price.total() + rounding);
        assert!(
            is_true || !price.is_exact,
            "{price:?} is not {worth}, for {route:?} on {:?}",
            self.problem().vehicle(vehicle)
        );
    }
}
