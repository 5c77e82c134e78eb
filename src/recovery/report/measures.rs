//! The measures of a version, from its timed stops alone.

use std::collections::BTreeMap;

use super::calls::{DueCall, due_calls};
use super::changes::changed_arcs;
use super::punctuality::Punctuality;
use super::violations::violations;
use crate::day::{Call, Figures, Shared, Track};
use crate::model::{Measures, Violation};
use crate::recovery::compile::CompiledDay;
use crate::recovery::shown::broken_rules;
use crate::units::Millis;

/// Money and shares are given to this many parts of one, which hides the noise of adding fractions.
pub fn rounded(value: f64) -> f64 {
    if value.abs() < 1e6 { (value * 1e9).round() / 1e9 + 0.0 } else { value }
}

#[derive(Clone)]
pub struct Assessment {
    pub measures: Measures,
    pub violations: Vec<Violation>,
    /// The open orders of the scope that have no vehicle, in the order of their ids.
    pub unassigned: Vec<usize>,
    pub calls: Vec<DueCall>,
    pub figures: Figures,
    /// Those of each route of the scope, in its order.
    pub route_figures: Vec<Figures>,
    /// Violations other than overdue stops.
    pub broken_rules: usize,
    pub punctuality: Punctuality,
}

pub fn assess(compiled: &CompiledDay, tracks: &[Shared<Track>]) -> Assessment {
    let state = compiled.state();
    let baseline = compiled.baseline;
    let scope = &compiled.draft.scope;
    let elsewhere = scope.elsewhere.unwrap_or_default();
    let own_tracks = || scope.vehicles.iter().map(|&vehicle| &*tracks[vehicle]);
    let of_route = |&vehicle: &usize| Figures::of_route(state, &compiled.draft.network, vehicle, &tracks[vehicle]);
    let route_figures: Vec<Figures> = scope.vehicles.iter().map(of_route).collect();
    let unassigned = state.left_out(&scope.orders, own_tracks());
    let of_unassigned = Figures::of_unassigned(state, unassigned.iter().copied());
    let figures: Figures =
        [elsewhere.figures].into_iter().chain(route_figures.iter().copied()).chain(of_unassigned).sum();
    let mut measures = Measures::default();
    let dropped = unassigned.iter().filter(|&&order| baseline.was_assigned[order]);
    measures.dropped = dropped.fold(0.0, |sum, &order| sum + state.priority(order));
    measures.reassigned = reassigned(compiled, tracks);
    write_figures(&figures, &mut measures);
    if compiled.problem.counts_changes {
        write_changes(compiled, tracks, &mut measures);
    } else {
        (measures.dropped, measures.reassigned) = (0.0, 0);
    }
    let (calls, violations) = (due_calls(compiled, tracks), violations(compiled, tracks));
    measures.calls = calls.len() as u32;
    let broken_rules = elsewhere.broken_rules + broken_rules(&violations);
    Assessment {
        measures,
        violations,
        unassigned,
        calls,
        figures,
        route_figures,
        broken_rules,
        punctuality: Punctuality::of(state, own_tracks()),
    }
}

/// An order's vehicle is that of its last stop on a route.
fn reassigned(compiled: &CompiledDay, tracks: &[Shared<Track>]) -> u32 {
    let mut vehicles = BTreeMap::new();
    for &vehicle in &compiled.draft.scope.vehicles {
        for (order, side) in tracks[vehicle].calls.iter().filter_map(Call::visit) {
            let last = vehicles.entry(order).or_insert((side as u8, vehicle));
            *last = (side as u8, vehicle).max(*last);
        }
    }
    let has_moved = |(order, (_, new)): &(usize, (u8, usize))| {
        !compiled.state().cancelled.contains(order) && compiled.baseline.vehicles[*order].is_some_and(|old| old != *new)
    };
    vehicles.into_iter().filter(has_moved).count() as u32
}

fn write_figures(figures: &Figures, measures: &mut Measures) {
    measures.unassigned = figures.unassigned_priority;
    measures.overdue = figures.overdue.seconds();
    measures.overrun = figures.overrun.seconds();
    measures.satisfaction = if figures.weight > 0.0 { rounded(figures.pleased / figures.weight) } else { 1.0 };
    measures.dissatisfaction = rounded(1.0 - measures.satisfaction);
    measures.window_deviation = figures.deviation.seconds();
    measures.vehicles = figures.vehicles;
    measures.distance = figures.distance.metres();
    measures.duration = figures.duration.seconds();
    measures.waiting = figures.waiting.seconds();
    measures.cost = rounded(figures.route_cost + figures.cancel_cost);
    measures.expected_late = rounded(figures.expected_late);
    measures.stopovers = figures.stopovers;
    measures.imbalance = figures.workloads.imbalance().seconds();
}

fn write_changes(compiled: &CompiledDay, tracks: &[Shared<Track>], measures: &mut Measures) {
    let baseline = compiled.baseline;
    let mut shift = Millis::ZERO;
    let mut postponement = compiled.draft.scope.elsewhere.unwrap_or_default().postponement;
    for &vehicle in &compiled.draft.scope.vehicles {
        let track = &tracks[vehicle];
        let [added, removed] = changed_arcs(compiled, tracks, vehicle).map(|arcs| arcs.len() as u32);
        measures.arcs_added += added;
        measures.arcs_removed += removed;
        measures.new_vehicle_arcs += if baseline.routes[vehicle].had_route { 0 } else { added };
        measures.vehicles_changed += u32::from(added + removed > 0);
        for call in track.pending() {
            let Some((order, side)) = call.visit() else { continue };
            let old = baseline.stops[order][side as usize];
            let told = baseline.promises[order][side as usize];
            shift += old.map_or(Millis::ZERO, |old| (call.start - old.start).abs());
            postponement += told.map_or(Millis::ZERO, |told| told.promise.postponement(call.start));
        }
    }
    measures.extra_cost = rounded(measures.cost - baseline.cost).max(0.0);
    (measures.eta_shift, measures.postponement) = (shift.seconds(), postponement.seconds());
}
