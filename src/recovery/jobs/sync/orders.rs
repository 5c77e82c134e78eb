//! The events that bring a day's orders into line with a list.

use std::collections::HashSet;

use super::{Comparison, Loss, metadata_changes, plain};
use crate::day::{Holds, Load, words};
use crate::model::{
    Event, Id, Keep, Lock, Metadata, ORDER_FIELDS, Order, Patch, PromiseKind, Quantity, STOP_FIELDS, Side, Visit,
};

const SIDES: [Side; 2] = [Side::Pickup, Side::Delivery];

/// What one order needs.
#[derive(Default)]
struct Needs {
    /// These bring it into the day. They go before all others, whose locks may name it.
    arrival: Vec<Event>,
    changes: Vec<Event>,
    warning: Option<String>,
}

impl Comparison<'_> {
    pub(super) fn compare_orders(&mut self, listed: &[Order]) -> Loss {
        let mut listed: Vec<&Order> = listed.iter().collect();
        listed.sort_by_cached_key(|order| order.id.natural_key());
        let mut changes = Vec::new();
        for &order in &listed {
            let needs = self.needs_of(order);
            if self.is_overtaken(&order.id) {
                let differs = !needs.arrival.is_empty() || !needs.changes.is_empty();
                self.overtaken.extend(differs.then(|| words::order(order)));
                continue;
            }
            let holds = Holds::of(order);
            let is_news = !needs.arrival.is_empty() || holds != self.state().stated.holds(&order.id);
            self.found.holds.extend(is_news.then(|| (order.id.clone(), holds)));
            self.found.events.extend(needs.arrival);
            changes.extend(needs.changes);
            self.found.warnings.extend(needs.warning);
        }
        self.found.events.extend(changes);
        self.cancel_unlisted(&listed.iter().map(|order| &order.id).collect())
    }

    fn is_overtaken(&self, order: &Id) -> bool {
        self.state().stated.orders_changed.get(order).is_some_and(|&time| time > self.draft.stated_at())
    }

    /// An order whose last stop is being served is not open. A TMS that drops it has most likely heard that it is done.
    fn cancel_unlisted(&mut self, listed: &HashSet<&Id>) -> Loss {
        let state = &self.draft.state;
        let open = (0..state.facts.orders.len()).filter(|&part| self.ledger.is_open(state, part));
        let open: HashSet<usize> = open.map(|part| state.first_part(part)).collect();
        let mut unlisted: Vec<&Order> = open.iter().map(|&order| &state.facts.orders[order]).collect();
        unlisted.retain(|order| !listed.contains(&order.id));
        unlisted.sort_by_key(|order| order.id.natural_key());
        let (overtaken, gone): (Vec<_>, Vec<_>) = unlisted.into_iter().partition(|order| self.is_overtaken(&order.id));
        self.overtaken.extend(overtaken.into_iter().map(words::order));
        self.found.events.extend(gone.iter().map(|order| cancellation(&order.id)));
        Loss { left_out: gone.len(), of: open.len() }
    }

    fn needs_of(&self, listed: &Order) -> Needs {
        let state = self.state();
        let Some(&first) = self.draft.orders.get(&listed.id) else { return arrival(listed) };
        let parts = state.parts_of(first);
        let is_withdrawn = state.is_withdrawn(first);
        if !is_withdrawn && super::abridged::repeats_order(listed, state, first) {
            return Needs::default();
        }
        let has_begun = parts.iter().any(|&part| self.has_begun(part));
        if is_withdrawn && !has_begun {
            return arrival(listed);
        }
        let known = state.joined(&parts);
        let mut listed = listed.clone();
        // A TMS may list only what is left to do of a shipment.
        if listed.pickup.is_none() && parts.iter().any(|&part| self.ledger.is_served(part, Side::Pickup)) {
            listed.pickup.clone_from(&known.pickup);
        }
        let mut needs = Needs::default();
        match self.changeable_part(&parts, last_side(&known)) {
            None => {
                let details = metadata_changes(known.metadata.as_ref(), listed.metadata.as_ref());
                needs.changes.extend(details.map(|own| Patch::default().into_order_change(&known.id, None, Some(own))));
            }
            Some(_) if !state.can_become(first, &listed) && has_begun => {
                let name = words::order(&listed);
                needs.warning = Some(format!(
                    "{name} has begun, so it keeps its stops and its parts, and is left as it was. List the new order \
                     under another id."
                ));
            }
            Some(_) if !state.can_become(first, &listed) => {
                needs = arrival(&listed);
                needs.arrival.insert(0, cancellation(&listed.id));
            }
            Some(part) => {
                needs = self.changes(&parts, part, listed);
                needs.arrival.extend(is_withdrawn.then(|| Event::NewOrder { order: Box::new(known), metadata: None }));
            }
        }
        needs
    }

    /// A part whose stop is still to come or is being served. It has had every change so far.
    fn changeable_part(&self, parts: &[usize], side: Side) -> Option<usize> {
        let is_over = |part: usize| self.ledger.is_served(part, side) && self.draft.in_service(part, side).is_none();
        parts.iter().copied().rfind(|&part| !self.state().is_spare(part) && !is_over(part))
    }

    fn changes(&self, parts: &[usize], part: usize, mut wanted: Order) -> Needs {
        let state = self.state();
        let id = wanted.id.clone();
        let mut needs = Needs::default();
        let mut current = Order { quantity: state.joined(parts).quantity, ..state.facts.orders[part].clone() };
        let mut open_sides = Vec::new();
        for (side, _) in wanted.visits() {
            let Some(part) = self.changeable_part(parts, side) else { continue };
            *current.visit_mut(side).expect("it has the same stops") = state.visit(part, side).clone();
            open_sides.push(side);
        }
        let news = HoldNews::of(&wanted, state.stated.holds(&id));
        self.holds_after(&news, &wanted, &current, part).put_on(&mut wanted, state.clock);
        for &side in &open_sides {
            self.forget_implied_promise(wanted.visit_mut(side).expect("it has this stop"), part, side);
        }
        if let Some(total) = self.nearest_total(parts, &wanted.quantity) {
            let name = words::order(&wanted);
            let is_other = Load::of(&total) != Load::of(&wanted.quantity);
            needs.warning = is_other.then(|| format!("{name} has begun, so it cannot have the listed quantity."));
            wanted.quantity = total;
        }
        // More of a shipment that is collected is a new part, with a pickup still to come.
        let grows = !Load::of(&wanted.quantity).beyond(Load::of(&current.quantity)).is_zero();
        if grows && wanted.pickup.is_some() && !open_sides.contains(&Side::Pickup) {
            open_sides.insert(0, Side::Pickup);
        }

        let plain_current = plain::order(&current, state);
        let plain_wanted = plain::order(&wanted, state);
        let mut of_order = Patch::between(&plain_current, &plain_wanted, &wanted, &ORDER_FIELDS);
        // A `demand_change` to nothing would cancel it, and whether it may be split bears on its quantity.
        if !wanted.quantity.is_zero() && !of_order.has("splittable") && of_order.take("quantity") {
            let quantity = wanted.quantity.clone();
            needs.changes.push(Event::DemandChange { order: id.clone(), quantity, metadata: None });
        }
        let mut metadata = current.metadata.clone();
        let mut of_stops = Vec::new();
        for side in open_sides {
            let [old, new, listed] =
                [&plain_current, &plain_wanted, &wanted].map(|order| order.visit(side).expect("it has this stop"));
            let stop = wanted.is_shipment().then_some(side);
            let mut patch = Patch::between(old, new, listed, &STOP_FIELDS);
            if patch.take("location") {
                let address = wanted.metadata.as_ref().and_then(|own| own.0.get("address")?.as_str()).map(String::from);
                metadata = Metadata::merged(metadata.as_ref(), [("address", &address.clone().into())]);
                let location = listed.location;
                needs.changes.push(Event::AddressChange { order: id.clone(), stop, location, address, metadata: None });
            }
            if patch.take("windows") {
                let windows = listed.windows.clone();
                needs.changes.push(Event::TimeWindowChange { order: id.clone(), stop, windows, metadata: None });
            }
            of_stops.extend((!patch.is_empty()).then_some((stop, patch)));
        }
        if of_order.take("lock") {
            needs.changes.extend(lock_events(&id, wanted.lock.as_ref()));
        }
        // The events so far ask for a failed stop to be tried again.
        if news.failed && wanted.failed && current.failed && !needs.changes.is_empty() {
            of_order = of_order.and(Patch::setting("failed", &true));
        }
        let (stop, of_stop) = of_stops.pop().unwrap_or_default();
        needs.changes.extend(of_stops.into_iter().map(|(stop, patch)| patch.into_order_change(&id, stop, None)));
        let rest = of_stop.and(of_order);
        let details = metadata_changes(metadata.as_ref(), wanted.metadata.as_ref());
        if !rest.is_empty() || details.is_some() {
            needs.changes.push(rest.into_order_change(&id, stop, details));
        }
        needs
    }

    /// The plan's input spells out `window` where `auto` comes to that, and a list may repeat it.
    fn forget_implied_promise(&self, listed: &mut Visit, part: usize, side: Side) {
        let state = self.state();
        let is_implied = state.visit(part, side).promise.is_none()
            && !state.promises_a_time(part, side)
            && !listed.windows.is_empty()
            && listed.promised.is_none();
        listed.promise.take_if(|kind| *kind == PromiseKind::Window && is_implied);
    }

    /// The day's holds stand, unless the list has news of them.
    fn holds_after(&self, news: &HoldNews, listed: &Order, current: &Order, part: usize) -> Holds {
        let listed = Holds::of(listed);
        let mut holds = Holds::of(current);
        if self.is_done(part) {
            return holds;
        }
        if news.lock {
            holds.lock = listed.lock;
        }
        if news.failed {
            holds.failed = listed.failed;
        }
        for side in SIDES {
            let index = side as usize;
            if news.not_before[index] {
                holds.not_before[index] = listed.not_before[index];
            }
            if news.promised[index] && listed.promised[index] != self.state().promised(part, side) {
                holds.promised[index] = listed.promised[index];
            }
        }
        holds
    }

    /// Where goods that are collected or served bind an order: the nearest total to `wanted` that it can have.
    fn nearest_total(&self, parts: &[usize], wanted: &Quantity) -> Option<Quantity> {
        let state = self.state();
        let total = state.joined(parts).quantity;
        if let &[whole] = parts {
            let is_collected = self.changeable_part(parts, Side::Pickup).is_none();
            let is_no_less = Load::of(&total).beyond(Load::of(wanted)).is_zero();
            let may_grow = state.facts.orders[whole].splittable && !total.is_zero() && !self.is_done(whole);
            return (is_collected && !(may_grow && is_no_less)).then_some(total);
        }
        if parts.iter().all(|&part| state.is_spare(part) || self.is_done(part)) {
            return Some(total);
        }
        let sizes = parts.iter().filter(|&&part| self.has_begun(part)).map(|&part| state.size(part));
        let fixed = sizes.fold(Load::default(), |sum, size| sum + size);
        Some(Quantity::Exact(state.amounts(fixed + Load::of(wanted).beyond(fixed))))
    }

    fn has_begun(&self, part: usize) -> bool {
        SIDES.iter().any(|&side| self.ledger.is_served(part, side))
    }

    /// Whether its last stop has begun.
    fn is_done(&self, part: usize) -> bool {
        self.ledger.is_served(part, last_side(&self.state().facts.orders[part]))
    }
}

fn last_side(order: &Order) -> Side {
    if order.delivery.is_some() { Side::Delivery } else { Side::Pickup }
}

/// Which of its holds a list gives otherwise than they were last stated.
struct HoldNews {
    lock: bool,
    failed: bool,
    not_before: [bool; 2],
    promised: [bool; 2],
}

impl HoldNews {
    fn of(listed: &Order, stated: Holds) -> Self {
        let listed = Holds::of(listed);
        Self {
            lock: listed.lock != stated.lock,
            failed: listed.failed != stated.failed,
            not_before: [0, 1].map(|side| listed.not_before[side] != stated.not_before[side]),
            promised: [0, 1].map(|side| listed.promised[side] != stated.promised[side]),
        }
    }
}

/// The order that it is to follow may be new too, so such a lock is set once all have come.
fn arrival(listed: &Order) -> Needs {
    let mut order = Box::new(listed.clone());
    let later = order.lock.take_if(|lock| lock.after.is_some());
    let mut changes = later.map_or_else(Vec::new, |lock| lock_events(&listed.id, Some(&lock)));
    if listed.failed && !changes.is_empty() {
        changes.push(Patch::setting("failed", &true).into_order_change(&listed.id, None, None));
    }
    Needs { arrival: vec![Event::NewOrder { order, metadata: None }], changes, warning: None }
}

fn cancellation(order: &Id) -> Event {
    Event::Cancellation { order: order.clone(), metadata: None }
}

fn lock_events(order: &Id, lock: Option<&Lock>) -> Vec<Event> {
    let Some(Lock { vehicle, keep, after, .. }) = lock.cloned() else {
        return vec![Event::Unlock { order: order.clone(), keep: None, metadata: None }];
    };
    let mut events = vec![Event::Assign { order: order.clone(), vehicle, after, metadata: None }];
    events.extend((keep != Keep::Vehicle).then(|| Event::Lock { order: order.clone(), keep, metadata: None }));
    events
}
