//! Drivers' reports on their stops.

use std::collections::BTreeSet;

use super::Findings;
use crate::day::{Call, State, Tap, TapResult, Track, words};
use crate::model::{Clock, Instant, Side};
use crate::recovery::events::plausibility::warn_if_out_of_reach;
use crate::recovery::events::{Applied, Draft, Effect};
use crate::recovery::history::{Attempt, Taps};
use crate::units::Millis;

/// On a plan that uses dates, a numeric `retry_after` below this is a wait and not a Unix time, which would be in 1973
/// or earlier.
const LONGEST_WAIT: Millis = Millis(100_000_000_000);

pub struct Entered {
    pub vehicle: usize,
    tap: Tap,
    /// The event's own `time`.
    stated: Option<Millis>,
}

impl Entered {
    /// There is none if it only repeats another tap, or comes too late to count.
    pub fn attempt<'a>(&self, state: &State, taps: &'a Taps) -> Option<&'a Attempt> {
        taps.on(state, self.tap.order).iter().find(|attempt| (attempt.vehicle, attempt.tap) == (self.vehicle, self.tap))
    }
}

pub fn retry_time(draft: &Draft, failure: Millis, retry: Instant) -> Millis {
    let is_wait = retry.clock == Clock::Seconds && draft.state.clock != Clock::Seconds && retry.millis < LONGEST_WAIT;
    retry.millis + if is_wait { failure } else { Millis::ZERO }
}

pub fn enter(draft: &mut Draft, tap: Tap, named: Option<usize>, stated: Option<Millis>) -> super::Entered {
    let state = &draft.state;
    let name = || words::order(&state.facts.orders[tap.order]);
    let ignored =
        |reason, detail| super::Entered::Settled(Applied::to_order(tap.order, Effect::Ignored(reason, detail)));
    let is_cancelled = state.parts_of(tap.order).iter().all(|part| state.cancelled.contains(part));
    if is_cancelled && tap.result != TapResult::Completed {
        return ignored("already_cancelled", format!("{} is already cancelled.", name()));
    }
    let Some(vehicle) = named.or_else(|| presumed_vehicle(state, &tap)) else {
        return ignored("no_vehicle", format!("{} is on no route: say which `vehicle` went there.", name()));
    };
    let track = &state.tracks[vehicle];
    if track.observations.breakdown_at(tap.time).is_some() && !track.has_left() {
        let detail = format!("{} broke down before it left.", words::vehicle(&state.facts.vehicles[vehicle]));
        return ignored("already_broken_down", detail);
    }
    if draft.state.tracks[vehicle].observations.add_tap(tap) {
        super::Entered::Tap(Entered { vehicle, tap, stated })
    } else {
        super::Entered::Settled(already_reported(&draft.state, &tap))
    }
}

fn already_reported(state: &State, tap: &Tap) -> Applied {
    let detail = format!("That stop of {} is already reported.", words::order(&state.facts.orders[tap.order]));
    Applied::to_order(tap.order, Effect::Ignored("already_reported", detail))
}

/// The vehicle that had the stop when the tap was made; or else the one that had its goods, that has it now, or that
/// went there before.
fn presumed_vehicle(state: &State, tap: &Tap) -> Option<usize> {
    let parts = state.parts_of(tap.order);
    let is_own = |order: usize| parts.contains(&order);
    let has_sent_it = |track: &Track| {
        track.observations.taps.binary_search_by_key(&tap.time, |own| own.time).is_ok()
            && track.observations.taps.contains(tap)
    };
    let mut ranked = Vec::new();
    for (vehicle, track) in state.tracks.iter().enumerate() {
        if has_sent_it(track) {
            return Some(vehicle);
        }
        for (index, call) in track.calls.iter().enumerate() {
            let loads = call.transfer.iter().any(|transfer| transfer.orders().any(is_own));
            if !loads && !call.order.is_some_and(is_own) {
                continue;
            }
            let is_meant = call.visit().is_some_and(|(_, side)| tap.side.is_none_or(|named| named == side));
            let has_goods = index < track.done && (loads || call.visit().is_some_and(|(_, side)| side == Side::Pickup));
            let was_given = || {
                let mut given = track.itinerary.calls.iter();
                given.any(|given| given.visit() == call.visit() && given.given_at <= Some(tap.time))
            };
            let claim = match () {
                () if is_meant && track.has_left() && was_given() => Claim::HadTheStop,
                () if has_goods && call.start <= tap.time => Claim::HadTheGoods,
                () if is_meant => Claim::HasTheStop,
                () if index < track.done => Claim::WasThere,
                () => continue,
            };
            // Of several parts, it is about the first that is not reported. Goods are with whoever loaded them last.
            let turn = if claim == Claim::HadTheGoods { -call.start } else { call.start };
            ranked.push((claim, is_meant && call.reported, turn, vehicle));
        }
    }
    ranked.into_iter().min().map(|(.., vehicle)| vehicle)
}

/// Why a tap may be a vehicle's, strongest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    HadTheStop,
    HadTheGoods,
    HasTheStop,
    WasThere,
}

/// The vehicles that were given one of the orders that these taps end a stop of, or that have reported on one.
pub fn others_concerned(state: &State, entered: &[&Entered]) -> Vec<usize> {
    let ending = entered.iter().filter(|own| own.tap.result != TapResult::Arrived);
    let orders: BTreeSet<usize> = ending.flat_map(|own| state.parts_of(own.tap.order)).collect();
    let is_concerned = |&vehicle: &usize| {
        let track = &state.tracks[vehicle];
        let given = track.itinerary.calls.iter().filter_map(|call| call.order);
        given.chain(track.observations.taps.iter().map(|tap| tap.order)).any(|order| orders.contains(&order))
    };
    (0..state.tracks.len()).filter(|_| !orders.is_empty()).filter(is_concerned).collect()
}

/// The last word on an order says whether it has failed, and from when it is tried again.
pub fn update_order(draft: &mut Draft, taps: &Taps, entered: &Entered) {
    let Some(&attempt) = entered.attempt(&draft.state, taps) else { return };
    let order = attempt.order;
    let ends_a_stop = |other: &&Attempt| other.order == order && other.tap.result != TapResult::Arrived;
    let is_last_word =
        taps.on(&draft.state, order).iter().rfind(ends_a_stop).is_some_and(|last| last.tap == attempt.tap);
    let state = &mut draft.state;
    match attempt.tap.result {
        TapResult::Failed { retry } if is_last_word => {
            let not_before = retry.map(|time| state.clock.instant(time));
            let facts = &mut state.facts.orders[order];
            facts.failed = retry.is_none();
            facts.visit_mut(attempt.side).into_iter().for_each(|visit| visit.not_before = not_before);
            draft.concerned_orders.insert(order);
        }
        TapResult::Completed => {
            if is_last_word && state.facts.orders[order].failed {
                state.facts.orders[order].failed = false;
                draft.concerned_orders.insert(order);
            }
            // An order that was served after all is no longer cancelled; one that was only collected still is.
            if attempt.side == Side::Delivery || state.facts.orders[order].delivery.is_none() {
                state.cancelled.remove(&order);
            }
        }
        TapResult::Arrived | TapResult::Failed { .. } => {}
    }
}

pub fn result(draft: &mut Draft, findings: &Findings, entered: &Entered) -> Applied {
    let Some(attempt) = entered.attempt(&draft.state, &findings.taps) else {
        return already_reported(&draft.state, &entered.tap);
    };
    let name = words::order(&draft.state.facts.orders[attempt.order]);
    let time = words::clock_time(&draft.state, attempt.time);
    if entered.stated.is_some_and(|stated| stated != attempt.time) {
        draft
            .warnings
            .push(format!("The time of the report on {name} is ruled out by what is known, and was read as {time}."));
    }
    warn_if_out_of_reach(draft, attempt);
    let state = &draft.state;
    let effect = match attempt.tap.result {
        TapResult::Arrived => Effect::Times(format!(
            "{} reached {name} at {time}.",
            words::vehicle(&state.facts.vehicles[attempt.vehicle])
        )),
        TapResult::Completed if findings.before[&attempt.vehicle].calls.is_empty() => {
            let by = words::vehicle(&state.facts.vehicles[attempt.vehicle]);
            Effect::Disruptive("out_of_turn", format!("{name} was done at {time} by {by}, which had no route."))
        }
        TapResult::Completed => {
            let expected = findings.before.values().find_map(|track| expected_end(track, attempt));
            let punctuality = expected.map(|expected| format!(", {}", words::punctuality(attempt.time - expected)));
            Effect::Times(format!("{name} was done at {time}{}.", punctuality.unwrap_or_default()))
        }
        TapResult::Failed { .. } if !draft.concerned_orders.contains(&attempt.order) => {
            Effect::Times(format!("{name} could not be served at {time}, and has been tried again since."))
        }
        TapResult::Failed { retry } => {
            let next = match retry {
                Some(retry) => format!("is tried again from {}", words::clock_time(state, retry)),
                None => "is not tried again".into(),
            };
            Effect::Disruptive("failed", format!("{name} could not be served at {time}, and {next}."))
        }
    };
    Applied { effect, order: Some(attempt.order), side: Some(attempt.side), vehicle: Some(attempt.vehicle) }
}

/// A stop that was put back for want of its report was expected to end sooner than the schedule says.
fn expected_end(track: &Track, attempt: &Attempt) -> Option<Millis> {
    let index = track.calls.iter().position(|call| call.visit() == Some(attempt.stop()))?;
    let call: &Call = &track.calls[index];
    Some(match track.awaited_since {
        Some(due) if call.has_arrived && index + 1 == track.done => due,
        Some(due) if track.heading().is_some_and(|heading| std::ptr::eq(heading, call)) => due + call.length(),
        _ => call.departure,
    })
}
