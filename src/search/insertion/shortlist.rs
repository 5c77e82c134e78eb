//! The candidates of one search for a place.

use rand::Rng as _;

use super::{Care, Insertion};
use crate::search::Rng;

/// How many doubtful candidates a quick search keeps for each route.
const QUICK_PER_ROUTE: usize = 3;

pub struct Shortlist {
    /// The best that is known to be feasible.
    pub best: Option<Insertion>,
    /// A candidate on the present route must be cheaper than this to matter.
    pub bar: f64,
    doubtful: Vec<Insertion>,
    /// Where the present route's doubtful candidates begin.
    route_begins: usize,
    per_route: usize,
    sorted: bool,
    blink_below: u32,
    rng: Rng,
}

impl Shortlist {
    pub fn new(rng: Rng) -> Self {
        let doubtful = Vec::new();
        Self { best: None, bar: 0.0, doubtful, route_begins: 0, per_route: 0, sorted: false, blink_below: 0, rng }
    }

    pub fn blink(&mut self, share: f64, rng: Rng) {
        (self.blink_below, self.rng) = ((share * f64::from(u32::MAX)) as u32, rng);
    }

    pub fn begin(&mut self, care: Care) {
        self.best = None;
        self.per_route = if care == Care::Quick { QUICK_PER_ROUTE } else { usize::MAX };
    }

    #[inline]
    fn best_price(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.price)
    }

    #[inline]
    pub fn begin_route(&mut self) {
        (self.bar, self.route_begins) = (self.best_price(), self.doubtful.len());
    }

    #[inline]
    pub fn offer(&mut self, candidate: Insertion, certain: bool) {
        if candidate.price >= self.bar || self.rng.next_u32() < self.blink_below {
            return;
        }
        if certain {
            (self.bar, self.best) = (candidate.price, Some(candidate));
            return;
        }
        self.sorted = false;
        self.doubtful.push(candidate);
        let of_route = &mut self.doubtful[self.route_begins..];
        if of_route.len() >= self.per_route {
            of_route.sort_by(|a, b| a.price.total_cmp(&b.price));
            self.bar = self.bar.min(of_route[self.per_route - 1].price);
            self.doubtful.truncate(self.route_begins + self.per_route);
        }
    }

    /// The cheapest doubtful candidate, while it could beat the best.
    pub fn next_doubtful(&mut self) -> Option<Insertion> {
        if !std::mem::replace(&mut self.sorted, true) {
            self.doubtful.sort_unstable_by(|a, b| b.price.total_cmp(&a.price));
        }
        self.doubtful.pop().filter(|candidate| candidate.price < self.best_price())
    }

    pub fn confirm(&mut self, evaluated: Insertion) {
        if evaluated.price < self.best_price() {
            self.best = Some(evaluated);
        }
    }

    pub fn drop_doubtful(&mut self) {
        self.doubtful.clear();
    }
}
