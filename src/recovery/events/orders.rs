//! Events about orders: new ones, cancellations, and changes of every kind.

use super::in_service::follow_change;
use super::{Applied, Draft, Effect, Refusal};
use crate::day::{Load, words};
use crate::model::{Id, Location, Metadata, Order, Quantity, Seconds, Side, Visit, Window};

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
        *metadata = Metadata::merged(metadata.as_ref(), [("address", &address.into())]);
    }
    applied
}

/// What an `order_change` gives.
pub struct Change<'a> {
    pub service: Option<Seconds>,
    pub priority: Option<f64>,
    pub skills: Option<&'a [Id]>,
    pub metadata: Option<&'a Metadata>,
}

pub fn change(draft: &mut Draft, order: usize, side: Option<Side>, change: Change) -> Applied {
    let side = change.service.map(|_| named_side(&draft.state.facts.orders[order], side));
    let is_only_details = change.service.is_none() && change.priority.is_none() && change.skills.is_none();
    if let Some(ignored) = ignore_if_over(draft, order, side).filter(|_| !is_only_details) {
        return ignored;
    }
    let server = side.and_then(|side| Some((side, draft.in_service(order, side)?.0)));
    let old_service =
        server.map(|(side, vehicle)| draft.state.visit(order, side).service_by(&draft.state.facts.vehicles[vehicle]));
    let facts = &mut draft.state.facts.orders[order];
    if let Some((visit, service)) = side.and_then(|side| facts.visit_mut(side)).zip(change.service) {
        visit.service = service;
    }
    facts.priority = change.priority.or(facts.priority);
    facts.skills = change.skills.map_or(std::mem::take(&mut facts.skills), <[Id]>::to_vec);
    if let Some(changes) = change.metadata {
        facts.metadata = Metadata::merged(facts.metadata.as_ref(), changes.entries());
    }
    let changed = [
        change.service.map(|_| "service time"),
        change.priority.map(|_| "priority"),
        change.skills.map(|_| "skills"),
        change.metadata.map(|_| "details"),
    ];
    let changed: Vec<&str> = changed.into_iter().flatten().collect();
    let what = format!("{} has a change of {}.", words::order(facts), words::list(&changed));
    if change.service.is_none() && change.skills.is_none() {
        return Applied::to_order(order, Effect::Absorbed("noted", what));
    }
    if let Some(side) = side {
        follow_change(draft, order, side, old_service);
        draft.retimed_vehicles.extend(draft.find(order, side).map(|(vehicle, _)| vehicle));
    }
    // A vehicle that is heading there need only be released if it may no longer be able to serve it.
    draft.concerned_orders.extend(change.skills.map(|_| order));
    Applied { side, ..Applied::to_order(order, Effect::Limits(what)) }
}

/// Only a shipment has a choice, and its delivery is meant unless the event says otherwise.
fn named_side(order: &Order, side: Option<Side>) -> Side {
    let has = |side: &Side| order.visit(*side).is_some();
    side.filter(has).or(Some(Side::Delivery).filter(has)).unwrap_or(Side::Pickup)
}

pub fn change_demand(draft: &mut Draft, order: usize, quantity: &Quantity) -> Applied {
    if quantity.is_zero() {
        return cancel(draft, order);
    }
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

/// An order may take the id of a cancelled one, and with it any of that one's goods that are on the road.
pub fn add(draft: &mut Draft, order: &Order) -> Result<Applied, Refusal> {
    let index = match draft.orders.get(&order.id) {
        None => {
            draft.orders.insert(order.id.clone(), draft.state.facts.orders.len());
            draft.state.facts.orders.push(order.clone());
            draft.state.facts.orders.len() - 1
        }
        Some(&index) => {
            let old = &draft.state.facts.orders[index];
            let is_same_kind =
                order.pickup.is_some() == old.pickup.is_some() && order.delivery.is_some() == old.delivery.is_some();
            let parts = draft.state.parts_of(index);
            let reusable =
                parts.iter().all(|&part| draft.state.cancelled.contains(&part) && !draft.is_served(part, Side::Pickup));
            if !reusable || !is_same_kind {
                let detail =
                    format!("the id {} is taken by an order that is live, begun, or of another kind", order.id);
                return Err(Refusal { field: "order/id", detail });
            }
            parts[1..].iter().for_each(|&part| draft.state.resize(part, Load::default()));
            draft.state.cancelled.remove(&index);
            draft.state.stranded.remove(&index);
            draft.state.facts.orders[index] = order.clone();
            index
        }
    };
    draft.concerned_orders.insert(index);
    Ok(Applied::to_order(index, Effect::Disruptive("new_order", format!("{} is a new order.", words::order(order)))))
}
