//! A driver rests as the vehicle's `hours` ask. The rests are placed when the start times are chosen
//! (`schedule/timing/ways`), which reports what it cannot keep as this rule's excess.

use super::{Cargo, Cause, Checked, Note, Rule, Segment, Subject, TimedRoute, Total, Verdict, Weakness};
use crate::day::{DriverClock, Duty, Nights, Totals, words};
use crate::model::{Code, StopKind, Violation};
use crate::problem::{Approach, DriverHours, Node, Problem, VehicleId};
use crate::travel::Leg;
use crate::units::Millis;

pub struct Hours;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum PastHours {
    /// The rests make it this much too late, or by an amount that is not known, which is given as zero.
    Rests(Millis),
    /// The day is this much too long, or by an amount that is not known, which is given as zero.
    LongestDay(Millis),
    /// The day reaches into the night, and has this much more work than such a day may.
    NightWork(Millis),
    /// One stop takes this much longer than may be worked without a rest.
    Service(Millis),
}

/// Keeps a stop off a route if its service alone is more than the driver may work without a rest.
#[derive(Clone, Copy, Default)]
pub struct ServiceFits;

impl Total for ServiceFits {
    fn empty(_: &Problem, _: VehicleId) -> Self {
        Self
    }

    fn add(&mut self, _: &Problem, _: VehicleId, _: Node) {}

    #[inline]
    fn admits(&self, problem: &Problem, vehicle: VehicleId, node: Node) -> bool {
        let fits = |hours: &DriverHours| problem.service(vehicle, node) <= hours.regime.working.after;
        problem.vehicle(vehicle).hours.as_deref().is_none_or(fits) || problem.is_bound(node)
    }
}

/// A run's driving, and as the second part its work.
#[derive(Clone, Copy, Default)]
pub struct StintSegment(Millis);

const WORK: usize = 1;

impl Segment for StintSegment {
    fn parts(_: &Problem) -> usize {
        WORK + 1
    }

    /// It takes the route to load first. The exact timing knows whether it does.
    fn origin(problem: &Problem, vehicle: VehicleId, part: usize) -> Self {
        Self(if part == WORK { problem.vehicle(vehicle).loading.length } else { Millis::ZERO })
    }

    #[inline]
    fn stop(problem: &Problem, vehicle: VehicleId, part: usize, node: Node) -> Self {
        Self(if part == WORK { problem.service(vehicle, node) } else { Millis::ZERO })
    }

    fn end(_: &Problem, _: VehicleId, _: usize) -> Self {
        Self::default()
    }

    #[inline]
    fn leg(problem: &Problem, vehicle: VehicleId, part: usize, approach: Approach) -> Leg {
        if part != WORK {
            return approach.leg;
        }
        let done = if approach.is_first { problem.setup_while_waiting(vehicle, approach) } else { Millis::ZERO };
        Leg { time: done + problem.time_to_start(vehicle, approach), ..approach.leg }
    }

    #[inline]
    fn merge(&self, leg: Leg, next: &Self) -> Self {
        Self(self.0 + leg.time + next.0)
    }

    #[inline]
    fn excess(&self, problem: &Problem, vehicle: VehicleId, part: usize) -> Verdict {
        let vehicle = problem.vehicle(vehicle);
        let Some(hours) = &vehicle.hours else { return Verdict::Within };
        let may_be_too_long = vehicle.hours_left(vehicle.loading.length) < vehicle.longest_day().min(Millis::FOREVER)
            || hours.off_duty_by() < (vehicle.due_back() + vehicle.max_overrun).min(Millis::FOREVER);
        let may_be_too_much = self.0 > hours.without_rest()[part] || self.0 > hours.night_work_left();
        if may_be_too_much || may_be_too_long { Verdict::Retimed } else { Verdict::Within }
    }
}

impl Rule for Hours {
    type Excess = PastHours;
    type Total = ServiceFits;
    type Segment = StintSegment;

    const VIOLATIONS: &'static [Code] = &[Code::Hours];
    const CAUSE: Cause = Cause::Times;
    const WEAKNESS: Weakness = Weakness::AnyStop;

    fn applies(problem: &Problem) -> bool {
        problem.vehicles.iter().any(|vehicle| vehicle.hours.is_some())
    }

    fn check(&Checked { problem, route, legs }: &Checked, _: &mut Cargo) -> Result<(), (usize, PastHours)> {
        let Some(hours) = &problem.vehicle(route.vehicle).hours else { return Ok(()) };
        for index in (0..route.nodes.len()).filter(|&index| !problem.is_bound(route.nodes[index])) {
            let approach = Approach::of_gap(route.nodes, legs, index);
            let work = problem.setup(route.vehicle, approach) + problem.service_after(route.vehicle, approach);
            let excess = work.beyond(hours.regime.working.after);
            if excess > Millis::ZERO {
                return Err((index, PastHours::Service(excess)));
            }
        }
        Ok(())
    }

    fn reason(excess: PastHours, _: &Subject) -> (Code, String) {
        let what = match excess {
            PastHours::Rests(Millis::ZERO) => "has no time for it and for its driver's rests".into(),
            PastHours::Rests(late) => format!("would be {} too late, with its driver's rests", words::duration(late)),
            PastHours::LongestDay(Millis::ZERO) => "would pass its driver's longest day".into(),
            PastHours::NightWork(over) => format!("would work {} too long for a night shift", words::duration(over)),
            PastHours::LongestDay(over) => format!("would pass its driver's longest day by {}", words::duration(over)),
            PastHours::Service(over) => format!("would work {} too long there without a rest", words::duration(over)),
        };
        (Code::Hours, what)
    }

    /// One for the worst that is still to come. What a driver has done cannot be helped.
    fn violations(route: &TimedRoute, note: &mut impl Note) {
        let (track, mut worst) = (route.track, (Millis::ZERO, None));
        let duty = Duty::of(route.state, route.facts(), track).filter(|_| !track.pending().is_empty());
        let Some((duty, begins)) = duty.and_then(|duty| Some((duty, duty.begins()?))) else { return };
        let clock = DriverClock::after(&duty, track, &track.calls, |index, excess| {
            let (call, at) = (&track.calls[index], route.state.at);
            let is_past = index < track.done || (call.kind == StopKind::Waypoint && Some(call.start) <= at);
            worst = if !is_past && excess > worst.0 { (excess, call.visit().map(|(order, _)| order)) } else { worst };
        });
        let regime = duty.regime;
        let back = Totals::of(&track.calls).back;
        let lacking = regime.daily_rest(clock.worked_today).beyond(clock.rested_today);
        let is_at_night =
            |_: &Millis| Nights::of(route.state, route.facts()).is_some_and(|nights| nights.touch(begins..back));
        let at_night =
            Some(clock.worked_today - regime.night_work).filter(|&over| over > Millis::ZERO).filter(is_at_night);
        let of_the_day = lacking.max((back - begins).beyond(regime.longest_day)).max(at_night.unwrap_or_default());
        let (excess, order) = if of_the_day > worst.0 { (of_the_day, None) } else { worst };
        if excess > Millis::ZERO {
            note(Code::Hours, order, excess.seconds());
        }
    }

    fn consequence(violation: &Violation) -> (&'static str, String) {
        let time = words::duration(Millis::from_seconds(violation.amount));
        ("hours", format!("{} would pass its driver's hours by {time}.", violation.vehicle))
    }
}
