//! Times a route whose legs depend on the hour.
//!
//! Windows, breaks, wages and the departure are chosen together with the traffic, by layers that are warped across each
//! leg. Rests and rides are planned for legs of known times. Where they bind, the route is timed with the legs that
//! its last schedule met, until its legs and its schedule agree.

use std::ops::Range;

use super::passage::Passages;
use super::{Pause, Precision, Timer, Timing, leaves_by};
use crate::day::judge;
use crate::rules::{Breach, Cargo, Checked};
use crate::schedule::risk::Squeeze;
use crate::schedule::{Enforcement, Pricing};
use crate::travel::{Leg, Traffic};
use crate::units::Millis;

/// A round settles the legs up to the next change of traffic. After this many, legs may only grow, which must end.
const FREE_ROUNDS: usize = 6;
/// From this round on, a leg that took longer than was planned for is planned for at its slowest.
const PATIENT_ROUNDS: usize = 12;

impl Timer {
    /// As [`Self::time`], for a route that has its legs at their quickest. `legs` become those that it meets.
    pub fn time_in_traffic(
        &mut self,
        (checked, traffic): (&Checked, &Traffic),
        cargo: &Cargo,
        pricing: &Pricing,
        (enforcement, precision): (Enforcement, Precision),
        legs: &mut Vec<Leg>,
    ) -> Result<(), Breach> {
        let passages = Passages { checked, traffic };
        let mut timing = Timing { passages: Some(passages), ..Timing::new(checked, pricing, enforcement, precision) };
        legs.clear();
        legs.extend_from_slice(checked.legs);
        self.link(timing, checked);
        if !pricing.rules.constrain_times() {
            self.choose_times(timing, checked)?;
            self.meet_traffic(passages, legs);
            return Ok(());
        }
        self.wait_for_goods(&mut timing, checked, cargo);
        self.find_spans(timing, checked, cargo)?;
        timing.keep_to_duty(checked)?;
        let departure = match self.choose_times(timing, checked) {
            Ok(()) => {
                self.meet_traffic(passages, legs);
                let met = Checked { legs, ..*checked };
                let is_rested = !timing.may_need_rest(&met) || self.breaks_are_rest_enough(timing, &met);
                // The legs that it meets may add up to too much work for the night.
                let is_within_duty = timing.keep_to_duty(&met).is_ok()
                    && timing.leaves_from <= self.times[0]
                    && self.times[self.times.len() - 1] <= timing.back_by;
                if is_rested && is_within_duty && self.keeps_spans() && timing.vehicle.required_breaks.is_empty() {
                    return Ok(());
                }
                Some(self.times[0])
            }
            // The rules say which of them is to blame, and what gives way.
            Err(_) => None,
        };
        let timing = Timing::new(checked, pricing, enforcement, precision);
        let mut settle = |timer: &mut Self, timing: Timing| {
            legs.copy_from_slice(checked.legs);
            timer.settle_legs(timing, passages, cargo, legs)
        };
        let Some(leaves_from) = departure.filter(|&departure| departure > timing.leaves_from) else {
            return settle(self, timing);
        };
        // The departure that suits the traffic holds, unless the pauses then make the route late.
        let leaving_then = Timing { leaves_from, enforcement: Enforcement::Enforced, ..timing };
        let is_allowed = settle(self, leaving_then).is_ok();
        if is_allowed && self.keeps_every_limit(checked) {
            return Ok(());
        }
        settle(self, timing).or_else(|breach| if is_allowed { settle(self, leaving_then) } else { Err(breach) })
    }

    fn keeps_every_limit(&self, &Checked { problem, route, .. }: &Checked) -> bool {
        let mut starts = route.nodes.iter().zip(&self.times[1..]);
        starts.all(|(&node, &start)| judge(problem.windows_of(problem.stop(node)), start).overdue == Millis::ZERO)
            && self.times[self.times.len() - 1] <= problem.vehicle(route.vehicle).due_back()
    }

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

    /// Times the route by its rules, with legs of which none takes longer on that schedule than was planned for.
    fn settle_legs(
        &mut self,
        timing: Timing,
        passages: Passages,
        cargo: &Cargo,
        legs: &mut [Leg],
    ) -> Result<(), Breach> {
        for round in 0.. {
            let checked = Checked { legs, ..*passages.checked };
            let timing = Timing { leaves_by: timing.leaves_by.min(leaves_by(&checked, timing.leaves_from)), ..timing };
            self.link(timing, &checked);
            self.time_by_rules(timing, &checked, cargo)?;
            let mut is_settled = true;
            for (position, leg) in legs.iter_mut().enumerate() {
                let met = self.driving_after(passages, position);
                is_settled &= met == leg.time || (met < leg.time && round >= FREE_ROUNDS);
                leg.time = match round {
                    ..FREE_ROUNDS => met,
                    _ if met <= leg.time => leg.time,
                    FREE_ROUNDS..PATIENT_ROUNDS => met + (met - leg.time),
                    _ => passages.from(position).drive.longest_from(timing.vehicle.ready).max(met),
                };
            }
            if is_settled {
                break;
            }
        }
        self.meet_traffic(passages, legs);
        self.come_back_promptly(passages, legs);
        Ok(())
    }

    fn meet_traffic(&self, passages: Passages, legs: &mut [Leg]) {
        legs.iter_mut().enumerate().for_each(|(position, leg)| leg.time = self.driving_after(passages, position));
    }

    fn driving_after(&self, passages: Passages, position: usize) -> Millis {
        let passage = passages.from(position);
        let left = self.times[position] + passage.service;
        passage.drive.time_around(left, self.pauses_after(position, left).map(|(_, time)| time))
    }

    /// For a last leg that is quicker than was planned for.
    fn come_back_promptly(&mut self, passages: Passages, legs: &[Leg]) {
        let (last, driving) = (legs.len() - 1, legs[legs.len() - 1].time);
        for pause in self.pauses.iter_mut().filter(|pause| pause.position == last) {
            pause.after_driving = pause.after_driving.map(|planned| planned.min(driving));
        }
        let left = self.times[last] + passages.from(last).service;
        let after = |back: Millis, (pause, time): (&Pause, Range<Millis>)| (back + pause.duration).max(time.end);
        self.times[last + 1] = self.pauses_after(last, left).fold(left + driving, after);
    }
}
