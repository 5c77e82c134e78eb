//! From a sequence of jobs to routes: one vehicle after another (Zhang, Li and Guo, 2005).

use crate::schedule::{JobId, NONE, Problem, VehicleId};
use crate::search::auto::Worker;
use crate::search::budget::Budget;
use crate::search::insertion::{Care, Insertion, Reach};

/// Committed, collected and locked jobs are where no crossover or mutation may take them from.
pub fn is_protected(problem: &Problem, job: JobId) -> bool {
    problem.job(job).bound || problem.job(job).lock.is_some()
}

/// Takes all but the protected jobs off the routes that are not to be kept.
pub fn strip(worker: &mut Worker, keeps: impl Fn(VehicleId) -> bool) {
    let (problem, solution) = (worker.context.problem, &mut worker.solution);
    for job in (0..worker.context.job_count()).filter(|&job| !is_protected(problem, job)) {
        if solution.vehicle_of[job as usize] != NONE && !keeps(solution.vehicle_of[job as usize]) {
            solution.assign(job, NONE);
        }
    }
    for vehicle in (0..worker.context.vehicle_count()).filter(|&vehicle| !keeps(vehicle)) {
        if !solution.route(vehicle).nodes().is_empty() {
            solution.sweep(vehicle);
            solution.mend(vehicle, |_| false, &mut Vec::new());
        }
    }
}

pub fn is_waiting(worker: &Worker, job: JobId) -> bool {
    worker.solution.vehicle_of[job as usize] == NONE
}

pub fn best_place(worker: &mut Worker, job: JobId, reach: Reach) -> Option<Insertion> {
    worker.inserter.best(&mut worker.solution, job, reach, Care::Quick)
}

/// Puts each waiting job at its best place on the present vehicle. One that does not fit there chooses the next.
pub fn decode(worker: &mut Worker, order: impl IntoIterator<Item = JobId>, budget: &Budget) {
    let mut present = None;
    for job in order.into_iter().take_while(|_| !budget.is_out_of_time()) {
        if !is_waiting(worker, job) {
            continue;
        }
        let on_present = present.and_then(|vehicle| best_place(worker, job, Reach::Only(vehicle)));
        if let Some(insertion) = on_present.or_else(|| best_place(worker, job, Reach::All)) {
            worker.solution.insert(job, &insertion);
            present = Some(insertion.vehicle);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::budget::Signals;
    use crate::search::fixture::{Line, ample, loads};

    #[test]
    fn vehicles_fill_up_one_after_another() {
        Line::new(&["A B", "C D", "E"]).capacity(2).exactly(|worker| {
            strip(worker, |_| false);
            decode(worker, [4, 0, 3, 1, 2], &ample(&Signals::default()));
            assert_eq!(loads(worker), ["AE", "BD", "C"]);
        });
    }

    #[test]
    fn committed_stops_are_protected() {
        let day = Line::new(&["A B", "C D"]).under_way();
        assert_eq!(day.outcomes(|worker| strip(worker, |_| false)), ["A | C"]);
    }
}
