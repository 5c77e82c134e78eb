//! Puts the routes of another version on a day, as far as its history and its facts allow.

use std::collections::HashSet;

use crate::model::{Id, Stop, StopKind, Version};
use crate::problem::{End, Node};
use crate::recovery::compile::CompiledDay;
use crate::search::Solution;

/// The day's own routes, with those of the vehicles that `is_replaced` picks as `version` has them.
pub fn wanted_routes(compiled: &CompiledDay, version: &Version, is_replaced: impl Fn(&Id) -> bool) -> Solution {
    let state = compiled.state();
    let problem = &compiled.problem;
    let mut wanted = Solution::old(problem);
    let listed = listed_routes(compiled, version, &is_replaced);
    let taken: HashSet<Node> = listed.routes.iter().flat_map(|route| &route.nodes).copied().collect();
    for (id, route) in wanted.routes.entries_mut() {
        if is_replaced(&state.facts.vehicles[compiled.index.vehicles[id]].id) {
            *route = listed.routes[id].clone();
        } else {
            route.nodes.retain(|node| problem.is_load(*node) || !taken.contains(node));
        }
        compiled.make_drivable(id, &mut route.nodes);
    }
    wanted
}

/// What is left to do of those routes, whether or not it still can be done. The other vehicles have none.
pub fn listed_routes(compiled: &CompiledDay, version: &Version, is_replaced: impl Fn(&Id) -> bool) -> Solution {
    let state = compiled.state();
    let mut solution = Solution::old(&compiled.problem);
    solution.routes.iter_mut().for_each(|route| route.nodes.clear());
    for route in version.routes.iter().filter(|route| is_replaced(&route.vehicle)) {
        let Some(vehicle) = state.vehicle_index(&route.vehicle) else { continue };
        let Some(id) = compiled.index.vehicle_ids[vehicle] else { continue };
        let loads_made = state.tracks[vehicle].history().iter().filter(|call| call.kind == StopKind::Load).count();
        let mut loads = 0;
        let is_to_do = |stop: &&Stop| {
            loads += usize::from(stop.kind == StopKind::Load);
            stop.kind != StopKind::Load || (loads > loads_made || stop.status.is_pending() && is_needed(compiled, stop))
        };
        solution.routes[id].nodes =
            route.stops.iter().filter(is_to_do).filter_map(|stop| node_of(compiled, stop)).collect();
        let end = route.stops.last().and_then(|end| end.depot.as_ref());
        if let Some(depot) = end.filter(|_| compiled.problem.vehicle(id).end == End::AnyDepot) {
            solution.routes[id].end = Some(compiled.index.depot_id(state.depot_index(depot)));
        }
    }
    solution
}

/// Whether a load is for goods that are on no running vehicle, or only makes room.
fn is_needed(compiled: &CompiledDay, load: &Stop) -> bool {
    let state = compiled.state();
    let is_to_fetch = |id: &Id| {
        let mut parts = compiled.draft.orders.get(id).into_iter().flat_map(|&order| state.parts_of(order));
        let is_aboard =
            |part: usize| compiled.ledger.holder[part].is_some_and(|by| !state.facts.vehicles[by].broken_down);
        parts.any(|part| compiled.ledger.is_open(state, part) && !is_aboard(part))
    };
    load.orders.as_deref().is_none_or(|orders| orders.is_empty() || orders.iter().any(is_to_fetch))
}

fn node_of(compiled: &CompiledDay, stop: &Stop) -> Option<Node> {
    let state = compiled.state();
    match (stop.kind, &stop.depot) {
        (StopKind::Pickup | StopKind::Delivery, _) => {
            let (order, side) = compiled.draft.stop_shown_as(stop)?;
            compiled.index.nodes[order][side as usize]
        }
        (StopKind::Load, Some(depot)) => {
            Some(compiled.problem.depot_node(compiled.index.depot_id(state.depot_index(depot))))
        }
        (StopKind::Load, None) => compiled.wreck_node(state.vehicle_index(stop.vehicle.as_ref()?)?),
        _ => None,
    }
}
