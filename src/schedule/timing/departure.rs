//! The two ends of a route. Overtime and `max_duration` tie them together, which a chain of separate curves cannot
//! say; but with the departure fixed, both are a curve of the return alone.

use super::{Chain, Effort, Task, Timer};
use crate::model::Code;
use crate::schedule::piecewise::{self, Piece};
use crate::schedule::pricing::STEEPEST_BITS;
use crate::schedule::{Breach, FOREVER, Limits, Millis};

const SWEEP_STEPS: Millis = 24;

impl Task<'_> {
    /// What a millisecond out costs. Waiting is the duration less fixed amounts, so it counts here too.
    fn wage(&self) -> i64 {
        let (rates, costs) = (&self.pricing.rates, &self.vehicle.costs);
        rates.duration + rates.waiting + rates.hourly(costs.per_hour) + rates.hourly(costs.per_waiting_hour)
    }

    /// The part of the wage that a break saves.
    pub(super) fn waiting_rate(&self) -> i64 {
        self.pricing.rates.waiting + self.pricing.rates.hourly(self.vehicle.costs.per_waiting_hour)
    }

    /// The duration after which the wage changes, and by how much.
    fn overtime(&self) -> (Millis, i64) {
        let (rates, costs) = (&self.pricing.rates, &self.vehicle.costs);
        let extra = costs.per_overtime_hour.map_or(0, |money| rates.hourly(money) - rates.hourly(costs.per_hour));
        (costs.overtime_after.filter(|_| extra != 0).map_or(FOREVER, |after| after.0.0), extra)
    }

    fn allowed_until(&self, limit: Millis) -> Millis {
        if self.limits == Limits::Enforced { (limit + self.vehicle.max_overrun).min(FOREVER) } else { FOREVER }
    }
}

impl Timer {
    pub(super) fn choose_departure(&mut self, task: Task) -> Result<(), Breach> {
        let vehicle = task.vehicle;
        if vehicle.departure_fixed {
            return self.solve_leaving_at(task, vehicle.ready);
        }
        self.solve_leaving_freely(task, task.wage())?;
        let (soonest, back) = (self.times[0], self.times[self.times.len() - 1]);
        let (overtime_after, _) = task.overtime();
        if back - soonest <= overtime_after.min(vehicle.max_duration) {
            return Ok(());
        }
        // The best departure lies between the one that ignores the duration and the one that cares for nothing else.
        self.solve_leaving_freely(task, 1 << (STEEPEST_BITS + 10))?;
        let (latest, shortest) = (self.times[0], self.times[self.times.len() - 1] - self.times[0]);
        let excess = shortest - task.allowed_until(vehicle.max_duration);
        if excess > 0 {
            return Err(Breach::new(Code::MaxDuration, self.links.len() - 2, excess));
        }
        let mut best = (self.value_leaving_at(task, latest), latest);
        let kinks = [overtime_after, vehicle.max_duration, task.allowed_until(vehicle.max_duration)];
        let mut tried = latest;
        for departure in kinks.map(|kink| (back - kink).max(soonest)).into_iter().chain([soonest]) {
            if departure < latest && departure != tried {
                best = best.min((self.value_leaving_at(task, departure), departure));
                tried = departure;
            }
        }
        if task.effort == Effort::Exact {
            let departure = self.bisect(task, soonest, latest);
            best = best.min((self.value_leaving_at(task, departure), departure));
            if !self.all_convex || !vehicle.breaks.is_empty() {
                best = best.min(self.sweep(task, latest + back - soonest));
            }
        }
        self.solve_leaving_at(task, best.1)
    }

    /// Several windows or a break give the cost more than one valley. This finds the bottom of the lowest that an even
    /// spread of departures meets.
    fn sweep(&mut self, task: Task, mut until: Millis) -> (i128, Millis) {
        let (from, mut lag) = (task.vehicle.ready, 0);
        for [before, link] in self.links[..self.links.len() - 1].array_windows() {
            lag += before.lag;
            until = until.min(link.to - lag);
        }
        let step = (until - from).max(0) / SWEEP_STEPS + 1;
        // The cost jumps where leaving later makes a break no longer due.
        let edges = task.vehicle.breaks.iter().flat_map(|rest| [rest.earliest - 1, rest.earliest]);
        let spread = (0..=SWEEP_STEPS).map(|count| from + count * step).chain(edges.filter(|&edge| edge >= from));
        let best =
            spread.map(|departure| (self.value_leaving_at(task, departure), departure)).min().expect("it has steps");
        let before = self.bisect(task, from.max(best.1 - step), best.1);
        let after = self.bisect_onward(task, best.1, best.1 + step);
        [before, after]
            .map(|departure| (self.value_leaving_at(task, departure), departure))
            .into_iter()
            .fold(best, Ord::min)
    }

    /// The last departure that is better than the one before it, where only late ones can be infeasible.
    fn bisect_onward(&mut self, task: Task, mut low: Millis, mut high: Millis) -> Millis {
        let mut least = self.value_leaving_at(task, low);
        while low < high {
            let middle = high - (high - low) / 2;
            let value = self.value_leaving_at(task, middle);
            if value < least && value < self.value_leaving_at(task, middle - 1) {
                (low, least) = (middle, value);
            } else {
                high = middle - 1;
            }
        }
        low
    }

    /// The earliest best departure, if the cost is convex in it. Only early ones can be infeasible.
    fn bisect(&mut self, task: Task, mut low: Millis, mut high: Millis) -> Millis {
        while low < high {
            let middle = low + (high - low) / 2;
            let value = self.value_leaving_at(task, middle);
            if value == i128::MAX || self.value_leaving_at(task, middle + 1) < value {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        low
    }

    fn value_leaving_at(&mut self, task: Task, departure: Millis) -> i128 {
        if self.solve_leaving_at(task, departure).is_err() {
            return i128::MAX;
        }
        let chain = Chain { links: &self.links, shared: &task.pricing.pieces, own: &self.own };
        let values = self.links.iter().zip(&self.times).skip(1);
        let taken = task.vehicle.breaks.iter().zip(&self.breaks).filter(|(_, after)| after.is_some());
        let saved = i128::from(task.waiting_rate()) * i128::from(taken.map(|(rest, _)| rest.duration).sum::<Millis>());
        values.filter_map(|(link, &time)| piecewise::value_at(chain.curve(link), time)).sum::<i128>() - saved
    }

    fn solve_leaving_freely(&mut self, task: Task, wage: i64) -> Result<(), Breach> {
        let vehicle = task.vehicle;
        let departure = Piece { from: vehicle.ready, to: FOREVER, value: 0, slope: -wage };
        let bends = [(vehicle.shift_end, task.pricing.rates.overrun), (FOREVER, 0)];
        self.set_ends(task, departure, wage, bends, task.allowed_until(vehicle.shift_end));
        self.solve(task)
    }

    fn solve_leaving_at(&mut self, task: Task, departure: Millis) -> Result<(), Breach> {
        let vehicle = task.vehicle;
        let departed = vehicle.past.map_or(departure, |past| past.departed);
        let due_back = vehicle.shift_end.min(departed + vehicle.max_duration);
        let (overtime_after, extra) = task.overtime();
        let bends = [(due_back, task.pricing.rates.overrun), (departed + overtime_after, extra)];
        self.set_ends(task, Piece::flat(departure, departure, 0), task.wage(), bends, task.allowed_until(due_back));
        let all_convex = self.all_convex;
        self.all_convex &= extra >= 0;
        let outcome = self.solve(task);
        self.all_convex = all_convex;
        outcome.map_err(|breach| match breach.code {
            Code::Shift if due_back < vehicle.shift_end => Breach { code: Code::MaxDuration, ..breach },
            _ => breach,
        })
    }

    /// The return costs `wage` a millisecond from the departure on, and more after each bend.
    fn set_ends(&mut self, task: Task, departure: Piece, wage: i64, mut bends: [(Millis, i64); 2], until: Millis) {
        self.own.truncate(self.refined);
        let first = (task.pricing.pieces.len() + self.refined) as u32;
        self.own.push(departure);
        let mut piece = Piece { from: departure.from, to: FOREVER, value: 0, slope: wage };
        bends.sort_unstable();
        for (at, rise) in bends.into_iter().filter(|&(at, _)| at < FOREVER) {
            if at > piece.from {
                self.own.push(Piece { to: at - 1, ..piece });
                piece = Piece { from: at, value: piece.at(at), ..piece };
            }
            piece.value += i128::from(rise) * i128::from(piece.from - at);
            piece.slope += rise;
        }
        self.own.push(piece);
        let (start, last) = (&mut self.links[0], (task.pricing.pieces.len() + self.own.len()) as u32);
        (start.from, start.to, start.curve) = (departure.from, departure.to, first..first + 1);
        let end = self.links.last_mut().expect("a chain has two ends");
        (end.to, end.curve) = (until, first + 1..last);
    }
}
