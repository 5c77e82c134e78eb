//! Related orders are served by one vehicle, by different ones, or in their order.
//!
//! That two orders share a vehicle is no matter of a single route. The search keeps it by where it puts them
//! (`search/working/groups.rs`), and only its violations are found here. The same goes for orders that
//! are all served or none, and for stops that start together (`search/working/companions.rs`).

use std::collections::BTreeSet;

use super::{Cargo, Cause, Checked, Note, Rule, Segment, Subject, TimedRoute, Total, Verdict, Weakness};
use crate::day::{Shared, State, Track, words};
use crate::model::{Code, Relation, RelationKind, Side, Violation};
use crate::problem::{Node, Problem, Tie, TieKind, VehicleId};
use crate::travel::Leg;

/// What history has barred concerns each stop alone, so as a [`Total`] it has nothing to remember.
#[derive(Clone, Copy, Default)]
pub struct Relations;

/// The relations that a run's stops are in, as bits. Relations share bits, so a clash is only a reason to look closer.
#[derive(Clone, Copy, Default)]
pub struct TieSegment {
    /// Those that have a stop here which may not come before another of theirs; and which may not come after one.
    must_not_lead: u128,
    must_not_follow: u128,
    may_clash: bool,
}

impl Segment for TieSegment {
    fn parts(problem: &Problem) -> usize {
        usize::from(problem.terms.iter().any(|terms| !terms.ties.is_empty()))
    }

    fn origin(_: &Problem, _: VehicleId, _: usize) -> Self {
        Self::default()
    }

    #[inline]
    fn stop(problem: &Problem, _: VehicleId, _: usize, node: Node) -> Self {
        let mut segment = Self::default();
        for tie in ties(problem, node) {
            let bit = 1 << (tie.relation % u128::BITS as usize);
            segment.must_not_lead |= if tie.kind == TieKind::Apart || tie.rank > 0 { bit } else { 0 };
            segment.must_not_follow |= if tie.kind == TieKind::Apart || !tie.is_last { bit } else { 0 };
        }
        segment
    }

    fn end(_: &Problem, _: VehicleId, _: usize) -> Self {
        Self::default()
    }

    #[inline]
    fn merge(&self, _: Leg, next: &Self) -> Self {
        Self {
            must_not_lead: self.must_not_lead | next.must_not_lead,
            must_not_follow: self.must_not_follow | next.must_not_follow,
            may_clash: self.may_clash | next.may_clash | (self.must_not_lead & next.must_not_follow != 0),
        }
    }

    #[inline]
    fn excess(&self, _: &Problem, _: VehicleId, _: usize) -> Verdict {
        if self.may_clash { Verdict::Unknown } else { Verdict::Within }
    }
}

#[inline]
fn ties(problem: &Problem, node: Node) -> &[Tie] {
    problem.terms_at(node).map_or(&[], |terms| &terms.ties)
}

/// How two stops that come in this order on one route break a relation. An order that has begun cannot wait for another.
fn clash(problem: &Problem, sooner: Node, later: Node) -> Option<TieKind> {
    let pairs = ties(problem, sooner).iter().flat_map(|own| ties(problem, later).iter().map(move |other| (own, other)));
    let broken = pairs.filter(|(own, other)| own.relation == other.relation).find(|(own, other)| match own.kind {
        TieKind::Apart => own.rank != other.rank && !(problem.is_bound(sooner) && problem.is_bound(later)),
        TieKind::InOrder => own.rank > other.rank && !problem.is_bound(sooner),
    });
    broken.map(|(tie, _)| tie.kind)
}

impl Total for Relations {
    fn empty(_: &Problem, _: VehicleId) -> Self {
        Self
    }

    fn add(&mut self, _: &Problem, _: VehicleId, _: Node) {}

    #[inline]
    fn admits(&self, problem: &Problem, vehicle: VehicleId, node: Node) -> bool {
        problem.terms_at(node).is_none_or(|terms| !terms.barred_from.contains(&vehicle))
    }
}

impl Rule for Relations {
    type Excess = TieKind;
    type Total = Self;
    type Segment = TieSegment;

    const VIOLATIONS: &'static [Code] = &[Code::Relation];
    const CAUSE: Cause = Cause::Limits;
    const WEAKNESS: Weakness = Weakness::ThatStop;

    fn applies(problem: &Problem) -> bool {
        problem.terms.iter().any(|terms| !terms.ties.is_empty() || !terms.barred_from.is_empty())
    }

    fn check(&Checked { problem, route, .. }: &Checked, _: &mut Cargo) -> Result<(), (usize, TieKind)> {
        for (index, &node) in route.nodes.iter().enumerate() {
            if !Self.admits(problem, route.vehicle, node) {
                return Err((index, TieKind::Apart));
            }
            let later = if ties(problem, node).is_empty() { &[] } else { &route.nodes[index + 1..] };
            if let Some((other, kind)) =
                (index + 1..).zip(later).find_map(|(at, &own)| Some((at, clash(problem, node, own)?)))
            {
                return Err((if problem.is_bound(node) { other } else { index }, kind));
            }
        }
        Ok(())
    }

    fn reason(broken: TieKind, _: &Subject) -> (Code, String) {
        let what = match broken {
            TieKind::Apart => "serves an order that must go on another vehicle than this one",
            TieKind::InOrder => "would serve it out of the order that a `before` asks for",
        };
        (Code::Relation, what.into())
    }

    fn violations(route: &TimedRoute, note: &mut impl Note) {
        let orders = route.first_stops().filter(|(order, _)| route.out_of_relation.contains(order));
        orders.for_each(|(order, _)| note(Code::Relation, Some(order), 1.0));
    }

    fn consequence(violation: &Violation) -> (&'static str, String) {
        let relations = words::count(violation.amount as usize, "relation");
        ("relation", format!("On {}, {} would break {relations}.", violation.vehicle, violation.place()))
    }
}

/// Where one part of an order is served: its last vehicle, and the indices of its first and its last call there.
#[derive(Clone, Copy)]
struct Served {
    vehicle: usize,
    calls: [usize; 2],
}

/// The orders that break a relation with one that is listed before them, or that has been served.
pub fn orders_out_of_relation(state: &State, tracks: &[Shared<Track>]) -> BTreeSet<usize> {
    let mut broken = BTreeSet::new();
    if state.facts.relations.is_empty() {
        return broken;
    }
    let (indices, mut served) = (state.order_indices(), vec![None::<Served>; state.facts.orders.len()]);
    for (vehicle, track) in tracks.iter().enumerate() {
        for (index, (order, _)) in
            track.calls.iter().enumerate().filter_map(|(index, call)| Some((index, call.visit()?)))
        {
            let is_pending = |own: Served| own.calls[1] >= tracks[own.vehicle].done;
            served[order] = match served[order] {
                Some(own) if own.vehicle == vehicle => Some(Served { vehicle, calls: [own.calls[0], index] }),
                Some(own) if is_pending(own) || state.facts.vehicles[vehicle].broken_down => Some(own),
                _ => Some(Served { vehicle, calls: [index; 2] }),
            };
        }
    }
    for relation in &state.facts.relations {
        let parts = relation
            .orders
            .iter()
            .enumerate()
            .flat_map(|(rank, id)| state.parts_of(indices[id]).into_iter().map(move |order| (rank, order)));
        let members: Vec<_> = parts.clone().filter_map(|(rank, order)| Some((rank, order, served[order]?))).collect();
        if relation.kind != RelationKind::AllOrNone {
            note_broken(state, tracks, relation, &members, &mut broken);
        }
        let call_of = |order: usize, side: Side| {
            let Served { vehicle, calls: [first, last] } = served[order]?;
            let index = (first..=last).find(|&index| tracks[vehicle].calls[index].visit() == Some((order, side)))?;
            Some((&tracks[vehicle].calls[index], index >= tracks[vehicle].done))
        };
        let is_left_out = |(_, order): (usize, usize)| {
            let last_side = state.facts.orders[order].visits().last().map(|(side, _)| side);
            !state.cancelled.contains(&order) && last_side.and_then(|side| call_of(order, side)).is_none()
        };
        if relation.kind.is_all_or_none() && parts.clone().any(is_left_out) {
            broken.extend(members.iter().map(|&(_, order, _)| order));
        }
        for stops in
            state.meetings(relation, |id| indices[id]).iter().filter(|_| relation.kind == RelationKind::Together)
        {
            let pending = stops
                .iter()
                .filter_map(|&(order, side)| Some((order, call_of(order, side).filter(|own| own.1)?.0.start)));
            let last = pending.clone().map(|(_, start)| start).max();
            broken.extend(pending.filter(|&(_, start)| Some(start) < last).map(|(order, _)| order));
        }
    }
    broken
}

/// `members` are the orders that have a vehicle, each after its place in the relation.
fn note_broken(
    state: &State,
    tracks: &[Shared<Track>],
    relation: &Relation,
    members: &[(usize, usize, Served)],
    broken: &mut BTreeSet<usize>,
) {
    let is_apart = relation.kind.keeps_apart();
    for (index, &(rank, order, own)) in members.iter().enumerate() {
        let id = &state.facts.vehicles[own.vehicle].id;
        if relation.served_by.iter().any(|other| (other == id) == is_apart) {
            broken.insert(order);
        }
        for &(other_rank, other_order, other) in &members[..index] {
            let is_kept = match relation.kind {
                RelationKind::AllOrNone => true,
                RelationKind::DifferentVehicles | RelationKind::Together => {
                    own.vehicle != other.vehicle || rank == other_rank
                }
                RelationKind::SameVehicle => own.vehicle == other.vehicle,
                RelationKind::Before => {
                    own.vehicle == other.vehicle && (other.calls[1] < own.calls[0] || rank == other_rank)
                }
            };
            let is_done = own.calls[1] < tracks[own.vehicle].done;
            broken.extend((!is_kept).then_some(if is_done { other_order } else { order }));
        }
    }
}
