//! Whether a sequence of stops can be driven, and its measures when it is timed at its best.

use super::timing::Timer;
use super::{Cargo, DepotId, END, Effort, HERE, HOUR, NONE, Node, Pricing, Problem, Tally, Term, VehicleId};
use super::{judge, locks, route_cost};
use crate::model::Code;
use crate::schedule::Millis;
use crate::travel::Leg;

/// One vehicle's pending stops.
#[derive(Clone, Copy, Debug)]
pub struct Sequence<'a> {
    pub vehicle: VehicleId,
    pub nodes: &'a [Node],
    /// `NONE` for an open route.
    pub end: DepotId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limits {
    Enforced,
    /// The route is timed whatever it breaks, as a given one must be.
    Waived,
}

/// The first limit that a route breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Breach {
    pub code: Code,
    /// The stop at which it shows, or the number of stops if that is the end.
    pub index: usize,
    /// By how much, in the limit's own units, or 0 if that is not known.
    pub amount: i64,
}

impl Breach {
    pub fn new(code: Code, index: usize, amount: i64) -> Self {
        Self { code, index, amount }
    }
}

/// Evaluates routes without allocating. Its fields describe the last one.
#[derive(Default)]
pub struct Evaluator {
    /// `legs[i]` leads to stop `i`, and the last one to the end.
    pub legs: Vec<Leg>,
    pub cargo: Cargo,
    pub timer: Timer,
    roadless: usize,
}

impl Evaluator {
    /// The measures of a route that keeps every limit. One with nothing but bound stops has no choice, and always does.
    pub fn evaluate(
        &mut self,
        problem: &Problem,
        pricing: &Pricing,
        route: Sequence,
        effort: Effort,
    ) -> Result<Tally, Breach> {
        locks::check(problem, route)?;
        let is_bound = |&node: &Node| node < problem.first_load && problem.job(problem.stop(node).job).bound;
        if route.nodes.iter().all(is_bound) {
            return Ok(self.evaluate_anyway(problem, pricing, route, effort));
        }
        self.cargo.trace(problem, route)?;
        self.time(problem, pricing, route, Limits::Enforced, effort)?;
        Ok(self.tally(problem, route))
    }

    /// The measures of any route, timed within its limits if it can be.
    pub fn evaluate_anyway(&mut self, problem: &Problem, pricing: &Pricing, route: Sequence, effort: Effort) -> Tally {
        let _ = self.cargo.trace(problem, route);
        if self.time(problem, pricing, route, Limits::Enforced, effort).is_err() {
            self.time(problem, pricing, route, Limits::Waived, effort).expect("with no limits, every route has times");
        }
        self.tally(problem, route)
    }

    /// The measures of a route whose legs are known, and whose skills, locks and goods are known to be in order.
    pub fn evaluate_times(
        &mut self,
        problem: &Problem,
        pricing: &Pricing,
        route: Sequence,
        legs: impl Iterator<Item = Leg>,
    ) -> Result<Tally, Breach> {
        self.legs.clear();
        self.legs.extend(legs);
        self.time_legs(problem, pricing, route, Limits::Enforced, Effort::Quick)?;
        Ok(self.tally(problem, route))
    }

    /// Checks roads, distance and times, and nothing else.
    pub fn time(
        &mut self,
        problem: &Problem,
        pricing: &Pricing,
        route: Sequence,
        limits: Limits,
        effort: Effort,
    ) -> Result<(), Breach> {
        let mut place = &problem.vehicle(route.vehicle).origin;
        self.legs.clear();
        for &node in route.nodes {
            let next = &problem.stop(node).place;
            self.legs.push(problem.network.leg(place, next));
            place = next;
        }
        self.legs.push(problem.leg_to_end(place, route.end));
        self.time_legs(problem, pricing, route, limits, effort)
    }

    fn time_legs(
        &mut self,
        problem: &Problem,
        pricing: &Pricing,
        route: Sequence,
        limits: Limits,
        effort: Effort,
    ) -> Result<(), Breach> {
        let vehicle = problem.vehicle(route.vehicle);
        let mut distance = vehicle.past.map_or(0, |past| past.distance);
        self.roadless = 0;
        for (index, leg) in self.legs.iter_mut().enumerate() {
            if !leg.is_road() {
                if limits == Limits::Enforced {
                    return Err(Breach::new(Code::Unreachable, index, 0));
                }
                *leg = problem.network.or_longest(*leg);
                self.roadless += 1;
            }
            distance += leg.distance.0;
        }
        if distance > vehicle.max_distance && limits == Limits::Enforced {
            return Err(Breach::new(Code::MaxDistance, route.nodes.len(), distance - vehicle.max_distance));
        }
        self.timer.time(problem, pricing, route, &self.legs, limits, effort)
    }

    fn tally(&self, problem: &Problem, route: Sequence) -> Tally {
        let (vehicle, times) = (problem.vehicle(route.vehicle), &self.timer.times);
        let mut tally = Tally::default();
        if problem.counts_changes {
            count_changes(problem, route, times, &mut tally);
        }
        if route.nodes.is_empty() && vehicle.past.is_none() {
            return tally;
        }
        let past = vehicle.past.unwrap_or_default();
        let (mut overdue, mut deviation, mut displeasure, mut late_cost) = (0, 0, 0.0, 0.0);
        let (mut waiting, mut left) = (past.waiting, times[0]);
        for ((&node, &start), leg) in route.nodes.iter().zip(&times[1..]).zip(&self.legs) {
            let stop = problem.stop(node);
            let verdict = judge(problem.windows_of(stop), start.into());
            if verdict.deviation.0 > 0 {
                overdue += verdict.overdue.0;
                deviation += verdict.deviation.0;
                displeasure += stop.weight * (1.0 - verdict.satisfaction);
                late_cost += stop.late_cost_per_hour * verdict.late.0 as f64 / HOUR;
            }
            waiting += if stop.is_load() { 0 } else { start - left - leg.time.0 };
            left = start + stop.service;
        }
        let visit_after = |position: usize| route.nodes.get(position).filter(|&&node| node < problem.first_load);
        for (rest, taken) in vehicle.breaks.iter().zip(&self.timer.breaks) {
            waiting -= taken.and_then(visit_after).map_or(0, |_| rest.duration);
        }
        waiting +=
            visit_after(0).filter(|&&node| problem.stop(node).place == vehicle.origin).map_or(0, |_| past.waited_here);

        let distance = past.distance + self.legs.iter().map(|leg| leg.distance.0).sum::<i64>();
        let driving = past.driving + self.legs.iter().map(|leg| leg.time.0).sum::<Millis>();
        let back = times[times.len() - 1];
        let duration = back - vehicle.past.map_or(times[0], |past| past.departed);
        let cost = route_cost(&vehicle.costs, distance, driving, duration, waiting) + late_cost;
        tally[Term::BrokenRules] = self.roadless as f64;
        tally[Term::Overdue] = overdue as f64;
        tally[Term::Overrun] = (back - vehicle.shift_end).max(duration - vehicle.max_duration).max(0) as f64;
        tally[Term::Dissatisfaction] = Term::Dissatisfaction.quantised(displeasure);
        tally[Term::Deviation] = deviation as f64;
        tally[Term::Vehicles] = 1.0;
        tally[Term::Distance] = distance as f64;
        tally[Term::Duration] = duration as f64;
        tally[Term::Waiting] = waiting as f64;
        tally[Term::Cost] = Term::Cost.quantised(cost);
        tally
    }
}

fn count_changes(problem: &Problem, route: Sequence, times: &[Millis], tally: &mut Tally) {
    let vehicle = problem.vehicle(route.vehicle);
    let (mut kept, mut reassigned, mut shift, mut previous) = (0, 0, 0, HERE);
    for (&node, &start) in route.nodes.iter().zip(&times[1..]) {
        let stop = problem.stop(node);
        kept += u32::from(problem.is_old_arc(route.vehicle, previous, node));
        if stop.old_vehicle != NONE {
            shift += (start - stop.old_start).abs();
            reassigned += u32::from(stop.old_vehicle != route.vehicle && problem.job(stop.job).first == node);
        }
        previous = node;
    }
    let in_use = !route.nodes.is_empty() || vehicle.past.is_some();
    kept += u32::from(in_use && problem.is_old_arc(route.vehicle, previous, END));
    let added = if in_use { route.nodes.len() as u32 + 1 - kept } else { 0 };
    let removed = vehicle.old_arcs.saturating_sub(kept);
    tally[Term::ArcsAdded] = added.into();
    tally[Term::ArcsRemoved] = removed.into();
    tally[Term::NewVehicleArcs] = if vehicle.had_route { 0.0 } else { added.into() };
    tally[Term::Reassigned] = reassigned.into();
    tally[Term::VehiclesChanged] = f64::from(added + removed > 0);
    tally[Term::EtaShift] = shift as f64;
}
