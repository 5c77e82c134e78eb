//! Gives every gap of a route a lower bound on the price of putting a stop there, eight gaps at a time.
//!
//! The bounds are rough single-precision numbers that err only downwards. So the sieve never rules out a winner, and
//! results do not depend on the instructions that the processor has.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod clocks;
mod lanes;
mod prices;
mod probe;
mod real;

use crate::search::frame::{HUGE, ROUNDING};
pub use lanes::Lanes;
pub use prices::SievedPrices;
pub use probe::{Gauge, Probe};
#[cfg(test)]
pub use real::run_portably;
pub use real::{Kernel, Real, Vector, run_widest};

/// How many gaps are bounded at once: what a 256-bit register holds.
pub const WIDTH: usize = 8;
/// The bound of a gap that is ruled out.
pub const CLOSED: f32 = f32::INFINITY;
