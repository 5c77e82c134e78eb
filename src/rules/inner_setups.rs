//! A setup that is part of its service makes that longer, unless the vehicle is at the place already.
//!
//! The search's sums and layers know only the shortest service. Choosing the start times is the exact check, and a route
//! that such a setup makes late fails as any late one does.

use super::time_limits::TimeLimits;
use super::{
    Cargo, Cause, Checked, DurationSegment, Note, Rule, Segment, Subject, TimedRoute, TooLate, Verdict, Weakness,
};
use crate::model::{Code, Violation};
use crate::problem::{Approach, Node, Problem, VehicleId};
use crate::travel::Leg;
use crate::units::Millis;

pub struct InnerSetups;

/// The times of a run of stops, for a vehicle that is at its first place already and for one that comes from elsewhere.
#[derive(Clone, Copy, Default)]
pub struct SetupSegment {
    pub(super) staying: DurationSegment,
    arriving: DurationSegment,
    has_setup: bool,
}

impl SetupSegment {
    fn without_setup(times: DurationSegment) -> Self {
        Self { staying: times, arriving: times, has_setup: false }
    }
}

impl Segment for SetupSegment {
    fn parts(_: &Problem) -> usize {
        1
    }

    fn origin(problem: &Problem, vehicle: VehicleId, part: usize) -> Self {
        Self::without_setup(DurationSegment::origin(problem, vehicle, part))
    }

    #[inline]
    fn stop(problem: &Problem, vehicle: VehicleId, part: usize, node: Node) -> Self {
        let staying = DurationSegment::stop(problem, vehicle, part, node);
        let setup = problem.handling(vehicle, node).inner_setup;
        Self { staying, arriving: staying.lengthened(setup), has_setup: setup > Millis::ZERO }
    }

    fn end(problem: &Problem, vehicle: VehicleId, part: usize) -> Self {
        Self::without_setup(DurationSegment::end(problem, vehicle, part))
    }

    #[inline]
    fn leg(problem: &Problem, vehicle: VehicleId, part: usize, approach: Approach) -> Leg {
        DurationSegment::leg(problem, vehicle, part, approach)
    }

    #[inline]
    fn merge(&self, leg: Leg, next: &Self) -> Self {
        let rest = if leg.is_stay() { &next.staying } else { &next.arriving };
        Self {
            staying: self.staying.merge(leg, rest),
            arriving: self.arriving.merge(leg, rest),
            has_setup: self.has_setup | next.has_setup,
        }
    }

    #[inline]
    fn excess(&self, problem: &Problem, vehicle: VehicleId, part: usize) -> Verdict {
        match self.staying.excess(problem, vehicle, part) {
            Verdict::Within if self.has_setup => Verdict::Retimed,
            verdict => verdict,
        }
    }
}

impl Rule for InnerSetups {
    type Excess = TooLate;
    type Total = ();
    type Segment = SetupSegment;

    const VIOLATIONS: &'static [Code] = &[];
    const CAUSE: Cause = TimeLimits::CAUSE;
    const WEAKNESS: Weakness = TimeLimits::WEAKNESS;

    fn applies(problem: &Problem) -> bool {
        problem.handling.iter().any(|times| times.iter().any(|own| own.inner_setup > Millis::ZERO))
    }

    fn check(_: &Checked, _: &mut Cargo) -> Result<(), (usize, TooLate)> {
        Ok(())
    }

    fn reason(excess: TooLate, subject: &Subject) -> (Code, String) {
        TimeLimits::reason(excess, subject)
    }

    fn violations(_: &TimedRoute, _: &mut impl Note) {}

    fn consequence(violation: &Violation) -> (&'static str, String) {
        TimeLimits::consequence(violation)
    }
}
