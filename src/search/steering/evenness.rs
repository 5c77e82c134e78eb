//! A push of stops from busy routes to idle ones, for a goal that weighs `imbalance`.
//!
//! That measure depends on two routes of the whole plan, so no single route's price can hold it. Instead each route pays
//! a surcharge that grows with the square of its work above the mean, and that is as steep as the measure on the busiest.

use super::VehiclePrices;
use crate::units::Millis;

/// Keeps the surcharge finite on a plan that is even already.
const LEAST_EXCESS: Millis = Millis::MINUTE;

#[derive(Clone, Copy, Debug, Default)]
pub struct Evenness {
    mean: Millis,
    per_square: f64,
}

impl Evenness {
    /// `weight` is the price of a millisecond of imbalance.
    pub fn new(weight: f64, workloads: impl Iterator<Item = Millis> + Clone) -> Self {
        let mean = workloads.clone().sum::<Millis>() / workloads.clone().count().max(1) as i64;
        let excess = workloads.max().unwrap_or_default().beyond(mean).max(LEAST_EXCESS);
        Self { mean, per_square: weight / (2.0 * excess.as_f64()) }
    }

    /// For a route that is this busy from its origin on.
    #[inline(always)]
    pub fn surcharge(&self, prices: &VehiclePrices, busy: Millis) -> f64 {
        if self.per_square == 0.0 {
            0.0
        } else {
            self.per_square * (prices.worked + busy).beyond(self.mean).as_f64().powi(2)
        }
    }
}
