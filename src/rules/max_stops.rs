//! A vehicle makes no more pickups and deliveries in a day than its `max_stops`.

use super::{Cargo, Cause, Checked, Note, Rule, Subject, TimedRoute, Total, Weakness};
use crate::day::{Call, words};
use crate::model::{Code, Violation};
use crate::problem::{Node, Problem, VehicleId};

pub struct MaxStops;

#[derive(Clone, Copy, Default)]
pub struct StopCount(usize);

/// The vehicle's `stops_left` has allowed for its bound stops already.
#[inline]
fn counts(problem: &Problem, node: Node) -> bool {
    problem.task_at(node).is_some_and(|task| !task.bound)
}

impl Total for StopCount {
    fn empty(_: &Problem, _: VehicleId) -> Self {
        Self(0)
    }

    #[inline]
    fn add(&mut self, problem: &Problem, _: VehicleId, node: Node) {
        self.0 += usize::from(counts(problem, node));
    }

    #[inline]
    fn admits(&self, problem: &Problem, vehicle: VehicleId, node: Node) -> bool {
        problem.vehicle(vehicle).stops_left.is_none_or(|left| self.0 < left) || !counts(problem, node)
    }
}

impl Rule for MaxStops {
    type Excess = usize;
    type Total = StopCount;
    type Segment = ();

    const VIOLATIONS: &'static [Code] = &[Code::MaxStops];
    const CAUSE: Cause = Cause::Limits;
    const WEAKNESS: Weakness = Weakness::AnyStop;

    fn applies(problem: &Problem) -> bool {
        problem.vehicles.iter().any(|vehicle| vehicle.stops_left.is_some())
    }

    fn check(&Checked { problem, route, .. }: &Checked, _: &mut Cargo) -> Result<(), (usize, usize)> {
        let stops = route.nodes.iter().filter(|&&node| counts(problem, node)).count();
        match problem.vehicle(route.vehicle).stops_left {
            Some(left) if stops > left => Err((route.nodes.len(), stops - left)),
            _ => Ok(()),
        }
    }

    fn reason(excess: usize, _: &Subject) -> (Code, String) {
        (Code::MaxStops, format!("would make {} too many", words::count(excess, "stop")))
    }

    fn violations(route: &TimedRoute, note: &mut impl Note) {
        let Some(limit) = route.facts().max_stops else { return };
        let stops = route.track.stops_made() + route.track.pending().iter().filter_map(Call::visit).count();
        if stops > limit as usize {
            note(Code::MaxStops, None, (stops - limit as usize) as f64);
        }
    }

    fn consequence(violation: &Violation) -> (&'static str, String) {
        let stops = words::count(violation.amount as usize, "stop");
        ("max_stops", format!("{} would make {stops} too many.", violation.vehicle))
    }
}
