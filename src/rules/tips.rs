//! Goods that are collected for one depot, such as a tip, reach it before the route ends.

use super::{Cargo, Cause, Checked, Note, Rule, Segment, Subject, TimedRoute, Verdict, Weakness};
use crate::day::words;
use crate::model::{Code, Violation};
use crate::problem::{Kind, Node, Problem, VehicleId};
use crate::travel::Leg;

pub struct Tips;

/// Sets of tips, as bits.
#[derive(Clone, Copy, Default)]
pub struct TipSegment {
    /// Those that the run calls at, and those for which it still has goods at its end.
    calls: u64,
    owed: u64,
    /// The depot of its first call.
    first_call: Option<u64>,
    /// It takes goods past another depot, which the summary of the load believes to unload them.
    carries_past: bool,
}

/// The last bit stands for all the tips that are too many to number. Any other depot has none.
#[inline]
fn bit_of(problem: &Problem, depot: Node) -> u64 {
    problem.tips.iter().position(|&tip| tip == depot).map_or(0, |rank| 1 << rank.min(u64::BITS as usize - 1))
}

impl Segment for TipSegment {
    fn parts(_: &Problem) -> usize {
        1
    }

    fn origin(problem: &Problem, vehicle: VehicleId, _: usize) -> Self {
        let aboard = &problem.vehicle(vehicle).consignments;
        let owed = aboard.iter().filter(|goods| goods.is_owed).fold(0, |bits, goods| bits | bit_of(problem, goods.tip));
        Self { owed, carries_past: aboard.iter().any(|goods| !goods.is_owed), ..Self::default() }
    }

    #[inline]
    fn stop(problem: &Problem, _: VehicleId, _: usize, node: Node) -> Self {
        if problem.stop(node).kind == Kind::DepotLoad {
            let calls = bit_of(problem, node);
            return Self { calls, first_call: Some(calls), ..Self::default() };
        }
        Self { owed: problem.tip_of(node).map_or(0, |tip| bit_of(problem, tip)), ..Self::default() }
    }

    fn end(problem: &Problem, vehicle: VehicleId, _: usize) -> Self {
        Self { calls: problem.fixed_end(vehicle).map_or(0, |depot| bit_of(problem, depot)), ..Self::default() }
    }

    #[inline]
    fn merge(&self, _: Leg, next: &Self) -> Self {
        let passes_a_depot = next.first_call.is_some_and(|depot| self.owed & !depot != 0);
        Self {
            calls: self.calls | next.calls,
            owed: (self.owed & !next.calls) | next.owed,
            first_call: self.first_call.or(next.first_call),
            carries_past: self.carries_past | next.carries_past | passes_a_depot,
        }
    }

    #[inline]
    fn excess(&self, problem: &Problem, _: VehicleId, _: usize) -> Verdict {
        match self.owed {
            0 if self.carries_past || problem.tips.len() > u64::BITS as usize => Verdict::Unknown,
            owed => Verdict::exceeds_if(owed != 0),
        }
    }
}

impl Rule for Tips {
    type Excess = ();
    type Total = ();
    type Segment = TipSegment;

    const VIOLATIONS: &'static [Code] = &[Code::NotUnloaded];
    const CAUSE: Cause = Cause::Goods;
    const WEAKNESS: Weakness = Weakness::ThatStop;

    fn applies(problem: &Problem) -> bool {
        !problem.tips.is_empty()
    }

    fn check(&Checked { problem, route, .. }: &Checked, _: &mut Cargo) -> Result<(), (usize, ())> {
        let is_missed = |tip: Node, from: usize| {
            problem.fixed_end(route.vehicle) != Some(tip) && !route.nodes[from..].contains(&tip)
        };
        let is_stuck = |&index: &usize| problem.tip_of(route.nodes[index]).is_some_and(|tip| is_missed(tip, index));
        let mut aboard = problem.vehicle(route.vehicle).consignments.iter();
        let from_before = aboard.any(|goods| goods.is_owed && is_missed(goods.tip, 0)).then_some(0);
        (0..route.nodes.len()).rfind(is_stuck).or(from_before).map_or(Ok(()), |index| Err((index, ())))
    }

    fn reason((): (), subject: &Subject) -> (Code, String) {
        let depot = subject.other_order.unwrap_or(subject.order).depot.as_deref().unwrap_or("their depot");
        (Code::NotUnloaded, format!("would not take the goods to {depot}"))
    }

    fn violations(route: &TimedRoute, note: &mut impl Note) {
        let (facts, mut hold) = (&route.state.facts, route.ledger.holds[route.vehicle].clone());
        let is_for_a_depot = |order: usize| facts.orders[order].tip().is_some();
        if hold.consignments.is_empty()
            && !route.track.pending().iter().filter_map(|call| call.order).any(is_for_a_depot)
        {
            return;
        }
        route.track.pending().iter().for_each(|call| _ = hold.make(call, facts));
        let end = route.track.calls.last().and_then(|end| end.depot);
        let missed = hold.consignments.iter().filter(|goods| Some(goods.depot) != end).count();
        if missed > 0 && !route.facts().broken_down {
            note(Code::NotUnloaded, None, missed as f64);
        }
    }

    fn consequence(violation: &Violation) -> (&'static str, String) {
        let depots = words::count(violation.amount as usize, "depot");
        ("not_unloaded", format!("{} would end its day with goods for {depots} aboard.", violation.vehicle))
    }
}
