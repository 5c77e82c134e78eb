//! Builds a child by inserting, again and again, the cheaper of the two parents' next jobs.

use rand::RngExt;

use super::decode::{best_place, is_waiting, strip};
use super::individual::Individual;
use crate::schedule::{JobId, VehicleId};
use crate::search::auto::Worker;
use crate::search::budget::Budget;
use crate::search::insertion::{Insertion, Reach};

/// The worker holds the mother. Routes on which the parents agree are inherited as they are.
pub fn cross(worker: &mut Worker, mother: &Individual, father: &Individual, budget: &Budget) {
    let is_shared = |id: VehicleId| mother.tour(id).zip(father.tour(id)).is_some_and(|(a, b)| a.nodes == b.nodes);
    strip(worker, is_shared);
    let mut queues = [mother, father].map(|parent| parent.order(worker.context.problem));
    queues.iter_mut().for_each(|queue| queue.retain(|&job| is_waiting(worker, job)));
    if queues[0].is_empty() {
        return;
    }
    // Both parents are read backwards from the same job.
    let first = queues[0][worker.rng.random_range(0..queues[0].len())];
    for queue in &mut queues {
        let after = queue.iter().position(|&job| job == first).map_or(0, |index| index + 1);
        queue.rotate_left(after);
    }
    merge(worker, queues, budget);
}

fn merge(worker: &mut Worker, mut queues: [Vec<JobId>; 2], budget: &Budget) {
    while !budget.is_out_of_time() {
        let candidates = queues.iter_mut().filter_map(|queue| next(worker, queue));
        let Some((job, insertion)) = candidates.min_by(|a, b| a.1.price.total_cmp(&b.1.price)) else { return };
        worker.solution.insert(job, &insertion);
    }
}

/// The last job of the queue that waits and has a place.
fn next(worker: &mut Worker, queue: &mut Vec<JobId>) -> Option<(JobId, Insertion)> {
    loop {
        let job = *queue.last()?;
        if is_waiting(worker, job)
            && let Some(insertion) = best_place(worker, job, Reach::Near)
        {
            return Some((job, insertion));
        }
        queue.pop();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::budget::Signals;
    use crate::search::fixture::{Line, ample, loads};

    #[test]
    fn the_cheaper_of_the_two_next_jobs_goes_in_first() {
        Line::new(&["A", "B", "C", "D"]).capacity(1).exactly(|worker| {
            strip(worker, |_| false);
            merge(worker, [vec![1, 0, 3, 2], vec![2, 0, 3, 1]], &ample(&Signals::default()));
            assert_eq!(loads(worker), ["B", "C", "D", "A"]);
        });
    }

    #[test]
    fn a_route_of_both_parents_is_inherited_and_every_job_is_served() {
        let day = Line::new(&["E A", "B C", "D F"]).capacity(2);
        let outcomes = day.outcomes(|worker| {
            let mother = Individual::of(&worker.solution);
            worker.impose(1, &[1, 3]);
            worker.impose(2, &[2, 5]);
            let father = Individual::of(&worker.solution);
            worker.solution.undo();
            cross(worker, &mother, &father, &ample(&Signals::default()));
        });
        assert!(outcomes.len() > 1);
        assert!(outcomes.iter().all(|plan| plan.starts_with("E A |") && plan.len() == 15), "{outcomes:?}");
    }
}
