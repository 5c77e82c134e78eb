//! Drivers' reports. They override assumed history, also when they come late, twice or out of order.

use super::{Applied, Effect};
use crate::model::{Clock, Instant, Side, StopKind};
use crate::recovery::day::{Call, Ledger, Load, Track, Transfer, kind_of};
use crate::recovery::draft::Draft;
use crate::recovery::words;
use crate::travel::{Millis, Network};

pub struct StopReport {
    pub order: usize,
    pub side: Option<Side>,
    pub time: Option<Instant>,
    pub vehicle: Option<usize>,
    /// For a failed stop: when to try again, if at all.
    pub failure: Option<Option<Instant>>,
}

pub fn report(draft: &mut Draft, report: &StopReport) -> Applied {
    let (order, id) = (report.order, draft.state.facts.orders[report.order].id.clone());
    let ignored = |reason, detail: String| Applied::to_order(order, Effect::Ignored(reason, detail));
    let mut time = report.time.map_or(draft.now(), |time| time.millis.min(draft.now()));
    let Some(side) = unreported_side(draft, report, time) else {
        return ignored("already_reported", format!("That stop of {id} is already reported."));
    };
    if draft.state.cancelled.contains(&order) && report.failure.is_some() {
        return ignored("already_cancelled", format!("{id} is already cancelled."));
    }
    let planned = draft.find(order, side);
    let Some(vehicle) = report.vehicle.or(planned.map(|(vehicle, _)| vehicle)).or_else(|| last_vehicle(draft, order))
    else {
        return ignored("no_vehicle", format!("{id} is on no route: say which `vehicle` went there."));
    };
    // Whatever a broken-down vehicle served, it served before that.
    if draft.state.facts.vehicles[vehicle].broken_down {
        let Some(stopped) = draft.state.tracks[vehicle].last_place() else {
            return ignored("already_broken_down", format!("{} never left.", draft.state.facts.vehicles[vehicle].id));
        };
        time = time.min(stopped.start);
    }
    if report.time.is_some_and(|reported| reported.millis > draft.now()) {
        draft.warnings.push(format!("The report on {id} is dated after `at`, and was read as of `at`."));
    }
    let expected = planned.map(|(vehicle, index)| draft.state.tracks[vehicle].calls[index].departure);
    // A shipment that was delivered was collected, whether or not the driver said so.
    if side == Side::Delivery && draft.state.facts.orders[order].is_shipment() && !draft.is_served(order, Side::Pickup)
    {
        let pickup = visit_call(draft, order, Side::Pickup, time);
        bring_forward(draft, vehicle, pickup, side);
    }
    let mut call = Call { reported: true, ..visit_call(draft, order, side, time) };
    if report.failure.is_some() {
        call = Call { kind: StopKind::Waypoint, arrival: time, start: time, ..call };
    }
    record(draft, vehicle, call, side);
    draft.state.cancelled.remove(&order);
    let effect = match report.failure {
        Some(retry_after) => fail(draft, order, side, time, retry_after),
        None => {
            draft.state.facts.orders[order].failed = false;
            let against =
                expected.map_or(String::new(), |expected| format!(", {}", words::punctuality(time - expected)));
            Effect::Times(format!("{id} was done at {}{against}.", words::clock_time(draft.state.clock, time)))
        }
    };
    Applied { effect, order: Some(order), side: Some(side), vehicle: Some(vehicle) }
}

/// The stop that a report is about, unless it only repeats an earlier one.
fn unreported_side(draft: &Draft, report: &StopReport, time: Millis) -> Option<Side> {
    let (order, facts) = (report.order, &draft.state.facts.orders[report.order]);
    let calls = draft.state.tracks.iter().flat_map(|track| track.history());
    let earlier: Vec<&Call> = calls.filter(|call| call.reported && call.order == Some(order)).collect();
    let is_same_kind = |call: &Call| (call.kind == StopKind::Waypoint) == report.failure.is_some();
    let is_repeat = earlier.iter().any(|call| is_same_kind(call) && call.departure == time)
        && (report.side.is_none() || report.failure.is_some());
    let fails_again = facts.failed && report.failure == Some(None);
    let is_open = |&side: &Side| {
        !earlier.iter().any(|call| call.kind == kind_of(side))
            && !(side == Side::Pickup && draft.state.collected_before.contains(&order))
    };
    let mut sides = facts.visits().map(|(side, _)| side).filter(|&side| report.side.is_none_or(|named| named == side));
    let delivered = earlier.iter().any(|call| call.kind == StopKind::Delivery);
    sides.find(is_open).filter(|_| !is_repeat && !fails_again && !(delivered && report.failure.is_some()))
}

/// For an order on no route: the vehicle that has its goods, or that failed to serve it.
fn last_vehicle(draft: &Draft, order: usize) -> Option<usize> {
    let tried =
        || draft.state.tracks.iter().position(|track| track.history().iter().any(|call| call.order == Some(order)));
    Ledger::new(&draft.state).holder[order].or_else(tried)
}

fn visit_call(draft: &Draft, order: usize, side: Side, end: Millis) -> Call {
    let visit = draft.state.visit(order, side);
    Call { order: Some(order), ..Call::new(kind_of(side), Some(visit.location), end - visit.service.0, end) }
}

fn fail(draft: &mut Draft, order: usize, side: Side, time: Millis, retry_after: Option<Instant>) -> Effect {
    draft.concerned_orders.insert(order);
    if side == Side::Pickup {
        take_off_routes(draft, order, Side::Delivery);
    }
    let (clock, facts) = (draft.state.clock, &mut draft.state.facts.orders[order]);
    // On a plan that goes by dates, a bare number from before 1973 can only be meant as a wait.
    let is_wait = |instant: &Instant| {
        instant.clock == Clock::Seconds && clock != Clock::Seconds && instant.millis < 100_000_000_000
    };
    let retry = retry_after.map(|instant| instant.millis + if is_wait(&instant) { time } else { 0 });
    facts.failed = retry.is_none();
    if let Some(visit) = facts.visit_mut(side) {
        visit.not_before = retry.map(|millis| clock.instant(millis));
    }
    let next = retry.map_or("is not tried again".into(), |retry| {
        format!("is tried again from {}", words::clock_time(clock, retry))
    });
    Effect::Disruptive(
        "failed",
        format!("{} could not be served at {}, and {next}.", facts.id, words::clock_time(clock, time)),
    )
}

/// Removes a stop's unreported call. Returns the vehicle and the position that it had.
fn take_off_routes(draft: &mut Draft, order: usize, side: Side) -> Option<(usize, usize)> {
    let (vehicle, index) = draft.find(order, side)?;
    let track = &mut draft.state.tracks[vehicle];
    track.calls.remove(index);
    track.committed &= index != track.done;
    track.done -= usize::from(index < track.done);
    if let Some(next) = track.calls[index..].iter().position(|call| !call.is_pause()) {
        measure_leg(&mut track.calls, index + next, &draft.network);
    }
    Some((vehicle, index))
}

/// Makes an unreported pickup part of the history that leads up to its delivery.
fn bring_forward(draft: &mut Draft, vehicle: usize, pickup: Call, delivery: Side) {
    let order = pickup.order.expect("a pickup has an order");
    take_off_routes(draft, order, Side::Pickup);
    let before_delivery =
        draft.find(order, delivery).filter(|&(planned, _)| planned == vehicle).map(|(_, index)| index);
    open_route(draft, vehicle, &pickup);
    let track = &mut draft.state.tracks[vehicle];
    let index = before_delivery.unwrap_or(track.calls.len() - 1).min(track.done).max(1);
    track.calls.insert(index, pickup);
    track.done = (track.done + 1).max(index + 1);
}

/// A vehicle with no route that reports a stop has left after all.
fn open_route(draft: &mut Draft, vehicle: usize, first: &Call) {
    if draft.state.tracks[vehicle].calls.is_empty() {
        let depot = draft.state.depot_index(&draft.state.facts.vehicles[vehicle].depot);
        let call = |kind| Call {
            depot: Some(depot),
            ..Call::new(kind, Some(draft.state.facts.depots[depot].location), first.start, first.start)
        };
        let on = first.visit().filter(|&(order, _)| draft.state.facts.orders[order].pickup.is_none());
        let on =
            on.map(|(order, _)| (order, Load::of(&draft.state.facts.orders[order].quantity))).into_iter().collect();
        let start = Call { transfer: Some(Box::new(Transfer { on, ..Transfer::default() })), ..call(StopKind::Start) };
        draft.state.tracks[vehicle].calls = vec![start, call(StopKind::End)];
    }
}

/// Puts a reported call into its vehicle's history, and retimes what was assumed around it.
fn record(draft: &mut Draft, vehicle: usize, call: Call, side: Side) {
    let (now, order) = (draft.now(), call.order.expect("a report names an order"));
    let planned =
        take_off_routes(draft, order, side).filter(|&(planned, _)| planned == vehicle).map(|(_, index)| index);
    open_route(draft, vehicle, &call);
    let (progress, is_wreck) = (draft.state.facts.rules.progress, draft.state.facts.vehicles[vehicle].broken_down);
    let track = &mut draft.state.tracks[vehicle];
    let place = place_in_history(track, &call, planned, order);
    track.calls.insert(place, call);
    let last_report = track.calls.iter().rposition(|call| call.reported).unwrap_or(place);
    let mut rest = track.calls.split_off(last_report + 1);
    squeeze(&mut track.calls, place, &draft.network);
    (track.done, track.committed) = (track.calls.len(), track.committed && place < last_report);
    let left = track.calls[track.done - 1].departure;
    // Turns were only assumed, and a delay that began before the report is part of it.
    rest.retain(|call| {
        call.kind != StopKind::Waypoint && (call.kind != StopKind::Delay || call.start >= left || place < last_report)
    });
    track.calls.extend(rest.into_iter().filter(|_| !is_wreck));
    track.project(track.done, &draft.network);
    track.advance(now, progress);
}

/// Where a reported call goes. Pending calls that it presupposes are moved before that place, and others stay after it.
fn place_in_history(track: &mut Track, call: &Call, planned: Option<usize>, order: usize) -> usize {
    let by_time =
        || track.history().iter().filter(|other| other.start <= call.start && other.kind != StopKind::End).count();
    let mut place = planned.unwrap_or_else(by_time).max(1);
    let done = track.done.max(1);
    if place > done {
        let presupposed = |other: &Call| {
            let fetches_it =
                other.transfer.as_ref().is_some_and(|transfer| transfer.orders().any(|fetched| fetched == order));
            fetches_it || (other.is_pause() && other.departure <= call.start)
        };
        track.calls[done..place].sort_by_key(|other| !presupposed(other));
        place = done + track.calls[done..place].iter().filter(|other| presupposed(other)).count();
    }
    let is_reported = |other: &Call| other.reported && other.kind != StopKind::End;
    let after = track.calls.iter().rposition(|other| is_reported(other) && other.departure <= call.departure);
    let before = track.calls.iter().position(|other| is_reported(other) && other.departure > call.departure);
    place.max(after.map_or(1, |index| index + 1)).min(before.unwrap_or(usize::MAX))
}

/// Makes a history that ends in a report consistent. Reported times stand, but for the new call's start; assumed calls
/// are moved earlier to fit, and pauses that cannot have happened go.
fn squeeze(calls: &mut Vec<Call>, new: usize, network: &Network) {
    let floor = calls[..new].iter().rfind(|call| call.reported).map_or(Millis::MIN, |call| call.departure);
    let ceiling = calls[new + 1..].iter().find(|call| call.reported).map_or(Millis::MAX, |call| call.start);
    calls[new].departure = calls[new].departure.min(ceiling).max(floor.min(ceiling));
    calls[new].start = calls[new].start.max(floor).min(calls[new].departure);
    for index in new..calls.len().min(new + 1 + calls[new + 1..].iter().take_while(|call| call.is_pause()).count() + 1)
    {
        measure_leg(calls, index, network);
    }
    let (mut next_start, mut leave_by) = (Millis::MAX, Millis::MAX);
    for index in (0..calls.len()).rev() {
        let call = &mut calls[index];
        if call.is_pause() {
            if call.departure > next_start {
                calls.remove(index);
            } else {
                (next_start, leave_by) = (call.start, call.start.min(leave_by - call.length()));
            }
            continue;
        }
        if !call.reported && call.departure > leave_by {
            call.start_at(leave_by - call.length());
        }
        (next_start, leave_by) = (call.start, call.start - call.leg.time);
    }
    let mut left = calls[0].departure;
    calls[0].arrival = calls[0].start;
    for index in 1..calls.len() {
        let free = calls[index - 1].departure;
        let ceiling = calls[index..].iter().find(|call| call.reported).map_or(Millis::MAX, |call| call.start);
        let call = &mut calls[index];
        if !call.reported {
            call.start_at(call.start.max(free));
            (call.start, call.departure) = (call.start.min(ceiling), call.departure.min(ceiling));
        }
        let waits = call.visit().is_some();
        call.arrival = if waits { call.arrival.max(left + call.leg.time).min(call.start) } else { call.start };
        if index == new && waits {
            call.arrival = (left + call.leg.time).max(free).min(call.start);
        }
        left = if call.is_pause() { left } else { call.departure };
    }
}

/// Sets the leg to a call from the place before it.
fn measure_leg(calls: &mut [Call], index: usize, network: &Network) {
    let from = calls[..index].iter().rev().find_map(|call| call.location);
    if let (Some(from), Some(to)) = (from, calls[index].location) {
        calls[index].leg = network.or_longest(network.leg_between(&from, &to));
    }
}
