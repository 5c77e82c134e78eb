//! Dynamic programming over a route's start times, with breaks.
//!
//! A forward layer gives the least cost of a route up to one position, by the time that this position starts. A
//! backward layer gives the least cost from one position on, by the time that the vehicle is ready for it; it counts
//! time backwards, so that both kinds fall with time and share their arithmetic. Each has one function for each number
//! of breaks that are behind the driver at that position.

mod in_traffic;

use std::ops::Range;

use super::least_cost::{self, Knot};
use crate::model::MAX_BREAKS;
use crate::problem::OwedBreak;
use crate::schedule::piecewise::{self, Piece, rise};
use crate::schedule::risk::Squeeze;
use crate::units::Millis;

/// The breaks that a route may have to take.
#[derive(Clone, Copy)]
pub struct Breaks<'a> {
    pub owed: &'a [OwedBreak],
    /// A vehicle that is still at its depot owes no break whose range has begun before it leaves.
    pub can_leave_after: bool,
    /// What a millisecond of break saves, by not being paid as waiting.
    pub saving: i64,
    pub squeeze: Squeeze,
}

/// Some breaks, taken on one leg.
pub struct Pause {
    pub length: Millis,
    /// The soonest that they are over.
    pub over: Millis,
    pub cost: i128,
}

impl Breaks<'_> {
    /// The numbers of breaks that can be behind the driver.
    #[inline(always)]
    pub fn states(&self) -> Range<usize> {
        0..self.owed.len() + 1
    }

    #[inline(always)]
    pub fn on_one_leg(&self, taken: Range<usize>) -> Pause {
        let (length, over) = self.owed[taken].iter().fold((Millis::ZERO, -Millis::FOREVER), |(length, over), owed| {
            (length + owed.duration, owed.earliest.max(over) + owed.duration)
        });
        Pause { length, over, cost: -rise(self.saving, length) }
    }

    /// No break is over before its range begins, unless the vehicle left after that.
    #[inline(always)]
    fn soonest_start(&self, behind: usize, opens: Millis) -> Millis {
        self.owed[..behind].last().map_or(opens, |taken| opens.max(taken.earliest))
    }

    /// Nothing starts after this with only so many breaks behind the driver.
    #[inline(always)]
    fn latest_start(&self, behind: usize) -> Millis {
        self.owed.get(behind).map_or(Millis::FOREVER, |next| next.latest)
    }
}

/// When a position may start, and what each start costs. For a backward layer the curve is mirrored.
#[derive(Clone, Copy)]
pub struct Opening<'a> {
    pub from: Millis,
    pub to: Millis,
    pub curve: &'a [Piece],
}

#[derive(Default)]
pub struct Layer {
    knots: Vec<Knot>,
    /// Where each function begins in `knots`, and where the last ends.
    bounds: [u32; MAX_BREAKS + 2],
}

/// Buffers for the steps between layers.
#[derive(Default)]
pub struct Scratch {
    one_way: Vec<Knot>,
    best: Vec<Knot>,
    merged: Vec<Knot>,
    curve: Vec<Piece>,
    corners: Vec<Millis>,
}

impl Scratch {
    /// Takes `one_way` into `best`, which stands for `direct` for as long as it is empty.
    #[inline(always)]
    fn keep_the_cheaper(&mut self, direct: &[Knot]) {
        let so_far = if self.best.is_empty() { direct } else { &self.best };
        if so_far.is_empty() {
            std::mem::swap(&mut self.best, &mut self.one_way);
        } else if !self.one_way.is_empty() {
            least_cost::lower(so_far, &self.one_way, &mut self.merged);
            std::mem::swap(&mut self.best, &mut self.merged);
        }
    }

    #[inline(always)]
    fn best_or<'a>(&'a self, direct: &'a [Knot]) -> &'a [Knot] {
        if self.best.is_empty() { direct } else { &self.best }
    }

    /// Whether a start by `latest` may be squeezed in before the next break. If so, `curve` becomes the given one with
    /// the price of that. `sign` is -1 where time counts backwards.
    #[inline(always)]
    fn price_squeeze(&mut self, given: &[Piece], latest: Millis, breaks: Breaks, behind: usize, sign: i64) -> bool {
        let from = breaks.latest_start(behind) - breaks.squeeze.length;
        let may_be_squeezed = breaks.squeeze.slope > 0 && from < latest && behind < breaks.owed.len();
        if may_be_squeezed {
            piecewise::with_ramp(given, from * sign, breaks.squeeze.slope * sign, &mut self.curve);
        }
        may_be_squeezed
    }
}

/// No cost, at any time.
const FREE: &[Knot] = &[Knot { time: Millis(-Millis::FOREVER.0), slope: 0, value: 0 }];

impl Layer {
    #[inline(always)]
    pub(super) fn function(&self, behind: usize) -> &[Knot] {
        &self.knots[self.bounds[behind] as usize..self.bounds[behind + 1] as usize]
    }

    /// Whether the position cannot be reached in time at all.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.knots.is_empty()
    }

    #[inline(always)]
    fn fill(&mut self, breaks: Breaks, mut append: impl FnMut(usize, &mut Vec<Knot>)) {
        self.knots.clear();
        for behind in breaks.states() {
            append(behind, &mut self.knots);
            self.bounds[behind + 1] = self.knots.len() as u32;
        }
    }

    /// Becomes the forward layer of the origin. A break that is already past its range is taken on the first leg.
    pub fn depart(&mut self, departure: Opening, breaks: Breaks) {
        self.fill(breaks, |behind, out| {
            let Opening { mut from, mut to, curve } = departure;
            if breaks.can_leave_after {
                from = breaks.owed[..behind].iter().map(OwedBreak::avoided_from).fold(from, Millis::max);
                to = breaks.owed.get(behind).map_or(to, |next| to.min(next.earliest - Millis::TICK));
            }
            if breaks.can_leave_after || behind == 0 {
                least_cost::then_start(FREE, Millis::ZERO, curve, from, to, out);
            }
        });
    }

    /// Becomes the backward layer of the end.
    pub fn finish(&mut self, back: Opening, breaks: Breaks) {
        self.fill(breaks, |behind, out| {
            let latest = back.to.min(breaks.latest_start(behind));
            least_cost::then_start(FREE, Millis::ZERO, back.curve, -latest, -back.from, out);
        });
    }

    /// Becomes the forward layer of a position that can start `lag` after the one of `before` does.
    #[inline]
    pub fn follow(&mut self, before: &Self, lag: Millis, opening: Opening, breaks: Breaks, scratch: &mut Scratch) {
        self.fill(breaks, |behind, out| {
            let (direct, latest) = (before.function(behind), opening.to.min(breaks.latest_start(behind)));
            if latest < opening.from {
                return;
            }
            scratch.best.clear();
            for earlier in (0..behind).filter(|&earlier| !before.function(earlier).is_empty()) {
                let pause = breaks.on_one_leg(earlier..behind);
                if pause.over <= latest {
                    let soonest = pause.over.max(opening.from) - lag;
                    least_cost::delayed(
                        before.function(earlier),
                        pause.length,
                        soonest,
                        pause.cost,
                        &mut scratch.one_way,
                    );
                    scratch.keep_the_cheaper(direct);
                }
            }
            let is_squeezed = scratch.price_squeeze(opening.curve, latest, breaks, behind, 1);
            let curve = if is_squeezed { &scratch.curve } else { opening.curve };
            least_cost::then_start(scratch.best_or(direct), lag, curve, opening.from, latest, out);
        });
    }

    /// Becomes the backward layer of a position that must start `lag` before the one of `after` does.
    #[inline]
    pub fn precede(&mut self, after: &Self, lag: Millis, opening: Opening, breaks: Breaks, scratch: &mut Scratch) {
        self.fill(breaks, |behind, out| {
            let (direct, latest) = (after.function(behind), opening.to.min(breaks.latest_start(behind)));
            let soonest = breaks.soonest_start(behind, opening.from);
            if latest < soonest {
                return;
            }
            scratch.best.clear();
            for later in behind + 1..breaks.states().end {
                let (onward, pause) = (after.function(later), breaks.on_one_leg(behind..later));
                if onward.first().is_some_and(|last_moment| pause.over <= -last_moment.time) {
                    let unclipped = onward[0].time + pause.length;
                    least_cost::delayed(onward, pause.length, unclipped, pause.cost, &mut scratch.one_way);
                    least_cost::level_off(&mut scratch.one_way, pause.length - pause.over);
                    scratch.keep_the_cheaper(direct);
                }
            }
            let is_squeezed = scratch.price_squeeze(opening.curve, latest, breaks, behind, -1);
            let curve = if is_squeezed { &scratch.curve } else { opening.curve };
            least_cost::then_start(scratch.best_or(direct), lag, curve, -latest, -soonest, out);
        });
    }

    /// The least cost of a whole route, from the forward layer of one position and the backward layer of the next.
    #[inline]
    pub fn join(&self, lag: Millis, after: &Self, breaks: Breaks) -> Option<i128> {
        let mut least: Option<i128> = None;
        for earlier in breaks.states().filter(|&earlier| !self.function(earlier).is_empty()) {
            for later in earlier..breaks.states().end {
                let pause = breaks.on_one_leg(earlier..later);
                let sum = least_cost::least_sum(
                    self.function(earlier),
                    lag + pause.length,
                    pause.over,
                    after.function(later),
                );
                if let Some(cost) = sum.map(|sum| sum + pause.cost) {
                    least = Some(least.map_or(cost, |least| least.min(cost)));
                }
            }
        }
        least
    }
}
