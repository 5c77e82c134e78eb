//! Chooses a route's departure, start times and breaks: the best for the objective, and among equals the earliest.

mod appointments;
mod convex;
mod departure;
mod duty;
mod ends;
mod general;
mod in_traffic;
mod layer;
mod least_cost;
mod passage;
mod pause;
mod polish;
mod release;
mod ruled;
mod spans;
mod warp;
mod ways;

use std::ops::Range;

use self::convex::Convex;
pub use self::ends::{Ends, Wages};
use self::general::General;
pub use self::in_traffic::is_intricate;
pub use self::layer::{Breaks, Layer, Opening, Scratch};
pub use self::passage::Passage;
use self::passage::Passages;
pub use self::pause::Pause;
pub use self::ruled::{Inquiry, Refusal};
use self::spans::Span;
use self::ways::Planner;
pub use self::ways::Schedule;
use super::curve::{CHORDS, CurveBuilder};
use super::piecewise::{Piece, is_convex};
use super::risk::Squeeze;
use super::{Appointment, Curves, Enforcement, Pricing};
use crate::day::DepotHours;
use crate::problem::{Approach, OwedBreak, Problem, Vehicle};
use crate::rules::{Breach, Cargo, Checked, DurationSegment, Excess, TooLate};
use crate::units::Millis;

/// Each refinement cuts a curved ramp this many times finer than its first chords, around the start found so far. The
/// last leaves chords of under half a second on a ramp of an hour.
const ZOOMS: [i64; 5] = [4, 16, 64, 256, 1024];

/// How hard to try where the best times take more than one pass: curved ramps, and limits on a route's duration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Quick,
    Exact,
}

/// One time to choose: the departure, a stop's start, or the return.
#[derive(Clone, Debug)]
struct Link {
    from: Millis,
    to: Millis,
    /// Service, driving and setup up to the next link. In traffic it is the least that they take.
    lag: Millis,
    /// The parts of that before the driving, and after it.
    service: Millis,
    setup: Millis,
    /// Into the pricing's pieces, or past their end into the route's own.
    curve: Range<usize>,
}

impl Link {
    #[inline(always)]
    fn driving(&self) -> Millis {
        self.lag - self.service - self.setup
    }
}

/// A route's links with their curves.
#[derive(Clone, Copy)]
struct Timetable<'a> {
    links: &'a [Link],
    shared: &'a [Piece],
    own: &'a [Piece],
}

impl<'a> Timetable<'a> {
    #[inline]
    fn curve(&self, link: &Link) -> &'a [Piece] {
        match link.curve.start.checked_sub(self.shared.len()) {
            Some(first) => &self.own[first..][..link.curve.len()],
            None => &self.shared[link.curve.clone()],
        }
    }
}

/// What holds for the whole of the route that is being timed.
#[derive(Clone, Copy)]
struct Timing<'a> {
    problem: &'a Problem,
    curves: &'a Curves,
    vehicle: &'a Vehicle,
    wages: Wages,
    /// Present where the legs depend on the hour.
    passages: Option<Passages<'a>>,
    /// The breaks that are still to be placed.
    breaks: &'a [OwedBreak],
    /// The departure, if that is fixed.
    ready: Millis,
    /// Present where it is not, and the depot limits it.
    depot_hours: Option<&'a DepotHours>,
    leaves_from: Millis,
    /// At most the last departure that is not later only to be rid of a break.
    leaves_by: Millis,
    back_by: Millis,
    /// How long the driver loads before the departure.
    loading: Millis,
    enforcement: Enforcement,
    precision: Precision,
}

impl<'a> Timing<'a> {
    fn new(checked: &'a Checked<'a>, curves: &'a Curves, enforcement: Enforcement, precision: Precision) -> Self {
        let problem = checked.problem;
        let vehicle = problem.vehicle(checked.route.vehicle);
        let ready = problem.next_trip_begins(vehicle, checked.route.nodes.first().copied()).unwrap_or(vehicle.ready);
        let is_enforced = enforcement == Enforcement::Enforced;
        Self {
            problem,
            curves,
            vehicle,
            wages: Wages::new(&curves.rates, vehicle),
            passages: problem.traffic(checked.route.vehicle).map(|traffic| Passages { checked, traffic }),
            breaks: &vehicle.breaks,
            ready,
            depot_hours: vehicle.hours_of_departure(),
            leaves_from: ready,
            leaves_by: leaves_by(checked, -Millis::FOREVER),
            back_by: if is_enforced { problem.shut_out_after(checked.route) } else { Millis::FOREVER },
            loading: Millis::ZERO,
            enforcement,
            precision,
        }
    }
}

fn leaves_by(checked @ &Checked { problem, route, legs }: &Checked, leaves_from: Millis) -> Millis {
    let vehicle = problem.vehicle(route.vehicle);
    if vehicle.departure_fixed || vehicle.breaks.is_empty() {
        return Millis::FOREVER;
    }
    let whole = DurationSegment::of_route(problem, route, legs);
    let unhurried = match problem.traffic(route.vehicle).filter(|_| whole.may_avoid_a_break(vehicle)) {
        Some(traffic) => Passages { checked, traffic }.unhurried_departure(),
        None => whole.unhurried_departure(),
    };
    vehicle.leaves_by(vehicle.avoidable_breaks(unhurried.max(leaves_from)))
}

#[derive(Default)]
pub struct Timer {
    /// The departure, each stop's start, and the return.
    pub times: Vec<Millis>,
    /// How long each leg takes at those times.
    pub driving: Vec<Millis>,
    /// The breaks and rests that are taken, in order.
    pub pauses: Vec<Pause>,
    /// They hold for every route that is timed, until they are cleared.
    pub appointments: Vec<Appointment>,
    /// For each of the vehicle's breaks, the position after which it is taken, if it is.
    breaks: Vec<Option<usize>>,
    links: Vec<Link>,
    spare_links: Vec<Link>,
    /// The stops' refined curves, which are the first `refined` pieces, then those of the departure and the return.
    own: Vec<Piece>,
    refined: usize,
    all_convex: bool,
    convex: Convex,
    general: General,
    builder: CurveBuilder,
    planner: Planner,
    spans: Vec<Span>,
}

impl Timer {
    /// The route has its legs at their quickest. `cargo` must have been traced in traffic, or if a rule constrains times.
    pub fn time(
        &mut self,
        checked: &Checked,
        cargo: &Cargo,
        pricing: &Pricing,
        enforcement: Enforcement,
        precision: Precision,
    ) -> Result<(), Breach> {
        let timing = Timing::new(checked, &pricing.curves, enforcement, precision);
        let mut time = |timing: Timing| {
            self.link(timing, checked);
            if pricing.rules.constrain_times(timing.passages.is_some()) || timing.does_without_layers() {
                return self.time_by_rules(timing, checked, cargo);
            }
            self.choose_times(timing, checked)
        };
        match time(timing) {
            // It has missed its last departure.
            Err(_) if enforcement == Enforcement::Waived => time(Timing { depot_hours: None, ..timing }),
            outcome => outcome,
        }
    }

    /// The pauses on the leg from a position, with their times, for a vehicle that sets out on it at `left`.
    pub fn pauses_after(&self, position: usize, left: Millis) -> impl Iterator<Item = (&Pause, Range<Millis>)> {
        let pauses = pause::on_leg(&self.pauses, position);
        pauses.iter().zip(pause::times_of(pauses, left))
    }

    /// The best times within the links' ranges.
    fn choose_times(&mut self, timing: Timing, checked: &Checked) -> Result<(), Breach> {
        self.breaks.resize(timing.breaks.len(), None);
        self.choose_departure(timing)?;
        let is_curved = || checked.route.nodes.iter().any(|&node| timing.curves.of_stops[node].curved);
        if timing.precision == Precision::Exact && is_curved() {
            for zoom in ZOOMS {
                self.refine(timing, checked, zoom);
                self.choose_departure(timing)?;
            }
        }
        let taken = timing.breaks.iter().zip(&self.breaks).enumerate();
        self.pauses.clear();
        self.pauses.extend(taken.filter_map(|(rank, (&range, after))| Some(Pause::of_break((*after)?, rank, range))));
        if let Some(passages) = timing.passages {
            self.meet_traffic(timing, passages);
        }
        Ok(())
    }

    /// The two ends get their ranges and curves once a departure is tried.
    fn link(&mut self, timing: Timing, &Checked { problem, route, legs }: &Checked) {
        let approach = |gap: usize| Approach::of_gap(route.nodes, legs, gap);
        let leaving_by = |gap: usize, service: Millis| {
            let setup = problem.setup(route.vehicle, approach(gap));
            let lag = service + legs[gap].time + setup;
            Link { from: -Millis::FOREVER, to: Millis::FOREVER, lag, service, setup, curve: 0..0 }
        };
        self.links.clear();
        self.links.push(leaving_by(0, Millis::ZERO));
        self.all_convex = true;
        for (position, &node) in (1..).zip(route.nodes) {
            let (stop, curves) = (timing.problem.stop(node), &timing.curves.of_stops[node]);
            let (to, curve) = match timing.enforcement {
                Enforcement::Enforced => (stop.closes, &curves.allowed),
                Enforcement::Waived => (Millis::FOREVER, &curves.unbounded),
            };
            let service = problem.service_after(route.vehicle, approach(position - 1));
            self.links.push(Link { from: stop.opens, to, curve: curve.clone(), ..leaving_by(position, service) });
            self.all_convex &= curves.convex;
        }
        let none = Millis::ZERO;
        self.links.push(Link { lag: none, service: none, setup: none, ..self.links[0].clone() });
        self.driving.clear();
        self.driving.extend(legs.iter().map(|leg| leg.time));
        self.times.resize(self.links.len(), Millis::ZERO);
        self.refined = 0;
        self.keep_appointments(route);
    }

    /// Cuts each curved ramp finer around the time that was found on the coarser cut.
    fn refine(&mut self, timing: Timing, &Checked { route, .. }: &Checked, zoom: i64) {
        self.own.clear();
        for (index, &node) in route.nodes.iter().enumerate() {
            let (stop, curves) = (timing.problem.stop(node), &timing.curves.of_stops[node]);
            if !curves.curved {
                continue;
            }
            let ramps = timing.problem.windows_of(stop).iter().map(|w| (w.start - w.opens).max(w.latest - w.end));
            let step = (ramps.max().unwrap_or_default() / (CHORDS * zoom)).max(Millis::TICK);
            let knots: [Millis; 2 * CHORDS as usize + 1] =
                std::array::from_fn(|knot| self.times[index + 1] + step * (knot as i64 - CHORDS));
            let has_gaps = timing.enforcement == Enforcement::Enforced && curves.allowed != curves.unbounded;
            let allowance = if has_gaps { timing.problem.max_overdue } else { Millis::FOREVER };
            let curve = self.builder.build(timing.problem, &timing.curves.rates, stop, allowance, &knots);
            let first = timing.curves.pieces.len() + self.own.len();
            self.links[index + 1].curve = first..first + curve.len();
            self.all_convex &= is_convex(curve);
            self.own.extend_from_slice(curve);
        }
        self.refined = self.own.len();
    }

    /// Times the links as they stand.
    fn solve(&mut self, timing: Timing, is_convex: bool) -> Result<(), Breach> {
        if let Some(passages) = timing.passages {
            return self.solve_in_traffic(timing, passages);
        }
        self.schedule_earliest()?;
        self.breaks.fill(None);
        let timetable = Timetable { links: &self.links, shared: &timing.curves.pieces, own: &self.own };
        if is_convex && timing.depot_hours.is_none() && !self.must_take_a_break(timing) {
            if !timing.curves.sooner_is_better || timetable.curve(&self.links[0])[0].slope != 0 {
                self.convex.solve(timetable, &mut self.times);
            }
            self.leave_just_in_time(timing);
            let is_free_of = |(index, owed): (usize, &OwedBreak)| {
                !self.is_due(timing, index) && !leaves_during(timing.vehicle, owed, self.times[0])
            };
            if timing.breaks.iter().enumerate().all(is_free_of) {
                return Ok(());
            }
        }
        let (saving, squeeze) = (timing.wages.waiting, timing.curves.rates.squeeze);
        self.solve_general(timing, saving, squeeze)?;
        // Neither of the two must tempt it into a break that is not due.
        let is_needless = |index: usize| self.breaks[index].is_some() && !self.is_due(timing, index);
        if (saving > 0 || squeeze.slope > 0) && (0..self.breaks.len()).any(is_needless) {
            self.solve_general(timing, 0, Squeeze::default())?;
        }
        Ok(())
    }

    fn solve_general(&mut self, timing: Timing, saving: i64, squeeze: Squeeze) -> Result<(), Breach> {
        let timetable = Timetable { links: &self.links, shared: &timing.curves.pieces, own: &self.own };
        let (owed, can_leave_after) = (timing.breaks, timing.vehicle.past.is_none());
        let breaks = Breaks { owed, can_leave_after, saving, squeeze };
        let outcome = self.general.solve(
            timetable,
            (timing.passages, timing.precision),
            breaks,
            &mut self.times,
            &mut self.breaks,
        );
        outcome.map_err(|link| self.too_late(link, Millis::ZERO))?;
        self.leave_just_in_time(timing);
        Ok(())
    }

    fn schedule_earliest(&mut self) -> Result<(), Breach> {
        self.schedule_earliest_by(|_, link, start| start + link.lag)
    }

    /// `next` says when the link after one is ready.
    #[inline(always)]
    fn schedule_earliest_by(&mut self, next: impl Fn(usize, &Link, Millis) -> Millis) -> Result<(), Breach> {
        let mut ready = -Millis::FOREVER;
        for (index, (link, time)) in self.links.iter().zip(&mut self.times).enumerate() {
            *time = ready.max(link.from);
            if *time > link.to {
                let late = *time - link.to;
                return Err(self.too_late(index, late));
            }
            ready = next(index, link, *time);
        }
        Ok(())
    }

    /// Whether a break is due on every schedule, given the earliest one.
    fn must_take_a_break(&self, Timing { vehicle, breaks, .. }: Timing) -> bool {
        let back = self.times[self.times.len() - 1];
        let leaves_by = || self.links.iter().rev().fold(Millis::FOREVER, |next, link| link.to.min(next - link.lag));
        breaks.iter().any(|owed| back > owed.latest && (vehicle.past.is_some() || leaves_by() < owed.earliest))
    }

    fn too_late(&self, link: usize, amount: Millis) -> Breach {
        let too_late = if link + 1 == self.links.len() { TooLate::Shift(amount) } else { TooLate::Window(amount) };
        Breach { excess: Excess::TimeLimits(too_late), index: link.saturating_sub(1) }
    }

    fn leave_just_in_time(&mut self, timing @ Timing { vehicle, breaks, leaves_by, passages, .. }: Timing) {
        if vehicle.departure_fixed {
            return;
        }
        let mut taken = breaks.iter().zip(&self.breaks).filter_map(|(owed, after)| Some((owed, (*after)?)));
        let on_first_leg: Millis = taken.clone().filter(|&(_, after)| after == 0).map(|(owed, _)| owed.duration).sum();
        let latest = match passages {
            None => self.times[1] - self.links[0].lag - on_first_leg,
            Some(passages) => passages.from(0).latest_start(self.times[1], &breaks[self.taken_after(0)]),
        };
        // A break that is taken stays due.
        let latest = taken.next().map_or(latest, |(first, _)| latest.min(first.earliest - Millis::TICK));
        let step_back = |departure: Millis, owed: &OwedBreak| {
            if leaves_during(vehicle, owed, departure) { owed.earliest - Millis::TICK } else { departure }
        };
        let latest = timing.departure_by(breaks.iter().rev().fold(latest.min(leaves_by), step_back));
        if !breaks.iter().any(|owed| leaves_during(vehicle, owed, latest)) {
            self.times[0] = self.times[0].max(latest);
        }
    }

    /// Whether the route spans the whole of a break's range, without that break's own help.
    fn is_due(&self, Timing { vehicle, breaks, passages, .. }: Timing, index: usize) -> bool {
        let (owed, last) = (breaks[index], self.times.len() - 1);
        let on_last_leg = breaks.iter().zip(&self.breaks).take(index).filter(|(_, at)| **at == Some(last - 1));
        let back = match passages {
            None => self.times[last - 1] + self.links[last - 1].lag + on_last_leg.map(|(owed, _)| owed.duration).sum(),
            Some(passages) => {
                passages.from(last - 1).arrival(self.times[last - 1], &breaks[index - on_last_leg.count()..index])
            }
        };
        (vehicle.past.is_some() || self.times[0] < owed.earliest) && back > owed.latest
    }
}

/// Whether a departure is too late to take a break, and too soon to be clear of it.
fn leaves_during(vehicle: &Vehicle, owed: &OwedBreak, departure: Millis) -> bool {
    !vehicle.departure_fixed && (owed.earliest..owed.avoided_from()).contains(&departure)
}
