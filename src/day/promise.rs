//! What customers have been told, and when they must be told again.

use super::state::State;
use crate::model::{CallReason, Side};
use crate::units::Millis;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Promise {
    pub start: Millis,
    /// How far the start may move without a call.
    pub slack: Millis,
    /// The promised start misses the window, so a miss is no news.
    pub is_late: bool,
}

impl Promise {
    #[inline]
    pub fn postponement(&self, start: Millis) -> Millis {
        start.beyond(self.start + self.slack)
    }

    /// Why a start that is this far past its window's end calls for a call, if it does.
    #[inline]
    pub fn broken_by(&self, start: Millis, late: Millis) -> Option<CallReason> {
        if late > Millis::ZERO && !self.is_late {
            return Some(CallReason::WindowMissed);
        }
        ((start - self.start).abs() > self.slack).then_some(CallReason::Moved)
    }
}

impl State {
    /// The promise of this start for a stop.
    pub fn promise(&self, order: usize, side: Side, start: Millis) -> Promise {
        let is_late = self.verdict(order, side, start).late > Millis::ZERO;
        Promise { start, slack: self.facts.rules.promise_slack(), is_late }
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
            }
        }
    }
}
