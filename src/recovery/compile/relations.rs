//! The plan's relations, as far as they concern what is still to be served.
//!
//! Where history, a lock or goods aboard tie one order of a group to a vehicle, the others are held to that vehicle. An
//! order that is tied itself stays where it is, and is reported if that breaks the relation.

use super::CompiledDay;
use crate::day::Call;
use crate::model::{Relation, RelationKind};
use crate::problem::{Table, TaskId, Tie, TieKind};

/// What is left of one relation.
struct Members {
    /// Each with its order's place in the relation.
    tasks: Vec<(usize, TaskId)>,
    /// Likewise, the vehicles that have served some of it, as indices into the plan's.
    served_by: Vec<(Option<usize>, usize)>,
}

/// Tasks that must share a vehicle, and the one that history has chosen.
#[derive(Default)]
struct Group {
    tasks: Vec<TaskId>,
    served_by: Option<usize>,
}

impl CompiledDay<'_> {
    pub(super) fn add_relations(&mut self) {
        let state = self.state();
        if state.facts.relations.is_empty() {
            return;
        }
        let (tasks_of, vehicle_of) = (self.tasks_of_orders(), self.vehicles_that_served());
        let members = |relation: &Relation| {
            let parts = relation.orders.iter().enumerate().flat_map(|(rank, id)| {
                state.parts_of(self.draft.orders[id]).into_iter().map(move |order| (rank, order))
            });
            let before_plan = relation.served_by.iter().filter_map(|id| Some((None, state.vehicle_index(id)?)));
            Members {
                tasks: parts
                    .clone()
                    .flat_map(|(rank, order)| tasks_of[order].iter().map(move |&task| (rank, task)))
                    .collect(),
                served_by: before_plan
                    .chain(parts.filter_map(|(rank, order)| Some((Some(rank), vehicle_of[order]?))))
                    .collect(),
            }
        };
        let members: Vec<Members> = state.facts.relations.iter().map(members).collect();
        let mut groups: Vec<Group> = Vec::new();
        let mut group_of: Table<TaskId, Option<usize>> = Table::filled(None, self.problem.tasks.len());
        for (index, (relation, members)) in state.facts.relations.iter().zip(&members).enumerate() {
            self.add_ties(index, relation, members);
            if relation.kind.shares_a_vehicle() {
                join(&mut groups, &mut group_of, members);
            }
        }
        groups.into_iter().for_each(|group| self.add_group(group));
        self.add_companions(&tasks_of);
    }

    fn tasks_of_orders(&self) -> Vec<Vec<TaskId>> {
        let mut tasks = vec![Vec::new(); self.state().facts.orders.len()];
        self.problem.tasks.keys().for_each(|task| tasks[self.order_of(task)].push(task));
        tasks
    }

    /// A vehicle that broke down with a shipment has not served it.
    fn vehicles_that_served(&self) -> Vec<Option<usize>> {
        let (state, mut vehicles) = (self.state(), vec![None; self.state().facts.orders.len()]);
        for (vehicle, track) in state.tracks.iter().enumerate() {
            let visits = track.history().iter().filter_map(Call::visit);
            let ends_it = |&(order, side): &(usize, _)| {
                state.facts.orders[order].visits().last().is_some_and(|(last, _)| last == side)
            };
            visits.filter(ends_it).for_each(|(order, _)| vehicles[order] = Some(vehicle));
        }
        vehicles
    }

    fn add_ties(&mut self, index: usize, relation: &Relation, members: &Members) {
        let kind = match relation.kind {
            RelationKind::SameVehicle | RelationKind::AllOrNone => return,
            RelationKind::DifferentVehicles | RelationKind::Together => TieKind::Apart,
            RelationKind::Before => TieKind::InOrder,
        };
        for &(rank, task) in &members.tasks {
            let terms = &mut self.problem.terms[task];
            terms.ties.push(Tie { relation: index, rank, is_last: rank + 1 == relation.orders.len(), kind });
            let others = members.served_by.iter().filter(|&&(other, _)| kind == TieKind::Apart && other != Some(rank));
            let barred = others.filter_map(|&(_, vehicle)| self.index.vehicle_ids[vehicle]);
            terms.barred_from.extend(barred.filter(|&vehicle| !self.problem.tasks[task].only_vehicle.is(vehicle)));
        }
    }

    fn add_group(&mut self, Group { mut tasks, served_by }: Group) {
        let tied = tasks.iter().find_map(|&task| self.problem.task(task).tied_to().active());
        let home = served_by.or(tied.map(|vehicle| self.index.vehicles[vehicle]));
        tasks.retain(|&task| self.problem.task(task).tied_to().is_none());
        if let Some(home) = home {
            for task in tasks {
                self.problem.tasks[task].only_vehicle = self.vehicle_ref(Some(home));
                self.index.held_by_relation.insert(task, home);
            }
        } else if tasks.len() > 1 {
            tasks.iter().for_each(|&task| self.problem.terms[task].group = Some(self.problem.groups.len()));
            self.problem.groups.push(tasks);
        }
    }
}

/// Makes one group of a relation's tasks and all the groups that they are in, which are left empty.
fn join(groups: &mut Vec<Group>, group_of: &mut Table<TaskId, Option<usize>>, members: &Members) {
    let mut joined = Group { tasks: Vec::new(), served_by: members.served_by.first().map(|&(_, vehicle)| vehicle) };
    for &(_, task) in &members.tasks {
        let alone = || Group { tasks: vec![task], served_by: None };
        let old = group_of[task].map_or_else(alone, |old| std::mem::take(&mut groups[old]));
        joined.tasks.extend(old.tasks);
        joined.served_by = old.served_by.or(joined.served_by);
    }
    joined.tasks.iter().for_each(|&task| group_of[task] = Some(groups.len()));
    groups.push(joined);
}
