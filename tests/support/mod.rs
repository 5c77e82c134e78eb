//! What the test binaries share: an independent checker, generators of days, and a player that joins the two.
#![allow(dead_code, unused_imports, reason = "each test binary uses its own part")]

pub mod check;
pub mod expect;
pub mod generate;
pub mod json;
pub mod long_days;
pub mod play;
pub mod roads;
pub mod world;
