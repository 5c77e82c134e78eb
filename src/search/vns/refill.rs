//! An exchange with the orders that are left out, which the paper's model does not have.

use super::neighbourhood::Segment;
use crate::schedule::{NONE, Node};
use crate::search::auto::Worker;
use crate::search::insertion::Reach;

/// Takes the segment's jobs off their route, and lets them compete for places with left-out jobs near the seed.
pub fn refill(worker: &mut Worker, seed: Node, segment: Option<&Segment>) {
    let (problem, solution) = (worker.context.problem, &mut worker.solution);
    worker.pool.clear();
    if let Some(Segment { vehicle, stops }) = segment {
        for index in stops.clone() {
            let job = problem.stop(solution.route(*vehicle).nodes()[index]).job;
            if job != NONE && !problem.job(job).bound && solution.vehicle_of[job as usize] != NONE {
                solution.assign(job, NONE);
                worker.pool.push(job);
            }
        }
        solution.sweep(*vehicle);
        solution.mend(*vehicle, |_| false, &mut worker.pool);
    }
    worker.add_unassigned(seed);
    worker.recreate(Reach::Near);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::fixture::Line;

    #[test]
    fn a_left_out_order_can_take_the_place_of_a_segment() {
        let day = Line::new(&["A B"]).capacity(1).with(|plan| plan["routes"][0]["stops"] = ["B"].into());
        let outcomes = day.outcomes(|worker| refill(worker, 1, Some(&Segment { vehicle: 0, stops: 0..1 })));
        assert!(outcomes.contains(&"A".into()), "{outcomes:?}");
    }
}
