//! Two routes swap their end depots, which keeps every depot in balance (Tian, Yang and Bao, 2013).

use crate::search::auto::Worker;

/// Without `balance_depots` there is nothing to gain: a route that may end anywhere ends at the nearest depot.
pub fn mutate(worker: &mut Worker) {
    if worker.context.problem.depot_balance.is_some() {
        worker.swap_ends();
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::search::fixture::{Line, shown};

    #[test]
    fn two_routes_swap_their_ends_and_keep_their_stops() {
        let day = Line::new(&["A", "B"]).with(|plan| {
            plan["rules"]["balance_depots"] = true.into();
            for (van, depot) in ["east", "west"].into_iter().enumerate() {
                (plan["vehicles"][van]["depot"], plan["routes"][van]["end_depot"]) = (depot.into(), depot.into());
                plan["vehicles"][van]["end"] = json!({"type": "any_depot"});
            }
        });
        day.search(|worker| {
            mutate(worker);
            assert_eq!(Vec::from_iter(worker.solution.tours().map(|tour| tour.end)), [1, 0]);
            assert_eq!(shown(worker), ["A", "B"]);
        });
    }
}
