//! Roulette by rank.

use std::sync::Arc;

use rand::RngExt;
use rand::distr::weighted::WeightedIndex;

use super::individual::Individual;
use crate::problem::{GoalLevel, Tally};
use crate::search::Rng;
use crate::search::context::Context;

pub struct Population {
    /// Best first.
    members: Vec<Arc<Individual>>,
    wheel: WeightedIndex<f64>,
}

impl Population {
    /// Values up to a level's ceiling tie, which unlike a tolerance between pairs is an order that can be sorted by.
    pub fn new(context: &Context, members: Vec<Arc<Individual>>, ceilings: &[f64], elite_weight: f64) -> Self {
        let levels = &context.pricing.goal.levels;
        let mut keyed: Vec<_> = members.into_iter().map(|one| (key(levels, ceilings, &one.total), one)).collect();
        keyed.sort_by(|a, b| a.0.partial_cmp(&b.0).expect("measures are numbers"));
        let size = keyed.len();
        let fitness =
            |rank: usize| if rank == 1 { elite_weight * size.pow(2) as f64 } else { (size - rank).pow(2) as f64 };
        let wheel = WeightedIndex::new((1..=size).map(fitness)).expect("the best has some fitness");
        Self { members: keyed.into_iter().map(|(_, member)| member).collect(), wheel }
    }

    pub fn select(&self, rng: &mut Rng) -> &Arc<Individual> {
        &self.members[rng.sample(&self.wheel)]
    }
}

/// Each level's value with near-equal ones made equal, and then the values themselves.
fn key(levels: &[GoalLevel], ceilings: &[f64], total: &Tally) -> Vec<f64> {
    let blunt = |(level, &ceiling): (&GoalLevel, &f64)| {
        let value = if level.tolerance > 0.0 { level.value(total).max(ceiling) } else { level.value(total) };
        if level.noise() > 0.0 { (value / (16.0 * level.noise())).round() } else { value }
    };
    levels.iter().zip(ceilings).map(blunt).chain(levels.iter().map(|level| level.value(total))).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::problem::Term;
    use crate::search::fixture::Line;

    fn member(cost: f64, vehicles: f64) -> Arc<Individual> {
        let mut total = Tally::default();
        (total[Term::Cost], total[Term::Vehicles]) = (cost, vehicles);
        Arc::new(Individual { routes: Vec::new(), total })
    }

    #[test]
    fn parents_are_drawn_by_the_square_of_their_rank() {
        let mut counts = [0.0_f64; 4];
        Line::new(&["A"]).search(|searcher| {
            let members = [2.0, 0.0, 3.0, 1.0].map(|cost| member(cost, 1.0)).to_vec();
            let population = Population::new(searcher.context, members, &[0.0; 8], 1.5);
            (0..290)
                .for_each(|_| counts[population.select(&mut searcher.rng).total[Term::Cost] as usize] += 1.0 / 600.0);
        });
        for (count, fitness) in counts.into_iter().zip([1.5 * 16.0, 4.0, 1.0, 0.0]) {
            assert!((count - fitness).abs() < 0.3, "{counts:?}");
        }
    }

    #[test]
    fn within_a_tolerance_the_next_level_ranks() {
        let levels = json!({"levels": [{"weights": {"cost": 1}, "tolerance": 0.02}, {"weights": {"vehicles": 1}}]});
        Line::new(&["A"]).with(|plan| plan["objective"] = levels).search(|searcher| {
            let members = vec![member(110.0, 1.0), member(100.0, 3.0), member(103.0, 2.0)];
            let ranked = Population::new(searcher.context, members, &[104.0; 8], 1.5).members;
            assert_eq!(Vec::from_iter(ranked.iter().map(|one| one.total[Term::Cost])), [103.0, 100.0, 110.0]);
        });
    }
}
