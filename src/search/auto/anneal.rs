//! The main loop: try a move, and keep it by the rule of simulated annealing.

use rand::RngExt;

use super::stretch::Stretch;
use super::worker::Worker;
use crate::search::context::Context;
use crate::search::incumbent::Incumbent;
use crate::search::insertion::Reach;

/// The shares of moves that exchange parts of routes, and that restore an old route. The rest remove strings.
const EXCHANGES: f64 = 0.2;
const RESTORES: f64 = 0.05;

/// How readily a loss is accepted at the start and at the end of a run, in typical stops.
#[derive(Clone, Copy)]
pub struct Heat {
    /// What a typical stop is worth on the level that the run is for.
    pace: f64,
    hot: f64,
    cold: f64,
}

impl Heat {
    pub fn new(context: &Context, pace: f64, round: u32) -> Self {
        let (hot, cold) = match context.is_focused() {
            true => (if round == 0 { 1.5 } else { 2.5 }, 0.04),
            false => (3.0, 0.035),
        };
        Self { pace, hot, cold }
    }

    fn at(&self, progress: f64) -> f64 {
        self.hot * (self.cold / self.hot).powf(progress)
    }

    /// One of several equal parts of the run.
    pub fn part(&self, part: u32, parts: u32) -> Self {
        let [hot, cold] = [part, part + 1].map(|edge| self.at(f64::from(edge) / f64::from(parts)));
        Self { hot, cold, ..*self }
    }
}

impl Worker<'_> {
    pub fn anneal(&mut self, incumbent: &mut Incumbent, heat: Heat, stretch: &mut Stretch) {
        let (context, adapts) = (self.context, self.solution.guide.has_slack());
        self.solution.guide.set_pace(heat.pace);
        while let Some(progress) = stretch.step() {
            self.try_move();
            if self.solution.has_changed() && self.solution.settle() {
                incumbent.offer(&self.solution);
                let loss = self.solution.guide.loss(&self.solution.total, self.solution.committed_total());
                if loss <= 0.0 || loss < -heat.pace * heat.at(progress) * self.rng.random::<f64>().ln() {
                    self.solution.commit();
                    self.focus.note_change();
                }
            }
            self.solution.undo();
            if adapts {
                self.solution.guide.observe(context, &self.solution.total, incumbent.ceilings(context));
            }
        }
    }

    pub fn try_move(&mut self) {
        let problem = self.context.problem;
        let draw: f64 = self.rng.random();
        if problem.depot_balance.is_some() && (draw > 0.8 || problem.jobs.is_empty()) {
            self.swap_ends();
            if draw > 0.9 || problem.jobs.is_empty() {
                return;
            }
        }
        let seed = self.focus.seed(&self.solution, &mut self.rng);
        self.pool.clear();
        if draw < EXCHANGES {
            self.exchange_near(seed);
            self.balance_ends();
            return;
        }
        if !(problem.counts_changes && draw < EXCHANGES + RESTORES && self.restore_route_near(seed)) {
            self.remove_strings(seed);
        }
        self.add_unassigned(seed);
        // Where serving comes first, a plan that was complete is never given up for one that is not.
        let must_place_all = !self.context.may_leave_out && self.solution.unassigned.is_empty();
        if !self.recreate_unless(Reach::Near, if must_place_all { 0 } else { usize::MAX }) {
            return self.solution.undo();
        }
        self.balance_ends();
    }
}
