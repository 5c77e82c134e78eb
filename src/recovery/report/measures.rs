//! The measures of a version, from its timed stops alone.

use super::calls::{DueCall, due_calls};
use super::changes::changed_arcs;
use super::punctuality::Punctuality;
use super::violations::violations;
use crate::day::{Call, Figures, Track};
use crate::model::{Code, Measures, Side, Violation};
use crate::recovery::compile::CompiledDay;
use crate::units::Millis;

/// Money and shares are given to this many parts of one, which hides the noise of adding fractions.
pub fn rounded(value: f64) -> f64 {
    if value.abs() < 1e6 { (value * 1e9).round() / 1e9 + 0.0 } else { value }
}

#[derive(Clone)]
pub struct Assessment {
    pub measures: Measures,
    pub violations: Vec<Violation>,
    /// The open orders that have no vehicle, in the order of their ids.
    pub unassigned: Vec<usize>,
    pub calls: Vec<DueCall>,
    pub figures: Figures,
    /// Violations other than overdue stops.
    pub broken_rules: usize,
    pub punctuality: Punctuality,
}

pub fn assess(compiled: &CompiledDay, tracks: &[Track]) -> Assessment {
    let (state, baseline, elsewhere) =
        (compiled.state(), compiled.baseline, compiled.draft.elsewhere.unwrap_or_default());
    let (mut measures, mut figures) = (Measures::default(), elsewhere.figures);
    let mut vehicle_of = vec![[None; 2]; state.facts.orders.len()];
    for vehicle in state.vehicles_by_id() {
        figures = figures + Figures::of_route(state, &compiled.draft.network, vehicle, &tracks[vehicle]);
        for (order, side) in tracks[vehicle].calls.iter().filter_map(Call::visit) {
            vehicle_of[order][side as usize] = Some(vehicle);
        }
    }
    let mut unassigned = Vec::new();
    for index in state.orders_by_id().into_iter().filter(|index| !state.cancelled.contains(index)) {
        let (order, [pickup, delivery]) = (&state.facts.orders[index], vehicle_of[index]);
        let last = if order.delivery.is_some() { Side::Delivery } else { Side::Pickup };
        measures.reassigned +=
            u32::from(baseline.vehicles[index].zip(delivery.or(pickup)).is_some_and(|(old, new)| old != new));
        if vehicle_of[index][last as usize].is_none() {
            unassigned.push(index);
            figures = figures + Figures::of_unassigned(state, index);
            measures.dropped += if baseline.was_assigned[index] { state.priority(index) } else { 0.0 };
        }
    }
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
        broken_rules,
        punctuality: Punctuality::of(state, tracks),
    }
}

pub fn broken_rules(violations: &[Violation]) -> usize {
    violations.iter().filter(|violation| violation.code != Code::Overdue).count()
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

fn write_changes(compiled: &CompiledDay, tracks: &[Track], measures: &mut Measures) {
    let (baseline, mut shift, mut postponement) = (compiled.baseline, Millis::ZERO, Millis::ZERO);
    for (vehicle, track) in tracks.iter().enumerate() {
        let [added, removed] = changed_arcs(compiled, tracks, vehicle).map(|arcs| arcs.len() as u32);
        measures.arcs_added += added;
        measures.arcs_removed += removed;
        measures.new_vehicle_arcs += if baseline.routes[vehicle].had_route { 0 } else { added };
        measures.vehicles_changed += u32::from(added + removed > 0);
        for call in track.pending() {
            let Some((order, side)) = call.visit() else { continue };
            let (old, promise) = (baseline.stops[order][side as usize], baseline.promises[order][side as usize]);
            shift += old.map_or(Millis::ZERO, |old| (call.start - old.start).abs());
            postponement += promise.map_or(Millis::ZERO, |promise| promise.postponement(call.start));
        }
    }
    measures.extra_cost = rounded(measures.cost - baseline.cost).max(0.0);
    (measures.eta_shift, measures.postponement) = (shift.seconds(), postponement.seconds());
}
