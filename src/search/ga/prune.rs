//! Leaves out the vehicles that can carry none of the open orders.

use crate::schedule::VehicleId;
use crate::search::auto::Worker;
use crate::search::budget::Budget;
use crate::search::insertion::{Care, Inserter, Reach};

/// Returns the vehicles that remain.
pub fn prune(workers: &mut [Worker], budget: &Budget) -> Vec<VehicleId> {
    let (context, solution) = (workers[0].context, &mut workers[0].solution);
    // The workers' own inserters overlook places on purpose.
    let mut inserter = Inserter::new(context.problem.vehicles.len());
    let mut is_useful = |class: &&Vec<VehicleId>| {
        class.iter().any(|&vehicle| !solution.route(vehicle).nodes().is_empty())
            || budget.is_out_of_time()
            || (0..context.job_count())
                .any(|job| inserter.best(solution, job, Reach::Only(class[0]), Care::Thorough).is_some())
    };
    let (useful, useless): (Vec<_>, Vec<_>) = context.classes.iter().partition(|class| is_useful(class));
    // One that is under way may still have to change its end depot.
    let stays_home = |&&vehicle: &&VehicleId| context.problem.vehicle(vehicle).past.is_none();
    for worker in workers {
        useless
            .iter()
            .copied()
            .flatten()
            .filter(stays_home)
            .for_each(|&id| worker.solution.off_limits[id as usize] = true);
        worker.solution.forget_idle();
    }
    useful.into_iter().flatten().copied().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::budget::Signals;
    use crate::search::fixture::{Line, ample};

    #[test]
    fn vehicles_too_small_or_too_late_for_every_order_are_left_out() {
        let day = Line::new(&["A B", "", "", ""]).with(|plan| {
            plan["vehicles"][1]["capacity"] = 0.5.into();
            plan["vehicles"][2]["shift"]["end"] = 600.into();
            plan["vehicles"][3]["shift"]["end"] = 1200.into();
        });
        day.search(|worker| {
            assert_eq!(prune(std::slice::from_mut(worker), &ample(&Signals::default())), [0, 3]);
            assert_eq!(worker.solution.idle(), [3]);
        });
    }
}
