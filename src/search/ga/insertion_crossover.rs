//! Builds a child by inserting, again and again, the cheaper of the two parents' next tasks.

use rand::RngExt;

use super::decode::{best_place, is_waiting, strip};
use super::individual::Individual;
use crate::problem::{Node, Table, TaskId};
use crate::search::budget::Budget;
use crate::search::insertion::{Insertion, Reach};
use crate::search::searcher::Searcher;

/// The searcher holds the mother. Routes on which the parents agree are inherited as they are. In a recovery, where
/// both are mostly the old plan, so is each task that has the same vehicle and the same neighbours in both.
pub fn cross(searcher: &mut Searcher, mother: &Individual, father: &Individual, budget: &Budget) {
    let (problem, is_focused) = (searcher.context.problem, searcher.context.is_focused());
    let mut is_inherited = Table::filled(true, problem.tasks.len());
    for (vehicle, hers) in &mother.routes {
        let his = father.route(*vehicle).map_or(&[][..], |route| &route.nodes);
        if hers.nodes == his {
            continue;
        }
        let before = |nodes: &[Node], index: usize| index.checked_sub(1).map(|before| nodes[before]);
        for (index, &node) in hers.nodes.iter().enumerate() {
            let is_alike = |at: usize| {
                before(his, at) == before(&hers.nodes, index) && his.get(at + 1) == hers.nodes.get(index + 1)
            };
            if let Some(task) = problem.stop(node).task {
                is_inherited[task] &= is_focused && his.iter().position(|&other| other == node).is_some_and(is_alike);
            }
        }
    }
    strip(searcher, |task, _| is_inherited[task]);
    let mut queues = [mother, father].map(|parent| parent.order(searcher.context.problem));
    queues.iter_mut().for_each(|queue| queue.retain(|&task| is_waiting(searcher, task)));
    if queues[0].is_empty() {
        return;
    }
    // Both parents are read backwards from the same task.
    let first = queues[0][searcher.rng.random_range(0..queues[0].len())];
    for queue in &mut queues {
        let after = queue.iter().position(|&task| task == first).map_or(0, |index| index + 1);
        queue.rotate_left(after);
    }
    merge(searcher, queues, budget);
}

fn merge(searcher: &mut Searcher, mut queues: [Vec<TaskId>; 2], budget: &Budget) {
    while !budget.is_out_of_time() {
        let candidates = queues.iter_mut().filter_map(|queue| next(searcher, queue));
        let Some((task, insertion)) = candidates.min_by(|a, b| a.1.price.total_cmp(&b.1.price)) else { return };
        searcher.working.insert(task, &insertion);
    }
}

/// The last task of the queue that waits and has a place.
fn next(searcher: &mut Searcher, queue: &mut Vec<TaskId>) -> Option<(TaskId, Insertion)> {
    loop {
        let task = *queue.last()?;
        if is_waiting(searcher, task)
            && let Some(insertion) = best_place(searcher, task, Reach::Near)
        {
            return Some((task, insertion));
        }
        queue.pop();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Key;
    use crate::search::budget::Signals;
    use crate::search::fixture::{Line, ample, impose, loads};

    #[test]
    fn the_cheaper_of_the_two_next_jobs_goes_in_first() {
        Line::new(&["A", "B", "C", "D"]).capacity(1).exactly(|searcher| {
            strip(searcher, |_, _| false);
            merge(
                searcher,
                [[1, 0, 3, 2], [2, 0, 3, 1]].map(|order| order.map(TaskId::new).to_vec()),
                &ample(&Signals::default()),
            );
            assert_eq!(loads(searcher), ["B", "C", "D", "A"]);
        });
    }

    #[test]
    fn a_route_of_both_parents_is_inherited_and_every_job_is_served() {
        let day = Line::new(&["E A", "B C", "D F"]).capacity(2);
        let outcomes = day.outcomes(|searcher| {
            let mother = Individual::of(&searcher.working);
            impose(searcher, 1, &[1, 3]);
            impose(searcher, 2, &[2, 5]);
            let father = Individual::of(&searcher.working);
            searcher.working.undo();
            cross(searcher, &mother, &father, &ample(&Signals::default()));
        });
        assert!(outcomes.len() > 1);
        assert!(outcomes.iter().all(|plan| plan.starts_with("E A |") && plan.len() == 15), "{outcomes:?}");
    }
}
