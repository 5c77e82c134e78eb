//! How many moves a round of annealing has on each thread. A round that would outlast the budget cools faster instead.

use super::LARGE;
use crate::search::budget::Budget;
use crate::search::context::Context;

/// Even the smallest day and the smallest disturbance get the moves of this many stops.
const FEWEST_STOPS: u64 = 4;
const FEWEST_DISTURBED: u64 = 2;

/// A recovery's first round has this many moves for each disturbed stop, or fewer where it has only a moment.
const FOR_EACH_DISTURBED: f64 = 300.0;
const FOR_EACH_DISTURBED_BRIEFLY: f64 = 240.0;
/// Where there is a limit to use up, each round is this much longer than the last, up to so many moves for each stop.
const GROWTH: f64 = 1.3;
const MOST_IN_RECOVERY: u64 = 400;

/// A plan's round has so many moves for each pair of stops. Small days then get many short rounds, which find their
/// optimum more surely than one long round does.
const FOR_EACH_PAIR: u64 = 40;
const FOR_EACH_PAIR_WITHOUT_LIMIT: u64 = 20;
/// For each stop: the fewest moves that anneal a plan at all, and the most that are worth waiting for unasked.
const FEWEST_IN_PLANNING: u64 = 200;
const MOST_WITHOUT_LIMIT: u64 = 1000;

pub fn round_length(context: &Context, budget: &Budget, round: u32) -> u64 {
    let stops = (context.problem.visit_count() as u64).max(FEWEST_STOPS);
    if context.is_focused() {
        let for_each = match budget.stop_when_stalled {
            true if context.problem.visit_count() > LARGE => FOR_EACH_DISTURBED_BRIEFLY,
            true => FOR_EACH_DISTURBED,
            false => FOR_EACH_DISTURBED * GROWTH.powf(f64::from(round)),
        };
        let disturbed = (context.disturbed.len() as u64).clamp(FEWEST_DISTURBED, stops);
        (for_each as u64).saturating_mul(disturbed).min(MOST_IN_RECOVERY * stops)
    } else if budget.stop_when_stalled {
        stops * (FOR_EACH_PAIR_WITHOUT_LIMIT * stops).clamp(FEWEST_IN_PLANNING, MOST_WITHOUT_LIMIT)
    } else {
        stops * (FOR_EACH_PAIR * stops).max(FEWEST_IN_PLANNING)
    }
}
