//! The order in which shipments lie in a vehicle.

use super::{Call, Ledger, State, Track};
use crate::model::StopKind;

impl State {
    /// The shipments that go in at a call, the first to go in first. Those from a broken-down vehicle are listed as they
    /// are to come off, and so go in the other way round.
    pub fn shipments_loaded(&self, call: &Call) -> Vec<usize> {
        let fetched = call.transfer.iter().flat_map(|transfer| &transfer.on).map(|&(order, _)| order);
        let mut loaded: Vec<usize> = fetched.chain(call.order.filter(|_| call.kind == StopKind::Pickup)).collect();
        loaded.retain(|&order| self.facts.orders[order].is_shipment());
        if call.wreck.is_some() {
            loaded.reverse();
        }
        loaded
    }

    /// Those that a vehicle has aboard and is to deliver, from the bottom up.
    pub fn shipments_aboard(&self, track: &Track, ledger: &Ledger, vehicle: usize) -> Vec<usize> {
        let mut stack: Vec<usize> = Vec::new();
        for order in track.history().iter().flat_map(|call| self.shipments_loaded(call)) {
            stack.retain(|&other| other != order);
            stack.push(order);
        }
        let is_to_deliver = |order: usize| ledger.is_open(self, order) && !self.facts.orders[order].failed;
        stack.retain(|&order| ledger.holds[vehicle].goods.contains_key(&order) && is_to_deliver(order));
        stack
    }
}
