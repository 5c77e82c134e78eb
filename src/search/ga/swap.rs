//! Jobs change places: two of them, or three in the best of their five other arrangements.

use rand::seq::IteratorRandom;

use super::decode::{is_protected, is_waiting};
use crate::schedule::{JobId, NONE, Node, Tally};
use crate::search::auto::Worker;
use crate::search::routing::Routing;

pub fn two(worker: &mut Worker) {
    if let Some([a, b]) = draw(worker) {
        rearrange(worker, &[a, b], &[b, a]);
    }
}

pub fn three(worker: &mut Worker) {
    if let Some(jobs) = draw(worker) {
        best_arrangement(worker, jobs);
    }
}

fn best_arrangement(worker: &mut Worker, [a, b, c]: [JobId; 3]) {
    let mut best: Option<Routing> = None;
    for arrangement in [[a, c, b], [b, a, c], [b, c, a], [c, a, b], [c, b, a]] {
        rearrange(worker, &[a, b, c], &arrangement);
        let beats = |worker: &Worker, total: &Tally| worker.solution.guide.loss(&worker.solution.total, total) < 0.0;
        if worker.conclude() && best.as_ref().is_none_or(|best| beats(worker, &best.total)) {
            best = Some(worker.solution.routing());
        }
        worker.solution.undo();
    }
    if let Some(best) = best {
        worker.solution.reset(&best);
    }
}

fn draw<const N: usize>(worker: &mut Worker) -> Option<[JobId; N]> {
    let (context, mut jobs) = (worker.context, [NONE; N]);
    let movable = (0..context.job_count()).filter(|&job| !is_protected(context.problem, job));
    (movable.sample_fill(&mut worker.rng, &mut jobs) == N).then_some(jobs)
}

/// Each of `heirs` takes the place of the one of `jobs` at its index, or is left out if that one was.
fn rearrange(worker: &mut Worker, jobs: &[JobId], heirs: &[JobId]) {
    let problem = worker.context.problem;
    let served = jobs.iter().filter(|&&job| !is_waiting(worker, job));
    let mut vehicles: Vec<_> = served.map(|&job| worker.solution.vehicle_of[job as usize]).collect();
    vehicles.sort_unstable();
    vehicles.dedup();
    let successors = |&node: &Node| {
        let Some(index) = jobs.iter().position(|&job| job == problem.stop(node).job) else { return node..node + 1 };
        let (old, new) = (problem.job(jobs[index]), problem.job(heirs[index]));
        let from = if node == old.first { new.first } else { new.first + 1 };
        from..if node == old.last { new.last + 1 } else { new.first + 1 }
    };
    for vehicle in vehicles {
        let nodes: Vec<Node> = worker.solution.route(vehicle).nodes().iter().flat_map(successors).collect();
        worker.impose(vehicle, &nodes);
    }
    worker.repair(|job| !jobs.contains(&job));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::fixture::Line;

    #[test]
    fn any_two_jobs_change_places() {
        assert_eq!(Line::new(&["A B", "C"]).outcomes(two), ["A C | B", "B A | C", "C B | A"]);
    }

    #[test]
    fn a_shipment_and_a_plain_stop_change_places() {
        let day = Line::new(&["A B A", "C D"]).shipments("A");
        assert_eq!(day.outcomes(|worker| rearrange(worker, &[0, 2], &[2, 0])), ["C B | A A D"]);
    }

    #[test]
    fn three_jobs_take_the_best_of_their_other_arrangements() {
        // The dearer a van, the nearer its order should be.
        let day = Line::new(&["B", "C", "A"]).with(|plan| {
            (0..3).for_each(|van| plan["vehicles"][van]["costs"] = serde_json::json!({"per_km": 3 - van}));
        });
        assert_eq!(day.outcomes(three), ["A | B | C"]);
    }
}
