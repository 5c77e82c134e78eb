//! Retimes a vehicle's day around something that is known to have happened.

use super::track::{Call, Track};
use crate::model::{Location, StopKind};
use crate::travel::{Leg, Network, Profile};
use crate::units::Millis;

/// Looks up one vehicle's legs. A leg that it had begun keeps its distance and time, whatever the matrix says now.
pub struct Ways<'a> {
    network: &'a Network,
    profile: Profile,
    now: Millis,
    begun: Vec<BegunLeg>,
}

struct BegunLeg {
    from: Location,
    to: Location,
    departure: Millis,
    leg: Leg,
}

impl<'a> Ways<'a> {
    pub fn new(track: &Track, network: &'a Network, profile: Profile, now: Millis) -> Self {
        let places = track.calls.iter().filter_map(|call| Some((call.location?, call)));
        let legs = places.clone().zip(places.skip(1)).map(|((from, previous), (to, call))| BegunLeg {
            from,
            to,
            departure: previous.departure,
            leg: call.leg,
        });
        Self { network, profile, now, begun: legs.take_while(|leg| leg.departure < now).collect() }
    }

    pub fn leg(&self, from: &Call, to: &Location) -> Leg {
        let Some(origin) = &from.location else { return Leg::default() };
        let has_left = from.departure < self.now;
        let same_ends = self.begun.iter().filter(|begun| has_left && begun.from == *origin && begun.to == *to);
        // It may have driven between these places more than once.
        match same_ends.min_by_key(|begun| (begun.departure - from.departure).abs()) {
            Some(begun) => begun.leg,
            None => self.network.view(self.profile).or_longest(self.network.leg_between(
                self.profile,
                origin,
                to,
                from.departure,
            )),
        }
    }
}

impl Track {
    /// Sets each call's leg from the place before it.
    pub fn measure_legs(&mut self, ways: &Ways) {
        let mut last = 0;
        for index in 1..self.calls.len() {
            if let Some(to) = self.calls[index].location {
                self.calls[index].leg = ways.leg(&self.calls[last], &to);
                if self.calls[index].leg.is_stay() && self.calls[last].setup_done() == Millis::FOREVER {
                    self.calls[index].setup = Millis::ZERO;
                }
                last = index;
            }
        }
    }

    /// Retimes the pending calls after a change to history. No pickup or delivery starts sooner than it was to.
    pub fn project(&mut self, ways: &Ways) {
        let Some(mut last) = self.history().iter().rposition(|call| !call.is_pause()) else { return };
        for index in self.done..self.calls.len() {
            let (before, [call, ..]) = self.calls.split_at_mut(index) else { unreachable!() };
            let free = before[last..].iter().map(|earlier| earlier.departure).max().unwrap_or(call.start);
            // An open route ends wherever its last call is, and that may be another now.
            if call.kind == StopKind::End && call.depot.is_none() {
                call.location = call.location.and(before[last].location);
            }
            let Some(to) = &call.location else {
                call.start_at(call.start.max(free));
                call.arrival = call.start;
                continue;
            };
            call.leg = ways.leg(&before[last], to);
            call.arrival = arrival(before[last].departure, call.leg, &before[last + 1..]);
            let must_wait = call.visit().is_some() || call.wreck.is_some();
            call.start_at((call.arrival + call.setup_ahead()).max(free).max(if must_wait { call.start } else { free }));
            last = index;
        }
    }

    /// Takes the pending delays off the route. Returns how much of them is still to come.
    pub fn lift_delays(&mut self, now: Millis) -> Millis {
        let delays = self.pending().iter().filter(|call| call.kind == StopKind::Delay);
        let ahead = delays.map(|delay| delay.departure.beyond(delay.start.max(now))).sum();
        let pending = self.calls.split_off(self.done);
        self.calls.extend(pending.into_iter().filter(|call| call.kind != StopKind::Delay));
        ahead
    }

    /// Adds a delay, from now or from the end of what the vehicle is doing, and retimes the pending calls.
    pub fn stand_still(&mut self, length: Millis, ways: &Ways) {
        if length > Millis::ZERO && !self.is_over() {
            let place = self.done + self.pending().iter().take_while(|call| call.kind == StopKind::Delay).count();
            let from = self.calls[..place].iter().map(|call| call.departure).fold(ways.now, Millis::max);
            self.calls.insert(place, Call::new(StopKind::Delay, None, from, from + length));
        }
        self.project(ways);
    }
}

/// When a vehicle arrives that sets out on `leg` at `left`. A pause that begins before then interrupts the drive.
pub fn arrival(left: Millis, leg: Leg, pauses: &[Call]) -> Millis {
    let after = |arrival: Millis, pause: &Call| {
        arrival + if pause.start < arrival { pause.departure.beyond(pause.start.max(left)) } else { Millis::ZERO }
    };
    pauses.iter().fold(left + leg.time, after)
}
