//! Leaves out the vehicles that can carry none of the open orders.

use crate::problem::VehicleId;
use crate::search::budget::Budget;
use crate::search::insertion::{Inserter, Reach, Request};
use crate::search::searcher::Searcher;

/// Returns the vehicles that remain.
pub fn prune(searchers: &mut [Searcher], budget: &Budget) -> Vec<VehicleId> {
    let (context, working) = (searchers[0].context, &mut searchers[0].working);
    // The searchers' own inserters overlook places on purpose.
    let mut inserter = Inserter::new(context.problem.vehicles.len());
    let mut is_useful =
        |class: &&Vec<VehicleId>| {
            class.iter().any(|&vehicle| !working.route(vehicle).nodes().is_empty())
                || budget.is_out_of_time()
                || context.problem.tasks.keys().any(|task| {
                    inserter.best(working, Request::new(task, Reach::Only(class[0])).exhaustive()).is_some()
                })
        };
    let (useful, useless): (Vec<_>, Vec<_>) = context.classes.iter().partition(|class| is_useful(class));
    // One that is under way may still have to change its end depot.
    let stays_home = |&&vehicle: &&VehicleId| context.problem.vehicle(vehicle).past.is_none();
    for searcher in searchers {
        useless.iter().copied().flatten().filter(stays_home).for_each(|&id| searcher.working.off_limits[id] = true);
        searcher.working.forget_fleet();
    }
    useful.into_iter().flatten().copied().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Key;
    use crate::search::budget::Signals;
    use crate::search::fixture::{Line, ample};

    #[test]
    fn vehicles_too_small_or_too_late_for_every_order_are_left_out() {
        let day = Line::new(&["A B", "", "", ""]).with(|plan| {
            plan["vehicles"][1]["capacity"] = 0.5.into();
            plan["vehicles"][2]["shift"]["end"] = 600.into();
            plan["vehicles"][3]["shift"]["end"] = 1200.into();
        });
        day.search(|searcher| {
            assert_eq!(prune(std::slice::from_mut(searcher), &ample(&Signals::default())), [0, 3].map(VehicleId::new));
            assert_eq!(searcher.working.fleet().1.idle, [VehicleId::new(3)]);
        });
    }
}
