//! A goal, with what it makes of every stop's start time.

use std::sync::OnceLock;

use super::{Curves, Rates};
use crate::problem::{Goal, Problem};
use crate::rules::Rules;

pub struct Pricing {
    pub goal: Goal,
    pub rules: Rules,
    pub(super) curves: Curves,
    earliest: OnceLock<Box<Self>>,
}

impl Pricing {
    /// For the routes of an answer, whose times must settle ties too.
    pub fn new(problem: &Problem, goal: Goal) -> Self {
        Self::at_rates(problem, Rates::of_goal(problem, &goal).with_ties(&goal), goal)
    }

    /// For the search's loop, which leaves out what only settles ties.
    pub fn without_tie_breaks(&self, problem: &Problem) -> Self {
        let goal = self.goal.without_tie_breaks();
        let rates = Rates::of_goal(problem, &goal);
        // In traffic the times decide how long the legs take, so the search must choose those that the answer will.
        Self::at_rates(problem, if problem.has_traffic() { rates.with_ties(&goal) } else { rates }, goal)
    }

    /// Under it no start time has a price, so each is the earliest.
    pub(super) fn for_earliest_times(&self, problem: &Problem) -> &Self {
        self.earliest.get_or_init(|| Box::new(Self::at_rates(problem, Rates::default(), self.goal.clone())))
    }

    fn at_rates(problem: &Problem, rates: Rates, goal: Goal) -> Self {
        Self { curves: Curves::new(problem, rates), goal, rules: Rules::of(problem), earliest: OnceLock::new() }
    }
}
