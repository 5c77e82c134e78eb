//! Times a route on which goods must be waited for, rides are limited, or the driver has rests or required breaks.
//!
//! Each rule narrows the ranges of some links, or adds a span. The best times for those ranges often keep every rule.
//! Otherwise the planner finds a schedule that does (`ways`), which is then polished (`polish.rs`).

use super::duty::DutyLimit;
use super::ends::allowed_until;
use super::ways::{Effort, Failure, Outlook, Schedule};
use super::{Timer, Timetable, Timing};
use crate::rules::{Breach, Cargo, Cause, Checked, Excess, PastHours, TooLate};
use crate::schedule::{Curves, Enforcement, Precision};
use crate::units::Millis;

/// How many evenly spread departures are tried where no layers say which meets the clearest roads.
const LATER_DEPARTURES: i64 = 8;

/// What the search asks of a route's times.
#[derive(Clone, Copy)]
pub struct Inquiry<'a> {
    pub curves: &'a Curves,
    /// Only a schedule that costs no more than this is wanted.
    pub ceiling: i128,
    /// Whether to try what seldom works before giving up.
    pub is_thorough: bool,
}

/// Why an inquiry has no schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    TooDear,
    Exceeds(Cause),
}

impl Timer {
    /// A schedule that keeps every rule about time, and that is the best or close to it. `cargo` must know its sources.
    pub fn draft(&mut self, checked: &Checked, cargo: &Cargo, inquiry: Inquiry) -> Result<&Schedule, Refusal> {
        let mut timing = Timing::new(checked, inquiry.curves, Enforcement::Enforced, Precision::Quick);
        self.link(timing, checked);
        self.narrow_by_rules(&mut timing, checked, cargo).map_err(|breach| Refusal::Exceeds(breach.excess.cause()))?;
        self.planner.forget();
        let mut attempt = |effort| self.attempt(&timing, checked, cargo, (effort, inquiry.ceiling), &[]);
        let mut outcome = attempt(Effort::ROUTINE);
        let thorough = Effort::thorough(Precision::Quick, checked.route.nodes.len());
        for effort in [thorough, thorough.favouring_rides()] {
            if inquiry.is_thorough && outcome.is_err_and(|failure| failure != Failure::TooDear) {
                outcome = attempt(effort);
            }
        }
        self.planner.best().ok_or(match outcome {
            Err(Failure::TooDear) => Refusal::TooDear,
            _ if self.planner.pressing.is_some_and(|span| self.spans[span].is_ride()) => {
                Refusal::Exceeds(Cause::Loading)
            }
            Err(Failure::Span { by, index }) => Refusal::Exceeds(self.spans[index].breach(by).excess.cause()),
            _ => Refusal::Exceeds(Cause::Times),
        })
    }

    pub(super) fn time_by_rules(&mut self, mut timing: Timing, checked: &Checked, cargo: &Cargo) -> Result<(), Breach> {
        let outcome = self
            .narrow_by_rules(&mut timing, checked, cargo)
            .and_then(|limit| self.keep_rules(timing, checked, cargo).map_err(|breach| limit.blame(breach)));
        outcome.map_err(|breach| blaming_the_ride(breach, checked))
    }

    /// Every rule that narrows a range or adds a span is called here.
    fn narrow_by_rules(&mut self, timing: &mut Timing, checked: &Checked, cargo: &Cargo) -> Result<DutyLimit, Breach> {
        self.wait_for_goods(timing, checked, cargo);
        self.find_spans(*timing, checked, cargo)?;
        timing.keep_to_duty(checked, checked.legs.iter().map(|leg| leg.time).sum())
    }

    fn keep_rules(&mut self, mut timing: Timing, checked: &Checked, cargo: &Cargo) -> Result<(), Breach> {
        // With no more than its windows and its breaks, a route that fails has those to blame.
        if let Some(passages) = timing.passages.filter(|_| timing.does_without_layers()) {
            self.bound_ends(&timing);
            self.schedule_earliest_in(passages)?;
        } else {
            self.choose_times(timing, checked)?;
            if self.keeps_every_rule(&timing, checked) {
                return Ok(());
            }
        }
        let mut limit = DutyLimit::None;
        if timing.passages.is_some() {
            limit = timing.keep_to_duty(checked, self.driving.iter().copied().sum())?;
        }
        let mut outcome = self.plan(&timing, checked, cargo);
        if let Err(failure) = outcome {
            // Where limits are waived, the spans give way first, and then the pauses.
            let spans = std::mem::take(&mut self.spans);
            let pressing = self.planner.pressing;
            let overworked = self.planner.overworked;
            outcome = if spans.is_empty() { outcome } else { self.plan(&timing, checked, cargo) };
            if timing.enforcement == Enforcement::Enforced {
                let of_spans = match failure {
                    Failure::Span { by, index } => Some(spans[index].breach(by)),
                    Failure::Late { by, .. } => pressing.map(|index| spans[index].breach(by)),
                    _ => pressing.map(|index| spans[index].breach(Millis::ZERO)),
                };
                let breach = overworked.or(of_spans.filter(|_| outcome.is_ok()));
                return Err(limit.blame(breach.unwrap_or_else(|| self.blame_pauses(&timing, outcome.err()))));
            }
        }
        match outcome {
            Ok(()) if timing.does_without_layers() => self.take_planned(),
            Ok(()) => self.polish(timing, checked, cargo),
            Err(_) => self.choose_times(timing, checked)?,
        }
        Ok(())
    }

    /// For the times that were chosen with no regard for spans, rests or required breaks.
    fn keeps_every_rule(&self, timing: &Timing, checked: &Checked) -> bool {
        timing.vehicle.required_breaks.is_empty()
            && self.spans.iter().all(|span| span.excess(&self.times) == Millis::ZERO)
            && timing.check_as_driven(checked, &self.times, &self.driving).is_ok()
            && self.breaks_are_rest_enough(timing, checked)
    }

    /// Leaves the best schedule that it finds with the planner.
    fn plan(&mut self, timing: &Timing, checked: &Checked, cargo: &Cargo) -> Result<(), Failure> {
        let effort = Effort::thorough(timing.precision, checked.route.nodes.len());
        self.planner.forget();
        let mut outcome = self.attempt(timing, checked, cargo, (effort, i128::MAX), &[]);
        let mut try_too = |timer: &mut Self, effort, not_before: &[Millis]| {
            outcome = timer.attempt(timing, checked, cargo, (effort, i128::MAX), not_before).or(outcome);
        };
        // The search has tried this one, so what it has found is found here too.
        try_too(self, Effort::ROUTINE, &[]);
        if self.planner.pressing.is_some() || self.planner.best().is_none() {
            try_too(self, effort.favouring_rides(), &[]);
        }
        // Driving forward never finds that a later departure meets clearer roads. The times that were chosen have.
        let departure = self.times[0];
        if timing.passages.is_some() && departure > timing.leaves_from {
            try_too(self, effort, &[departure]);
        }
        if timing.precision == Precision::Exact && timing.does_without_layers() && !timing.vehicle.departure_fixed {
            let day = self.planner.best().map_or(Millis::ZERO, Schedule::duration);
            let spare = timing.vehicle.shift_end.beyond(timing.leaves_from + day).min(Millis::HOUR * 12);
            for count in 1..=LATER_DEPARTURES {
                try_too(self, Effort::ROUTINE, &[timing.leaves_from + spare * count / LATER_DEPARTURES]);
            }
        }
        outcome
    }

    fn bound_ends(&mut self, timing: &Timing) {
        let vehicle = timing.vehicle;
        let [origin, .., end] = &mut self.links[..] else { unreachable!("a route has two ends") };
        origin.from = timing.leaves_from;
        end.to = timing.back_by.min(allowed_until(vehicle, vehicle.due_back(), timing.enforcement));
    }

    pub(super) fn attempt(
        &mut self,
        timing: &Timing,
        checked: &Checked,
        cargo: &Cargo,
        (effort, ceiling): (Effort, i128),
        not_before: &[Millis],
    ) -> Result<(), Failure> {
        self.bound_ends(timing);
        let may_need_rest = timing.passages.is_some() || timing.may_need_rest(checked);
        let outlook = Outlook {
            timing,
            checked,
            cargo,
            timetable: Timetable { links: &self.links, shared: &timing.curves.pieces, own: &self.own },
            spans: &self.spans,
            regime: timing.vehicle.hours.as_ref().filter(|_| may_need_rest).map(|hours| &hours.regime),
            effort,
            ceiling,
        };
        self.planner.attempt(&outlook, not_before)
    }

    fn blame_pauses(&self, timing: &Timing, failure: Option<Failure>) -> Breach {
        let (late, index) = match failure {
            Some(Failure::Late { by, position }) => (by, position),
            Some(Failure::Pauses(position)) => (Millis::ZERO, position),
            _ => (Millis::ZERO, self.links.len() - 2),
        };
        if !timing.vehicle.required_breaks.is_empty() {
            Breach { excess: Excess::RequiredBreaks(late), index }
        } else if timing.vehicle.hours.is_some() {
            Breach { excess: Excess::Hours(PastHours::Rests(late)), index }
        } else {
            self.too_late(index + 1, late)
        }
    }
}

/// The end of a ride that has begun limits its delivery as a window does, but is not called one.
fn blaming_the_ride(breach: Breach, &Checked { problem, route, .. }: &Checked) -> Breach {
    let ends_a_ride =
        |&node| problem.delivery_terms(node).and_then(|terms| terms.ride_ends) == Some(problem.stop(node).limit);
    match breach.excess {
        Excess::TimeLimits(TooLate::Window(late)) if route.nodes.get(breach.index).is_some_and(ends_a_ride) => {
            Breach { excess: Excess::MaxRide(late), ..breach }
        }
        _ => breach,
    }
}
