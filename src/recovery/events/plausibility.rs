//! Warnings about taps and times that cannot be true. Such a report is taken all the same, since it may be the schedule that
//! is wrong, and it can be taken back.

use super::Draft;
use crate::day::{Call, State, words};
use crate::model::Report;
use crate::recovery::history::Attempt;
use crate::units::Millis;

/// No vehicle drives this many times as fast as planned.
const IMPOSSIBLE_SPEED_FACTOR: i64 = 3;
/// Drivers tap a little early or late, and clocks differ.
const SLOPPINESS: Millis = Millis(2 * Millis::MINUTE.0);
/// A fleet that is at work is not silent for this long, but a slip of one digit in the hour is a leap of ten.
const LONGEST_SILENCE: Millis = Millis(3 * Millis::HOUR.0);

/// For a tap that is in its vehicle's history by now.
pub fn warn_if_out_of_reach(draft: &mut Draft, attempt: &Attempt) {
    let state = &draft.state;
    let facts = &state.facts.vehicles[attempt.vehicle];
    let is_earlier_tap = |call: &&Call| call.reported && call.departure < attempt.time;
    let last_tap = state.tracks[attempt.vehicle].history().iter().rfind(is_earlier_tap);
    let last_seen = last_tap.and_then(|call| Some((call.location?, call.departure)));
    let (from, since) = last_seen.unwrap_or((state.depot_of(attempt.vehicle).location, facts.shift.start.millis));
    let door = &state.visit(attempt.order, attempt.side).location;
    let leg = draft.network.leg_between(state.profile(attempt.vehicle), &from, door, since);
    let elapsed = attempt.time.beyond(since);
    if leg.is_road() && leg.time > (elapsed + SLOPPINESS) * IMPOSSIBLE_SPEED_FACTOR {
        let (name, distance) = (words::vehicle(facts), words::distance(leg.distance.metres()));
        let known = if last_seen.is_some() { "its last report" } else { "its shift began" };
        let elapsed = words::duration(elapsed);
        draft
            .warnings
            .push(Report::doubt(&format!("{name} cannot have come {distance} in the {elapsed} since {known}.")));
    }
}

/// For a draft whose clock has just moved on from that of `before`.
pub fn warn_of_a_leap(draft: &mut Draft, before: &State) {
    if before.at.is_some_and(|at| draft.now() - at <= LONGEST_SILENCE) {
        return;
    }
    let starts = before.tracks.iter().flat_map(|track| track.pending()).filter(|call| call.visit().is_some());
    let starts: Vec<Millis> = starts.map(|call| call.start).filter(|&start| start <= draft.now()).collect();
    let Some(next_stop) = starts.iter().min() else { return };
    let leap = draft.now() - before.at.map_or(*next_stop, |at| at.max(*next_stop));
    if leap > LONGEST_SILENCE {
        let (now, leap) = (words::clock_time(&draft.state, draft.now()), words::duration(leap));
        let passed = words::count(starts.len(), "stop");
        draft
            .warnings
            .push(Report::doubt(&format!("`at` ({now}) moves the day on by {leap}, past the time of {passed}.")));
    }
}
