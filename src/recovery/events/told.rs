//! A call that has been made.

use super::{Applied, Draft, Effect, orders};
use crate::day::words;
use crate::model::{Instant, Side};
use crate::units::Millis;

/// Without a `side`, the customer has heard of each stop of the order that is still to come.
pub fn note(draft: &mut Draft, order: usize, side: Option<Side>, start: Option<Instant>) -> Applied {
    if let Some((vehicle, _)) = [Side::Pickup, Side::Delivery].into_iter().find_map(|side| draft.find(order, side)) {
        draft.touch(vehicle);
    }
    if let Some(ignored) = orders::ignore_if_closed(draft, order, side) {
        return ignored;
    }
    let facts = &draft.state.facts.orders[order];
    let name = words::order(facts);
    let sides = facts.visits().map(|(own, _)| own).filter(|&own| side.is_none_or(|named| named == own));
    let sides: Vec<Side> = sides.filter(|&own| !draft.is_served(order, own)).collect();
    let told: Vec<Millis> = sides.into_iter().filter_map(|side| tell(draft, order, side, start)).collect();
    let detail = match told.first() {
        Some(&start) => format!("{name} has been told {}.", words::clock_time(&draft.state, start)),
        None => format!("{name} has been told that it has no vehicle."),
    };
    Applied { side, ..Applied::to_order(order, Effect::Absorbed("told", detail)) }
}

/// Returns the start that is now promised, unless the stop is on no route.
fn tell(draft: &mut Draft, order: usize, side: Side, stated: Option<Instant>) -> Option<Millis> {
    let planned = draft.find(order, side).map(|(vehicle, index)| draft.state.tracks[vehicle].calls[index].start);
    let state = &mut draft.state;
    let Some(planned) = planned else {
        state.contacts.change(order, side, |contact| {
            contact.uncalled = None;
            contact.is_dropped = true;
        });
        return None;
    };
    let start = stated.map_or(planned, |stated| stated.millis);
    // A time well after the schedule's was agreed on, and is no news of a delay. The vehicle may wait for it.
    let is_agreed = start > planned + state.facts.rules.promise_slack();
    let promised = state.promised(order, side);
    state.contacts.change(order, side, |contact| {
        contact.uncalled = None;
        contact.has_a_time |= stated.is_some();
        contact.first = contact.first.or(promised).filter(|_| !is_agreed);
    });
    state.promised.resize(state.facts.orders.len(), [None; 2]);
    state.promised[order][side as usize] = Some(start);
    draft.told_stops.push((order, side));
    Some(start)
}
