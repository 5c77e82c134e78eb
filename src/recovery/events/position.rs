//! Where a vehicle is expected to be, and where it is reported.

use super::history::RunOn;
use super::plausibility::warn_if_out_of_reach;
use super::vehicles::ignore_if_out_of_service;
use super::{Applied, Draft, Effect};
use crate::day::{Call, Track, Ways, words};
use crate::model::{Location, StopKind};
use crate::travel::{between, metres_apart};
use crate::units::Millis;

/// A report this near to the expected position is the noise of a satellite fix.
const NOISE_METRES: f64 = 150.0;
/// A vehicle may have driven this many times as fast as planned. Being generous undoes an assumed stop only when the
/// position clearly contradicts it.
const MAX_SPEED_FACTOR: f64 = 1.5;
/// Added to the time since a stop began, since the driver may have been there a little ahead of schedule.
const SCHEDULE_MARGIN: Millis = Millis::MINUTE;
/// A position is on a leg if going through it adds at most this much time. It allows for a road that is not direct.
const MAX_DETOUR_PERCENT: i64 = 10;

/// Where the schedule puts a vehicle that has left. `None` mid-leg on a matrix, which has no such place.
pub fn position_at(draft: &Draft, vehicle: usize, at: Millis) -> Option<Location> {
    let (state, track) = (&draft.state, &draft.state.tracks[vehicle]);
    let (from, share) = (track.last_place()?.location?, track.share_of_way(&draft.network, state.profile(vehicle), at));
    match track.heading().and_then(|heading| heading.location) {
        Some(to) if share >= 1.0 => Some(to),
        Some(to) if share > 0.0 => (!state.facts.uses_matrix()).then(|| between(&from, &to, share)),
        _ => Some(from),
    }
}

fn is_near(a: &Location, b: &Location) -> bool {
    match a.index.zip(b.index) {
        Some((a, b)) => a == b,
        None => metres_apart(a, b).is_some_and(|metres| metres <= NOISE_METRES),
    }
}

/// A fix from an earlier `time` is applied as of that time, and the schedule then runs on from it.
pub fn report(draft: &mut Draft, vehicle: usize, location: &Location, time: Option<Millis>) -> Applied {
    let (now, facts) = (draft.now(), &draft.state.facts.vehicles[vehicle]);
    let Some(time) = time.filter(|&time| time < now && !facts.broken_down) else {
        return report_now(draft, vehicle, location);
    };
    let track = &mut draft.state.tracks[vehicle];
    let is_newer = |call: &Call| match call.kind {
        _ if call.has_arrived => call.start > time,
        StopKind::Waypoint => call.reported && call.start > time,
        _ => call.reported && call.departure > time,
    };
    if track.calls.iter().any(is_newer) {
        let detail = format!("{} has sent a later report than this position.", words::vehicle(facts));
        return Applied::to_vehicle(vehicle, Effect::Ignored("outdated", detail));
    }
    let as_it_was = track.clone();
    let begun = track.history().iter().take_while(|call| call.start <= time).count();
    let later_delays: Vec<Call> =
        track.calls.extract_if(begun.., |call| call.kind == StopKind::Delay && call.start > time).collect();
    (track.done, draft.state.at) = (begun, Some(time));
    let applied = report_now(draft, vehicle, location);
    draft.state.at = Some(now);
    match applied.effect {
        Effect::Times(_) => catch_up(draft, vehicle, &later_delays),
        _ => draft.state.tracks[vehicle] = as_it_was,
    }
    applied
}

/// Runs the schedule on from a late position. Each delay since then holds the vehicle up when it did before.
fn catch_up(draft: &mut Draft, vehicle: usize, delays: &[Call]) {
    let (now, network, profile) = (draft.now(), &draft.network, draft.state.profile(vehicle));
    let run_on = RunOn { network, profile, progress: draft.state.facts.rules.progress };
    let track = &mut draft.state.tracks[vehicle];
    for delay in delays {
        let ways = Ways::new(track, network, profile, delay.start.min(now));
        run_on.until(delay.start.min(now), track, &ways);
        track.stand_still(delay.length(), &ways);
    }
    run_on.until(now, track, &Ways::new(track, network, profile, now));
}

fn report_now(draft: &mut Draft, vehicle: usize, location: &Location) -> Applied {
    let (now, state) = (draft.now(), &draft.state);
    let (facts, track) = (&state.facts.vehicles[vehicle], &state.tracks[vehicle]);
    let id = words::vehicle(facts);
    if facts.broken_down || track.calls.last().is_some_and(|end| end.reported) {
        let is_back = || Applied::to_vehicle(vehicle, Effect::Ignored("day_over", format!("{id} is already back.")));
        return ignore_if_out_of_service(draft, vehicle).unwrap_or_else(is_back);
    }
    let Some(start) = track.calls.first() else {
        return Applied::to_vehicle(vehicle, Effect::Ignored("not_on_the_road", format!("{id} has no route.")));
    };
    let expected = if track.has_left() { position_at(draft, vehicle, now) } else { start.location };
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
    warn_if_out_of_reach(draft, vehicle, location, now);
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

/// Why a vehicle's position is known.
#[derive(Clone, Copy, PartialEq)]
pub enum Sighting {
    Driving,
    Breakdown,
    /// The place comes from the schedule, and so cannot contradict it.
    UnlocatedBreakdown,
}

/// Puts a reported waypoint into the vehicle's history. Assumed stops that this rules out become pending again.
pub fn mark_position(draft: &mut Draft, vehicle: usize, location: &Location, sighting: Sighting) {
    let (now, profile, track) = (draft.now(), draft.state.profile(vehicle), &mut draft.state.tracks[vehicle]);
    // Note the begun legs before any call changes.
    let ways = Ways::new(track, &draft.network, profile, now);
    if !track.has_left() {
        assume_departure(track, location, &ways, now);
    }
    let mut last = place_before(track, track.done);
    if sighting != Sighting::UnlocatedBreakdown {
        while last > 0 && is_ruled_out(track, last, location, &ways, now) {
            last = place_before(track, last);
        }
    }
    // Pauses that have begun stay in its history, unless the stops before them did not happen.
    track.done = last + 1 + track.history()[last + 1..].iter().take_while(|call| call.is_pause()).count();
    // Delays come off once it is known which are pending, and go back on behind the waypoint.
    let delay_ahead = track.lift_delays(now);
    append_waypoint(track, last, location, sighting, &ways, now);
    track.stand_still(delay_ahead, &ways);
}

/// A vehicle that is seen on the road before it was due to leave has left just in time to be there.
fn assume_departure(track: &mut Track, location: &Location, ways: &Ways, now: Millis) {
    // A vehicle counts as having left only if it did so strictly before now.
    let departure = now - ways.leg(&track.calls[0], location).time.max(Millis::TICK);
    track.calls[0].start_at(departure);
    track.calls[0].arrival = departure;
    track.done = 1;
}

/// Ends the history with a waypoint that is reached from the call `last`. It replaces any forecast waypoint.
fn append_waypoint(track: &mut Track, last: usize, location: &Location, sighting: Sighting, ways: &Ways, now: Millis) {
    let is_breakdown = sighting != Sighting::Driving;
    // A vehicle that breaks down at a stop finishes serving it.
    let previous = &mut track.calls[last];
    let finishes_service = is_breakdown && is_at(previous, location) && previous.kind != StopKind::Waypoint;
    let time = if finishes_service { now.max(previous.departure) } else { now };
    previous.departure = previous.departure.min(time);
    // One that is seen during a pause goes on pausing.
    let pauses = track.calls[last..track.done].iter().filter(|_| !is_breakdown);
    let departure = pauses.map(|call| call.departure).fold(time, Millis::max);
    let leg = ways.leg_with(&track.calls[last], &track.calls[last + 1..track.done], location);

    let pending = track.calls.split_off(track.done);
    track.calls.push(Call { leg, reported: true, ..Call::new(StopKind::Waypoint, Some(*location), time, departure) });
    track.done = track.calls.len();
    track.committed = false;
    track.calls.extend(pending.into_iter().filter(|call| call.kind != StopKind::Waypoint || call.is_between_trips()));
}

/// The index of the last call before `index` that is not a pause.
fn place_before(track: &Track, index: usize) -> usize {
    track.calls[..index].iter().rposition(|call| !call.is_pause()).unwrap_or(0)
}

/// Whether a vehicle that is at `location` now cannot have made this assumed call, or is still on its way to it.
fn is_ruled_out(track: &Track, index: usize, location: &Location, ways: &Ways, now: Millis) -> bool {
    let call = &track.calls[index];
    if call.reported || call.has_arrived || (call.kind != StopKind::End && is_at(call, location)) {
        return false;
    }
    let from_previous = ways.leg(&track.calls[place_before(track, index)], location).time;
    let from_call = ways.leg(call, location).time;
    let is_in_reach = from_call.as_f64() <= MAX_SPEED_FACTOR * (now - call.start + SCHEDULE_MARGIN).as_f64();
    let is_on_the_way = from_previous + from_call <= call.leg.time + call.leg.time * MAX_DETOUR_PERCENT / 100;
    call.kind == StopKind::End || !is_in_reach || (is_on_the_way && call.departure > now)
}
