//! Where a vehicle is expected to be, and where it is reported.

use super::vehicles::out_of_service;
use super::{Applied, Effect};
use crate::model::{Location, StopKind, Travel};
use crate::recovery::day::{Call, State, Track};
use crate::recovery::draft::Draft;
use crate::recovery::words;
use crate::travel::{Leg, Millis, between, metres_apart};

/// A report this near to the expected position is the noise of a satellite fix.
const NOISE_METRES: f64 = 150.0;
/// How much faster than planned a vehicle is believed to have driven.
const HASTE: f64 = 1.5;
const GRACE: Millis = 60_000;

/// Where the schedule puts a vehicle that has left. Mid-leg on a matrix, that is nowhere that can be named.
pub fn position_at(state: &State, track: &Track, at: Millis) -> Option<Location> {
    let (from, share) = (track.last_place()?.location?, track.share_driven(at));
    match track.heading().and_then(|heading| heading.location) {
        Some(to) if share >= 1.0 => Some(to),
        Some(to) if share > 0.0 => {
            (!matches!(state.facts.travel, Travel::Matrix { .. })).then(|| between(&from, &to, share))
        }
        _ => Some(from),
    }
}

fn is_near(a: &Location, b: &Location) -> bool {
    match a.index.zip(b.index) {
        Some((a, b)) => a == b,
        None => metres_apart(a, b).is_some_and(|metres| metres <= NOISE_METRES),
    }
}

pub fn report(draft: &mut Draft, vehicle: usize, location: &Location) -> Applied {
    let (now, state) = (draft.now(), &draft.state);
    let (facts, track) = (&state.facts.vehicles[vehicle], &state.tracks[vehicle]);
    let id = facts.id.clone();
    let ended_as_reported =
        track.is_over() && track.calls.iter().rev().take(2).any(|call| call.reported && call.kind == StopKind::End);
    if facts.broken_down || ended_as_reported {
        return out_of_service(draft, vehicle).expect("its day is over");
    }
    let Some(start) = track.calls.first() else {
        return Applied::to_vehicle(vehicle, Effect::Ignored("not_on_the_road", format!("{id} has no route.")));
    };
    let expected = if track.has_left() { position_at(state, track, now) } else { start.location };
    if expected.is_some_and(|expected| is_near(&expected, location)) {
        return Applied::to_vehicle(
            vehicle,
            Effect::Absorbed("on_schedule", format!("{id} is where the schedule has it.")),
        );
    }
    let detail = match expected.and_then(|expected| metres_apart(&expected, location)) {
        Some(metres) => format!("{id} is {} from where the schedule has it.", words::distance(metres)),
        None => format!("{id} is not where the schedule has it."),
    };
    draft.concerned_vehicles.insert(vehicle);
    mark_position(draft, vehicle, location, true, false);
    Applied::to_vehicle(vehicle, Effect::Times(detail))
}

/// Puts a reported waypoint into the vehicle's history. If it `was_seen` there, assumed stops that this rules out
/// become pending again. A vehicle that `stops` there first finishes a service that it is in.
pub fn mark_position(draft: &mut Draft, vehicle: usize, location: &Location, was_seen: bool, stops: bool) {
    let (now, network, track) = (draft.now(), &draft.network, &mut draft.state.tracks[vehicle]);
    let way_from = |call: &Call| {
        call.location.map_or(Leg::default(), |from| network.or_longest(network.leg_between(&from, location)))
    };
    if !track.has_left() {
        let departure = (now - way_from(&track.calls[0]).time).min(now - 1);
        track.calls[0].start_at(departure);
        (track.calls[0].arrival, track.done) = (departure, 1);
    }
    let is_there = |call: &Call| call.location.is_some_and(|place| is_near(&place, location));
    let mut last = track.history().iter().rposition(|call| !call.is_pause()).unwrap_or(0);
    while was_seen && last > 0 && !track.calls[last].reported && !is_there(&track.calls[last]) {
        let (call, previous) =
            (&track.calls[last], track.calls[..last].iter().rposition(|call| !call.is_pause()).unwrap_or(0));
        let in_reach = way_from(call).time as f64 <= HASTE * (now - call.start + GRACE) as f64;
        let is_on_the_way_there =
            way_from(&track.calls[previous]).time + way_from(call).time <= call.leg.time + call.leg.time / 10;
        if call.kind != StopKind::End && in_reach && !(is_on_the_way_there && call.departure > now) {
            break;
        }
        last = previous;
    }
    // Pauses that have begun stay in its history, unless the stops before them did not happen.
    let done = last + 1 + track.history()[last + 1..].iter().take_while(|call| call.is_pause()).count();
    let serves_on = stops && is_there(&track.calls[last]);
    let time = if serves_on { now.max(track.calls[last].departure) } else { now };
    let leg = way_from(&track.calls[last]);
    for call in track.calls[last..done].iter_mut().filter(|call| !call.reported && (stops || !call.is_pause())) {
        call.departure = call.departure.min(time);
    }
    let time = time.max(track.calls[last].departure);
    let rest = track.calls.split_off(done);
    track.calls.push(Call { leg, reported: true, ..Call::new(StopKind::Waypoint, Some(*location), time, time) });
    let free = track.calls[last..].iter().map(|call| call.departure).fold(time, Millis::max);
    track.calls[done].departure = free;
    // The loads of an unmade call are chosen afresh, and its turns and past delays never happened.
    let still_holds =
        |call: &Call| call.kind != StopKind::Waypoint && (call.kind != StopKind::Delay || call.start > now);
    track.calls.extend(rest.into_iter().filter(still_holds));
    (track.done, track.committed) = (done + 1, false);
    track.project(done + 1, network);
}
