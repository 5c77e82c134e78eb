//! Retimes a vehicle's day around something that is known to have happened.

use std::ops::Range;

use super::call::Call;
use super::planned_legs::PlannedLegs;
use super::totals::Totals;
use super::track::{Track, joining_point};
use crate::model::{Location, StopKind};
use crate::travel::{Drive, Leg, Network, Profile};
use crate::units::Millis;

/// Looks up one vehicle's legs. A leg that it had begun keeps its distance and time, whatever the matrix says now. Only
/// other traffic or another pace changes that time.
pub struct Ways<'a> {
    network: &'a Network,
    profile: Profile,
    now: Millis,
    /// In the order of their keys.
    begun: Vec<BegunLeg>,
    planned: PlannedLegs,
}

struct BegunLeg {
    key: u64,
    from: Location,
    to: Location,
    departure: Millis,
    leg: Leg,
    /// How many times the network's leg it is. That is one, unless the leg has been given other figures since.
    share: f64,
    /// What the network makes of that share, as it was to be driven.
    expected: Millis,
}

impl<'a> Ways<'a> {
    pub fn new(calls: &[Call], network: &'a Network, profile: Profile, now: Millis) -> Self {
        let mut ways =
            Self { now, planned: PlannedLegs::of(calls, network, profile), ..Self::afresh(network, profile) };
        let places = calls.iter().enumerate().filter_map(|(index, call)| Some((index, call.location?)));
        // The leg to the joining point stands for a whole morning, and says nothing of the way between its ends.
        let joined = joining_point(calls);
        let legs = places.clone().zip(places.skip(1)).filter(|&(_, (reached, _))| Some(reached) != joined);
        for ((left, from), (reached, to)) in legs {
            let (departure, leg) = (calls[left].departure, calls[reached].leg);
            if departure >= now {
                break;
            }
            let pauses = on_the_way(&calls[left + 1..reached], calls[reached].arrival);
            let mut share = 1.0;
            let mut expected = ways.look_up(&from, &to, departure, pauses).time;
            if (leg.time - expected).abs() > Millis::SECOND {
                share = ways.share_driven(&from, &to, departure..arrival(departure, leg, pauses), pauses, leg.time);
                expected = ways.time_for(share, &from, &to, departure, pauses);
            }
            ways.begun.push(BegunLeg { key: key_of(&from), from, to, departure, leg, share, expected });
        }
        ways.begun.sort_by_key(|begun| begun.key);
        ways
    }

    /// For a vehicle that has begun none.
    pub fn afresh(network: &'a Network, profile: Profile) -> Self {
        Self { network, profile, now: Millis::MIN, begun: Vec::new(), planned: PlannedLegs::default() }
    }

    /// The same, on a network that differs only in its traffic.
    pub fn on(self, network: &'a Network) -> Self {
        Self { network, ..self }
    }

    /// The same, at another pace.
    pub fn by(self, profile: Profile) -> Self {
        Self { profile, ..self }
    }

    /// The leg of a vehicle that makes these pauses on its way.
    pub fn leg_with(&self, from: &Call, pauses: &[Call], to: &Location) -> Leg {
        from.location.map_or(Leg::default(), |origin| self.leg_from(&origin, from.departure, pauses, to))
    }

    pub fn leg_from(&self, origin: &Location, departure: Millis, pauses: &[Call], to: &Location) -> Leg {
        let begun = if departure < self.now { &self.begun[..] } else { &[] };
        let key = key_of(origin);
        let alike = begun[begun.partition_point(|begun| begun.key < key)..].iter().take_while(|begun| begun.key == key);
        let same_ends = alike.filter(|begun| begun.from == *origin && begun.to == *to);
        // It may have driven between these places more than once.
        let Some(begun) = same_ends.min_by_key(|begun| (begun.departure - departure).abs()) else {
            return self.look_up(origin, to, departure, pauses);
        };
        let time = self.time_for(begun.share, origin, to, departure, pauses);
        Leg { time: (begun.leg.time + time).beyond(begun.expected), ..begun.leg }
    }

    /// How many times over the network's leg is driven in a `time` of which so much is `driving`. It is zero where the
    /// network says nothing of the pace there.
    fn share_driven(
        &self,
        from: &Location,
        to: &Location,
        time: Range<Millis>,
        pauses: &[Call],
        driving: Millis,
    ) -> f64 {
        const PLENTY: f64 = 1e6;
        let whole = self.network.leg_between(self.profile, from, to, time.start);
        if !whole.is_road() || whole.time == Millis::ZERO {
            return 0.0;
        }
        let in_traffic = self.in_traffic(from, to, time.start, |drive| {
            let mut ahead = PLENTY;
            drive.drive_around(time.clone(), pauses.iter().map(time_of), &mut ahead);
            PLENTY - ahead
        });
        in_traffic.unwrap_or_else(|| {
            driving.as_f64() / self.look_up(from, to, time.start, &[]).time.max(Millis::TICK).as_f64()
        })
    }

    fn time_for(&self, mut share: f64, from: &Location, to: &Location, departure: Millis, pauses: &[Call]) -> Millis {
        let whole = self.look_up(from, to, departure, pauses).time;
        if share == 1.0 {
            return whole;
        }
        let drive =
            |drive: Drive| drive.drive_around(departure..Millis::FOREVER, pauses.iter().map(time_of), &mut share);
        self.in_traffic(from, to, departure, drive).unwrap_or_else(|| whole.scaled(share))
    }

    /// The share of a leg that is behind a vehicle at the end of `time`, where that depends on the hour.
    pub fn share_in_traffic(&self, from: &Location, to: &Location, time: Range<Millis>, calls: &[Call]) -> Option<f64> {
        self.network.traffic(self.profile, time.start).filter(|traffic| traffic.varies)?;
        let pauses = calls.iter().filter(|call| call.is_pause()).map(time_of);
        self.in_traffic(from, to, time.start, |drive| drive.share_driven(time, pauses))
    }

    /// There is none unless the leg is driven by the hour.
    fn in_traffic<T>(
        &self,
        from: &Location,
        to: &Location,
        departure: Millis,
        work: impl FnOnce(Drive) -> T,
    ) -> Option<T> {
        let is_known = self.network.unknown_leg(self.profile, from, to).is_none();
        let traffic = self.network.traffic(self.profile, departure).filter(|_| is_known)?;
        let ends = [from, to].map(|location| self.network.place(location));
        let leg = Some(traffic.quickest.leg(&ends[0], &ends[1])).filter(|leg| leg.is_road())?;
        Some(work(traffic.drive(&ends[0], &ends[1], leg)))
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

/// Equal for equal places, and seldom for others.
fn key_of(location: &Location) -> u64 {
    (location.lat.or(location.x).unwrap_or(0.0) + 0.0).to_bits() ^ u64::from(location.index.unwrap_or(0))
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
        self.keep_way_before_plan();
    }

    /// The leg to the joining point stands for all that was driven before the plan began. A report from that time splits
    /// the leg into direct ones, which must not lower the totals.
    fn keep_way_before_plan(&mut self) {
        let Some((entry, index)) = self.itinerary.joining_point().zip(self.joining_point()) else { return };
        let whole = Totals::of(&self.itinerary.calls[..=entry]);
        let before = Totals::of(&self.calls[..index]);
        let leg = &mut self.calls[index].leg;
        if index == 1 {
            (leg.distance, leg.time) = (whole.distance, whole.driving);
        } else {
            leg.distance = leg.distance.max(whole.distance - before.distance);
            leg.time = leg.time.max(whole.driving - before.driving);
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
        let has_changed = || ways.leg_with(&self.calls[last], pauses, &heading.place()) != heading.leg;
        if is_driving && (self.sighting().is_some() || has_changed()) {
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
