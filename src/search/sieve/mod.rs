//! Gives every gap of a route a lower bound on the price of putting a stop there, eight gaps at a time.
//!
//! The bounds are rough single-precision numbers that err only downwards. So the sieve never rules out a winner, and
//! results do not depend on the instructions that the processor has.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod clocks;
mod frame;
mod lanes;
mod probe;
mod real;

pub use clocks::Clocks;
pub use frame::Frame;
pub use lanes::Lanes;
pub use probe::{Gauge, Probe, VehicleSieve};
#[cfg(test)]
pub use real::run_portably;
pub use real::{Kernel, Real, Vector, run_widest};

/// How many gaps are bounded at once: what a 256-bit register holds.
pub const WIDTH: usize = 8;
/// What single precision may lose of any number in a handful of operations: about 16 of its last bits.
const ROUNDING: f32 = 2e-6;
/// The bound of a gap that is ruled out.
pub const CLOSED: f32 = f32::INFINITY;
/// Stands for "never" and "impossible". Unlike infinity it can be subtracted from itself, and multiplied by zero.
const HUGE: f32 = 1e18;
