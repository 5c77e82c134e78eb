//! Where routes end that may end at any depot, if the depots close at different times.

use std::cmp::Reverse;

use super::solution::WorkingSolution;
use crate::problem::{DepotId, End, VehicleId};
use crate::units::Centimetres;

impl WorkingSolution<'_> {
    /// Makes room for more stops.
    pub fn end_at_the_last_to_close(&mut self, vehicle: VehicleId) {
        let closing_times = &self.context.problem.closing_times;
        self.end_at_the_least(vehicle, |depot, way| (Reverse(closing_times[depot]), way));
    }

    pub fn end_at_the_nearest_open(&mut self, vehicle: VehicleId) {
        if self.problem().vehicle(vehicle).is_used_with(self.route(vehicle).nodes().len()) {
            self.end_at_the_least(vehicle, |_, way| way);
        }
    }

    /// Of the depots at which the route keeps its rules. If there is none, it ends where it did.
    fn end_at_the_least<K: Ord>(&mut self, vehicle: VehicleId, rank: impl Fn(DepotId, Centimetres) -> K) {
        let problem = self.problem();
        if !problem.ends_by_the_clock || problem.vehicle(vehicle).end != End::AnyDepot {
            return;
        }
        let route = self.route(vehicle);
        let (present, last) = (route.end(), route.place(problem, route.nodes().len()));
        let mut depots: Vec<DepotId> = problem.depot_ids().collect();
        depots.sort_by_key(|&depot| rank(depot, problem.leg_to_end(vehicle, last, Some(depot)).distance));
        for depot in depots {
            self.set_end(vehicle, Some(depot));
            // An overrun may be allowed, but is no reason to find one depot closed while another is open.
            let closes = problem.closing_times[depot];
            let closes_last = problem.closing_times.iter().all(|&other| other <= closes);
            if self.check_as_it_is(vehicle).is_ok()
                && (closes_last || self.evaluator.timer.times.last() <= Some(&closes))
            {
                return;
            }
        }
        self.set_end(vehicle, present);
    }
}
