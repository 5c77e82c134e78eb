//! Formats 1 and 2 kept only a vehicle's calls, with those that were reported marked. This reads the observations and
//! the itinerary off them.

use serde::Deserialize;

use crate::day::{Call, Fix, Halt, HaltCause, Observations, State, Tap, TapResult, Track, Whereabouts};
use crate::model::StopKind;
use crate::recovery::history::itinerary_of;
use crate::travel::Leg;
use crate::units::Millis;

/// What format 2 kept of a route that reports had revised.
#[derive(Deserialize)]
pub struct RevisedRoute {
    vehicle: usize,
    track: Track,
    /// For each of its pickups and deliveries in turn.
    promised: Vec<Option<Millis>>,
}

impl RevisedRoute {
    pub fn put_into(self, state: &mut State) {
        state.promised.resize(state.facts.orders.len(), [None; 2]);
        for ((order, side), start) in self.track.calls.iter().filter_map(Call::visit).zip(self.promised) {
            state.promised[order][side as usize] = start;
        }
        state.tracks[self.vehicle] = self.track.into();
    }
}

pub fn upgrade(state: &mut State) {
    for vehicle in 0..state.tracks.len() {
        let track = &state.tracks[vehicle];
        let observations = observations(state, vehicle);
        let mut itinerary = itinerary_of(state, vehicle, &with_whole_legs(track));
        for call in &mut itinerary.calls {
            // It did not keep when a stop was given, but one that has failed was given again after that.
            let failures = state.tracks.iter().flat_map(|track| track.history()).filter(|own| is_failure(own));
            let last_failure = failures.filter(|own| own.order == call.order).map(|failure| failure.start).max();
            call.given_at = last_failure.filter(|_| call.visit().is_some()).map(|time| time + Millis::TICK);
        }
        let is_serving = track.history().last().is_some_and(|call| call.has_arrived);
        let track = &mut state.tracks[vehicle];
        track.observations = observations;
        track.itinerary = itinerary.into();
        track.whereabouts = if is_serving { Whereabouts::Serving } else { Whereabouts::Scheduled };
    }
}

/// A position cut its leg in two. An itinerary has no positions, so the call after one takes the whole leg.
fn with_whole_legs(track: &Track) -> Track {
    let mut whole = track.clone();
    let mut driven = Leg::default();
    for (index, call) in whole.calls.iter_mut().enumerate().filter(|(_, call)| !call.is_pause()) {
        call.leg = Leg { distance: driven.distance + call.leg.distance, time: driven.time + call.leg.time };
        let is_left_out = call.is_marker_of_place() && Some(index) != track.joining_point();
        driven = if is_left_out { call.leg } else { Leg::default() };
    }
    whole
}

fn is_failure(call: &Call) -> bool {
    call.kind == StopKind::Waypoint && call.order.is_some()
}

fn observations(state: &State, vehicle: usize) -> Observations {
    let facts = &state.facts.vehicles[vehicle];
    let track = &state.tracks[vehicle];
    let mut observations = Observations::default();
    let mut halt = |time, cause| _ = observations.add_halt(Halt { time, cause });
    let breakdown = |call: &Call| HaltCause::Breakdown { stated: None, presumed: call.location };
    let places: Vec<&Call> = track.history().iter().filter(|call| !call.is_pause()).collect();
    let mut positions = Vec::new();
    for (rank, call) in places.iter().enumerate() {
        let is_joining_point = track.joining_point().is_some_and(|index| std::ptr::eq(&track.calls[index], *call));
        match places.get(rank + 1).map_or(facts.broken_down, |next| next.is_repair()) {
            true if call.kind == StopKind::End => halt(state.at.unwrap_or(call.start).max(call.start), breakdown(call)),
            true => halt(call.start.min(state.at.unwrap_or(call.start)), breakdown(call)),
            false if call.is_marker_of_place() && !call.is_repair() && !is_joining_point => positions.push(*call),
            false => {}
        }
        if call.is_repair() {
            halt(call.start, HaltCause::Repair { location: None });
        }
    }
    if facts.broken_down && places.is_empty() {
        halt(Halt::NEVER_RAN.time, Halt::NEVER_RAN.cause);
    }
    for delay in track.calls.iter().filter(|call| call.kind == StopKind::Delay) {
        let time = delay.start.min(state.at.unwrap_or(delay.start));
        halt(time, HaltCause::Delay { length: delay.length(), holds_until: delay.departure });
    }
    for call in positions {
        observations.add_fix(Fix { time: call.start, location: call.place(), accuracy: None, speed_kmh: None });
    }
    for call in track.history() {
        taps(state, vehicle, call).into_iter().for_each(|tap| _ = observations.add_tap(tap));
    }
    observations
}

fn taps(state: &State, vehicle: usize, call: &Call) -> Vec<Tap> {
    let Some(order) = call.order else { return Vec::new() };
    let facts = &state.facts.orders[order];
    let is_here = |(side, visit): (_, &crate::model::Visit)| (Some(visit.location) == call.location).then_some(side);
    let side = call.visit().map(|(_, side)| side).or_else(|| facts.visits().find_map(is_here));
    let tap = |time, result| Tap { time, order: state.first_part(order), side, result };
    let Some(side) = side.filter(|_| !is_failure(call)) else {
        let retry = facts.visits().find_map(|(_, visit)| visit.not_before).map(|retry| retry.millis);
        return vec![tap(call.start, TapResult::Failed { retry })];
    };
    // Once a stop was done, only the length of its service still showed that its arrival had been reported.
    let planned = state.visit(order, side).service_by(&state.facts.vehicles[vehicle]);
    let arrival = (call.has_arrived || (call.reported && call.length() != planned)).then(|| {
        let time = if call.has_arrived { call.arrival } else { call.start - call.setup };
        tap(time, TapResult::Arrived)
    });
    arrival.into_iter().chain(call.reported.then(|| tap(call.departure, TapResult::Completed))).collect()
}
