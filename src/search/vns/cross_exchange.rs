//! Two routes swap a segment each (Taillard and others, 1997), one of them perhaps reversed (Bräysy, 2003).

use super::neighbourhood::Segment;
use crate::problem::{Node, Problem, Task};
use crate::search::rearrange::put_pickups_first;
use crate::search::searcher::Searcher;

/// One route, parted: what stays before and after the segment, and what leaves.
#[derive(Default)]
struct Parts {
    head: Vec<Node>,
    leaving: Vec<Node>,
    tail: Vec<Node>,
}

impl Parts {
    /// A shipment leaves whole. Loads, and tasks that are tied to the vehicle, stay.
    fn new(problem: &Problem, nodes: &[Node], segment: &Segment) -> Self {
        let (mut parts, inside) = (Self::default(), &nodes[segment.stops.clone()]);
        for (index, &node) in nodes.iter().enumerate() {
            let is_in_segment = |task: &Task| match task.is_shipment() {
                true => task.nodes().any(|own| inside.contains(&own)),
                false => segment.stops.contains(&index),
            };
            if problem.task_at(node).is_some_and(|task| task.tied_to().is_none() && is_in_segment(task)) {
                parts.leaving.push(node);
            } else if index < segment.stops.end {
                parts.head.push(node);
            } else {
                parts.tail.push(node);
            }
        }
        parts
    }
}

/// `reversed` says which of the segments is turned round. What a route then cannot serve is inserted elsewhere.
pub fn exchange(searcher: &mut Searcher, segments: [&Segment; 2], reversed: Option<usize>) {
    let problem = searcher.context.problem;
    let mut parts =
        segments.map(|segment| Parts::new(problem, searcher.working.route(segment.vehicle).nodes(), segment));
    if parts.iter().all(|parts| parts.leaving.is_empty()) {
        return;
    }
    if let Some(side) = reversed {
        parts[side].leaving.reverse();
        put_pickups_first(problem, &mut parts[side].leaving);
    }
    for (host, guest) in [(0, 1), (1, 0)] {
        let nodes = [&parts[host].head[..], &parts[guest].leaving, &parts[host].tail].concat();
        searcher.working.set_route(segments[host].vehicle, &nodes);
    }
    // Blaming the newcomers tries another place for them; blaming the others makes room for them.
    let blames_newcomers = rand::RngExt::random::<bool>(&mut searcher.rng);
    let is_newcomer = |task| parts.iter().any(|parts| parts.leaving.contains(&problem.task(task).first));
    searcher.repair(|task| is_newcomer(task) == blames_newcomers);
}

#[cfg(test)]
mod tests {
    use std::ops::Range;

    use super::*;
    use crate::problem::{Key, VehicleId};
    use crate::search::fixture::{Line, nodes};

    fn swap(searcher: &mut Searcher, [ours, theirs]: [Range<usize>; 2], reversed: Option<usize>) {
        exchange(
            searcher,
            [
                &Segment { vehicle: VehicleId::new(0), stops: ours },
                &Segment { vehicle: VehicleId::new(1), stops: theirs },
            ],
            reversed,
        );
    }

    #[test]
    fn segments_change_routes_and_one_may_be_reversed() {
        let day = Line::new(&["A B C D", "E F G"]);
        assert_eq!(day.outcomes(|searcher| swap(searcher, [1..3, 1..2], None)), ["A F D | E B C G"]);
        assert_eq!(day.outcomes(|searcher| swap(searcher, [1..3, 1..2], Some(0))), ["A F D | E C B G"]);
        assert_eq!(day.outcomes(|searcher| swap(searcher, [0..4, 3..3], None)), [" | E F G A B C D"]);
    }

    #[test]
    fn a_shipment_moves_whole_and_pickup_first_even_when_reversed() {
        Line::new(&["A B C A", "D"]).shipments("A").search(|searcher| {
            swap(searcher, [0..2, 0..0], Some(0));
            assert_eq!((nodes(searcher, 0), nodes(searcher, 1)), (vec![3], vec![0, 2, 1, 4]));
        });
    }

    #[test]
    fn a_committed_stop_stays_first_on_its_vehicle() {
        let day = Line::new(&["A B", "C D"]).under_way();
        assert_eq!(day.outcomes(|searcher| swap(searcher, [0..2, 1..2], None)), ["A D | C B"]);
    }
}
