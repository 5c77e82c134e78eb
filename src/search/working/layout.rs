//! The part of a working route that is copied before its first edit, and swapped back to undo them all.

use crate::problem::{ArcNode, Node, Problem, VehicleId};
use crate::rules::{RuleTotals, Splice};
use crate::search::sieve::Lanes;
use crate::search::solution::SolutionRoute;
use crate::search::steering::RoutePrice;
use crate::travel::Leg;
use crate::units::{Centimetres, Millis};

#[derive(Default)]
pub struct Layout {
    pub rule_totals: RuleTotals,
    pub route: SolutionRoute,
    /// One for each gap.
    pub legs: Vec<Leg>,
    pub lanes: Lanes,
    pub sums: Sums,
    /// Unless it has not been asked for since the last edit.
    pub price: Option<RoutePrice>,
    /// Whether the route's tally is up to date.
    pub is_measured: bool,
}

impl Layout {
    /// Copies into the memory that it already has.
    #[inline]
    pub fn copy_from(&mut self, other: &Self) {
        self.route.copy_from(&other.route);
        self.legs.clone_from(&other.legs);
        self.lanes.copy_from(&other.lanes);
        (self.rule_totals, self.sums) = (other.rule_totals, other.sums);
        (self.price, self.is_measured) = (other.price, other.is_measured);
    }
}

/// What a route's price needs of it, apart from its times. Legs with no road count only as `roadless`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sums {
    pub distance: Centimetres,
    pub driving: Millis,
    /// With setup.
    pub service: Millis,
    pub stops: i32,
    pub loads: i32,
    pub roadless: i32,
    pub kept_arcs: i32,
    pub reassigned: i32,
}

impl Sums {
    /// Those of a route that has only its one leg.
    pub fn of_empty_route(problem: &Problem, vehicle: VehicleId, leg: Leg) -> Self {
        let is_kept = problem.counts_changes && problem.is_old_arc(vehicle, ArcNode::Here, ArcNode::End);
        let mut sums = Self { kept_arcs: is_kept.into(), ..Self::default() };
        sums.count_leg(leg, 1);
        sums
    }

    /// Those of the route that a splice would make of this one.
    #[inline(always)]
    pub fn after(mut self, problem: &Problem, splice: &Splice) -> Self {
        let replaced = &splice.nodes[splice.after..splice.before - 1];
        splice.legs[splice.after..splice.before].iter().for_each(|&leg| self.count_leg(leg, -1));
        replaced.iter().for_each(|&node| self.count_stop(problem, splice.vehicle, node, -1));
        for &(leg, node) in splice.middle {
            self.count_leg(leg, 1);
            self.count_stop(problem, splice.vehicle, node, 1);
        }
        self.count_leg(splice.last_leg, 1);
        if problem.has_handling() {
            self.service += added_setup(problem, splice);
        }
        if problem.counts_changes {
            self.count_changes(problem, splice, replaced.iter().copied(), -1);
            self.count_changes(problem, splice, splice.middle.iter().map(|&(_, node)| node), 1);
        }
        self
    }

    #[inline(always)]
    fn count_leg(&mut self, leg: Leg, sign: i32) {
        if leg.is_road() {
            self.distance += leg.distance * sign.into();
            self.driving += leg.time * sign.into();
        } else {
            self.roadless += sign;
        }
    }

    #[inline(always)]
    fn count_stop(&mut self, problem: &Problem, vehicle: VehicleId, node: Node, sign: i32) {
        self.service += problem.service(vehicle, node) * sign.into();
        self.stops += sign;
        self.loads += sign * i32::from(problem.is_load(node));
    }

    /// For the way through these stops between the splice's two fixed ends.
    #[inline(always)]
    fn count_changes(&mut self, problem: &Problem, splice: &Splice, stops: impl Iterator<Item = Node>, sign: i32) {
        let mut from = problem.arc_node_at(splice.nodes, splice.after);
        for node in stops {
            let to = problem.arc_node(node);
            self.kept_arcs += sign * i32::from(problem.is_old_arc(splice.vehicle, from, to));
            self.reassigned += sign * i32::from(problem.is_reassigned(node, splice.vehicle));
            from = to;
        }
        let last = problem.arc_node_at(splice.nodes, splice.before);
        self.kept_arcs += sign * i32::from(problem.is_old_arc(splice.vehicle, from, last));
    }
}

fn added_setup(problem: &Problem, splice: &Splice) -> Millis {
    let setup = |approach| problem.setup(splice.vehicle, approach);
    let new: Millis = splice.new_stops().map(|(approach, _)| approach).chain([splice.last_gap()]).map(setup).sum();
    new - (splice.after..splice.before).map(|gap| setup(splice.old_gap(gap))).sum()
}
