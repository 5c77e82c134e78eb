//! Whether the old routes need a search, and where it should look.

use std::collections::HashSet;

use crate::model::{Code, Event, EventReport, Outcome, Violation};
use crate::problem::{ArcNode, Node};
use crate::recovery::Day;
use crate::recovery::compile::CompiledDay;
use crate::recovery::events::{Applied, Draft};
use crate::recovery::report::{Assessment, is_doubtful, is_known};

/// Where a whole route is disturbed, every third stop stands for it: a move reaches that far on either side.
const DISTURBED_STRIDE: usize = 3;

/// Whether an event disrupts, a limit is broken, or an event could help. `known` are the version before's violations.
pub fn needs_search(
    compiled: &CompiledDay,
    events: &[Event],
    reports: &[EventReport],
    before: &Assessment,
    known: &[Violation],
    has_goods_back: bool,
) -> bool {
    let state = compiled.state();
    let could_help = has_goods_back
        || events.iter().zip(reports).any(|(event, report)| {
            report.outcome != Outcome::Ignored
                && !event.is_progress()
                && !matches!(
                    event,
                    Event::VehicleDelay { .. } | Event::Lock { .. } | Event::Seal { .. } | Event::CustomerTold { .. }
                )
        });
    let needs_mending = |violation: &Violation| {
        // What a vehicle that is back has broken cannot be mended.
        let vehicle = state.vehicle_index(&violation.vehicle).filter(|&index| !compiled.is_back(index));
        let Some(id) = vehicle.and_then(|index| compiled.index.vehicle_ids[index]) else {
            return false;
        };
        let likely = violation.amount - compiled.head_start(compiled.index.vehicles[id]).seconds();
        let is_allowed = match violation.code {
            Code::Overdue => likely <= compiled.problem.max_overdue.seconds(),
            Code::Overrun | Code::DepotHours => likely <= compiled.problem.vehicle(id).max_overrun.seconds(),
            // A search that has left one of these broken could not mend it.
            Code::MaxRide | Code::Hours | Code::Break | Code::Relation | Code::NotUnloaded => true,
            _ => false,
        };
        // Searching again for what a search has left would only change routes by chance.
        let is_accepted = is_allowed && state.is_reviewed && is_known(known, violation) && !could_help;
        !is_accepted && !is_doubtful(compiled, violation)
    };
    let mut waiting = before.unassigned.iter().filter(|&&order| !state.facts.orders[order].failed);
    reports.iter().any(|report| report.outcome == Outcome::Disruptive)
        || before.violations.iter().any(needs_mending)
        || waiting.any(|&order| could_help || compiled.baseline.was_assigned[order])
}

/// Whether a vehicle has just come back, while an order whose goods have been out has none to take it.
pub fn has_goods_back(day: &Day, draft: &Draft) -> bool {
    let state = &draft.state;
    let has_come_back = |&vehicle: &usize| {
        state.tracks[vehicle].back_at().is_some()
            && day.state.tracks.get(vehicle).is_some_and(|old| old.back_at().is_none())
    };
    let is_waiting =
        |order: usize| !state.facts.orders[order].failed && day.shown.unassigned.iter().any(|&(own, _)| own == order);
    let mut loaded = state.tracks.iter().flat_map(|track| track.history()).filter_map(|call| call.transfer.as_ref());
    !day.shown.unassigned.is_empty()
        && draft.scope.vehicles.iter().any(has_come_back)
        && loaded.any(|transfer| transfer.orders().any(is_waiting))
}

/// Whether a job on part of the day leaves the same orders out as the version before, with their goods where they were.
pub fn leaves_out_the_same(day: &Day, compiled: &CompiledDay, assessment: &Assessment) -> bool {
    let state = compiled.state();
    let within: HashSet<&usize> = compiled.draft.scope.orders.iter().collect();
    let before = day.shown.unassigned.iter().filter(|(order, _)| within.contains(order));
    let holder = |order: usize| compiled.ledger.holder[order].map(|vehicle| &state.facts.vehicles[vehicle].id);
    before
        .map(|(order, entry)| (*order, entry.aboard.as_ref()))
        .eq(assessment.unassigned.iter().map(|&order| (order, holder(order))))
}

/// The stops that events or violations name, those of routes that are worse, and the neighbours of stops that are gone.
pub fn disturbed(compiled: &CompiledDay, applied: &[Applied], before: &Assessment, worse: &[usize]) -> Vec<Node> {
    let (problem, index) = (&compiled.problem, &compiled.index);
    let violations = before.violations.iter().filter(|violation| !is_doubtful(compiled, violation));
    let named =
        violations.clone().filter_map(|violation| compiled.draft.orders.get(violation.order.as_ref()?).copied());
    let named = named.flat_map(|order| compiled.state().parts_of(order));
    let orders = compiled.draft.concerned_orders.iter().copied().chain(named);
    let mut nodes: Vec<Node> = orders.flat_map(|order| index.nodes[order]).flatten().collect();
    let broken = violations.filter(|violation| violation.order.is_none() && violation.code != Code::Capacity);
    let broken = broken.filter_map(|violation| compiled.state().vehicle_index(&violation.vehicle));
    let moved = applied
        .iter()
        .filter(|applied| !applied.is_ignored() && applied.order.is_none())
        .filter_map(|applied| applied.vehicle);
    for vehicle in broken.chain(moved).chain(worse.iter().copied()).filter_map(|vehicle| index.vehicle_ids[vehicle]) {
        let route = &problem.vehicle(vehicle).old_route;
        nodes.extend(route.iter().step_by(DISTURBED_STRIDE).chain(route.last()));
    }
    let is_beside_a_gap = |node: &Node| {
        problem.stop(*node).old_previous == ArcNode::Gone || problem.stop(*node).old_next == ArcNode::Gone
    };
    nodes.extend(problem.vehicles.iter().flat_map(|vehicle| &vehicle.old_route).copied().filter(is_beside_a_gap));
    nodes.retain(|&node| !problem.is_load(node));
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}
