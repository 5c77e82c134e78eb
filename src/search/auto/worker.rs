//! One thread's search.

use super::focus::Focus;
use crate::schedule::{JobId, Node, VehicleId};
use crate::search::Rng;
use crate::search::context::Context;
use crate::search::guide::Guide;
use crate::search::insertion::Inserter;
use crate::search::routing::Routing;
use crate::search::solution::Solution;

pub struct Worker<'a> {
    pub context: &'a Context<'a>,
    pub solution: Solution<'a>,
    pub inserter: Inserter,
    pub focus: Focus,
    pub rng: Rng,
    /// The jobs that the present move is to insert.
    pub pool: Vec<JobId>,
    /// How often each job was left out while squeezing.
    pub absences: Vec<u32>,
    pub ruined: Vec<VehicleId>,
    pub keyed: Vec<(i64, JobId)>,
    pub buffers: [Vec<Node>; 2],
}

impl<'a> Worker<'a> {
    pub fn new(context: &'a Context<'a>, start: &Routing, mut rng: Rng) -> Self {
        let mut inserter = Inserter::new(start.tours.len());
        // With few stops there are few greedy plans, and it takes more chance to reach the others.
        let blinks = if context.problem.first_load < 20 { 0.1 } else { 0.02 };
        inserter.blink(blinks, &mut rng);
        Self {
            context,
            solution: Solution::new(context, Guide::new(context, Some(&start.total)), start),
            inserter,
            focus: Focus::new(context),
            rng,
            pool: Vec::new(),
            absences: vec![0; context.problem.jobs.len()],
            ruined: Vec::new(),
            keyed: Vec::new(),
            buffers: Default::default(),
        }
    }

    pub fn restart(&mut self, routing: &Routing) {
        self.solution.reset(routing);
        self.focus.forget();
    }
}
