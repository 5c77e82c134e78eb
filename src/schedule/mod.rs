//! One route's times, load, breaks and cost, on the compact form of a day that the search works with.

mod cargo;
mod curve;
mod evaluate;
mod goal;
mod locks;
mod piecewise;
mod pricing;
mod problem;
mod tally;
mod timing;

pub use cargo::{Access, Cargo, Source};
pub use evaluate::{Breach, Evaluator, Limits, Sequence};
pub use goal::{Goal, GoalLevel};
pub use locks::arrange_locked;
pub use pricing::Pricing;
pub use problem::*;
pub use tally::{Tally, Term};
pub use timing::Effort;

pub use crate::day::{FuzzyWindow as Window, judge};
use crate::units;

#[inline]
pub fn route_cost(
    costs: &crate::model::Costs,
    distance: Centimetres,
    driving: Millis,
    duration: Millis,
    waiting: Millis,
) -> f64 {
    crate::day::route_cost(costs, units::Centimetres(distance), driving.into(), duration.into(), waiting.into())
}
pub type Millis = i64;
pub type Centimetres = i64;

/// Later than any instant that a plan may hold, and small enough to add up.
pub const FOREVER: Millis = 1 << 48;
pub const HOUR: f64 = 3_600_000.0;
pub const KILOMETRE: f64 = 100_000.0;
