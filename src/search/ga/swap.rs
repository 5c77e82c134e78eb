//! Tasks change places: two of them, or three in the best of their five other arrangements.

use rand::seq::IteratorRandom;

use super::decode::is_protected;
use crate::problem::{Node, Tally, TaskId};
use crate::search::searcher::Searcher;
use crate::search::solution::Solution;

pub fn two(searcher: &mut Searcher) {
    if let Some([a, b]) = draw(searcher) {
        rearrange(searcher, &[a, b], &[b, a]);
    }
}

pub fn three(searcher: &mut Searcher) {
    if let Some(tasks) = draw(searcher) {
        best_arrangement(searcher, tasks);
    }
}

fn best_arrangement(searcher: &mut Searcher, [a, b, c]: [TaskId; 3]) {
    let mut best: Option<Solution> = None;
    for arrangement in [[a, c, b], [b, a, c], [b, c, a], [c, a, b], [c, b, a]] {
        rearrange(searcher, &[a, b, c], &arrangement);
        let beats =
            |searcher: &Searcher, total: &Tally| searcher.working.steering.loss(&searcher.working.total, total) < 0.0;
        if searcher.conclude() && best.as_ref().is_none_or(|best| beats(searcher, &best.total)) {
            best = Some(searcher.working.solution());
        }
        searcher.working.undo();
    }
    if let Some(best) = best {
        searcher.working.reset(&best);
    }
}

fn draw<const N: usize>(searcher: &mut Searcher) -> Option<[TaskId; N]> {
    let problem = searcher.context.problem;
    let movable = problem.tasks.keys().filter(|&task| !is_protected(problem, task));
    movable.sample(&mut searcher.rng, N).try_into().ok()
}

/// Each of `heirs` takes the place of the one of `tasks` at its index, or is left out if that one was.
fn rearrange(searcher: &mut Searcher, tasks: &[TaskId], heirs: &[TaskId]) {
    let problem = searcher.context.problem;
    let mut vehicles: Vec<_> = tasks.iter().filter_map(|&task| searcher.working.vehicle_of(task)).collect();
    vehicles.sort_unstable();
    vehicles.dedup();
    let successors = |&node: &Node| {
        let Some(index) = tasks.iter().position(|&task| Some(task) == problem.stop(node).task) else {
            return [Some(node), None];
        };
        let (old, new) = (problem.task(tasks[index]), problem.task(heirs[index]));
        [(node == old.first).then_some(new.first), (node == old.last && new.is_shipment()).then_some(new.last)]
    };
    for vehicle in vehicles {
        let nodes: Vec<Node> = searcher.working.route(vehicle).nodes().iter().flat_map(successors).flatten().collect();
        searcher.working.set_route(vehicle, &nodes);
    }
    searcher.repair(|task| !tasks.contains(&task));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Key;
    use crate::search::fixture::Line;

    #[test]
    fn any_two_jobs_change_places() {
        assert_eq!(Line::new(&["A B", "C"]).outcomes(two), ["A C | B", "B A | C", "C B | A"]);
    }

    #[test]
    fn a_shipment_and_a_plain_stop_change_places() {
        let day = Line::new(&["A B A", "C D"]).shipments("A");
        assert_eq!(
            day.outcomes(|searcher| rearrange(searcher, &[0, 2].map(TaskId::new), &[2, 0].map(TaskId::new))),
            ["C B | A A D"]
        );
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
