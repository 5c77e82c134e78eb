//! Times a route on which goods must be waited for, rides are limited, or the driver has rests or required breaks.
//!
//! Each of these becomes a narrower range or a longer lag of some links, which are then timed as any others.

use super::ends::allowed_until;
use super::pauses::{Outlook, Pause};
use super::{Timer, Timetable, Timing, leaves_by};
use crate::problem::Approach;
use crate::rules::{Breach, Cargo, Checked, Excess, PastHours, TooLate};
use crate::schedule::{Enforcement, Precision};
use crate::units::Millis;

impl Timer {
    pub(super) fn time_by_rules(&mut self, timing: Timing, checked: &Checked, cargo: &Cargo) -> Result<(), Breach> {
        let outcome = match self.keep_rules(timing, checked, cargo) {
            // The closer look at where to pause keeps only so many choices, and could lose the one that works.
            Err(_) if timing.precision == Precision::Exact => {
                self.link(timing, checked);
                self.keep_rules(Timing { precision: Precision::Quick, ..timing }, checked, cargo)
            }
            outcome => outcome,
        };
        match outcome {
            Err(_) if timing.enforcement == Enforcement::Waived => self.time_anyhow(timing, checked, cargo),
            outcome => outcome.map_err(|breach| blaming_the_ride(breach, checked)),
        }
    }

    /// For a route that must have times, though its spans leave no room for its pauses. The spans give way first.
    fn time_anyhow(&mut self, mut timing: Timing, checked: &Checked, cargo: &Cargo) -> Result<(), Breach> {
        self.link(timing, checked);
        self.spans.clear();
        self.wait_for_goods(&mut timing, checked, cargo);
        let mut with_pauses = timing;
        let outcome = self.fix_pauses(&mut with_pauses, checked, cargo);
        outcome.and_then(|()| self.choose_times(with_pauses, checked)).or_else(|_| {
            self.link(timing, checked);
            self.choose_times(timing, checked)
        })
    }

    fn keep_rules(&mut self, mut timing: Timing, checked: &Checked, cargo: &Cargo) -> Result<(), Breach> {
        self.wait_for_goods(&mut timing, checked, cargo);
        self.find_spans(timing, checked, cargo)?;
        let limit = timing.keep_to_duty(checked)?;
        self.keep_pauses_and_spans(timing, checked, cargo).map_err(|breach| limit.blame(breach))
    }

    fn keep_pauses_and_spans(&mut self, mut timing: Timing, checked: &Checked, cargo: &Cargo) -> Result<(), Breach> {
        let needs_rest = timing.may_need_rest(checked);
        let has_required_breaks = !timing.vehicle.required_breaks.is_empty();
        let must_plan_pauses = has_required_breaks || needs_rest;
        let waiting_is_rest = timing.vehicle.hours.as_ref().is_some_and(|hours| hours.regime.standing_is_rest);
        if !must_plan_pauses || !timing.breaks.is_empty() || (waiting_is_rest && !has_required_breaks) {
            self.choose_times(timing, checked)?;
            if self.keeps_spans() && (!needs_rest || self.breaks_are_rest_enough(timing, checked)) {
                return Ok(());
            }
            self.pauses.clear();
        }
        if must_plan_pauses || !timing.breaks.is_empty() {
            self.narrow_to_spans(&mut timing)?;
            self.fix_pauses(&mut timing, checked, cargo)?;
        }
        self.choose_times_within_spans(timing, checked)
    }

    /// Whether the times that were chosen keep the driver's hours with no pause but the breaks, as on most days in town.
    pub(super) fn breaks_are_rest_enough(&self, timing: Timing, &Checked { problem, route, legs }: &Checked) -> bool {
        let Some(hours) = &timing.vehicle.hours else { return true };
        let (regime, mut clock, mut left) = (&hours.regime, timing.clock_on_leaving(), self.times[0]);
        let mut setup_done = problem.setup_while_waiting(route.vehicle, Approach::of_gap(route.nodes, legs, 0));
        let mut is_kept = true;
        for (position, leg) in legs.iter().enumerate() {
            let mut to_drive = leg.time;
            for pause in self.pauses.iter().filter(|pause| pause.position == position) {
                let driving = pause.earliest.beyond(left).min(to_drive);
                is_kept &= driving <= clock.drivable(regime);
                clock.drive(driving);
                clock.rest(regime, pause.duration);
                let over = left.max(pause.earliest) + pause.duration;
                clock.stand(regime, over - (left + driving));
                (to_drive, left) = (to_drive - driving, over);
            }
            is_kept &= to_drive <= clock.drivable(regime);
            clock.drive(to_drive);
            let setup = problem.setup(route.vehicle, Approach::of_gap(route.nodes, legs, position));
            let service = problem.service_after(route.vehicle, Approach::of_gap(route.nodes, legs, position));
            is_kept &= clock.serve(regime, std::mem::take(&mut setup_done) + setup + service) == Millis::ZERO;
            let arrival = left + to_drive;
            left = self.times[position + 1] + service;
            clock.stand(regime, left.beyond(arrival));
        }
        is_kept && clock.rested_today >= regime.daily_rest(clock.worked_today)
    }

    pub(super) fn wait_for_goods(
        &mut self,
        timing: &mut Timing,
        checked @ &Checked { problem, route, .. }: &Checked,
        cargo: &Cargo,
    ) {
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
            timing.leaves_from = timing.vehicle.ready;
        } else if timing.leaves_from > timing.vehicle.ready {
            timing.leaves_by = leaves_by(checked, timing.leaves_from);
        }
    }

    /// Chooses where every break and rest is taken, and leaves the links no other choice.
    fn fix_pauses(&mut self, timing: &mut Timing, checked: &Checked, cargo: &Cargo) -> Result<(), Breach> {
        let vehicle = timing.vehicle;
        self.schedule_earliest_between_ends(*timing)?;
        let timetable = Timetable { links: &self.links, shared: &timing.curves.pieces, own: &self.own };
        let outlook = Outlook { timing: *timing, checked, cargo, timetable, spans: &self.spans };
        let plan = self.planner.plan(&outlook, &mut self.pauses).map_err(|(index, late)| {
            let excess = match () {
                () if !vehicle.required_breaks.is_empty() => Excess::RequiredBreaks(late),
                () if timing.may_need_rest(checked) => Excess::Hours(PastHours::Rests(late)),
                () => Excess::MaxRide(late),
            };
            Breach { excess, index }
        })?;
        let last = self.links.len() - 1;
        (self.links[0].from, self.links[0].to) = plan.departure;
        self.links[last].to = self.links[last].to.min(plan.back_by);
        let pauses = std::mem::take(&mut self.pauses);
        for on_one_leg in pauses.chunk_by(|one, next| one.position == next.position) {
            self.fix_on_leg(on_one_leg, checked, !vehicle.required_breaks.is_empty());
        }
        self.pauses = pauses;
        timing.breaks = &[];
        self.adopt_ends(timing);
        Ok(())
    }

    fn fix_on_leg(&mut self, pauses: &[Pause], &Checked { problem, route, legs }: &Checked, is_required: bool) {
        let position = pauses[0].position;
        let (driving, setup) =
            (legs[position].time, problem.setup(route.vehicle, Approach::of_gap(route.nodes, legs, position)));
        let [link, next] = self.links.get_disjoint_mut([position, position + 1]).expect("a leg has two ends");
        let service = link.lag - driving - setup;
        let (mut behind, mut ahead) = (Millis::ZERO, pauses.iter().map(|pause| pause.duration).sum());
        // The second is when, after the link's start, the vehicle last stopped driving.
        let (mut driven, mut halted) = (Millis::ZERO, Millis::ZERO);
        link.lag += ahead;
        for pause in pauses {
            let is_prompt = pause.after_driving.is_none_or(|own| own == driven);
            driven = pause.after_driving.unwrap_or(driven);
            let (before, still_to_drive) = (service + driven + behind, pause.after_driving.map(|_| driving - driven));
            halted = if is_prompt { halted } else { before };
            if is_required {
                link.to = link.to.min(pause.latest - before);
            } else if position > 0 || !is_prompt || driven > Millis::ZERO {
                // It may start right after a service or a rest that runs across its `latest`.
                link.to = link.to.min(pause.latest - halted);
            }
            if still_to_drive > Some(Millis::ZERO) {
                // No vehicle stands in the middle of a leg, waiting for its break to begin.
                link.from = link.from.max(pause.earliest - before);
            }
            next.from = next.from.max(pause.earliest + ahead + still_to_drive.unwrap_or_default() + setup);
            (behind, ahead) = (behind + pause.duration, ahead - pause.duration);
        }
    }

    /// Gives the first and the last link the ranges that the vehicle's own limits leave them, and fails if the route
    /// is too late even with no pause.
    pub(super) fn schedule_earliest_between_ends(&mut self, timing: Timing) -> Result<(), Breach> {
        let (vehicle, last) = (timing.vehicle, self.links.len() - 1);
        let leaves_by = if vehicle.departure_fixed { vehicle.ready } else { timing.leaves_by };
        (self.links[0].from, self.links[0].to) = (timing.leaves_from, leaves_by);
        self.links[last].to = timing.back_by.min(allowed_until(vehicle, vehicle.due_back(), timing.enforcement));
        self.schedule_earliest()
    }

    /// Makes the ranges of the first and the last link hold for whichever departure is tried.
    pub(super) fn adopt_ends(&self, timing: &mut Timing) {
        let (first, last) = (&self.links[0], &self.links[self.links.len() - 1]);
        (timing.leaves_from, timing.leaves_by, timing.back_by) = (first.from, first.to, last.to);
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
