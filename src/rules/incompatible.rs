//! Goods of two incompatible categories are never aboard together. What is aboard together already cannot be helped.

use super::{Cargo, Cause, Checked, Note, Rule, Segment, Source, Subject, TimedRoute, Total, Verdict, Weakness};
use crate::day::words;
use crate::model::{Code, Id, StopKind, Violation};
use crate::problem::{Category, Kind, Node, Problem, VehicleId};
use crate::travel::Leg;

pub struct Incompatible;

#[inline]
fn category(problem: &Problem, node: Node) -> Category {
    problem.terms_at(node).map(|terms| terms.category).unwrap_or_default()
}

/// The categories that a vehicle leaves its depot with, as far as its route has no load stop.
#[derive(Clone, Copy, Default)]
pub struct FirstCategories {
    aboard: u64,
    is_open: bool,
}

impl Total for FirstCategories {
    fn empty(problem: &Problem, vehicle: VehicleId) -> Self {
        Self { aboard: 0, is_open: problem.vehicle(vehicle).past.is_some() }
    }

    #[inline]
    fn add(&mut self, problem: &Problem, _: VehicleId, node: Node) {
        self.is_open |= problem.is_load(node);
        self.aboard |= if problem.stop(node).kind == Kind::Delivery { category(problem, node).own } else { 0 };
    }

    #[inline]
    fn admits(&self, problem: &Problem, _: VehicleId, node: Node) -> bool {
        self.is_open || problem.stop(node).kind != Kind::Delivery || category(problem, node).shunned & self.aboard == 0
    }
}

/// All the categories that a run handles. If none shuns another, their order makes no difference.
#[derive(Clone, Copy, Default)]
pub struct CategorySegment(Category);

impl Segment for CategorySegment {
    fn parts(_: &Problem) -> usize {
        1
    }

    fn origin(problem: &Problem, vehicle: VehicleId, _: usize) -> Self {
        let aboard = problem.vehicle(vehicle).categories_aboard.iter().map(|&(_, category)| Self(category));
        let consigned = problem.vehicle(vehicle).consignments.iter().fold(0, |bits, goods| bits | goods.categories);
        aboard.fold(Self(Category { own: consigned, shunned: 0 }), |all, next| all.merge(Leg::default(), &next))
    }

    #[inline]
    fn stop(problem: &Problem, _: VehicleId, _: usize, node: Node) -> Self {
        Self(category(problem, node))
    }

    fn end(_: &Problem, _: VehicleId, _: usize) -> Self {
        Self::default()
    }

    #[inline]
    fn merge(&self, _: Leg, next: &Self) -> Self {
        Self(Category { own: self.0.own | next.0.own, shunned: self.0.shunned | next.0.shunned })
    }

    #[inline]
    fn excess(&self, _: &Problem, _: VehicleId, _: usize) -> Verdict {
        if self.0.own & self.0.shunned == 0 { Verdict::Within } else { Verdict::Unknown }
    }
}

/// The categories aboard at one position.
struct Hold {
    /// How many orders of each are to be delivered, and which categories those are.
    counts: [u32; u64::BITS as usize],
    to_deliver: u64,
    /// Those that ride until the next depot.
    returns: u64,
    /// Those that ride until one depot, each with its load node.
    consigned: Vec<(Node, u64)>,
}

impl Hold {
    fn shuns(&self, category: Category) -> bool {
        category.shunned & self.consigned.iter().fold(self.to_deliver | self.returns, |all, own| all | own.1) != 0
    }

    fn put(&mut self, category: Category) {
        if let Some(count) = self.counts.get_mut(category.own.trailing_zeros() as usize) {
            *count += 1;
            self.to_deliver |= category.own;
        }
    }

    fn take(&mut self, category: Category) {
        if let Some(count) = self.counts.get_mut(category.own.trailing_zeros() as usize) {
            *count = count.saturating_sub(1);
            self.to_deliver &= if *count == 0 { !category.own } else { u64::MAX };
        }
    }
}

impl Rule for Incompatible {
    type Excess = ();
    type Total = FirstCategories;
    type Segment = CategorySegment;

    const VIOLATIONS: &'static [Code] = &[Code::Incompatible];
    const CAUSE: Cause = Cause::Loading;
    const WEAKNESS: Weakness = Weakness::ThatStop;

    fn applies(problem: &Problem) -> bool {
        problem.terms.iter().any(|terms| terms.category.shunned != 0)
    }

    fn check(&Checked { problem, route, .. }: &Checked, cargo: &mut Cargo) -> Result<(), (usize, ())> {
        let _ = cargo.find_sources(problem, route);
        let aboard = &problem.vehicle(route.vehicle).categories_aboard;
        let consigned = problem.vehicle(route.vehicle).consignments.iter().map(|goods| (goods.tip, goods.categories));
        let mut hold = Hold { counts: [0; _], to_deliver: 0, returns: 0, consigned: consigned.collect() };
        for &(task, category) in aboard {
            if task.is_some() { hold.put(category) } else { hold.returns |= category.own }
        }
        let load = |hold: &mut Hold, position: usize| {
            for (index, sources) in cargo.sources.iter().enumerate().skip(position) {
                let node = route.nodes[index];
                let positions =
                    sources.iter().filter_map(|&own| if let Source::At(at) = own { Some(at) } else { None });
                let is_new = || aboard.iter().all(|&(task, _)| task != problem.stop(node).task);
                if positions.min() == Some(position as u32) && is_new() {
                    if hold.shuns(category(problem, node)) && !problem.is_bound(node) {
                        return Err((index, ()));
                    }
                    hold.put(category(problem, node));
                }
            }
            Ok(())
        };
        load(&mut hold, 0)?;
        for (index, &node) in route.nodes.iter().enumerate() {
            let (kind, category) = (problem.stop(node).kind, category(problem, node));
            match kind {
                Kind::Delivery | Kind::ShipmentDelivery => hold.take(category),
                Kind::Pickup | Kind::ShipmentPickup if hold.shuns(category) && !problem.is_bound(node) => {
                    return Err((index, ()));
                }
                Kind::Pickup => match problem.tip_of(node) {
                    Some(tip) => hold.consigned.push((tip, category.own)),
                    None => hold.returns |= category.own,
                },
                Kind::ShipmentPickup => hold.put(category),
                Kind::DepotLoad | Kind::WreckLoad => {
                    hold.returns = if kind == Kind::DepotLoad { 0 } else { hold.returns };
                    hold.consigned.retain(|&(tip, _)| tip != node);
                    load(&mut hold, index + 1)?;
                }
            }
        }
        Ok(())
    }

    fn reason((): (), subject: &Subject) -> (Code, String) {
        let category = subject.order.category.as_deref().unwrap_or("its goods");
        (Code::Incompatible, format!("would carry {category} together with goods that must be kept apart from it"))
    }

    /// Each order that comes aboard answers for how many kinds of goods it meets there.
    fn violations(route: &TimedRoute, note: &mut impl Note) {
        let (facts, mut hold) = (&route.state.facts, route.ledger.holds[route.vehicle].clone());
        for call in route.track.pending().iter().filter(|_| !facts.rules.incompatible.is_empty()) {
            let loaded = call.transfer.iter().flat_map(|transfer| &transfer.on).map(|&(order, _)| order);
            let mut new: Vec<usize> = loaded.chain(call.order.filter(|_| call.kind == StopKind::Pickup)).collect();
            new.retain(|order| !hold.goods.contains_key(order));
            let returns_before = hold.return_categories.len();
            let mut consigned = hold.consignments.clone();
            consigned.retain(|goods| Some(goods.depot) != call.depot);
            hold.make(call, facts);
            while let Some(order) = new.pop() {
                let Some(own) = &facts.orders[order].category else { continue };
                let others = hold.goods.keys().filter(|&other| *other != order && !new.contains(other));
                let others = others.filter_map(|&other| facts.orders[other].category.as_ref());
                let mut met: Vec<&Id> = others.chain(hold.return_categories.iter().take(returns_before)).collect();
                met.extend(consigned.iter().flat_map(|goods| &goods.categories));
                met.retain(|other| facts.rules.keeps_apart(own, other));
                met.sort();
                met.dedup();
                if !met.is_empty() {
                    note(Code::Incompatible, Some(order), met.len() as f64);
                }
            }
        }
    }

    fn consequence(violation: &Violation) -> (&'static str, String) {
        let (vehicle, kinds) = (&violation.vehicle, words::count(violation.amount as usize, "kind"));
        (
            "incompatible",
            format!("{vehicle} would carry {} with {kinds} of goods that it must not meet.", violation.place()),
        )
    }
}
