//! News of the present moment that names no place. It says nothing of the past, so what was assumed of that stands.

use crate::day::{Call, LastSeen, Track, Ways, Whereabouts};
use crate::model::{Location, StopKind};
use crate::units::Millis;

/// A vehicle that is out stands still once the work and the pauses under way are over.
pub fn hold_up(track: &mut Track, ways: &Ways, now: Millis, length: Millis) {
    note_contact(track, now);
    let waiting = track.pending().iter().take_while(|call| call.kind == StopKind::Delay).count();
    let place = track.done + waiting;
    let start = track.calls[..place].iter().map(|call| call.departure).fold(now, Millis::max);
    track.calls.insert(place, Call::new(StopKind::Delay, None, start, start + length));
    if track.whereabouts != Whereabouts::Serving {
        // Its driver has been heard from, and is not further on than was thought.
        track.awaited_since = None;
    }
    track.project(ways);
    track.done += usize::from(start == now);
}

/// A vehicle that is out ends its route at `place`, once the work under way is over.
pub fn break_down(track: &mut Track, ways: &Ways, now: Millis, place: Location) {
    track.calls.truncate(track.done);
    let time = track.last_place().filter(|last| last.is_work()).map_or(now, |last| last.departure.max(now));
    let has_just_joined =
        track.joining_point().is_some_and(|last| last + 1 == track.done && track.calls[last].start == now);
    if let Some(last) = track.calls.iter_mut().rfind(|call| !call.is_pause()) {
        last.departure = last.departure.min(time);
    }
    if !has_just_joined {
        let pauses = track.calls.rsplit(|call| !call.is_pause()).next().unwrap_or_default();
        let leg = track.last_place().map(|last| ways.leg_with(last, pauses, &place));
        track.calls.push(Call {
            reported: true,
            leg: leg.unwrap_or_default(),
            ..Call::new(StopKind::Waypoint, Some(place), time, time)
        });
    }
    *track = Track { done: track.calls.len(), calls: std::mem::take(&mut track.calls), ..track.without_calls() };
    note_contact(track, now);
}

pub fn note_contact(track: &mut Track, now: Millis) {
    if track.last_seen.is_none_or(|seen| seen.time < now) {
        track.last_seen = Some(LastSeen { time: now, location: None });
    }
}
