//! What every thread of one search shares.

use std::collections::HashMap;

use super::neighbours::Neighbours;
use super::sieve::Frame;
use crate::schedule::{
    End, FOREVER, GONE, GoalLevel, HOUR, Job, JobId, Kind, Millis, NONE, Node, Pricing, Problem, Stop, Term, Vehicle,
    VehicleId,
};

const CHANGES: [Term; 5] =
    [Term::ArcsAdded, Term::ArcsRemoved, Term::Reassigned, Term::VehiclesChanged, Term::EtaShift];

/// Which features the problem uses. The search pays only for those.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// Stops or vehicles may pass their limits, at a price.
    pub lateness: bool,
    /// Some start times within the limits are better than others.
    pub soft: bool,
    /// Vehicles take goods on as well as hand them out.
    pub mixed_cargo: bool,
}

/// The times that a stop likes, and what a millisecond outside them adds to each term.
#[derive(Clone, Copy, Debug)]
pub struct Taste {
    pub start: Millis,
    pub end: Millis,
    pub early_dissatisfaction: f64,
    pub late_dissatisfaction: f64,
    pub late_cost: f64,
}

impl Taste {
    fn of(problem: &Problem, stop: &Stop) -> Self {
        let windows = problem.windows_of(stop);
        let (first, last) = (windows.iter().min_by_key(|w| w.start.0), windows.iter().max_by_key(|w| w.end.0));
        let slope = |ramp: Millis| if ramp > 0 { stop.weight / ramp as f64 } else { 0.0 };
        Self {
            start: first.map_or(-FOREVER, |window| window.start.0),
            end: last.map_or(FOREVER, |window| window.end.0),
            early_dissatisfaction: first.map_or(0.0, |window| slope(window.start.0 - window.earliest.0)),
            late_dissatisfaction: last.map_or(0.0, |window| slope(window.latest.0 - window.end.0)),
            late_cost: stop.late_cost_per_hour / HOUR,
        }
    }
}

pub struct Context<'a> {
    pub problem: &'a Problem,
    pub pricing: &'a Pricing,
    /// The whole goal, where `pricing` leaves out a last level that only settles ties.
    pub tie_break: Option<&'a Pricing>,
    /// The stops around which a recovery looks first. Empty when planning.
    pub disturbed: Vec<Node>,
    pub(super) shape: Shape,
    /// One for each node, if the shape is soft.
    pub(super) tastes: Vec<Taste>,
    pub(super) neighbours: Neighbours,
    pub(super) frame: Frame,
    /// Each node's job, apart from the rest of its stop so that it stays in cache.
    pub(super) job_of: Vec<JobId>,
    /// The most that any stop or vehicle may pass its limit.
    pub(super) allowance: Millis,
    pub(super) any_underway: bool,
    /// Vehicles that nothing tells apart, so that trying one empty one tries them all.
    pub(super) classes: Vec<Vec<VehicleId>>,
    /// For each vehicle, whether its route's duration is limited or priced.
    pub(super) timed: Vec<bool>,
    pub(super) weighs_eta_shift: bool,
    /// The goal trades serving a job against other things.
    pub(super) may_leave_out: bool,
    /// Some jobs matter more than others, or have fewer vehicles to go to.
    pub(super) has_ranks: bool,
    /// Routes may have load stops.
    pub(super) has_fetching: bool,
    weighs_changes: bool,
}

impl<'a> Context<'a> {
    pub fn new(problem: &'a Problem, pricing: &'a Pricing, tie_break: Option<&'a Pricing>) -> Self {
        let goal = &pricing.goal;
        let feelings_count = goal.weighs(Term::Dissatisfaction) || goal.weighs(Term::Deviation);
        let is_soft = |stop: &Stop| {
            let priced = feelings_count || (goal.weighs(Term::Cost) && stop.late_cost_per_hour > 0.0);
            priced && problem.windows_of(stop).iter().any(|w| w.opens.0 < w.start.0 || w.end.0 < w.limit.0)
        };
        let overdue = problem.stops.iter().map(|stop| stop.closes - stop.limit);
        let allowance = overdue.chain(problem.vehicles.iter().map(|vehicle| vehicle.max_overrun)).fold(0, Millis::max);
        let shape = Shape {
            lateness: allowance > 0,
            soft: problem.stops.iter().any(is_soft),
            mixed_cargo: problem.stops.iter().any(|stop| !stop.is_load() && stop.kind != Kind::Delivery),
        };
        let is_timed = |vehicle: &Vehicle| {
            let costs = &vehicle.costs;
            let paid = costs.per_hour + costs.per_waiting_hour + costs.per_overtime_hour.unwrap_or(0.0) > 0.0;
            vehicle.max_duration < FOREVER
                || (paid && goal.weighs(Term::Cost))
                || goal.weighs(Term::Duration)
                || goal.weighs(Term::Waiting)
        };
        let serves_all =
            |level: &GoalLevel| level.target.is_none() && level.weighs_only(&[Term::Unassigned, Term::Dropped]);
        let is_ranked = |job: &Job| {
            job.priority != problem.jobs[0].priority || job.only_vehicle != NONE || job.goods.carrier != NONE
        };
        let tastes = problem.stops.iter().filter(|_| shape.soft).map(|stop| Taste::of(problem, stop)).collect();
        Self {
            problem,
            pricing,
            tie_break,
            disturbed: Vec::new(),
            shape,
            tastes,
            neighbours: Neighbours::new(problem),
            frame: Frame::new(problem),
            job_of: problem.stops.iter().map(|stop| stop.job).collect(),
            allowance,
            any_underway: problem.vehicles.iter().any(|vehicle| vehicle.past.is_some()),
            classes: classes(problem),
            timed: problem.vehicles.iter().map(is_timed).collect(),
            weighs_eta_shift: goal.weighs(Term::EtaShift),
            may_leave_out: !goal
                .levels
                .iter()
                .find(|level| !level.weighs_only(&[Term::BrokenRules, Term::Dropped]))
                .is_some_and(serves_all),
            has_ranks: problem.jobs.iter().any(is_ranked),
            has_fetching: problem.reloads || problem.stops.iter().any(|stop| stop.kind == Kind::WreckLoad),
            weighs_changes: CHANGES.iter().any(|&term| goal.weighs(term)),
        }
    }

    /// Whether the search should stay near the disturbance, since changing anything else has a price.
    #[inline]
    pub(super) fn is_focused(&self) -> bool {
        self.weighs_changes && !self.disturbed.is_empty()
    }

    pub fn job_count(&self) -> JobId {
        self.problem.jobs.len() as JobId
    }

    pub fn vehicle_count(&self) -> VehicleId {
        self.problem.vehicles.len() as VehicleId
    }

    /// Whether this vehicle simply ends at the depot nearest to its last stop.
    #[inline]
    pub(super) fn ends_at_nearest(&self, vehicle: &Vehicle) -> bool {
        vehicle.end == End::AnyDepot && self.problem.depot_balance.is_none()
    }
}

fn classes(problem: &Problem) -> Vec<Vec<VehicleId>> {
    let mut named = vec![false; problem.vehicles.len()];
    for job in problem.jobs.iter().filter(|job| job.only_vehicle < GONE) {
        named[job.only_vehicle as usize] = true;
    }
    let mut classes: Vec<Vec<VehicleId>> = Vec::new();
    let mut alike: HashMap<_, Vec<usize>> = HashMap::new();
    for (id, vehicle) in problem.vehicles.iter().enumerate() {
        if named[id] || vehicle.past.is_some() || (problem.counts_changes && vehicle.had_route) {
            classes.push(vec![id as VehicleId]);
            continue;
        }
        let is_twin = |other: &Vehicle| {
            let same_day = (&other.breaks, other.max_duration, other.max_distance, other.departure_fixed)
                == (&vehicle.breaks, vehicle.max_duration, vehicle.max_distance, vehicle.departure_fixed);
            same_day
                && (&other.holds, &other.skills, other.costs, other.end)
                    == (&vehicle.holds, &vehicle.skills, vehicle.costs, vehicle.end)
        };
        let candidates = alike.entry((vehicle.home, vehicle.ready, vehicle.shift_end)).or_default();
        match candidates.iter().find(|&&class| is_twin(problem.vehicle(classes[class][0]))) {
            Some(&class) => classes[class].push(id as VehicleId),
            None => {
                candidates.push(classes.len());
                classes.push(vec![id as VehicleId]);
            }
        }
    }
    classes
}
