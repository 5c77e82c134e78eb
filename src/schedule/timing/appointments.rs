//! A stop that starts together with one on another route keeps to the time that they have agreed on.

use super::Timer;
use crate::problem::Sequence;

impl Timer {
    pub(super) fn keep_appointments(&mut self, route: Sequence) {
        for appointment in &self.appointments {
            let Some(index) = route.nodes.iter().position(|&node| node == appointment.node) else { continue };
            let link = &mut self.links[index + 1];
            link.from = link.from.max(appointment.time);
            if appointment.is_fixed {
                link.to = link.to.min(appointment.time);
            }
        }
    }
}
