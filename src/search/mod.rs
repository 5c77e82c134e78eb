//! Finds good routes for a compact problem. It knows no HTTP, JSON, database or date.

mod auto;
mod budget;
mod context;
#[cfg(test)]
mod fixture;
mod ga;
mod guide;
mod incumbent;
mod insertion;
mod neighbours;
mod rearrange;
mod rooms;
mod route;
mod routing;
mod sieve;
mod solution;
mod start;
mod vns;

pub use budget::{Budget, Signals};
pub use context::Context;
pub use routing::{Routing, Tour};
pub use start::{first_plan, placings, restored_plan};

use crate::model::{Algorithm, Search};

type Rng = rand::rngs::Xoshiro256PlusPlus;

/// Improves on `start` until the budget is spent.
pub fn improve(context: &Context, start: Routing, settings: &Search, budget: &Budget) -> Routing {
    // With no stop left, at most the end depots are to be chosen.
    let has_stops = !context.problem.jobs.is_empty();
    match settings.algorithm {
        Algorithm::Ga if has_stops => {
            ga::run(context, start, settings.seed, &settings.ga.clone().unwrap_or_default(), budget)
        }
        Algorithm::Vns if has_stops => {
            vns::run(context, start, settings.seed, &settings.vns.clone().unwrap_or_default(), budget)
        }
        _ => auto::run(context, start, settings.seed, budget),
    }
}
