//! Gives one job a random vehicle and rank.

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};

use super::decode::is_protected;
use crate::schedule::{NONE, VehicleId};
use crate::search::auto::Worker;
use crate::search::rearrange::is_tied;

/// Where the goal trades serving against other things, this share of the draws is for no rank at all.
const UNSERVED: f64 = 0.3;

/// Other jobs make way for it, as far as that helps.
pub fn mutate(worker: &mut Worker, fleet: &[VehicleId]) {
    let (context, problem, rng) = (worker.context, worker.context.problem, &mut worker.rng);
    let Some(job) = (0..context.job_count()).filter(|&job| !is_protected(problem, job)).choose(rng) else { return };
    let from = worker.solution.vehicle_of[job as usize];
    let to = if from != NONE && is_tied(problem, job) { Some(from) } else { fleet.choose(rng).copied() };
    let to = to.filter(|_| !(context.may_leave_out && rng.random_bool(UNSERVED)));
    if from != NONE {
        worker.solution.assign(job, NONE);
        worker.solution.sweep(from);
    }
    if let Some(vehicle) = to {
        let route = worker.solution.route(vehicle);
        let (mut nodes, mut soonest) = (route.nodes().to_vec(), route.first_gap(problem.vehicle(vehicle)));
        for node in problem.job(job).nodes() {
            let rank = rng.random_range(soonest..=nodes.len());
            nodes.insert(rank, node);
            soonest = rank + 1;
        }
        worker.impose(vehicle, &nodes);
    }
    worker.repair(|other| other != job);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::fixture::{Line, nodes};

    #[test]
    fn a_job_may_get_any_vehicle_and_rank_behind_the_committed_stops() {
        let outcomes = Line::new(&["A B", "C D"]).under_way().outcomes(|worker| mutate(worker, &[0, 1]));
        assert_eq!(outcomes, ["A B D | C", "A B | C D", "A D B | C", "A | C B D", "A | C D B"]);
    }

    #[test]
    fn a_shipment_keeps_its_pickup_first() {
        Line::new(&["A A B"]).shipments("A").search(|worker| {
            mutate(worker, &[0]);
            assert_eq!(Vec::from_iter(nodes(worker, 0).into_iter().filter(|&node| node < 2)), [0, 1]);
        });
    }
}
