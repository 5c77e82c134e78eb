//! A required break starts in one of its ranges, with no more aboard than its `max_load`. It is placed when the start
//! times are chosen (`schedule/timing/ways`), which reports what it cannot keep as this rule's excess.

use super::{Cargo, Cause, Checked, Note, Rule, Segment, Subject, TimedRoute, Verdict, Weakness};
use crate::day::{Load, words};
use crate::model::{Code, Violation};
use crate::problem::{Node, Problem, VehicleId};
use crate::travel::Leg;
use crate::units::Millis;

/// Every route of such a vehicle is timed exactly, so as a [`Segment`] it has nothing to remember.
#[derive(Clone, Copy, Default)]
pub struct RequiredBreaks;

impl Segment for RequiredBreaks {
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
        if problem.vehicle(vehicle).required_breaks.is_empty() { Verdict::Within } else { Verdict::Retimed }
    }
}

impl Rule for RequiredBreaks {
    /// How much too late the breaks make it, or zero if that is not known.
    type Excess = Millis;
    type Total = ();
    type Segment = Self;

    const VIOLATIONS: &'static [Code] = &[Code::Break];
    const CAUSE: Cause = Cause::Times;
    const WEAKNESS: Weakness = Weakness::AnyStop;

    fn applies(problem: &Problem) -> bool {
        problem.vehicles.iter().any(|vehicle| !vehicle.required_breaks.is_empty())
    }

    fn check(_: &Checked, _: &mut Cargo) -> Result<(), (usize, Millis)> {
        Ok(())
    }

    fn reason(late: Millis, _: &Subject) -> (Code, String) {
        let what = match late {
            Millis::ZERO => "could not take its breaks as they are required".into(),
            _ => format!("would be {} too late, with its required breaks", words::duration(late)),
        };
        (Code::Break, what)
    }

    /// The amount is in seconds for a break that is late, and otherwise in goods.
    fn violations(route: &TimedRoute, note: &mut impl Note) {
        if !route.facts().has_required_breaks() {
            return;
        }
        let (breaks, mut hold) = (route.state.breaks(route.vehicle), route.ledger.holds[route.vehicle].clone());
        for call in route.track.pending() {
            hold.make(call, &route.state.facts);
            let Some(rest) = call.rest.map(|rank| &breaks[rank]) else { continue };
            let begun = rest.ranges().take_while(|range| range.earliest.millis <= call.start).last();
            let late = begun.map_or(Millis::ZERO, |range| call.start.beyond(range.latest.millis));
            let too_full = rest.max_load.as_ref().map(|most| hold.total().beyond(Load::of_amounts(most)));
            if late > Millis::ZERO {
                note(Code::Break, None, late.seconds());
            } else if let Some(excess) = too_full.filter(|excess| !excess.is_zero()) {
                note(Code::Break, None, excess.largest().value());
            }
        }
    }

    fn consequence(violation: &Violation) -> (&'static str, String) {
        ("break", format!("{} could not take a break as it is required.", violation.vehicle))
    }
}
