//! Where routes end when each depot must get back as many vehicles as it sent, or must still be open.

use rand::seq::IteratorRandom;

use crate::problem::{DepotId, End, Node, VehicleId};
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

    /// Lets the route of this stop and one other grow past the closing of the depots at which they end.
    pub fn put_off_ends(&mut self, seed: Node) {
        let other = self.context.problem.vehicles.keys().choose(&mut self.rng);
        for vehicle in self.working.vehicle_at(seed).into_iter().chain(other) {
            self.working.end_at_the_last_to_close(vehicle);
        }
    }

    /// After a move.
    pub fn settle_ends(&mut self) {
        for index in 0..self.working.touched.len() {
            self.working.end_at_the_nearest_open(self.working.touched[index]);
        }
        self.balance_ends();
    }

    /// Sends routes from depots that get too many to those that get too few, by the shortest extra way.
    fn balance_ends(&mut self) {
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
