//! The event that changes any fields of an order. Those that have an event of their own change as they do by that.

use super::in_service::follow_change;
use super::orders::{change_address, change_windows, ignore_if_over, named_side};
use super::{Applied, Draft, Effect, Refusal, locks, parts};
use crate::day::words;
use crate::model::{Event, Keep, Lock, Metadata, ORDER_FIELDS, Patch, STOP_FIELDS, Side};

/// No route is the better or the worse for these.
const NOTED: [&str; 3] = ["priority", "cancel_cost", "splittable"];
/// With these, a vehicle that is heading for the stop may no longer be able to serve it, and is released.
const RELEASING: [&str; 8] =
    ["skills", "depot", "available_from", "max_ride", "category", "collects", "not_before", "failed"];

pub fn change(draft: &mut Draft, order: usize, event: &Event) -> Result<Applied, Refusal> {
    let Event::OrderChange { stop, location, windows, quantity, lock, metadata, .. } = event else {
        unreachable!("it is for an order_change")
    };
    let mut of_stop = Patch::of(event, &STOP_FIELDS);
    let mut of_order = Patch::of(event, &ORDER_FIELDS);
    check_fit(draft, order, &of_order)?;
    let mut results = Vec::new();
    if of_stop.take("windows") {
        let windows = windows.as_deref().unwrap_or_default();
        results.push(parts::for_each(draft, order, |draft, part| change_windows(draft, part, *stop, windows)));
    }
    if let Some(location) = location.as_deref().filter(|_| of_stop.take("location")) {
        results.push(parts::for_each(draft, order, |draft, part| change_address(draft, part, *stop, location, None)));
    }
    if of_order.take("lock") {
        results.push(parts::for_each(draft, order, |draft, part| change_lock(draft, part, lock.as_ref())));
    }
    let has_new_total = of_order.take("quantity");
    if !of_stop.is_empty() || !of_order.is_empty() {
        let change = Change { stop: *stop, of_stop, of_order, has_details: metadata.is_some() };
        results.insert(0, parts::for_each(draft, order, |draft, part| change.apply(draft, part)));
    }
    if has_new_total {
        results.push(parts::change_total(draft, order, &quantity.clone().unwrap_or_default()));
    }
    let result = parts::weightiest(results);
    if let Some(changes) = metadata.as_ref().filter(|_| !result.as_ref().is_some_and(Applied::is_ignored)) {
        for part in draft.state.parts_of(order) {
            let details = &mut draft.state.facts.orders[part].metadata;
            *details = Metadata::merged(details.as_ref(), changes.entries());
        }
    }
    Ok(result.unwrap_or_else(|| {
        let what = format!("{} has a change of details.", words::order(&draft.state.facts.orders[order]));
        Applied::to_order(order, Effect::Absorbed("noted", what))
    }))
}

/// What the order has become since the event was accepted may no longer go with it.
fn check_fit(draft: &Draft, order: usize, patch: &Patch) -> Result<(), Refusal> {
    let parts = draft.state.parts_of(order);
    let old = draft.state.joined(&parts);
    let new = patch.applied_to(&old);
    if let Some((field, detail)) = new.misfits_since(&old).next() {
        return Err(Refusal { field, detail: detail.into() });
    }
    if parts.len() > 1 && old.splittable && !new.splittable {
        let detail = "cannot be taken away, since the order is in parts: cancel it, and post it anew".into();
        return Err(Refusal { field: "splittable", detail });
    }
    Ok(())
}

fn change_lock(draft: &mut Draft, order: usize, lock: Option<&Lock>) -> Applied {
    let Some(lock) = lock else { return locks::unlock(draft, order, None) };
    let vehicle = draft.state.vehicle_index(&lock.vehicle).expect("vehicle ids are validated");
    let mut results = vec![locks::assign(draft, order, vehicle, lock.after.as_ref())];
    if lock.keep != Keep::Vehicle {
        results.push(locks::lock(draft, order, lock.keep));
    }
    parts::weightiest(results).expect("there is one")
}

/// The fields that have no event of their own.
struct Change {
    stop: Option<Side>,
    of_stop: Patch,
    of_order: Patch,
    has_details: bool,
}

impl Change {
    fn apply(&self, draft: &mut Draft, order: usize) -> Applied {
        let side = (!self.of_stop.is_empty()).then(|| named_side(&draft.state.facts.orders[order], self.stop));
        if let Some(ignored) = ignore_if_over(draft, order, side) {
            return ignored;
        }
        let server = side.and_then(|side| Some((side, draft.in_service(order, side)?.0)));
        let old_service = server
            .map(|(side, vehicle)| draft.state.visit(order, side).service_by(&draft.state.facts.vehicles[vehicle]));
        let facts = &mut draft.state.facts.orders[order];
        let had_failed = facts.failed;
        *facts = self.of_order.applied_to(facts);
        if let Some(visit) = side.and_then(|side| facts.visit_mut(side)) {
            *visit = self.of_stop.applied_to(visit);
        }
        let name = words::order(facts);
        let what = format!("{name} has a change of {}.", words::fields(self.fields(), self.has_details));
        let effect = match (had_failed, facts.failed) {
            (false, true) => Effect::Disruptive("failed", format!("{name} has failed, and is not tried again.")),
            (true, false) => Effect::Disruptive("retry", format!("{name} is to be tried again.")),
            _ if self.fields().all(|field| NOTED.contains(&field)) => {
                return Applied::to_order(order, Effect::Absorbed("noted", what));
            }
            _ => Effect::Limits(what),
        };
        if let Some(side) = side {
            follow_change(draft, order, side, old_service);
        }
        let planned = side.or_else(|| draft.next_side(order)).and_then(|side| draft.find(order, side));
        draft.retimed_vehicles.extend(planned.map(|(vehicle, _)| vehicle));
        if self.fields().any(|field| RELEASING.contains(&field)) {
            draft.concerned_orders.insert(order);
        }
        Applied { side, ..Applied::to_order(order, effect) }
    }

    fn fields(&self) -> impl Iterator<Item = &'static str> {
        self.of_stop.fields().chain(self.of_order.fields())
    }
}
