//! Where the next move is made. A recovery looks around what was disturbed, and follows its own changes outward.

use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::schedule::{Node, Term};
use crate::search::Rng;
use crate::search::context::Context;
use crate::search::solution::Solution;

/// Changed arcs are looked up again once in this many moves, at most.
const REFRESH: u32 = 16;
/// The odds of a seed: at a job that is left out; anywhere at all; at a disturbed stop rather than a changed arc; and
/// then at one of that stop's nearest neighbours instead.
const AT_UNASSIGNED: f64 = 0.3;
const ANYWHERE: f64 = 0.05;
const AT_DISTURBED: f64 = 0.3;
const BESIDE: f64 = 0.2;
const NEIGHBOURS: usize = 12;

pub struct Focus {
    /// The stops at either end of a new arc.
    changed: Vec<Node>,
    /// The stops that this thread has been dealt, if it shares the plan with others.
    territory: Vec<Node>,
    out_of_date: bool,
    age: u32,
    /// Marks the jobs of the disturbed stops.
    pub suspects: Vec<bool>,
    /// Whether a recovery also looks, now and then, far from what was disturbed.
    pub roams: bool,
}

impl Focus {
    pub fn new(context: &Context) -> Self {
        let mut suspects = vec![false; context.problem.jobs.len()];
        context.disturbed.iter().for_each(|&node| suspects[context.problem.stop(node).job as usize] = true);
        Self { changed: Vec::new(), territory: Vec::new(), out_of_date: true, age: REFRESH, suspects, roams: true }
    }

    pub fn forget(&mut self) {
        (self.out_of_date, self.age) = (true, REFRESH);
    }

    /// Keeps the seeds to the routes that are not off limits.
    pub fn confine(&mut self, solution: &Solution) {
        let own = solution.routes.iter().zip(&solution.off_limits).filter(|(_, barred)| !**barred);
        self.territory.clear();
        self.territory.extend(
            own.flat_map(|(route, _)| route.nodes()).filter(|&&node| node < solution.context.problem.first_load),
        );
        self.forget();
    }

    pub fn release(&mut self) {
        self.territory.clear();
    }

    pub fn note_change(&mut self) {
        self.out_of_date = true;
    }

    pub fn seed(&mut self, solution: &Solution, rng: &mut Rng) -> Node {
        if let Some(&own) = self.territory.choose(rng) {
            return own;
        }
        let (context, problem) = (solution.context, solution.context.problem);
        if let Some(&job) = solution.unassigned.choose(rng).filter(|_| rng.random_bool(AT_UNASSIGNED)) {
            return rng.random_range(problem.job(job).nodes());
        }
        if !context.is_focused() || (self.roams && rng.random_bool(ANYWHERE)) {
            return rng.random_range(0..problem.first_load);
        }
        self.age += 1;
        if self.out_of_date && self.age >= REFRESH {
            self.find_changed(solution);
        }
        let sources =
            if self.changed.is_empty() || rng.random_bool(AT_DISTURBED) { &context.disturbed } else { &self.changed };
        let centre = sources[rng.random_range(0..sources.len())];
        let near = context.neighbours.of(problem, centre);
        let near = &near[..near.len().min(NEIGHBOURS)];
        near.choose(rng).filter(|_| rng.random_bool(BESIDE)).copied().unwrap_or(centre)
    }

    fn find_changed(&mut self, solution: &Solution) {
        self.changed.clear();
        for route in solution.routes.iter().filter(|route| route.tour.tally[Term::ArcsAdded] > 0.0) {
            let at_new_arc = route.slots.array_windows().filter(|[before, slot]| !before.kept || !slot.kept);
            self.changed.extend(
                at_new_arc.map(|[_, slot]| slot.node).filter(|&node| node < solution.context.problem.first_load),
            );
        }
        (self.out_of_date, self.age) = (false, 0);
    }
}
