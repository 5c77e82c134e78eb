//! The measures of a version, from its timed stops alone.

use super::calls::{DueCall, due_calls};
use super::changes::changed_arcs;
use super::violations::violations;
use crate::day::{Call, Totals, Track, Verdict, late_cost};
use crate::model::{Measures, Side, Vehicle, Violation};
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
    /// The pending stops that start after their window's end.
    pub late_stops: usize,
    /// The routes' mean cost for a pickup or a delivery.
    pub stop_cost: f64,
}

pub fn assess(compiled: &CompiledDay, tracks: &[Track]) -> Assessment {
    let (state, baseline) = (compiled.state(), compiled.baseline);
    let mut measures = Measures::default();
    let (mut sums, mut stops) = (Sums::default(), 0);
    let mut vehicle_of = vec![[None; 2]; state.facts.orders.len()];
    let vehicles = state.vehicles_by_id();
    for &vehicle in vehicles.iter().filter(|&&vehicle| !tracks[vehicle].calls.is_empty()) {
        sums.add_route(compiled, &state.facts.vehicles[vehicle], &tracks[vehicle]);
        measures.vehicles += 1;
        for (order, side) in tracks[vehicle].calls.iter().filter_map(Call::visit) {
            vehicle_of[order][side as usize] = Some(vehicle);
            stops += 1;
        }
    }
    let stop_cost = sums.cost / f64::from(stops.max(1));
    let mut unassigned = Vec::new();
    for index in state.orders_by_id().into_iter().filter(|index| !state.cancelled.contains(index)) {
        let (order, [pickup, delivery]) = (&state.facts.orders[index], vehicle_of[index]);
        let last = if order.delivery.is_some() { Side::Delivery } else { Side::Pickup };
        measures.reassigned +=
            u32::from(baseline.vehicles[index].zip(delivery.or(pickup)).is_some_and(|(old, new)| old != new));
        if vehicle_of[index][last as usize].is_none() {
            unassigned.push(index);
            measures.unassigned += order.priority.unwrap_or(1.0);
            measures.dropped += if baseline.was_assigned[index] { order.priority.unwrap_or(1.0) } else { 0.0 };
            sums.cost += order.cancel_cost;
            sums.weight += state.weight(index) * order.visits().count() as f64;
        }
    }
    sums.write(&mut measures);
    if compiled.problem.counts_changes {
        measures.extra_cost = rounded(measures.cost - baseline.cost).max(0.0);
        for vehicle in vehicles {
            let [added, removed] = changed_arcs(compiled, tracks, vehicle).map(|arcs| arcs.len() as u32);
            measures.arcs_added += added;
            measures.arcs_removed += removed;
            measures.new_vehicle_arcs += if baseline.routes[vehicle].had_route { 0 } else { added };
            measures.vehicles_changed += u32::from(added + removed > 0);
        }
    } else {
        (measures.dropped, measures.reassigned, measures.eta_shift, measures.postponement) = (0.0, 0, 0.0, 0.0);
    }
    let (calls, late_stops) = (due_calls(compiled, tracks), sums.late_stops);
    measures.calls = calls.len() as u32;
    Assessment { measures, violations: violations(compiled, tracks), unassigned, calls, late_stops, stop_cost }
}

#[derive(Default)]
struct Sums {
    totals: Totals,
    overrun: Millis,
    overdue: Millis,
    deviation: Millis,
    eta_shift: Millis,
    postponement: Millis,
    cost: f64,
    weight: f64,
    pleased: f64,
    late_stops: usize,
    expected_late: f64,
    stopovers: u32,
}

impl Sums {
    fn add_route(&mut self, compiled: &CompiledDay, vehicle: &Vehicle, track: &Track) {
        let (state, totals) = (compiled.state(), Totals::of(&track.calls));
        self.totals.distance += totals.distance;
        self.totals.duration += totals.duration;
        self.totals.waiting += totals.waiting;
        self.overrun += totals.overrun(vehicle);
        self.cost += totals.cost(vehicle) + late_cost(state, &track.calls);
        let mut last_visited = None;
        for call in track.pending().iter().filter(|call| !call.is_pause()) {
            let place = call.visit().and(call.location).map(|location| compiled.draft.network.place(&location));
            self.stopovers += u32::from(place.is_some() && place != last_visited);
            last_visited = place;
            let Some((order, side)) = call.visit() else { continue };
            let Verdict { overdue, deviation, satisfaction, late } = state.verdict(order, side, call.start);
            self.late_stops += usize::from(late > Millis::ZERO);
            self.expected_late += call.on_time.map_or(0.0, |chance| 1.0 - chance);
            self.overdue += overdue;
            self.deviation += deviation;
            self.weight += state.weight(order);
            self.pleased += state.weight(order) * satisfaction;
            let promise = compiled.baseline.promises[order][side as usize];
            self.postponement += promise.map_or(Millis::ZERO, |promise| promise.postponement(call.start));
            self.eta_shift += compiled.baseline.stops[order][side as usize]
                .map_or(Millis::ZERO, |old| (call.start - old.start).abs());
        }
    }

    fn write(&self, measures: &mut Measures) {
        measures.overdue = self.overdue.seconds();
        measures.overrun = self.overrun.seconds();
        measures.satisfaction = if self.weight > 0.0 { rounded(self.pleased / self.weight) } else { 1.0 };
        measures.dissatisfaction = rounded(1.0 - measures.satisfaction);
        measures.window_deviation = self.deviation.seconds();
        measures.distance = self.totals.distance.metres();
        measures.duration = self.totals.duration.seconds();
        measures.waiting = self.totals.waiting.seconds();
        measures.cost = rounded(self.cost);
        measures.eta_shift = self.eta_shift.seconds();
        measures.postponement = self.postponement.seconds();
        measures.expected_late = rounded(self.expected_late);
        measures.stopovers = self.stopovers;
    }
}
