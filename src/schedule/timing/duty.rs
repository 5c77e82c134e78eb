//! What a driver's `hours` ask of a route as a whole: whether it needs a rest, and between which times it must lie.

use super::ends::allowed_until;
use super::{Timer, Timing, leaves_by};
use crate::day::DriverClock;
use crate::problem::{Approach, DriverHours};
use crate::rules::{Breach, Checked, DurationSegment, Excess, PastHours, TooLate};
use crate::schedule::Enforcement;
use crate::units::Millis;

/// Which limit on a driver's day has narrowed a route's ends.
#[derive(Clone, Copy)]
pub(super) enum DutyLimit {
    None,
    EndOfDay,
    /// The route has this much too much work to reach into the night.
    Night(Millis),
}

impl DutyLimit {
    /// A route that is too late for its narrowed ends is so by the driver's hours.
    pub(super) fn blame(self, breach: Breach) -> Breach {
        let past = match (self, breach.excess) {
            (Self::EndOfDay, Excess::TimeLimits(TooLate::Shift(late) | TooLate::MaxDuration(late))) => {
                PastHours::LongestDay(late)
            }
            (Self::Night(over), Excess::TimeLimits(_) | Excess::Hours(PastHours::Rests(_))) => {
                PastHours::NightWork(over)
            }
            _ => return breach,
        };
        Breach { excess: Excess::Hours(past), ..breach }
    }
}

impl Timing<'_> {
    pub(super) fn clock_on_leaving(&self) -> DriverClock {
        let mut clock = self.vehicle.hours.as_ref().map(|hours| hours.clock).unwrap_or_default();
        clock.work(self.loading);
        clock
    }

    pub(super) fn may_need_rest(&self, checked: &Checked) -> bool {
        let Some(hours) = &self.vehicle.hours else { return false };
        let [may_drive, may_work] = hours.without_rest();
        let driving: Millis = checked.legs.iter().map(|leg| leg.time).sum();
        driving > may_drive || self.work(checked, driving) > may_work
    }

    /// Ends a day that has begun in time, and keeps a route with much work out of the night. Its legs take `driving`.
    pub(super) fn keep_to_duty(&mut self, checked: &Checked, driving: Millis) -> Result<DutyLimit, Breach> {
        let vehicle = self.vehicle;
        let hours = vehicle.hours.as_ref().filter(|_| self.enforcement == Enforcement::Enforced);
        let Some(hours) = hours else { return Ok(DutyLimit::None) };
        let mut limit = DutyLimit::None;
        self.back_by = self.back_by.min(allowed_until(vehicle, vehicle.due_back(), self.enforcement));
        if hours.off_duty_by() < self.back_by {
            self.back_by = hours.off_duty_by();
            limit = DutyLimit::EndOfDay;
        }
        if hours.nights.is_some() {
            limit = self.keep_out_of_the_night(hours, checked, driving)?.unwrap_or(limit);
        }
        Ok(limit)
    }

    /// The daytime is that of the date on which the route would leave anyway, so an evening's work is not put off until
    /// the next morning.
    fn keep_out_of_the_night(
        &mut self,
        hours: &DriverHours,
        checked: &Checked,
        driving: Millis,
    ) -> Result<Option<DutyLimit>, Breach> {
        let over = self.work(checked, driving).beyond(hours.night_work_left());
        let Some(nights) = hours.nights.as_ref().filter(|_| over > Millis::ZERO) else { return Ok(None) };
        let &Checked { problem, route, legs } = checked;
        let departure = || DurationSegment::of_route(problem, route, legs).unhurried_departure().max(self.leaves_from);
        let Some(daytime) = nights.daytime(hours.on_duty_since.unwrap_or_else(departure)) else { return Ok(None) };
        if hours.on_duty_since.is_some_and(|since| since < daytime.start) {
            let index = route.nodes.len().saturating_sub(1);
            return Err(Breach { excess: Excess::Hours(PastHours::NightWork(over)), index });
        }
        let leaves_later = self.vehicle.past.is_none() && daytime.start + self.loading > self.leaves_from;
        if leaves_later {
            self.leaves_from = daytime.start + self.loading;
            self.leaves_by = leaves_by(checked, self.leaves_from);
        }
        let is_back_sooner = daytime.end < self.back_by;
        self.back_by = self.back_by.min(daytime.end);
        Ok((leaves_later || is_back_sooner).then_some(DutyLimit::Night(over)))
    }

    /// In traffic only a schedule tells how much there is to drive, and so whether that is too much for the day or for
    /// the night.
    pub(super) fn check_as_driven(&self, checked: &Checked, times: &[Millis], legs: &[Millis]) -> Result<(), Breach> {
        if self.passages.is_none() || self.enforcement == Enforcement::Waived {
            return Ok(());
        }
        let vehicle = self.vehicle;
        let fail = |excess| Err(Breach { excess, index: checked.route.nodes.len().saturating_sub(1) });
        let driving: Millis = legs.iter().copied().sum();
        let driven_today = driving + vehicle.past.as_ref().map_or(Millis::ZERO, |past| past.driving);
        if let Some(limit) = vehicle.max_driving.filter(|&limit| driven_today > limit) {
            return fail(Excess::MaxDriving(driven_today - limit));
        }
        let Some((hours, nights)) = vehicle.hours.as_ref().and_then(|own| Some((own, own.nights.as_ref()?))) else {
            return Ok(());
        };
        let over = self.work(checked, driving).beyond(hours.night_work_left());
        let duty = hours.on_duty_since.unwrap_or(times[0] - self.loading)..times[times.len() - 1];
        if over > Millis::ZERO && nights.touch(duty) { fail(Excess::Hours(PastHours::NightWork(over))) } else { Ok(()) }
    }

    /// Loading, driving, setup and service.
    fn work(&self, &Checked { problem, route, legs }: &Checked, driving: Millis) -> Millis {
        let approach = |gap| Approach::of_gap(route.nodes, legs, gap);
        let handling =
            |gap| problem.setup(route.vehicle, approach(gap)) + problem.service_after(route.vehicle, approach(gap));
        let done = problem.setup_while_waiting(route.vehicle, approach(0));
        self.loading + driving + done + (0..route.nodes.len()).map(handling).sum()
    }
}

impl Timer {
    /// Whether the times that were chosen keep the driver's hours with no pause but the breaks, as on most days in town.
    pub(super) fn breaks_are_rest_enough(&self, timing: &Timing, checked: &Checked) -> bool {
        let Some(DriverHours { regime, .. }) = timing.vehicle.hours.as_deref() else { return true };
        if timing.passages.is_none() && !timing.may_need_rest(checked) {
            return true;
        }
        let &Checked { problem, route, legs } = checked;
        let mut clock = timing.clock_on_leaving();
        let mut setup_done = problem.setup_while_waiting(route.vehicle, Approach::of_gap(route.nodes, legs, 0));
        let mut is_kept = true;
        for (position, [link, next]) in self.links.array_windows().enumerate() {
            let mut left = self.times[position] + link.service;
            let mut to_drive = self.driving[position];
            for (pause, time) in self.pauses_after(position, left) {
                let driving = time.start.beyond(left).min(to_drive);
                is_kept &= driving <= clock.drivable(regime);
                clock.drive(driving);
                clock.rest(regime, pause.duration);
                clock.stand(regime, time.end - (left + driving));
                to_drive -= driving;
                left = time.end;
            }
            is_kept &= to_drive <= clock.drivable(regime);
            clock.drive(to_drive);
            is_kept &= clock.serve(regime, std::mem::take(&mut setup_done) + link.setup + next.service) == Millis::ZERO;
            clock.stand(regime, (self.times[position + 1] + next.service).beyond(left + to_drive));
        }
        is_kept && !clock.lacks_daily_rest(regime)
    }
}
