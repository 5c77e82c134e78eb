//! A vehicle leaves a depot only once its goods are there and loaded.

use super::{Timer, Timing, leaves_by};
use crate::rules::{Cargo, Checked};
use crate::schedule::Enforcement;

impl Timer {
    pub(super) fn wait_for_goods(&mut self, timing: &mut Timing, checked: &Checked, cargo: &Cargo) {
        let &Checked { problem, route, .. } = checked;
        for (index, &node) in route.nodes.iter().enumerate() {
            let Some((task, position)) = problem.stop(node).task.zip(cargo.loaded_at(index)) else { continue };
            if position == 0 {
                timing.loading = timing.vehicle.loading.length;
                timing.leaves_from = timing.leaves_from.max(problem.release_at_start(route.vehicle, task));
            } else if let Some(available) = problem.terms[task].available_from {
                self.links[position].from = self.links[position].from.max(available);
            }
        }
        if timing.vehicle.departure_fixed && timing.enforcement == Enforcement::Waived {
            timing.leaves_from = timing.ready;
        } else if timing.leaves_from > timing.ready {
            timing.leaves_by = leaves_by(checked, timing.leaves_from);
        }
    }
}
