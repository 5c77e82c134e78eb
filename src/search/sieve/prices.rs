//! The prices, with the sieve's simpler view of them.

use std::ops::Deref;

use super::clocks::Clocks;
use super::probe::VehicleSieve;
use crate::problem::{Table, Tally, Term, VehicleId};
use crate::search::context::Context;
use crate::search::steering::{Prices, StartPrices};

pub struct SievedPrices {
    exact: Prices,
    pub clocks: Clocks,
    pub sieves: Table<VehicleId, VehicleSieve>,
}

impl SievedPrices {
    pub fn new(context: &Context, weights: Tally) -> Self {
        let problem = context.problem;
        let exact = Prices::new(context, weights);
        // A call costs the same however far a start is off, which would leave the sieve no price for time. Its bounds
        // hold without calls too.
        let mut without_calls = weights;
        without_calls[Term::Calls] = 0.0;
        without_calls[Term::Postponement] = 0.0;
        let clocks = match exact.starts.as_ref().filter(|_| without_calls == weights) {
            Some(starts) => Clocks::new(context, starts, &weights),
            None => Clocks::new(context, &StartPrices::new(problem, &without_calls).0, &weights),
        };
        let sieves = exact.vehicles.entries().map(|(id, own)| VehicleSieve::new(problem, id, own)).collect();
        Self { exact, clocks, sieves }
    }
}

impl Deref for SievedPrices {
    type Target = Prices;

    #[inline(always)]
    fn deref(&self) -> &Prices {
        &self.exact
    }
}
