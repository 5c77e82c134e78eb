//! Drivers' reports. They override assumed history, also when they come late, twice or out of order.

use super::history::{record, take_off_routes};
use super::plausibility::warn_if_out_of_reach;
use super::{Applied, Draft, Effect, position};
use crate::day::{Call, Ledger, Load, Transfer, kind_of, words};
use crate::model::{Clock, Instant, Progress, Side, StopKind};
use crate::units::Millis;

/// On a plan that uses dates, a numeric `retry_after` below this is a wait and not a Unix time, which would be in 1973
/// or earlier.
const LONGEST_WAIT: Millis = Millis(100_000_000_000);

pub struct StopReport {
    pub order: usize,
    pub side: Option<Side>,
    pub time: Option<Instant>,
    pub vehicle: Option<usize>,
    pub result: StopResult,
}

#[derive(Clone, Copy, PartialEq)]
pub enum StopResult {
    Arrived,
    Completed,
    /// Without `retry_after` the stop is not tried again.
    Failed {
        retry_after: Option<Instant>,
    },
}

pub fn report(draft: &mut Draft, report: &StopReport) -> Applied {
    let (order, id, now) = (report.order, words::order(&draft.state.facts.orders[report.order]), draft.now());
    let ignored = |reason, detail: String| Applied::to_order(order, Effect::Ignored(reason, detail));
    let stated = report.time.map_or(now, |time| time.millis);
    let Some(side) = unreported_side(draft, report, stated.min(now)) else {
        return ignored("already_reported", format!("That stop of {id} is already reported."));
    };
    if draft.state.cancelled.contains(&order) && report.result != StopResult::Completed {
        return ignored("already_cancelled", format!("{id} is already cancelled."));
    }
    let planned = draft.find(order, side);
    let Some(vehicle) = report.vehicle.or_else(|| presumed_vehicle(draft, order, side)) else {
        return ignored("no_vehicle", format!("{id} is on no route: say which `vehicle` went there."));
    };
    let facts = &draft.state.facts.vehicles[vehicle];
    if facts.broken_down && !draft.state.tracks[vehicle].has_left() {
        return ignored("already_broken_down", format!("{} broke down before it left.", words::vehicle(facts)));
    }
    let time = possible_time(draft, vehicle, order, side, stated);
    if report.time.is_some() && time != stated {
        let time = words::clock_time(&draft.state, time);
        draft
            .warnings
            .push(format!("The time of the report on {id} is ruled out by what is known, and was read as {time}."));
    }
    let location = draft.state.visit(order, side).location;
    if report.result == StopResult::Arrived {
        return arrive(draft, vehicle, order, side, time);
    }
    warn_if_out_of_reach(draft, vehicle, &location, time);
    let expected = planned.map(|(vehicle, index)| expected_end(draft, vehicle, index, side));
    record_report(draft, vehicle, report, side, time);
    let effect = match report.result {
        StopResult::Failed { retry_after } => apply_failure(draft, order, side, time, retry_after),
        StopResult::Arrived | StopResult::Completed => {
            draft.state.facts.orders[order].failed = false;
            let punctuality = expected.map(|expected| format!(", {}", words::punctuality(time - expected)));
            let time = words::clock_time(&draft.state, time);
            Effect::Times(format!("{id} was done at {time}{}.", punctuality.unwrap_or_default()))
        }
    };
    Applied { effect, order: Some(order), side: Some(side), vehicle: Some(vehicle) }
}

/// Its service is taken to begin once it may. Until then, the arrival is only a position.
fn arrive(draft: &mut Draft, vehicle: usize, order: usize, side: Side, time: Millis) -> Applied {
    let (state, visit) = (&draft.state, draft.state.visit(order, side));
    let (name, location) = (words::vehicle(&state.facts.vehicles[vehicle]), visit.location);
    let what =
        format!("{name} reached {} at {}", words::order(&state.facts.orders[order]), words::clock_time(state, time));
    let about = |effect| Applied { effect, order: Some(order), side: Some(side), vehicle: Some(vehicle) };
    let seen_at = |call: &Call| if call.visit().is_some() && call.reported { call.departure } else { call.start };
    let is_outdated =
        state.tracks[vehicle].history().iter().any(|call| (call.reported || call.has_arrived) && seen_at(call) > time);
    if is_outdated || state.facts.vehicles[vehicle].broken_down {
        return about(Effect::Ignored("outdated", format!("{what}, but has sent a later report.")));
    }
    let opens = state.windows(order, side).filter(|window| window.limit >= time).map(|window| window.opens).min();
    let (setup, service) =
        (setup_on_arrival(draft, vehicle, order, side), service_on_arrival(draft, vehicle, order, side));
    let start = opens.into_iter().chain(visit.not_before.map(|retry| retry.millis)).fold(time + setup, Millis::max);
    let is_planned = draft.find(order, side).is_some_and(|(planned, _)| planned == vehicle);
    let lacks_pickup =
        side == Side::Delivery && state.facts.orders[order].is_shipment() && !draft.is_served(order, Side::Pickup);
    if start > draft.now() || !is_planned || lacks_pickup {
        let position = position::report(draft, vehicle, &location, Some(time));
        return if position.is_ignored() { position } else { about(Effect::Times(format!("{what}."))) };
    }
    let call = Call {
        order: Some(order),
        reported: true,
        setup,
        ..Call::new(kind_of(side), Some(location), start, start + service)
    };
    warn_if_out_of_reach(draft, vehicle, &location, time);
    record(draft, vehicle, Call { has_arrived: true, ..call }, side, None);
    let (now, progress) = (draft.now(), draft.state.facts.rules.progress);
    let track = &mut draft.state.tracks[vehicle];
    let index = track.calls.iter().position(|call| call.visit() == Some((order, side))).expect("it was just recorded");
    // The calls before it were fitted to its start, which a window may have put long after the arrival.
    let left = track.calls[..index].iter().rfind(|call| !call.is_pause()).map_or(time, |call| call.departure);
    let call = &mut track.calls[index];
    // Its end is still only assumed.
    (call.reported, call.arrival) = (false, time.max(left).min(call.start));
    track.advance(now, progress);
    about(Effect::Times(format!("{what}.")))
}

/// As planned, if it was planned on this vehicle.
fn setup_on_arrival(draft: &Draft, vehicle: usize, order: usize, side: Side) -> Millis {
    let (state, planned) = (&draft.state, draft.find(order, side).filter(|&(planned, _)| planned == vehicle));
    let whole = || state.visit(order, side).setup_by(&state.facts.vehicles[vehicle]);
    planned.map_or_else(whole, |(_, index)| state.tracks[vehicle].calls[index].setup)
}

/// With any setup that is part of it, unless the vehicle was planned to be at the place already.
fn service_on_arrival(draft: &Draft, vehicle: usize, order: usize, side: Side) -> Millis {
    let (state, visit) = (&draft.state, draft.state.visit(order, side));
    let (service, setup) =
        (visit.service_by(&state.facts.vehicles[vehicle]), visit.inner_setup_by(&state.facts.vehicles[vehicle]));
    if setup == Millis::ZERO {
        return service;
    }
    let (calls, planned) = (&state.tracks[vehicle].calls, draft.find(order, side));
    let stay = planned.filter(|&(planned, index)| planned == vehicle && calls[index].leg.is_stay());
    let before = stay.and_then(|(_, index)| calls[..index].iter().rfind(|call| !call.is_pause()));
    service + setup.beyond(before.map_or(Millis::ZERO, Call::setup_done))
}

/// A stop that was put back for want of its report was expected to end sooner than the schedule now says.
fn expected_end(draft: &Draft, vehicle: usize, index: usize, side: Side) -> Millis {
    let call = &draft.state.tracks[vehicle].calls[index];
    let (state, order) = (&draft.state, call.order.expect("it is a stop of an order"));
    let opened = state.windows(order, side).map(|window| window.start).filter(|&start| start <= call.start).max();
    let may_be_put_back = state.facts.rules.progress == Progress::Reported && call.start <= draft.now();
    if call.has_arrived {
        call.start + service_on_arrival(draft, vehicle, order, side)
    } else if may_be_put_back {
        opened.into_iter().fold(call.arrival + call.setup, Millis::max) + call.length()
    } else {
        call.departure
    }
}

/// The calls that were reported for an order, failed attempts among them.
fn reports_on(draft: &Draft, order: usize) -> impl Iterator<Item = &Call> + Clone {
    let history = draft.state.tracks.iter().flat_map(|track| track.history());
    history.filter(move |call| call.reported && call.order == Some(order))
}

/// The stop that a report is about, unless it only repeats an earlier one, or a later one has overtaken it.
fn unreported_side(draft: &Draft, report: &StopReport, time: Millis) -> Option<Side> {
    let (facts, mut earlier) = (&draft.state.facts.orders[report.order], reports_on(draft, report.order));
    let is_done = |side: Side| {
        let is_collected = side == Side::Pickup && draft.state.collected_before.contains(&report.order);
        is_collected || reports_on(draft, report.order).any(|call| call.kind == kind_of(side))
    };
    let is_stale = match report.result {
        StopResult::Failed { retry_after } => {
            let failed_since = earlier.any(|call| call.kind == StopKind::Waypoint && call.departure >= time);
            failed_since || (facts.failed && retry_after.is_none()) || is_done(Side::Delivery)
        }
        StopResult::Arrived => {
            let mut history = draft.state.tracks.iter().flat_map(|track| track.history());
            let is_there = |call: &Call| {
                call.has_arrived
                    && call.visit().is_some_and(|(order, side)| {
                        order == report.order && report.side.is_none_or(|named| named == side)
                    })
            };
            history.any(is_there) || earlier.any(|call| call.departure >= time)
        }
        // Without a side, a repeat of the pickup's report would otherwise be taken for the delivery.
        StopResult::Completed => {
            report.side.is_none() && earlier.any(|call| call.visit().is_some() && call.departure == time)
        }
    };
    let mut sides = facts.visits().map(|(side, _)| side).filter(|&side| report.side.is_none_or(|named| named == side));
    sides.find(|&side| !is_done(side)).filter(|_| !is_stale)
}

/// The vehicle that has the stop; or else the one that has its goods, or that went there before.
fn presumed_vehicle(draft: &Draft, order: usize, side: Side) -> Option<usize> {
    let planned = draft.find(order, side).map(|(vehicle, _)| vehicle);
    if planned.is_some_and(|vehicle| draft.state.tracks[vehicle].has_left()) {
        return planned;
    }
    let tried = || draft.state.tracks.iter().position(|track| track.history().iter().any(|c| c.order == Some(order)));
    Ledger::new(&draft.state).holder[order].or(planned).or_else(tried)
}

/// No stop ends after now or after its vehicle broke down, and no shipment is collected after it is delivered or stranded.
fn possible_time(draft: &Draft, vehicle: usize, order: usize, side: Side, stated: Millis) -> Millis {
    let other_end = reports_on(draft, order).find(|call| call.visit().is_some());
    let time = match (side, other_end) {
        (Side::Pickup, Some(delivery)) => stated.min(delivery.start.min(delivery.departure - Millis::TICK)),
        (Side::Delivery, Some(pickup)) => stated.max(pickup.departure),
        (_, None) => stated,
    };
    let breakdown =
        draft.state.tracks[vehicle].last_place().filter(|_| draft.state.facts.vehicles[vehicle].broken_down);
    // Strictly before, so that it is listed ahead of the breakdown.
    let stranded = stranded_at(draft, order).filter(|_| side == Side::Pickup).map(|time| time - Millis::TICK);
    breakdown.map(|call| call.start).into_iter().chain(stranded).fold(time.min(draft.now()), Millis::min)
}

/// When an order's goods were first aboard a vehicle that broke down, if another has fetched them from it.
fn stranded_at(draft: &Draft, order: usize) -> Option<Millis> {
    let tracks = &draft.state.tracks;
    let fetches = |call: &&Call| call.transfer.iter().flat_map(|transfer| transfer.orders()).any(|own| own == order);
    let breakdown = |hand_over: &Call| {
        let is_there = |call: &&Call| call.kind == StopKind::Waypoint && call.location == hand_over.location;
        let mut stays = tracks[hand_over.wreck?].history().iter().filter(is_there);
        // The waypoint with a transfer is the repair.
        Some(stays.rfind(|call| call.reported && call.transfer.is_none() && call.start <= hand_over.start)?.start)
    };
    tracks.iter().flat_map(|track| track.history()).filter(fetches).filter_map(breakdown).min()
}

fn record_report(draft: &mut Draft, vehicle: usize, report: &StopReport, side: Side, time: Millis) {
    let order = report.order;
    let call_at = |side: Side| {
        let visit = draft.state.visit(order, side);
        let (setup, service) =
            (setup_on_arrival(draft, vehicle, order, side), service_on_arrival(draft, vehicle, order, side));
        Call { order: Some(order), setup, ..Call::new(kind_of(side), Some(visit.location), time - service, time) }
    };
    // A shipment that was delivered was collected, whether or not the driver said so.
    let is_delivery_of_shipment = side == Side::Delivery && draft.state.facts.orders[order].is_shipment();
    let pickup = (is_delivery_of_shipment && !draft.is_served(order, Side::Pickup)).then(|| call_at(Side::Pickup));
    let mut call = Call { reported: true, ..call_at(side) };
    let known = draft.find(order, side).map(|(vehicle, index)| &draft.state.tracks[vehicle].calls[index]);
    call.start = known.filter(|known| known.has_arrived).map_or(call.start, |arrived| arrived.start.min(time));
    if report.result != StopResult::Completed {
        // A failed attempt is a waypoint, so that the stop itself stays open.
        (call.kind, call.arrival, call.start, call.setup) = (StopKind::Waypoint, time, time, Millis::ZERO);
    }
    if draft.state.tracks[vehicle].calls.is_empty() {
        draft.state.tracks[vehicle].calls = unplanned_trip(draft, vehicle, order, call.start);
    }
    pin_wreck_at_its_end(draft, vehicle);
    record(draft, vehicle, call, side, pickup);
    // An order that was served after all is no longer cancelled; one that was only collected still is.
    if side == Side::Delivery || draft.state.facts.orders[order].delivery.is_none() {
        draft.state.cancelled.remove(&order);
    }
}

/// A vehicle that broke down once it was back stands there like any other wreck. Its end would be retimed, and so
/// have it drive on.
fn pin_wreck_at_its_end(draft: &mut Draft, vehicle: usize) {
    let is_wreck = draft.state.facts.vehicles[vehicle].broken_down;
    let is_assumed_end = |call: &&mut Call| is_wreck && call.kind == StopKind::End && !call.reported;
    if let Some(end) = draft.state.tracks[vehicle].calls.last_mut().filter(is_assumed_end) {
        (end.kind, end.reported) = (StopKind::Waypoint, true);
    }
}

/// A vehicle with no route that reports a stop has left after all, with that order's goods if no other had them.
fn unplanned_trip(draft: &Draft, vehicle: usize, order: usize, time: Millis) -> Vec<Call> {
    let (state, facts) = (&draft.state, &draft.state.facts.orders[order]);
    let depot = state.depot_index(&state.facts.vehicles[vehicle].depot);
    let call =
        |kind| Call { depot: Some(depot), ..Call::new(kind, Some(state.facts.depots[depot].location), time, time) };
    let was_at_depot = facts.pickup.is_none() && Ledger::new(state).holder[order].is_none();
    let on = was_at_depot.then(|| (order, Load::of(&facts.quantity))).into_iter().collect();
    let transfer = Some(Box::new(Transfer { on, ..Transfer::default() }));
    vec![Call { transfer, ..call(StopKind::Start) }, call(StopKind::End)]
}

/// Leaves a failed stop open from its retry time, or marks its order as failed.
fn apply_failure(draft: &mut Draft, order: usize, side: Side, time: Millis, retry_after: Option<Instant>) -> Effect {
    draft.concerned_orders.insert(order);
    if side == Side::Pickup
        && let Some((vehicle, _)) = take_off_routes(draft, order, Side::Delivery)
    {
        draft.state.tracks[vehicle].end_at_last_call();
    }
    let (clock, facts) = (draft.state.clock, &mut draft.state.facts.orders[order]);
    let is_wait =
        |retry: &Instant| retry.clock == Clock::Seconds && clock != Clock::Seconds && retry.millis < LONGEST_WAIT;
    let retry = retry_after.map(|retry| retry.millis + if is_wait(&retry) { time } else { Millis::ZERO });
    facts.failed = retry.is_none();
    if let Some(visit) = facts.visit_mut(side) {
        visit.not_before = retry.map(|millis| clock.instant(millis));
    }
    let name = words::order(facts);
    let next = match retry {
        Some(retry) => format!("is tried again from {}", words::clock_time(&draft.state, retry)),
        None => "is not tried again".into(),
    };
    let detail = format!("{name} could not be served at {}, and {next}.", words::clock_time(&draft.state, time));
    Effect::Disruptive("failed", detail)
}
