//! What decides between plans that the objective holds equal.

use std::ops::Add;

use super::Evaluator;
use crate::problem::{Kind, Problem, Sequence, Tally, Term};
use crate::units::Millis;

/// The lesser wins, field by field. They add up over routes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct TieBreakers {
    /// A recovery changes nothing for a tie alone.
    changed_arcs: u32,
    /// How much of the margins before the windows' ends is used up. A stop with several is not put off for that.
    margin_used: Millis,
    stopovers: u32,
    duration: Millis,
    /// From each shipment's pickup to its delivery.
    aboard: Millis,
    /// The sum of the starts.
    service: Millis,
}

impl TieBreakers {
    /// For the route that the evaluator has just measured.
    pub fn of(problem: &Problem, route: Sequence, evaluator: &Evaluator, tally: &Tally) -> Self {
        let mut ties = Self {
            changed_arcs: (tally[Term::ArcsAdded] + tally[Term::ArcsRemoved]) as u32,
            stopovers: tally[Term::Stopovers] as u32,
            duration: Millis(tally[Term::Duration] as i64),
            ..Self::default()
        };
        for (&node, &start) in route.nodes.iter().zip(&evaluator.timer.times[1..]) {
            match problem.stop(node).kind {
                Kind::ShipmentPickup => ties.aboard -= start,
                Kind::ShipmentDelivery => ties.aboard += start,
                Kind::Pickup | Kind::Delivery => {}
                Kind::DepotLoad | Kind::WreckLoad => continue,
            }
            ties.service += start;
            if let [window] = problem.windows_of(problem.stop(node)) {
                ties.margin_used += start.beyond(window.margin_begins());
            }
        }
        ties
    }
}

impl Add for TieBreakers {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            changed_arcs: self.changed_arcs + other.changed_arcs,
            margin_used: self.margin_used + other.margin_used,
            stopovers: self.stopovers + other.stopovers,
            duration: self.duration + other.duration,
            aboard: self.aboard + other.aboard,
            service: self.service + other.service,
        }
    }
}
