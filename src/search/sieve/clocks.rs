//! The sieve's simple view of time. Each stop has one range of starts, those that cost it least, and a driver has only
//! the first of the breaks. If a route cannot keep to those ranges by some time, its stops must miss them by that much
//! in all, which has a least price.

use std::collections::HashMap;

use super::{HUGE, Real};
use crate::problem::{Node, OwedBreak, Problem, Stop, Table, Tally, Term, Vehicle, VehicleId};
use crate::schedule::Piece;
use crate::search::context::Context;
use crate::search::steering::StartPrices;
use crate::units::Millis;

/// A time in each of the driver's two states: with the break still owed, and with it behind.
pub type Times<R = f32> = [R; 2];

#[derive(Clone, Copy, Debug)]
pub struct StopClock {
    pub opens: f32,
    pub closes: f32,
    pub service: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct BreakClock {
    /// The soonest that it is over.
    over: f32,
    latest: f32,
    duration: f32,
    /// A start that the clock puts after this cannot be brought back to `latest`, however early the stops are served.
    out_of_reach: f32,
    pub(super) at_origin: Times,
    pub(super) at_end: Times,
}

impl BreakClock {
    /// The earliest start at a stop, after being ready at the one before.
    #[inline(always)]
    pub fn start<R: Real, const STATES: usize>(&self, ready: Times<R>, driving: R, stop: &StopClock) -> Times<R> {
        let (owing, opens) = (ready[0] + driving, R::splat(stop.opens));
        let rested = match STATES {
            2 => (ready[1] + driving).lesser((owing + R::splat(self.duration)).greater(R::splat(self.over))),
            _ => R::splat(HUGE),
        };
        [owing.greater(opens), rested.greater(opens)]
    }

    #[inline(always)]
    pub fn ready_after<const STATES: usize>(&self, start: Times, stop: &StopClock) -> Times {
        let is_break_missed = STATES == 2 && start[0] > self.out_of_reach;
        [if is_break_missed { HUGE } else { start[0] + stop.service }, start[1] + stop.service]
    }

    /// The latest start at a stop that keeps its own range, and gets to the next position when that is `due`.
    #[inline(always)]
    pub fn latest_start<R: Real, const STATES: usize>(&self, stop: &StopClock, driving: R, due: Times<R>) -> Times<R> {
        let (lag, closes) = (R::splat(stop.service) + driving, R::splat(stop.closes));
        if STATES < 2 {
            return [closes.lesser(due[0] - lag), R::splat(HUGE)];
        }
        let owing = self.due_owing(due);
        [R::splat(stop.closes.lesser(self.latest)).lesser(owing - lag), closes.lesser(due[1] - lag)]
    }

    /// When a driver who still owes the break must arrive, if it may be taken on the way.
    #[inline(always)]
    pub fn due_owing<R: Real>(&self, due: Times<R>) -> R {
        due[0].greater(due[1] - R::splat(self.duration))
    }

    /// The earliest return after being `ready` at the last stop, less the break if that is taken.
    pub fn back_without_break(&self, ready: Times, driving: f32) -> f32 {
        let owing = ready[0] + driving;
        if owing <= self.latest { owing } else { owing.min(ready[1] + driving - self.duration) }
    }

    /// By how much a stop that can start then misses its range, or makes the rest of the route miss theirs, in the
    /// better of the two states.
    #[inline(always)]
    pub fn miss<R: Real, const STATES: usize>(&self, start: Times<R>, stop: &StopClock, onward: R, due: Times<R>) -> R {
        let latest = self.latest_start::<R, STATES>(stop, onward, due);
        if STATES == 2 { (start[0] - latest[0]).lesser(start[1] - latest[1]) } else { start[0] - latest[0] }
    }
}

pub struct Clocks {
    /// 0 where time makes no difference, 1 where no driver has a break, and otherwise 2.
    pub states: usize,
    pub has_traffic: bool,
    pub stops: Table<Node, StopClock>,
    pub vehicles: Table<VehicleId, BreakClock>,
    /// The least price of each millisecond by which the ranges are missed.
    pub(super) miss_price: f32,
    /// A miss beyond this makes a stop overdue or a vehicle overrun, which costs at least `lateness_price` more.
    pub(super) tolerated: f32,
    pub(super) lateness_price: f32,
    /// A miss beyond this is not allowed.
    pub(super) allowed: f32,
    /// What each stop on a route may add to the clocks' rounding errors.
    pub(super) drift: f32,
}

/// The first and the last start at which a curve is lowest, and the least that it rises for each millisecond outside.
fn cheapest_range(curve: &[Piece]) -> Option<(Millis, Millis, f64)> {
    let corners = || curve.iter().flat_map(|piece| [(piece.from, piece.value), (piece.to, piece.at(piece.to))]);
    let least = corners().map(|(_, value)| value).min()?;
    let mut lowest = corners().filter(|&(_, value)| value == least).map(|(time, _)| time);
    let first = lowest.next()?;
    let last = lowest.next_back().unwrap_or(first);
    let outside = corners().map(|(time, value)| (first.beyond(time) + time.beyond(last), value - least));
    let slopes = outside.filter(|&(off, _)| off > Millis::ZERO).map(|(off, rise)| rise as f64 / off.as_f64());
    Some((first, last, slopes.fold(f64::INFINITY, f64::min)))
}

impl Clocks {
    pub fn new(context: &Context, starts: &StartPrices, weights: &Tally) -> Self {
        let (problem, frame) = (context.problem, context.any_frame());
        let overrun = problem.vehicles.iter().map(|vehicle| vehicle.max_overrun).max().unwrap_or_default();
        let mut miss_price = if overrun > Millis::ZERO { weights[Term::Overrun] } else { f64::INFINITY };
        let (mut early, mut tolerated, mut allowed) = (Millis::ZERO, Millis::ZERO, overrun);
        let setups = sure_setups(problem);
        let stops = problem.stops.entries().map(|(node, stop)| {
            let (opens, closes, slope) = cheapest_range(starts.curve(node)).unwrap_or((stop.opens, stop.closes, 0.0));
            miss_price = miss_price.min(slope * starts.unit);
            early = early.max(opens - stop.opens);
            (tolerated, allowed) = (tolerated.max(stop.limit - closes), allowed.max(stop.closes - closes));
            let setup = setups.get(node).copied().unwrap_or_default();
            let [opens, closes] = [opens, closes].map(|start| frame.time(start - setup));
            StopClock { opens, closes, service: (setup + stop.service).0 as f32 }
        });
        let stops: Table<Node, StopClock> = stops.collect();
        let longest_setup = setups.iter().copied().max().unwrap_or_default();
        let vehicles = problem.vehicles.map(|vehicle| break_clock(context, vehicle, early, longest_setup));
        let stop_times = stops.iter().flat_map(|stop| [stop.opens, stop.closes]);
        let vehicle_times =
            vehicles.iter().flat_map(|clock| [clock.over, clock.latest, clock.at_origin[0], clock.at_end[1]]);
        let horizon = stop_times.chain(vehicle_times).filter(|&time| time < HUGE).fold(0.0, f32::max);
        let lateness_price = weights[Term::Overdue].min(weights[Term::Overrun]);
        let has_breaks = problem.vehicles.iter().any(|vehicle| first_break(vehicle).is_some());
        let is_paid = |vehicle: &Vehicle| vehicle.costs.per_hour > 0.0 || vehicle.costs.per_overtime_hour.is_some();
        let time_matters = context.pricing.rules.time_limits
            || problem.vehicles.iter().any(is_paid)
            || weights[Term::Duration] > 0.0
            || weights[Term::EtaShift] > 0.0;
        // Where no miss is allowed it has no price.
        let miss_price = if miss_price.is_finite() { miss_price } else { 0.0 };
        Self {
            states: usize::from(time_matters) + usize::from(has_breaks),
            has_traffic: problem.has_traffic(),
            stops,
            vehicles,
            miss_price: HUGE.min(miss_price as f32),
            tolerated: (early + tolerated).0 as f32,
            lateness_price: HUGE.min((lateness_price - miss_price).max(0.0) as f32),
            allowed: (early + allowed).0 as f32,
            // Each step rounds twice, by half of the last bit of a time.
            drift: horizon * f32::EPSILON,
        }
    }
}

/// For each stop, the setup that it takes on any route, which the clocks count as the beginning of its service. A stop
/// that shares its place has none. The table is empty if no stop has a setup.
fn sure_setups(problem: &Problem) -> Table<Node, Millis> {
    if !problem.has_handling() {
        return Table::default();
    }
    let mut counts = HashMap::new();
    let places = problem.stops.iter().map(|stop| stop.place).chain(problem.vehicles.iter().map(|own| own.origin));
    places.for_each(|place| *counts.entry(place.key()).or_insert(0) += 1);
    let least = |node: Node| problem.handling.iter().map(|times| times[node].setup).min().unwrap_or_default();
    let sure = |(node, stop): (Node, &Stop)| if counts[&stop.place.key()] == 1 { least(node) } else { Millis::ZERO };
    problem.stops.entries().map(sure).collect()
}

/// A required one counts as if it could start between its ranges too, and right after a service that runs past them.
fn first_break(vehicle: &Vehicle) -> Option<OwedBreak> {
    let Some(required) = vehicle.required_breaks.first() else { return vehicle.breaks.first().copied() };
    Some(OwedBreak { latest: required.ranges.last()?.latest, ..*required.ranges.first()? })
}

/// `early` is the most that any stop can start before its range. A break may end as late as a stop's `setup` does.
fn break_clock(context: &Context, vehicle: &Vehicle, early: Millis, setup: Millis) -> BreakClock {
    let time = |time| context.any_frame().time(time);
    let (ready, back) = (time(vehicle.ready), time(vehicle.due_back()));
    let Some(owed) = first_break(vehicle) else {
        let (at_origin, at_end) = ([ready, HUGE], [back, back]);
        return BreakClock { over: HUGE, latest: HUGE, duration: 0.0, out_of_reach: HUGE, at_origin, at_end };
    };
    let can_leave_after = vehicle.past.is_none() && vehicle.required_breaks.is_empty();
    let leaves_after_it = if can_leave_after { ready.max(time(owed.avoided_from())) } else { HUGE };
    BreakClock {
        over: time(owed.earliest + owed.duration - setup),
        latest: time(owed.latest),
        duration: owed.duration.0 as f32,
        // A minute to spare covers the clock's own rounding.
        out_of_reach: time(owed.latest + early + Millis::MINUTE),
        at_origin: [ready, leaves_after_it],
        at_end: [back.min(time(owed.latest)), back],
    }
}
