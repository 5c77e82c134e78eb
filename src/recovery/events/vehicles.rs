//! What happens to vehicles.

use super::position::{mark_position, position_at};
use super::{Applied, Effect};
use crate::model::{Amounts, Goods, Id, Location, Shift, StopKind};
use crate::recovery::day::Call;
use crate::recovery::draft::Draft;
use crate::recovery::words;
use crate::travel::Millis;

/// Why nothing can happen to this vehicle any more, if that is so.
pub fn out_of_service(draft: &Draft, vehicle: usize) -> Option<Applied> {
    let facts = &draft.state.facts.vehicles[vehicle];
    let effect = if facts.broken_down {
        Effect::Ignored("already_broken_down", format!("{} has already broken down.", facts.id))
    } else if draft.state.tracks[vehicle].is_over() {
        Effect::Ignored("day_over", format!("{} is already back.", facts.id))
    } else {
        return None;
    };
    Some(Applied::to_vehicle(vehicle, effect))
}

pub fn delay(draft: &mut Draft, vehicle: usize, delay: Millis) -> Applied {
    if let Some(ignored) = out_of_service(draft, vehicle) {
        return ignored;
    }
    draft.concerned_vehicles.insert(vehicle);
    let (now, facts, track) = (draft.now(), &draft.state.facts.vehicles[vehicle], &mut draft.state.tracks[vehicle]);
    if track.has_left() {
        let place = track.done + track.pending().iter().take_while(|call| call.kind == StopKind::Delay).count();
        let from = track.calls[..place].iter().map(|call| call.departure).fold(now, Millis::max);
        let leg = track.heading().map(|heading| heading.leg);
        let arrived = track.heading().map(|heading| heading.arrival).filter(|&arrival| arrival <= from);
        track.calls.insert(place, Call::new(StopKind::Delay, None, from, from + delay));
        track.project(place + 1, &draft.network);
        // The leg under way is as long as it was, whatever the matrix says now.
        if let (Some(heading), Some(leg)) = (track.calls[place..].iter_mut().find(|call| !call.is_pause()), leg) {
            heading.arrival = arrived.unwrap_or(heading.arrival + leg.time - heading.leg.time);
            heading.leg = leg;
            heading.start_at(heading.start.max(heading.arrival));
        }
    } else {
        let planned = track.calls.first().map_or(facts.shift.start.millis, |start| start.departure);
        track.not_before = Some(planned.max(now).max(track.not_before.unwrap_or(now)) + delay);
    }
    Applied::to_vehicle(vehicle, Effect::Times(format!("{} is held up for {}.", facts.id, words::duration(delay))))
}

pub fn break_down(draft: &mut Draft, vehicle: usize, location: Option<Location>) -> Applied {
    if let Some(ignored) = out_of_service(draft, vehicle) {
        return ignored;
    }
    draft.concerned_vehicles.insert(vehicle);
    let (now, id) = (draft.now(), draft.state.facts.vehicles[vehicle].id.clone());
    let mut rest = draft.state.tracks[vehicle].pending().to_vec();
    if draft.state.tracks[vehicle].has_left() {
        let track = &draft.state.tracks[vehicle];
        let expected = position_at(&draft.state, track, now)
            .filter(|_| !matches!(draft.state.facts.travel, crate::model::Travel::Osrm));
        let reached = track.heading().filter(|heading| heading.arrival <= now).or(track.last_place());
        let place = location.or(expected).or(reached.and_then(|call| call.location)).expect("it has left a place");
        if location.is_none() && expected.is_none() {
            draft.warnings.push(format!(
                "{id} is taken to stand at the last place that it passed. Send a `location` to say where."
            ));
        }
        mark_position(draft, vehicle, &place, location.is_some(), true);
        let track = &mut draft.state.tracks[vehicle];
        track.done += track.pending().iter().position(|call| call.reported).map_or(0, |index| index + 1);
        rest = track.calls.split_off(track.done);
        track.committed = false;
    } else {
        draft.state.tracks[vehicle].calls.clear();
    }
    if draft.state.facts.rules.goods == Goods::Interchangeable && draft.state.tracks[vehicle].has_left() {
        let this_trip = rest.iter().take_while(|call| call.kind != StopKind::Load);
        let deliveries = this_trip.filter(|call| call.kind == StopKind::Delivery).filter_map(|call| call.order);
        draft.state.stranded.extend(deliveries.map(|order| (order, vehicle)));
    }
    draft.state.facts.vehicles[vehicle].broken_down = true;
    let stops = words::count(rest.iter().filter(|call| call.visit().is_some()).count(), "stop");
    Applied::to_vehicle(vehicle, Effect::Disruptive("breakdown", format!("{id} has broken down with {stops} to go.")))
}

pub fn change(
    draft: &mut Draft,
    vehicle: usize,
    shift: Option<Shift>,
    capacity: Option<&Amounts>,
    skills: Option<&[Id]>,
) -> Applied {
    if let Some(ignored) = out_of_service(draft, vehicle) {
        return ignored;
    }
    draft.concerned_vehicles.insert(vehicle);
    let (facts, has_left) = (&mut draft.state.facts.vehicles[vehicle], draft.state.tracks[vehicle].has_left());
    if let Some(shift) = shift {
        // A departure that has happened cannot move.
        let departed = draft.state.tracks[vehicle].calls.first().filter(|_| has_left).map(|start| start.departure);
        let start = if departed.is_some_and(|departed| departed < shift.start.millis) {
            facts.shift.start
        } else {
            shift.start
        };
        facts.shift = Shift { start, ..shift };
    }
    facts.capacity = capacity.cloned().or(facts.capacity.take());
    facts.skills = skills.map_or(std::mem::take(&mut facts.skills), <[Id]>::to_vec);
    let changed = [("shift", shift.is_some()), ("capacity", capacity.is_some()), ("skills", skills.is_some())];
    let changed: Vec<&str> = changed.iter().filter(|(_, changed)| *changed).map(|(name, _)| *name).collect();
    Applied::to_vehicle(vehicle, Effect::Limits(format!("{} has a change of {}.", facts.id, words::list(&changed))))
}
