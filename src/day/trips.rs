//! A vehicle's trips: which are sealed, which were made up during the day, and which wait for more orders.
//!
//! A trip begins at a vehicle's start or at a load at a depot. What is noted of it is kept by its orders, since searches
//! put trips together anew.

use std::ops::Range;

use super::trip_notes::Seal;
use super::{Call, State, Track};
use crate::model::{Id, StopKind};

/// One with a pickup or a delivery still to make.
pub struct Trip<'a> {
    /// The index of the start or the load with which it begins, unless it is under way.
    pub begins: Option<usize>,
    /// Those that are pending.
    pub calls: &'a [Call],
}

impl Trip<'_> {
    pub fn orders(&self) -> impl Iterator<Item = usize> + Clone {
        self.calls.iter().filter_map(Call::visit).map(|(order, _)| order)
    }
}

fn begins_a_trip(call: &Call) -> bool {
    call.kind == StopKind::Start || (call.kind == StopKind::Load && call.depot.is_some()) || call.is_between_trips()
}

impl Track {
    pub fn trips(&self) -> impl Iterator<Item = Trip<'_>> {
        let mut next = self.done;
        let trips = self.pending().chunk_by(|_, call| !begins_a_trip(call)).map(move |calls| {
            next += calls.len();
            Trip { begins: begins_a_trip(&calls[0]).then_some(next - calls.len()), calls }
        });
        trips.filter(|trip| trip.orders().next().is_some())
    }

    fn repairs(&self) -> usize {
        self.history().iter().filter(|call| call.is_repair()).count()
    }
}

impl State {
    pub fn is_made_up(&self, trip: &Trip) -> bool {
        trip.begins.is_some() && trip.orders().all(|order| self.trips.made_up.contains(&self.facts.orders[order].id))
    }

    /// Seals the trip that a vehicle is on, or else its next. Returns how many stops that has left, if there is one.
    pub fn seal(&mut self, vehicle: usize) -> Option<usize> {
        let track = &self.tracks[vehicle];
        let trip = track.trips().next()?;
        let served = track.history().iter().rev().take_while(|call| trip.begins.is_none() && !begins_a_trip(call));
        let visits = served.chain(trip.calls).filter_map(Call::visit);
        let stops = visits.map(|(order, side)| (self.facts.orders[order].id.clone(), side)).collect();
        let left = trip.orders().count();
        let seal = Seal { at: self.at, stops, repairs: track.repairs() };
        self.trips.seals.insert(self.facts.vehicles[vehicle].id.clone(), seal);
        Some(left)
    }

    /// The calls of a vehicle's sealed trip from its first stop on, until it is back at a depot with no shipment
    /// aboard.
    pub fn sealed_calls(&self, vehicle: usize) -> Option<Range<usize>> {
        let facts = &self.facts.vehicles[vehicle];
        let seal = self.trips.seals.get(&facts.id).filter(|_| !facts.broken_down)?;
        let track = &self.tracks[vehicle];
        let first = track.calls.iter().position(|call| self.is_under(seal, call))?;
        let carries_on = |index: usize| {
            let orders = |calls: &[Call]| Vec::from_iter(calls.iter().filter_map(Call::visit).map(|(order, _)| order));
            let later = orders(&track.calls[index..]);
            orders(&track.calls[first..index]).iter().any(|order| later.contains(order))
        };
        let ends_it = |&index: &usize| {
            track.calls[index].kind == StopKind::End || (begins_a_trip(&track.calls[index]) && !carries_on(index))
        };
        let end = (first..track.calls.len()).find(ends_it).unwrap_or(track.calls.len());
        (end >= track.done && track.repairs() <= seal.repairs).then_some(first..end)
    }

    /// The vehicle on whose sealed trip an order has a stop to come.
    pub fn sealed_on(&self, order: usize) -> Option<usize> {
        self.trips.seals.keys().filter_map(|id| self.vehicle_index(id)).find(|&vehicle| {
            let track = &self.tracks[vehicle];
            let mut pending = self.sealed_calls(vehicle).into_iter().flatten().filter(|&index| index >= track.done);
            pending.any(|index| track.calls[index].visit().is_some_and(|(own, _)| own == order))
        })
    }

    fn is_under(&self, seal: &Seal, call: &Call) -> bool {
        let Some(order) = call.order else { return false };
        let mut sides = seal.stops.iter().filter(|(id, _)| *id == self.facts.orders[order].id);
        match call.visit() {
            Some((_, side)) => sides.any(|&(_, own)| own == side),
            // It marks a stop that failed.
            None => sides.next().is_some() && Some(call.departure) >= seal.at,
        }
    }

    /// Forgets the seals of trips that have lost all their stops.
    pub fn forget_empty_seals(&mut self) {
        let is_empty = |(id, seal): &(&Id, &Seal)| {
            let calls = self.vehicle_index(id).map_or(&[][..], |vehicle| &self.tracks[vehicle].calls);
            !calls.iter().any(|call| self.is_under(seal, call))
        };
        let empty: Vec<Id> = self.trips.seals.iter().filter(is_empty).map(|(id, _)| id.clone()).collect();
        empty.iter().for_each(|id| _ = self.trips.seals.remove(id));
    }
}
