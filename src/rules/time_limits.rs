//! Stops start within their windows, and a vehicle is back within its shift and its `max_duration`.
//!
//! This rule sees each stop as one range of allowed starts. Breaks, and the gaps between a stop's windows, are kept
//! by choosing the start times (`schedule::timing`), which reports what it cannot keep as this rule's excess.

use super::inner_setups::SetupSegment;
use super::rule::summary_of;
use super::{Cargo, Cause, Checked, Note, Rule, Segment, Subject, TimedRoute, Verdict, Weakness};
use crate::day::{Totals, words};
use crate::model::{Code, Violation};
use crate::problem::{Approach, Node, Problem, Sequence, Vehicle, VehicleId};
use crate::travel::Leg;
use crate::units::Millis;

pub struct TimeLimits;

/// Each amount is zero where it is not known. A route that keeps every window and fails only at its end has come
/// closer than one that misses a window.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TooLate {
    Shift(Millis),
    MaxDuration(Millis),
    Window(Millis),
}

/// The times of a run of stops (Vidal, Crainic, Gendreau and Prins, 2013).
#[derive(Clone, Copy, Debug, Default)]
pub struct DurationSegment {
    /// Driving, setup and service.
    pub busy: Millis,
    /// The earliest that its last service can end.
    pub earliest_end: Millis,
    /// The latest that its first can start.
    pub latest_start: Millis,
    /// The earliest that its last service can end if it holds back for every stop's last window.
    unhurried_end: Millis,
    is_late: bool,
}

impl DurationSegment {
    #[inline(always)]
    fn of(opens: Millis, closes: Millis, service: Millis) -> Self {
        let earliest_end = opens + service;
        Self { busy: service, earliest_end, latest_start: closes, unhurried_end: earliest_end, is_late: opens > closes }
    }

    /// That of a whole route. `legs` lead to each stop, and the last to the end.
    pub fn of_route(problem: &Problem, route: Sequence, legs: &[Leg]) -> Self {
        let checked = Checked { problem, route, legs };
        if problem.has_handling() { summary_of::<SetupSegment>(&checked, 0).staying } else { summary_of(&checked, 0) }
    }

    /// That of one stop, with a longer service.
    #[inline]
    pub(super) fn lengthened(self, by: Millis) -> Self {
        let Self { busy, earliest_end, unhurried_end, .. } = self;
        Self { busy: busy + by, earliest_end: earliest_end + by, unhurried_end: unhurried_end + by, ..self }
    }

    /// As it is if the part of it that takes `busy` to its end, and must begin by `latest_start`, waits until `time`.
    #[inline(always)]
    pub fn held_until(self, time: Millis, busy: Millis, latest_start: Millis) -> Self {
        let earliest_end = self.earliest_end.max(time + busy);
        Self { earliest_end, is_late: self.is_late | (time > latest_start), ..self }
    }

    /// For a whole route: the first departure at which it waits nowhere.
    #[inline]
    pub fn unhurried_departure(&self) -> Millis {
        self.unhurried_end - self.busy
    }

    /// For a whole route: whether its windows let it leave after a break that its planned departure would owe.
    #[inline]
    pub fn may_avoid_a_break(&self, vehicle: &Vehicle) -> bool {
        let latest = self.unhurried_departure().min(self.latest_start);
        vehicle.avoidable_breaks(latest) > vehicle.avoidable_breaks(vehicle.planned_departure)
    }

    /// For a whole route: driving, service, and the breaks that are due whenever it leaves.
    #[inline]
    pub fn busy_with_breaks(&self, vehicle: &Vehicle) -> Millis {
        let due = vehicle.breaks.iter().filter(|owed| {
            (vehicle.past.is_some() || self.latest_start < owed.earliest) && self.earliest_end > owed.latest
        });
        self.busy + due.map(|owed| owed.duration).sum()
    }

    /// For a whole route: no schedule of it takes less from its origin to its end.
    #[inline]
    pub fn least_duration(&self, vehicle: &Vehicle) -> Millis {
        self.busy_with_breaks(vehicle).max(self.earliest_end - self.latest_start)
    }
}

impl Segment for DurationSegment {
    fn parts(_: &Problem) -> usize {
        1
    }

    #[inline]
    fn origin(problem: &Problem, vehicle: VehicleId, _: usize) -> Self {
        let vehicle = problem.vehicle(vehicle);
        let latest = if vehicle.departure_fixed { vehicle.ready } else { vehicle.last_departure() };
        Self { unhurried_end: vehicle.planned_departure, ..Self::of(vehicle.ready, latest, Millis::ZERO) }
    }

    #[inline(always)]
    fn stop(problem: &Problem, vehicle: VehicleId, _: usize, node: Node) -> Self {
        let (stop, service) = (problem.stop(node), problem.service(vehicle, node));
        let unhurried_end = stop.opens.max(stop.wanted_from) + service;
        Self { unhurried_end, ..Self::of(stop.opens, stop.closes, service) }
    }

    #[inline]
    fn end(problem: &Problem, vehicle: VehicleId, _: usize) -> Self {
        let vehicle = problem.vehicle(vehicle);
        Self::of(-Millis::FOREVER, (vehicle.due_back() + vehicle.max_overrun).min(Millis::FOREVER), Millis::ZERO)
    }

    #[inline(always)]
    fn leg(problem: &Problem, vehicle: VehicleId, _: usize, approach: Approach) -> Leg {
        Leg { time: problem.time_to_start(vehicle, approach), ..approach.leg }
    }

    #[inline(always)]
    fn merge(&self, leg: Leg, next: &Self) -> Self {
        let arrival = self.earliest_end + leg.time;
        Self {
            busy: self.busy + leg.time + next.busy,
            earliest_end: next.earliest_end.max(arrival + next.busy),
            latest_start: self.latest_start.min(next.latest_start - leg.time - self.busy),
            unhurried_end: next.unhurried_end.max(self.unhurried_end + leg.time + next.busy),
            is_late: self.is_late | next.is_late | (arrival > next.latest_start),
        }
    }

    #[inline(always)]
    fn excess(&self, problem: &Problem, vehicle: VehicleId, _: usize) -> Verdict {
        let vehicle = problem.vehicle(vehicle);
        Verdict::exceeds_if(self.is_late || self.least_duration(vehicle) > vehicle.max_duration + vehicle.max_overrun)
    }
}

impl Rule for TimeLimits {
    type Excess = TooLate;
    type Total = ();
    type Segment = DurationSegment;

    const VIOLATIONS: &'static [Code] = &[Code::Overdue, Code::Overrun];
    const CAUSE: Cause = Cause::Times;
    const WEAKNESS: Weakness = Weakness::AnyStop;

    /// Its summary also tells how long a route takes, so it is kept wherever the time of day makes any difference.
    fn applies(problem: &Problem) -> bool {
        let has_hours = |vehicle: &Vehicle| {
            vehicle.shift_end.min(vehicle.max_duration) < Millis::FOREVER
                || !vehicle.breaks.is_empty()
                || vehicle.depot_hours.is_some()
                || vehicle.costs.overtime_after.is_some()
        };
        let has_promises = problem.counts_changes;
        has_promises
            || problem.has_traffic()
            || problem.stops.iter().any(|stop| stop.opens > -Millis::FOREVER || stop.closes < Millis::FOREVER)
            || problem.vehicles.iter().any(has_hours)
    }

    /// Choosing the start times is the exact check, and follows those of all the rules.
    fn check(_: &Checked, _: &mut Cargo) -> Result<(), (usize, TooLate)> {
        Ok(())
    }

    fn reason(excess: TooLate, subject: &Subject) -> (Code, String) {
        let (code, what, amount) = match (excess, subject.other_order) {
            (TooLate::Window(by), Some(other)) => {
                (Code::TimeWindow, format!("then miss the window of {}", words::order(other)), by)
            }
            (TooLate::Window(by), None) => (Code::TimeWindow, "miss its window".into(), by),
            (TooLate::Shift(by), _) => (Code::Shift, "pass the end of its shift".into(), by),
            (TooLate::MaxDuration(by), _) => (Code::MaxDuration, "pass its longest duration".into(), by),
        };
        let by = if amount > Millis::ZERO { format!(" by {}", words::duration(amount)) } else { String::new() };
        (code, format!("would {what}{by}"))
    }

    fn violations(route: &TimedRoute, note: &mut impl Note) {
        for call in route.track.pending() {
            let Some((order, side)) = call.visit() else { continue };
            let overdue = route.state.verdict(order, side, call.start).overdue;
            if overdue > Millis::ZERO {
                note(Code::Overdue, Some(order), overdue.seconds());
            }
        }
        let overrun = Totals::of(&route.track.calls).overrun(route.facts());
        if overrun > Millis::ZERO {
            note(Code::Overrun, None, overrun.seconds());
        }
    }

    fn consequence(violation: &Violation) -> (&'static str, String) {
        let (vehicle, time) = (&violation.vehicle, words::duration(Millis::from_seconds(violation.amount)));
        match violation.order.as_ref() {
            Some(order) => ("past_limit", format!("{vehicle} would reach {order} {time} past its limit.")),
            None => ("overrun", format!("{vehicle} would be back {time} late.")),
        }
    }
}
