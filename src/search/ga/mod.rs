//! The hybrid genetic algorithm of Wang, Ruan, Zhang and Ma (2011), with the operators of three other papers.
//!
//! A gene is an order's vehicle, rank and start time. The routes hold the first two, and the start times are chosen
//! anew whenever a route is measured. Every individual keeps every limit; an order that fits nowhere has no rank.

mod decode;
mod individual;
mod insertion_crossover;
mod keep_route;
mod local_search;
mod prune;
mod relocate;
mod seeding;
mod segment_to_front;
mod selection;
mod swap;
mod swap_ends;

use std::sync::Arc;

use rand::RngExt;
use rand::seq::IndexedRandom;

use self::individual::Individual;
use self::selection::Population;
use super::budget::Budget;
use super::context::Context;
use super::incumbent::Incumbent;
use super::searcher::{Searcher, side_by_side};
use super::solution::Solution;
use crate::model::{Crossover, GaSettings, Mutation};
use crate::problem::VehicleId;

/// With no limit given, the search ends after this many generations in a row that gain nothing.
const PATIENCE: u32 = 30;
/// On a day too large to seed a whole population, seeding stops at this share of the time, and breeding fills it up.
const SEEDING_SHARE: f64 = 0.2;

/// What the threads share while they make one generation.
struct Nursery<'a> {
    settings: &'a GaSettings,
    budget: &'a Budget<'a>,
    fleet: &'a [VehicleId],
    /// The values up to which each level ties with the best.
    ceilings: Vec<f64>,
}

pub fn run(context: &Context, start: Solution, seed: u64, settings: &GaSettings, budget: &Budget) -> Solution {
    let seed_until = budget.began + budget.time_left().mul_f64(SEEDING_SHARE);
    let seeding =
        Budget { deadline: if budget.iterations.is_some() { budget.deadline } else { seed_until }, ..*budget };
    let budget = &Budget { iterations: budget.iterations.or(Some(settings.generations)), ..*budget };
    let mut searchers = Searcher::team(context, &start, seed, budget.threads);
    let fleet = &prune::prune(&mut searchers, budget);
    let first = Individual::of(&searchers[0].working);
    let mut incumbent = Incumbent::new(context, start);
    let share = (settings.population as usize - 1).div_ceil(budget.threads);

    let nursery = Nursery { settings, budget: &seeding, fleet, ceilings: incumbent.ceilings(context).collect() };
    let mut broods = side_by_side(&mut searchers, budget.cores, |searcher| {
        (0..share).map_while(|_| nursery.founder(searcher, &first)).collect::<Vec<_>>()
    });
    let mut fruitless = 0;
    loop {
        let mut members: Vec<_> = broods.into_iter().flatten().take(settings.population as usize - 1).collect();
        let gained = members.iter().fold(false, |gained, member| member.offer(context, &mut incumbent) | gained);
        fruitless = if gained { 0 } else { fruitless + 1 };
        if budget.is_spent() || (budget.stop_when_stalled && fruitless >= PATIENCE) {
            return incumbent.best;
        }
        let best = Individual::of_solution(context, &incumbent.best);
        members.insert(0, Arc::clone(&best));
        let nursery = Nursery { settings, budget, fleet, ceilings: incumbent.ceilings(context).collect() };
        let population = Population::new(context, members, &nursery.ceilings, settings.elite_weight);
        broods = side_by_side(&mut searchers, budget.cores, |searcher| {
            let improved = nursery.improved_best(searcher, &best, share);
            let children = std::iter::from_fn(|| nursery.child(searcher, &population));
            improved.into_iter().chain(children).take(share).collect()
        });
        budget.spend(1);
    }
}

impl Nursery<'_> {
    /// Like [`Self::child`], `None` once time is up.
    fn founder(&self, searcher: &mut Searcher, first: &Individual) -> Option<Arc<Individual>> {
        self.has_time()?;
        first.express(searcher);
        seeding::seed(searcher, self.budget);
        keep(searcher);
        Some(self.raise(searcher))
    }

    fn child(&self, searcher: &mut Searcher, population: &Population) -> Option<Arc<Individual>> {
        self.has_time()?;
        let (settings, rng) = (self.settings, &mut searcher.rng);
        let (mother, father) = (population.select(rng), population.select(rng));
        let crossover = settings.crossovers.choose(rng).filter(|_| rng.random_bool(settings.crossover_rate));
        let mutation = settings.mutations.choose(rng).filter(|_| rng.random_bool(settings.mutation_rate));
        if crossover.is_none() && mutation.is_none() && !settings.local_search {
            return Some(Arc::clone(mother));
        }
        mother.express(searcher);
        match crossover {
            Some(Crossover::Insertion) => insertion_crossover::cross(searcher, mother, father, self.budget),
            Some(Crossover::SegmentToFront) => segment_to_front::cross(searcher, mother, father, self.budget),
            Some(Crossover::KeepRoute) => keep_route::cross(searcher, mother, father, self.budget),
            None => {}
        }
        keep(searcher);
        match mutation {
            Some(Mutation::Relocate) => relocate::mutate(searcher, self.fleet),
            Some(Mutation::SwapTwo) => swap::two(searcher),
            Some(Mutation::SwapThree) => swap::three(searcher),
            Some(Mutation::SwapEnds) => swap_ends::mutate(searcher),
            None => {}
        }
        keep(searcher);
        Some(self.raise(searcher))
    }

    /// A recovery has time for few generations, and a child's few moves mend only one of its disturbances. So the best
    /// plan gets the moves of this many children, and joins them.
    fn improved_best(&self, searcher: &mut Searcher, best: &Individual, children: usize) -> Option<Arc<Individual>> {
        (self.settings.local_search && searcher.context.is_focused() && children > 1).then(|| {
            best.express(searcher);
            let moves = self.settings.local_moves.saturating_mul(children as u32);
            local_search::improve(searcher, moves, &self.ceilings, self.budget);
            Individual::of(&searcher.working)
        })
    }

    fn raise(&self, searcher: &mut Searcher) -> Arc<Individual> {
        if self.settings.local_search {
            local_search::improve(searcher, self.settings.local_moves, &self.ceilings, self.budget);
        }
        Individual::of(&searcher.working)
    }

    fn has_time(&self) -> Option<()> {
        (!self.budget.is_out_of_time()).then_some(())
    }
}

/// Keeps what an operator made, unless it breaks a limit.
fn keep(searcher: &mut Searcher) {
    searcher.drop_idle_loads();
    if searcher.conclude() {
        searcher.commit();
    }
}
