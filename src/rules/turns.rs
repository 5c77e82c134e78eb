//! While a job looks ahead: goods that are to leave now go before any that are to leave later, and on another trip.

use super::rule::summary_of;
use super::{Cargo, Cause, Checked, Note, Rule, Segment, Subject, TimedRoute, Total, Verdict, Weakness};
use crate::model::{Code, Violation};
use crate::problem::{Kind, Node, Problem, Turn, VehicleId};
use crate::travel::Leg;

pub struct Turns;

#[inline]
fn turn(problem: &Problem, node: Node) -> Turn {
    problem.terms_at(node).map_or(Turn::Any, |terms| terms.turn)
}

/// Which turns a route has. Without reloads that is all that matters, and spares the search half of the routes.
#[derive(Clone, Copy, Default)]
pub struct TurnsTaken {
    now: bool,
    later: bool,
}

impl Total for TurnsTaken {
    fn empty(_: &Problem, _: VehicleId) -> Self {
        Self::default()
    }

    #[inline]
    fn add(&mut self, problem: &Problem, _: VehicleId, node: Node) {
        self.now |= turn(problem, node) == Turn::Now;
        self.later |= turn(problem, node) == Turn::Later;
    }

    #[inline]
    fn admits(&self, problem: &Problem, _: VehicleId, node: Node) -> bool {
        match turn(problem, node) {
            Turn::Now => problem.reloads || !self.later,
            Turn::Later => problem.reloads || !self.now,
            Turn::Any => true,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct TurnSegment {
    taken: TurnsTaken,
    /// Before its first call at a depot, and after its last.
    begins_with_later: bool,
    ends_with_now: bool,
    calls_at_depot: bool,
    is_out_of_turn: bool,
}

impl Segment for TurnSegment {
    fn parts(_: &Problem) -> usize {
        1
    }

    fn origin(_: &Problem, _: VehicleId, _: usize) -> Self {
        Self::default()
    }

    #[inline]
    fn stop(problem: &Problem, vehicle: VehicleId, _: usize, node: Node) -> Self {
        let mut taken = TurnsTaken::default();
        taken.add(problem, vehicle, node);
        let calls_at_depot = problem.reloads && problem.stop(node).kind == Kind::DepotLoad;
        Self { taken, begins_with_later: taken.later, ends_with_now: taken.now, calls_at_depot, is_out_of_turn: false }
    }

    fn end(_: &Problem, _: VehicleId, _: usize) -> Self {
        Self::default()
    }

    #[inline]
    fn merge(&self, _: Leg, next: &Self) -> Self {
        let clashes = (self.taken.later & next.taken.now) | (self.ends_with_now & next.begins_with_later);
        Self {
            taken: TurnsTaken { now: self.taken.now | next.taken.now, later: self.taken.later | next.taken.later },
            begins_with_later: self.begins_with_later | (!self.calls_at_depot & next.begins_with_later),
            ends_with_now: next.ends_with_now | (!next.calls_at_depot & self.ends_with_now),
            calls_at_depot: self.calls_at_depot | next.calls_at_depot,
            is_out_of_turn: self.is_out_of_turn | next.is_out_of_turn | clashes,
        }
    }

    #[inline]
    fn excess(&self, _: &Problem, _: VehicleId, _: usize) -> Verdict {
        Verdict::exceeds_if(self.is_out_of_turn)
    }
}

impl Rule for Turns {
    type Excess = ();
    type Total = TurnsTaken;
    type Segment = TurnSegment;

    /// It is lifted before an answer is written.
    const VIOLATIONS: &'static [Code] = &[];
    const CAUSE: Cause = Cause::Loading;
    const WEAKNESS: Weakness = Weakness::ThatStop;

    fn applies(problem: &Problem) -> bool {
        problem.terms.iter().any(|terms| terms.turn == Turn::Now)
    }

    fn check(checked @ &Checked { problem, route, .. }: &Checked, _: &mut Cargo) -> Result<(), (usize, ())> {
        if !summary_of::<TurnSegment>(checked, 0).is_out_of_turn {
            return Ok(());
        }
        let first_later = route.nodes.iter().position(|&node| turn(problem, node) == Turn::Later);
        Err((first_later.unwrap_or(0), ()))
    }

    fn reason((): (), _: &Subject) -> (Code, String) {
        (Code::Objective, "would have to leave at another time".into())
    }

    fn violations(_: &TimedRoute, _: &mut impl Note) {}

    fn consequence(violation: &Violation) -> (&'static str, String) {
        ("past_limit", format!("{} would have to leave at another time.", violation.vehicle))
    }
}
