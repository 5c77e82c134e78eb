//! Chooses a route's departure, start times and breaks: the best for the objective, and among equals the earliest.

mod convex;
mod departure;
mod general;

use std::ops::Range;

use self::convex::Convex;
use self::general::{General, Rests};
use super::curve::{CHORDS, CurveBuilder, is_convex};
use super::piecewise::Piece;
use super::{Breach, FOREVER, Limits, Pricing, Problem, Sequence, Vehicle};
use crate::model::Code;
use crate::schedule::Millis;
use crate::travel::Leg;

/// How hard to try where the best times take more than one pass: curved ramps, and limits on a route's duration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    Quick,
    Exact,
}

/// One time to choose: the departure, a stop's start, or the return.
#[derive(Clone, Debug)]
struct Link {
    from: Millis,
    to: Millis,
    /// Service and driving up to the next link.
    lag: Millis,
    /// Into the pricing's pieces, or past their end into the route's own.
    curve: Range<u32>,
}

#[derive(Clone, Copy)]
struct Chain<'a> {
    links: &'a [Link],
    shared: &'a [Piece],
    own: &'a [Piece],
}

impl<'a> Chain<'a> {
    #[inline]
    fn curve(&self, link: &Link) -> &'a [Piece] {
        let (first, count) = (link.curve.start as usize, link.curve.len());
        match first.checked_sub(self.shared.len()) {
            Some(first) => &self.own[first..][..count],
            None => &self.shared[first..][..count],
        }
    }
}

/// The route being timed.
#[derive(Clone, Copy)]
struct Task<'a> {
    problem: &'a Problem,
    pricing: &'a Pricing,
    vehicle: &'a Vehicle,
    limits: Limits,
    effort: Effort,
}

#[derive(Default)]
pub struct Timer {
    /// The departure, each stop's start, and the return.
    pub times: Vec<Millis>,
    /// For each of the vehicle's breaks, the position after which it is taken, if it is.
    pub breaks: Vec<Option<usize>>,
    links: Vec<Link>,
    /// The stops' refined curves, then those of the departure and the return.
    own: Vec<Piece>,
    refined: usize,
    all_convex: bool,
    convex: Convex,
    general: General,
    builder: CurveBuilder,
}

impl Timer {
    pub fn time(
        &mut self,
        problem: &Problem,
        pricing: &Pricing,
        route: Sequence,
        legs: &[Leg],
        limits: Limits,
        effort: Effort,
    ) -> Result<(), Breach> {
        let task = Task { problem, pricing, vehicle: problem.vehicle(route.vehicle), limits, effort };
        self.link(task, route, legs);
        self.choose_departure(task)?;
        if effort == Effort::Exact && route.nodes.iter().any(|&node| pricing.curves[node as usize].curved) {
            for zoom in [1, 4, 16, 64, 256] {
                self.refine(task, route, zoom);
                self.choose_departure(task)?;
            }
        }
        Ok(())
    }

    fn link(&mut self, task: Task, route: Sequence, legs: &[Leg]) {
        let strict = task.limits == Limits::Enforced;
        self.links.clear();
        self.links.push(Link { from: 0, to: 0, lag: legs[0].time.0, curve: 0..0 });
        self.all_convex = true;
        for (&node, leg) in route.nodes.iter().zip(&legs[1..]) {
            let (stop, curves) = (task.problem.stop(node), &task.pricing.curves[node as usize]);
            let (to, curve) = if strict { (stop.closes, &curves.allowed) } else { (FOREVER, &curves.unbounded) };
            self.links.push(Link { from: stop.opens, to, lag: stop.service + leg.time.0, curve: curve.clone() });
            self.all_convex &= curves.convex;
        }
        self.links.push(Link { from: -FOREVER, to: 0, lag: 0, curve: 0..0 });
        self.times.resize(self.links.len(), 0);
        self.breaks.resize(task.vehicle.breaks.len(), None);
        self.refined = 0;
    }

    /// Cuts each curved ramp finer around the time that was found on the coarser cut.
    fn refine(&mut self, task: Task, route: Sequence, zoom: Millis) {
        self.own.clear();
        for (index, &node) in route.nodes.iter().enumerate() {
            let (stop, curves) = (task.problem.stop(node), &task.pricing.curves[node as usize]);
            if !curves.curved {
                continue;
            }
            let ramps = task.problem.windows_of(stop).iter().map(|w| (w.start.0 - w.opens.0).max(w.latest.0 - w.end.0));
            let step = (ramps.max().unwrap_or(0) / (4 * CHORDS * zoom)).max(1);
            let knots: [Millis; 17] = std::array::from_fn(|knot| self.times[index + 1] + (knot as Millis - 8) * step);
            let has_gaps = task.limits == Limits::Enforced && curves.allowed != curves.unbounded;
            let allowance = if has_gaps { task.problem.max_overdue } else { FOREVER };
            let curve = self.builder.build(task.problem, &task.pricing.rates, stop, allowance, &knots);
            let first = (task.pricing.pieces.len() + self.own.len()) as u32;
            self.links[index + 1].curve = first..first + curve.len() as u32;
            self.all_convex &= is_convex(curve);
            self.own.extend_from_slice(curve);
        }
        self.refined = self.own.len();
    }

    /// Times the links as they stand.
    fn solve(&mut self, task: Task) -> Result<(), Breach> {
        self.schedule_earliest()?;
        self.breaks.fill(None);
        let chain = Chain { links: &self.links, shared: &task.pricing.pieces, own: &self.own };
        if self.all_convex {
            if !task.pricing.sooner_is_better || chain.curve(&self.links[0])[0].slope != 0 {
                self.convex.solve(chain, &mut self.times);
            }
            self.leave_just_in_time(task.vehicle);
            if (0..self.breaks.len()).all(|index| !self.is_due(task.vehicle, index)) {
                return Ok(());
            }
        }
        let saving = task.waiting_rate();
        self.solve_general(task, saving)?;
        // The saving must not tempt it into a break that is not due.
        if saving > 0 && (0..self.breaks.len()).any(|i| self.breaks[i].is_some() && !self.is_due(task.vehicle, i)) {
            self.solve_general(task, 0)?;
        }
        Ok(())
    }

    fn solve_general(&mut self, task: Task, saving: i64) -> Result<(), Breach> {
        let chain = Chain { links: &self.links, shared: &task.pricing.pieces, own: &self.own };
        let rests = Rests { rests: &task.vehicle.breaks, can_leave_after: task.vehicle.past.is_none(), saving };
        self.general.solve(chain, rests, &mut self.times, &mut self.breaks).map_err(|link| self.too_late(link, 0))?;
        self.leave_just_in_time(task.vehicle);
        Ok(())
    }

    fn schedule_earliest(&mut self) -> Result<(), Breach> {
        let mut ready = -FOREVER;
        for (index, (link, time)) in self.links.iter().zip(&mut self.times).enumerate() {
            *time = ready.max(link.from);
            if *time > link.to {
                let late = *time - link.to;
                return Err(self.too_late(index, late));
            }
            ready = *time + link.lag;
        }
        Ok(())
    }

    fn too_late(&self, link: usize, amount: Millis) -> Breach {
        let code = if link + 1 == self.links.len() { Code::Shift } else { Code::TimeWindow };
        Breach::new(code, link.saturating_sub(1), amount)
    }

    fn leave_just_in_time(&mut self, vehicle: &Vehicle) {
        if vehicle.departure_fixed {
            return;
        }
        let mut latest = self.times[1] - self.links[0].lag;
        for (rest, taken) in vehicle.breaks.iter().zip(&self.breaks).rev() {
            latest -= if *taken == Some(0) { rest.duration } else { 0 };
        }
        // A break that is taken stays due.
        let first_taken = vehicle.breaks.iter().zip(&self.breaks).find(|(_, taken)| taken.is_some());
        self.times[0] = self.times[0].max(first_taken.map_or(latest, |(rest, _)| latest.min(rest.earliest - 1)));
    }

    /// Whether the route spans the whole of a break's range, without that break's own help.
    fn is_due(&self, vehicle: &Vehicle, index: usize) -> bool {
        let (rest, last) = (vehicle.breaks[index], self.times.len() - 1);
        let on_last_leg = vehicle.breaks.iter().zip(&self.breaks).take(index).filter(|(_, at)| **at == Some(last - 1));
        let back =
            self.times[last - 1] + self.links[last - 1].lag + on_last_leg.map(|(r, _)| r.duration).sum::<Millis>();
        (vehicle.past.is_some() || self.times[0] < rest.earliest) && back > rest.latest
    }
}
