//! Whether a route that keeps its limits has become markedly worse. It is judged as `balanced` would, whatever the
//! objective, and against its best since a search last looked at it, so that small setbacks add up.

use crate::day::{Call, Shared, State, Strain, Totals, Track, late_cost};
use crate::recovery::Day;
use crate::recovery::compile::CompiledDay;
use crate::recovery::report::DueCall;
use crate::recovery::solve::balanced::{self, CALL, DISSATISFIED_STOP, LEAST_CHANGE, MINUTE_PAST_A_LIMIT};
use crate::units::Millis;

/// The vehicles whose routes have lost more than the least change would cost. Each other route's `least_strain` is
/// brought up to date.
pub fn markedly_worse(
    day: &Day,
    compiled: &CompiledDay,
    retimed: &mut [Shared<Track>],
    calls: &[DueCall],
) -> Vec<usize> {
    let (stop_cost, mut worse) = (balanced::unit(day.stop_cost()), Vec::new());
    for &vehicle in compiled.draft.scope.vehicles.iter().filter(|&&vehicle| !compiled.awaits_review(vehicle)) {
        let Some(old) = day.state.tracks.get(vehicle) else { continue };
        let track = &mut retimed[vehicle];
        let least = track.least_strain.unwrap_or_else(|| strain(&day.state, vehicle, old, Millis::ZERO));
        let now = strain(compiled.state(), vehicle, track, compiled.head_start(vehicle));
        let growth = (now.cost - least.cost) / stop_cost + now.discomfort - least.discomfort;
        track.least_strain = Some(if growth > 0.0 { least } else { now });
        let has_choices = track.pending().iter().any(|call| call.visit().is_some());
        let harm = growth + harm_to_bystanders(compiled, track, calls);
        worse.extend((has_choices && harm > LEAST_CHANGE).then_some(vehicle));
    }
    worse
}

/// The price of putting customers off because another's stop has changed, which another order of stops might spare them.
/// A vehicle that is late is late in any order, so calls that a delay causes do not count.
fn harm_to_bystanders(compiled: &CompiledDay, track: &Track, calls: &[DueCall]) -> f64 {
    let is_changed = |order: &usize| compiled.draft.concerned_orders.contains(order);
    if !track.pending().iter().filter_map(|call| call.order).any(|order| is_changed(&order)) {
        return 0.0;
    }
    let harm = |call: &Call| {
        let (order, side) = call.visit().filter(|(order, _)| !is_changed(order))?;
        let promise = compiled.baseline.promises[order][side as usize]?.promise;
        let old = compiled.baseline.stops[order][side as usize]?;
        let is_called = calls.iter().any(|due| (due.order, due.side) == (order, side) && due.is_put_off());
        let postponement = promise.postponement(call.start).beyond(promise.postponement(old.start));
        Some(balanced::putting_off(postponement) + if is_called { CALL } else { 0.0 })
    };
    track.pending().iter().filter_map(harm).sum()
}

/// After a search, the routes are as good as they can be made.
pub fn start_afresh(compiled: &CompiledDay, tracks: &mut [Shared<Track>]) {
    for (vehicle, track) in tracks.iter_mut().enumerate() {
        track.least_strain = Some(strain(compiled.state(), vehicle, track, compiled.head_start(vehicle)));
    }
}

/// Its times may be later than the truth by `head_start`, which is not held against it.
fn strain(state: &State, vehicle: usize, track: &Track, head_start: Millis) -> Strain {
    if track.calls.is_empty() {
        return Strain::default();
    }
    let (facts, mut totals) = (&state.facts.vehicles[vehicle], Totals::of(&track.calls));
    (totals.duration, totals.back) = (totals.duration - head_start, totals.back - head_start);
    let (mut past_limits, mut discomfort) = (totals.overrun(facts), 0.0);
    let mut parked = Millis::ZERO;
    for call in track.pending() {
        let Some((order, side)) = call.visit() else { continue };
        let likely = call.start - state.verdict(order, side, call.start).late.min(head_start);
        let verdict = state.verdict(order, side, likely);
        past_limits += verdict.overdue;
        // Waiting for a later window puts off all the stops behind, which another order of them might spare.
        discomfort += balanced::putting_off(parked) - balanced::putting_off(Millis::ZERO);
        if state.windows(order, side).any(|window| window.limit < call.arrival) {
            parked += call.start - call.arrival;
        }
        discomfort += DISSATISFIED_STOP * (1.0 - verdict.satisfaction)
            + balanced::late_stop(state) * (1.0 - call.on_time.unwrap_or(1.0));
    }
    discomfort += MINUTE_PAST_A_LIMIT * past_limits.as_f64() / Millis::MINUTE.as_f64();
    // A driver who is slow costs more in any order of stops, so of the regular wage only the waiting counts.
    let wage_at_work = facts.costs.per_hour * (totals.duration - totals.waiting).as_f64() / Millis::HOUR.as_f64();
    Strain { cost: totals.cost(facts) - wage_at_work + late_cost(state, &track.calls), discomfort }
}
