//! Finds good routes for a compact problem. It knows no HTTP, JSON, database or date.

mod auto;
mod budget;
mod context;
mod first_plan;
#[cfg(test)]
mod fixture;
mod focus;
mod frame;
mod ga;
mod hurry;
mod incumbent;
mod insertion;
mod neighbours;
mod one_way;
mod rearrange;
mod savings;
mod searcher;
mod sieve;
mod solution;
mod steering;
mod tidy;
mod vns;
mod working;

pub use budget::{Budget, Signals};
pub use context::Context;
pub use first_plan::{Placing, first_plan, placings, restored_plan};
pub use solution::{Solution, SolutionRoute};

use crate::model::{Algorithm, Search};

type Rng = rand::rngs::Xoshiro256PlusPlus;

/// The share of its time that a search leaves for settling ties.
const TIDYING_SHARE: f64 = 0.02;

/// Improves on `start` until the budget is spent.
pub fn improve(context: &Context, start: Solution, settings: &Search, budget: &Budget) -> Solution {
    let deadline = budget.deadline - budget.time_left().mul_f64(TIDYING_SHARE);
    let mut best = run(context, start, settings, &Budget { deadline, ..*budget });
    tidy::tidy(context, &mut best, budget);
    best
}

fn run(context: &Context, start: Solution, settings: &Search, budget: &Budget) -> Solution {
    // With no stop left, at most the end depots are to be chosen.
    let has_stops = !context.problem.tasks.is_empty();
    match settings.algorithm {
        Algorithm::Ga if has_stops => {
            ga::run(context, start, settings.seed, &settings.ga.clone().unwrap_or_default(), budget)
        }
        Algorithm::Vns if has_stops => {
            vns::run(context, start, settings.seed, &settings.vns.clone().unwrap_or_default(), budget)
        }
        _ => auto::run(context, first_plan::or_by_savings(context, start, budget), settings.seed, budget),
    }
}
