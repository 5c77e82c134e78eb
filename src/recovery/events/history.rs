//! Fits a reported stop into a vehicle's history. What was reported stands, and what was only assumed gives way.

use super::Draft;
use crate::day::{Call, Track, Ways, arrival};
use crate::model::{Break, Side, StopKind};
use crate::units::{Centimetres, Millis};

/// Puts a reported call into its vehicle's history, and retimes the day around it. A shipment's delivery brings its
/// `unreported_pickup` along.
pub fn record(draft: &mut Draft, vehicle: usize, call: Call, side: Side, unreported_pickup: Option<Call>) {
    let (now, order) = (draft.now(), call.order.expect("a report names an order"));
    let network = draft.network.clone();
    let ways = Ways::new(&draft.state.tracks[vehicle], &network, now);
    if unreported_pickup.is_some() {
        take_off_routes(draft, order, Side::Pickup);
    }
    let planned = take_off_routes(draft, order, side).filter(|&(own, _)| own == vehicle).map(|(_, index)| index);
    let (breaks, progress) = (draft.state.breaks(vehicle), draft.state.facts.rules.progress);
    let track = &mut draft.state.tracks[vehicle];

    let driven_before_joining = joining(track).map(|index| driven_to(track, index));
    end_stay_before(track, &call);
    let place = insert(track, call, planned, unreported_pickup);
    let last_report = track.calls.iter().rposition(|call| call.reported).unwrap_or(place);
    (track.done, track.committed) = (last_report + 1, track.committed && place < last_report);
    let delay = set_aside_assumptions(track, now);
    keep_between_reports(&mut track.calls, place);
    track.measure_legs(&ways);
    if let Some((index, driven)) = joining(track).zip(driven_before_joining) {
        let lost = driven.beyond(driven_to(track, index));
        track.calls[index].leg.distance += lost;
    }
    squeeze(track, &breaks);
    track.project(&ways);
    track.advance(now, progress);
    track.lift_delays(now);
    track.stand_still(delay, &ways);
}

/// For a vehicle that was out before the plan began: where it then was. The way there stands for all that it drove.
fn joining(track: &Track) -> Option<usize> {
    let is_sighting = |call: &Call| call.reported && call.kind == StopKind::Waypoint && call.order.is_none();
    track.calls.iter().position(is_sighting).filter(|_| track.calls[0].reported)
}

fn driven_to(track: &Track, index: usize) -> Centimetres {
    track.calls[..=index].iter().map(|call| call.leg.distance).sum()
}

/// When a vehicle would leave the place at which it was seen was only a forecast.
fn end_stay_before(track: &mut Track, call: &Call) {
    let is_stay = |other: &&mut Call| other.kind == StopKind::Waypoint && other.start <= call.departure;
    for stay in track.calls.iter_mut().filter(is_stay).filter(|stay| stay.reported) {
        stay.departure = stay.departure.min(call.start.max(stay.start));
    }
}

/// Removes a stop's unreported call. Returns the vehicle and the position that it had.
pub fn take_off_routes(draft: &mut Draft, order: usize, side: Side) -> Option<(usize, usize)> {
    let ((vehicle, index), now) = (draft.find(order, side)?, draft.now());
    let track = &mut draft.state.tracks[vehicle];
    let (was_done, ways) = (index < track.done, Ways::new(track, &draft.network, now));
    // A vehicle that is on its way there still gets there.
    if !was_done && track.has_left() && track.calls[track.done..index].iter().all(Call::is_pause) {
        (track.calls[index].kind, track.calls[index].order, track.committed) = (StopKind::Waypoint, None, false);
        return Some((vehicle, index));
    }
    track.calls.remove(index);
    if was_done {
        track.done -= 1;
        track.measure_legs(&ways);
    }
    Some((vehicle, index))
}

/// Returns the call's position.
fn insert(track: &mut Track, call: Call, planned: Option<usize>, unreported_pickup: Option<Call>) -> usize {
    let place = place_in_history(track, &call, planned);
    let later = track.calls.split_off(place);
    let is_its_pickup = |other: &Call| other.kind == StopKind::Pickup && other.order == call.order && !other.reported;
    let (assumed_pickup, later): (Vec<_>, Vec<_>) = later.into_iter().partition(is_its_pickup);
    let is_later_pause = |other: &mut Call| other.is_pause() && other.start >= call.departure;
    let later_pauses: Vec<Call> = track.calls.extract_if(.., is_later_pause).collect();
    track.calls.extend(assumed_pickup.into_iter().chain(unreported_pickup));
    let place = track.calls.len();
    track.calls.extend([call].into_iter().chain(later_pauses).chain(later));
    place
}

/// Where a reported call goes. Pending calls that it presupposes are moved before that place, and others stay after it.
fn place_in_history(track: &mut Track, call: &Call, planned: Option<usize>) -> usize {
    let is_earlier = |other: &&Call| other.start <= call.start && other.kind != StopKind::End;
    let fetches_it =
        |other: &Call| other.transfer.iter().flat_map(|goods| goods.orders()).any(|o| Some(o) == call.order);
    let loaded = track.history().iter().rposition(fetches_it).map_or(0, |index| index + 1);
    let mut place = planned.unwrap_or_else(|| track.history().iter().filter(is_earlier).count().max(loaded));
    let done = track.done.max(1);
    if place > done {
        let presupposed = |other: &Call| fetches_it(other) || (other.is_pause() && other.departure <= call.start);
        track.calls[done..place].sort_by_key(|other| !presupposed(other));
        place = done + track.calls[done..place].iter().filter(|other| presupposed(other)).count();
    }
    let ends_the_day = |other: &Call| other.kind == StopKind::End;
    let after = track.calls.iter().rposition(|o| o.reported && o.departure <= call.departure && !ends_the_day(o));
    let before = track.calls.iter().position(|o| (o.reported && o.departure > call.departure) || ends_the_day(o));
    // A broken-down vehicle's last call is where it stands.
    let last = track.calls.len() - 1;
    place.max(after.map_or(0, |index| index + 1)).min(before.unwrap_or(last)).max(1)
}

/// Drops the turns that were assumed after the last report, and cuts its delays to the time between that report and
/// now. Returns how much of them is still to come.
fn set_aside_assumptions(track: &mut Track, now: Millis) -> Millis {
    let (left, mut ahead) = (track.calls[track.done - 1].departure, Millis::ZERO);
    let mut rest = track.calls.split_off(track.done);
    for delay in rest.iter_mut().filter(|call| call.kind == StopKind::Delay) {
        ahead += delay.departure.beyond(delay.start.max(now));
        (delay.start, delay.departure) = (delay.start.max(left), delay.departure.min(now));
    }
    rest.retain(|call| {
        call.kind != StopKind::Waypoint && (call.kind != StopKind::Delay || call.length() > Millis::ZERO)
    });
    track.calls.extend(rest);
    ahead
}

/// Only the end of the new call's service was reported, so its start gives way to the report before it.
fn keep_between_reports(calls: &mut [Call], new: usize) {
    let floor = calls[..new].iter().rfind(|call| call.reported).map_or(Millis::MIN, |call| call.departure);
    let ceiling = calls[new + 1..].iter().find(|call| call.reported).map_or(Millis::MAX, |call| call.start);
    calls[new].departure = calls[new].departure.max(floor).min(ceiling);
    calls[new].start = calls[new].start.max(floor).min(calls[new].departure);
}

/// Makes a history that ends in a report consistent: assumed calls move earlier to fit, and then, where reports
/// leave them no room, are cut short.
fn squeeze(track: &mut Track, breaks: &[Break]) {
    let pending = track.calls.split_off(track.done);
    move_earlier(&mut track.calls, breaks);
    close_up(&mut track.calls);
    track.done = track.calls.len();
    track.calls.extend(pending);
}

/// A break that cannot have been taken goes, and is owed again. A delay ends when the vehicle is known to have gone on.
fn move_earlier(calls: &mut Vec<Call>, breaks: &[Break]) {
    let (mut next_start, mut leave_by) = (Millis::MAX, Millis::MAX);
    for index in (0..calls.len()).rev() {
        let floor = calls[..index].iter().rfind(|call| call.reported).map_or(Millis::MIN, |call| call.departure);
        let call = &mut calls[index];
        if !call.is_pause() {
            if !call.reported && call.departure > leave_by {
                call.start_at(leave_by - call.length());
            }
            (next_start, leave_by) = (call.start, call.start - call.leg.time);
            continue;
        }
        match call.rest {
            Some(_) => call.start_at(call.start.max(floor).min(next_start - call.length())),
            None => (call.start, call.departure) = (call.start.max(floor), call.departure.min(next_start)),
        }
        if call.length() <= Millis::ZERO
            || call.rest.is_some_and(|rank| call.start < breaks[rank].earliest.millis.max(floor))
        {
            calls.remove(index);
        } else {
            (next_start, leave_by) = (call.start, call.start.min(leave_by - call.length()));
        }
    }
}

fn close_up(calls: &mut [Call]) {
    calls[0].arrival = calls[0].start;
    let mut last = 0;
    for index in 1..calls.len() {
        let ceiling = calls[index..].iter().find(|call| call.reported).map_or(Millis::MAX, |call| call.start);
        let (before, [call, ..]) = calls.split_at_mut(index) else { unreachable!() };
        if !call.reported {
            call.start_at(call.start.max(before[index - 1].departure));
            (call.start, call.departure) = (call.start.min(ceiling), call.departure.min(ceiling));
        }
        let driven = arrival(before[last].departure, call.leg, &before[last + 1..]);
        call.arrival = if call.visit().is_some() { driven.min(call.start) } else { call.start };
        last = if call.is_pause() { last } else { index };
    }
}
