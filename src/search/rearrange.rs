//! What the blind moves of `ga` and `vns` need to end in a valid plan.

use super::auto::Worker;
use super::insertion::Reach;
use crate::schedule::{JobId, Kind, NONE, Node, Problem, VehicleId};

/// Whether no other vehicle could take the job over.
pub fn is_tied(problem: &Problem, job: JobId) -> bool {
    let job = problem.job(job);
    job.bound || job.only_vehicle != NONE || job.goods.carrier != NONE
}

/// Where a delivery has got ahead of its pickup, the two change places.
pub fn put_pickups_first(problem: &Problem, nodes: &mut [Node]) {
    for index in 0..nodes.len() {
        let stop = problem.stop(nodes[index]);
        if stop.kind == Kind::ShipmentDelivery
            && let Some(ahead) = nodes[index + 1..].iter().position(|&node| node == problem.job(stop.job).first)
        {
            nodes.swap(index, index + 1 + ahead);
        }
    }
}

impl Worker<'_> {
    /// Gives a vehicle these stops, whatever limits they break.
    pub fn impose(&mut self, vehicle: VehicleId, nodes: &[Node]) {
        self.solution.set_route(vehicle, nodes, self.solution.route(vehicle).tour.end);
    }

    /// Takes off the edited routes what they cannot serve, suspects first, and inserts that where it fits.
    pub fn repair(&mut self, is_suspect: impl Fn(JobId) -> bool) {
        self.pool.clear();
        for index in 0..self.solution.touched.len() {
            self.solution.mend(self.solution.touched[index], &is_suspect, &mut self.pool);
        }
        if !self.pool.is_empty() {
            self.recreate(Reach::Near);
        }
    }

    /// Balances the depots and measures the plan. One that breaks a limit is undone.
    pub fn conclude(&mut self) -> bool {
        self.balance_ends();
        let is_valid = self.solution.settle();
        if !is_valid {
            self.solution.undo();
        }
        is_valid
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::fixture::{Line, nodes, shown};

    #[test]
    fn a_delivery_ahead_of_its_pickup_changes_places_with_it() {
        Line::new(&["A B A B"]).shipments("A B").search(|worker| {
            let mut stops = nodes(worker, 0);
            stops.reverse();
            put_pickups_first(worker.context.problem, &mut stops);
            assert_eq!(stops, [2, 0, 3, 1]);
        });
    }

    #[test]
    fn an_overloaded_route_sheds_its_suspect_to_one_with_room() {
        Line::new(&["A B", "C"]).capacity(2).exactly(|worker| {
            worker.impose(1, &[]);
            worker.impose(0, &[0, 1, 2]);
            worker.repair(|job| job == 0);
            assert!(worker.conclude());
            assert_eq!(shown(worker), ["B C", "A"]);
        });
    }
}
