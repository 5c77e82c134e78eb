//! Times a route whose legs depend on the hour.
//!
//! Windows, breaks, wages and the departure are chosen together with the traffic, by layers that are warped across each
//! leg.

use std::ops::Range;

use super::passage::Passages;
use super::{Timer, Timing};
use crate::rules::Breach;
use crate::schedule::risk::Squeeze;

impl Timer {
    pub(super) fn solve_in_traffic(&mut self, timing: Timing, passages: Passages) -> Result<(), Breach> {
        let last = self.links.len() - 1;
        if let Err(breach) = self.solve_general(timing, timing.wages.waiting, timing.curves.rates.squeeze) {
            // Where no break is to blame, the earliest schedule says by how much it is too late.
            let next = |link, _: &_, start| if link < last { passages.from(link).ready(start, &[]) } else { start };
            return self.schedule_earliest_by(next).and(Err(breach));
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
