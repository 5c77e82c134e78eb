//! Finds good routes for a compact problem. It knows no HTTP, JSON, database or date.

mod auto;
mod budget;
mod context;
mod guide;
mod incumbent;
mod insertion;
mod neighbours;
mod rooms;
mod route;
mod routing;
mod solution;
mod start;

pub use budget::{Budget, Signals};
pub use context::Context;
pub use routing::{Routing, Tour};
pub use start::{first_plan, placings, restored_plan};

use crate::model::Search;

type Rng = rand::rngs::Xoshiro256PlusPlus;

/// Improves on `start` until the budget is spent.
pub fn improve(context: &Context, start: Routing, settings: &Search, budget: &Budget) -> Routing {
    auto::run(context, start, settings.seed, budget)
}
