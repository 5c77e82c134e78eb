//! Where routes end when each depot must get back as many vehicles as it sent.

use rand::seq::IteratorRandom;

use crate::problem::{DepotId, End, VehicleId};
use crate::search::searcher::Searcher;
use crate::search::solution::depot_deficits;
use crate::search::working::WorkingSolution;

/// The routes in use that may end anywhere, with their ends.
fn flexible<'a>(working: &'a WorkingSolution) -> impl Iterator<Item = (VehicleId, DepotId)> + 'a {
    working.problem().vehicles.entries().filter_map(|(id, vehicle)| {
        let is_used = vehicle.is_used_with(working.route(id).nodes().len());
        Some((id, working.route(id).end()?)).filter(|_| vehicle.end == End::AnyDepot && is_used)
    })
}

impl Searcher<'_> {
    pub fn swap_ends(&mut self) {
        if let [(one, its_end), (other, other_end)] = flexible(&self.working).sample(&mut self.rng, 2)[..] {
            self.working.set_end(one, Some(other_end));
            self.working.set_end(other, Some(its_end));
        }
        self.balance_ends();
    }

    /// Sends routes from depots that get too many to those that get too few, by the shortest extra way.
    pub fn balance_ends(&mut self) {
        let problem = self.context.problem;
        let Some(mut deficits) = depot_deficits(problem, self.working.solution_routes()) else { return };
        while let Some(short) = deficits.keys().find(|&depot| deficits[depot] > 0) {
            let extra_way = |&(vehicle, _): &(VehicleId, DepotId)| {
                let route = self.working.route(vehicle);
                let last = route.nodes().len();
                problem.leg_to_end(vehicle, route.place(problem, last), Some(short)).distance
                    - route.legs()[last].distance
            };
            let surplus = flexible(&self.working).filter(|&(_, end)| deficits[end] < 0);
            let Some((vehicle, end)) = surplus.min_by_key(extra_way) else { return };
            deficits[end] += 1;
            deficits[short] -= 1;
            self.working.set_end(vehicle, Some(short));
        }
    }
}
