//! Times a route whose legs depend on the hour.
//!
//! Windows, breaks, wages and the departure are chosen together with the traffic, by layers that are warped across each
//! leg. Each change of pace adds knots to them, so where there are very many the planner does without (`ruled.rs`).

use std::ops::Range;

use super::passage::Passages;
use super::{Precision, Timer, Timing};
use crate::problem::Vehicle;
use crate::rules::Breach;
use crate::schedule::risk::Squeeze;
use crate::travel::Traffic;

/// The most changes of pace in a shift with which the layers are quick. An exact timing may take longer: so many
/// changes for each stop, added up.
const MOST_CHANGES: usize = 24;
const MOST_CHANGES_AT_STOPS: usize = 3000;

/// Whether the pace changes too often in a vehicle's shift for the layers to be quick.
pub fn is_intricate(traffic: &Traffic, vehicle: &Vehicle) -> bool {
    traffic.changes_within(vehicle.ready..vehicle.shift_end) > MOST_CHANGES
}

impl Timing<'_> {
    pub(super) fn does_without_layers(&self) -> bool {
        self.passages.is_some_and(|Passages { checked, traffic }| {
            let changes = traffic.changes_within(self.vehicle.ready..self.vehicle.shift_end);
            let is_affordable =
                self.precision == Precision::Exact && changes * checked.route.nodes.len() <= MOST_CHANGES_AT_STOPS;
            changes > MOST_CHANGES && !is_affordable
        })
    }
}

impl Timer {
    pub(super) fn solve_in_traffic(&mut self, timing: Timing, passages: Passages) -> Result<(), Breach> {
        let last = self.links.len() - 1;
        if let Err(breach) = self.solve_general(timing, timing.wages.waiting, timing.curves.rates.squeeze) {
            // Where no break is to blame, the earliest schedule says by how much it is too late.
            return self.schedule_earliest_in(passages).and(Err(breach));
        }
        let needless = |timer: &Self| {
            (0..timer.breaks.len()).find(|&index| timer.breaks[index].is_some() && !timer.is_due(timing, index))
        };
        if (timing.wages.waiting > 0 || timing.curves.rates.squeeze.slope > 0) && needless(self).is_some() {
            self.solve_general(timing, 0, Squeeze::default())?;
        }
        // One that costs nothing may still have won by rounding.
        if let Some(first) = needless(self) {
            self.breaks[first..].fill(None);
        }
        self.times[last] =
            passages.from(last - 1).ready(self.times[last - 1], &timing.breaks[self.taken_after(last - 1)]);
        Ok(())
    }

    /// With no breaks.
    pub(super) fn schedule_earliest_in(&mut self, passages: Passages) -> Result<(), Breach> {
        let last = self.links.len() - 1;
        self.schedule_earliest_by(
            |link, _, start| if link < last { passages.from(link).ready(start, &[]) } else { start },
        )
    }

    /// The breaks that are taken on the leg from a position.
    pub(super) fn taken_after(&self, position: usize) -> Range<usize> {
        let first = self.breaks.iter().position(|&after| after == Some(position)).unwrap_or(0);
        first..first + self.breaks.iter().filter(|&&after| after == Some(position)).count()
    }

    /// Holds each break back for the jam that it is to be taken in, and notes how long the legs then take.
    pub(super) fn meet_traffic(&mut self, timing: Timing, passages: Passages) {
        for position in 0..self.driving.len() {
            let passage = passages.from(position);
            let start = self.times[position];
            if let Some(last) = self.pauses.iter().rposition(|pause| pause.position == position) {
                let taken = &timing.breaks[self.taken_after(position)];
                self.pauses[last].earliest = passage.best_pause(start, taken).last_break_from;
            }
            let left = start + passage.service;
            let pauses = self.pauses_after(position, left).map(|(_, time)| time);
            self.driving[position] = passage.drive.time_around(left, pauses);
        }
    }
}
