//! Changes to a stop that is being served. Its service goes on if it still can, and is otherwise broken off.

use super::Draft;
use crate::day::{Call, Load, OnBoard, Whereabouts};
use crate::model::{Goods, Side, StopKind};
use crate::units::Millis;

/// For a stop whose facts have just changed, and whose service took `old_service` before. Returns whether it was broken
/// off.
pub fn follow_change(draft: &mut Draft, order: usize, side: Side, old_service: Option<Millis>) -> bool {
    let Some((vehicle, index)) = draft.in_service(order, side) else { return false };
    draft.concerned_vehicles.insert(vehicle);
    if !can_go_on(draft, vehicle, index) {
        break_off(draft, vehicle, index);
        return true;
    }
    let Some(old_service) = old_service else { return false };
    let now = draft.now();
    let service = draft.state.visit(order, side).service_by(&draft.state.facts.vehicles[vehicle]);
    let track = &mut draft.state.tracks[vehicle];
    let planned = track.itinerary.calls.iter().find(|call| call.visit() == Some((order, side))).map(Call::length);
    let is_known_to_go_on = track.whereabouts == Whereabouts::Serving;
    let call = &mut track.calls[index];
    let end = call.start + planned.unwrap_or(old_service).beyond(old_service) + service;
    call.departure = end.max(if is_known_to_go_on { now + Millis::TICK } else { now });
    let mut free = call.departure;
    for pause in track.calls[index + 1..].iter_mut().take_while(|call| call.is_pause()) {
        pause.start_at(pause.start.max(free));
        pause.arrival = pause.start;
        free = pause.departure;
    }
    track.awaited_since = None;
    false
}

fn can_go_on(draft: &Draft, vehicle: usize, index: usize) -> bool {
    let state = &draft.state;
    let calls = &state.tracks[vehicle].calls;
    let Some((order, side)) = calls[index].visit() else { return true };
    let mut windows = state.windows(order, side).peekable();
    let is_open = windows.peek().is_none() || windows.any(|window| window.opens <= calls[index].start);
    let lacks_goods = || {
        let mut hold = OnBoard::default();
        calls[..index].iter().for_each(|call| _ = hold.make(call, &state.facts));
        let lacks_its_own = hold.make(&calls[index], &state.facts).is_some();
        let has_endless_stock =
            state.facts.vehicles[vehicle].capacity.is_none() || state.facts.rules.goods != Goods::Interchangeable;
        let overflows = state.facts.vehicles[vehicle]
            .capacity
            .as_ref()
            .is_some_and(|capacity| side == Side::Pickup && !hold.total().beyond(Load::of_amounts(capacity)).is_zero());
        lacks_its_own || overflows || (!has_endless_stock && !Load::default().beyond(hold.stock).is_zero())
    };
    is_open
        && !state.cancelled.contains(&order)
        && calls[index].location == Some(state.visit(order, side).location)
        && !(draft.enlarged_orders.contains(&order) && lacks_goods())
}

/// The vehicle leaves the place unserved, and the stop is its next again, as a new attempt.
fn break_off(draft: &mut Draft, vehicle: usize, index: usize) {
    let now = draft.now();
    let track = &mut draft.state.tracks[vehicle];
    let served = track.calls[index].clone();
    track.calls[index] = Call { leg: served.leg, ..Call::new(StopKind::Waypoint, served.location, served.start, now) };
    track.itinerary.calls.retain(|call| call.visit() != served.visit());
    let pauses = track.pending().iter().take_while(|call| call.is_pause()).count();
    let place = track.done + pauses;
    let again = Call { arrival: now, start: now, departure: now, leg: Default::default(), ..served.as_planned() };
    track.calls.insert(place, again);
    track.whereabouts = Whereabouts::Scheduled;
    track.awaited_since = None;
}
