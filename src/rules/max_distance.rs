//! A vehicle drives no farther in a day than its `max_distance`.

use super::{Cargo, Cause, Checked, Note, Rule, Segment, Subject, TimedRoute, Verdict, Weakness};
use crate::day::{Totals, words};
use crate::model::{Code, Violation};
use crate::problem::{Node, Problem, VehicleId};
use crate::travel::Leg;
use crate::units::Centimetres;

pub struct MaxDistance;

#[derive(Clone, Copy, Default)]
pub struct DistanceSegment(Centimetres);

impl DistanceSegment {
    fn beyond_limit(self, problem: &Problem, vehicle: VehicleId) -> Option<Centimetres> {
        problem.vehicle(vehicle).max_distance.filter(|&limit| self.0 > limit).map(|limit| self.0 - limit)
    }
}

impl Segment for DistanceSegment {
    fn parts(_: &Problem) -> usize {
        1
    }

    fn origin(problem: &Problem, vehicle: VehicleId, _: usize) -> Self {
        Self(problem.vehicle(vehicle).past.unwrap_or_default().distance)
    }

    fn stop(_: &Problem, _: VehicleId, _: usize, _: Node) -> Self {
        Self::default()
    }

    fn end(_: &Problem, _: VehicleId, _: usize) -> Self {
        Self::default()
    }

    #[inline]
    fn merge(&self, leg: Leg, next: &Self) -> Self {
        Self(self.0 + leg.distance + next.0)
    }

    #[inline]
    fn excess(&self, problem: &Problem, vehicle: VehicleId, _: usize) -> Verdict {
        Verdict::exceeds_if(self.beyond_limit(problem, vehicle).is_some())
    }
}

impl Rule for MaxDistance {
    type Excess = Centimetres;
    type Total = ();
    type Segment = DistanceSegment;

    const VIOLATIONS: &'static [Code] = &[Code::MaxDistance];
    const CAUSE: Cause = Cause::Times;
    const WEAKNESS: Weakness = Weakness::AnyStop;

    fn applies(problem: &Problem) -> bool {
        problem.vehicles.iter().any(|vehicle| vehicle.max_distance.is_some())
    }

    fn check(&Checked { problem, route, legs }: &Checked, _: &mut Cargo) -> Result<(), (usize, Centimetres)> {
        let driven = DistanceSegment::origin(problem, route.vehicle, 0).0;
        let whole = DistanceSegment(driven + legs.iter().map(|leg| leg.distance).sum());
        whole.beyond_limit(problem, route.vehicle).map_or(Ok(()), |excess| Err((route.nodes.len(), excess)))
    }

    fn reason(excess: Centimetres, _: &Subject) -> (Code, String) {
        (Code::MaxDistance, format!("would drive {} too far", words::distance(excess.metres())))
    }

    fn violations(route: &TimedRoute, note: &mut impl Note) {
        let Some(limit) = route.facts().own_max_distance() else { return };
        let distance = Totals::of(&route.track.calls).distance;
        if distance > limit.0 {
            note(Code::MaxDistance, None, (distance - limit.0).metres());
        }
    }

    fn consequence(violation: &Violation) -> (&'static str, String) {
        ("max_distance", format!("{} would drive {} too far.", violation.vehicle, words::distance(violation.amount)))
    }
}
