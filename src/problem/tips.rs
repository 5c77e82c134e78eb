//! Goods that only one depot takes, which is called their tip.

use super::{End, Node, Problem, Sequence, VehicleId};
use crate::day::Load;

/// What a vehicle has aboard at its origin for one tip.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Consignment {
    /// The depot's load node.
    pub tip: Node,
    pub load: Load,
    /// As bits.
    pub categories: u64,
    /// Its route must call there. It need not if it is back already, or cannot get there before the tip closes.
    pub is_owed: bool,
}

impl Problem {
    /// The load node of the only depot that takes what is collected at this stop.
    #[inline]
    pub fn tip_of(&self, node: Node) -> Option<Node> {
        if self.tips.is_empty() { None } else { self.terms_at(node)?.tip }
    }

    /// The load node of the depot at which a vehicle ends whatever its route is.
    #[inline]
    pub fn fixed_end(&self, vehicle: VehicleId) -> Option<Node> {
        if let End::Depot(depot) = self.vehicle(vehicle).end { Some(self.depot_node(depot)) } else { None }
    }

    /// The tips that a vehicle must call at, whatever else it does.
    pub fn owed_tips(&self, id: VehicleId) -> impl Iterator<Item = Node> {
        let vehicle = self.vehicle(id);
        let aboard = vehicle.consignments.iter().filter(|goods| goods.is_owed).map(|goods| goods.tip);
        let promised = vehicle.pinned.and_then(|node| self.tip_of(node));
        aboard.chain(promised).filter(move |&tip| self.fixed_end(id) != Some(tip))
    }

    /// Whether the route cannot be without the stop at this index: it is bound, or the last call at a tip that is owed one.
    #[inline]
    pub fn is_unavoidable(&self, route: Sequence, index: usize) -> bool {
        let node = route.nodes[index];
        let is_owed = || self.owed_tips(route.vehicle).any(|tip| tip == node);
        self.is_bound(node) || (!self.tips.is_empty() && is_owed() && !route.nodes[index + 1..].contains(&node))
    }

    /// Whether some goods would not reach their tip without the call at this index.
    pub fn is_last_chance_to_tip(&self, route: Sequence, index: usize) -> bool {
        let tip = route.nodes[index];
        if !self.tips.contains(&tip) || self.fixed_end(route.vehicle) == Some(tip) {
            return false;
        }
        let is_for_it = |&node: &Node| self.tip_of(node) == Some(tip);
        let has_goods = match route.nodes[..index].iter().rposition(|&node| node == tip) {
            Some(call) => route.nodes[call..index].iter().any(is_for_it),
            None => route.nodes[..index].iter().any(is_for_it) || self.owed_tips(route.vehicle).any(|own| own == tip),
        };
        has_goods && !route.nodes[index + 1..].contains(&tip)
    }
}
