//! What every step of the inference knows of one vehicle.

use std::borrow::Cow;

use super::taps::{Attempt, Taps};
use crate::day::{Call, Load, Observations, State, TapResult, Track, Transfer, Ways, kind_of};
use crate::model::{Location, Progress, RouteEnd, Side, StopKind, Vehicle};
use crate::travel::{FlatMap, Network, Profile};
use crate::units::Millis;

/// How far a parked vehicle's fixes may lie from the door. Of real couriers' fixes at a door, 78% are within 200 m.
pub const DRIFT_METRES: f64 = 250.0;
/// A driver may have been this many times as quick as planned, on the road and at the stops.
pub const QUICKEST_PACE: f64 = 1.5;

pub struct Setting<'a> {
    pub state: &'a State,
    pub network: &'a Network,
    pub vehicle: usize,
    pub profile: Profile,
    pub now: Millis,
    pub taps: &'a Taps,
    /// Its own taps that count, oldest first.
    pub attempts: Vec<Attempt>,
    /// The calls that its driver was given. An index into these is an *entry*.
    pub itinerary: Cow<'a, [Call]>,
    pub ways: Ways<'a>,
    map: FlatMap,
}

impl<'a> Setting<'a> {
    pub fn new(state: &'a State, network: &'a Network, vehicle: usize, taps: &'a Taps) -> Self {
        let given = &state.tracks[vehicle].itinerary;
        let profile = state.usual_profile(vehicle);
        let now = state.at.expect("an observation comes with a time");
        let mut attempts = taps.by(vehicle);
        let itinerary = match attempts.iter().find(|attempt| attempt.tap.result != TapResult::Arrived) {
            Some(first) if given.calls.is_empty() => Cow::Owned(unplanned_trip(state, &attempts, first)),
            _ => Cow::Borrowed(&given.calls[..]),
        };
        // Taps of one instant, as when none has a `time`, are taken in the planned order.
        let entry = |attempt: &Attempt| itinerary.iter().position(|call| call.visit() == Some(attempt.stop()));
        attempts
            .sort_by_cached_key(|attempt| (attempt.time, entry(attempt), attempt.stop().1 as u8, attempt.tap.result));
        Self {
            state,
            network,
            vehicle,
            profile,
            now,
            taps,
            attempts,
            itinerary,
            ways: Ways::new(&state.tracks[vehicle].calls, network, state.profile(vehicle), now).by(profile),
            map: FlatMap::around(&state.depot_of(vehicle).location),
        }
    }

    pub fn facts(&self) -> &'a Vehicle {
        &self.state.facts.vehicles[self.vehicle]
    }

    pub fn track(&self) -> &'a Track {
        &self.state.tracks[self.vehicle]
    }

    pub fn observations(&self) -> &'a Observations {
        &self.track().observations
    }

    pub fn assumes_visits(&self) -> bool {
        self.state.facts.rules.progress == Progress::Assumed
    }

    /// In a straight line. A place of a matrix that has no coordinates is near to none but itself.
    pub fn metres(&self, one: &Location, other: &Location) -> f64 {
        let metres = self.map.metres(one, other);
        if metres.is_infinite() && one.index.is_some() && one.index == other.index { 0.0 } else { metres }
    }

    pub fn is_near(&self, one: &Location, other: &Location) -> bool {
        self.metres(one, other) <= DRIFT_METRES
    }

    /// How long a drive takes as planned.
    pub fn drive(&self, from: &Location, to: &Location, departure: Millis) -> Millis {
        if from == to { Millis::ZERO } else { self.ways.leg_from(from, departure, &[], to).time }
    }

    /// The entry at which it was when the plan began, if it was out by then.
    pub fn joining_point(&self) -> Option<usize> {
        self.track().itinerary.joining_point()
    }

    /// From when a vehicle that gets there at `arrival` may begin a call.
    pub fn opens(&self, call: &Call, arrival: Millis) -> Millis {
        let Some((order, side)) = call.visit() else { return -Millis::FOREVER };
        let windows = self.state.windows(order, side).filter(|window| window.limit >= arrival);
        let retry = self.state.visit(order, side).not_before.map(|retry| retry.millis);
        let goods = self.state.facts.orders[order].available_from.filter(|_| side == Side::Pickup);
        let opening = windows.map(|window| window.opens).min();
        [opening, retry, goods.map(|from| from.millis)].into_iter().flatten().fold(-Millis::FOREVER, Millis::max)
    }

    pub fn entry_of(&self, order: usize, side: Side) -> Option<usize> {
        self.itinerary.iter().position(|call| call.visit() == Some((order, side)))
    }

    /// The entry that a tap is about, if it has one, and the call as it was planned or would have been.
    pub fn call_for(&self, attempt: &Attempt) -> (Option<usize>, Call) {
        let (order, side) = attempt.stop();
        // A failure from before the stop was given is about an earlier attempt.
        let is_meant = |&entry: &usize| !attempt.is_failure() || self.itinerary[entry].given_at <= Some(attempt.time);
        let entry = attempt.marker.or_else(|| self.entry_of(order, side).filter(is_meant));
        (entry, entry.map_or_else(|| self.unplanned_call(order, side), |entry| self.itinerary[entry].as_planned()))
    }

    pub fn unplanned_call(&self, order: usize, side: Side) -> Call {
        let visit = self.state.visit(order, side);
        let service = self.state.usual_service(order, side, self.vehicle) + visit.inner_setup_by(self.facts());
        let call = Call::new(kind_of(side), Some(visit.location), Millis::ZERO, service);
        Call { order: Some(order), setup: visit.setup_by(self.facts()), ..call }
    }

    /// Whether a call takes the goods aboard that a delivery needs.
    pub fn supplies(call: &Call, delivery: &Call) -> bool {
        let Some((order, Side::Delivery)) = delivery.visit() else { return false };
        let loads = |transfer: &Transfer| transfer.orders().any(|loaded| loaded == order);
        call.visit() == Some((order, Side::Pickup)) || call.transfer.as_deref().is_some_and(loads)
    }

    /// Whether a stop is no longer this vehicle's to serve: another has, or it has failed since it was given.
    pub fn is_withdrawn(&self, call: &Call) -> bool {
        call.visit()
            .is_some_and(|(order, side)| self.taps.withdraws(self.state, self.vehicle, order, side, call.given_at))
    }
}

/// A vehicle with no route that reports a stop has left after all, with the goods that no other had loaded.
fn unplanned_trip(state: &State, attempts: &[Attempt], first: &Attempt) -> Vec<Call> {
    let facts = &state.facts.vehicles[first.vehicle];
    let call = |kind, depot: Option<usize>| {
        let location = state.facts.depots[depot.unwrap_or_default()].location;
        Call { depot, ..Call::new(kind, Some(location), first.time, first.time) }
    };
    let is_loaded_elsewhere = |order: usize| {
        let others = state.tracks.iter().enumerate().filter(|&(other, _)| other != first.vehicle);
        let mut transfers = others.flat_map(|(_, track)| track.history()).filter_map(|call| call.transfer.as_ref());
        transfers.any(|transfer| transfer.on.iter().any(|&(loaded, _)| loaded == order))
    };
    let mut orders: Vec<usize> =
        attempts.iter().filter(|attempt| attempt.is_completion()).map(|attempt| attempt.order).collect();
    orders.sort_unstable();
    orders.dedup();
    orders.retain(|&order| state.facts.orders[order].pickup.is_none() && !is_loaded_elsewhere(order));
    let on = orders.into_iter().map(|order| (order, Load::of(&state.facts.orders[order].quantity))).collect();
    let home = state.depot_index(&facts.depot);
    let end = match &facts.end {
        Some(RouteEnd::Depot { depot }) => Some(state.depot_index(depot)),
        Some(RouteEnd::Open) => None,
        Some(RouteEnd::AnyDepot) | None => Some(home),
    };
    let transfer = Some(Box::new(Transfer { on, ..Transfer::default() }));
    vec![Call { transfer, ..call(StopKind::Start, Some(home)) }, call(StopKind::End, end)]
}
