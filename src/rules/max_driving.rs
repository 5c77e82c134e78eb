//! A vehicle drives no longer in a day than its `max_driving`, or than its `hours` allow.

use super::rule::summary_of;
use super::{Cargo, Cause, Checked, Note, Rule, Segment, Subject, TimedRoute, Verdict, Weakness};
use crate::day::{Totals, driving_limit, words};
use crate::model::{Code, Violation};
use crate::problem::{Node, Problem, VehicleId};
use crate::travel::Leg;
use crate::units::Millis;

pub struct MaxDriving;

#[derive(Clone, Copy, Default)]
pub struct DrivingSegment(Millis);

impl DrivingSegment {
    #[inline]
    fn beyond_limit(self, problem: &Problem, vehicle: VehicleId) -> Option<Millis> {
        problem.vehicle(vehicle).max_driving.filter(|&limit| self.0 > limit).map(|limit| self.0 - limit)
    }
}

impl Segment for DrivingSegment {
    fn parts(_: &Problem) -> usize {
        1
    }

    fn origin(problem: &Problem, vehicle: VehicleId, _: usize) -> Self {
        Self(problem.vehicle(vehicle).past.unwrap_or_default().driving)
    }

    fn stop(_: &Problem, _: VehicleId, _: usize, _: Node) -> Self {
        Self::default()
    }

    fn end(_: &Problem, _: VehicleId, _: usize) -> Self {
        Self::default()
    }

    #[inline]
    fn merge(&self, leg: Leg, next: &Self) -> Self {
        Self(self.0 + leg.time + next.0)
    }

    #[inline]
    fn excess(&self, problem: &Problem, vehicle: VehicleId, _: usize) -> Verdict {
        Verdict::exceeds_if(self.beyond_limit(problem, vehicle).is_some())
    }
}

impl Rule for MaxDriving {
    type Excess = Millis;
    type Total = ();
    type Segment = DrivingSegment;

    const VIOLATIONS: &'static [Code] = &[Code::MaxDriving];
    const CAUSE: Cause = Cause::Times;
    const WEAKNESS: Weakness = Weakness::AnyStop;

    fn applies(problem: &Problem) -> bool {
        problem.vehicles.iter().any(|vehicle| vehicle.max_driving.is_some())
    }

    fn check(checked: &Checked, _: &mut Cargo) -> Result<(), (usize, Millis)> {
        let excess = summary_of::<DrivingSegment>(checked, 0).beyond_limit(checked.problem, checked.route.vehicle);
        excess.map_or(Ok(()), |excess| Err((checked.route.nodes.len(), excess)))
    }

    fn reason(excess: Millis, _: &Subject) -> (Code, String) {
        (Code::MaxDriving, format!("would drive {} too long", words::duration(excess)))
    }

    fn violations(route: &TimedRoute, note: &mut impl Note) {
        let Some(limit) = driving_limit(route.facts()) else { return };
        let driving = Totals::of(&route.track.calls).driving;
        if driving > limit {
            note(Code::MaxDriving, None, (driving - limit).seconds());
        }
    }

    fn consequence(violation: &Violation) -> (&'static str, String) {
        let time = words::duration(Millis::from_seconds(violation.amount));
        ("max_driving", format!("{} would drive {time} too long.", violation.vehicle))
    }
}
