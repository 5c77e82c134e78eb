//! How long a search may go on.

use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// A search that lends its cores pauses for a part of each such cycle, with all its threads at once.
const LENDING_CYCLE: Duration = Duration::from_millis(50);
const LENDING_STEP: Duration = Duration::from_millis(2);

/// What a search and its caller tell each other.
#[derive(Default)]
pub struct Signals {
    pub cancelled: AtomicBool,
    /// Its time is up, whatever its deadline.
    pub hurried: AtomicBool,
    /// The share of its time for which it pauses, so that other jobs have its cores. Its deadline stays.
    pub thousandths_lent: AtomicU32,
    /// There was not the time to build its first plan with care.
    pub fell_short: AtomicBool,
    pub thousandths_done: AtomicU32,
    pub iterations: AtomicU64,
}

pub struct Budget<'a> {
    pub began: Instant,
    pub deadline: Instant,
    /// When the job's answer is due.
    pub due: Instant,
    /// With a count, the clock only cuts the search short and never steers it, so that runs repeat.
    pub iterations: Option<u64>,
    /// No limit was asked for, so the search ends once it stops gaining.
    pub stop_when_stalled: bool,
    /// How long a brief recovery may be: a moment for each event, which searches for the same answer share.
    pub moments: f64,
    /// How many searches run side by side, and on how many cores.
    pub threads: usize,
    pub cores: usize,
    pub signals: &'a Signals,
}

impl Budget<'_> {
    /// Every long loop asks this, so it is also where a search pauses while its cores are lent.
    pub fn is_cancelled(&self) -> bool {
        while !self.signals.cancelled.load(Ordering::Relaxed) {
            if !self.is_turn_of_others() {
                return false;
            }
            std::thread::sleep(LENDING_STEP);
        }
        true
    }

    fn is_turn_of_others(&self) -> bool {
        let lent = self.signals.thousandths_lent.load(Ordering::Relaxed);
        if lent == 0 || self.signals.hurried.load(Ordering::Relaxed) || self.time_left().is_zero() {
            return false;
        }
        self.began.elapsed().div_duration_f64(LENDING_CYCLE).fract() < f64::from(lent) / 1000.0
    }

    pub fn is_out_of_time(&self) -> bool {
        self.is_cancelled() || self.signals.hurried.load(Ordering::Relaxed) || Instant::now() >= self.deadline
    }

    pub fn time_left(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    pub fn iterations_done(&self) -> u64 {
        self.signals.iterations.load(Ordering::Relaxed)
    }

    pub fn iterations_left(&self) -> u64 {
        self.iterations.map_or(u64::MAX, |limit| limit.saturating_sub(self.iterations_done()))
    }

    pub fn is_spent(&self) -> bool {
        self.iterations_left() == 0 || self.is_out_of_time()
    }

    /// Counts finished iterations, and tells the caller how far the search is.
    pub fn spend(&self, iterations: u64) {
        let done = self.signals.iterations.fetch_add(iterations, Ordering::Relaxed) + iterations;
        let by_time = self.began.elapsed().div_duration_f64(self.deadline.saturating_duration_since(self.began));
        let by_count = self.iterations.map_or(0.0, |limit| done as f64 / limit as f64);
        self.signals.thousandths_done.store((1000.0 * by_time.max(by_count).min(1.0)) as u32, Ordering::Relaxed);
    }
}
