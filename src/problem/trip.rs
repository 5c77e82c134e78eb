//! The trips of a route that have yet to begin.

use super::{Kind, Node, Problem, Sequence, Task};

#[derive(Clone, Copy)]
pub struct TripAhead<'a> {
    /// The position at which it begins: the origin, or a load stop at a depot.
    pub begins: usize,
    /// The stops that follow that.
    pub nodes: &'a [Node],
}

impl TripAhead<'_> {
    pub fn visits(&self, problem: &Problem) -> impl Iterator<Item = Node> + Clone {
        self.nodes.iter().copied().filter(|&node| !problem.is_load(node))
    }
}

impl Problem {
    /// Whether it is a delivery of goods that must be loaded at a depot.
    pub fn is_from_depot(&self, node: Node) -> bool {
        let is_at_depot = |task: &Task| task.goods.at_depot && task.goods.carrier.is_none();
        self.stop(node).kind == Kind::Delivery && self.task_at(node).is_some_and(is_at_depot)
    }

    /// Those that have not left, are not sealed, and have a pickup or a delivery.
    pub fn open_trips<'a>(&self, route: Sequence<'a>) -> Vec<TripAhead<'a>> {
        let vehicle = self.vehicle(route.vehicle);
        let first_open = vehicle.first_open_gap().max(usize::from(vehicle.past.is_some()));
        let mut next = 0;
        let trips = route.nodes.split(|&node| self.stop(node).kind == Kind::DepotLoad).map(|nodes| {
            let begins = next;
            next += nodes.len() + 1;
            TripAhead { begins, nodes }
        });
        trips.filter(|trip| trip.begins >= first_open && trip.visits(self).next().is_some()).collect()
    }
}
