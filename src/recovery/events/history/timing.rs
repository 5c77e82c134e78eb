//! Makes the times of a history agree with its reports. Nothing here reorders calls.

use std::ops::RangeInclusive;

use super::ruled_out::QUICKEST_PACE;
use crate::day::{Call, Track, arrival};
use crate::model::{Break, StopKind};
use crate::units::Millis;

/// The departure from a reported position was only a forecast, so it ends when the new call starts.
pub fn end_stays_before(track: &mut Track, new: &Call) {
    let is_stay = |call: &&mut Call| call.reported && call.kind == StopKind::Waypoint && call.start <= new.departure;
    for stay in track.calls.iter_mut().filter(is_stay) {
        stay.departure = stay.departure.min(new.start.max(stay.start));
    }
}

/// Keeps the new report from overlapping the reports on either side. Only the end of its service was reported, so its
/// start gives way first.
pub fn clamp_between_reports(calls: &mut [Call], new: usize) {
    let earliest = last_reported_departure(&calls[..new]);
    let latest = first_reported_start(&calls[new + 1..]);
    let call = &mut calls[new];
    call.departure = call.departure.max(earliest).min(latest);
    call.start = call.start.max(earliest).min(call.departure);
}

/// Fits the assumed calls around the `new` report, in a history that ends in one. Its legs must be measured already.
pub fn fit_assumed_calls(track: &mut Track, new: usize, breaks: &[Break], shift_start: Millis) {
    let pending = track.calls.split_off(track.done);
    // The first pass may move a call to before an earlier report, which the second puts right.
    let around = between_other_reports(&track.calls, new);
    move_earlier(&mut track.calls, around, breaks);
    if !track.calls[0].reported {
        // It is taken to have driven fast, rather than to have left before its shift.
        let departure = track.calls[0].start.max(shift_start.min(first_reported_start(&track.calls)));
        track.calls[0].start_at(departure);
    }
    remove_overlaps(&mut track.calls);
    track.done = track.calls.len();
    track.calls.extend(pending);
}

/// From the report before the `new` one to the report after it. The new one says nothing of the rest of the day.
fn between_other_reports(calls: &[Call], new: usize) -> RangeInclusive<usize> {
    let first = calls[..new].iter().rposition(|call| call.reported).unwrap_or(0);
    first..=(new + 1..calls.len()).find(|&index| calls[index].reported).unwrap_or(calls.len() - 1)
}

fn last_reported_departure(calls: &[Call]) -> Millis {
    calls.iter().rfind(|call| call.reported).map_or(Millis::MIN, |call| call.departure)
}

fn first_reported_start(calls: &[Call]) -> Millis {
    calls.iter().find(|call| call.reported).map_or(Millis::MAX, |call| call.start)
}

/// Backward pass: moves each assumed call early enough for the vehicle to make the next one.
fn move_earlier(calls: &mut Vec<Call>, indices: RangeInclusive<usize>, breaks: &[Break]) {
    // When the call after this one starts, and when the vehicle must leave a place to be there by then.
    let (mut next_start, mut leave_by) = (Millis::MAX, Millis::MAX);
    for index in indices.rev() {
        let (earliest, known) = (last_reported_departure(&calls[..index]), first_reported_start(&calls[index..]));
        let call = &mut calls[index];
        if !call.is_pause() {
            if !call.reported && call.departure > leave_by {
                // A wait at a waypoint is cut short before anything else has to move.
                let is_wait = call.kind == StopKind::Waypoint;
                let start = if is_wait { call.start.min(leave_by) } else { leave_by - call.length() };
                (call.start, call.departure) = (start, leave_by);
            }
            (next_start, leave_by) = (call.start, call.start - call.setup_ahead() - call.leg.time);
        } else if fit_pause(call, earliest, next_start, known, breaks) {
            (next_start, leave_by) = (call.start, call.start.min(leave_by - call.length()));
        } else {
            calls.remove(index);
        }
    }
}

/// Fits a pause between two instants, and says whether it can have happened. A delay is cut short. A break keeps
/// its length. It is owed again only if even a quick driver could not have made it up by the `next_report`.
fn fit_pause(pause: &mut Call, from: Millis, to: Millis, next_report: Millis, breaks: &[Break]) -> bool {
    match pause.rest {
        Some(rank) => {
            pause.start_at(pause.start.min(to - pause.length()).max(breaks[rank].earliest.millis.max(from)));
            let (as_planned, left) = (next_report.beyond(to), next_report.beyond(pause.departure));
            let can_be_made_up = pause.departure <= next_report && as_planned.as_f64() <= QUICKEST_PACE * left.as_f64();
            pause.length() > Millis::ZERO && can_be_made_up
        }
        None => {
            pause.start = pause.start.max(from);
            pause.departure = pause.departure.min(to);
            pause.length() > Millis::ZERO
        }
    }
}

/// Forward pass: starts each assumed call after the one before it, cuts it short at the next report, and sets arrivals.
fn remove_overlaps(calls: &mut [Call]) {
    calls[0].arrival = calls[0].start;
    let mut last_place = 0;
    for index in 1..calls.len() {
        let latest = first_reported_start(&calls[index..]);
        let (before, [call, ..]) = calls.split_at_mut(index) else { unreachable!() };
        if !call.reported {
            let start = call.start.max(before[index - 1].departure);
            if call.kind == StopKind::Waypoint {
                call.stay_from(start)
            } else {
                call.start_at(start)
            }
            call.start = call.start.min(latest);
            call.departure = call.departure.min(latest);
        }
        let by_road = arrival(before[last_place].departure, call.leg, &before[last_place + 1..]);
        // Only a pickup or a delivery is waited for.
        call.arrival = if call.visit().is_some() { by_road.min(call.start) } else { call.start };
        if call.visit().is_some() {
            call.setup = call.setup.min(call.start - call.arrival);
        }
        if !call.is_pause() {
            last_place = index;
        }
    }
}
