//! Which stop each tap is about, and which taps only repeat or contradict an earlier one.
//!
//! The taps on one order are read together, oldest first, whichever vehicles sent them.

use std::collections::BTreeMap;

use crate::day::{Call, State, Tap, TapResult};
use crate::model::{Side, StopKind};
use crate::units::Millis;

/// A tap that counts.
#[derive(Clone, Copy)]
pub struct Attempt {
    pub tap: Tap,
    pub vehicle: usize,
    /// The part of the order, or else the order itself.
    pub order: usize,
    pub side: Side,
    /// The stated time, unless other observations rule that out.
    pub time: Millis,
    /// For a failure: the entry of the vehicle's itinerary that marks it, if there is one yet.
    pub marker: Option<usize>,
}

impl Attempt {
    pub fn stop(&self) -> (usize, Side) {
        (self.order, self.side)
    }

    pub fn is_completion(&self) -> bool {
        self.tap.result == TapResult::Completed
    }

    pub fn is_failure(&self) -> bool {
        matches!(self.tap.result, TapResult::Failed { .. })
    }
}

/// The attempts on some orders, by each order's first part.
pub struct Taps(BTreeMap<usize, Vec<Attempt>>);

impl Taps {
    /// For every order that these vehicles were given or have reported on.
    pub fn concerning(state: &State, vehicles: impl Iterator<Item = usize>) -> Self {
        let mut is_wanted = vec![false; state.facts.orders.len()];
        for track in vehicles.map(|vehicle| &state.tracks[vehicle]) {
            let given = track.itinerary.calls.iter().filter_map(|call| call.order);
            let tapped = track.observations.taps.iter().map(|tap| tap.order);
            given.chain(tapped).for_each(|order| is_wanted[state.first_part(order)] = true);
        }
        let mut by_order = BTreeMap::<usize, Vec<(usize, Tap)>>::new();
        for (vehicle, track) in state.tracks.iter().enumerate() {
            for tap in track.observations.taps.iter().filter(|tap| is_wanted[tap.order]) {
                by_order.entry(tap.order).or_default().push((vehicle, *tap));
            }
        }
        Self(by_order.into_iter().map(|(order, taps)| (order, attempts(state, taps))).collect())
    }

    /// On any part of an order.
    pub fn on(&self, state: &State, order: usize) -> &[Attempt] {
        self.0.get(&state.first_part(order)).map_or(&[], Vec::as_slice)
    }

    pub fn by(&self, vehicle: usize) -> Vec<Attempt> {
        self.0.values().flatten().filter(|attempt| attempt.vehicle == vehicle).copied().collect()
    }

    pub fn completion(&self, state: &State, order: usize, side: Side) -> Option<&Attempt> {
        completion(self.on(state, order), (order, side))
    }

    /// Whether the vehicle that delivered a shipment must have collected it too, since it got the goods no other way.
    pub fn implies_pickup(&self, state: &State, order: usize, deliverer: usize) -> bool {
        let mut transfers = state.tracks[deliverer].itinerary.calls.iter().filter_map(|call| call.transfer.as_ref());
        state.facts.orders[order].is_shipment()
            && !state.collected_before.contains(&order)
            && self.completion(state, order, Side::Pickup).is_none()
            && !transfers.any(|transfer| transfer.orders().any(|loaded| loaded == order))
    }

    /// Whether the taps take a stop away from the vehicle that was given it.
    pub fn withdraws(&self, state: &State, vehicle: usize, order: usize, side: Side, given_at: Option<Millis>) -> bool {
        if let Some(done) = self.completion(state, order, side) {
            return done.vehicle != vehicle;
        }
        if let Some(delivery) = self.completion(state, order, Side::Delivery) {
            return delivery.vehicle != vehicle && self.implies_pickup(state, order, delivery.vehicle);
        }
        let collector = self.completion(state, order, Side::Pickup).map(|pickup| pickup.vehicle);
        // A delivery that was given in the belief that its pickup had been made goes with that, however late it is known.
        let stays_uncollected = |failure: &Attempt| {
            let mut given = state.tracks.iter().flat_map(|track| &track.itinerary.calls);
            let is_retry =
                |call: &Call| call.visit() == Some((order, Side::Pickup)) && call.given_at > Some(failure.time);
            failure.side != side && collector.is_none() && !given.any(is_retry)
        };
        let ends_it = |attempt: &Attempt| {
            let is_final =
                || Some(attempt.time) >= given_at || state.facts.orders[order].failed || stays_uncollected(attempt);
            attempt.is_failure() && attempt.order == order && attempt.side as u8 <= side as u8 && is_final()
        };
        let collects_it = || {
            let mut given = state.tracks[vehicle].itinerary.calls.iter();
            given.any(|call| call.visit() == Some((order, Side::Pickup)))
        };
        self.on(state, order).iter().any(ends_it) || (collector.is_some_and(|other| other != vehicle) && collects_it())
    }
}

fn completion(attempts: &[Attempt], stop: (usize, Side)) -> Option<&Attempt> {
    attempts.iter().find(|attempt| attempt.is_completion() && attempt.stop() == stop)
}

fn attempts(state: &State, mut taps: Vec<(usize, Tap)>) -> Vec<Attempt> {
    taps.sort_by_key(|&(vehicle, tap)| {
        (tap.time, tap.side.map(|side| side as u8), tap.result, state.facts.vehicles[vehicle].id.natural_key())
    });
    let mut attempts: Vec<Attempt> = Vec::new();
    for (vehicle, tap) in taps {
        let attempt = attempt(state, &attempts, vehicle, tap);
        attempts.extend(attempt.filter(|new| !is_repeat(&attempts, new)));
    }
    for index in 0..attempts.len() {
        attempts[index].time = possible_time(state, &attempts, &attempts[index]);
    }
    attempts
}

/// A tap is about the first stop that it can mean and that no `earlier` one has ended. The vehicle's own come first.
fn attempt(state: &State, earlier: &[Attempt], vehicle: usize, tap: Tap) -> Option<Attempt> {
    let parts = state.parts_of(tap.order);
    let about = |(order, side), marker| Attempt { tap, vehicle, order, side, time: tap.time, marker };
    let stops_of = |part: usize| state.facts.orders[part].visits().map(move |(side, _)| (part, side));
    let is_meant = |&(_, side): &(usize, Side)| tap.side.is_none_or(|named| named == side);
    let is_open = |&stop: &(usize, Side)| completion(earlier, stop).is_none();
    let given = &state.tracks[vehicle].itinerary.calls;
    let own = given.iter().enumerate().filter(|(_, call)| call.order.is_some_and(|order| parts.contains(&order)));

    if matches!(tap.result, TapResult::Failed { .. }) {
        let is_free =
            |entry: usize| earlier.iter().all(|other| (other.vehicle, other.marker) != (vehicle, Some(entry)));
        for (entry, marker) in own.clone().filter(|&(entry, call)| call.kind == StopKind::Waypoint && is_free(entry)) {
            let is_there = |&(part, side): &(usize, Side)| Some(state.visit(part, side).location) == marker.location;
            let stops = marker.order.into_iter().flat_map(stops_of).filter(is_meant).filter(is_open);
            if let Some(stop) = stops.min_by_key(|stop| !is_there(stop)) {
                return Some(about(stop, Some(entry)));
            }
        }
    }
    let has_failed = |call: &Call| {
        let is_since = |other: &&Attempt| other.is_failure() && Some(other.time) >= call.given_at;
        earlier.iter().filter(is_since).any(|other| Some(other.order) == call.order)
    };
    let mut own: Vec<_> =
        own.filter_map(|(_, call)| Some((call.visit().filter(is_meant)?, has_failed(call)))).collect();
    own.sort_by_key(|&(_, has_failed)| has_failed);
    let mut stops: Vec<(usize, Side)> = own.into_iter().map(|(stop, _)| stop).collect();
    if stops.is_empty() || parts.len() == 1 {
        let mut others = parts.clone();
        others.sort_by_key(|part| state.cancelled.contains(part));
        stops.extend(others.into_iter().flat_map(stops_of).filter(is_meant));
    }
    stops.into_iter().find(is_open).map(|stop| about(stop, None))
}

fn is_repeat(earlier: &[Attempt], new: &Attempt) -> bool {
    let is_delivered = completion(earlier, (new.order, Side::Delivery)).is_some();
    let mut of_the_part = earlier.iter().filter(|other| other.order == new.order);
    match new.tap.result {
        TapResult::Arrived => is_delivered,
        TapResult::Failed { .. } => {
            is_delivered || of_the_part.any(|other| other.is_failure() && other.time == new.time)
        }
        // Without a side, a second vehicle's word on the pickup would otherwise be taken for the delivery.
        TapResult::Completed => {
            new.tap.side.is_none() && of_the_part.any(|other| other.is_completion() && other.time == new.time)
        }
    }
}

/// No stop is served by a vehicle that has broken down, and no shipment is collected after it is delivered or stranded.
fn possible_time(state: &State, attempts: &[Attempt], attempt: &Attempt) -> Millis {
    let observations = &state.tracks[attempt.vehicle].observations;
    let in_service = |time: Millis| observations.breakdown_at(time).map_or(time, |breakdown| breakdown.time);
    if attempt.side == Side::Delivery {
        return in_service(attempt.tap.time);
    }
    let delivered = completion(attempts, (attempt.order, Side::Delivery)).map(|delivery| {
        let breakdown = state.tracks[delivery.vehicle].observations.breakdown_at(delivery.tap.time);
        breakdown.map_or(delivery.tap.time, |breakdown| breakdown.time) - Millis::TICK
    });
    let fetches = |call: &&Call| {
        call.wreck == Some(attempt.vehicle) && call.transfer.iter().any(|own| own.orders().any(|o| o == attempt.order))
    };
    let rescuers = state.tracks.iter().filter(|_| !observations.halts.is_empty());
    let stranded = rescuers.flat_map(|track| track.history()).filter(fetches).map(|hand_over| hand_over.start);
    in_service(stranded.chain(delivered).fold(attempt.tap.time, Millis::min))
}
