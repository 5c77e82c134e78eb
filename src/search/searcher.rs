//! One thread's search: its working solution, and what its moves need.

use rand::RngExt;

use super::Rng;
use super::context::Context;
use super::focus::Focus;
use super::insertion::Inserter;
use super::solution::Solution;
use super::steering::Steering;
use super::working::{Edit, WorkingSolution};
use crate::problem::{TaskId, VehicleId};

/// The share of places that greedy insertion overlooks (Christiaens and Vanden Berghe, 2020, have 1%). With few stops
/// there are few greedy plans, and it takes more chance to reach the others.
const BLINKS: f64 = 0.02;
const BLINKS_WITH_FEW_STOPS: f64 = 0.1;
const FEW_STOPS: usize = 20;
/// The push towards even work follows the plan once in about this many moves, since every route is priced again then.
const EVENING_PERIOD: u32 = 64;

pub struct Searcher<'a> {
    pub context: &'a Context<'a>,
    pub working: WorkingSolution<'a>,
    pub inserter: Inserter,
    pub focus: Focus,
    pub rng: Rng,
    /// The tasks that the present move is to insert.
    pub pool: Vec<TaskId>,
    /// The routes that it has taken them from.
    pub ruined: Vec<VehicleId>,
    /// Buffers: the pool with the keys that it is sorted by, and an edit for each of two routes.
    pub keyed: Vec<(i64, TaskId)>,
    pub edits: [Edit; 2],
}

impl<'a> Searcher<'a> {
    pub fn new(context: &'a Context<'a>, start: &Solution, mut rng: Rng) -> Self {
        let mut inserter = Inserter::new(start.routes.len());
        inserter
            .blink(if context.problem.visit_count() < FEW_STOPS { BLINKS_WITH_FEW_STOPS } else { BLINKS }, &mut rng);
        Self {
            context,
            working: WorkingSolution::new(context, Steering::new(context, Some(start)), start),
            inserter,
            focus: Focus::new(context),
            rng,
            pool: Vec::new(),
            ruined: Vec::new(),
            keyed: Vec::new(),
            edits: Default::default(),
        }
    }

    /// One for each thread, each with a seed of its own.
    pub fn team(context: &'a Context<'a>, start: &Solution, seed: u64, threads: usize) -> Vec<Self> {
        let mut seeds: Rng = rand::SeedableRng::seed_from_u64(seed);
        (0..threads).map(|_| Self::new(context, start, rand::SeedableRng::from_rng(&mut seeds))).collect()
    }

    pub fn restart(&mut self, solution: &Solution) {
        self.working.reset(solution);
        self.focus.forget();
    }

    /// Keeps a settled move.
    pub fn commit(&mut self) {
        self.working.commit();
        self.focus.note_change();
    }

    /// Lets the levels with slack adapt to where the search stands. Nothing may be left to undo.
    pub fn observe(&mut self, ceilings: impl Iterator<Item = f64>) {
        if !self.working.steering.is_linear()
            && self.working.steering.observe(self.context, &self.working.total, ceilings)
        {
            self.working.reprice();
        } else if self.context.evens_work && self.rng.random_ratio(1, EVENING_PERIOD) {
            self.working.even_out();
        }
    }
}

/// Lets every searcher work, on so many cores. The results do not depend on that number.
pub fn side_by_side<'a, T: Send>(
    searchers: &mut [Searcher<'a>],
    cores: usize,
    work: impl Fn(&mut Searcher<'a>) -> T + Sync,
) -> Vec<T> {
    let mut shares = searchers.chunks_mut(searchers.len().div_ceil(cores));
    let own = shares.next().unwrap_or_default();
    std::thread::scope(|scope| {
        let others: Vec<_> =
            shares.map(|share| scope.spawn(|| share.iter_mut().map(&work).collect::<Vec<T>>())).collect();
        let mut results: Vec<T> = own.iter_mut().map(&work).collect();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    })
}
