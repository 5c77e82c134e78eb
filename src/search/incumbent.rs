//! The best plan so far, judged level by level.

use std::cmp::Ordering;

use super::context::Context;
use super::solution::{Solution, SolutionRoute};
use super::working::WorkingSolution;
use crate::problem::{GoalLevel, Tally};
use crate::schedule::{Evaluator, Precision, TieBreakers};

/// What a weighted sum of a dozen terms can be off by, as a share of it.
const SUMMING_ERROR: f64 = 1e-13;

pub struct Incumbent {
    pub best: Solution,
    /// The least value seen on each level. A tolerance is held against it, so that the answer cannot drift.
    anchors: Vec<f64>,
    evaluator: Evaluator,
}

/// The highest value that ties with `anchor`: the b for which `(b − a) / (a + b)` is the tolerance.
fn ceiling(level: &GoalLevel, anchor: f64) -> f64 {
    anchor + 2.0 * anchor.abs() * level.tolerance / (1.0 - level.tolerance).max(f64::EPSILON)
}

pub(super) fn compare(level: &GoalLevel, a: f64, b: f64) -> Ordering {
    if (a - b).abs() <= level.noise() + SUMMING_ERROR * a.abs() { Ordering::Equal } else { a.total_cmp(&b) }
}

impl Incumbent {
    pub fn new(context: &Context, best: Solution) -> Self {
        let anchors = context.pricing.goal.levels.iter().map(|level| level.value(&best.total)).collect();
        Self { best, anchors, evaluator: Evaluator::default() }
    }

    /// One that starts from this one's plan and anchors.
    pub fn fork(&self) -> Self {
        Self { best: self.best.clone(), anchors: self.anchors.clone(), evaluator: Evaluator::default() }
    }

    /// For each level, the value up to which it has nothing to gain.
    pub fn ceilings<'a>(&'a self, context: &'a Context) -> impl Iterator<Item = f64> + 'a {
        let levels = context.pricing.goal.levels.iter().zip(&self.anchors);
        levels.map(|(level, &anchor)| if level.tolerance > 0.0 { ceiling(level, anchor) } else { 0.0 })
    }

    /// `Less` if a plan of this total beats the best one.
    pub fn rank(&mut self, context: &Context, total: &Tally) -> Ordering {
        let levels = &context.pricing.goal.levels;
        let mut first_difference = Ordering::Equal;
        for (index, level) in levels.iter().enumerate() {
            let (new, old) = (level.value(total), level.value(&self.best.total));
            let exact = compare(level, new, old);
            first_difference = first_difference.then(exact);
            self.anchors[index] = self.anchors[index].min(new);
            let both_tie = level.tolerance > 0.0 && new.max(old) <= ceiling(level, self.anchors[index]);
            if exact == Ordering::Less && !both_tie {
                for (anchor, level) in self.anchors.iter_mut().zip(levels).skip(index + 1) {
                    *anchor = level.value(total);
                }
            }
            if exact != Ordering::Equal && !both_tie {
                return exact;
            }
        }
        first_difference
    }

    /// Keeps a settled solution if it is better.
    pub fn offer(&mut self, working: &WorkingSolution) -> bool {
        self.offer_routes(working.context, working.solution_routes(), &working.total)
    }

    pub fn offer_solution(&mut self, context: &Context, solution: &Solution) -> bool {
        self.offer_routes(context, solution.routes.iter(), &solution.total)
    }

    fn offer_routes<'a>(
        &mut self,
        context: &Context,
        routes: impl Iterator<Item = &'a SolutionRoute> + Clone,
        total: &Tally,
    ) -> bool {
        let rank = self.rank(context, total).then_with(|| self.break_tie(context, routes.clone(), total));
        if rank == Ordering::Less {
            self.best.total = *total;
            for (kept, route) in self.best.routes.iter_mut().zip(routes).filter(|(kept, route)| !kept.is_same(route)) {
                kept.copy_from(route);
            }
        }
        rank == Ordering::Less
    }

    /// Consults what the search's loop leaves out, by timing the routes that differ under the whole goal.
    fn break_tie<'a>(
        &mut self,
        context: &Context,
        routes: impl Iterator<Item = &'a SolutionRoute>,
        total: &Tally,
    ) -> Ordering {
        let (problem, pricing) = (context.problem, context.whole_pricing);
        let mut plans = [*total, self.best.total].map(|total| (total, TieBreakers::default()));
        for (new, (vehicle, old)) in routes.zip(self.best.routes.entries()).filter(|(new, (_, old))| !new.is_same(old))
        {
            for ((total, ties), route) in plans.iter_mut().zip([new, old]) {
                let sequence = route.sequence(vehicle);
                let tally = self.evaluator.evaluate_anyway(problem, pricing, sequence, Precision::Quick);
                *total -= &route.tally;
                *total += &tally;
                *ties = *ties + TieBreakers::of(problem, sequence, &self.evaluator, &tally);
            }
        }
        let [(new, new_ties), (old, old_ties)] = plans;
        let last_levels = pricing.goal.levels[context.pricing.goal.levels.len()..].iter();
        let by_levels = last_levels.map(|level| compare(level, level.value(&new), level.value(&old)));
        by_levels.fold(Ordering::Equal, Ordering::then).then(new_ties.cmp(&old_ties))
    }
}
