//! A pull of stops from short routes to long ones, which saves vehicles on large days.
//!
//! A vehicle's fixed cost goes only with its last stop, so moves of ten stops see no gain in thinning a route of a
//! hundred. While the search is hot, each route therefore pays a surcharge that grows with the square root of its
//! stops. A stop then costs more on a short route than on a long one, and the shortest routes drain away.

use super::VehiclePrices;

/// On a route of typical length, the surcharge is this many times the vehicle's fixed cost.
const FIXED_COSTS: f64 = 2.5;
/// But for each stop it is no more than this many typical stops, or it would overrule the way itself.
const MOST_FOR_A_STOP: f64 = 12.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Consolidation {
    /// From 0 to 1.
    pub strength: f64,
    /// The mean number of stops on a route.
    pub typical_stops: f64,
    /// The price of a typical stop.
    pub stop_price: f64,
}

impl Consolidation {
    #[inline(always)]
    pub fn surcharge(&self, prices: &VehiclePrices, stops: usize) -> f64 {
        if self.strength == 0.0 {
            return 0.0;
        }
        let typical = (FIXED_COSTS * prices.fixed).min(MOST_FOR_A_STOP * self.stop_price * self.typical_stops);
        self.strength * typical * (stops as i32 as f64 / self.typical_stops).sqrt()
    }
}
