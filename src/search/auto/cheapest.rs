//! The cheapest plan of one annealing run. Most plans that a run passes through are left again at once, so it goes by
//! their prices alone, and measures only this one, now and then.

use crate::problem::{Table, VehicleId};
use crate::schedule::Precision;
use crate::search::incumbent::Incumbent;
use crate::search::solution::Solution;
use crate::search::working::WorkingSolution;

/// A plan must be cheaper by more than rounding could make it.
const LEAST_GAIN: f64 = 1e-9;

pub struct Cheapest {
    /// Only the tallies of the routes that are not `unmeasured` are true.
    solution: Solution,
    unmeasured: Marks,
    /// The routes in which the working solution differs from it, and how much dearer that is.
    changed: Marks,
    excess: f64,
}

/// A set of vehicles that is quick to add to and to empty.
struct Marks {
    vehicles: Vec<VehicleId>,
    is_marked: Table<VehicleId, bool>,
}

impl Marks {
    fn new(vehicles: usize) -> Self {
        Self { vehicles: Vec::new(), is_marked: Table::filled(false, vehicles) }
    }

    fn add(&mut self, vehicle: VehicleId) {
        if !std::mem::replace(&mut self.is_marked[vehicle], true) {
            self.vehicles.push(vehicle);
        }
    }

    fn take(&mut self) -> Option<VehicleId> {
        self.vehicles.pop().inspect(|&vehicle| self.is_marked[vehicle] = false)
    }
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

    /// Measures it and offers it, if it is another than last time. The exact check has the last word, so a plan that
    /// fails it is never offered.
    pub fn offer(&mut self, working: &mut WorkingSolution, incumbent: &mut Incumbent) {
        let (context, has_news) = (working.context, !self.unmeasured.vehicles.is_empty());
        while let Some(vehicle) = self.unmeasured.take() {
            let route = &mut self.solution.routes[vehicle];
            let measured =
                working.evaluator.evaluate(context.problem, context.pricing, route.sequence(vehicle), Precision::Quick);
            debug_assert!(measured.is_ok(), "the summaries vouched for {route:?}: {measured:?}");
            let Ok(tally) = measured else { return self.unmeasured.add(vehicle) };
            route.tally = tally;
        }
        if has_news {
            self.solution.add_up(context.problem);
            super::merge::merge(context, incumbent, &self.solution);
        }
    }
}
