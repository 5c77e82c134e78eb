//! Rests, rides and waiting for goods are priced by timing a route exactly, which takes several times as long as all else
//! in a move. A hasty move assumes that they cost each route what they did, and times only the routes that it ends
//! with. The more often that proves wrong, the more moves time every place that they consider.

use rand::RngExt;

use crate::search::searcher::Searcher;

/// Careful moves find places that hasty ones overlook, and hasty ones show whether they are still misled.
const LEAST_CAREFUL: f64 = 0.03;
const MOST_CAREFUL: f64 = 0.9;
/// The weight of the latest move in the share that was misled, which so follows the last few dozen.
const LEARNING_RATE: f64 = 0.03;

#[derive(Default)]
pub struct Haste {
    /// Of the hasty moves that seemed worth making, the share that was not.
    misled: f64,
}

impl Searcher<'_> {
    pub(super) fn draw_haste(&mut self, tolerance: f64) {
        let careful = self.haste.misled.powi(2).clamp(LEAST_CAREFUL, MOST_CAREFUL);
        let may_retime = self.context.pricing.rules.constrain_times() || self.context.retimes_in_traffic;
        self.working.pricer.is_hasty = may_retime && tolerance.is_finite() && !self.rng.random_bool(careful);
    }

    /// After a move that seems worth making. Says whether its routes can be driven.
    pub(super) fn review_haste(&mut self, tolerance: f64) -> bool {
        let Self { working, haste, .. } = self;
        let was_hasty = working.pricer.is_hasty;
        working.end_haste();
        if !was_hasty || !working.has_changed() {
            return true;
        }
        let is_valid = working.keeps_every_rule();
        let is_misled = !is_valid || working.added_price() > tolerance;
        haste.misled += LEARNING_RATE * (f64::from(is_misled) - haste.misled);
        is_valid
    }
}
