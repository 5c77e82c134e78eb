//! What customers have been told, and when they must be told again.

use super::call::Call;
use super::contacts::Belief;
use super::state::State;
use super::told::{Promise, Told};
use crate::model::{PromiseKind, Side};
use crate::units::Millis;

impl State {
    /// Whether a stop's customer expects a time, and not only that the window is kept.
    pub fn promises_a_time(&self, order: usize, side: Side) -> bool {
        let visit = self.visit(order, side);
        match visit.promise.unwrap_or(self.facts.rules.promise) {
            PromiseKind::Time => true,
            PromiseKind::Window => false,
            PromiseKind::Auto => {
                visit.windows.is_empty() || visit.promised.is_some() || self.contacts.of(order, side).has_a_time
            }
        }
    }

    /// What it means to have promised this start. A customer whose window is missed has been told a time.
    pub fn promise(&self, order: usize, side: Side, start: Millis) -> Told {
        let is_late = self.verdict(order, side, start).late > Millis::ZERO;
        let slack = self.facts.rules.promise_slack();
        let expected_by = start + slack;
        let promise = match is_late || self.promises_a_time(order, side) {
            true => Promise { from: start - slack, until: expected_by, is_late, expected_by },
            false => Promise { expected_by, ..Promise::WINDOW },
        };
        Told { start: Some(start), promise }
    }

    /// What the customer of a stop that is on a route has been told.
    pub fn told(&self, order: usize, side: Side) -> Option<Told> {
        self.promised(order, side).map(|start| self.promise(order, side, start))
    }

    /// By how much a vehicle's pending stops are later than promised, beyond the slack.
    pub fn postponement(&self, vehicle: usize) -> Millis {
        let postponement = |call: &Call| {
            let (order, side) = call.visit()?;
            Some(self.told(order, side)?.promise.postponement(call.start))
        };
        self.tracks[vehicle].pending().iter().filter_map(postponement).sum()
    }

    /// Notes that a call has fallen due to a customer who had been told this, and whether the stop has a vehicle.
    pub fn note_due_call(&mut self, order: usize, side: Side, told: Option<Told>, has_vehicle: bool) {
        self.contacts.change(order, side, |contact| {
            contact.uncalled.get_or_insert(told.map_or(Belief::NoVehicle, Belief::Told));
            contact.is_dropped = !has_vehicle;
            contact.first = contact.first.or(told.and_then(|told| told.start)).filter(|_| has_vehicle);
        });
    }

    /// A customer who has asked for other windows expects nothing of the old times. A call may be due all the same.
    pub fn note_new_windows(&mut self, order: usize, side: Side, is_to_call: bool) {
        let expects_a_time = self.promises_a_time(order, side);
        self.contacts.change(order, side, |contact| {
            contact.first = None;
            if !expects_a_time {
                contact.uncalled = is_to_call.then_some(Belief::Told(Told::ONLY_THE_WINDOW));
            }
        });
    }

    /// Promises its present start to each stop of these vehicles that has no promise yet or that is to be renewed, and
    /// forgets those of these orders that are on no route. A stop that came with its own `promised` has that one.
    pub fn make_promises(&mut self, vehicles: &[usize], orders: &[usize], is_renewed: impl Fn(usize, Side) -> bool) {
        let mut promises = Vec::new();
        for call in vehicles.iter().flat_map(|&vehicle| &self.tracks[vehicle].calls) {
            let Some((order, side)) = call.visit() else { continue };
            let given = self.visit(order, side).promised.map(|instant| instant.millis);
            let known = given.or(self.promised(order, side)).filter(|_| !is_renewed(order, side));
            promises.push((order, side, known.unwrap_or(call.start), given.is_some()));
        }
        self.promised.resize(self.facts.orders.len(), [None; 2]);
        orders.iter().for_each(|&order| self.promised[order] = [None; 2]);
        for (order, side, start, was_given) in promises {
            self.promised[order][side as usize] = Some(start);
            if was_given {
                self.facts.orders[order].visit_mut(side).into_iter().for_each(|visit| visit.promised = None);
                self.contacts.change(order, side, |contact| contact.has_a_time = true);
            }
        }
    }

    /// For a day that is planned whole: the customers who know only their window are owed a call if the plan misses it.
    pub fn note_missed_windows(&mut self) {
        let pending = self.tracks.iter().flat_map(|track| track.pending());
        let late = pending.filter_map(|call| call.visit().zip(Some(call.start))).filter(|&((order, side), start)| {
            self.verdict(order, side, start).late > Millis::ZERO
                && !self.promises_a_time(order, side)
                && self.promised(order, side) == Some(start)
        });
        for ((order, side), _) in late.collect::<Vec<_>>() {
            self.note_due_call(order, side, Some(Told::ONLY_THE_WINDOW), true);
        }
    }
}
