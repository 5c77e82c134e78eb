//! Whom to call: the customers whose promise no longer holds.

use std::collections::HashMap;

use crate::day::{Belief, Shared, State, Told, Track};
use crate::model::{CallReason, CustomerCall, Side};
use crate::recovery::compile::CompiledDay;
use crate::recovery::history::has_same_work;
use crate::units::Millis;

/// A stop whose customer is to be told of this start, or that it has none.
#[derive(Clone, Copy)]
pub struct DueCall {
    pub order: usize,
    pub side: Side,
    pub start: Option<Millis>,
    /// What the customer was told before.
    pub told: Option<Told>,
    why: CallReason,
}

/// Those that the job makes due, the most urgent first. When a whole day is planned, nobody has been told anything yet.
pub fn due_calls(compiled: &CompiledDay, tracks: &[Shared<Track>]) -> Vec<DueCall> {
    let state = compiled.state();
    let mut calls = Vec::new();
    if !compiled.problem.counts_changes {
        return calls;
    }
    let scope = &compiled.draft.scope;
    let mut is_on_a_route = vec![[false; 2]; state.facts.orders.len()];
    for &vehicle in &scope.vehicles {
        let track = &tracks[vehicle];
        let keeps_its_work = has_same_work(track, &state.tracks[vehicle]);
        let drift = compiled.draft.drifting_vehicles.get(&vehicle).filter(|own| keeps_its_work || own.moves_routes);
        let calls_up_to = drift.map(|drift| {
            let next_step = track.next_change(state.at, state.facts.rules.progress, state.facts.may_divert());
            let notice = next_step.zip(drift.notice_from_next_step).map(|(next_step, notice)| next_step + notice);
            notice.into_iter().fold(drift.calls_up_to, Millis::max)
        });
        for call in track.pending() {
            let Some((order, side)) = call.visit() else { continue };
            is_on_a_route[order][side as usize] = true;
            let told = compiled.baseline.promises[order][side as usize];
            let why = told.map_or(Some(CallReason::Assigned), |told| {
                // Nobody is called for a delay that may only be a report which is still to come.
                let [likely, stated] = [call.start - compiled.head_start(vehicle), call.start]
                    .map(|start| told.promise.broken_by(start, state.verdict(order, side, start).late));
                let can_wait = (keeps_its_work && compiled.is_silent(vehicle))
                    || calls_up_to.is_some_and(|calls_up_to| {
                        let late = state.verdict(order, side, call.start).late;
                        told.start.is_some() && matters_from(&told, call.start, late) > calls_up_to
                    });
                likely.and(stated).filter(|_| !can_wait)
            });
            calls.extend(why.map(|why| DueCall { order, side, start: Some(call.start), told, why }));
        }
    }
    for (order, side) in scope.orders.iter().flat_map(|&order| [(order, Side::Pickup), (order, Side::Delivery)]) {
        let had_vehicle = compiled.baseline.stops[order][side as usize].is_some();
        let told = compiled.baseline.promises[order][side as usize];
        if had_vehicle && !is_on_a_route[order][side as usize] && told.is_some() && !state.cancelled.contains(&order) {
            calls.push(DueCall { order, side, start: None, told, why: CallReason::Unassigned });
        }
    }
    most_urgent_first(state, calls)
}

/// When a broken promise begins to matter to its customer: at the time that they expect, or at the start if that is
/// sooner. The further it is broken, the sooner they need to know, and the less likely it is to mend.
fn matters_from(told: &Told, start: Millis, late: Millis) -> Millis {
    let promise = told.promise;
    let missed = if promise.is_late { Millis::ZERO } else { late };
    let broken_by = start.beyond(promise.until).max(promise.from.beyond(start)).max(missed);
    let expected = told.start.filter(|_| promise.until < Millis::FOREVER).unwrap_or(start - late);
    expected.min(start) - broken_by
}

/// The calls that have fallen due and were not made, as far as they are still needed. The most urgent come first.
pub fn open_calls(state: &State) -> Vec<DueCall> {
    let mut starts = HashMap::new();
    for track in &state.tracks {
        let visits =
            track.calls.iter().enumerate().filter_map(|(index, call)| Some((call.visit()?, index, call.start)));
        starts.extend(visits.map(|(stop, index, start)| (stop, (index >= track.done).then_some(start))));
    }
    let mut calls = Vec::new();
    for (order, side, contact) in state.contacts.all().filter(|(order, ..)| !state.cancelled.contains(order)) {
        let Some(belief) = contact.uncalled else { continue };
        let (start, told, why) = match (starts.get(&(order, side)), belief) {
            // It has begun, or its customer knows that it has no vehicle.
            (Some(None), _) | (None, Belief::NoVehicle) => continue,
            (None, Belief::Told(told)) => (None, Some(told), Some(CallReason::Unassigned)),
            (Some(&Some(start)), Belief::NoVehicle) => (Some(start), None, Some(CallReason::Assigned)),
            (Some(&Some(start)), Belief::Told(told)) => {
                (Some(start), Some(told), told.promise.broken_by(start, state.verdict(order, side, start).late))
            }
        };
        calls.extend(why.map(|why| DueCall { order, side, start, told, why }));
    }
    most_urgent_first(state, calls)
}

/// By the sooner of the promised and the new start.
fn most_urgent_first(state: &State, mut calls: Vec<DueCall>) -> Vec<DueCall> {
    let urgency = |call: &DueCall| call.start.into_iter().chain(call.promised()).min();
    calls.sort_by_key(|call| (urgency(call), state.facts.orders[call.order].id.natural_key(), call.side as u8));
    calls
}

impl DueCall {
    fn promised(&self) -> Option<Millis> {
        self.told?.start
    }

    /// Whether the stop is later than promised.
    pub fn is_put_off(&self) -> bool {
        self.start.zip(self.promised()).is_some_and(|(start, promised)| start > promised)
    }

    pub fn shown(&self, state: &State) -> CustomerCall {
        let order = &state.facts.orders[self.order];
        CustomerCall {
            order: order.id.clone(),
            stop: self.side,
            promised: self.promised().map(|time| state.clock.instant(time)),
            start: self.start.map(|time| state.clock.instant(time)),
            why: self.why,
            metadata: order.metadata.clone(),
        }
    }
}
