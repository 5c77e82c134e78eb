//! One job's time or iterations, dealt out among the many searches of looking ahead.

use std::sync::atomic::Ordering;
use std::time::Instant;

use crate::search::Budget;

/// So many stops of futures can be solved well enough in a second on one thread, and one for so many iterations.
const STOPS_A_SECOND: f64 = 550.0;
const ITERATIONS_A_STOP: f64 = 90.0;
/// Routes of several trips take this many times as long to search.
const WITH_RELOADS: f64 = 2.5;
/// Fewer futures are no basis for a vote, and more are better spent on solving each.
const FEWEST_FUTURES: usize = 3;
const MOST_FUTURES: usize = 40;

pub struct Effort<'a> {
    whole: &'a Budget<'a>,
    pub seed: u64,
    /// The share that has been dealt out.
    dealt: f64,
    searches: u64,
    iterations: u64,
}

impl<'a> Effort<'a> {
    pub fn new(whole: &'a Budget<'a>, seed: u64) -> Self {
        Self { whole, seed, dealt: 0.0, searches: 0, iterations: 0 }
    }

    /// The budget of the next search. What earlier ones took too long is taken off it.
    pub fn next(&mut self, share: f64) -> Budget<'a> {
        let whole = self.whole;
        self.iterations += whole.signals.iterations.swap(0, Ordering::Relaxed);
        self.dealt = (self.dealt + share).min(1.0);
        let time = whole.deadline.saturating_duration_since(whole.began);
        let began = Instant::now();
        let deadline = match whole.iterations {
            Some(_) => whole.deadline,
            None => (whole.began + time.mul_f64(self.dealt))
                .clamp(began + time.mul_f64(share / 2.0), began + time.mul_f64(share * 1.5))
                .min(whole.deadline),
        };
        let iterations = whole.iterations.map(|all| (all as f64 * share).ceil() as u64);
        Budget { began, deadline, iterations, ..*whole }
    }

    /// Likewise, for each of several that run side by side.
    pub fn next_alone(&mut self, share: f64) -> Budget<'a> {
        Budget { threads: 1, cores: 1, ..self.next(share) }
    }

    pub fn share_left(&self) -> f64 {
        1.0 - self.dealt
    }

    pub fn next_seed(&mut self) -> u64 {
        self.searches += 1;
        self.seed.wrapping_add(self.searches)
    }

    /// Searches that count iterations share their counter, and so take turns.
    pub fn side_by_side(&self) -> usize {
        if self.whole.iterations.is_some() { 1 } else { self.whole.threads }
    }

    /// How many futures of so many stops it is enough for.
    pub fn futures_of(&self, stops: usize, has_reloads: bool) -> usize {
        let seconds = self.whole.deadline.saturating_duration_since(self.whole.began).as_secs_f64();
        let by_time = seconds * STOPS_A_SECOND / if has_reloads { WITH_RELOADS } else { 1.0 };
        let room = self.whole.iterations.map_or(by_time, |iterations| iterations as f64 / ITERATIONS_A_STOP);
        let in_turn = (room / stops.max(1) as f64) as usize;
        (in_turn * self.side_by_side()).clamp(FEWEST_FUTURES, MOST_FUTURES)
    }

    pub fn is_over(&self) -> bool {
        self.whole.is_out_of_time()
    }

    pub fn iterations(&self) -> u64 {
        self.iterations + self.whole.iterations_done()
    }
}
