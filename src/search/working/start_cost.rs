//! What a route's start times cost at their best, with its breaks, wage and soft windows, from the layers of its
//! unchanged beginning and end.

use crate::problem::{Approach, Node, Problem};
use crate::rules::{Chain, Splice};
use crate::schedule::{Breaks, Layer, Opening, Passage, Precision, Scratch};
use crate::search::steering::StartPrices;
use crate::travel::Traffic;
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

/// The way from the start of one position to the next.
trait Step {
    fn follow(&self, layer: &mut Layer, before: &Layer, opening: Opening, breaks: Breaks, scratch: &mut Scratch);
    fn precede(&self, layer: &mut Layer, after: &Layer, opening: Opening, breaks: Breaks, scratch: &mut Scratch);
    fn join(&self, before: &Layer, after: &Layer, breaks: Breaks, scratch: &mut Scratch) -> Option<i128>;
}

/// A lag that is the same all day.
impl Step for Millis {
    #[inline(always)]
    fn follow(&self, layer: &mut Layer, before: &Layer, opening: Opening, breaks: Breaks, scratch: &mut Scratch) {
        layer.follow(before, *self, opening, breaks, scratch);
    }

    #[inline(always)]
    fn precede(&self, layer: &mut Layer, after: &Layer, opening: Opening, breaks: Breaks, scratch: &mut Scratch) {
        layer.precede(after, *self, opening, breaks, scratch);
    }

    #[inline(always)]
    fn join(&self, before: &Layer, after: &Layer, breaks: Breaks, _: &mut Scratch) -> Option<i128> {
        before.join(*self, after, breaks)
    }
}

impl Step for Passage<'_> {
    fn follow(&self, layer: &mut Layer, before: &Layer, opening: Opening, breaks: Breaks, scratch: &mut Scratch) {
        layer.follow_in_traffic(before, (self, Precision::Quick), opening, breaks, scratch);
    }

    fn precede(&self, layer: &mut Layer, after: &Layer, opening: Opening, breaks: Breaks, scratch: &mut Scratch) {
        layer.precede_in_traffic(after, self, opening, breaks, scratch);
    }

    fn join(&self, before: &Layer, after: &Layer, breaks: Breaks, scratch: &mut Scratch) -> Option<i128> {
        before.join_in_traffic(self, after, breaks, scratch)
    }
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
        let vehicle = splice.vehicle;
        let service = |from: Option<Node>| from.map_or(Millis::ZERO, |node| problem.service(vehicle, node));
        let lag = |from, approach| service(from) + problem.time_to_start(vehicle, approach);
        self.by_steps(problem, prices, splice, avoidable, buffers, lag)
    }

    #[inline(never)]
    pub fn in_traffic(
        &mut self,
        (problem, traffic): (&Problem, &Traffic),
        prices: &StartPrices,
        splice: &Splice,
        avoidable: usize,
        buffers: &mut StartCostBuffers,
    ) -> Option<i128> {
        let passage = |from, approach| Passage::new(problem, traffic, (splice.vehicle, splice.end), from, approach);
        self.by_steps(problem, prices, splice, avoidable, buffers, passage)
    }

    /// `step` is given the stop that a leg leaves, unless that is the origin.
    #[inline(always)]
    fn by_steps<S: Step>(
        &mut self,
        problem: &Problem,
        prices: &StartPrices,
        splice: &Splice,
        avoidable: usize,
        buffers: &mut StartCostBuffers,
        step: impl Fn(Option<Node>, Approach) -> S,
    ) -> Option<i128> {
        let (vehicle, breaks) = (splice.vehicle, prices.breaks(problem, splice.vehicle));
        let StartCostBuffers { scratch, layers: [reached, next] } = buffers;
        let stop_at = |position: usize| position.checked_sub(1).map(|index| splice.nodes[index]);
        if self.forward.len() <= avoidable {
            self.forward.resize_with(avoidable + 1, Chain::edited);
        }
        let head = self.forward[avoidable].get(splice.after, |position, before, layer| match before {
            None => layer.depart(prices.departure(problem, vehicle, avoidable), breaks),
            Some(before) => {
                let opening = prices.forward(problem, vehicle, splice.nodes[position - 1]);
                step(stop_at(position - 1), splice.old_gap(position - 1))
                    .follow(layer, before, opening, breaks, scratch);
            }
        });
        let (mut reached, mut next, mut from) = (reached, next, stop_at(splice.after));
        for (index, (approach, node)) in splice.new_stops().enumerate() {
            let before = if index == 0 { head } else { &*reached };
            step(from, approach).follow(next, before, prices.forward(problem, vehicle, node), breaks, scratch);
            if next.is_empty() {
                return None;
            }
            std::mem::swap(&mut reached, &mut next);
            from = Some(node);
        }
        let tail = self.backward.get(splice.tail(), |tail, after, layer| match after {
            None => layer.finish(prices.back(vehicle), breaks),
            Some(after) => {
                let (node, onward) = splice.stop_from_end(tail);
                step(Some(node), onward).precede(
                    layer,
                    after,
                    prices.backward(problem, vehicle, node),
                    breaks,
                    scratch,
                );
            }
        });
        let last = if splice.middle.is_empty() { head } else { &*reached };
        step(from, splice.last_gap()).join(last, tail, breaks, scratch)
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
