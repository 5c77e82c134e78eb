//! Keeps the tasks that must share a vehicle on one.

use super::solution::WorkingSolution;
use crate::problem::{TaskId, VehicleId};

impl WorkingSolution<'_> {
    /// The vehicle that has others of the task's group, and so is the only one that may take it.
    #[inline]
    pub fn vehicle_of_mates(&self, task: TaskId) -> Option<VehicleId> {
        self.problem().group_of(task).iter().find_map(|&mate| self.vehicle_of(mate))
    }

    /// Whether the move has left every group on one vehicle, and every set whole.
    #[inline]
    pub(super) fn keeps_groups_whole(&self) -> bool {
        let is_with_its_mates = |task: TaskId| {
            let mut vehicles = self.problem().group_of(task).iter().filter_map(|&mate| self.vehicle_of(mate));
            self.vehicle_of(task).is_none_or(|own| vehicles.all(|vehicle| vehicle == own))
        };
        (self.problem().groups.is_empty() && self.problem().sets.is_empty())
            || self.moved.iter().all(|&(task, _)| is_with_its_mates(task) && !self.is_served_in_part(task))
    }

    /// Takes each group off all vehicles but the one that has most of it.
    pub fn remove_strays(&mut self, removed: &mut Vec<TaskId>) {
        for group in &self.problem().groups {
            let vehicles = group.iter().filter_map(|&task| self.vehicle_of(task));
            let count = |&vehicle: &VehicleId| vehicles.clone().filter(|&other| other == vehicle).count();
            let home = vehicles.clone().rev().max_by_key(count);
            for &task in group {
                if let Some(vehicle) = self.vehicle_of(task).filter(|&vehicle| Some(vehicle) != home) {
                    self.assign(task, None);
                    self.sweep(vehicle);
                    removed.push(task);
                }
            }
        }
    }
}
