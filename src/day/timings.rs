//! The legs and services whose lengths a vehicle's taps and positions show. What is only assumed shows nothing.

use super::{Call, FRESH_FIX, State, TapResult, Track, Whereabouts};
use crate::learning::{Lesson, RouteLesson, SeenLeg, SeenStop, SeenTiming, Timing, driver_of, todays_pace};
use crate::model::StopKind;
use crate::travel::{Network, Profile};
use crate::units::Millis;

/// A driver who reports arriving this shortly before finishing has only made up for a tap that was forgotten.
const DOUBLE_TAP: Millis = Millis(10 * Millis::SECOND.0);

/// A service may have begun at any time in a wait that is tolerated. It is used if that is no more than this share of it.
const TOLERATED_DOUBT: f64 = 0.1;

/// A driver may be there this many times as soon as planned, and then has to wait for a window.
const QUICK: f64 = 1.5;

/// A timing that is too long by this share of a break, around that break's range, is taken to hold it.
const MOST_OF_A_BREAK: f64 = 0.7;
const AROUND_A_BREAK: Millis = Millis(30 * Millis::MINUTE.0);

/// From one known moment to the next. The indices are into the vehicle's calls.
#[derive(Clone, Copy)]
struct Measured {
    from: Millis,
    until: Millis,
    /// The calls at the two ends of its leg.
    leg: Option<[usize; 2]>,
    service: Option<usize>,
    /// The setups in it, which are taken to have lasted as stated.
    setup: Millis,
}

/// One vehicle's history, as a source of timings.
struct Stopwatch<'a> {
    state: &'a State,
    vehicle: usize,
    track: &'a Track,
}

impl State {
    /// Works a vehicle's pace out afresh from its history, whose legs are at their usual lengths.
    pub fn take_pace(&mut self, vehicle: usize) {
        let stopwatch = Stopwatch { state: self, vehicle, track: &self.tracks[vehicle] };
        let seen = stopwatch.measured().into_iter().map(|own| (stopwatch.against_usual(&own), own.until));
        let seen: Vec<_> = seen.filter(|(timing, _)| timing.expected() > 0.0).collect();
        let pace =
            (!seen.is_empty()).then(|| todays_pace(&seen, self.variability_or_usual(), self.first_pace(vehicle)));
        self.tracks[vehicle].pace = pace;
    }

    /// What the day has shown so far. `stated` is its network without the hours that were learned.
    pub fn lesson(&self, stated: &Network) -> Lesson {
        let route = |vehicle: usize| {
            let stopwatch = Stopwatch { state: self, vehicle, track: &self.tracks[vehicle] };
            let timings = stopwatch.measured().into_iter().filter_map(|own| stopwatch.against_stated(&own, stated));
            RouteLesson { driver: driver_of(&self.facts.vehicles[vehicle]), timings: timings.collect() }
        };
        let departures = self.tracks.iter().filter_map(|track| track.history().first()).map(|start| start.departure);
        Lesson {
            date: departures.min().and_then(|first| self.zone().day_number(self.clock.instant(first))),
            routes: self.vehicles_by_id().into_iter().map(route).filter(|route| !route.timings.is_empty()).collect(),
            arrivals: Default::default(),
        }
    }
}

impl Stopwatch<'_> {
    fn measured(&self) -> Vec<Measured> {
        let places = self.track.history().iter().enumerate().filter(|(_, call)| !call.is_pause());
        let places: Vec<usize> = places.map(|(index, _)| index).collect();
        let mut measured: Vec<Measured> = places.iter().filter_map(|&index| self.service(index)).collect();
        measured.extend(places.array_windows().filter_map(|&[from, to]| self.way(from, to)));
        measured.sort_by_key(|own| own.until);
        self.drop_unreported_breaks(&mut measured);
        measured.retain(|own| own.from <= own.until && self.track.paused(own.from, own.until) == Millis::ZERO);
        measured
    }

    fn service(&self, index: usize) -> Option<Measured> {
        let until = self.left(index)?;
        let from = self.began(index)?;
        Some(Measured { from, until, leg: None, service: Some(index), setup: self.inner_setup(index) })
    }

    /// A leg, with the service at either end of it whose beginning or end is not known.
    fn way(&self, from: usize, to: usize) -> Option<Measured> {
        let leg = Some([from, to]);
        let call = &self.track.calls[to];
        match (self.left(from), self.arrived(to)) {
            (Some(from), Some(until)) => Some(Measured { from, until, leg, service: None, setup: Millis::ZERO }),
            (Some(left), None) => {
                let until = self.left(to).filter(|_| self.opens(call) <= left + call.leg.time.scaled(1.0 / QUICK))?;
                let setup = call.setup_ahead() + self.inner_setup(to);
                call.visit().map(|_| Measured { from: left, until, leg, service: Some(to), setup })
            }
            (None, Some(until)) => {
                let began = self.began(from)?;
                Some(Measured { from: began, until, leg, service: Some(from), setup: self.inner_setup(from) })
            }
            (None, None) => None,
        }
    }

    fn arrived(&self, index: usize) -> Option<Millis> {
        let call = &self.track.calls[index];
        let is_seen = call.evidence().is_some() && (call.is_work() || call.kind == StopKind::End);
        let is_tapped = || {
            let mut taps = self.track.observations.taps.iter();
            let order = call.order.map(|order| self.state.first_part(order));
            let is_double = call.reported && call.departure - call.arrival < DOUBLE_TAP;
            !is_double
                && taps.any(|tap| (Some(tap.order), tap.result, tap.time) == (order, TapResult::Arrived, call.arrival))
        };
        let is_tracked =
            || self.has_fix_in(call.arrival - FRESH_FIX..=call.arrival) && self.has_fix_after(call.arrival);
        (is_seen && (is_tapped() || is_tracked())).then_some(call.arrival)
    }

    fn began(&self, index: usize) -> Option<Millis> {
        let call = &self.track.calls[index];
        let (order, side) = call.visit()?;
        let doubt = self.opens(call).beyond(call.start);
        let is_sure = doubt <= self.state.usual_service(order, side, self.vehicle).scaled(TOLERATED_DOUBT);
        self.arrived(index).filter(|_| is_sure).map(|_| call.start)
    }

    fn left(&self, index: usize) -> Option<Millis> {
        let call = &self.track.calls[index];
        let is_last = self.track.history()[index + 1..].iter().all(Call::is_pause);
        // The place of a breakdown, or where the plan found the vehicle, says nothing of when it drove on.
        let is_tapped = call.reported && call.order.is_some();
        let has_gone_on = !is_last || matches!(self.track.whereabouts, Whereabouts::OnTheWay(_));
        let is_tracked = || call.evidence().is_some() && has_gone_on && self.has_fix_after(call.departure);
        (is_tapped || (call.kind != StopKind::Waypoint && is_tracked())).then_some(call.departure)
    }

    fn has_fix_after(&self, time: Millis) -> bool {
        self.has_fix_in(time..=time + FRESH_FIX)
    }

    fn has_fix_in(&self, time: std::ops::RangeInclusive<Millis>) -> bool {
        let fixes = &self.track.observations.fixes;
        fixes.get(fixes.partition_point(|fix| fix.time < *time.start())).is_some_and(|fix| time.contains(&fix.time))
    }

    /// Until when its driver may have had reason to wait at a call.
    fn opens(&self, call: &Call) -> Millis {
        call.visit().map_or(Millis::MIN, |(order, side)| self.state.wanted_from(order, side, call.start))
    }

    fn inner_setup(&self, index: usize) -> Millis {
        self.state.inner_setup(&self.track.calls[index], self.vehicle)
    }

    /// A break that nothing shows was taken somewhere, perhaps at a customer's door.
    fn drop_unreported_breaks(&self, measured: &mut Vec<Measured>) {
        for (rank, rest) in self.state.breaks(self.vehicle).into_iter().enumerate() {
            if self.track.history().iter().any(|call| call.rest == Some(rank) && call.evidence().is_some()) {
                continue;
            }
            let is_around = |own: &Measured| {
                own.until >= rest.earliest.millis - AROUND_A_BREAK
                    && own.from <= rest.last_chance().millis + AROUND_A_BREAK
            };
            let excess = |own: &Measured| {
                let timing = self.against_usual(own);
                Millis::from_seconds(timing.took - timing.expected())
            };
            let around = measured.iter().enumerate().filter(|(_, own)| is_around(own));
            let longest = around.map(|(index, own)| (excess(own), index)).max();
            if let Some((_, index)) = longest.filter(|&(excess, _)| excess >= rest.duration.0.scaled(MOST_OF_A_BREAK)) {
                measured.remove(index);
            }
        }
    }

    fn against_usual(&self, measured: &Measured) -> Timing {
        let calls = &self.track.calls;
        let visit = measured.service.and_then(|index| calls[index].visit());
        let drive = measured.leg.map_or(Millis::ZERO, |[_, to]| calls[to].leg.time);
        Timing {
            drive: drive.seconds() * self.state.leg_factor(drive),
            service: visit.map_or(0.0, |(order, side)| self.state.usual_service(order, side, self.vehicle).seconds()),
            took: (measured.until - measured.from).beyond(measured.setup).seconds(),
        }
    }

    /// There is none for a leg that the network has no road for.
    fn against_stated(&self, measured: &Measured, network: &Network) -> Option<SeenTiming> {
        let calls = &self.track.calls;
        let facts = &self.state.facts.vehicles[self.vehicle];
        let mut leg = None;
        if let Some([from, to]) = measured.leg.map(|ends| ends.map(|index| &calls[index])) {
            let profile = Profile::of(&self.state.facts, facts);
            let stated = network.leg_between(profile, &from.place(), &to.place(), from.departure);
            let middle = self.state.clock.instant(from.departure + to.leg.time / 2);
            let hour = (self.state.zone().time_of_day(middle).0 / Millis::HOUR.0) as u8;
            let drive = stated.is_road().then_some(stated.time)?;
            leg = (drive > Millis::ZERO).then(|| SeenLeg { drive: to_a_tenth(drive), hour });
        }
        let stop = measured.service.and_then(|index| calls[index].visit()).map(|(order, side)| {
            let visit = self.state.visit(order, side);
            SeenStop {
                service: to_a_tenth(visit.service_by(facts)),
                order: self.state.facts.orders[order].id.clone(),
                site: visit.site.clone(),
                location: visit.location,
            }
        });
        let took = to_a_tenth((measured.until - measured.from).beyond(measured.setup));
        (leg.is_some() || stop.is_some()).then_some(SeenTiming { took, leg, stop })
    }
}

/// Seconds, which are stored.
fn to_a_tenth(length: Millis) -> f32 {
    ((length.seconds() * 10.0).round() / 10.0) as f32
}
