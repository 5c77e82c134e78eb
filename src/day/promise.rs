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

    /// Promises its present start to each stop that has no promise yet or that is to be renewed, and forgets the promises
    /// of stops that are on no route. A stop that came with its own `promised` has that one.
    pub fn make_promises(&mut self, is_renewed: impl Fn(usize, Side) -> bool) {
        let mut promised = vec![[None; 2]; self.facts.orders.len()];
        for call in self.tracks.iter().flat_map(|track| &track.calls) {
            let Some((order, side)) = call.visit() else { continue };
            let given = self.facts.orders[order].visit_mut(side).and_then(|visit| visit.promised.take());
            let known = given.map(|instant| instant.millis).or(self.promised(order, side));
            promised[order][side as usize] = known.filter(|_| !is_renewed(order, side)).or(Some(call.start));
        }
        self.promised = promised;
    }
}
