//! The exact word on a route: whether it keeps every rule, and its measures when it is timed at its best.

use super::risk::chances_on_time;
use super::timing::{Inquiry, Refusal, Schedule, Timer};
use super::{Precision, Pricing};
use crate::day::{Totals, judge, route_cost};
use crate::problem::{Approach, ArcNode, Problem, Sequence, Tally, Term, Vehicle};
use crate::rules::{Breach, Cargo, Checked, Excess, Locks, Rule, Tips, Unloading};
use crate::travel::Leg;
use crate::units::{Centimetres, Millis};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Enforcement {
    Enforced,
    /// The route is timed whatever it breaks, as a given one must be.
    Waived,
}

/// Evaluates routes without allocating. Its fields describe the last one.
#[derive(Default)]
pub struct Evaluator {
    /// `legs[i]` leads to stop `i`, and the last one to the end.
    pub legs: Vec<Leg>,
    pub cargo: Cargo,
    pub timer: Timer,
    /// With variability, each stop's chance to start by its window's end.
    pub on_time: Vec<f64>,
}

impl Evaluator {
    /// The measures of a route that keeps every rule. One with nothing but bound stops has no choice, and need only
    /// keep its locks and its order of unloading, and call at the tips that it has goods for.
    pub fn evaluate(
        &mut self,
        problem: &Problem,
        pricing: &Pricing,
        route: Sequence,
        precision: Precision,
    ) -> Result<Tally, Breach> {
        if pricing.rules.sealed && problem.vehicle(route.vehicle).sealed.as_deref() == Some(route.nodes) {
            return Ok(self.evaluate_anyway(problem, pricing, route, precision));
        }
        self.look_up_legs(problem, route);
        let checked = Checked { problem, route, legs: &self.legs };
        if (0..route.nodes.len()).all(|index| problem.is_unavoidable(route, index)) {
            let breach = |(index, excess)| Breach { excess: Excess::Locks(excess), index };
            Locks::check(&checked, &mut self.cargo).map_err(breach)?;
            let breach = |(index, excess)| Breach { excess: Excess::Unloading(excess), index };
            Unloading::check(&checked, &mut self.cargo).map_err(breach)?;
            let breach = |(index, excess)| Breach { excess: Excess::Tips(excess), index };
            Tips::check(&checked, &mut self.cargo).map_err(breach)?;
            return Ok(self.evaluate_anyway(problem, pricing, route, precision));
        }
        pricing.rules.check_each(&checked, &mut self.cargo, Err)?;
        self.time(problem, pricing, route, Enforcement::Enforced, precision)?;
        Ok(self.tally(problem, pricing, route))
    }

    /// The measures of any route, timed within its limits if it can be.
    pub fn evaluate_anyway(
        &mut self,
        problem: &Problem,
        pricing: &Pricing,
        route: Sequence,
        precision: Precision,
    ) -> Tally {
        self.look_up_legs(problem, route);
        let roadless = self.legs.iter().filter(|leg| !leg.is_road()).count();
        self.legs.iter_mut().for_each(|leg| *leg = problem.travel(route.vehicle).or_longest(*leg));
        let time = |own: &mut Self, enforcement| own.time(problem, pricing, route, enforcement, precision);
        if time(self, Enforcement::Enforced).or_else(|_| time(self, Enforcement::Waived)).is_err() {
            let missed = std::mem::take(&mut self.timer.appointments);
            time(self, Enforcement::Waived).expect("with no limits, every route has times");
            self.timer.appointments = missed;
        }
        let mut tally = self.tally(problem, pricing, route);
        let is_used = problem.vehicle(route.vehicle).is_used_with(route.nodes.len());
        tally[Term::BrokenRules] = if is_used { roadless as f64 } else { 0.0 };
        tally
    }

    /// Every rule that the route breaks, with the first place at which it does.
    pub fn breaches(&mut self, problem: &Problem, pricing: &Pricing, route: Sequence) -> Vec<Breach> {
        self.look_up_legs(problem, route);
        let mut found = Vec::new();
        let has_roads =
            pricing.rules.check_each(&Checked { problem, route, legs: &self.legs }, &mut self.cargo, |breach| {
                found.push(breach);
                if breach.excess == Excess::Roads(()) { Err(()) } else { Ok(()) }
            });
        // The timing would call a depot's hours a window, or a shift.
        if has_roads.is_ok() && !found.iter().any(|breach| matches!(breach.excess, Excess::DepotHours(_))) {
            found.extend(self.time(problem, pricing, route, Enforcement::Enforced, Precision::Quick).err());
        }
        found
    }

    fn look_up_legs(&mut self, problem: &Problem, route: Sequence) {
        self.legs.clear();
        self.legs.extend(problem.legs(route));
    }

    /// As [`Timer::draft`], for a route that has these legs at their quickest. Only the rules about time are kept.
    pub fn draft(&mut self, checked: &Checked, inquiry: Inquiry) -> Result<&Schedule, Refusal> {
        self.follow_goods(checked.problem, checked.route);
        self.timer.draft(checked, &self.cargo, inquiry)
    }

    /// As far as the timing needs to know them.
    fn follow_goods(&mut self, problem: &Problem, route: Sequence) {
        if problem.vehicle(route.vehicle).required_breaks.iter().any(|required| required.max_load.is_some()) {
            self.cargo.trace(problem, route);
        } else {
            let _ = self.cargo.find_sources(problem, route);
        }
    }

    /// The legs become those that the schedule meets, unless there is none.
    fn time(
        &mut self,
        problem: &Problem,
        pricing: &Pricing,
        route: Sequence,
        enforcement: Enforcement,
        precision: Precision,
    ) -> Result<(), Breach> {
        let is_in_traffic = problem.traffic(route.vehicle).is_some();
        let is_ruled = is_in_traffic || pricing.rules.constrain_times(false);
        if is_ruled {
            self.follow_goods(problem, route);
        }
        let checked = Checked { problem, route, legs: &self.legs };
        let mut time = |precision| self.timer.time(&checked, &self.cargo, pricing, enforcement, precision);
        match time(precision) {
            // A closer look keeps other choices, and could lose the one that let the search keep the route.
            Err(_) if precision == Precision::Exact && is_ruled => time(Precision::Quick),
            outcome => outcome,
        }?;
        if is_in_traffic {
            self.legs.iter_mut().zip(&self.timer.driving).for_each(|(leg, &time)| leg.time = time);
        }
        Ok(())
    }

    fn tally(&mut self, problem: &Problem, pricing: &Pricing, route: Sequence) -> Tally {
        let (vehicle, times) = (problem.vehicle(route.vehicle), &self.timer.times);
        let mut tally = Tally::default();
        if problem.counts_changes {
            count_changes(problem, route, times, &mut tally);
        }
        let past = vehicle.past.unwrap_or_default();
        if !vehicle.is_used_with(route.nodes.len()) {
            tally[Term::Workload] = past.settled_work.as_f64();
            return tally;
        }
        let (mut overdue, mut deviation, mut dissatisfaction, mut late_cost) = (Millis::ZERO, Millis::ZERO, 0.0, 0.0);
        let (mut calls, mut postponement, mut stopovers, mut place) = (0, Millis::ZERO, 0, None);
        for (&node, &start) in route.nodes.iter().zip(&times[1..]) {
            let stop = problem.stop(node);
            let verdict = judge(problem.windows_of(stop), start);
            if stop.task.is_some() {
                calls += u32::from(stop.promise.is_none_or(|promise| promise.broken_by(start, verdict.late).is_some()));
                postponement += stop.promise.map_or(Millis::ZERO, |promise| promise.postponement(start));
                stopovers += u32::from(place != Some(&stop.place));
            }
            place = stop.task.and(Some(&stop.place));
            // The search sees a ride that is too long as a stop that is overdue, and so keeps it as short as it can.
            let ride_ends = stop.task.filter(|_| pricing.rules.max_ride).and_then(|task| problem.terms[task].ride_ends);
            overdue += ride_ends.map_or(Millis::ZERO, |ends| start.beyond(ends));
            if verdict.deviation > Millis::ZERO {
                overdue += verdict.overdue;
                deviation += verdict.deviation;
                dissatisfaction += stop.weight * (1.0 - verdict.satisfaction);
                late_cost += stop.late_cost_per_hour * verdict.late.as_f64() / Millis::HOUR.as_f64();
            }
        }
        let distance = past.distance + self.legs.iter().map(|leg| leg.distance).sum::<Centimetres>();
        let driving = past.driving + self.legs.iter().map(|leg| leg.time).sum::<Millis>();
        let (back, (waiting, service)) = (times[times.len() - 1], self.waiting_and_service(problem, route));
        let duration = back - vehicle.day_begins(times[0]);
        let cost =
            route_cost(&vehicle.costs, &Totals { distance, driving, duration, waiting, service, back }) + late_cost;
        tally[Term::Workload] = (past.settled_work + driving + service).as_f64();
        tally[Term::Overdue] = overdue.as_f64();
        tally[Term::Overrun] = back.beyond(vehicle.shift_end).max(duration.beyond(vehicle.max_duration)).as_f64();
        tally[Term::Dissatisfaction] = Term::Dissatisfaction.quantised(dissatisfaction);
        tally[Term::Deviation] = deviation.as_f64();
        tally[Term::Vehicles] = 1.0;
        tally[Term::Distance] = distance.as_f64();
        tally[Term::Duration] = duration.as_f64();
        tally[Term::Waiting] = waiting.as_f64();
        tally[Term::Cost] = Term::Cost.quantised(cost);
        tally[Term::Calls] = if problem.counts_changes { calls.into() } else { 0.0 };
        tally[Term::Postponement] = if problem.counts_changes { postponement.as_f64() } else { 0.0 };
        tally[Term::Stopovers] = stopovers.into();
        if let Some(variability) = problem.variability {
            chances_on_time(problem, variability, route, &self.legs, &self.timer, &mut self.on_time);
            let expected_late = self.on_time.iter().map(|chance| 1.0 - chance).sum();
            tally[Term::ExpectedLate] = Term::ExpectedLate.quantised(expected_late);
        }
        tally
    }

    /// The time that the vehicle stands at pickups and deliveries before it starts there, less its pauses and its setup;
    /// and the time that it spends on setup, service and reloading.
    fn waiting_and_service(&self, problem: &Problem, route: Sequence) -> (Millis, Millis) {
        let (vehicle, times) = (problem.vehicle(route.vehicle), &self.timer.times);
        let (past, approach) = (vehicle.past.unwrap_or_default(), |gap| Approach::of_gap(route.nodes, &self.legs, gap));
        let early_setup = problem.setup_while_waiting(route.vehicle, approach(0));
        let (mut waiting, mut handling, mut left) = (past.waiting - early_setup, past.service + early_setup, times[0]);
        for (gap, (&node, &start)) in route.nodes.iter().zip(&times[1..]).enumerate() {
            let (setup, service) =
                (problem.setup(route.vehicle, approach(gap)), problem.service_after(route.vehicle, approach(gap)));
            waiting += if problem.is_load(node) { Millis::ZERO } else { start - left - self.legs[gap].time - setup };
            (handling, left) = (handling + setup + service, start + service);
        }
        let visit_after = |position: usize| route.nodes.get(position).filter(|&&node| !problem.is_load(node));
        for pause in &self.timer.pauses {
            waiting -= visit_after(pause.position).map_or(Millis::ZERO, |_| pause.duration);
        }
        let starts_where_it_stands = visit_after(0).is_some_and(|&node| problem.stop(node).place == vehicle.origin);
        (waiting + if starts_where_it_stands { past.waited_here } else { Millis::ZERO }, handling)
    }
}

/// The arcs that a route adds and removes, if it has this many stops and keeps this many of the vehicle's old arcs.
#[inline]
pub fn arc_changes(vehicle: &Vehicle, stops: usize, kept: u32) -> (u32, u32) {
    match vehicle.is_used_with(stops) {
        true => (stops as u32 + 1 - kept, vehicle.old_arcs.saturating_sub(kept)),
        false => (0, vehicle.old_arcs),
    }
}

fn count_changes(problem: &Problem, route: Sequence, times: &[Millis], tally: &mut Tally) {
    let vehicle = problem.vehicle(route.vehicle);
    let (mut kept, mut reassigned, mut shift, mut previous) = (0, 0, Millis::ZERO, ArcNode::Here);
    for (&node, &start) in route.nodes.iter().zip(&times[1..]) {
        let (stop, here) = (problem.stop(node), problem.arc_node(node));
        kept += u32::from(problem.is_old_arc(route.vehicle, previous, here));
        reassigned += u32::from(problem.is_reassigned(node, route.vehicle));
        shift += if stop.old_vehicle.is_some() { (start - stop.old_start).abs() } else { Millis::ZERO };
        previous = here;
    }
    kept += u32::from(problem.is_old_arc(route.vehicle, previous, ArcNode::End));
    let (added, removed) = arc_changes(vehicle, route.nodes.len(), kept);
    tally[Term::ArcsAdded] = added.into();
    tally[Term::ArcsRemoved] = removed.into();
    tally[Term::NewVehicleArcs] = if vehicle.had_route { 0.0 } else { added.into() };
    tally[Term::Reassigned] = reassigned.into();
    tally[Term::VehiclesChanged] = f64::from(added + removed > 0);
    tally[Term::EtaShift] = shift.as_f64();
}
