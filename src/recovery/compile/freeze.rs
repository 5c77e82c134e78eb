//! The state at `at`: what is history, and from where and when each vehicle is free.

use super::hours::add_due_rest;
use crate::day::{Call, State, Track, Ways, Whereabouts};
use crate::model::{Keep, Location, StopKind};
use crate::recovery::events::Draft;
use crate::travel::Leg;
use crate::units::Millis;

/// What rounding the two parts of a leg can add up to.
const SPLIT_ROUNDING: Millis = Millis(2);
/// Slow traffic multiplies that.
pub const SPLIT_ROUNDING_IN_TRAFFIC: Millis = Millis(10);

pub enum Standing {
    AtDepot,
    Out(Box<Origin>),
    /// Back at its end, broken down, or outside the job's scope.
    Over,
}

pub struct Origin {
    /// Its history, and the pauses that it must make before it is free.
    pub head: Vec<Call>,
    pub location: Location,
    pub free_at: Millis,
    /// Present unless it is still at the last place of its history.
    pub approach: Option<Approach>,
    /// Whether it serves its first pending stop before any other.
    pub committed: bool,
    /// Under `reported` progress a stop is put back until it is reported, though its driver is probably this much
    /// further on.
    pub head_start: Millis,
    /// For a vehicle that has ended its route, and may go out again: when it did.
    pub back_since: Option<Millis>,
}

/// The way from the last place of a vehicle's history to its origin.
pub struct Approach {
    pub leg: Leg,
    pub arrival: Millis,
    /// For a vehicle that may turn mid-leg: where it is heading, and the whole leg there.
    pub straight_on: Option<(Location, Leg)>,
    /// It was seen on that leg, and so need not be on the straight way.
    pub was_seen: bool,
}

pub fn freeze(draft: &Draft, vehicle: usize) -> Standing {
    let (state, track) = (&draft.state, &draft.state.tracks[vehicle]);
    if state.facts.vehicles[vehicle].broken_down {
        return Standing::Over;
    }
    if track.is_over() {
        return origin_of_next_trip(state, vehicle).map_or(Standing::Over, |origin| Standing::Out(Box::new(origin)));
    }
    let (Some(at), Some(last), Some(heading)) = (state.at, track.last_place(), track.heading()) else {
        return Standing::AtDepot;
    };
    let has_changed = heading.order.is_some_and(|order| draft.concerned_orders.contains(&order));
    let is_concerned = has_changed || draft.is_released(vehicle);
    let may_commit = heading.visit().is_some() && !is_concerned;
    let (from, to) = (last.location.expect("it is a place"), heading.location.expect("it is a place"));
    let mut head = track.history().to_vec();
    head.extend(
        track.pending().iter().take_while(|call| call.is_pause()).filter(|call| call.kind == StopKind::Delay).cloned(),
    );
    let paused_until = head.iter().map(|call| call.departure).fold(at, Millis::max);
    let mut origin = Origin {
        head,
        location: from,
        free_at: paused_until,
        approach: None,
        committed: track.committed && may_commit,
        head_start: Millis::ZERO,
        back_since: None,
    };
    let head_start =
        |free_at: Millis| track.awaited_since.map_or(Millis::ZERO, |due| free_at.min(at + Millis::TICK).beyond(due));
    if last.departure >= at && track.sighting().is_none() {
        origin.head_start = head_start(origin.free_at);
        return Standing::Out(Box::new(origin));
    }
    let is_driving = heading.arrival > at;
    let profile = state.profile(vehicle);
    let may_turn = match track.whereabouts {
        Whereabouts::OnTheWay(seen) if seen.is_off_course || is_concerned => true,
        _ => state.facts.may_divert(),
    };
    // A vehicle that is given another pace finishes its leg at the old one.
    let keeps_pace = || {
        let time = Ways::afresh(&draft.network, profile).leg_with(last, pauses_on_the_way(track), &to).time;
        time.beyond(heading.leg.time).max(heading.leg.time.beyond(time)) <= SPLIT_ROUNDING
    };
    let here =
        (is_driving && may_turn && keeps_pace()).then(|| track.position_at(&draft.network, profile, at)).flatten();
    let here = here.filter(|here| draft.network.knows(profile, here));
    if let Some(here) = here.filter(|here| meets_the_same_traffic(draft, vehicle, here)) {
        let onward = draft.network.leg_between(profile, &here, &to, at);
        // The two parts of the leg are rounded apart, which must not make the vehicle late.
        let (arrival_if_nonstop, rounding) = match draft.network.traffic(profile, at) {
            // A change of pace scales what rounding is left, so that is counted from the leg's start, or it would add up.
            Some(_) => {
                (last.departure + track.paused(last.departure, at) + heading.leg.time, SPLIT_ROUNDING_IN_TRAFFIC)
            }
            None => (heading.arrival - track.paused(at, heading.arrival), SPLIT_ROUNDING),
        };
        let on_time = arrival_if_nonstop - onward.time;
        origin.free_at += (on_time - at).clamp(-rounding, rounding);
        let leg = Ways::afresh(&draft.network, profile).leg_with(last, pauses_on_the_way(track), &here);
        origin.approach = Some(Approach {
            leg,
            arrival: at,
            straight_on: Some((to, heading.leg)),
            was_seen: track.sighting().is_some(),
        });
        (origin.location, origin.committed) = (here, false);
        return Standing::Out(Box::new(origin));
    }
    let (leg, arrival) = arrival_with_needed_breaks(draft, vehicle, track, &mut origin.head);
    origin.free_at = origin.head.iter().map(|call| call.departure).fold(arrival.max(at), Millis::max);
    (origin.location, origin.approach) = (to, Some(Approach { leg, arrival, straight_on: None, was_seen: false }));
    // A driver who owes a report may be serving the stop right now.
    let may_be_serving = track.awaited_since.is_some()
        || matches!(track.whereabouts, Whereabouts::Waiting { .. } if heading.start <= at);
    origin.committed = may_commit && (is_driving || may_be_serving || goes_before_a_lock(state, track));
    origin.head_start = if has_changed { Millis::ZERO } else { head_start(at) };
    Standing::Out(Box::new(origin))
}

/// Those between its last place and its heading.
fn pauses_on_the_way(track: &Track) -> &[Call] {
    let first = track.history().iter().rposition(|call| !call.is_pause()).map_or(0, |last| last + 1);
    &track.calls[first..track.done + track.pending().iter().take_while(|call| call.is_pause()).count()]
}

/// Whether its leg would take as long in two parts that meet `here`. A jam's area slows the whole of a leg evenly, and a
/// break that is planned afresh could fall into other traffic.
fn meets_the_same_traffic(draft: &Draft, vehicle: usize, here: &Location) -> bool {
    let (track, profile, at) = (&draft.state.tracks[vehicle], draft.state.profile(vehicle), draft.now());
    let Some((heading, to)) = track.heading().and_then(|heading| Some((heading, heading.location?))) else {
        return true;
    };
    let onward = |from: Millis| draft.network.leg_between(profile, here, &to, from).time;
    let (planned, pauses) = (heading.arrival - at, track.paused(at, heading.arrival));
    let is_the_rest = |time: Millis| (planned - pauses - time).abs() <= SPLIT_ROUNDING_IN_TRAFFIC;
    let is_the_beginning = |last: &Call| {
        let time = Ways::afresh(&draft.network, profile).leg_with(last, pauses_on_the_way(track), here).time;
        (at - last.departure - track.paused(last.departure, at) - time).abs() <= SPLIT_ROUNDING_IN_TRAFFIC
    };
    draft.network.traffic(profile, at).is_none()
        || (planned - pauses > SPLIT_ROUNDING_IN_TRAFFIC * 2
            && is_the_rest(onward(at))
            && is_the_rest(onward(at + pauses))
            && track.last_place().is_some_and(is_the_beginning))
}

/// If it does go out again, the end of its route becomes a waypoint, where it has waited and taken any break that fitted.
fn origin_of_next_trip(state: &State, vehicle: usize) -> Option<Origin> {
    let (track, end) = (&state.tracks[vehicle], state.tracks[vehicle].back_at()?);
    let (at, free_at) = (state.at?, state.next_departure(vehicle)?);
    let mut head = track.calls[..track.done - 1].to_vec();
    head.push(Call { kind: StopKind::Waypoint, departure: free_at, ..end.clone() });
    let mut rested_until = end.departure;
    for (rank, rest) in state.breaks_owed(vehicle, head[0].departure, &head) {
        let start = rested_until.max(rest.earliest.millis);
        if start > at || (start + rest.duration.0 > free_at && rest.latest.millis > free_at) {
            break;
        }
        rested_until = start + rest.duration.0;
        head.push(Call { rest: Some(rank), ..Call::new(StopKind::Break, None, start, rested_until) });
    }
    let (location, free_at, back_since) = (end.location?, free_at.max(rested_until), Some(end.departure));
    head[track.done - 1].departure = free_at;
    Some(Origin { head, location, free_at, approach: None, committed: false, head_start: Millis::ZERO, back_since })
}

/// A stop that was locked as next was planned behind the committed one, and arriving early does not turn that round.
fn goes_before_a_lock(state: &State, track: &Track) -> bool {
    let mut behind = track.pending().iter().filter_map(Call::visit).skip(1);
    let is_next = |order: usize| state.facts.orders[order].lock.as_ref().is_some_and(|lock| lock.keep == Keep::Next);
    track.committed && behind.next().is_some_and(|(order, _)| is_next(order))
}

/// A break is fixed on the leg under way only if it cannot wait until the vehicle gets there. Otherwise it is planned
/// afresh, since the new route may end before it is due.
fn arrival_with_needed_breaks(draft: &Draft, vehicle: usize, track: &Track, head: &mut Vec<Call>) -> (Leg, Millis) {
    let (last, heading) = track.last_place().zip(track.heading()).expect("it is on a leg");
    let profile = draft.state.profile(vehicle);
    let ways = draft
        .network
        .traffic(profile, last.departure)
        .map(|_| Ways::new(&track.calls, &draft.network, profile, draft.now()));
    let first_pause = track.done - track.history().iter().rev().take_while(|call| call.is_pause()).count();
    // In traffic, a pause changes what the rest of the leg meets.
    let leg_with = |head: &[Call]| match ways.as_ref().zip(heading.location) {
        Some((ways, to)) => ways.leg_with(last, &head[first_pause..], &to),
        None => heading.leg,
    };
    let on_the_way = |call: &&Call| call.kind == StopKind::Break && call.start < heading.arrival;
    let planned = track.pending().iter().take_while(|call| call.is_pause()).filter(on_the_way);
    let facts = &draft.state.facts.vehicles[vehicle];
    let (is_ruled, mut arrival) = (facts.hours.is_some() || facts.has_required_breaks(), heading.arrival);
    let mut leg = heading.leg;
    if is_ruled || leg_with(head) != heading.leg {
        // These were placed with more than the clock in mind, and stay.
        let mut has_moved = false;
        for mut pause in planned.cloned() {
            if let Some(start) = next_range(&draft.state, vehicle, &pause) {
                (pause.arrival, has_moved) = (start, true);
                pause.start_at(start);
                if start + pause.length() >= arrival {
                    arrival -= pause.length();
                    continue;
                }
            }
            head.push(pause);
        }
        head[track.done..].sort_by_key(|pause| pause.start);
        if has_moved {
            leg = leg_with(head);
            arrival += leg.time - heading.leg.time;
        }
    } else {
        arrival -= planned.map(Call::length).sum::<Millis>();
    }
    let next_pause = |head: &mut Vec<Call>, leg: Leg, arrival: Millis| {
        add_due_break(draft, vehicle, head, arrival).or_else(|| add_due_rest(&draft.state, vehicle, head, leg.time))
    };
    while let Some(paused) = next_pause(head, leg, arrival) {
        let before = std::mem::replace(&mut leg, leg_with(head));
        arrival += paused + leg.time - before.time;
    }
    (leg, arrival)
}

/// For a required break that a delay has pushed out of its range: when the next of its ranges begins.
fn next_range(state: &State, vehicle: usize, pause: &Call) -> Option<Millis> {
    let breaks = state.breaks(vehicle);
    let terms = breaks.get(pause.rest?).filter(|terms| terms.required)?;
    let range = terms.ranges().find(|range| pause.start <= range.latest.millis)?;
    Some(range.earliest.millis).filter(|&earliest| earliest > pause.start)
}

/// Adds the next break to `head` if it cannot wait until the `arrival`, and returns its length.
fn add_due_break(draft: &Draft, vehicle: usize, head: &mut Vec<Call>, arrival: Millis) -> Option<Millis> {
    let owed = draft.state.breaks_owed(vehicle, head[0].departure, head);
    let (rank, rest) = owed.into_iter().next()?;
    let free = head.iter().map(|call| call.departure).fold(draft.now(), Millis::max);
    let in_time = rest.ranges().find(|range| free <= range.latest.millis).map(|range| range.earliest);
    // A required break that has run out is left to the timing, which names the violation.
    let start = in_time.or((!rest.required).then_some(rest.earliest))?.millis.max(free);
    if arrival <= start.max(rest.last_chance().millis) {
        return None;
    }
    head.push(Call { rest: Some(rank), ..Call::new(StopKind::Break, None, start, start + rest.duration.0) });
    Some(rest.duration.0)
}
