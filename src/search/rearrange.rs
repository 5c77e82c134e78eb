//! What the blind moves of `ga` and `vns` need to end in a valid plan.

use super::insertion::Reach;
use super::searcher::Searcher;
use crate::problem::{Kind, Node, Problem, TaskId};

/// Where a delivery has got ahead of its pickup, the two change places.
pub fn put_pickups_first(problem: &Problem, nodes: &mut [Node]) {
    for index in 0..nodes.len() {
        if problem.stop(nodes[index]).kind == Kind::ShipmentDelivery
            && let Some(task) = problem.task_at(nodes[index])
            && let Some(ahead) = nodes[index + 1..].iter().position(|&node| node == task.first)
        {
            nodes.swap(index, index + 1 + ahead);
        }
    }
}

impl Searcher<'_> {
    /// Takes off the edited routes what they cannot serve, suspects first, and inserts that where it fits.
    pub fn repair(&mut self, is_suspect: impl Fn(TaskId) -> bool) {
        self.pool.clear();
        self.working.remove_strays(&mut self.pool);
        for index in 0..self.working.touched.len() {
            let vehicle = self.working.touched[index];
            if !self.working.is_sound(vehicle) || self.working.route(vehicle).has_loads() {
                self.working.mend(vehicle, &is_suspect, &mut self.pool);
            }
        }
        if !self.pool.is_empty() {
            self.recreate(Reach::Near);
        }
    }

    /// Balances the depots and measures the plan. One that breaks a rule is undone.
    pub fn conclude(&mut self) -> bool {
        self.settle_ends();
        let is_valid = self.working.settle();
        if !is_valid {
            self.working.undo();
        }
        is_valid
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Key;
    use crate::search::fixture::{Line, impose, nodes, shown};

    #[test]
    fn a_delivery_ahead_of_its_pickup_changes_places_with_it() {
        Line::new(&["A B A B"]).shipments("A B").search(|searcher| {
            let mut stops = Vec::from_iter(nodes(searcher, 0).into_iter().rev().map(Node::new));
            put_pickups_first(searcher.context.problem, &mut stops);
            assert_eq!(stops, [2, 0, 3, 1].map(Node::new));
        });
    }

    #[test]
    fn an_overloaded_route_sheds_its_suspect_to_one_with_room() {
        Line::new(&["A B", "C"]).capacity(2).exactly(|searcher| {
            impose(searcher, 1, &[]);
            impose(searcher, 0, &[0, 1, 2]);
            searcher.repair(|task| task.index() == 0);
            assert!(searcher.conclude());
            assert_eq!(shown(searcher), ["B C", "A"]);
        });
    }
}
