//! When each pending call will begin if its driver does not idle, and how sure that is.
//!
//! A mean and a variance are carried along the route from the last moment that is known. The time since then is taken
//! to be lognormal, as real times are skewed: a stop is seldom very early, and now and then very late.

use super::forecast::Forecast;
use super::variability::below;
use super::{Call, State, TapResult, Track, UncertainTime, Whereabouts};
use crate::model::{Progress, Side, StopKind, Variability};
use crate::units::Millis;

/// The standard deviations to either side that hold 8 in 10.
const EIGHT_IN_TEN: f64 = 1.2816;

/// The ends of a range that is at least this wide are whole minutes. Finer ones would mean nothing, and take up room.
const WIDE: Millis = Millis(5 * Millis::MINUTE.0);

/// Learned spreads are those of legs and services that went as planned. A forecast must also allow for a break that is
/// taken elsewhere, and for a route that changes: as a share of the work ahead.
const UNFORESEEN: f64 = 0.07;

/// The limit on the variance of the logarithm, for a moment that is near and still unsure.
const MOST_SKEW: f64 = 0.7;

impl State {
    /// One for each pending call of a vehicle. Only work and the end have a forecast.
    pub fn forecasts(&self, vehicle: usize) -> Vec<Option<Forecast>> {
        let track = &self.tracks[vehicle];
        let Some(mut walk) = Walk::to_the_present(self, vehicle) else { return Vec::new() };
        let mut forecasts = Vec::with_capacity(track.pending().len());
        for call in track.pending() {
            forecasts.push(walk.make(call));
        }
        forecasts
    }

    /// From when a stop is wanted, by the window that suits a start at `time`. Its driver waits for that.
    pub fn wanted_from(&self, order: usize, side: Side, time: Millis) -> Millis {
        let windows: Vec<_> = self.windows(order, side).collect();
        let opening = super::window_of(&windows, time).map(|window| window.start);
        let goods = self.facts.orders[order].available_from.filter(|_| side == Side::Pickup);
        let others = self.visit(order, side).not_before.into_iter().chain(goods).map(|instant| instant.millis);
        others.chain(opening).fold(-Millis::FOREVER, Millis::max)
    }

    /// The setup that is part of a call's service.
    pub fn inner_setup(&self, call: &Call, vehicle: usize) -> Millis {
        let visit = call.visit().filter(|_| !call.leg.is_stay()).map(|(order, side)| self.visit(order, side));
        visit.map_or(Millis::ZERO, |visit| visit.inner_setup_by(&self.facts.vehicles[vehicle]))
    }
}

struct Walk<'a> {
    state: &'a State,
    vehicle: usize,
    variability: Variability,
    time: UncertainTime,
    /// The same moment, if everything takes as long as is expected.
    expected: Millis,
    /// The last moment that it is sure not to be before.
    soonest: Millis,
    /// Nothing that is still to be reported is before this.
    now: Millis,
    /// What is left of the leg under way.
    rest_of_leg: Option<Millis>,
    /// Its driver reports only completions, and so may be serving the next stop already.
    may_be_serving: bool,
    /// How much of the next break its driver may have had already, at the door where the vehicle stands.
    rested: Millis,
    /// The breaks that have come up in the route, and may not begin yet: from when, and for how long.
    breaks: Vec<(Millis, Millis)>,
}

impl<'a> Walk<'a> {
    /// There is none for a vehicle that has nothing ahead.
    fn to_the_present(state: &'a State, vehicle: usize) -> Option<Self> {
        let track = &*state.tracks[vehicle];
        let heading = track.heading()?;
        let free =
            track.history().iter().map(|call| call.departure).chain(track.sighting().map(|(_, time)| time)).max();
        let free = free.unwrap_or(heading.departure);
        let unforeseen = if state.habits.is_some() { UNFORESEEN } else { 0.0 };
        let mut walk = Self {
            state,
            vehicle,
            variability: state.variability_or_usual(),
            time: UncertainTime::new(free, 0.0, state.pace(vehicle).spread.hypot(unforeseen)),
            expected: free,
            soonest: free,
            now: state.at.unwrap_or(Millis::MIN),
            rest_of_leg: track.has_left().then(|| heading.arrival.beyond(free + track.paused(free, heading.arrival))),
            may_be_serving: state.facts.rules.progress == Progress::Reported && !reports_arrivals(track),
            rested: Millis::ZERO,
            breaks: Vec::new(),
        };
        match track.history().last() {
            Some(call) if track.whereabouts == Whereabouts::Serving && call.visit().is_some() => {
                walk.finish_service(call)
            }
            _ if track.sighting().is_none() => walk.doubt_what_is_assumed(track.history()),
            _ => {}
        }
        Some(walk)
    }

    /// The calls since the last that was seen are taken to have kept their times, which nobody knows.
    fn doubt_what_is_assumed(&mut self, history: &[Call]) {
        let seen = history.iter().rposition(|call| call.evidence().is_some() && !call.is_pause()).unwrap_or(0);
        let Some(last_seen) = history.get(seen) else { return };
        let free = self.expected;
        self.time.mean = last_seen.departure.as_f64();
        self.soonest = last_seen.departure;
        for call in &history[seen + 1..] {
            self.time.add(call.leg.time, self.variability.travel);
            if let Some((order, side)) = call.visit() {
                self.wait_until(self.state.wanted_from(order, side, call.start).min(call.start));
            }
            if call.is_work() {
                self.time.add(call.length(), self.variability.service);
            } else {
                self.time.pause(call.length());
            }
        }
        self.time.mean = free.as_f64();
    }

    /// A service that has lasted long is not about to end: what is left of it is expected from those that last longer.
    fn finish_service(&mut self, call: &Call) {
        let Some((order, side)) = call.visit() else { return };
        let length = self.state.service(order, side, self.vehicle) + self.state.inner_setup(call, self.vehicle);
        let track = &self.state.tracks[self.vehicle];
        // A driver who came within the tolerance has waited for the time that was planned.
        let planned = track.itinerary.calls.iter().find(|given| given.visit() == call.visit()).map(|given| given.start);
        let began = self.state.wanted_from(order, side, call.start).min(planned.unwrap_or(call.start)).max(call.start);
        let seen = if call.tracked { track.last_seen.map_or(began, |seen| seen.time) } else { began };
        let known = track.awaited_since.map_or(seen, |_| call.departure.max(seen)).max(began);
        if self.state.follows_pace() {
            // Positions do not show when a service has given way to the break after it.
            let rest = if call.tracked { self.break_by(began + length) } else { Millis::ZERO };
            let stood = known - began;
            let left = rest.beyond(stood) + remainder(length, self.variability.service, stood.beyond(rest));
            self.rested = rest.beyond(left);
            self.expected = known + left.beyond(rest);
        }
        self.soonest = known.min(self.expected);
        self.time.mean = self.soonest.as_f64();
        let left = self.expected - self.soonest;
        let spread = self.variability.service * length.as_f64() / left.max(Millis::TICK).as_f64();
        self.time.add(left, spread.min(1.0));
    }

    /// The length of the break that comes next, if it may begin by this time.
    fn break_by(&self, time: Millis) -> Millis {
        let may_begin = |rank: usize| {
            self.state.breaks(self.vehicle).into_iter().nth(rank).is_some_and(|terms| terms.earliest.millis <= time)
        };
        let next = self.state.tracks[self.vehicle].pending().first();
        next.filter(|call| call.rest.is_some_and(may_begin)).map_or(Millis::ZERO, Call::length)
    }

    fn add(&mut self, length: Millis, spread: f64) {
        self.time.add(length, spread);
        self.expected += length;
    }

    fn wait_until(&mut self, time: Millis) {
        self.time.wait_until(time);
        self.expected = self.expected.max(time);
        self.soonest = self.soonest.max(time);
    }

    fn pause(&mut self, earliest: Millis, length: Millis) {
        self.wait_until(earliest);
        self.time.pause(length);
        self.expected += length;
        self.soonest += length;
    }

    fn make(&mut self, call: &Call) -> Option<Forecast> {
        if call.is_pause() {
            self.note_pause(call);
            return None;
        }
        let drive = self.rest_of_leg.take().unwrap_or(call.leg.time);
        self.add(drive.scaled(self.state.leg_factor(call.leg.time)), self.variability.travel);
        let wanted = match (call.visit(), call.kind) {
            (Some((order, side)), _) => self.state.wanted_from(order, side, call.start).min(call.start),
            (None, StopKind::End) => Millis::MIN,
            // It waits for goods, or for the time at which it is to go on.
            (None, StopKind::Load) if call.start > call.arrival => call.start,
            (None, StopKind::Load) => Millis::MIN,
            (None, _) => call.departure,
        };
        let is_due = |&(earliest, _): &(Millis, Millis)| earliest <= self.expected.max(wanted);
        let due = self.breaks.iter().take_while(|owed| is_due(owed)).count();
        for (earliest, length) in self.breaks.drain(..due).collect::<Vec<_>>() {
            self.pause(earliest, length);
        }
        self.add(call.setup_ahead(), self.variability.service);
        let not_before = wanted.max(self.now.min(call.start));
        let forecast = (call.is_work() || call.kind == StopKind::End).then(|| self.forecast(not_before));
        let may_be_serving = call.visit().is_some() && std::mem::take(&mut self.may_be_serving);
        self.wait_until((if may_be_serving { wanted } else { not_before }).max(-Millis::FOREVER));
        if call.is_work() {
            self.add(call.length(), self.variability.service);
        }
        if may_be_serving {
            self.wait_until(self.now.max(-Millis::FOREVER));
        }
        forecast
    }

    fn note_pause(&mut self, call: &Call) {
        let terms = call.rest.and_then(|rank| self.state.breaks(self.vehicle).into_iter().nth(rank));
        let length = call.length() - std::mem::take(&mut self.rested);
        match terms {
            Some(terms) if !terms.required => self.breaks.push((terms.earliest.millis.min(call.start), length)),
            Some(terms) => self.pause(terms.earliest.millis.min(call.start), length),
            None => self.pause(-Millis::FOREVER, length),
        }
    }

    fn forecast(&self, not_before: Millis) -> Forecast {
        let ahead = (self.time.mean - self.soonest.as_f64()).max(1.0);
        let skew = (self.time.variance / ahead.powi(2)).ln_1p().min(MOST_SKEW);
        let at =
            |deviations: f64| self.soonest + Millis((ahead * (deviations * skew.sqrt() - skew / 2.0).exp()) as i64);
        let likely = if self.state.follows_pace() { to_nearest(at(0.0), Millis::SECOND) } else { self.expected };
        let [low, high] = [-EIGHT_IN_TEN, EIGHT_IN_TEN].map(at);
        let grain = if high - low >= WIDE { Millis::MINUTE } else { Millis::SECOND };
        Forecast {
            low: to_nearest(low, grain).min(likely).max(not_before),
            likely: likely.max(not_before),
            high: to_nearest(high, grain).max(likely).max(not_before),
        }
    }
}

fn reports_arrivals(track: &Track) -> bool {
    !track.observations.fixes.is_empty() || track.observations.taps.iter().any(|tap| tap.result == TapResult::Arrived)
}

fn to_nearest(time: Millis, grain: Millis) -> Millis {
    grain * (time + grain / 2).0.div_euclid(grain.0)
}

/// The mean of what is left of a lognormal length of time with this `mean`, once so much has `elapsed`.
fn remainder(mean: Millis, spread: f64, elapsed: Millis) -> Millis {
    // Further out the chances are too small to divide.
    const FARTHEST: f64 = 5.0;
    let deviation = spread.powi(2).ln_1p().sqrt();
    if deviation == 0.0 || elapsed <= Millis::ZERO || mean <= Millis::ZERO {
        return mean.beyond(elapsed);
    }
    let z = ((elapsed.as_f64() / mean.as_f64()).ln() / deviation + deviation / 2.0).min(FARTHEST);
    let reached = (deviation * (z - deviation / 2.0)).exp();
    mean.scaled(below(deviation - z) / below(-z) - reached).max(Millis::ZERO)
}
