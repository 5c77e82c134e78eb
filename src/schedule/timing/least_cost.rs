//! The least cost of having done something by each time. More time never costs more, so such a function only falls.
//!
//! It is a list of knots. Before the first knot the thing cannot be done, and from the last one on the cost is level.

use crate::schedule::piecewise::{Piece, rise, run};
use crate::units::Millis;

/// Past every knot, however many legs have been added to it.
const NEVER: Millis = Millis(1 << 62);

/// A straight line that holds from `time` until the next knot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Knot {
    pub time: Millis,
    pub slope: i64,
    pub value: i128,
}

impl Knot {
    #[inline(always)]
    pub fn level(time: Millis, value: i128) -> Self {
        Self { time, slope: 0, value }
    }

    #[inline(always)]
    pub fn at(&self, time: Millis) -> i128 {
        self.value + rise(self.slope, time - self.time)
    }

    #[inline(always)]
    pub fn moved_to(&self, time: Millis) -> Self {
        Self { time, slope: self.slope, value: self.at(time) }
    }
}

#[inline(always)]
fn time_of(knot: Option<&Knot>) -> Millis {
    knot.map_or(NEVER, |knot| knot.time)
}

/// Appends to `out` the least cost of having started a stop by each time. The stop can start `lag` after whatever
/// `before` prices, from `from` to `to`, at the cost of its `curve`.
#[inline]
pub fn then_start(before: &[Knot], lag: Millis, curve: &[Piece], from: Millis, to: Millis, out: &mut Vec<Knot>) {
    let (Some(mut before), Some((mut piece, mut curve))) = (Walk::new(before, lag), curve.split_first()) else {
        return;
    };
    let (mut time, mut falling) = (from.max(before.line.time), Falling::new(out));
    loop {
        while piece.to < time {
            let Some(later) = curve.split_first() else { return falling.finish() };
            (piece, curve) = later;
        }
        time = time.max(piece.from);
        if time > to {
            return falling.finish();
        }
        before.go_to(time);
        let until = piece.to.min(to).min(before.next - Millis::TICK);
        falling.follow(
            Knot { time, slope: before.line.slope + piece.slope, value: before.line.at(time) + piece.at(time) },
            until,
        );
        time = until + Millis::TICK;
    }
}

/// Goes through a function's lines, `lag` later than they are.
struct Walk<'a> {
    line: Knot,
    /// When the next line begins.
    next: Millis,
    rest: &'a [Knot],
    lag: Millis,
}

impl<'a> Walk<'a> {
    #[inline(always)]
    fn new(function: &'a [Knot], lag: Millis) -> Option<Self> {
        let (first, rest) = function.split_first()?;
        Some(Self { line: Knot { time: first.time + lag, ..*first }, next: time_of(rest.first()) + lag, rest, lag })
    }

    #[inline(always)]
    fn go_to(&mut self, time: Millis) {
        while self.next <= time {
            let Some((knot, rest)) = self.rest.split_first() else { return };
            (self.line, self.next, self.rest) =
                (Knot { time: self.next, ..*knot }, time_of(rest.first()) + self.lag, rest);
        }
    }
}

/// Writes the running minimum of the lines that it is given in time order.
struct Falling<'a> {
    out: &'a mut Vec<Knot>,
    /// The least value so far, and the first time that has it. It is written once it is known to last a while.
    lowest: Knot,
    /// The slope of the line that leads right up to it, or 0.
    slope: i64,
}

impl<'a> Falling<'a> {
    #[inline(always)]
    fn new(out: &'a mut Vec<Knot>) -> Self {
        Self { out, lowest: Knot::level(NEVER, i128::MAX), slope: 0 }
    }

    #[inline(always)]
    fn follow(&mut self, line: Knot, until: Millis) {
        let lowest_at = if line.slope < 0 { until } else { line.time };
        let lowest = Knot::level(lowest_at, line.at(lowest_at));
        if lowest.value >= self.lowest.value {
            return;
        }
        let dip = match line.value < self.lowest.value {
            true => line,
            false => line.moved_to(line.time + run(line.slope, line.value - self.lowest.value) + Millis::TICK),
        };
        let goes_on_falling = self.slope != 0 && self.lowest.time + Millis::TICK == dip.time;
        if !goes_on_falling && self.lowest.time < NEVER {
            self.out.push(self.lowest);
        }
        let is_same_line =
            goes_on_falling && dip.slope == self.slope && dip.value == self.lowest.value + i128::from(dip.slope);
        self.slope = if dip.time < lowest_at { dip.slope } else { 0 };
        if self.slope != 0 && !is_same_line {
            self.out.push(dip);
        }
        self.lowest = lowest;
    }

    #[inline(always)]
    fn finish(self) {
        if self.lowest.time < NEVER {
            self.out.push(self.lowest);
        }
    }
}

/// Replaces `out` with the function `lag` later and `extra` dearer, from `from` on.
#[inline]
pub fn delayed(function: &[Knot], lag: Millis, from: Millis, extra: i128, out: &mut Vec<Knot>) {
    out.clear();
    let passed = function[1..].iter().take_while(|knot| knot.time + lag <= from).count();
    let moved = |knot: &Knot| Knot { time: knot.time + lag, slope: knot.slope, value: knot.value + extra };
    out.extend(function[passed..].iter().map(moved));
    out[0] = out[0].moved_to(out[0].time.max(from));
}

/// Makes the function gain nothing after `until`. It is emptied if it begins later than that.
#[inline]
pub fn level_off(function: &mut Vec<Knot>, until: Millis) {
    function.truncate(function.iter().take_while(|knot| knot.time <= until).count());
    if let Some(last) = function.last().filter(|last| last.slope != 0) {
        let level = Knot::level(until, last.at(until));
        function.truncate(function.len() - usize::from(last.time == until));
        function.push(level);
    }
}

/// Replaces `out` with the lesser of two functions, neither of them empty.
#[inline]
pub fn lower(a: &[Knot], b: &[Knot], out: &mut Vec<Knot>) {
    let (a, b) = if a[0].time <= b[0].time { (a, b) } else { (b, a) };
    let mut time = b[0].time;
    out.clear();
    out.extend(a.iter().take_while(|knot| knot.time < time));
    let (Some(mut a), Some(mut b)) =
        (Walk::new(&a[out.len().saturating_sub(1)..], Millis::ZERO), Walk::new(b, Millis::ZERO))
    else {
        return;
    };
    while time < NEVER {
        a.go_to(time);
        b.go_to(time);
        let (one, other, next) = (a.line.moved_to(time), b.line.moved_to(time), a.next.min(b.next));
        let (low, high) =
            if (one.value, one.slope) <= (other.value, other.slope) { (one, other) } else { (other, one) };
        if !out.last().is_some_and(|last| last.slope == low.slope && last.at(time) == low.value) {
            out.push(low);
        }
        let (lead, gain) = (high.value - low.value, low.slope - high.slope);
        if gain > 0 && lead < rise(gain, next - Millis::TICK - time) {
            out.push(high.moved_to(time + run(gain, lead) + Millis::TICK));
        }
        time = next;
    }
}

/// The least cost by `until`, and the earliest time that has it. Only for a function that [`then_start`] made.
#[inline]
pub fn least_by(function: &[Knot], until: Millis) -> Option<(i128, Millis)> {
    let knot = function.iter().rfind(|knot| knot.time <= until)?;
    Some(if knot.slope == 0 { (knot.value, knot.time) } else { (knot.at(until), until) })
}

/// The least of `forward(t - lag) + backward(-t)` over the times `t` from `from` on, if there is any.
#[inline]
pub fn least_sum(forward: &[Knot], lag: Millis, from: Millis, backward: &[Knot]) -> Option<i128> {
    let (mut forward, last) = (Walk::new(forward, lag)?, -backward.first()?.time);
    let (mut time, mut backward, mut least) = (from.max(forward.line.time), backward, i128::MAX);
    while let Some((back, earlier)) = backward.split_last().filter(|_| time <= last) {
        if -back.time < time {
            backward = earlier;
            continue;
        }
        forward.go_to(time);
        let until = (forward.next - Millis::TICK).min(-back.time);
        let lowest_at = if forward.line.slope < back.slope { until } else { time };
        least = least.min(forward.line.at(lowest_at) + back.at(-lowest_at));
        time = until + Millis::TICK;
    }
    (least != i128::MAX).then_some(least)
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::rngs::Xoshiro256PlusPlus;

    use super::*;
    use crate::schedule::piecewise::tests::random_function;
    use crate::schedule::piecewise::{mirrored, value_at};

    const SPAN: i64 = 70;

    fn at(function: &[Knot], time: i64) -> Option<i128> {
        function.iter().rfind(|knot| knot.time.0 <= time).map(|knot| knot.at(Millis(time)))
    }

    fn started_by(curve: &[Piece]) -> Vec<Knot> {
        let mut function = Vec::new();
        then_start(&[Knot::level(Millis(-SPAN), 0)], Millis::ZERO, curve, Millis(-SPAN), Millis(SPAN), &mut function);
        function
    }

    #[test]
    fn operations_agree_with_their_definitions_at_every_time() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..1000 {
            let curves = [(); 3].map(|()| random_function(&mut rng));
            let (a, b) = (started_by(&curves[0]), started_by(&curves[1]));
            let (mut next, mut least, mut later, mut levelled) = (Vec::new(), Vec::new(), Vec::new(), a.clone());
            then_start(&a, Millis(2), &curves[2], Millis(6), Millis(30), &mut next);
            lower(&a, &b, &mut least);
            delayed(&a, Millis(3), Millis(12), 5, &mut later);
            level_off(&mut levelled, Millis(9));
            for time in 0..SPAN {
                let starting_at =
                    |start| Some((at(&a, start - 2)? + value_at(&curves[2], Millis(start))?, Millis(start)));
                let best_start = (6..=time.min(30)).filter_map(starting_at).min();
                assert_eq!(at(&next, time), best_start.map(|(value, _)| value));
                assert_eq!(least_by(&next, Millis(time)), best_start);
                assert_eq!(at(&least, time), at(&a, time).into_iter().chain(at(&b, time)).min());
                assert_eq!(at(&later, time), at(&a, time - 3).map(|value| value + 5).filter(|_| time >= 12));
                assert_eq!(at(&levelled, time), at(&a, time.min(9)));
            }
            let backward = started_by(&Vec::from_iter(mirrored(&curves[2])));
            let sums = (8..SPAN).filter_map(|time| Some(at(&least, time - 4)? + at(&backward, -time)?));
            assert_eq!(least_sum(&least, Millis(4), Millis(8), &backward), sums.min());
        }
    }
}
