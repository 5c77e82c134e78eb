//! Places one stop.

use super::bounds::{base_price, refund_old_arcs};
use super::{Diligence, Inserter, Placement, Request};
use crate::problem::{Access, Kind, Node, Problem, Task, VehicleId};
use crate::rules::Cause;
use crate::search::sieve::Vector;
use crate::search::working::{Refusal, WorkingRoute, WorkingSolution};

impl Inserter {
    #[inline(always)]
    pub(super) fn place_single<V: Vector>(&mut self, working: &mut WorkingSolution, request: Request) {
        let (problem, task) = (working.problem(), working.problem().task(request.task));
        self.bounds.clear();
        for index in 0..self.hosts.len() {
            if let Some(vehicle) = self.hosts.get(working, index) {
                self.bound_single::<V>(working, task, vehicle, request.diligence);
            }
        }
        while self.may_go_on(working, request)
            && let Some((row, gap)) = self.bounds.take_lowest::<V>(self.bar)
        {
            let vehicle = self.bounds.rows[row].vehicle;
            if self.blinks() {
                continue;
            }
            self.edit.describe(problem, working.route(vehicle), gap, [task.first], gap + 1);
            match self.consider(working, vehicle, Placement::single(gap, task.first)) {
                Err(Refusal::Exceeds(Cause::Goods)) => {
                    self.note_refusal(working, vehicle, Cause::Goods);
                    self.bounds.close::<V>(row, no_roomier_than(problem, working.route(vehicle), task.first, gap));
                }
                Err(refusal) => {
                    if let Refusal::Exceeds(cause) = refusal {
                        self.note_refusal(working, vehicle, cause);
                    }
                    if self.bar.is_finite() {
                        self.bounds.note_failure(row, request.patience());
                    }
                }
                Ok(()) => {}
            }
        }
    }

    #[inline(always)]
    fn bound_single<V: Vector>(
        &mut self,
        working: &mut WorkingSolution,
        task: &Task,
        vehicle: VehicleId,
        diligence: Diligence,
    ) {
        let (problem, route, node) = (working.problem(), working.route(vehicle), task.first);
        if let Err(cause) = route.rule_totals().admit(working.context.pricing.rules, problem, vehicle, node) {
            return self.note_refusal(working, vehicle, cause);
        }
        let mut first_gap = problem.vehicle(vehicle).first_open_gap();
        if working.context.pricing.rules.supply
            && problem.stop(node).kind == Kind::Delivery
            && !task.bound
            && task.goods.access(problem, vehicle) != Access::NoCall
        {
            let supplies = |&load: &Node| {
                problem.is_load(load) && (task.goods.wreck == Some(load) || task.goods.supplied_at(problem, load))
            };
            let call = route.has_loads().then(|| route.nodes().iter().position(supplies)).flatten();
            let Some(call) = call else { return self.note_refusal(working, vehicle, Cause::Goods) };
            // Before that call it would need one of its own.
            if diligence == Diligence::Exhaustive || self.is_urgent(working, vehicle, node, call) {
                self.note_refusal(working, vehicle, Cause::Goods);
            }
            first_gap = call + 1;
        }
        let base = base_price(working, vehicle, task, 1);
        let mut gaps = self.bounds.sift::<V>(working, vehicle, node, None, first_gap);
        if problem.stop(node).old_vehicle.is(vehicle) {
            self.bounds.revise::<V>(&mut gaps, |bounds| refund_old_arcs(working, vehicle, node, bounds));
        }
        self.bounds.enter(vehicle, gaps, base, self.bar);
    }

    /// Whether a stop would like to start before the load stop at this index can be over.
    fn is_urgent(&self, working: &mut WorkingSolution, vehicle: VehicleId, node: Node, call: usize) -> bool {
        let clocks = &working.pricer.prices.clocks;
        clocks.states > 0
            && working.routes[vehicle].wound_lanes(&working.pricer).ready::<1>(call + 1)[0] > clocks.stops[node].closes
    }
}

/// The gaps that cannot have room for a stop's goods if this one has not. A delivery's goods are aboard for longer in
/// every later gap up to the next load stop, and a pickup's in every earlier gap back to the last.
fn no_roomier_than(problem: &Problem, route: &WorkingRoute, node: Node, gap: usize) -> std::ops::Range<usize> {
    let (nodes, is_load) = (route.nodes(), |&node: &Node| problem.is_load(node));
    match problem.stop(node).kind {
        // Where deliveries collect too, a gap may be too early as well as too late.
        Kind::Delivery if !problem.collected.is_empty() => gap..gap,
        Kind::Delivery => gap..nodes[gap..].iter().position(is_load).map_or(nodes.len(), |ahead| gap + ahead) + 1,
        _ => nodes[..gap].iter().rposition(is_load).map_or(0, |index| index + 1)..gap,
    }
}
