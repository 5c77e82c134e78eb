//! A goal, with what it makes of every stop's start time.

use super::{Curves, Rates};
use crate::problem::{Goal, Problem};
use crate::rules::Rules;

pub struct Pricing {
    pub goal: Goal,
    pub rules: Rules,
    pub(super) curves: Curves,
}

impl Pricing {
    pub fn new(problem: &Problem, goal: Goal) -> Self {
        Self { curves: Curves::new(problem, Rates::of_goal(problem, &goal)), goal, rules: Rules::of(problem) }
    }
}
