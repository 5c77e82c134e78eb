//! Where the next move is made. A recovery looks around what was disturbed, and follows its own changes outward.

use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::schedule::{Node, Term};
use crate::search::Rng;
use crate::search::budget::tune;
use crate::search::context::Context;
use crate::search::solution::Solution;

/// Changed arcs are looked up again once in this many moves, at most.
const REFRESH: u32 = 16;

pub struct Focus {
    /// The stops at either end of a new arc.
    changed: Vec<Node>,
    out_of_date: bool,
    age: u32,
    /// Marks the jobs of the disturbed stops.
    pub suspects: Vec<bool>,
}

impl Focus {
    pub fn new(context: &Context) -> Self {
        let mut suspects = vec![false; context.problem.jobs.len()];
        context.disturbed.iter().for_each(|&node| suspects[context.problem.stop(node).job as usize] = true);
        Self { changed: Vec::new(), out_of_date: true, age: REFRESH, suspects }
    }

    pub fn forget(&mut self) {
        (self.out_of_date, self.age) = (true, REFRESH);
    }

    pub fn note_change(&mut self) {
        self.out_of_date = true;
    }

    pub fn seed(&mut self, solution: &Solution, rng: &mut Rng) -> Node {
        let (context, problem) = (solution.context, solution.context.problem);
        if let Some(&job) = solution.unassigned.choose(rng).filter(|_| rng.random_bool(0.3)) {
            return rng.random_range(problem.job(job).nodes());
        }
        if !context.is_focused() || rng.random_bool(tune(16, 0.05)) {
            return rng.random_range(0..problem.first_load);
        }
        self.age += 1;
        if self.out_of_date && self.age >= REFRESH {
            self.find_changed(solution);
        }
        let sources =
            if self.changed.is_empty() || rng.random_bool(tune(17, 0.3)) { &context.disturbed } else { &self.changed };
        let centre = sources[rng.random_range(0..sources.len())];
        let near = context.neighbours.of(problem, centre);
        let near = &near[..near.len().min(tune(18, 12.0) as usize)];
        near.choose(rng).filter(|_| rng.random_bool(tune(19, 0.2))).copied().unwrap_or(centre)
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
