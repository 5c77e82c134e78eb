//! Where a task is to go.

use crate::problem::{Node, VehicleId};
use crate::search::steering::RoutePrice;

/// Up to three stops to add to a route, each with the gap that it goes into.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    pub first: (usize, Node),
    /// Its gap is counted before `first` goes in.
    pub second: Option<(usize, Node)>,
    /// Its gap is counted after the other two are in.
    pub depot_call: Option<(usize, Node)>,
}

impl Placement {
    #[inline(always)]
    pub fn single(gap: usize, node: Node) -> Self {
        Self { first: (gap, node), second: None, depot_call: None }
    }

    #[inline(always)]
    pub fn gaps(&self) -> (usize, usize) {
        (self.first.0, self.second.unwrap_or(self.first).0)
    }

    /// In the order in which they go in.
    #[inline(always)]
    pub fn stops(&self) -> impl Iterator<Item = (usize, Node)> {
        self.second.into_iter().chain([self.first]).chain(self.depot_call)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Insertion {
    pub vehicle: VehicleId,
    /// What it adds.
    pub price: f64,
    pub placement: Placement,
    /// The route's price with it.
    pub route_price: RoutePrice,
}
