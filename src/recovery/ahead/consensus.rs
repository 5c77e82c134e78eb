//! What the futures agree on. This is iterative conditional dispatch (Lan and others, 2024): orders on which they agree
//! are marked, and all are solved again with those marks, so that the doubtful orders go with the trips that do leave.

use std::thread;

use super::effort::Effort;
use super::future::{Future, Marks};
use super::prospect::Prospect;
use super::stage::Stage;
use crate::problem::{Node, Turn};
use crate::search::Budget;
use crate::units::Millis;

/// The shares of the futures' effort that each round has. The later ones only mend what the marks change.
const ROUNDS: [f64; 3] = [0.5, 0.27, 0.23];
/// An order is marked to leave now if it does in this share of the futures, and to wait if in no more than that.
const LEAVES: f64 = 0.5;
const WAITS: f64 = 0.2;
/// If so many futures send nothing out yet, no more are asked.
const ENOUGH_TO_WAIT: usize = 3;

pub struct Consensus {
    futures: Vec<Future>,
    pub marks: Marks,
}

impl Consensus {
    /// It takes this `share` of the effort. There is none if the time ran out before one future was solved.
    pub fn find(
        stage: &mut Stage,
        prospect: &Prospect,
        present: &Future,
        effort: &mut Effort,
        share: f64,
    ) -> Option<Self> {
        let size = stage.stops.len() + prospect.arrivals().count() / prospect.days.len();
        let samples = prospect.samples(effort.futures_of(size, present.problem.reloads), effort.seed);
        let mut consensus = Self { futures: Vec::new(), marks: Marks::new(&present.problem, stage.next_decision) };
        let width = effort.side_by_side();
        let batches = samples.len().div_ceil(width) as f64;
        for samples in samples.chunks(width) {
            let budget = effort.next_alone(share * ROUNDS[0] / batches);
            if effort.is_over() {
                break;
            }
            let earlier = consensus.futures.last().unwrap_or(present);
            let begin = |sample: &Vec<usize>| Future::new(stage, sample.clone(), earlier, &consensus.marks, &budget);
            let mut batch: Vec<Future> = samples.iter().map(begin).collect();
            solve(&mut batch, &consensus.marks, (stage.next_decision, effort.next_seed()), &budget);
            consensus.futures.append(&mut batch);
            let sends_nothing = consensus.futures.iter().flat_map(|own| own.votes.iter()).all(|vote| !vote.leaves_now);
            if sends_nothing && consensus.futures.len() >= ENOUGH_TO_WAIT {
                break;
            }
        }
        for round in &ROUNDS[1..] {
            if consensus.futures.is_empty() || !consensus.mark(WAITS) {
                break;
            }
            for batch in consensus.futures.chunks_mut(width) {
                let budget = effort.next_alone(share * round / batches);
                if !effort.is_over() {
                    batch.iter_mut().for_each(|future| future.obey(&consensus.marks, &budget));
                    solve(batch, &consensus.marks, (stage.next_decision, effort.next_seed()), &budget);
                }
            }
        }
        (!consensus.futures.is_empty()).then(|| {
            consensus.mark(LEAVES);
            if present.problem.reloads {
                consensus.put_off_loading();
            }
            consensus
        })
    }

    /// Returns whether some orders are to leave, and others are still in doubt.
    fn mark(&mut self, waits: f64) -> bool {
        for (node, turn) in self.marks.turns.entries_mut().filter(|(_, turn)| **turn == Turn::Any) {
            let leaving = self.futures.iter().filter(|future| future.votes[node].leaves_now).count();
            match leaving as f64 / self.futures.len() as f64 {
                share if share >= LEAVES => *turn = Turn::Now,
                share if share <= waits => *turn = Turn::Later,
                _ => {}
            }
        }
        [Turn::Now, Turn::Any].iter().all(|turn| self.marks.turns.as_slice().contains(turn))
    }

    /// Planned with the known orders alone, a van would hurry back for goods that the futures leave for much later. No
    /// order is put off further than the typical future has it, so the routes of that one still hold.
    fn put_off_loading(&mut self) {
        let typical = self.typical().votes.clone();
        for (node, release) in self.marks.releases.entries_mut() {
            let usual = median(self.futures.iter().map(|future| future.votes[node].loads_by));
            *release = usual.min(typical[node].loads_by).max(*release);
        }
    }

    /// A vehicle with one trip to make loses nothing by keeping it as it is for as long as that is free.
    pub fn keep_what_can_wait(&mut self, present: &mut Future, next_decision: Millis) {
        if !present.problem.reloads {
            present.vote(next_decision);
            let marks = self.marks.turns.iter_mut().zip(present.votes.iter());
            marks.filter(|(_, vote)| !vote.leaves_now).for_each(|(turn, _)| *turn = Turn::Later);
        }
    }

    /// The one that differs least from what was decided.
    pub fn typical(&self) -> &Future {
        let differences = |future: &&Future| {
            let pairs = future.votes.iter().zip(self.marks.turns.iter());
            pairs.filter(|&(vote, &turn)| vote.leaves_now != (turn == Turn::Now)).count()
        };
        self.futures.iter().min_by_key(differences).expect("it has a future")
    }

    /// Until when an order can wait at no cost in most futures, unless nothing could come of that.
    pub fn worth_waiting_until(&self, node: Node, prospect: &Prospect) -> Option<Millis> {
        let votes = self.futures.iter().map(|future| future.votes[node]);
        let median = median(votes.clone().map(|vote| vote.begins_by)).min(prospect.last_chance);
        let is_ever_joined = votes.clone().any(|vote| vote.has_imagined_order);
        match self.marks.turns[node] {
            Turn::Now => Some(median).filter(|&until| is_ever_joined && until >= prospect.first_order),
            _ => Some(median.max(prospect.next_decision)).filter(|_| is_ever_joined || !prospect.is_whole),
        }
    }
}

/// Of two in the middle, it is the sooner.
fn median(times: impl Iterator<Item = Millis>) -> Millis {
    let mut times: Vec<Millis> = times.collect();
    times.sort_unstable();
    times[(times.len() - 1) / 2]
}

/// Each on a thread of its own.
fn solve(futures: &mut [Future], marks: &Marks, (next_decision, seed): (Millis, u64), budget: &Budget) {
    let solve = |future: &mut Future| {
        future.improve(seed, budget);
        future.vote(next_decision);
        future.follow_marks(marks);
    };
    let Some((first, others)) = futures.split_first_mut() else { return };
    thread::scope(|scope| {
        others.iter_mut().for_each(|future| _ = scope.spawn(|| solve(future)));
        solve(first);
    });
}
