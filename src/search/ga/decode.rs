//! From a sequence of tasks to routes: one vehicle after another (Zhang, Li and Guo, 2005).

use crate::problem::{Problem, TaskId, VehicleId};
use crate::search::budget::Budget;
use crate::search::insertion::{Insertion, Reach, Request};
use crate::search::searcher::Searcher;

/// Committed, collected and locked tasks are where no crossover or mutation may take them from.
pub fn is_protected(problem: &Problem, task: TaskId) -> bool {
    problem.task(task).bound || problem.task(task).lock.is_some()
}

/// Takes all but the protected tasks off their vehicles, unless they are to be kept.
pub fn strip(searcher: &mut Searcher, keeps: impl Fn(TaskId, VehicleId) -> bool) {
    let (problem, working) = (searcher.context.problem, &mut searcher.working);
    searcher.ruined.clear();
    for task in problem.tasks.keys() {
        if let Some(vehicle) =
            working.vehicle_of(task).filter(|&vehicle| !keeps(task, vehicle) && !is_protected(problem, task))
        {
            working.assign(task, None);
            searcher.ruined.push(vehicle);
        }
    }
    searcher.ruined.sort_unstable();
    searcher.ruined.dedup();
    for &vehicle in &searcher.ruined {
        working.sweep(vehicle);
        working.mend_if_unsound(vehicle, &mut Vec::new());
    }
}

pub fn is_waiting(searcher: &Searcher, task: TaskId) -> bool {
    searcher.working.vehicle_of(task).is_none()
}

pub fn best_place(searcher: &mut Searcher, task: TaskId, reach: Reach) -> Option<Insertion> {
    searcher.inserter.best(&mut searcher.working, Request::new(task, reach))
}

/// Puts each waiting task at its best place on the present vehicle. One that does not fit there chooses the next.
pub fn decode(searcher: &mut Searcher, order: impl IntoIterator<Item = TaskId>, budget: &Budget) {
    let mut present = None;
    for task in order.into_iter().take_while(|_| !budget.is_out_of_time()) {
        if !is_waiting(searcher, task) {
            continue;
        }
        let on_present = present.and_then(|vehicle| best_place(searcher, task, Reach::Only(vehicle)));
        if let Some(insertion) = on_present.or_else(|| best_place(searcher, task, Reach::All)) {
            searcher.working.insert(task, &insertion);
            present = Some(insertion.vehicle);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Key;
    use crate::search::budget::Signals;
    use crate::search::fixture::{Line, ample, loads};

    #[test]
    fn vehicles_fill_up_one_after_another() {
        Line::new(&["A B", "C D", "E"]).capacity(2).exactly(|searcher| {
            strip(searcher, |_, _| false);
            decode(searcher, [4, 0, 3, 1, 2].map(TaskId::new), &ample(&Signals::default()));
            assert_eq!(loads(searcher), ["AE", "BD", "C"]);
        });
    }

    #[test]
    fn committed_stops_are_protected() {
        let day = Line::new(&["A B", "C D"]).under_way();
        assert_eq!(day.outcomes(|searcher| strip(searcher, |_, _| false)), ["A | C"]);
    }
}
