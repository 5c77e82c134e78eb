//! Where the next move is made. A recovery looks around what was disturbed, and follows its own changes outward.

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};

use crate::problem::{Key, Node, Table, TaskId};
use crate::search::Rng;
use crate::search::context::Context;
use crate::search::working::WorkingSolution;

/// Changed arcs are looked up again once in this many moves, at most.
const REFRESH: u32 = 16;
/// The odds of a seed: at a task that is left out; anywhere at all; at a disturbed stop rather than a changed arc; and
/// then at one of that stop's nearest neighbours instead.
const AT_UNASSIGNED: f64 = 0.3;
const ANYWHERE: f64 = 0.05;
const AT_DISTURBED: f64 = 0.3;
const BESIDE: f64 = 0.2;
const NEIGHBOURS: usize = 12;
/// In planning, the odds that a seed is a neighbour of the last one, whose routes are still in the processor's cache.
const NEAR_THE_LAST: f64 = 0.8;

pub struct Focus {
    /// The stops at either end of a new arc.
    changed: Vec<Node>,
    out_of_date: bool,
    age: u32,
    last: Option<Node>,
    pub is_disturbed: Table<TaskId, bool>,
    /// Whether a recovery also looks, now and then, far from what was disturbed.
    pub roams: bool,
}

impl Focus {
    pub fn new(context: &Context) -> Self {
        let is_disturbed = context.disturbed_tasks();
        Self { changed: Vec::new(), out_of_date: true, age: REFRESH, last: None, is_disturbed, roams: true }
    }

    pub fn forget(&mut self) {
        (self.out_of_date, self.age) = (true, REFRESH);
    }

    pub fn note_change(&mut self) {
        self.out_of_date = true;
    }

    pub fn seed(&mut self, working: &WorkingSolution, rng: &mut Rng) -> Node {
        let (context, problem) = (working.context, working.problem());
        let left_out = working.unassigned.choose(rng).filter(|_| rng.random_bool(AT_UNASSIGNED));
        if let Some(node) = left_out.and_then(|&task| problem.task(task).nodes().choose(rng)) {
            return node;
        }
        if !context.is_focused() || (self.roams && rng.random_bool(ANYWHERE)) {
            let near = self
                .last
                .filter(|_| rng.random_bool(NEAR_THE_LAST))
                .and_then(|last| context.neighbours.of(problem, last).choose(rng));
            return *self
                .last
                .insert(near.copied().unwrap_or_else(|| Node::new(rng.random_range(0..problem.visit_count()))));
        }
        self.age += 1;
        if self.out_of_date && self.age >= REFRESH {
            self.find_changed(working);
        }
        let is_at_disturbed = self.changed.is_empty() || rng.random_bool(AT_DISTURBED);
        let sources = if is_at_disturbed { &context.disturbed } else { &self.changed };
        let centre = sources[rng.random_range(0..sources.len())];
        let near = context.neighbours.of(problem, centre);
        let near = &near[..near.len().min(NEIGHBOURS)];
        near.choose(rng).filter(|_| rng.random_bool(BESIDE)).copied().unwrap_or(centre)
    }

    fn find_changed(&mut self, working: &WorkingSolution) {
        let problem = working.problem();
        self.changed.clear();
        for route in working.routes.iter().filter(|route| route.new_arcs(problem) > 0) {
            let mut came_as_before = route.keeps_arc(problem, 0);
            for (position, &node) in (1..).zip(route.nodes()) {
                let leaves_as_before = route.keeps_arc(problem, position);
                if !(came_as_before && leaves_as_before || problem.is_load(node)) {
                    self.changed.push(node);
                }
                came_as_before = leaves_as_before;
            }
        }
        (self.out_of_date, self.age) = (false, 0);
    }
}
