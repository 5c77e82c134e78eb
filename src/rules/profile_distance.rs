//! A vehicle drives no farther than its `max_distance` by the distances of its `max_distance_profile`.

use super::max_distance::MaxDistance;
use super::{Cargo, Cause, Checked, Note, Rule, Segment, Subject, TimedRoute, Verdict, Weakness};
use crate::day::Odometer;
use crate::model::{Code, Violation};
use crate::problem::{Node, Problem, VehicleId};
use crate::travel::Leg;
use crate::units::Centimetres;

/// As a summary it keeps nothing, since the legs that it is given are those of the vehicle's own profile.
#[derive(Clone, Copy, Default)]
pub struct ProfileDistance;

impl Segment for ProfileDistance {
    fn parts(_: &Problem) -> usize {
        1
    }

    fn origin(_: &Problem, _: VehicleId, _: usize) -> Self {
        Self
    }

    fn stop(_: &Problem, _: VehicleId, _: usize, _: Node) -> Self {
        Self
    }

    fn end(_: &Problem, _: VehicleId, _: usize) -> Self {
        Self
    }

    fn merge(&self, _: Leg, _: &Self) -> Self {
        Self
    }

    fn excess(&self, problem: &Problem, vehicle: VehicleId, _: usize) -> Verdict {
        if problem.vehicle(vehicle).distance_left.is_none() { Verdict::Within } else { Verdict::Unknown }
    }
}

impl Rule for ProfileDistance {
    type Excess = Centimetres;
    type Total = ();
    type Segment = Self;

    const VIOLATIONS: &'static [Code] = MaxDistance::VIOLATIONS;
    const CAUSE: Cause = MaxDistance::CAUSE;
    const WEAKNESS: Weakness = MaxDistance::WEAKNESS;

    fn applies(problem: &Problem) -> bool {
        problem.vehicles.iter().any(|vehicle| vehicle.distance_left.is_some())
    }

    fn check(&Checked { problem, route, .. }: &Checked, _: &mut Cargo) -> Result<(), (usize, Centimetres)> {
        let Some(left) = &problem.vehicle(route.vehicle).distance_left else { return Ok(()) };
        let (travel, stops) = (&problem.modes[left.mode], route.nodes.iter().copied().map(Some));
        let gaps = [None].into_iter().chain(stops.clone()).zip(stops.chain([None]));
        let places = gaps.map(|(from, to)| problem.ends_of_leg(route.vehicle, from, to, route.end));
        let distance: Centimetres = places.map(|[from, to]| travel.or_longest(travel.leg(from, to)).distance).sum();
        if distance > left.distance { Err((route.nodes.len(), distance - left.distance)) } else { Ok(()) }
    }

    fn reason(excess: Centimetres, subject: &Subject) -> (Code, String) {
        MaxDistance::reason(excess, subject)
    }

    fn violations(route: &TimedRoute, note: &mut impl Note) {
        let Some(odometer) = Odometer::of(route.state, route.network, route.vehicle) else { return };
        let distance = odometer.reading(&route.track.calls, None);
        if distance > odometer.limit {
            note(Code::MaxDistance, None, (distance - odometer.limit).metres());
        }
    }

    fn consequence(violation: &Violation) -> (&'static str, String) {
        MaxDistance::consequence(violation)
    }
}
