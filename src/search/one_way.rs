//! Places stops that can only be served together, since the roads lead from one to the next but not there and back.
//! Insertion adds one task at a time, and so never finds them a place.

use super::context::Context;
use super::solution::Solution;
use crate::problem::{Node, Sequence, VehicleId};
use crate::schedule::{Evaluator, Precision};
use crate::travel::{Place, TravelView};

/// The legs that are looked up, and the stops that are timed, for all chains together. That takes some milliseconds.
const MOST_STEPS: usize = 300_000;

/// `solution` with chains of its left-out stops put into gaps of its routes, if any fits.
pub fn with_chains(context: &Context, solution: &Solution) -> Option<Solution> {
    let problem = context.problem;
    let is_cut_off = |place: &Place| {
        let has_no_road = |travel: &TravelView, depot: &Place| {
            !travel.leg(depot, place).is_road() || !travel.leg(place, depot).is_road()
        };
        problem.depot_ids().any(|depot| has_no_road(problem.usual_travel(), problem.depot_place(depot)))
    };
    let left_out = solution.unassigned(problem).into_iter().filter(|_| context.pricing.rules.roads);
    let waiting: Vec<Node> = left_out.flat_map(|task| problem.task(task).nodes()).collect();
    if waiting.len() < 2 || !waiting.iter().any(|&node| is_cut_off(&problem.stop(node).place)) {
        return None;
    }
    let (chain, longest, evaluator) = Default::default();
    let mut walker = Walker { context, waiting, chain, longest, evaluator, steps_left: MOST_STEPS };
    let (mut chained, mut has_gained) = (solution.clone(), false);
    for (vehicle, route) in chained.routes.entries_mut() {
        for gap in (problem.vehicle(vehicle).first_open_gap()..=route.nodes.len()).rev() {
            walker.extend(route.sequence(vehicle), gap);
            let longest = std::mem::take(&mut walker.longest);
            walker.waiting.retain(|node| !longest.contains(node));
            has_gained |= !longest.is_empty();
            route.nodes.splice(gap..gap, longest);
        }
    }
    has_gained.then_some(chained)
}

/// A depth-first search along the roads between left-out stops.
struct Walker<'a> {
    context: &'a Context<'a>,
    waiting: Vec<Node>,
    chain: Vec<Node>,
    /// The longest chain so far that the route can take.
    longest: Vec<Node>,
    evaluator: Evaluator,
    steps_left: usize,
}

impl Walker<'_> {
    fn extend(&mut self, route: Sequence, gap: usize) {
        if self.steps_left < self.waiting.len() || self.longest.len() == self.waiting.len() {
            return;
        }
        self.steps_left -= self.waiting.len();
        if self.chain.len() > self.longest.len() && self.fits(route, gap) {
            self.longest.clone_from(&self.chain);
        }
        for node in self.next_stops(route.vehicle, self.chain.last().or(route.nodes[..gap].last())) {
            self.chain.push(node);
            self.extend(route, gap);
            self.chain.pop();
        }
    }

    /// Nearest first.
    fn next_stops(&self, vehicle: VehicleId, last: Option<&Node>) -> Vec<Node> {
        let problem = self.context.problem;
        let from = last.map_or(&problem.vehicle(vehicle).origin, |&last| &problem.stop(last).place);
        let leg = |node: Node| problem.travel(vehicle).leg(from, &problem.stop(node).place);
        let is_collected =
            |node| problem.task_at(node).is_some_and(|task| node == task.first || self.chain.contains(&task.first));
        let open = self.waiting.iter().copied().filter(|&node| leg(node).is_road() && !self.chain.contains(&node));
        let mut next: Vec<Node> = open.filter(|&node| is_collected(node)).collect();
        next.sort_by_key(|&node| leg(node).distance);
        next
    }

    fn fits(&mut self, route: Sequence, gap: usize) -> bool {
        let problem = self.context.problem;
        let nodes = [&route.nodes[..gap], &self.chain, &route.nodes[gap..]].concat();
        self.steps_left = self.steps_left.saturating_sub(nodes.len());
        let is_whole = problem.tasks_on(&self.chain).all(|task| self.chain.contains(&problem.task(task).last));
        let route = Sequence { nodes: &nodes, ..route };
        is_whole && self.evaluator.evaluate(problem, self.context.pricing, route, Precision::Quick).is_ok()
    }
}
