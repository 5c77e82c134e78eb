//! The dispatcher's assignments and locks.

use super::orders::ignore_if_closed;
use super::{Applied, Draft, Effect};
use crate::day::Call;
use crate::model::{Id, Keep, Lock, Side};

/// Where an order's next stop is planned.
struct Planned {
    vehicle: usize,
    /// The order of the pending stop just before it. `None` if it is the vehicle's next.
    previous_order: Option<usize>,
}

fn planned(draft: &Draft, order: usize) -> Option<Planned> {
    let (vehicle, index) = draft.find(order, draft.next_side(order)?)?;
    let track = &draft.state.tracks[vehicle];
    let previous = track.calls[track.done..index].iter().rev().find_map(Call::visit);
    Some(Planned { vehicle, previous_order: previous.map(|(order, _)| order) })
}

pub fn assign(draft: &mut Draft, order: usize, vehicle: usize, after: Option<&Id>) -> Applied {
    if let Some(ignored) = ignore_if_closed(draft, order, None) {
        return ignored;
    }
    let anchor = after.and_then(|id| draft.orders.get(id).copied());
    let is_already_there = planned(draft, order).is_some_and(|planned| {
        planned.vehicle == vehicle && anchor.is_none_or(|anchor| planned.previous_order == Some(anchor))
    });
    let to = draft.state.facts.vehicles[vehicle].id.clone();
    let facts = &mut draft.state.facts.orders[order];
    facts.lock = Some(Lock { vehicle: to.clone(), keep: Keep::Vehicle, after: after.cloned() });
    facts.failed = false;
    let effect = if is_already_there {
        Effect::Absorbed("locked", format!("{} is already with {to}, and is now locked there.", facts.id))
    } else {
        draft.concerned_orders.insert(order);
        Effect::Disruptive("assigned", format!("{} is given to {to}.", facts.id))
    };
    Applied { vehicle: Some(vehicle), ..Applied::to_order(order, effect) }
}

pub fn lock(draft: &mut Draft, order: usize, keep: Keep) -> Applied {
    if let Some(ignored) = ignore_if_closed(draft, order, None) {
        return ignored;
    }
    let id = draft.state.facts.orders[order].id.clone();
    let assigned =
        draft.state.facts.orders[order].lock.as_ref().and_then(|lock| draft.state.vehicle_index(&lock.vehicle));
    let planned = planned(draft, order);
    let Some(vehicle) = assigned.or(planned.as_ref().map(|planned| planned.vehicle)) else {
        let detail = format!("{id} has no vehicle to be locked to. Use `assign`.");
        return Applied::to_order(order, Effect::Ignored("no_vehicle", detail));
    };
    let to = draft.state.facts.vehicles[vehicle].id.clone();
    // A vehicle has only one next stop.
    for other in draft.state.facts.orders.iter_mut().filter(|other| keep == Keep::Next && other.id != id) {
        if let Some(lock) = other.lock.as_mut().filter(|lock| lock.vehicle == to && lock.keep == Keep::Next) {
            lock.keep = Keep::Vehicle;
            draft.warnings.push(format!("{} is no longer locked as {to}'s next stop, since {id} is.", other.id));
        }
    }
    let (now, track) = (draft.now(), &mut draft.state.tracks[vehicle]);
    // A vehicle that is only waiting at its committed stop is free to go there first.
    track.committed &= keep != Keep::Next || track.heading().is_some_and(|heading| heading.arrival > now);
    let facts = &mut draft.state.facts.orders[order];
    let after = facts.lock.take().and_then(|lock| lock.after).filter(|_| keep != Keep::Next);
    facts.lock = Some(Lock { vehicle: to.clone(), keep, after });
    let effect = match keep {
        Keep::Next if planned.is_none_or(|planned| planned.previous_order.is_some()) => {
            Effect::Disruptive("assigned", format!("{id} is to be {to}'s next stop."))
        }
        Keep::Next => Effect::Absorbed("locked", format!("{id} stays {to}'s next stop.")),
        Keep::Sequence => Effect::Absorbed("locked", format!("{id} stays with {to}, in its order among locked stops.")),
        Keep::Vehicle => Effect::Absorbed("locked", format!("{id} stays with {to}.")),
    };
    Applied { vehicle: Some(vehicle), ..Applied::to_order(order, effect) }
}

pub fn unlock(draft: &mut Draft, order: usize, keep: Option<Keep>) -> Applied {
    let facts = &mut draft.state.facts.orders[order];
    let effect = match (&mut facts.lock, keep) {
        (Some(_), None | Some(Keep::Vehicle)) => {
            facts.lock = None;
            Effect::Absorbed("unlocked", format!("{} may move again.", facts.id))
        }
        (Some(lock), Some(keep)) if lock.keep == keep || (keep == Keep::Sequence && lock.after.is_some()) => {
            (lock.keep, lock.after) = (Keep::Vehicle, None);
            Effect::Absorbed("unlocked", format!("{} may move within the route of {}.", facts.id, lock.vehicle))
        }
        _ => Effect::Ignored("not_locked", format!("{} has no such lock.", facts.id)),
    };
    Applied::to_order(order, effect)
}

/// Drops an `after` that names an order on another vehicle, with a warning. It runs after the whole batch, since a
/// later event may assign that order too.
pub fn drop_impossible_anchors(draft: &mut Draft) {
    for order in draft.concerned_orders.clone() {
        let Some(Lock { vehicle, after: Some(after), .. }) = draft.state.facts.orders[order].lock.clone() else {
            continue;
        };
        let Some(&anchor) = draft.orders.get(&after).filter(|&&anchor| draft.next_side(anchor).is_some()) else {
            continue;
        };
        let anchor_vehicle = match &draft.state.facts.orders[anchor].lock {
            Some(lock) if !draft.is_served(anchor, Side::Pickup) => Some(&lock.vehicle),
            _ => planned(draft, anchor).map(|planned| &draft.state.facts.vehicles[planned.vehicle].id),
        };
        if anchor_vehicle != Some(&vehicle) {
            let facts = &mut draft.state.facts.orders[order];
            draft.warnings.push(format!(
                "{} cannot follow {after}, which is not with {vehicle}. It is locked to {vehicle} alone.",
                facts.id
            ));
            facts.lock.iter_mut().for_each(|lock| lock.after = None);
        }
    }
}
