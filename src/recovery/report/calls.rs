//! Whom to call: the customers whose promise no longer holds.

use crate::day::{Promise, Shared, Track};
use crate::model::{CallReason, CustomerCall, Side};
use crate::recovery::compile::CompiledDay;
use crate::recovery::history::has_same_work;
use crate::units::Millis;

/// A stop whose customer is to be told of this start, or that it has none.
#[derive(Clone, Copy)]
pub struct DueCall {
    pub order: usize,
    pub side: Side,
    start: Option<Millis>,
    why: CallReason,
}

/// The most urgent first: by the sooner of the promised and the new start. When a whole day is planned, nobody has been
/// told anything yet.
pub fn due_calls(compiled: &CompiledDay, tracks: &[Shared<Track>]) -> Vec<DueCall> {
    let (state, mut calls) = (compiled.state(), Vec::new());
    if !compiled.problem.counts_changes {
        return calls;
    }
    let scope = &compiled.draft.scope;
    let mut is_on_a_route = vec![[false; 2]; state.facts.orders.len()];
    for &vehicle in &scope.vehicles {
        let track = &tracks[vehicle];
        let keeps_its_work = has_same_work(track, &state.tracks[vehicle]);
        let drift = compiled.draft.drifting_vehicles.get(&vehicle);
        let can_wait = |promise: &Promise| {
            let is_far_off = drift.is_some_and(|drift| promise.start > drift.calls_up_to);
            keeps_its_work && (compiled.is_silent(vehicle) || is_far_off)
        };
        for call in track.pending() {
            let Some((order, side)) = call.visit() else { continue };
            is_on_a_route[order][side as usize] = true;
            // Nobody is called for a delay that may only be a report which is still to come.
            let starts = [call.start - compiled.head_start(vehicle), call.start];
            let why = compiled.baseline.promises[order][side as usize].map_or(Some(CallReason::Assigned), |promise| {
                let [likely, stated] =
                    starts.map(|start| promise.broken_by(start, state.verdict(order, side, start).late));
                likely.and(stated).filter(|_| !can_wait(&promise))
            });
            calls.extend(why.map(|why| DueCall { order, side, start: Some(call.start), why }));
        }
    }
    for (order, side) in scope.orders.iter().flat_map(|&order| [(order, Side::Pickup), (order, Side::Delivery)]) {
        let had_vehicle = compiled.baseline.stops[order][side as usize].is_some();
        if had_vehicle
            && !is_on_a_route[order][side as usize]
            && compiled.baseline.promises[order][side as usize].is_some()
            && !state.cancelled.contains(&order)
        {
            calls.push(DueCall { order, side, start: None, why: CallReason::Unassigned });
        }
    }
    let urgency = |call: &DueCall| call.start.into_iter().chain(call.promised(compiled)).min();
    calls.sort_by_key(|call| (urgency(call), state.facts.orders[call.order].id.natural_key(), call.side as u8));
    calls
}

impl DueCall {
    fn promised(&self, compiled: &CompiledDay) -> Option<Millis> {
        compiled.baseline.promises[self.order][self.side as usize].map(|promise| promise.start)
    }

    /// There is none unless the stop is later than promised.
    pub fn postponement(&self, compiled: &CompiledDay) -> Option<Millis> {
        let (start, promise) = self.start.zip(compiled.baseline.promises[self.order][self.side as usize])?;
        (start > promise.start).then(|| promise.postponement(start))
    }

    pub fn shown(&self, compiled: &CompiledDay) -> CustomerCall {
        let (clock, order) = (compiled.state().clock, &compiled.state().facts.orders[self.order]);
        CustomerCall {
            order: order.id.clone(),
            stop: self.side,
            promised: self.promised(compiled).map(|time| clock.instant(time)),
            start: self.start.map(|time| clock.instant(time)),
            why: self.why,
            metadata: order.metadata.clone(),
        }
    }
}
