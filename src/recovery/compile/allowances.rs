//! Lateness that a vehicle's bound stops force is allowed, so that it costs no other stop its place.

use super::CompiledDay;
use crate::problem::{Node, Sequence, Tally, Term, VehicleId};
use crate::rules::arrange;
use crate::schedule::{Evaluator, Precision, Pricing};
use crate::units::Millis;

/// Each bound stop is tried in each other place so many times over, as far as so many orders reach.
const PASSES: usize = 2;
const MOST_ORDERS_TRIED: usize = 120;

impl CompiledDay<'_> {
    /// Lets each bound stop and each return be as late as it would be if its vehicle served nothing else, and no later.
    pub fn tolerate_bound_stops(&mut self, pricing: &Pricing) {
        let mut evaluator = Evaluator::default();
        for vehicle in self.problem.vehicles.keys() {
            let own = self.problem.vehicle(vehicle);
            let old = Sequence { vehicle, nodes: &own.old_route, end: own.default_end() };
            let is_kept = |&index: &usize| index < own.first_open_gap() || self.problem.is_unavoidable(old, index);
            let unavoidable = (0..old.nodes.len()).filter(is_kept);
            let mut nodes: Vec<Node> = unavoidable.map(|index| old.nodes[index]).collect();
            arrange(&self.problem, vehicle, &mut nodes);
            if own.is_used_with(nodes.len()) {
                let tally = self.tolerate(pricing, &mut evaluator, vehicle, &nodes);
                // Where there is no road, its times mean nothing.
                if tally[Term::BrokenRules] == 0.0 {
                    let forced = self.least_overrun(pricing, &mut evaluator, vehicle, &nodes, &tally);
                    let allowed = &mut self.problem.vehicles[vehicle].max_overrun;
                    *allowed = forced.max(*allowed);
                }
            }
            if pricing.rules.max_ride {
                self.tolerate_rides(pricing, &mut evaluator, vehicle, &nodes);
            }
        }
    }

    /// The old order of the bound stops suited the stops between them. An overrun that another order spares is not forced.
    fn least_overrun(
        &self,
        pricing: &Pricing,
        evaluator: &mut Evaluator,
        vehicle: VehicleId,
        nodes: &[Node],
        in_old_order: &Tally,
    ) -> Millis {
        let mut least = Millis(in_old_order[Term::Overrun] as i64);
        let problem = &self.problem;
        let own = problem.vehicle(vehicle);
        let is_movable = |&&node: &&Node| problem.task_at(node).is_some_and(|task| !task.is_shipment());
        let first = own.first_open_gap().min(nodes.len());
        let movable = first..first + nodes[first..].iter().take_while(is_movable).count();
        let moves = movable.clone().flat_map(|from| movable.clone().map(move |to| (from, to)));
        let moves = moves.filter(|(from, to)| from != to);
        let tries = MOST_ORDERS_TRIED.min(PASSES * moves.clone().count());
        let mut best = nodes.to_vec();
        for (from, to) in moves.cycle().take(tries) {
            if least <= own.max_overrun {
                break;
            }
            let mut other = best.clone();
            let moved = other.remove(from);
            other.insert(to, moved);
            arrange(problem, vehicle, &mut other);
            let route = Sequence { vehicle, nodes: &other, end: own.default_end() };
            let tally = evaluator.evaluate_anyway(problem, pricing, route, Precision::Quick);
            let overrun = Millis(tally[Term::Overrun] as i64);
            let is_no_worse = tally[Term::BrokenRules] == 0.0 && tally[Term::Overdue] <= in_old_order[Term::Overdue];
            if overrun < least && is_no_worse {
                least = overrun;
                best = other;
            }
        }
        least
    }

    /// Lets the stops of a route be as late as they are on it. Returns its measures.
    pub fn tolerate(
        &mut self,
        pricing: &Pricing,
        evaluator: &mut Evaluator,
        vehicle: VehicleId,
        nodes: &[Node],
    ) -> Tally {
        let route = Sequence { vehicle, nodes, end: self.problem.vehicle(vehicle).default_end() };
        let tally = evaluator.evaluate_anyway(&self.problem, pricing, route, Precision::Quick);
        for (&node, &start) in nodes.iter().zip(&evaluator.timer.times[1..]).filter(|_| tally[Term::Overdue] > 0.0) {
            let stop = &mut self.problem.stops[node];
            // All routes share a load stop.
            stop.closes = if stop.task.is_some() { stop.closes.max(start) } else { stop.closes };
        }
        tally
    }
}
