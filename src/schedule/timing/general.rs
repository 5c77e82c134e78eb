//! The best start times for any curves, with breaks: dynamic programming over piecewise-linear functions, with one
//! function for each stop and each number of breaks behind the driver.

use std::ops::Range;

use super::Chain;
use crate::schedule::piecewise::{self, Piece};
use crate::schedule::{FOREVER, Millis, Rest};

/// The breaks that a route may have to take.
#[derive(Clone, Copy)]
pub struct Rests<'a> {
    pub rests: &'a [Rest],
    /// A vehicle that is still at its depot owes no break whose range has begun before it leaves.
    pub can_leave_after: bool,
    /// What a millisecond of break saves, by not being paid as waiting.
    pub saving: i64,
}

impl Rests<'_> {
    /// For taking `taken` on one leg: how long they last, the soonest that they are over, and what they save.
    fn on_one_leg(&self, taken: Range<usize>) -> (Millis, Millis, i128) {
        let (length, over) = self.rests[taken].iter().fold((0, -FOREVER), |(length, over), rest| {
            (length + rest.duration, rest.earliest.max(over) + rest.duration)
        });
        (length, over, -i128::from(self.saving) * i128::from(length))
    }
}

#[derive(Default)]
pub struct General {
    pieces: Vec<Piece>,
    /// `costs[link * states + behind]`: the least cost of the route so far, by that link's time.
    costs: Vec<Range<usize>>,
    arriving: Vec<Piece>,
    one_way: Vec<Piece>,
    merged: Vec<Piece>,
}

impl General {
    /// Fills `times`, and for each break the link after which it is taken, if it is. Fails with the first link that
    /// cannot be reached in time.
    pub fn solve(
        &mut self,
        chain: Chain,
        rests: Rests,
        times: &mut [Millis],
        taken_after: &mut [Option<usize>],
    ) -> Result<(), usize> {
        let states = rests.rests.len() + 1;
        self.pieces.clear();
        self.costs.clear();
        for (index, link) in chain.links.iter().enumerate() {
            let reached = self.pieces.len();
            for behind in 0..states {
                let first = self.pieces.len();
                let mut until = rests.rests.get(behind).map_or(FOREVER, |rest| rest.latest);
                if index == 0 {
                    self.depart(rests, behind);
                    // A break that is already past its range is taken at once.
                    until = FOREVER;
                } else {
                    self.arrive(chain, rests, index, behind);
                }
                piecewise::add(&self.arriving, chain.curve(link), link.from, link.to.min(until), &mut self.pieces);
                self.costs.push(first..self.pieces.len());
            }
            if self.pieces.len() == reached {
                return Err(index);
            }
        }
        self.trace_back(chain, rests, times, taken_after);
        Ok(())
    }

    fn cost(&self, states: usize, link: usize, behind: usize) -> &[Piece] {
        &self.pieces[self.costs[link * states + behind].clone()]
    }

    fn depart(&mut self, rests: Rests, behind: usize) {
        self.arriving.clear();
        if rests.can_leave_after {
            let from = behind.checked_sub(1).map_or(-FOREVER, |last| rests.rests[last].earliest);
            let to = rests.rests.get(behind).map_or(FOREVER, |next| next.earliest - 1);
            self.arriving.push(Piece::flat(from, to, 0));
        } else if behind == 0 {
            self.arriving.push(Piece::flat(-FOREVER, FOREVER, 0));
        }
    }

    /// The least cost of being ready for a link by each time, over the breaks that the leg to it could hold.
    fn arrive(&mut self, chain: Chain, rests: Rests, link: usize, behind: usize) {
        self.arriving.clear();
        for before in 0..=behind {
            let cost = &self.pieces[self.costs[(link - 1) * (rests.rests.len() + 1) + before].clone()];
            if cost.is_empty() {
                continue;
            }
            let (length, over, extra) = rests.on_one_leg(before..behind);
            piecewise::running_minimum(cost, chain.links[link - 1].lag + length, over, extra, &mut self.one_way);
            if self.arriving.is_empty() {
                std::mem::swap(&mut self.arriving, &mut self.one_way);
            } else {
                piecewise::lower(&self.arriving, &self.one_way, &mut self.merged);
                std::mem::swap(&mut self.arriving, &mut self.merged);
            }
        }
    }

    /// Among equals it takes the earliest time, and then no break.
    fn trace_back(&self, chain: Chain, rests: Rests, times: &mut [Millis], taken_after: &mut [Option<usize>]) {
        let (states, last) = (rests.rests.len() + 1, times.len() - 1);
        let endings = (0..states).filter_map(|behind| {
            piecewise::minimum(self.cost(states, last, behind), FOREVER).map(|(value, time)| (value, time, behind))
        });
        let (_, end, mut behind) = endings.min().expect("the last link was reached");
        times[last] = end;
        taken_after.fill(None);
        for link in (0..last).rev() {
            let ways = (0..=behind).filter_map(|before| {
                let (length, over, extra) = rests.on_one_leg(before..behind);
                let until = times[link + 1] - chain.links[link].lag - length;
                let (value, time) = piecewise::minimum(self.cost(states, link, before), until)?;
                (over <= times[link + 1]).then_some((value + extra, time, behind - before))
            });
            let (_, time, taken) = ways.min().expect("a time that was reached has a way to it");
            times[link] = time;
            taken_after[behind - taken..behind].fill(Some(link));
            behind -= taken;
        }
    }
}
