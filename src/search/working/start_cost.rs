//! What a route's start times cost at their best, with its breaks, wage and soft windows, from the layers of its
//! unchanged beginning and end.

use crate::problem::Problem;
use crate::rules::{Chain, Splice};
use crate::schedule::{Layer, Scratch};
use crate::search::steering::StartPrices;
use crate::units::Millis;

#[derive(Default)]
pub struct StartCosts {
    /// At `i`, the forward layer of position `i`. There is a chain for each number of breaks that the route may avoid by
    /// leaving late, as far as one has been asked for.
    forward: Vec<Chain<Layer>>,
    /// At `i`, the backward layer of the position that has `i` more after it.
    backward: Chain<Layer>,
}

/// Buffers that all routes share.
#[derive(Default)]
pub struct StartCostBuffers {
    scratch: Scratch,
    /// The layers of a splice's new stops take turns in these.
    layers: [Layer; 2],
}

impl StartCosts {
    /// In the curves' units. There is none if the route cannot be timed within its limits.
    #[inline]
    pub fn of(
        &mut self,
        problem: &Problem,
        prices: &StartPrices,
        splice: &Splice,
        avoidable: usize,
        buffers: &mut StartCostBuffers,
    ) -> Option<i128> {
        let (vehicle, breaks) = (splice.vehicle, prices.breaks(problem, splice.vehicle));
        let StartCostBuffers { scratch, layers: [reached, next] } = buffers;
        let service_at = |position: usize| {
            position.checked_sub(1).map_or(Millis::ZERO, |index| problem.service(vehicle, splice.nodes[index]))
        };
        let way = |approach| problem.time_to_start(vehicle, approach);
        if self.forward.len() <= avoidable {
            self.forward.resize_with(avoidable + 1, Chain::edited);
        }
        let head = self.forward[avoidable].get(splice.after, |position, before, layer| match before {
            None => layer.depart(prices.departure(problem, vehicle, avoidable), breaks),
            Some(before) => {
                let lag = service_at(position - 1) + way(splice.old_gap(position - 1));
                layer.follow(
                    before,
                    lag,
                    prices.forward(problem, vehicle, splice.nodes[position - 1]),
                    breaks,
                    scratch,
                );
            }
        });
        let (mut reached, mut next, mut service) = (reached, next, service_at(splice.after));
        for (index, (approach, node)) in splice.new_stops().enumerate() {
            let before = if index == 0 { head } else { &*reached };
            next.follow(before, service + way(approach), prices.forward(problem, vehicle, node), breaks, scratch);
            if next.is_empty() {
                return None;
            }
            std::mem::swap(&mut reached, &mut next);
            service = problem.service(vehicle, node);
        }
        let tail = self.backward.get(splice.tail(), |tail, after, layer| match after {
            None => layer.finish(prices.back(vehicle), breaks),
            Some(after) => {
                let (node, onward) = splice.stop_from_end(tail);
                let lag = problem.service(vehicle, node) + way(onward);
                layer.precede(after, lag, prices.backward(problem, vehicle, node), breaks, scratch);
            }
        });
        let last = if splice.middle.is_empty() { head } else { &*reached };
        last.join(service + way(splice.last_gap()), tail, breaks)
    }

    /// After an edit that left this many positions alone at the route's beginning, and at its end.
    #[inline]
    pub fn keep(&mut self, head: usize, tail: usize) {
        self.forward.iter_mut().for_each(|chain| chain.keep(head));
        self.backward.keep(tail);
    }

    pub fn commit(&mut self) {
        self.forward.iter_mut().for_each(Chain::commit);
        self.backward.commit();
    }

    #[inline]
    pub fn undo(&mut self) {
        self.forward.iter_mut().for_each(Chain::undo);
        self.backward.undo();
    }
}
