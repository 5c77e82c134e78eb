//! Finds the best times for the planner's schedule, with its pauses on their legs and its legs as it met them.

use super::pause::PauseTerms;
use super::ways::Effort;
use super::{Precision, Timer, Timing};
use crate::rules::{Cargo, Checked};
use crate::units::Millis;

/// In traffic, other times meet other legs. So many rounds of polishing and driving again bring the two together.
const EXACT_ROUNDS: usize = 3;
/// Polished times often lie on a limit, which other legs then pass. They are tried at these shares of the way from the
/// planner's times to them.
const SHARES: [f64; 3] = [1.0, 0.95, 0.7];

impl Timer {
    pub(super) fn polish(&mut self, timing: Timing, checked: &Checked, cargo: &Cargo) {
        if timing.passages.is_none() {
            if !self.choose_times_as_planned(timing, checked) {
                self.take_planned();
            }
            return;
        }
        for _ in 0..if timing.precision == Precision::Exact { EXACT_ROUNDS } else { 1 } {
            let cost = |timer: &Self| timer.planner.best().map(|best| best.cost);
            let cost_before = cost(self);
            if self.choose_times_as_planned(timing, checked) {
                self.drive_as_chosen(&timing, checked, cargo);
            }
            if cost(self) == cost_before {
                break;
            }
        }
        self.take_planned();
    }

    /// Lets the planner drive the route at the times that were chosen, which it keeps if that is better.
    fn drive_as_chosen(&mut self, timing: &Timing, checked: &Checked, cargo: &Cargo) {
        let effort = Effort::thorough(timing.precision, checked.route.nodes.len());
        let planned = self.planner.best().expect("there is a schedule to polish").clone();
        if self.times == planned.times {
            return;
        }
        for share in SHARES {
            let between = |(&from, &to): (&Millis, &Millis)| from + Millis(((to - from).as_f64() * share) as i64);
            let wanted: Vec<Millis> = planned.times.iter().zip(&self.times).map(between).collect();
            // The return is never waited for.
            let outcome = self.attempt(timing, checked, cargo, (effort, i128::MAX), &wanted[..wanted.len() - 1]);
            if outcome.is_ok() && self.planner.best().is_some_and(|best| best.cost < planned.cost) {
                return;
            }
        }
    }

    pub(super) fn take_planned(&mut self) {
        let planned = self.planner.best().expect("there is a schedule to polish");
        self.times.clone_from(&planned.times);
        self.driving.clone_from(&planned.driving);
        self.pauses.clone_from(&planned.pauses);
    }

    /// Says whether it found any. The links are left as they were.
    fn choose_times_as_planned(&mut self, mut timing: Timing, checked: &Checked) -> bool {
        self.spare_links.clone_from(&self.links);
        self.fix_pauses(&mut timing);
        let mut is_found = self.choose_times(timing, checked).is_ok();
        while is_found && self.pin_broken_spans(&mut timing) {
            is_found = self.choose_times(timing, checked).is_ok();
        }
        for (link, before) in self.links.iter_mut().zip(&self.spare_links) {
            link.from = before.from;
            link.to = before.to;
            link.lag = before.lag;
        }
        let planned = self.planner.best().expect("there is a schedule to polish");
        self.driving.clone_from(&planned.driving);
        self.pauses.clone_from(&planned.pauses);
        is_found
    }

    /// Makes the pauses and the legs part of the links, which leaves nothing to choose but the times.
    fn fix_pauses(&mut self, timing: &mut Timing) {
        let planned = self.planner.best().expect("there is a schedule to polish");
        let are_required = !timing.vehicle.required_breaks.is_empty();
        let last = self.links.len() - 1;
        (self.links[0].from, self.links[0].to) = timing.departures(planned.avoided);
        self.links[last].from = -Millis::FOREVER;
        for (link, &driving) in self.links.iter_mut().zip(&planned.driving) {
            link.lag = link.service + driving + link.setup;
        }
        for on_one_leg in planned.pauses.chunk_by(|one, next| one.position == next.position) {
            let position = on_one_leg[0].position;
            let [link, next] = self.links.get_disjoint_mut([position, position + 1]).expect("a leg has two ends");
            let terms = PauseTerms::of(on_one_leg, link, are_required);
            link.from = link.from.max(terms.starts_from);
            link.to = link.to.min(terms.starts_by);
            link.lag += terms.length;
            next.from = next.from.max(terms.next_starts_from);
        }
        if let Some(not_due) = timing.breaks.get(planned.behind) {
            timing.back_by = timing.back_by.min(not_due.latest);
        }
        timing.leaves_from = self.links[0].from;
        timing.leaves_by = self.links[0].to;
        timing.breaks = &[];
        timing.passages = None;
    }

    /// Gives each span that is too long a soonest beginning and a latest end, which the planner's schedule keeps. Says
    /// whether there was any.
    fn pin_broken_spans(&mut self, timing: &mut Timing) -> bool {
        let planned = &self.planner.best().expect("there is a schedule to polish").times;
        let mut has_pinned = false;
        for span in self.spans.iter().filter(|span| span.excess(&self.times) > Millis::ZERO) {
            let begins = (self.times[span.to].max(planned[span.to]) - span.most).min(planned[span.from]);
            let from = if span.from == 0 { &mut timing.leaves_from } else { &mut self.links[span.from].from };
            *from = begins.max(*from);
            let is_last = span.to + 1 == self.links.len();
            let to = if is_last { &mut timing.back_by } else { &mut self.links[span.to].to };
            *to = (begins + span.most).min(*to);
            has_pinned = true;
        }
        has_pinned
    }
}
