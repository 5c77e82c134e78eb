//! Where a vehicle is expected to be, and where it is reported.

use super::vehicles::out_of_service;
use super::{Applied, Draft, Effect};
use crate::day::{Call, State, Track, Ways, words};
use crate::model::{Location, StopKind, Travel};
use crate::travel::{between, metres_apart};
use crate::units::Millis;

/// A report this near to the expected position is the noise of a satellite fix.
const NOISE_METRES: f64 = 150.0;
/// How much faster than planned a vehicle is believed to have driven.
const HASTE: f64 = 1.5;
const GRACE: Millis = Millis::MINUTE;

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
    if facts.broken_down || track.calls.last().is_some_and(|end| end.reported) {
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
    mark_position(draft, vehicle, location, Sighting::Driving);
    Applied::to_vehicle(vehicle, Effect::Times(detail))
}

/// Whether a vehicle is only assumed to be back, and is somewhere else.
pub fn contradicts_return(draft: &Draft, vehicle: usize, location: &Location) -> bool {
    let end = draft.state.tracks[vehicle].history().last().filter(|end| end.kind == StopKind::End && !end.reported);
    end.is_some_and(|end| !is_at(end, location))
}

fn is_at(call: &Call, location: &Location) -> bool {
    call.location.is_some_and(|place| is_near(&place, location))
}

#[derive(Clone, Copy, PartialEq)]
pub enum Sighting {
    Driving,
    /// Unless it `is_located`, the place comes from the schedule, and so cannot contradict it.
    BrokenDown {
        is_located: bool,
    },
}

/// Puts a reported waypoint into the vehicle's history. Assumed stops that this rules out become pending again.
pub fn mark_position(draft: &mut Draft, vehicle: usize, location: &Location, sighting: Sighting) {
    let (now, track) = (draft.now(), &mut draft.state.tracks[vehicle]);
    let (ways, stops_here) = (Ways::new(track, &draft.network, now), sighting != Sighting::Driving);
    if !track.has_left() {
        let departure = now - ways.leg(&track.calls[0], location).time.max(Millis::TICK);
        track.calls[0].start_at(departure);
        (track.calls[0].arrival, track.done) = (departure, 1);
    }
    let mut last = place_before(track, track.done);
    if sighting != (Sighting::BrokenDown { is_located: false }) {
        while last > 0 && is_ruled_out(track, last, location, &ways, now) {
            last = place_before(track, last);
        }
    }
    // Pauses that have begun stay in its history, unless the stops before them did not happen.
    track.done = last + 1 + track.history()[last + 1..].iter().take_while(|call| call.is_pause()).count();
    let delay = track.lift_delays(now);
    // A vehicle that breaks down at a stop finishes serving it, and one that is seen in a pause goes on pausing.
    let here = &track.calls[last];
    let serves_on = stops_here && is_at(here, location) && here.kind != StopKind::Waypoint;
    let time = if serves_on { now.max(here.departure) } else { now };
    track.calls[last].departure = track.calls[last].departure.min(time);
    let pauses = track.calls[last..track.done].iter().filter(|_| !stops_here);
    let free = pauses.map(|call| call.departure).fold(time, Millis::max);
    let leg = ways.leg(&track.calls[last], location);
    let rest = track.calls.split_off(track.done);
    track.calls.push(Call { leg, reported: true, ..Call::new(StopKind::Waypoint, Some(*location), time, free) });
    (track.done, track.committed) = (track.calls.len(), false);
    track.calls.extend(rest.into_iter().filter(|call| call.kind != StopKind::Waypoint));
    track.stand_still(delay, &ways);
}

fn place_before(track: &Track, index: usize) -> usize {
    track.calls[..index].iter().rposition(|call| !call.is_pause()).unwrap_or(0)
}

/// Whether a vehicle that is at `location` now cannot have made this assumed call, or is still on its way to it.
fn is_ruled_out(track: &Track, index: usize, location: &Location, ways: &Ways, now: Millis) -> bool {
    let call = &track.calls[index];
    if call.reported || (call.kind != StopKind::End && is_at(call, location)) {
        return false;
    }
    let [from_before, from_here] =
        [place_before(track, index), index].map(|i| ways.leg(&track.calls[i], location).time);
    let in_reach = from_here.as_f64() <= HASTE * (now - call.start + GRACE).as_f64();
    let is_on_the_way = from_before + from_here <= call.leg.time + call.leg.time / 10;
    call.kind == StopKind::End || !in_reach || (is_on_the_way && call.departure > now)
}
