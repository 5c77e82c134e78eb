//! The cheapest plan of one annealing run. Most plans that a run passes through are left again at once, so it goes by
//! their prices alone, and measures only this one, now and then.

use super::marks::Marks;
use crate::problem::{Tally, Term};
use crate::schedule::Precision;
use crate::search::incumbent::Incumbent;
use crate::search::solution::Solution;
use crate::search::working::WorkingSolution;

/// A plan must be cheaper by more than rounding could make it.
const LEAST_GAIN: f64 = 1e-9;

/// More broken rules than any plan has, so that such a route is never taken.
const UNTHINKABLE: f64 = 1e9;

pub struct Cheapest {
    /// Only the tallies of the routes that are not `unmeasured` are true.
    solution: Solution,
    unmeasured: Marks,
    /// The routes in which the working solution differs from it, and how much dearer that is.
    changed: Marks,
    excess: f64,
}

impl Cheapest {
    /// The working solution must be settled.
    pub fn new(working: &WorkingSolution) -> Self {
        let marks = || Marks::new(working.routes.len());
        Self { solution: working.solution(), unmeasured: marks(), changed: marks(), excess: 0.0 }
    }

    /// Takes note of a move that is about to be committed, and that adds this much to the price.
    #[inline]
    pub fn follow(&mut self, working: &WorkingSolution, added: f64) {
        working.touched.iter().for_each(|&vehicle| self.changed.add(vehicle));
        self.excess += added;
        if self.excess < -LEAST_GAIN {
            self.excess = 0.0;
            while let Some(vehicle) = self.changed.take() {
                self.solution.routes[vehicle].copy_from(working.route(vehicle).route());
                self.unmeasured.add(vehicle);
            }
        }
    }

    /// Measures it and offers it, if it is another than last time. The exact check has the last word, and very seldom
    /// misses a schedule that a draft has found. The routes that have no part in such a one are still worth merging.
    pub fn offer(&mut self, working: &mut WorkingSolution, incumbent: &mut Incumbent) {
        let (context, has_news) = (working.context, !self.unmeasured.is_empty());
        while let Some(vehicle) = self.unmeasured.take() {
            let route = &mut self.solution.routes[vehicle];
            let measured =
                working.evaluator.evaluate(context.problem, context.pricing, route.sequence(vehicle), Precision::Quick);
            route.tally = measured.unwrap_or_else(|_| {
                let mut broken = Tally::default();
                broken[Term::BrokenRules] = UNTHINKABLE;
                broken
            });
        }
        if has_news {
            self.solution.add_up(context.problem);
            super::merge::merge(context, incumbent, &self.solution);
        }
    }
}
