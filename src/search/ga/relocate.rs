//! Gives one task a random vehicle and rank.

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};

use super::decode::is_protected;
use crate::problem::VehicleId;
use crate::search::searcher::Searcher;

/// Where the goal trades serving against other things, this share of the draws is for no rank at all.
const UNSERVED: f64 = 0.3;

/// Other tasks make way for it, as far as that helps.
pub fn mutate(searcher: &mut Searcher, fleet: &[VehicleId]) {
    let (context, problem, rng) = (searcher.context, searcher.context.problem, &mut searcher.rng);
    let Some(task) = problem.tasks.keys().filter(|&task| !is_protected(problem, task)).choose(rng) else { return };
    let from = searcher.working.vehicle_of(task);
    let to = from.filter(|_| problem.task(task).tied_to().is_some()).or_else(|| fleet.choose(rng).copied());
    let to = to.filter(|_| !(context.may_leave_out && rng.random_bool(UNSERVED)));
    if let Some(from) = from {
        searcher.working.assign(task, None);
        searcher.working.sweep(from);
    }
    if let Some(vehicle) = to {
        let route = searcher.working.route(vehicle);
        let (mut nodes, mut soonest) = (route.nodes().to_vec(), problem.vehicle(vehicle).first_open_gap());
        for node in problem.task(task).nodes() {
            let rank = rng.random_range(soonest..=nodes.len());
            nodes.insert(rank, node);
            soonest = rank + 1;
        }
        searcher.working.set_route(vehicle, &nodes);
    }
    searcher.repair(|other| other != task);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Key;
    use crate::search::fixture::{Line, nodes};

    #[test]
    fn a_job_may_get_any_vehicle_and_rank_behind_the_committed_stops() {
        let outcomes =
            Line::new(&["A B", "C D"]).under_way().outcomes(|searcher| mutate(searcher, &[0, 1].map(VehicleId::new)));
        assert_eq!(outcomes, ["A B D | C", "A B | C D", "A D B | C", "A | C B D", "A | C D B"]);
    }

    #[test]
    fn a_shipment_keeps_its_pickup_first() {
        Line::new(&["A A B"]).shipments("A").search(|searcher| {
            mutate(searcher, &[VehicleId::new(0)]);
            assert_eq!(Vec::from_iter(nodes(searcher, 0).into_iter().filter(|&node| node < 2)), [0, 1]);
        });
    }
}
