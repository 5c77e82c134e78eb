//! The routes and the starts that changed.

use std::collections::HashSet;

use super::measures::rounded;
use crate::day::{Shared, State, Track};
use crate::model::{ArcEnd, Changes, OrderChange, RouteArc, Side, VehicleChanges};
use crate::recovery::compile::{ArcPoint, CompiledDay, OldStop, arcs};
use crate::units::Millis;

/// A vehicle's added arcs, and its removed ones.
pub fn changed_arcs(
    compiled: &CompiledDay,
    tracks: &[Shared<Track>],
    vehicle: usize,
) -> [Vec<(ArcPoint, ArcPoint)>; 2] {
    let (old, track) = (&compiled.baseline.routes[vehicle], &tracks[vehicle]);
    let before = if old.has_arcs { arcs(old.calls.iter()) } else { Vec::new() };
    let after = if track.pending().is_empty() { Vec::new() } else { arcs(track.pending().iter()) };
    if before == after {
        return Default::default();
    }
    [(&after, &before), (&before, &after)].map(|(these, others)| {
        let others: HashSet<_> = others.iter().collect();
        these.iter().filter(|arc| !others.contains(arc)).copied().collect()
    })
}

pub fn changes(compiled: &CompiledDay, tracks: &[Shared<Track>]) -> Changes {
    let (state, mut changes) = (compiled.state(), Changes::default());
    let end = |(kind, order): ArcPoint| ArcEnd { kind, order: order.map(|order| state.facts.orders[order].id.clone()) };
    let mut stops = vec![[None; 2]; state.facts.orders.len()];
    for &vehicle in &compiled.draft.scope.vehicles {
        let [arcs_added, arcs_removed]: [Vec<RouteArc>; 2] = changed_arcs(compiled, tracks, vehicle)
            .map(|arcs| arcs.into_iter().map(|(from, to)| RouteArc { from: end(from), to: end(to) }).collect());
        if !arcs_added.is_empty() || !arcs_removed.is_empty() {
            let (vehicle, newly_dispatched) =
                (state.facts.vehicles[vehicle].id.clone(), !compiled.baseline.routes[vehicle].had_route);
            changes.vehicles.push(VehicleChanges { vehicle, arcs_added, arcs_removed, newly_dispatched });
        }
        for call in tracks[vehicle].pending() {
            let Some((order, side)) = call.visit() else { continue };
            let satisfaction = state.verdict(order, side, call.start).satisfaction;
            stops[order][side as usize] = Some(OldStop { vehicle, start: call.start, satisfaction });
        }
    }
    for &order in &compiled.draft.scope.orders {
        for side in [Side::Pickup, Side::Delivery] {
            let (old, new) = (compiled.baseline.stops[order][side as usize], stops[order][side as usize]);
            changes.orders.extend(order_change(state, order, side, old, new));
        }
    }
    changes
}

/// Nothing, unless the customer would notice.
pub fn order_change(
    state: &State,
    order: usize,
    stop: Side,
    old: Option<OldStop>,
    new: Option<OldStop>,
) -> Option<OrderChange> {
    let is_same = |(old, new): (OldStop, OldStop)| {
        old.vehicle == new.vehicle
            && (old.start - new.start).abs() < Millis::SECOND
            && (old.satisfaction - new.satisfaction).abs() < 1e-3
    };
    if old.or(new).is_none() || old.zip(new).is_some_and(is_same) {
        return None;
    }
    let vehicle = |stop: OldStop| state.facts.vehicles[stop.vehicle].id.clone();
    Some(OrderChange {
        order: state.facts.orders[order].id.clone(),
        stop,
        old_vehicle: old.map(vehicle),
        new_vehicle: new.map(vehicle),
        old_start: old.map(|stop| state.clock.instant(stop.start)),
        new_start: new.map(|stop| state.clock.instant(stop.start)),
        old_satisfaction: old.map(|stop| rounded(stop.satisfaction)),
        new_satisfaction: new.map(|stop| rounded(stop.satisfaction)),
    })
}
