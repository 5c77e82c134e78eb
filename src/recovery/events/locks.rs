//! The dispatcher's assignments and locks.

use super::orders::ignore_if_closed;
use super::{Applied, Draft, Effect};
use crate::day::{Call, words};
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

fn id_and_name(draft: &Draft, vehicle: usize) -> (Id, String) {
    let facts = &draft.state.facts.vehicles[vehicle];
    (facts.id.clone(), words::vehicle(facts))
}

pub fn assign(draft: &mut Draft, order: usize, vehicle: usize, after: Option<&Id>) -> Applied {
    if let Some(ignored) = ignore_if_closed(draft, order, None) {
        return ignored;
    }
    let anchor = after.and_then(|id| draft.orders.get(id).copied());
    let is_already_there = planned(draft, order).is_some_and(|planned| {
        planned.vehicle == vehicle && anchor.is_none_or(|anchor| planned.previous_order == Some(anchor))
    });
    let (to_id, to) = id_and_name(draft, vehicle);
    draft.state.spent_locks.remove(&order);
    let facts = &mut draft.state.facts.orders[order];
    facts.lock = Some(Lock { vehicle: to_id, keep: Keep::Vehicle, after: after.cloned(), assigned: true });
    draft.assigned_orders.insert(order);
    facts.failed = false;
    let effect = if is_already_there {
        Effect::Absorbed("locked", format!("{} is already with {to}, and is now locked there.", words::order(facts)))
    } else {
        draft.concerned_orders.insert(order);
        Effect::Disruptive("assigned", format!("{} is given to {to}.", words::order(facts)))
    };
    Applied { vehicle: Some(vehicle), ..Applied::to_order(order, effect) }
}

pub fn lock(draft: &mut Draft, order: usize, keep: Keep) -> Applied {
    if let Some(ignored) = ignore_if_closed(draft, order, None) {
        return ignored;
    }
    let (own_id, id) = (draft.state.facts.orders[order].id.clone(), words::order(&draft.state.facts.orders[order]));
    let assigned =
        draft.state.facts.orders[order].lock.as_ref().and_then(|lock| draft.state.vehicle_index(&lock.vehicle));
    let planned = planned(draft, order);
    let Some(vehicle) = assigned.or(planned.as_ref().map(|planned| planned.vehicle)) else {
        let detail = format!("{id} has no vehicle to be locked to, so it needs an `assign`.");
        return Applied::to_order(order, Effect::Ignored("no_vehicle", detail));
    };
    let (to_id, to) = id_and_name(draft, vehicle);
    draft.state.spent_locks.remove(&order);
    // A vehicle has only one next stop.
    let is_next_there = |&part: &usize| {
        let lock = draft.state.facts.orders[part].lock.as_ref();
        part != order && lock.is_some_and(|lock| lock.vehicle == to_id && lock.keep == Keep::Next)
    };
    let has_next_part = keep == Keep::Next && draft.state.parts_of(order).iter().any(is_next_there);
    let keep = if has_next_part { Keep::Vehicle } else { keep };
    for other in draft.state.facts.orders.iter_mut().filter(|other| keep == Keep::Next && other.id != own_id) {
        if let Some(lock) = other.lock.as_mut().filter(|lock| lock.vehicle == to_id && lock.keep == Keep::Next) {
            lock.keep = Keep::Vehicle;
            draft
                .warnings
                .push(format!("{} is no longer locked as the next stop of {to}, since {id} is.", words::order(other)));
        }
    }
    let (now, track) = (draft.now(), &mut draft.state.tracks[vehicle]);
    // A vehicle that is only waiting at its committed stop is free to go there first.
    let is_driving = track.heading().is_some_and(|heading| heading.arrival > now);
    track.committed &= keep != Keep::Next || is_driving;
    let facts = &mut draft.state.facts.orders[order];
    let assigned = facts.lock.as_ref().is_some_and(|lock| lock.assigned);
    let after = facts.lock.take().and_then(|lock| lock.after).filter(|_| keep != Keep::Next);
    facts.lock = Some(Lock { vehicle: to_id, keep, after, assigned });
    let effect = match keep {
        Keep::Next if planned.is_none_or(|planned| planned.previous_order.is_some()) => {
            Effect::Disruptive("assigned", format!("{id} is to be the next stop of {to}."))
        }
        Keep::Next => Effect::Absorbed("locked", format!("{id} stays the next stop of {to}.")),
        Keep::Sequence => Effect::Absorbed("locked", format!("{id} stays with {to}, in its order among locked stops.")),
        Keep::Vehicle => Effect::Absorbed("locked", format!("{id} stays with {to}.")),
    };
    Applied { vehicle: Some(vehicle), ..Applied::to_order(order, effect) }
}

pub fn unlock(draft: &mut Draft, order: usize, keep: Option<Keep>) -> Applied {
    draft.state.spent_locks.remove(&order);
    let facts = &mut draft.state.facts.orders[order];
    let name = words::order(facts);
    let effect = match (&mut facts.lock, keep) {
        (Some(_), None | Some(Keep::Vehicle)) => {
            facts.lock = None;
            Effect::Absorbed("unlocked", format!("{name} may move again."))
        }
        (Some(lock), Some(keep)) if lock.keep == keep || (keep == Keep::Sequence && lock.after.is_some()) => {
            (lock.keep, lock.after) = (Keep::Vehicle, None);
            Effect::Absorbed("unlocked", format!("{name} may move within the route of {}.", lock.vehicle))
        }
        _ => Effect::Ignored("not_locked", format!("{name} has no such lock.")),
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
                words::order(facts)
            ));
            facts.lock.iter_mut().for_each(|lock| lock.after = None);
        }
    }
}
