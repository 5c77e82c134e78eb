//! A sealed trip stays as it is, and its vehicle serves no other stop until it has been back at a depot.

use super::{Cargo, Cause, Checked, Note, Rule, Segment, Subject, TimedRoute, Verdict, Weakness};
use crate::model::{Code, Violation};
use crate::problem::{Kind, Node, Problem, VehicleId};
use crate::travel::Leg;

/// Moves keep behind a route's first open gap, so little is left to the exact check, and nothing to remember.
#[derive(Clone, Copy, Default)]
pub struct Sealed;

impl Rule for Sealed {
    type Excess = ();
    type Total = ();
    type Segment = Self;

    /// No route of an answer breaks it.
    const VIOLATIONS: &'static [Code] = &[];
    const CAUSE: Cause = Cause::Loading;
    const WEAKNESS: Weakness = Weakness::ThatStop;

    fn applies(problem: &Problem) -> bool {
        problem.vehicles.iter().any(|vehicle| vehicle.sealed.is_some())
    }

    fn check(&Checked { problem, route, .. }: &Checked, _: &mut Cargo) -> Result<(), (usize, ())> {
        let Some(sealed) = &problem.vehicle(route.vehicle).sealed else { return Ok(()) };
        let kept = sealed.iter().zip(route.nodes).take_while(|(sealed, own)| sealed == own).count();
        let goes_back = route.nodes.get(kept).is_none_or(|&next| problem.stop(next).kind == Kind::DepotLoad);
        if kept == sealed.len() && goes_back { Ok(()) } else { Err((kept, ())) }
    }

    fn reason((): (), _: &Subject) -> (Code, String) {
        (Code::Sealed, "is sealed, and takes no stop on its present trip".into())
    }

    fn violations(_: &TimedRoute, _: &mut impl Note) {}

    fn consequence(violation: &Violation) -> (&'static str, String) {
        ("sealed", format!("The trip of {} is sealed.", violation.vehicle))
    }
}

impl Segment for Sealed {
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
        if problem.vehicle(vehicle).sealed.is_some() { Verdict::Unknown } else { Verdict::Within }
    }
}
