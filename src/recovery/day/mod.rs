//! What is kept of a day between jobs.

mod goods;
mod retime;
mod state;
mod track;

pub use goods::{Hold, Ledger, Load, Transfer};
pub use retime::{Ways, arrival};
pub use state::State;
pub use track::{Call, Track, kind_of};
