//! Events about orders: new ones, cancellations, and changes of every kind.

use super::in_service::follow_change;
use super::{Applied, Draft, Effect, Refusal};
use crate::day::{Holds, Load, words};
use crate::model::{Id, Location, Metadata, Order, Quantity, Side, Visit, Window};

/// The result of an event for a stop that is cancelled or served. With no `side`, the whole order must be served.
pub fn ignore_if_closed(draft: &Draft, order: usize, side: Option<Side>) -> Option<Applied> {
    let id = words::order(&draft.state.facts.orders[order]);
    let effect = if draft.state.cancelled.contains(&order) {
        Effect::Ignored("already_cancelled", format!("{id} is already cancelled."))
    } else if side.map_or_else(|| draft.next_side(order).is_none(), |side| draft.is_served(order, side)) {
        Effect::Ignored("already_served", format!("{id} is already served."))
    } else {
        return None;
    };
    Some(Applied::to_order(order, effect))
}

/// Likewise, but a stop that is being served can still change.
pub fn ignore_if_over(draft: &Draft, order: usize, side: Option<Side>) -> Option<Applied> {
    let last = named_side(&draft.state.facts.orders[order], side);
    let is_in_service = !draft.state.cancelled.contains(&order) && draft.in_service(order, last).is_some();
    ignore_if_closed(draft, order, side).filter(|_| !is_in_service)
}

/// New times or a new address also ask for a failed stop to be tried again.
fn change_visit(
    draft: &mut Draft,
    order: usize,
    side: Option<Side>,
    what: &str,
    change: impl FnOnce(&mut Visit),
) -> Applied {
    let side = named_side(&draft.state.facts.orders[order], side);
    if let Some(ignored) = ignore_if_over(draft, order, Some(side)) {
        return ignored;
    }
    draft.concerned_orders.insert(order);
    let facts = &mut draft.state.facts.orders[order];
    facts.visit_mut(side).map(change);
    let name = words::order(facts);
    let effect = if std::mem::take(&mut facts.failed) {
        Effect::Disruptive("retry", format!("{name} has {what}, and is to be tried again."))
    } else if follow_change(draft, order, side, None) {
        Effect::Disruptive("broken_off", format!("{name} has {what}, and its service is broken off."))
    } else {
        Effect::Times(format!("{name} has {what}."))
    };
    Applied { side: Some(side), ..Applied::to_order(order, effect) }
}

pub fn change_windows(draft: &mut Draft, order: usize, side: Option<Side>, windows: &[Window]) -> Applied {
    let what = match windows {
        [] => "no window any more".into(),
        [only] => format!("a new window, {}", words::clock_range(&draft.state, only.start.millis, only.end.millis)),
        _ => "new windows".into(),
    };
    change_visit(draft, order, side, &what, |visit| visit.windows = windows.to_vec())
}

pub fn change_address(
    draft: &mut Draft,
    order: usize,
    side: Option<Side>,
    location: &Location,
    address: Option<&str>,
) -> Applied {
    let mut has_moved = false;
    let applied = change_visit(draft, order, side, "a new address", |visit| {
        has_moved = std::mem::replace(&mut visit.location, *location) != *location;
    });
    if !applied.is_ignored() && (has_moved || address.is_some()) {
        let metadata = &mut draft.state.facts.orders[order].metadata;
        let has_own = metadata.as_ref().is_some_and(|notes| notes.0.contains_key("pickup address"));
        // A pickup's own address is emptied and not removed, or the delivery's would be shown in its place.
        let (key, text) = match has_own && applied.side == Some(Side::Pickup) {
            true => ("pickup address", address.unwrap_or_default().into()),
            false => ("address", address.into()),
        };
        *metadata = Metadata::merged(metadata.as_ref(), [(key, &text)]);
    }
    applied
}

/// Only a shipment has a choice, and its delivery is meant unless the event says otherwise.
pub fn named_side(order: &Order, side: Option<Side>) -> Side {
    let has = |side: &Side| order.visit(*side).is_some();
    side.filter(has).or(Some(Side::Delivery).filter(has)).unwrap_or(Side::Pickup)
}

pub fn change_demand(draft: &mut Draft, order: usize, quantity: &Quantity) -> Applied {
    if let Some(ignored) = ignore_if_over(draft, order, None) {
        return ignored;
    }
    let (id, dimensions) = (words::order(&draft.state.facts.orders[order]), quantity.dimensions());
    if draft.is_served(order, Side::Pickup) && draft.in_service(order, Side::Pickup).is_none() {
        let detail = format!("{id} is already collected, so its quantity stands.");
        return Applied::to_order(order, Effect::Ignored("already_collected", detail));
    }
    draft.concerned_orders.insert(order);
    let old = std::mem::replace(&mut draft.state.facts.orders[order].quantity, quantity.clone());
    if !Load::of(quantity).beyond(Load::of(&old)).is_zero() {
        draft.enlarged_orders.insert(order);
        draft.state.stranded.remove(&order);
    }
    let [old, new] = [&old, quantity].map(|quantity| words::load(Load::of(quantity), dimensions));
    let effect = match break_off_if_need_be(draft, order) {
        true => {
            Effect::Disruptive("broken_off", format!("{id} goes from {old} to {new}, and its service is broken off."))
        }
        false => Effect::Goods(format!("{id} goes from {old} to {new}.")),
    };
    Applied::to_order(order, effect)
}

fn break_off_if_need_be(draft: &mut Draft, order: usize) -> bool {
    [Side::Pickup, Side::Delivery].into_iter().any(|side| follow_change(draft, order, side, None))
}

pub fn cancel(draft: &mut Draft, order: usize) -> Applied {
    ignore_if_over(draft, order, None).unwrap_or_else(|| {
        draft.concerned_orders.insert(order);
        draft.state.cancelled.insert(order);
        break_off_if_need_be(draft, order);
        let detail = format!("{} is cancelled.", words::order(&draft.state.facts.orders[order]));
        Applied::to_order(order, Effect::Disruptive("cancelled", detail))
    })
}

pub fn add(draft: &mut Draft, order: &Order) -> Result<Applied, Refusal> {
    let index = match draft.orders.get(&order.id) {
        None => push(draft, order),
        Some(&old) => take_id(draft, old, order)?,
    };
    draft.state.stated.note_holds(&order.id, Holds::of(order));
    let known_at = draft.stated_at();
    draft.state.note_arrival(&order.id, known_at);
    draft.concerned_orders.insert(index);
    Ok(Applied::to_order(index, Effect::Disruptive("new_order", format!("{} is a new order.", words::order(order)))))
}

fn push(draft: &mut Draft, order: &Order) -> usize {
    let index = draft.state.facts.orders.len();
    draft.orders.insert(order.id.clone(), index);
    draft.state.facts.orders.push(order.clone());
    index
}

/// An order may take the id of a cancelled one, and with it any of that one's goods that are on the road. One that had
/// begun can only go on as it was.
fn take_id(draft: &mut Draft, old: usize, order: &Order) -> Result<usize, Refusal> {
    let parts = draft.state.parts_of(old);
    let has_begun =
        parts.iter().any(|&part| draft.is_served(part, Side::Pickup) || draft.is_served(part, Side::Delivery));
    if !draft.state.is_withdrawn(old) || (has_begun && *order != draft.state.joined(&parts)) {
        let detail =
            format!("the id {} is taken by an order that is live, or that has begun with other facts", order.id);
        return Err(Refusal { field: "order/id", detail });
    }
    if has_begun {
        let wanted: Vec<usize> = parts.into_iter().filter(|&part| !draft.state.is_spare(part)).collect();
        draft.state.cancelled.retain(|part| !wanted.contains(part));
        draft.concerned_orders.extend(wanted);
    } else if draft.state.can_become(old, order) {
        parts[1..].iter().for_each(|&part| draft.state.resize(part, Load::default()));
        draft.state.cancelled.remove(&old);
        draft.state.stranded.remove(&old);
        draft.state.facts.orders[old] = order.clone();
    } else {
        set_aside(draft, &parts);
        return Ok(push(draft, order));
    }
    Ok(old)
}

/// A cancelled order stays in the plan for the calls that name it, and gives up its id.
fn set_aside(draft: &mut Draft, parts: &[usize]) {
    let mut id = draft.state.facts.orders[parts[0]].id.clone();
    while draft.orders.contains_key(&id) {
        id = Id::from(&*format!("{id} (replaced)"));
    }
    for &part in parts {
        let facts = &mut draft.state.facts.orders[part];
        facts.id = id.clone();
        // Nobody would think to erase it under this id.
        facts.metadata = None;
    }
    draft.orders.insert(id, parts[0]);
}
