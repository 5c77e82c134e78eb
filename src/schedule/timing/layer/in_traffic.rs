//! The steps between layers where a leg's time depends on the hour. Mostly a layer's times all meet the same traffic, and
//! the step is the usual one. Otherwise each function is warped across the leg first.

use std::ops::Range;

use super::{Breaks, Layer, Opening, Scratch};
use crate::schedule::timing::least_cost::{self, Knot};
use crate::schedule::timing::warp::{thin, warp};
use crate::schedule::timing::{Passage, Precision};
use crate::units::Millis;

/// How many knots a function keeps. The search has to be quick, and its prices may be off by some seconds' wage.
const QUICK_KNOTS: usize = 16;
const EXACT_KNOTS: usize = 1024;

fn has_slope(function: &[Knot]) -> bool {
    function.iter().any(|knot| knot.slope != 0)
}

impl Scratch {
    /// Makes `one_way` the function by when the next position could start, up to `until`.
    #[inline]
    fn carry_forward(
        &mut self,
        function: &[Knot],
        passage: &Passage,
        breaks: Breaks,
        taken: Range<usize>,
        until: Millis,
    ) {
        let (cost, taken) = (breaks.on_one_leg(taken.clone()).cost, &breaks.owed[taken]);
        self.corners.clear();
        if has_slope(function) {
            let last = passage.ready(function[function.len() - 1].time, taken);
            passage.corners(function[0].time..last.min(until), taken, &mut self.corners);
            if last > until {
                let last_start = passage.latest_start(until, taken) + Millis::TICK;
                self.corners.retain(|&start| start < last_start);
                self.corners.push(last_start);
            }
        }
        warp(function, &self.corners, |start| passage.ready(start, taken), (until, cost), &mut self.one_way);
    }

    /// Makes `one_way` the function by when the position before could start, from `from` on. Times count backwards.
    #[inline]
    fn carry_back(&mut self, function: &[Knot], passage: &Passage, breaks: Breaks, taken: Range<usize>, from: Millis) {
        let (pause, taken) = (breaks.on_one_leg(taken.clone()), &breaks.owed[taken]);
        self.merged.clear();
        self.merged.extend_from_slice(function);
        least_cost::level_off(&mut self.merged, -pause.over);
        self.corners.clear();
        if has_slope(&self.merged) {
            let first = passage.latest_start(-self.merged[self.merged.len() - 1].time, taken);
            passage.corners(first.max(from)..-self.merged[0].time, taken, &mut self.corners);
            self.corners.retain(|&start| start > from);
            self.corners.reverse();
            self.corners.extend((first < from).then_some(from - Millis::TICK));
            self.corners.iter_mut().for_each(|corner| *corner = -passage.ready(*corner, taken));
        }
        let map = |ready: Millis| -passage.latest_start(-ready, taken);
        warp(&self.merged, &self.corners, map, (-from, pause.cost), &mut self.one_way);
    }
}

impl Layer {
    /// From its first knot to its last. Nothing changes outside of that.
    #[inline(always)]
    fn span(&self, breaks: Breaks) -> Range<Millis> {
        let ends = breaks.states().filter_map(|behind| self.function(behind).first().zip(self.function(behind).last()));
        ends.fold(Millis::FOREVER..-Millis::FOREVER, |span, (first, last)| {
            span.start.min(first.time)..span.end.max(last.time)
        })
    }

    /// The lag from this forward layer to a position that starts by `until`, if the hour makes no difference to it.
    #[inline(always)]
    fn steady_lag(&self, passage: &Passage, breaks: Breaks, until: Millis) -> Option<Millis> {
        let (starts, owed) = (self.span(breaks), breaks.states().find(|&behind| !self.function(behind).is_empty())?);
        let on_the_way = breaks.owed[owed..].iter().filter(|owed| owed.earliest + owed.duration <= until);
        passage.steady_lag(
            starts.start..starts.end.min(until).max(starts.start),
            on_the_way.map(|owed| owed.duration).sum(),
        )
    }

    /// As [`Self::follow`].
    pub fn follow_in_traffic(
        &mut self,
        before: &Self,
        (passage, precision): (&Passage, Precision),
        opening: Opening,
        breaks: Breaks,
        scratch: &mut Scratch,
    ) {
        if let Some(lag) = before.steady_lag(passage, breaks, opening.to) {
            return self.follow(before, lag, opening, breaks, scratch);
        }
        self.fill(breaks, |behind, out| {
            let latest = opening.to.min(breaks.latest_start(behind));
            if latest < opening.from {
                return;
            }
            scratch.best.clear();
            for earlier in (0..=behind).filter(|&earlier| !before.function(earlier).is_empty()) {
                if breaks.on_one_leg(earlier..behind).over <= latest {
                    scratch.carry_forward(
                        before.function(earlier),
                        passage,
                        breaks,
                        earlier..behind,
                        latest + Millis::TICK,
                    );
                    scratch.keep_the_cheaper(&[]);
                }
            }
            thin(&mut scratch.best, if precision == Precision::Exact { EXACT_KNOTS } else { QUICK_KNOTS });
            let is_squeezed = scratch.price_squeeze(opening.curve, latest, breaks, behind, 1);
            let curve = if is_squeezed { &scratch.curve } else { opening.curve };
            least_cost::then_start(&scratch.best, Millis::ZERO, curve, opening.from, latest, out);
        });
    }

    /// As [`Self::precede`].
    pub fn precede_in_traffic(
        &mut self,
        after: &Self,
        passage: &Passage,
        opening: Opening,
        breaks: Breaks,
        scratch: &mut Scratch,
    ) {
        let (ready, on_the_way) = (after.span(breaks), breaks.owed.iter().filter(|owed| owed.latest >= opening.from));
        let last = passage.latest_start(-ready.start, &[]);
        let pauses =
            on_the_way.filter(|owed| owed.earliest + owed.duration <= -ready.start).map(|owed| owed.duration).sum();
        let first = (last - (ready.end - ready.start) - pauses).max(opening.from).min(last);
        if let Some(lag) = passage.steady_lag(first..last, Millis::ZERO) {
            return self.precede(after, lag, opening, breaks, scratch);
        }
        self.fill(breaks, |behind, out| {
            let (soonest, latest) =
                (breaks.soonest_start(behind, opening.from), opening.to.min(breaks.latest_start(behind)));
            if latest < soonest {
                return;
            }
            scratch.best.clear();
            for later in (behind..breaks.states().end).filter(|&later| !after.function(later).is_empty()) {
                scratch.carry_back(after.function(later), passage, breaks, behind..later, soonest - Millis::TICK);
                scratch.keep_the_cheaper(&[]);
            }
            thin(&mut scratch.best, QUICK_KNOTS);
            let is_squeezed = scratch.price_squeeze(opening.curve, latest, breaks, behind, -1);
            let curve = if is_squeezed { &scratch.curve } else { opening.curve };
            least_cost::then_start(&scratch.best, Millis::ZERO, curve, -latest, -soonest, out);
        });
    }

    /// As [`Self::join`].
    pub fn join_in_traffic(
        &self,
        passage: &Passage,
        after: &Self,
        breaks: Breaks,
        scratch: &mut Scratch,
    ) -> Option<i128> {
        if let Some(lag) = self.steady_lag(passage, breaks, -after.span(breaks).start) {
            return self.join(lag, after, breaks);
        }
        let mut least = None;
        for earlier in breaks.states().filter(|&earlier| !self.function(earlier).is_empty()) {
            for later in earlier..breaks.states().end {
                let Some(until) = after.function(later).first().map(|last_moment| -last_moment.time) else { continue };
                if breaks.on_one_leg(earlier..later).over <= until {
                    scratch.carry_forward(
                        self.function(earlier),
                        passage,
                        breaks,
                        earlier..later,
                        until + Millis::TICK,
                    );
                    let sum =
                        least_cost::least_sum(&scratch.one_way, Millis::ZERO, -Millis::FOREVER, after.function(later));
                    least = least.into_iter().chain(sum).min();
                }
            }
        }
        least
    }
}
