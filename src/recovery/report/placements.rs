//! The ways to put an order's stops on a route, for finding the one that comes closest to fitting.

use crate::problem::{Node, Problem, Sequence};
use crate::units::Centimetres;

/// Routes with `stops` added in their order: all of them if there are no more than `most`. Otherwise the shortest, and
/// an even spread of the others.
pub fn placements(problem: &Problem, route: Sequence, stops: &[Node], most: usize) -> Vec<Vec<Node>> {
    let (first, last) = (problem.vehicle(route.vehicle).first_open_gap(), route.nodes.len());
    // Two stops have about half the square of the gaps as placements.
    let gaps_to_try = if stops.len() > 1 { (2 * most).isqrt() } else { most }.max(2);
    let mut gaps: Vec<usize> = (first..last).step_by((last - first).div_ceil(gaps_to_try - 1).max(1)).collect();
    gaps.push(last);
    gaps.extend(stops.iter().map(|&stop| nearest_gap(problem, route, stop)));
    gaps.sort_unstable();
    gaps.dedup();
    let (leading, trailing) = stops.split_at(stops.len() - 1);
    let mut routes = Vec::new();
    for (index, &to) in gaps.iter().enumerate() {
        for &from in if leading.is_empty() { &gaps[index..=index] } else { &gaps[..=index] } {
            let nodes = route.nodes;
            routes.push([&nodes[..from], leading, &nodes[from..to], trailing, &nodes[to..]].concat());
        }
    }
    routes
}

/// The gap in which a stop makes the shortest detour.
fn nearest_gap(problem: &Problem, route: Sequence, stop: Node) -> usize {
    let (vehicle, travel, place) =
        (problem.vehicle(route.vehicle), problem.travel(route.vehicle), &problem.stop(stop).place);
    let detour = |&gap: &usize| -> Centimetres {
        let from = gap.checked_sub(1).map_or(&vehicle.origin, |before| &problem.stop(route.nodes[before]).place);
        let onward = |from| match route.nodes.get(gap) {
            Some(&next) => travel.leg(from, &problem.stop(next).place),
            None => problem.leg_to_end(route.vehicle, from, route.end),
        };
        travel.leg(from, place).distance + onward(place).distance - onward(from).distance
    };
    (vehicle.first_open_gap()..=route.nodes.len()).min_by_key(detour).expect("a route has an open gap")
}
