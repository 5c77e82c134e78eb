//! What the fleet's own rules ask of a task. It is kept apart from the task, since most plans never look at it.

use super::{Kind, Node, Problem, TaskId, VehicleId};
use crate::units::Millis;

#[derive(Clone, Debug, Default)]
pub struct Terms {
    /// For a delivery whose goods are at a depot: when they are.
    pub available_from: Option<Millis>,
    /// The vehicle that is still at its depot, and has been loading these goods since its shift began.
    pub loaded_on: Option<VehicleId>,
    /// For goods that have not set out yet.
    pub max_ride: Option<Millis>,
    /// For goods that have: the latest start of their delivery that keeps their `max_ride`.
    pub ride_ends: Option<Millis>,
    pub category: Category,
    pub stacking: Stacking,
    /// Into [`Problem::groups`].
    pub group: Option<usize>,
    /// Into [`Problem::sets`], and into [`Problem::meetings`].
    pub set: Option<usize>,
    pub meetings: Vec<usize>,
    /// Another order that is of no use without it has begun.
    pub completes_a_set: bool,
    /// For a pickup: the load node of the only depot that takes its goods.
    pub tip: Option<Node>,
    /// An `assign` has made it more overdue than is otherwise allowed.
    pub is_excused: bool,
    pub ties: Vec<Tie>,
    /// Vehicles that have served an order which this one must not share a vehicle with.
    pub barred_from: Vec<VehicleId>,
    pub turn: Turn,
}

/// While a job looks ahead: whether goods are to leave before the next orders come, or after.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Turn {
    #[default]
    Any,
    Now,
    Later,
}

/// Sets of categories, as bits.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Category {
    pub own: u64,
    /// Those that must not be aboard with it.
    pub shunned: u64,
}

/// Where the goods of a shipment whose pickup is no part of its task lie, in a vehicle that unloads from the top.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stacking {
    /// The order of unloading does not concern them, or their pickup decides.
    #[default]
    Free,
    /// They are aboard, with so many shipments under them.
    Aboard(usize),
    /// They are to be fetched from a broken-down vehicle.
    HandedOver,
}

/// A task's part in a relation that concerns single routes.
#[derive(Clone, Copy, Debug)]
pub struct Tie {
    pub relation: usize,
    /// Its order's place in the relation's list.
    pub rank: usize,
    pub is_last: bool,
    pub kind: TieKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TieKind {
    Apart,
    InOrder,
}

impl Problem {
    /// The terms of a pickup or a delivery.
    #[inline]
    pub fn terms_at(&self, node: Node) -> Option<&Terms> {
        self.stop(node).task.map(|task| &self.terms[task])
    }

    /// Likewise, of a delivery alone.
    #[inline]
    pub fn delivery_terms(&self, node: Node) -> Option<&Terms> {
        self.terms_at(node).filter(|_| matches!(self.stop(node).kind, Kind::Delivery | Kind::ShipmentDelivery))
    }

    /// The tasks that must share a vehicle with this one, itself among them. There are none if it is free.
    #[inline]
    pub fn group_of(&self, task: TaskId) -> &[TaskId] {
        if self.groups.is_empty() { &[] } else { self.terms[task].group.map_or(&[], |group| &self.groups[group]) }
    }

    /// The tasks that are served only if this one is, itself among them. There are none if it stands alone.
    #[inline]
    pub fn set_of(&self, task: TaskId) -> &[TaskId] {
        if self.sets.is_empty() { &[] } else { self.terms[task].set.map_or(&[], |set| &self.sets[set]) }
    }

    /// The indices of the meetings that a stop is part of.
    pub fn meetings_at(&self, node: Node) -> impl Iterator<Item = usize> {
        let of_its_task = self.terms_at(node).into_iter().flat_map(|terms| &terms.meetings);
        of_its_task.copied().filter(move |&meeting| self.meetings[meeting].contains(&node))
    }

    pub fn has_meeting(&self, nodes: &[Node]) -> bool {
        !self.meetings.is_empty() && nodes.iter().any(|&node| self.meetings_at(node).next().is_some())
    }

    /// Whether a relation makes what one route may do depend on another's tasks or times.
    #[inline]
    pub fn has_companions(&self) -> bool {
        !self.sets.is_empty() || !self.meetings.is_empty()
    }

    /// The soonest that a vehicle can leave its own depot with a delivery's goods.
    #[inline]
    pub fn release_at_start(&self, id: VehicleId, task: TaskId) -> Millis {
        let (terms, loading) = (&self.terms[task], self.vehicle(id).loading);
        let loaded = if terms.loaded_on == Some(id) { loading.planned_goods_by } else { loading.new_goods_by };
        let Some(hours) = self.vehicle(id).hours_of_departure() else {
            return terms.available_from.map_or(loaded, |available| loaded.max(available + loading.length));
        };
        let loaded =
            terms.available_from.map_or(loaded, |available| loaded.max(hours.loaded_by(available, loading.length)));
        hours.departure_from(loaded).unwrap_or(loaded)
    }
}
