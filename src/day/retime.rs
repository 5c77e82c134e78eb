//! Retimes a vehicle's day around something that is known to have happened.

use std::ops::Range;

use super::track::{Call, Track};
use crate::model::{Location, StopKind};
use crate::travel::{Leg, Network, Profile};
use crate::units::Millis;

/// Looks up one vehicle's legs. A leg that it had begun keeps its distance and time, whatever the matrix says now. Only
/// meeting other traffic changes that time.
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
    /// What the network makes of its time, as it was to be driven.
    expected: Millis,
}

impl<'a> Ways<'a> {
    pub fn new(track: &Track, network: &'a Network, profile: Profile, now: Millis) -> Self {
        let mut ways = Self { now, ..Self::afresh(network, profile) };
        let places = track.calls.iter().enumerate().filter_map(|(index, call)| Some((index, call.location?)));
        for ((left, from), (reached, to)) in places.clone().zip(places.skip(1)) {
            let (departure, leg) = (track.calls[left].departure, track.calls[reached].leg);
            if departure >= now {
                break;
            }
            let expected = ways.look_up(&from, &to, departure, &track.calls[left + 1..reached]).time;
            ways.begun.push(BegunLeg { from, to, departure, leg, expected });
        }
        ways
    }

    /// For a vehicle that has begun none.
    pub fn afresh(network: &'a Network, profile: Profile) -> Self {
        Self { network, profile, now: Millis::MIN, begun: Vec::new() }
    }

    /// The same, on a network that differs only in its traffic.
    pub fn on(self, network: &'a Network) -> Self {
        Self { network, ..self }
    }

    pub fn leg(&self, from: &Call, to: &Location) -> Leg {
        self.leg_with(from, &[], to)
    }

    /// The leg of a vehicle that makes these pauses on its way.
    pub fn leg_with(&self, from: &Call, pauses: &[Call], to: &Location) -> Leg {
        let Some(origin) = &from.location else { return Leg::default() };
        let (has_left, leg) = (from.departure < self.now, self.look_up(origin, to, from.departure, pauses));
        let same_ends = self.begun.iter().filter(|begun| has_left && begun.from == *origin && begun.to == *to);
        // It may have driven between these places more than once.
        match same_ends.min_by_key(|begun| (begun.departure - from.departure).abs()) {
            // Once the leg has been given other figures, they say nothing of what is left of it.
            Some(begun) if (begun.leg.time - begun.expected).abs() > Millis::SECOND => begun.leg,
            Some(begun) => Leg { time: (begun.leg.time + leg.time).beyond(begun.expected), ..begun.leg },
            None => leg,
        }
    }

    fn look_up(&self, from: &Location, to: &Location, departure: Millis, pauses: &[Call]) -> Leg {
        if let Some(leg) = self.network.forgotten_leg(self.profile, from, to) {
            return leg;
        }
        let (from, to, plain) = (self.network.place(from), self.network.place(to), self.network.view(self.profile));
        plain.or_longest(match self.network.traffic(self.profile, departure) {
            Some(traffic) => traffic.leg(&from, &to, departure, pauses.iter().map(time_of)),
            None => plain.leg(&from, &to),
        })
    }
}

fn time_of(pause: &Call) -> Range<Millis> {
    pause.start..pause.departure
}

impl Track {
    /// Sets each call's leg from the place before it.
    pub fn measure_legs(&mut self, ways: &Ways) {
        let mut last = 0;
        for index in 1..self.calls.len() {
            if let Some(to) = self.calls[index].location {
                self.calls[index].leg = ways.leg_with(&self.calls[last], &self.calls[last + 1..index], &to);
                if self.calls[index].leg.is_stay() && self.calls[last].setup_done() == Millis::FOREVER {
                    self.calls[index].setup = Millis::ZERO;
                }
                last = index;
            }
        }
    }

    /// Puts the assumed end of an open route back to its last call, after the one that it ended at was taken out.
    pub fn end_at_last_call(&mut self) {
        let Some((end, before)) = self.calls[..self.done].split_last_mut() else { return };
        let Some(last) = before.iter().rfind(|call| !call.is_pause()) else { return };
        if end.kind == StopKind::End && end.depot.is_none() && !end.reported && end.location != last.location {
            end.start_at(before.iter().map(|call| call.departure).fold(last.departure, Millis::max));
            (end.location, end.leg, end.arrival) = (last.location, Leg::default(), end.start);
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
            call.leg = ways.leg_with(&before[last], &before[last + 1..], to);
            call.arrival = arrival(before[last].departure, call.leg, &before[last + 1..]);
            let must_wait = call.visit().is_some() || call.wreck.is_some();
            let start = (call.arrival + call.setup_ahead()).max(free).max(if must_wait { call.start } else { free });
            if call.is_between_trips() {
                call.stay_from(start)
            } else {
                call.start_at(start)
            }
            last = index;
        }
    }

    /// The share of the way to its heading that it has behind it at `at`. In traffic that is not its share of the time.
    pub fn share_of_way(&self, network: &Network, profile: Profile, at: Millis) -> f64 {
        let by_time = self.share_driven(at);
        let in_traffic = || {
            let (last, to) = (self.last_place()?, network.place(&self.heading()?.location?));
            let (from, traffic) = (network.place(&last.location?), network.traffic(profile, last.departure)?);
            let leg = Some(traffic.quickest.leg(&from, &to)).filter(|leg| leg.is_road() && traffic.varies)?;
            let (drive, pauses) = (traffic.drive(&from, &to, leg), self.calls.iter().filter(|call| call.is_pause()));
            Some(drive.share_driven(last.departure..at, pauses.map(time_of)))
        };
        if 0.0 < by_time && by_time < 1.0 { in_traffic().unwrap_or(by_time) } else { by_time }
    }

    /// Retimes the pending calls if the leg under way now takes another time.
    pub fn finish_leg(&mut self, ways: &Ways) {
        let Some(last) = self.history().iter().rposition(|call| !call.is_pause()) else { return };
        let Some(next) = (self.done..self.calls.len()).find(|&index| !self.calls[index].is_pause()) else { return };
        let (heading, pauses) = (&self.calls[next], &self.calls[last + 1..next]);
        let is_driving = self.calls[last].departure < ways.now && ways.now < heading.arrival;
        if is_driving && heading.location.is_some_and(|to| ways.leg_with(&self.calls[last], pauses, &to) != heading.leg)
        {
            self.project(ways);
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
