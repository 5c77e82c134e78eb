//! The relations that reach across routes: orders that are all served or none, and stops that start together.

use super::CompiledDay;
use crate::model::{Relation, RelationKind, Side};
use crate::problem::{Node, TaskId, VehicleRef};

/// Orders that stand or fall together, as indices into the plan's.
struct Set {
    orders: Vec<usize>,
    began_before_plan: bool,
}

impl CompiledDay<'_> {
    /// `tasks_of` has each order's tasks.
    pub(super) fn add_companions(&mut self, tasks_of: &[Vec<TaskId>]) {
        let mut sets: Vec<Set> = Vec::new();
        for relation in self.state().facts.relations.iter().filter(|relation| relation.kind.is_all_or_none()) {
            let orders = relation.orders.iter().flat_map(|id| self.state().parts_of(self.draft.orders[id]));
            let orders: Vec<usize> = orders.filter(|order| !self.state().cancelled.contains(order)).collect();
            let mut set = Set { orders: orders.clone(), began_before_plan: !relation.served_by.is_empty() };
            for other in sets.extract_if(.., |other| other.orders.iter().any(|order| orders.contains(order))) {
                set.orders.extend(other.orders.iter().filter(|order| !orders.contains(order)));
                set.began_before_plan |= other.began_before_plan;
            }
            sets.push(set);
            if relation.kind == RelationKind::Together {
                self.add_meetings(relation, tasks_of);
            }
        }
        sets.iter().for_each(|set| self.add_set(set, tasks_of));
    }

    fn add_set(&mut self, set: &Set, tasks_of: &[Vec<TaskId>]) {
        let tasks: Vec<TaskId> = set.orders.iter().flat_map(|&order| &tasks_of[order]).copied().collect();
        let is_served =
            |&order: &usize| [Side::Pickup, Side::Delivery].iter().any(|&side| self.ledger.is_served(order, side));
        let is_bound = |&task: &TaskId| self.problem.task(task).bound;
        if set.began_before_plan || set.orders.iter().any(is_served) || tasks.iter().any(is_bound) {
            tasks.iter().for_each(|&task| self.problem.terms[task].completes_a_set = true);
        } else if set.orders.iter().any(|&order| self.state().facts.orders[order].failed) {
            tasks.iter().for_each(|&task| self.problem.tasks[task].only_vehicle = VehicleRef::OutOfService);
            self.index.held_back.extend(tasks);
        } else if tasks.len() > 1 {
            tasks.iter().for_each(|&task| self.problem.terms[task].set = Some(self.problem.sets.len()));
            self.problem.sets.push(tasks);
        }
    }

    fn add_meetings(&mut self, relation: &Relation, tasks_of: &[Vec<TaskId>]) {
        for stops in self.state().meetings(relation, |id| self.draft.orders[id]) {
            let nodes_of = |(order, side): (usize, Side)| {
                let nodes = tasks_of[order].iter().flat_map(|&task| self.problem.task(task).nodes());
                nodes.filter(|&node| self.index.visits[node].1 == side).collect::<Vec<_>>()
            };
            let nodes: Vec<Node> = stops.into_iter().flat_map(nodes_of).collect();
            if nodes.len() > 1 {
                self.add_meeting(nodes);
            }
        }
    }

    /// Each route can know by itself that none of them starts before a committed one can.
    fn add_meeting(&mut self, nodes: Vec<Node>) {
        let problem = &mut self.problem;
        let committed =
            problem.vehicles.iter().filter(|vehicle| vehicle.pinned.is_some_and(|own| nodes.contains(&own)));
        let arrivals = committed.map(|vehicle| vehicle.ready - vehicle.past.unwrap_or_default().head_start);
        let soonest = arrivals.chain(nodes.iter().map(|&node| problem.stop(node).opens).min()).max();
        for &node in &nodes {
            let stop = &mut problem.stops[node];
            stop.opens = soonest.map_or(stop.opens, |soonest| soonest.max(stop.opens));
            if let Some(task) = stop.task {
                problem.terms[task].meetings.push(problem.meetings.len());
            }
        }
        problem.meetings.push(nodes);
    }
}
