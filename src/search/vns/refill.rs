//! An exchange with the orders that are left out, which the paper's model does not have.

use super::neighbourhood::Segment;
use crate::problem::Node;
use crate::search::insertion::Reach;
use crate::search::searcher::Searcher;

/// Takes the segment's tasks off their route, and lets them compete for places with left-out tasks near the seed.
pub fn refill(searcher: &mut Searcher, seed: Node, segment: Option<&Segment>) {
    let (problem, working) = (searcher.context.problem, &mut searcher.working);
    searcher.pool.clear();
    if let Some(Segment { vehicle, stops }) = segment {
        for index in stops.clone() {
            if let Some(task) = problem.stop(working.route(*vehicle).nodes()[index]).task
                && !problem.task(task).bound
                && working.vehicle_of(task).is_some()
            {
                working.assign(task, None);
                searcher.pool.push(task);
            }
        }
        working.sweep(*vehicle);
        working.mend_if_unsound(*vehicle, &mut searcher.pool);
    }
    searcher.add_unassigned(seed);
    searcher.recreate(Reach::Near);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::{Key, VehicleId};
    use crate::search::fixture::Line;

    #[test]
    fn a_left_out_order_can_take_the_place_of_a_segment() {
        let day = Line::new(&["A B"]).capacity(1).with(|plan| plan["routes"][0]["stops"] = ["B"].into());
        let outcomes = day.outcomes(|searcher| {
            refill(searcher, Node::new(1), Some(&Segment { vehicle: VehicleId::new(0), stops: 0..1 }))
        });
        assert!(outcomes.contains(&"A".into()), "{outcomes:?}");
    }
}
