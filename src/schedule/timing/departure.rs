//! Chooses the departure. Overtime and `max_duration` tie it to the return, which separate curves for the two cannot
//! say. Mostly one of the two wages gives a schedule on its own side of the overtime, and that is the best. Otherwise
//! departures are tried one by one.

use super::ends::{Ends, allowed_until};
use super::{Precision, Timer, Timetable, Timing};
use crate::rules::{Breach, Excess, TooLate};
use crate::schedule::piecewise::{self, rise};
use crate::schedule::rates::STEEPEST_BITS;
use crate::units::Millis;

/// How many evenly spread departures are tried where the cost has several valleys: about one every 20 minutes of a day.
const SPREAD: i64 = 24;
/// A wage that outweighs the curves of a thousand stops together, and so gives the shortest day.
const OVERRIDING_WAGE: i64 = 1 << (STEEPEST_BITS + 10);

/// A departure, after the cost of the best schedule that has it. The least of them is the cheapest and then the earliest.
type Trial = (i128, Millis);

impl Timing<'_> {
    /// The first departure from `time` on that the depot allows, or else that time.
    #[inline]
    pub(super) fn departure_from(&self, time: Millis) -> Millis {
        self.depot_hours.and_then(|hours| hours.departure_from(time)).unwrap_or(time)
    }

    /// The last one by `time`, or else the beginning of time.
    #[inline]
    pub(super) fn departure_by(&self, time: Millis) -> Millis {
        self.depot_hours.map_or(time, |hours| hours.departure_by(time).unwrap_or(-Millis::FOREVER))
    }
}

impl Timer {
    pub(super) fn choose_departure(&mut self, timing: Timing) -> Result<(), Breach> {
        let (vehicle, wages) = (timing.vehicle, timing.wages);
        if vehicle.departure_fixed {
            return self.solve_leaving_at(timing, timing.ready);
        }
        let overtime = wages.overtime_after..=vehicle.max_duration;
        let pays_more = wages.overtime_extra > 0 && !overtime.is_empty();
        let is_overtime_best = |timer: &mut Self| {
            timer.solve_leaving_freely(timing, wages.regular + wages.overtime_extra)?;
            Ok(overtime.contains(&timer.duration()))
        };
        let must_work_overtime =
            pays_more && self.links.iter().map(|link| link.lag).sum::<Millis>() >= wages.overtime_after;
        if must_work_overtime && is_overtime_best(self)? {
            return Ok(());
        }
        self.solve_leaving_freely(timing, wages.regular)?;
        let (soonest, back) = (self.times[0], self.times[0] + self.duration());
        if self.duration() <= wages.overtime_after.min(vehicle.max_duration) {
            return Ok(());
        }
        if pays_more && !must_work_overtime && is_overtime_best(self)? {
            return Ok(());
        }
        let departure = self.search_departure(timing, soonest, back)?;
        self.solve_leaving_at(timing, timing.departure_from(departure))
    }

    /// The best departure lies between `soonest`, which ignores the duration and is `back` then, and the one that cares
    /// for nothing else.
    fn search_departure(&mut self, timing: Timing, soonest: Millis, back: Millis) -> Result<Millis, Breach> {
        let vehicle = timing.vehicle;
        self.solve_leaving_freely(timing, OVERRIDING_WAGE)?;
        let (latest, longest_allowed) =
            (self.times[0], allowed_until(vehicle, vehicle.max_duration, timing.enforcement));
        if self.duration() > longest_allowed {
            let excess = Excess::TimeLimits(TooLate::MaxDuration(self.duration() - longest_allowed));
            return Err(Breach { excess, index: self.links.len() - 2 });
        }
        let (mut best, mut tried) = (self.trial(timing, latest), latest);
        let bends = [timing.wages.overtime_after, vehicle.max_duration, longest_allowed];
        for departure in bends.map(|duration| (back - duration).max(soonest)).into_iter().chain([soonest]) {
            if departure < latest && departure != tried {
                (best, tried) = (best.min(self.trial(timing, departure)), departure);
            }
        }
        if timing.precision == Precision::Exact {
            let departure = self.bisect(timing, soonest, latest);
            best = best.min(self.trial(timing, departure));
            let has_gaps = !timing.breaks.is_empty() || timing.depot_hours.is_some();
            if !self.all_convex || has_gaps || timing.passages.is_some() {
                best = best.min(self.best_of_a_spread(timing, latest + back - soonest));
            }
        }
        Ok(best.1)
    }

    /// Several windows, a break or traffic give the cost more than one valley. This finds the bottom of the lowest that an even
    /// spread of departures meets.
    fn best_of_a_spread(&mut self, timing: Timing, mut until: Millis) -> Trial {
        let (from, mut lag) = (timing.leaves_from, Millis::ZERO);
        for [before, link] in self.links[..self.links.len() - 1].array_windows() {
            lag += before.lag;
            until = until.min(link.to - lag);
        }
        let step = until.min(timing.leaves_by).beyond(from) / SPREAD + Millis::TICK;
        // The cost jumps where leaving later makes a break no longer due.
        let edges = timing.breaks.iter().flat_map(|owed| [owed.earliest - Millis::TICK, owed.avoided_from()]);
        let spread = (0..=SPREAD).map(|count| from + step * count).chain(edges.filter(|&edge| edge >= from));
        let best = spread.map(|departure| self.trial(timing, departure)).min().expect("it has steps");
        let before = self.bisect(timing, from.max(best.1 - step), best.1);
        let after = self.bisect_onward(timing, best, best.1 + step);
        best.min(self.trial(timing, before)).min(after)
    }

    /// The last departure that is better than the one before it, where only late ones can be infeasible.
    fn bisect_onward(&mut self, timing: Timing, mut low: Trial, mut high: Millis) -> Trial {
        while low.1 < high {
            let middle = self.trial(timing, high - (high - low.1) / 2);
            if middle.0 < low.0 && middle.0 < self.trial(timing, middle.1 - Millis::TICK).0 {
                low = middle;
            } else {
                high = middle.1 - Millis::TICK;
            }
        }
        low
    }

    /// The earliest best departure, if the cost is convex in it. Only early ones can be infeasible.
    fn bisect(&mut self, timing: Timing, mut low: Millis, mut high: Millis) -> Millis {
        while low < high {
            let (cost, middle) = self.trial(timing, low + (high - low) / 2);
            if cost == i128::MAX || self.trial(timing, middle + Millis::TICK).0 < cost {
                low = middle + Millis::TICK;
            } else {
                high = middle;
            }
        }
        low
    }

    /// A departure with no feasible schedule costs the most that there is.
    fn trial(&mut self, timing: Timing, departure: Millis) -> Trial {
        let leaves = timing.departure_from(departure);
        if leaves > timing.leaves_by || self.solve_leaving_at(timing, leaves).is_err() {
            return (i128::MAX, departure);
        }
        let timetable = Timetable { links: &self.links, shared: &timing.curves.pieces, own: &self.own };
        let starts = self.links.iter().zip(&self.times).skip(1);
        let costs = starts.filter_map(|(link, &time)| piecewise::value_at(timetable.curve(link), time));
        let taken = timing.breaks.iter().zip(&self.breaks).filter(|(_, after)| after.is_some());
        (costs.sum::<i128>() - rise(timing.wages.waiting, taken.map(|(owed, _)| owed.duration).sum()), departure)
    }

    fn duration(&self) -> Millis {
        self.times[self.times.len() - 1] - self.times[0]
    }

    fn solve_leaving_freely(&mut self, timing: Timing, wage: i64) -> Result<(), Breach> {
        let mut ends = Ends::leaving_freely(timing.vehicle, &timing.wages, wage, timing.enforcement);
        ends.departure.to = timing.leaves_by;
        self.set_ends(timing, &ends);
        self.solve(timing, self.all_convex)
    }

    fn solve_leaving_at(&mut self, timing: Timing, departure: Millis) -> Result<(), Breach> {
        let vehicle = timing.vehicle;
        self.set_ends(timing, &Ends::leaving_at(vehicle, &timing.wages, departure, timing.enforcement));
        let duration_binds = vehicle.day_begins(departure) + vehicle.max_duration < vehicle.shift_end;
        let outcome = self.solve(timing, self.all_convex && timing.wages.overtime_extra >= 0);
        outcome.map_err(|breach| match breach.excess {
            Excess::TimeLimits(TooLate::Shift(by)) if duration_binds => {
                Breach { excess: Excess::TimeLimits(TooLate::MaxDuration(by)), ..breach }
            }
            _ => breach,
        })
    }

    fn set_ends(&mut self, timing: Timing, ends: &Ends) {
        self.own.truncate(self.refined);
        let first = timing.curves.pieces.len() + self.refined;
        self.own.extend(ends.departures(timing.depot_hours));
        let back = timing.curves.pieces.len() + self.own.len();
        self.own.extend_from_slice(ends.back());
        let [origin, .., end] = &mut self.links[..] else { unreachable!("a route has two ends") };
        (origin.from, origin.to) = (ends.departure.from.max(timing.leaves_from), ends.departure.to);
        origin.curve = first..back;
        (end.to, end.curve) = (ends.back_by.min(timing.back_by), back..back + ends.back().len());
    }
}
