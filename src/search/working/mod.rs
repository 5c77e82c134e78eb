//! The plan that a search works on, with the summaries that price a move in about constant time.

mod companions;
mod draft;
mod groups;
mod layout;
mod measure;
mod mend;
mod open_depots;
mod placement;
mod price;
mod route;
mod solution;
mod start_cost;

pub use crate::search::steering::RoutePrice;
pub use placement::{Insertion, Placement};
pub use route::{Edit, WorkingRoute};
pub use solution::WorkingSolution;

pub use crate::schedule::Refusal;
