//! The best plan so far, judged level by level.

use std::cmp::Ordering;

use super::context::Context;
use super::routing::{Routing, Tour};
use super::solution::Solution;
use crate::schedule::{Effort, Evaluator, GoalLevel, Tally, VehicleId};

pub struct Incumbent {
    pub best: Routing,
    /// The least value seen on each level. A tolerance is held against it, so that the answer cannot drift.
    anchors: Vec<f64>,
    evaluator: Evaluator,
}

/// The highest value that ties with `anchor`: the b for which `(b − a) / (a + b)` is the tolerance.
fn ceiling(level: &GoalLevel, anchor: f64) -> f64 {
    anchor + 2.0 * anchor.abs() * level.tolerance / (1.0 - level.tolerance).max(f64::EPSILON)
}

fn compare(level: &GoalLevel, a: f64, b: f64) -> Ordering {
    if (a - b).abs() <= level.noise() + 1e-13 * a.abs() { Ordering::Equal } else { a.total_cmp(&b) }
}

impl Incumbent {
    pub fn new(context: &Context, best: Routing) -> Self {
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
    pub fn offer(&mut self, solution: &Solution) -> bool {
        self.offer_tours(solution.context, solution.tours(), &solution.total)
    }

    pub fn offer_routing(&mut self, context: &Context, routing: &Routing) -> bool {
        self.offer_tours(context, routing.tours.iter(), &routing.total)
    }

    fn offer_tours<'a>(
        &mut self,
        context: &Context,
        tours: impl Iterator<Item = &'a Tour> + Clone,
        total: &Tally,
    ) -> bool {
        let rank = self.rank(context, total).then_with(|| self.break_tie(context, tours.clone(), total));
        if rank == Ordering::Less {
            self.best.total = *total;
            for (kept, tour) in self.best.tours.iter_mut().zip(tours).filter(|(kept, tour)| !kept.is_same(tour)) {
                kept.copy_from(tour);
            }
        }
        rank == Ordering::Less
    }

    /// Consults the level that the search leaves out, by timing the routes that differ under the whole goal.
    fn break_tie<'a>(&mut self, context: &Context, tours: impl Iterator<Item = &'a Tour>, total: &Tally) -> Ordering {
        let Some((pricing, level)) = context.tie_break.and_then(|whole| Some((whole, whole.goal.levels.last()?)))
        else {
            return Ordering::Equal;
        };
        let mut totals = [*total, self.best.total];
        for (vehicle, (new, old)) in tours.zip(&self.best.tours).enumerate().filter(|(_, (new, old))| !new.is_same(old))
        {
            for (total, tour) in totals.iter_mut().zip([new, old]) {
                let route = tour.sequence(vehicle as VehicleId);
                *total -= &tour.tally;
                *total += &self.evaluator.evaluate_anyway(context.problem, pricing, route, Effort::Quick);
            }
        }
        compare(level, level.value(&totals[0]), level.value(&totals[1]))
    }
}
