//! Where routes end when each depot must get back as many vehicles as it sent.

use rand::seq::IteratorRandom;

use super::worker::Worker;
use crate::schedule::{End, VehicleId};
use crate::search::routing::depot_deficits;
use crate::search::solution::Solution;

/// The routes in use that may end anywhere.
fn flexible<'a>(solution: &'a Solution) -> impl Iterator<Item = VehicleId> + 'a {
    (0..solution.context.vehicle_count()).filter(|&id| {
        let vehicle = solution.context.problem.vehicle(id);
        let in_use = vehicle.past.is_some() || !solution.route(id).nodes().is_empty();
        vehicle.end == End::AnyDepot && in_use && !solution.off_limits[id as usize]
    })
}

impl Worker<'_> {
    pub fn swap_ends(&mut self) {
        let mut pair = [0; 2];
        if flexible(&self.solution).sample_fill(&mut self.rng, &mut pair) == 2 {
            let ends = pair.map(|vehicle| self.solution.route(vehicle).tour.end);
            self.solution.set_end(pair[0], ends[1]);
            self.solution.set_end(pair[1], ends[0]);
        }
        self.balance_ends();
    }

    /// Sends routes from depots that get too many to those that get too few, by the shortest extra way.
    pub fn balance_ends(&mut self) {
        let problem = self.context.problem;
        let Some(mut deficits) = depot_deficits(problem, self.solution.tours()) else { return };
        while let Some(short) = (0..problem.depots).find(|&depot| deficits[depot as usize] > 0) {
            let extra_way = |&vehicle: &VehicleId| {
                let last = self.solution.route(vehicle).slots.iter().nth_back(1).expect("a route has two ends");
                problem.leg_to_end(&last.place, short).distance.0 - last.leg.distance.0
            };
            let end_of = |vehicle: VehicleId| self.solution.route(vehicle).tour.end as usize;
            let surplus = flexible(&self.solution).filter(|&vehicle| deficits[end_of(vehicle)] < 0);
            let Some(vehicle) = surplus.min_by_key(extra_way) else { return };
            deficits[end_of(vehicle)] += 1;
            deficits[short as usize] -= 1;
            self.solution.set_end(vehicle, short);
        }
    }
}
