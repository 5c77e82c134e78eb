//! What is kept of a day between jobs, and what follows from it alone: loads, totals, costs and satisfaction.

mod goods;
mod retime;
mod state;
mod totals;
mod track;
mod window;
pub mod words;

pub use goods::{Ledger, Load, OnBoard, Transfer};
pub use retime::{Ways, arrival};
pub use state::State;
pub use totals::{Totals, late_cost, route_cost};
pub use track::{Call, Track, kind_of};
pub use window::{FuzzyWindow, Verdict, judge};
