//! Breaks, delays, breakdowns and repairs.

use std::collections::BTreeSet;

use super::{Entered, already_reported, fixes, infer};
use crate::day::{Call, FRESH_FIX, Halt, HaltCause, Ledger, Load, Track, Ways, words};
use crate::model::{Goods, Instant, Location, Order, StopKind};
use crate::recovery::events::{Applied, Draft, Effect};
use crate::recovery::history::{FIX_OF_A_BREAKDOWN, is_far_astray, present};
use crate::units::Millis;

pub(super) fn enter_break(draft: &mut Draft, vehicle: usize, start: Instant, end: Option<Instant>) -> Entered {
    let time = draft.time_of(Some(start));
    if time < start.millis {
        let name = words::vehicle(&draft.state.facts.vehicles[vehicle]);
        draft.warnings.push(format!("The break of {name} starts after `at`, and was read as starting then."));
    }
    let halt = Halt { time, cause: HaltCause::Break { end: end.map(|end| end.millis) } };
    match draft.state.tracks[vehicle].observations.add_halt(halt) {
        true => Entered::Break(vehicle, time),
        false => Entered::Settled(already_reported(draft, vehicle, "break")),
    }
}

pub(super) fn effect_of_break(draft: &Draft, vehicle: usize, start: Millis) -> Effect {
    let state = &draft.state;
    let name = words::vehicle(&state.facts.vehicles[vehicle]);
    let is_it = |call: &&Call| call.kind == StopKind::Break && call.reported && call.departure > start;
    match state.tracks[vehicle].calls.iter().find(is_it) {
        Some(call) => {
            Effect::Times(format!("{name} has a break from {}.", words::clock_range(state, call.start, call.departure)))
        }
        None => Effect::Ignored("not_on_the_road", format!("{name} was not on its route then.")),
    }
}

/// The result of an event for a vehicle that has broken down, or is back for good.
fn ignore_if_out_of_service(draft: &Draft, vehicle: usize) -> Option<Applied> {
    let name = words::vehicle(&draft.state.facts.vehicles[vehicle]);
    let track = &draft.state.tracks[vehicle];
    let is_back = track.back_at().is_some_and(|end| end.start <= draft.stated_at());
    let effect = if track.observations.breakdown_at(draft.stated_at()).is_some() {
        Effect::Ignored("already_broken_down", format!("{name} has already broken down."))
    } else if is_back && draft.state.next_departure(vehicle).is_none() {
        Effect::Ignored("day_over", format!("{name} is already back."))
    } else {
        return None;
    };
    Some(Applied::to_vehicle(vehicle, effect))
}

/// Whether the event is not late, and is about a vehicle that is on the road.
fn is_news_of_the_present(draft: &Draft, vehicle: usize) -> bool {
    let track = &draft.state.tracks[vehicle];
    draft.stated_at() == draft.now() && track.has_left() && !track.is_over()
}

fn add_to_track(draft: &mut Draft, vehicle: usize, add: impl FnOnce(&mut Track, &Ways)) {
    draft.note_news_of(vehicle);
    let ways = Ways::new(&draft.state.tracks[vehicle].calls, &draft.network, draft.state.profile(vehicle), draft.now());
    add(&mut draft.state.tracks[vehicle], &ways);
}

pub fn delay(draft: &mut Draft, vehicle: usize, length: Millis) -> Applied {
    draft.touch(vehicle);
    if let Some(ignored) = ignore_if_out_of_service(draft, vehicle) {
        return ignored;
    }
    let time = draft.stated_at();
    let facts = &draft.state.facts.vehicles[vehicle];
    let name = words::vehicle(facts);
    let track = &mut draft.state.tracks[vehicle];
    let has_left = track.history().first().is_some_and(|start| start.departure < time);
    let planned = track.calls.first().map_or(facts.shift.start.millis, |start| start.departure);
    let holds_until = track.earliest_departure().into_iter().fold(planned.max(time), Millis::max) + length;
    if !track.observations.add_halt(Halt { time, cause: HaltCause::Delay { length, holds_until } }) {
        return already_reported(draft, vehicle, "delay");
    }
    if !has_left {
        draft.state.hold_up_at_depot(vehicle, time, length);
    }
    draft.released_vehicles.insert(vehicle);
    if length > Millis::ZERO && is_news_of_the_present(draft, vehicle) {
        add_to_track(draft, vehicle, |track, ways| present::hold_up(track, ways, time, length));
    } else if length > Millis::ZERO && time == draft.now() {
        draft.note_news_of(vehicle);
        let track = &mut draft.state.tracks[vehicle];
        track.held_until = Some(holds_until);
        present::note_contact(track, time);
    } else {
        infer(draft, &BTreeSet::from([vehicle]));
    }
    let what = if length > Millis::ZERO {
        format!("held up for {}", words::duration(length))
    } else {
        "no longer held up".into()
    };
    Applied::to_vehicle(vehicle, Effect::Times(format!("{name} is {what}.")))
}

pub fn break_down(draft: &mut Draft, vehicle: usize, location: Option<Location>) -> Applied {
    let stated = location.filter(|location| is_on_the_map(draft, vehicle, location));
    let time = draft.stated_at();
    let before = draft.state.tracks[vehicle].clone();
    // A breakdown elsewhere disproves an assumed return.
    let is_elsewhere = |end: &Call| end.evidence().is_none() && stated.is_some_and(|stated| stated != end.place());
    let may_be_out = before.back_at().is_some_and(is_elsewhere) && before.observations.breakdown_at(time).is_none();
    if let Some(ignored) = ignore_if_out_of_service(draft, vehicle).filter(|_| !may_be_out) {
        return ignored;
    }
    let presumed = presumed_place(draft, vehicle, stated.is_none());
    let halt = Halt { time, cause: HaltCause::Breakdown { stated, presumed } };
    draft.state.tracks[vehicle].observations.add_halt(halt);
    note_state_of_repair(draft, vehicle);
    let is_placed =
        stated.is_some() || before.observations.fixes.last().is_some_and(|fix| time - fix.time <= FIX_OF_A_BREAKDOWN);
    if let Some(place) = presumed.filter(|_| !is_placed && is_news_of_the_present(draft, vehicle)) {
        add_to_track(draft, vehicle, |track, ways| present::break_down(track, ways, time, place));
    } else if stated.is_none() && before.back_at().is_some() && time == draft.now() {
        present::note_contact(&mut draft.state.tracks[vehicle], time);
    } else {
        let findings = infer(draft, &BTreeSet::from([vehicle]));
        let doubt = stated.and_then(|stated| fixes::doubt(draft, &findings, vehicle, time, &stated));
        draft.warnings.extend(doubt.map(|(_, warning)| warning));
    }

    let facts = &draft.state.facts.vehicles[vehicle];
    let name = words::vehicle(facts);
    let track = &draft.state.tracks[vehicle];
    if !facts.broken_down {
        return Applied::to_vehicle(vehicle, Effect::Times(format!("{name} broke down, and has been repaired since.")));
    }
    if track.back_at().is_some() {
        let detail = format!("{name} has broken down after its route, and cannot go out again.");
        return Applied::to_vehicle(vehicle, Effect::Absorbed("day_over", detail));
    }
    let unserved = unserved(&before, track);
    if track.has_left() && draft.state.facts.rules.goods == Goods::Interchangeable {
        reserve_stranded_stock(draft, vehicle, &unserved);
    }
    let orders: BTreeSet<usize> = unserved.iter().filter_map(|call| call.order).collect();
    let detail = format!("{name} has broken down with {} to go.", words::count(orders.len(), "order"));
    Applied::to_vehicle(vehicle, Effect::Disruptive("breakdown", detail))
}

/// It is noted even for a vehicle that runs, since the report of its breakdown may be still to come.
pub fn repair(draft: &mut Draft, vehicle: usize, location: Option<Location>) -> Applied {
    let location = location.filter(|location| is_on_the_map(draft, vehicle, location));
    let time = draft.stated_at();
    let name = words::vehicle(&draft.state.facts.vehicles[vehicle]);
    let observations = &mut draft.state.tracks[vehicle].observations;
    let was_broken = observations.breakdown_at(time).is_some();
    observations.add_halt(Halt { time, cause: HaltCause::Repair { location } });
    if !was_broken {
        return Applied::to_vehicle(
            vehicle,
            Effect::Ignored("not_broken_down", format!("{name} has not broken down.")),
        );
    }
    note_state_of_repair(draft, vehicle);
    infer(draft, &BTreeSet::from([vehicle]));
    Applied::to_vehicle(vehicle, Effect::Disruptive("repaired", format!("{name} is repaired, and can go on.")))
}

/// Brings the facts into line with a vehicle's breakdowns and repairs.
pub fn note_state_of_repair(draft: &mut Draft, vehicle: usize) {
    let is_broken = draft.state.tracks[vehicle].observations.breakdown_at(draft.now()).is_some();
    draft.state.facts.vehicles[vehicle].broken_down = is_broken;
    draft.state.stranded.retain(|_, wreck| is_broken || *wreck != vehicle);
    draft.concerned_vehicles.insert(vehicle);
}

/// To believe a place that no road leads to would strand the vehicle with all of its orders.
fn is_on_the_map(draft: &mut Draft, vehicle: usize, location: &Location) -> bool {
    let why = match () {
        () if is_far_astray(&draft.state, vehicle, location) => "it is hundreds of kilometres from its route",
        () if !has_roads(draft, vehicle, location) => "no road leads there from its route and back",
        () => return true,
    };
    draft.warnings.push(fixes::not_used(draft, vehicle, location, why));
    false
}

fn has_roads(draft: &Draft, vehicle: usize, location: &Location) -> bool {
    let profile = draft.state.profile(vehicle);
    let stops = draft.state.tracks[vehicle].calls.iter().filter_map(|call| call.location);
    let mut stops = stops.chain([draft.state.depot_of(vehicle).location]);
    let is_road = |from: &Location, to: &Location| draft.network.leg_between(profile, from, to, draft.now()).is_road();
    !draft.network.is_on_roads(profile)
        || (stops.clone().any(|stop| is_road(&stop, location)) && stops.any(|stop| is_road(location, &stop)))
}

/// Where a vehicle that is out was last seen, or else where the schedule puts it. Mid-leg on a matrix or on roads that
/// point has no known legs, so the last place that it passed stands in.
fn presumed_place(draft: &mut Draft, vehicle: usize, is_needed: bool) -> Option<Location> {
    let time = draft.stated_at();
    let profile = draft.state.profile(vehicle);
    let track = &draft.state.tracks[vehicle];
    let is_usable = |place: &Location| draft.network.knows(profile, place) && has_roads(draft, vehicle, place);
    let passed = track.history().iter().rfind(|call| !call.is_pause() && call.start <= time)?;
    let is_on_this_leg = track.last_place().is_some_and(|last| std::ptr::eq(last, passed));
    let expected = track.position_at(&draft.network, profile, time).filter(|_| is_on_this_leg);
    let seen = track.last_seen.filter(|seen| time - seen.time < FRESH_FIX).and_then(|seen| seen.location);
    let seen = seen.or(track.sighting().map(|(place, _)| place)).filter(|_| is_on_this_leg);
    if let Some(place) = [expected, seen].into_iter().flatten().find(is_usable) {
        return Some(place);
    }
    let place = passed.location;
    if is_needed {
        let name = words::vehicle(&draft.state.facts.vehicles[vehicle]);
        draft.warnings.push(format!(
            "{name} is taken to stand at the last place that it passed. Send a `location` to say where."
        ));
    }
    place
}

/// The work of a vehicle's route that its breakdown has left undone.
fn unserved(before: &Track, after: &Track) -> Vec<Call> {
    let is_undone = |(index, call): &(usize, &Call)| match call.visit() {
        Some(stop) => after.calls.iter().all(|made| made.visit() != Some(stop)),
        None => call.kind == StopKind::Load && *index >= before.done,
    };
    before.calls.iter().enumerate().filter(is_undone).map(|(_, call)| call.clone()).collect()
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
