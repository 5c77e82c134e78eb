//! A part of the budget, and how far through it a loop is.

use std::time::{Duration, Instant};

use crate::search::budget::Budget;

/// The clock is read once in this many iterations.
const PERIOD: u64 = 8;

#[derive(Clone, Copy)]
pub struct Phase<'a> {
    budget: &'a Budget<'a>,
    iterations: u64,
    began: Instant,
    time: Duration,
    done: u64,
    by_time: f64,
}

impl<'a> Phase<'a> {
    /// For each thread: `length` iterations, or what is left if that is less or not much more.
    pub fn of_round(budget: &'a Budget<'a>, length: u64) -> Self {
        let left = budget.iterations_left().div_ceil(budget.threads as u64);
        let iterations = if left / 3 * 2 < length { left } else { length };
        Self { budget, iterations, began: Instant::now(), time: budget.time_left(), done: 0, by_time: 0.0 }
    }

    /// It cools faster if it must, to end by then.
    pub fn until(self, end: Instant) -> Self {
        Self { time: self.time.min(end.saturating_duration_since(self.began)), ..self }
    }

    /// A share of what is left, from now on.
    pub fn share(&self, share: f64) -> Self {
        let iterations = (self.iterations as f64 * share).ceil() as u64;
        let time = self.time.saturating_sub(self.began.elapsed()).mul_f64(share);
        Self { iterations, began: Instant::now(), time, done: 0, by_time: 0.0, ..*self }
    }

    /// Ends a share, and returns the iterations that it took.
    pub fn finish(self) -> u64 {
        self.budget.spend(self.done % PERIOD);
        self.done
    }

    pub fn deduct(&mut self, iterations: u64) {
        self.iterations = self.iterations.saturating_sub(iterations);
    }

    pub fn length(&self) -> u64 {
        self.iterations
    }

    pub fn done(&self) -> u64 {
        self.done
    }

    /// Whether the same seed must give the same plan.
    pub fn must_repeat(&self) -> bool {
        self.budget.iterations.is_some()
    }

    /// Counts one more iteration and gives the share that is used, unless all is.
    #[inline]
    pub fn step(&mut self) -> Option<f64> {
        if self.done.is_multiple_of(PERIOD) {
            let now = Instant::now();
            if now >= self.budget.deadline || self.budget.is_cancelled() {
                return None;
            }
            if self.budget.iterations.is_none() {
                self.by_time = (now - self.began).div_duration_f64(self.time.max(Duration::from_nanos(1)));
            }
        }
        let progress = self.by_time.max(self.done as f64 / self.iterations as f64);
        if self.done >= self.iterations || progress >= 1.0 {
            return None;
        }
        self.done += 1;
        if self.done.is_multiple_of(PERIOD) {
            self.budget.spend(PERIOD);
        }
        Some(progress)
    }
}
