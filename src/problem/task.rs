//! What the search places as one: the pending stops of an order, with its goods and its lock.

use super::{DepotId, Key, Kind, Node, Problem, Vehicle, VehicleId, VehicleRef};
use crate::units::LoadAmount;

#[derive(Clone, Debug)]
pub struct Task {
    pub first: Node,
    /// Differs from `first` only for a shipment, whose delivery is the node after its pickup.
    pub last: Node,
    pub priority: f64,
    pub cancel_cost: f64,
    pub old_vehicle: VehicleRef,
    /// The only vehicle that may serve it.
    pub only_vehicle: VehicleRef,
    /// Committed or collected: it is served however late.
    pub bound: bool,
    pub skills: Vec<u32>,
    pub goods: Goods,
    pub lock: Option<Lock>,
    /// Another task is locked to follow it.
    pub leads: bool,
}

impl Task {
    #[inline]
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = Node> + ExactSizeIterator + Clone + use<> {
        (self.first.index()..self.last.index() + 1).map(Node::new)
    }

    #[inline]
    pub fn is_shipment(&self) -> bool {
        self.first != self.last
    }

    /// The vehicle that no other can take it over from, because of a lock or because the goods are aboard.
    #[inline]
    pub fn tied_to(&self) -> VehicleRef {
        if self.only_vehicle.is_some() { self.only_vehicle } else { self.goods.carrier }
    }
}

/// A task's goods in one dimension.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    pub whole: LoadAmount,
    /// The part that its carrier or a broken-down vehicle holds.
    pub held: LoadAmount,
}

/// What the dispatcher has fixed beyond the vehicle.
#[derive(Clone, Copy, Debug)]
pub struct Lock {
    /// Stops with a rank keep their order: one for the task's first stop, and one for its last.
    pub ranks: Option<[usize; 2]>,
    pub next: bool,
    /// The stop that it directly follows.
    pub follows: Option<Node>,
}

impl Lock {
    /// Whether it holds more than the vehicle.
    pub fn holds_its_place(&self) -> bool {
        self.ranks.is_some() || self.next || self.follows.is_some()
    }
}

/// Where a delivery's goods are.
#[derive(Clone, Copy, Debug)]
pub struct Goods {
    /// The vehicle that holds them, unless that has broken down.
    pub carrier: VehicleRef,
    /// The load node of the broken-down vehicle that holds them.
    pub wreck: Option<Node>,
    /// Whether some must still come from a depot.
    pub at_depot: bool,
    /// The only depot that has them.
    pub depot: Option<DepotId>,
    /// Whether any vehicle's stock will do.
    pub from_stock: bool,
}

/// What a vehicle must do to have a delivery's goods, with no help from loads that it makes anyway.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// They are aboard, or come from its own depot or its stock.
    NoCall,
    CallAt(Node),
    CallAtAnyDepot,
    Impossible,
}

impl Goods {
    /// Whether a call at this load node gets the part of the goods that is at a depot.
    #[inline]
    pub fn supplied_at(&self, problem: &Problem, node: Node) -> bool {
        match problem.stop(node).kind {
            Kind::DepotLoad if problem.barren_depots.contains(&node) => {
                problem.reloads && self.depot.is_some_and(|depot| problem.depot_node(depot) == node)
            }
            Kind::DepotLoad => self.depot.is_none_or(|depot| problem.depot_node(depot) == node),
            _ => self.from_stock && self.wreck == Some(node),
        }
    }

    /// Whether some depots do not supply them.
    #[inline(always)]
    pub fn are_choosy(&self, problem: &Problem) -> bool {
        (self.depot.is_some() && problem.depots > 1) || !problem.barren_depots.is_empty()
    }

    /// Whether the vehicle can take that part along from its own depot, or has it in stock.
    #[inline]
    pub fn come_from_home(&self, vehicle: &Vehicle) -> bool {
        self.depot.is_none_or(|depot| depot == vehicle.home) && (vehicle.past.is_none() || self.from_stock)
    }

    #[inline]
    pub fn access(&self, problem: &Problem, id: VehicleId) -> Access {
        let from_home = self.come_from_home(problem.vehicle(id));
        match self.wreck {
            _ if self.carrier.is_other_than(id) => Access::Impossible,
            Some(wreck) if !(self.from_stock && from_home) => Access::CallAt(wreck),
            _ if !self.at_depot || from_home => Access::NoCall,
            _ if !problem.reloads => Access::Impossible,
            _ => self.depot.map_or(Access::CallAtAnyDepot, |depot| Access::CallAt(problem.depot_node(depot))),
        }
    }
}
