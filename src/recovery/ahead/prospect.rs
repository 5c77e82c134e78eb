//! The orders that may come next, and samples of them.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use crate::day::State;
use crate::model::Arrival;
use crate::units::Millis;

/// A future reaches as far as a day takes to bring this many orders. More would leave less search for each.
const ORDERS_AHEAD: usize = 40;
/// On real roads the legs of imagined places are estimated, which takes time by the square of their number.
const MOST_ON_ROADS: usize = 600;
/// Where orders trickle in, the next decision is counted on by the time that they have come on nine days in ten, and
/// after no longer than this.
const SURE_ENOUGH: f64 = 0.9;
const LONGEST_STEP: Millis = Millis(15 * Millis::MINUTE.0);
/// A trip waits this long for a last order that is overdue.
const GRACE: Millis = Millis(15 * Millis::MINUTE.0);

pub struct Prospect<'a> {
    /// For each day, the orders that futures have.
    pub days: Vec<&'a [Arrival]>,
    pub first_order: Millis,
    /// By then new orders will have come, and all is decided anew. A trip that begins sooner leaves now.
    pub next_decision: Millis,
    /// Nothing is worth waiting for after this.
    pub last_chance: Millis,
    /// Futures have all that the days bring.
    pub is_whole: bool,
}

impl<'a> Prospect<'a> {
    /// There is none unless some order may still come.
    pub fn of(state: &'a State) -> Option<Self> {
        let now = state.outset();
        let time = |arrival: &Arrival| arrival.known_at.millis;
        let to_come = |day: &'a Vec<Arrival>| &day[day.partition_point(|arrival| time(arrival) <= now)..];
        let mut days: Vec<&[Arrival]> = state.expected.as_ref()?.days.iter().map(to_come).collect();
        let sorted = |mut times: Vec<Millis>| {
            times.sort_unstable();
            times
        };
        let firsts = sorted(days.iter().filter_map(|day| day.first()).map(time).collect());
        let all = sorted(days.iter().flat_map(|day| day.iter()).map(time).collect());
        let last = *all.last()?;
        let horizon = all.get(ORDERS_AHEAD * days.len() - 1).copied().unwrap_or(last);
        days.iter_mut().for_each(|day| *day = &day[..day.partition_point(|arrival| time(arrival) <= horizon)]);
        if state.facts.uses_roads() {
            let mut orders = 0;
            days.retain(|day| {
                let is_kept = orders < MOST_ON_ROADS;
                orders += day.len();
                is_kept
            });
        }
        let sure = firsts[(SURE_ENOUGH * firsts.len() as f64).ceil() as usize - 1];
        Some(Self {
            days,
            first_order: firsts[0],
            next_decision: sure.min(now + LONGEST_STEP).max(firsts[(firsts.len() - 1) / 2]),
            last_chance: last + GRACE,
            is_whole: horizon == last,
        })
    }

    pub fn arrivals(&self) -> impl Iterator<Item = &'a Arrival> {
        self.days.iter().flat_map(|day| day.iter())
    }

    /// The orders of so many futures, as indices into [`Self::arrivals`]. The days come first, and then mixtures of them.
    pub fn samples(&self, count: usize, seed: u64) -> Vec<Vec<usize>> {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut total = 0;
        let of_day = |day: &&[Arrival]| {
            total += day.len();
            Vec::from_iter(total - day.len()..total)
        };
        let mut samples: Vec<Vec<usize>> = self.days.iter().map(of_day).collect();
        samples.shuffle(&mut rng);
        let odds = 1.0 / samples.len() as f64;
        let count = if samples.len() == 1 { 1 } else { count };
        samples.resize_with(count, || (0..total).filter(|_| rng.random_bool(odds)).collect());
        samples
    }
}
