//! Orders that are served in parts. Each part is an entry of its own among the plan's orders, with the order's id and
//! its own quantity, so that everything which follows an order can follow a part.

use std::borrow::Cow;

use super::{Call, Load, State};
use crate::model::{Amounts, Keep, Order, Plan, Quantity, Side};

impl State {
    /// The parts of the order that this one belongs to, oldest first. An order that is whole is its only part.
    pub fn parts_of(&self, order: usize) -> Vec<usize> {
        self.parts.get(&order).cloned().unwrap_or_else(|| vec![order])
    }

    /// Counts from 1. An order that is whole has none.
    pub fn part_number(&self, order: usize) -> Option<u32> {
        Some(self.parts.get(&order)?.iter().position(|&part| part == order)? as u32 + 1)
    }

    pub fn first_part(&self, order: usize) -> usize {
        self.parts.get(&order).map_or(order, |parts| parts[0])
    }

    /// Whether it is a part that is no longer needed.
    pub fn is_spare(&self, part: usize) -> bool {
        self.parts.contains_key(&part) && self.size(part).is_zero()
    }

    /// Whether the order was cancelled, though parts of it may have been served.
    pub fn is_withdrawn(&self, order: usize) -> bool {
        let parts = self.parts_of(order);
        let mut cancelled = parts.iter().filter(|part| self.cancelled.contains(part));
        cancelled.clone().count() == parts.len() || cancelled.any(|&part| !self.is_spare(part))
    }

    /// Whether an order can have other facts in place of its own. Its calls name its stops and its parts.
    pub fn can_become(&self, order: usize, other: &Order) -> bool {
        let sides = |order: &Order| (order.pickup.is_some(), order.delivery.is_some());
        let may_have_parts = other.splittable && !other.quantity.is_zero();
        sides(&self.facts.orders[order]) == sides(other) && (may_have_parts || !self.parts.contains_key(&order))
    }

    pub fn size(&self, order: usize) -> Load {
        Load::of(&self.facts.orders[order].quantity)
    }

    /// That of all of its parts together.
    pub fn whole_size(&self, order: usize) -> Load {
        self.parts_of(order).into_iter().fold(Load::default(), |sum, part| sum + self.size(part))
    }

    /// A part that is no longer needed keeps its entry, cancelled and with this size of zero.
    pub fn resize(&mut self, order: usize, size: Load) {
        self.facts.orders[order].quantity = Quantity::Exact(self.amounts(size));
    }

    pub fn amounts(&self, load: Load) -> Amounts {
        load.as_amounts(self.dimensions())
    }

    /// Gives an order one more part, which is like this one but for its size. Returns its index.
    pub fn add_part(&mut self, like: usize, size: Load) -> usize {
        let new = self.facts.orders.len();
        let mut part = Order { ride_began: None, ..self.facts.orders[like].clone() };
        // A vehicle has only one next stop.
        part.lock.iter_mut().filter(|lock| lock.keep == Keep::Next).for_each(|lock| lock.keep = Keep::Vehicle);
        self.facts.orders.push(part);
        self.resize(new, size);
        self.note_parts([self.parts_of(like), vec![new]].concat());
        new
    }

    pub fn note_parts(&mut self, parts: Vec<usize>) {
        self.parts.extend(parts.iter().map(|&part| (part, parts.clone())));
    }

    /// Leaves a part with only this much. Returns the index of a new one that has the rest.
    pub fn cut(&mut self, order: usize, kept: Load) -> usize {
        let rest = self.size(order).beyond(kept);
        self.resize(order, kept);
        self.add_part(order, rest)
    }

    /// Likewise, for goods that have been loaded. Each part is then taken to have been loaded as such.
    pub fn cut_loaded(&mut self, order: usize, kept: Load) -> usize {
        let size = self.size(order);
        let part = self.cut(order, kept);
        let rest = self.size(part);
        self.facts.orders[part].ride_began = self.facts.orders[order].ride_began;
        if let Some(&wreck) = self.stranded.get(&order) {
            self.stranded.insert(part, wreck);
        }
        if self.facts.orders[order].is_shipment() {
            self.collected_before.insert(part);
        }
        let is_whole = |&(own, load): &(usize, Load)| own == order && size.beyond(load).is_zero();
        let collects = |call: &Call| call.visit() == Some((order, Side::Pickup));
        let loads = |call: &Call| collects(call) || call.transfer.iter().any(|own| own.on.iter().any(is_whole));
        for track in self.tracks.iter_mut().filter(|track| track.history().iter().any(loads)) {
            let track = &mut **track;
            for call in track.calls.iter_mut().chain(&mut track.itinerary.calls).filter(|call| loads(call)) {
                let on = &mut call.transfer.get_or_insert_default().on;
                on.iter_mut().filter(|goods| is_whole(goods)).for_each(|(_, load)| *load = *load - rest);
                on.push((part, rest));
            }
        }
        part
    }

    /// How much of its order a part is.
    fn share(&self, order: usize) -> f64 {
        if self.parts.contains_key(&order) { self.size(order).share_of(self.whole_size(order)) } else { 1.0 }
    }

    /// What leaving it unserved counts for.
    pub fn priority(&self, order: usize) -> f64 {
        self.facts.orders[order].priority.unwrap_or(1.0) * self.share(order)
    }

    pub fn cancel_cost(&self, order: usize) -> f64 {
        self.facts.orders[order].cancel_cost * self.share(order)
    }

    /// The facts as users gave them, with each order once.
    pub fn whole_facts(&self) -> Cow<'_, Plan> {
        if self.parts.is_empty() {
            return Cow::Borrowed(&*self.facts);
        }
        let firsts = (0..self.facts.orders.len()).filter(|&order| self.first_part(order) == order);
        Cow::Owned(Plan {
            orders: firsts.map(|order| self.joined(&self.parts_of(order))).collect(),
            ..(*self.facts).clone()
        })
    }

    /// Some parts of one order, as one order. The newest has had every change.
    pub fn joined(&self, parts: &[usize]) -> Order {
        let newest = parts.iter().rfind(|part| !self.cancelled.contains(part)).unwrap_or(&parts[0]);
        let mut order = self.facts.orders[*newest].clone();
        if parts.len() > 1 {
            let size = parts.iter().fold(Load::default(), |sum, &part| sum + self.size(part));
            order.quantity = Quantity::Exact(self.amounts(size));
        }
        order
    }
}
