//! The main loop: try a move, and keep it by the rule of simulated annealing.

use rand::RngExt;

use super::stretch::Stretch;
use super::worker::Worker;
use crate::search::budget::tune;
use crate::search::incumbent::Incumbent;
use crate::search::insertion::Reach;

impl Worker<'_> {
    /// `pace` is what a typical stop is worth on the level that this run is for.
    pub fn anneal(&mut self, incumbent: &mut Incumbent, pace: f64, round: u32, stretch: &mut Stretch) {
        let context = self.context;
        let (hot, cold) = match context.is_focused() {
            true if round == 0 => (tune(9, 0.2), tune(11, 0.02)),
            true => (tune(10, 0.5), tune(11, 0.02)),
            false => (tune(12, 1.0), tune(13, 0.01)),
        };
        let adapts = self.solution.guide.has_slack();
        self.solution.guide.set_pace(pace);
        while let Some(progress) = stretch.step() {
            self.try_move();
            if self.solution.has_changed() && self.solution.settle() {
                incumbent.offer(&self.solution);
                let loss = self.solution.guide.loss(&self.solution.total, self.solution.committed_total());
                let temperature = || pace * hot * f64::powf(cold / hot, progress);
                if loss <= 0.0 || loss < -temperature() * self.rng.random::<f64>().ln() {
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
        let exchanges = tune(14, 0.1);
        if draw < exchanges {
            self.exchange_near(seed);
            self.balance_ends();
            return;
        }
        if !(problem.counts_changes && draw < exchanges + tune(15, 0.05) && self.restore_route_near(seed)) {
            self.remove_strings(seed);
        }
        self.add_unassigned(seed);
        self.recreate(Reach::Near);
        self.balance_ends();
    }
}
