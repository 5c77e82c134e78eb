//! How long legs and services really take.
//!
//! A time is its stated length times some factors: the firm's, the hour's, the driver's, that of the driver's day, and
//! the customer's. Each factor is drawn towards 1 for as long as little is known of it. A day's observations become a
//! [`Lesson`], lessons are fitted into what is [`Learned`], and a new plan takes its [`Habits`] from that. Nothing is
//! updated in place, so a lesson that is corrected leaves no trace of the mistake.

mod effect;
mod fit;
mod habits;
mod learned;
mod lengths;
mod lesson;
mod pace;
mod screen;
#[cfg(test)]
mod tests;
mod timing;

pub use habits::Habits;
pub use learned::Learned;
pub use lesson::{Arrivals, Lesson, RouteLesson, SeenLeg, SeenStop, SeenTiming, driver_of};
pub use pace::{PaceEstimate, todays_pace};
pub use timing::Timing;

use crate::model::Variability;

/// How much times vary where nothing says so.
pub const USUAL_VARIABILITY: Variability = Variability { travel: 0.2, service: 0.3 };

/// The standard deviation of a driver's pace on one day, where nothing is known of it.
pub const USUAL_DAY_SPREAD: f64 = 0.1;

/// Old lessons are dropped once the newer ones have this many timings.
pub const MOST_TIMINGS: usize = 200_000;

/// To two decimals, which is all that a factor is good for.
fn rounded(factor: f64) -> f64 {
    (factor * 100.0).round() / 100.0
}

/// The middle value, once `ones` more values of 1 are added. Those keep a few odd ratios from deciding it.
fn median_near_one(ratios: impl Iterator<Item = f64>, ones: usize) -> f64 {
    let mut ratios: Vec<f64> = ratios.chain(std::iter::repeat_n(1.0, ones)).collect();
    ratios.sort_by(f64::total_cmp);
    (ratios[(ratios.len() - 1) / 2] + ratios[ratios.len() / 2]) / 2.0
}
