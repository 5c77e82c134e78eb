//! Retimes a vehicle's day around something that is known to have happened.

use std::ops::Range;

use super::call::Call;
use super::planned_legs::PlannedLegs;
use super::track::Track;
use crate::model::{Location, StopKind};
use crate::travel::{Leg, Network, Profile};
use crate::units::Millis;

/// What rounding can make a leg differ by from the same leg, looked up again.
const ROUNDING: Millis = Millis(20);

/// Looks up one vehicle's legs. A leg that it had begun keeps its distance and time, whatever the matrix says now. Only
/// meeting other traffic changes that time.
pub struct Ways<'a> {
    network: &'a Network,
    profile: Profile,
    now: Millis,
    begun: Vec<BegunLeg>,
    planned: PlannedLegs,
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
    pub fn new(calls: &[Call], network: &'a Network, profile: Profile, now: Millis) -> Self {
        let mut ways =
            Self { now, planned: PlannedLegs::of(calls, network, profile), ..Self::afresh(network, profile) };
        let places = calls.iter().enumerate().filter_map(|(index, call)| Some((index, call.location?)));
        for ((left, from), (reached, to)) in places.clone().zip(places.skip(1)) {
            let (departure, leg) = (calls[left].departure, calls[reached].leg);
            if departure >= now {
                break;
            }
            let expected =
                ways.look_up(&from, &to, departure, on_the_way(&calls[left + 1..reached], calls[reached].arrival)).time;
            ways.begun.push(BegunLeg { from, to, departure, leg, expected });
        }
        ways
    }

    /// By its `usual` profile, even for the legs that it began at today's pace.
    pub fn without_pace(calls: &[Call], network: &'a Network, [usual, paced]: [Profile; 2], now: Millis) -> Self {
        let mut ways = Self::new(calls, network, usual, now);
        if usual != paced {
            for (begun, at_pace) in ways.begun.iter_mut().zip(Self::new(calls, network, paced, now).begun) {
                if (begun.leg.time - at_pace.expected).abs() <= ROUNDING {
                    begun.leg.time = begun.expected;
                }
            }
        }
        ways
    }

    /// For the rest of a vehicle's route at another pace, from wherever it is on the leg under way.
    pub fn ahead_of(calls: &[Call], network: &'a Network, profile: Profile) -> Self {
        Self::new(calls, network, profile, Millis::MIN)
    }

    /// For a vehicle that has begun none.
    pub fn afresh(network: &'a Network, profile: Profile) -> Self {
        Self { network, profile, now: Millis::MIN, begun: Vec::new(), planned: PlannedLegs::default() }
    }

    /// The same, on a network that differs only in its traffic.
    pub fn on(self, network: &'a Network) -> Self {
        Self { network, ..self }
    }

    /// The leg of a vehicle that makes these pauses on its way.
    pub fn leg_with(&self, from: &Call, pauses: &[Call], to: &Location) -> Leg {
        from.location.map_or(Leg::default(), |origin| self.leg_from(&origin, from.departure, pauses, to))
    }

    pub fn leg_from(&self, origin: &Location, departure: Millis, pauses: &[Call], to: &Location) -> Leg {
        let leg = self.look_up(origin, to, departure, pauses);
        let begun = if departure < self.now { &self.begun[..] } else { &[] };
        let same_ends = begun.iter().filter(|begun| begun.from == *origin && begun.to == *to);
        // It may have driven between these places more than once.
        match same_ends.min_by_key(|begun| (begun.departure - departure).abs()) {
            // Once the leg has been given other figures, they say nothing of what is left of it.
            Some(begun) if (begun.leg.time - begun.expected).abs() > Millis::SECOND => begun.leg,
            Some(begun) => Leg { time: (begun.leg.time + leg.time).beyond(begun.expected), ..begun.leg },
            None => leg,
        }
    }

    fn look_up(&self, from: &Location, to: &Location, departure: Millis, pauses: &[Call]) -> Leg {
        if let Some(rough) = self.network.unknown_leg(self.profile, from, to) {
            return self.planned.estimate(from, to).unwrap_or(rough);
        }
        let (from, to, plain) = (self.network.place(from), self.network.place(to), self.network.view(self.profile));
        plain.or_longest(match self.network.traffic(self.profile, departure) {
            Some(traffic) => traffic.leg(&from, &to, departure, pauses.iter().map(time_of)),
            None => plain.leg(&from, &to),
        })
    }
}

/// The pauses of a leg that begin before its `arrival`. A later one does not change the traffic that it meets.
fn on_the_way(pauses: &[Call], arrival: Millis) -> &[Call] {
    &pauses[..pauses.iter().take_while(|pause| pause.start < arrival).count()]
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
                let pauses = on_the_way(&self.calls[last + 1..index], self.calls[index].arrival);
                self.calls[index].leg = ways.leg_with(&self.calls[last], pauses, &to);
                if self.calls[index].leg.is_stay() && self.calls[last].setup_done() == Millis::FOREVER {
                    self.calls[index].setup = Millis::ZERO;
                }
                last = index;
            }
        }
    }

    /// Retimes the pending calls after a change to history. No work starts sooner than it was to.
    pub fn project(&mut self, ways: &Ways) {
        let Some(mut last) = self.history().iter().rposition(|call| !call.is_pause()) else { return };
        let mut sighting = self.sighting();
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
            let pauses = &before[last + 1..];
            let arrived = sighting.filter(|(place, _)| place == to).map_or(Millis::MAX, |(_, time)| time);
            call.leg = ways.leg_with(&before[last], on_the_way(pauses, arrived), to);
            call.arrival = match sighting.take() {
                Some((place, time)) => arrival(time, ways.leg_from(&place, time, pauses, to), pauses),
                None => arrival(before[last].departure, call.leg, pauses),
            };
            let start =
                (call.arrival + call.setup_ahead()).max(free).max(if call.is_work() { call.start } else { free });
            if call.kind == StopKind::Waypoint {
                call.stay_from(start)
            } else {
                call.start_at(start)
            }
            last = index;
        }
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
}

/// When a vehicle arrives that sets out on `leg` at `left`. A pause that begins before then interrupts the drive.
fn arrival(left: Millis, leg: Leg, pauses: &[Call]) -> Millis {
    let after = |arrival: Millis, pause: &Call| {
        arrival + if pause.start < arrival { pause.departure.beyond(pause.start.max(left)) } else { Millis::ZERO }
    };
    pauses.iter().fold(left + leg.time, after)
}
