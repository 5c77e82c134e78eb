//! Events about an order that is served in parts.

use super::orders::{change_demand, ignore_if_closed, ignore_if_over};
use super::{Applied, Draft, Effect};
use crate::day::{Ledger, Load, words};
use crate::model::{Goods, MAX_PARTS, Quantity, Side};

/// Applies an event to each part that is still open, and returns its weightiest result.
pub fn for_each(draft: &mut Draft, order: usize, mut apply: impl FnMut(&mut Draft, usize) -> Applied) -> Applied {
    let mut parts = draft.state.parts_of(order);
    if parts.len() > 1 {
        parts.retain(|&part| ignore_if_over(draft, part, None).is_none());
    }
    let results: Vec<Applied> = parts.into_iter().map(|part| apply(draft, part)).collect();
    weightiest(results).unwrap_or_else(|| apply(draft, order))
}

/// Of several that weigh the same, the first.
pub fn weightiest(results: Vec<Applied>) -> Option<Applied> {
    let weight = |applied: &Applied| match applied.effect {
        Effect::Ignored(..) => 0,
        Effect::Absorbed(..) => 1,
        Effect::Times(_) | Effect::Goods(_) | Effect::Limits(_) => 2,
        Effect::Disruptive(..) => 3,
    };
    results.into_iter().rev().max_by_key(weight)
}

/// What is on the road stays as it is. More becomes a part of its own, and less is first taken off what is still to go.
pub fn change_total(draft: &mut Draft, order: usize, quantity: &Quantity) -> Applied {
    let is_whole = !draft.state.parts.contains_key(&order);
    let mut open = draft.state.parts_of(order);
    open.retain(|&part| ignore_if_closed(draft, part, None).is_none());
    if open.is_empty() || !draft.state.facts.orders[order].splittable {
        return change_demand(draft, order, quantity);
    }
    let (old, new, ledger) = (draft.state.whole_size(order), Load::of(quantity), Ledger::new(&draft.state));
    let has_set_out = |part: usize| ledger.holder[part].is_some() || draft.is_served(part, Side::Pickup);
    open.sort_by_key(|&part| (has_set_out(part), std::cmp::Reverse(part)));
    let (more, first) = (new.beyond(old), open[0]);
    let needs_new_part = !more.is_zero()
        && !old.is_zero()
        && (has_set_out(first) || exceeds_stock(draft, &ledger, first, more))
        && draft.state.parts_of(order).len() < MAX_PARTS;
    if is_whole && !needs_new_part {
        return change_demand(draft, order, quantity);
    }
    if needs_new_part {
        let part = draft.state.add_part(first, more);
        draft.concerned_orders.insert(part);
    } else if !more.is_zero() {
        draft.state.resize(first, draft.state.size(first) + more);
        draft.enlarged_orders.insert(first);
    }
    reduce(draft, &open, old.beyond(new));
    let (name, dimensions) = (words::order(&draft.state.facts.orders[order]), quantity.dimensions());
    let [old, new] = [old, draft.state.whole_size(order)].map(|load| words::load(load, dimensions));
    let how = if needs_new_part { ", and the rest is to follow what is aboard" } else { "" };
    draft.concerned_orders.extend((!needs_new_part).then_some(first));
    Applied::to_order(first, Effect::Disruptive("split", format!("{name} goes from {old} to {new}{how}.")))
}

/// Whether a delivery that comes out of a vehicle's stock would need more of it than the vehicle's other stops leave.
fn exceeds_stock(draft: &Draft, ledger: &Ledger, order: usize, more: Load) -> bool {
    let (state, found) = (&draft.state, draft.find(order, Side::Delivery));
    let Some((vehicle, index)) = found.filter(|_| state.facts.rules.goods == Goods::Interchangeable) else {
        return false;
    };
    let (track, mut hold) = (&state.tracks[vehicle], ledger.holds[vehicle].clone());
    let this_trip = track.pending().iter().take_while(|call| call.transfer.is_none());
    this_trip.clone().for_each(|call| _ = hold.make(call, &state.facts));
    index < track.done + this_trip.count()
        && state.facts.vehicles[vehicle].capacity.is_some()
        && !more.beyond(hold.stock).is_zero()
}

fn reduce(draft: &mut Draft, parts: &[usize], mut less: Load) {
    for &part in parts {
        let size = draft.state.size(part);
        let kept = size.beyond(less);
        if kept != size && !draft.is_served(part, Side::Pickup) {
            less = less.beyond(size);
            draft.state.resize(part, kept);
            draft.concerned_orders.insert(part);
            draft.state.cancelled.extend(kept.is_zero().then_some(part));
        }
    }
}
