//! Puts the pool's jobs back greedily, in an order that is drawn anew each time.

use rand::RngExt;

use super::worker::Worker;
use crate::schedule::{JobId, NONE, Tally};
use crate::search::insertion::{Care, Reach};

#[derive(Clone, Copy)]
enum Order {
    Random,
    Largest,
    Farthest,
    Nearest,
    Narrowest,
    OpensFirst,
    ClosesLast,
    /// The disturbed jobs choose first, and the others make way.
    Disturbed,
}

impl Worker<'_> {
    /// Leaves in the pool what found no place.
    pub fn recreate(&mut self, reach: Reach) {
        self.recreate_unless(reach, usize::MAX);
    }

    /// Gives up, and says so, once more than `most_left` jobs have found no place.
    pub fn recreate_unless(&mut self, reach: Reach, most_left: usize) -> bool {
        let problem = self.context.problem;
        self.sort_pool();
        // Where evaluating is cheap, it pays to price every gap exactly now and then.
        let thorough = self.rng.random_bool((4.0 / f64::from(problem.first_load)).clamp(0.01, 0.5));
        let care = if thorough { Care::Thorough } else { Care::Quick };
        // A job that does not pay for itself may still pay together with the next.
        let choosy = self.context.may_leave_out && self.rng.random();
        let mut left = 0;
        for index in 0..self.pool.len() {
            let job = self.pool[index];
            let worth = || problem.left_out(job).price_over(&Tally::default(), &self.solution.guide.weights);
            let worth = if choosy && !problem.job(job).bound { worth() } else { f64::INFINITY };
            match self.inserter.best(&mut self.solution, job, reach, care).filter(|best| best.price < worth) {
                Some(insertion) => self.solution.insert(job, &insertion),
                None if left == most_left => return false,
                None => {
                    self.pool[left] = job;
                    left += 1;
                }
            }
        }
        self.pool.truncate(left);
        for index in 0..self.solution.touched.len() {
            self.solution.drop_idle_loads(self.solution.touched[index]);
        }
        true
    }

    fn sort_pool(&mut self) {
        use Order::*;
        const ORDERS: [Order; 16] = [
            Random, Random, Random, Random, Random, Largest, Largest, Largest, Farthest, Farthest, Nearest, Narrowest,
            Narrowest, OpensFirst, ClosesLast, Random,
        ];
        let problem = self.context.problem;
        let mut order = ORDERS[self.rng.random_range(0..ORDERS.len())];
        if self.context.is_focused() && self.rng.random_bool(0.3) {
            order = Disturbed;
        }
        let mut key = |job: JobId| {
            let (first, last) = (problem.stop(problem.job(job).first), problem.stop(problem.job(job).last));
            let remoteness = || problem.leg_to_end(&first.place, problem.nearest_depot(&first.place)).distance.0;
            let noise = i64::from(self.rng.random::<u16>());
            let key = match order {
                Largest if problem.dimensions > 0 => -problem.size(job, 0).whole >> 12,
                Random | Largest => 0,
                Farthest => -remoteness() >> 8,
                Nearest => remoteness() >> 8,
                Narrowest => (last.limit - last.opens) >> 10,
                OpensFirst => first.opens >> 10,
                ClosesLast => -last.limit >> 10,
                Disturbed => -i64::from(self.focus.suspects[job as usize]),
            };
            ((key << 16) + noise, job)
        };
        self.keyed.clear();
        self.keyed.extend(self.pool.iter().map(|&job| key(job)));
        self.keyed.sort_unstable();
        self.pool.clear();
        self.pool.extend(self.keyed.iter().map(|&(_, job)| job));
        // Jobs that have one vehicle to go to, or that matter more, mostly go first.
        if self.context.has_ranks && self.rng.random_bool(0.7) {
            let rank = |&job: &JobId| {
                let job = problem.job(job);
                std::cmp::Reverse((
                    job.bound,
                    job.only_vehicle != NONE,
                    job.priority.to_bits(),
                    job.goods.carrier != NONE,
                ))
            };
            self.pool.sort_by_key(rank);
        }
    }
}
