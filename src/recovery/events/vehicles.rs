//! Events about vehicles: delays, breakdowns, and changes.

use std::collections::BTreeSet;

use super::position::{Sighting, contradicts_return, mark_position, position_at};
use super::{Applied, Draft, Effect};
use crate::day::{Call, Ledger, Load, State, Ways, words};
use crate::model::{
    Amounts, Break, Costs, Goods, Hours, Id, Location, Metadata, Order, RouteEnd, Seconds, Shift, StopKind, Unloading,
};
use crate::units::Millis;

/// The result of an event for a vehicle that has broken down, or is back for good.
pub fn ignore_if_out_of_service(draft: &Draft, vehicle: usize) -> Option<Applied> {
    let facts = &draft.state.facts.vehicles[vehicle];
    let effect = if facts.broken_down {
        Effect::Ignored("already_broken_down", format!("{} has already broken down.", words::vehicle(facts)))
    } else if draft.state.tracks[vehicle].is_over() && draft.state.next_departure(vehicle).is_none() {
        Effect::Ignored("day_over", format!("{} is already back.", words::vehicle(facts)))
    } else {
        return None;
    };
    Some(Applied::to_vehicle(vehicle, effect))
}

pub fn delay(draft: &mut Draft, vehicle: usize, delay: Millis) -> Applied {
    if let Some(ignored) = ignore_if_out_of_service(draft, vehicle) {
        return ignored;
    }
    draft.concerned_vehicles.insert(vehicle);
    let (now, profile) = (draft.now(), draft.state.profile(vehicle));
    if !draft.state.tracks[vehicle].has_left() {
        draft.state.hold_up_at_depot(vehicle, now, delay);
    }
    let (facts, track) = (&draft.state.facts.vehicles[vehicle], &mut draft.state.tracks[vehicle]);
    if track.is_over() {
        track.not_before = Some(track.not_before.unwrap_or(now).max(now) + delay);
    } else if track.has_left() {
        track.stand_still(delay, &Ways::new(track, &draft.network, profile, now));
    } else {
        let planned = track.calls.first().map_or(facts.shift.start.millis, |start| start.departure);
        track.not_before = Some(planned.max(now).max(track.not_before.unwrap_or(now)) + delay);
    }
    Applied::to_vehicle(
        vehicle,
        Effect::Times(format!("{} is held up for {}.", words::vehicle(facts), words::duration(delay))),
    )
}

pub fn break_down(draft: &mut Draft, vehicle: usize, location: Option<Location>) -> Applied {
    // A breakdown elsewhere disproves an assumed return.
    let is_still_out = location.is_some_and(|location| contradicts_return(draft, vehicle, &location));
    if let Some(ignored) = ignore_if_out_of_service(draft, vehicle).filter(|_| !is_still_out) {
        return ignored;
    }
    draft.concerned_vehicles.insert(vehicle);
    if draft.state.tracks[vehicle].is_over() && !is_still_out {
        let facts = &mut draft.state.facts.vehicles[vehicle];
        facts.broken_down = true;
        let detail = format!("{} has broken down after its route, and cannot go out again.", words::vehicle(facts));
        return Applied::to_vehicle(vehicle, Effect::Absorbed("day_over", detail));
    }
    if draft.state.tracks[vehicle].has_left() {
        let (place, sighting) = match location {
            Some(place) => (place, Sighting::Breakdown),
            None => (presumed_place(draft, vehicle), Sighting::UnlocatedBreakdown),
        };
        mark_position(draft, vehicle, &place, sighting);
    }
    let track = &mut draft.state.tracks[vehicle];
    let unserved = track.calls.split_off(track.done);
    if track.has_left() && draft.state.facts.rules.goods == Goods::Interchangeable {
        reserve_stranded_stock(draft, vehicle, &unserved);
    }
    let facts = &mut draft.state.facts.vehicles[vehicle];
    facts.broken_down = true;
    let orders: BTreeSet<usize> = unserved.iter().filter_map(|call| Some(call.visit()?.0)).collect();
    let orders = words::count(orders.len(), "order");
    let detail = format!("{} has broken down with {orders} to go.", words::vehicle(facts));
    Applied::to_vehicle(vehicle, Effect::Disruptive("breakdown", detail))
}

/// Where the schedule puts a vehicle. Mid-leg on a matrix or on roads that point has no known legs, so the last place
/// that it passed stands in.
fn presumed_place(draft: &mut Draft, vehicle: usize) -> Location {
    let (state, now, track) = (&draft.state, draft.now(), &draft.state.tracks[vehicle]);
    let is_mid_leg = track.share_driven(now) > 0.0 && track.share_driven(now) < 1.0;
    let expected = position_at(draft, vehicle, now).filter(|_| !is_mid_leg || !state.facts.uses_roads());
    expected.unwrap_or_else(|| {
        let id = words::vehicle(&state.facts.vehicles[vehicle]);
        draft
            .warnings
            .push(format!("{id} is taken to stand at the last place that it passed. Send a `location` to say where."));
        track.last_place().and_then(|call| call.location).expect("it has left a place")
    })
}

/// The stock of a broken-down vehicle can be fetched for the deliveries that it was meant for.
fn reserve_stranded_stock(draft: &mut Draft, vehicle: usize, unserved: &[Call]) {
    let this_trip = unserved.iter().take_while(|call| call.kind != StopKind::Load || call.wreck.is_some());
    let deliveries = this_trip.filter(|call| call.kind == StopKind::Delivery).filter_map(|call| call.order);
    let is_from_stock = |order: &Order| order.pickup.is_none() && !order.has_own_goods();
    let deliveries: Vec<usize> = deliveries.filter(|&order| is_from_stock(&draft.state.facts.orders[order])).collect();
    let (ledger, state) = (Ledger::new(&draft.state), &mut draft.state);
    let has_unlimited_stock = state.facts.vehicles[vehicle].capacity.is_none();
    let mut stock = ledger.holds[vehicle].stock;
    for order in
        deliveries.into_iter().filter(|&order| ledger.holder[order].is_none() && !state.cancelled.contains(&order))
    {
        let size = Load::of(&state.facts.orders[order].quantity);
        if !state.stranded.contains_key(&order) && (has_unlimited_stock || size.beyond(stock).is_zero()) {
            state.stranded.insert(order, vehicle);
            stock = stock - size;
        }
    }
}

/// What a `vehicle_change` gives.
pub struct Change<'a> {
    pub shift: Option<Shift>,
    pub capacity: Option<&'a Amounts>,
    pub skills: Option<&'a [Id]>,
    pub breaks: Option<&'a [Break]>,
    pub costs: Option<Costs>,
    pub end: Option<&'a RouteEnd>,
    pub max_driving: Option<Seconds>,
    pub max_stops: Option<u32>,
    pub profile: Option<&'a Id>,
    pub speed_factor: Option<f64>,
    pub unloading: Option<Unloading>,
    pub hours: Option<Hours>,
    pub metadata: Option<&'a Metadata>,
}

/// It also applies to a vehicle that is back or broken down, since either may be used again.
pub fn change(draft: &mut Draft, vehicle: usize, change: Change) -> Applied {
    change.breaks.inspect(|breaks| replace_breaks(&mut draft.state, vehicle, breaks));
    let (facts, track) = (&mut draft.state.facts.vehicles[vehicle], &draft.state.tracks[vehicle]);
    if let Some(shift) = change.shift {
        // A departure that has happened cannot move.
        let has_left_before = track.history().first().is_some_and(|start| start.departure < shift.start.millis);
        facts.shift = Shift { start: if has_left_before { facts.shift.start } else { shift.start }, ..shift };
    }
    facts.capacity = change.capacity.cloned().or(facts.capacity.take());
    facts.skills = change.skills.map_or(std::mem::take(&mut facts.skills), <[Id]>::to_vec);
    (facts.costs, facts.end) = (change.costs.unwrap_or(facts.costs), change.end.cloned().or(facts.end.take()));
    (facts.max_driving, facts.max_stops) =
        (change.max_driving.or(facts.max_driving), change.max_stops.or(facts.max_stops));
    facts.profile = change.profile.cloned().or(facts.profile.take());
    facts.speed_factor = change.speed_factor.or(facts.speed_factor);
    (facts.unloading, facts.hours) = (change.unloading.unwrap_or(facts.unloading), change.hours.or(facts.hours));
    if let Some(changes) = change.metadata {
        facts.metadata = Metadata::merged(facts.metadata.as_ref(), changes.entries());
    }
    let changed = [
        change.shift.map(|_| "shift"),
        change.capacity.map(|_| "capacity"),
        change.skills.map(|_| "skills"),
        change.breaks.map(|_| "breaks"),
        change.costs.map(|_| "costs"),
        change.end.map(|_| "end"),
        change.max_driving.map(|_| "most driving"),
        change.max_stops.map(|_| "most stops"),
        change.profile.map(|_| "profile"),
        change.speed_factor.map(|_| "speed"),
        change.unloading.map(|_| "unloading"),
        change.hours.map(|_| "hours"),
    ];
    let changed: Vec<&str> = changed.into_iter().flatten().collect();
    let name = words::vehicle(facts);
    if changed.is_empty() {
        return Applied::to_vehicle(vehicle, Effect::Absorbed("noted", format!("{name} has a change of details.")));
    }
    draft.concerned_vehicles.insert(vehicle);
    Applied::to_vehicle(vehicle, Effect::Limits(format!("{name} has a change of {}.", words::list(&changed))))
}

/// A break that was taken counts for the first new one that it is long and late enough for, and whose range it is in.
fn replace_breaks(state: &mut State, vehicle: usize, breaks: &[Break]) {
    let behind: Vec<Break> = state.breaks(vehicle).into_iter().take(state.tracks[vehicle].breaks_behind).collect();
    let old = state.breaks(vehicle);
    state.facts.vehicles[vehicle].breaks = breaks.to_vec();
    let (new, track) = (state.breaks(vehicle), &mut state.tracks[vehicle]);
    track.breaks_behind = new.iter().take_while(|rest| behind.contains(rest)).count();
    let mut unclaimed: Vec<usize> = (track.breaks_behind..new.len()).collect();
    for call in track.calls.iter_mut().filter(|call| call.kind == StopKind::Break) {
        let (was, start, length) = (call.rest.map(|rank| &old[rank]), call.start, call.length());
        let fits =
            |rest: &Break| (rest.earliest.millis..=rest.latest.millis).contains(&start) && rest.duration.0 <= length;
        let place = unclaimed.iter().position(|&rank| Some(&new[rank]) == was || fits(&new[rank]));
        call.rest = place.map(|place| unclaimed.remove(place));
    }
}
