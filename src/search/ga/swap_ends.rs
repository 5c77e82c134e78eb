//! Two routes swap their end depots, which keeps every depot in balance (Tian, Yang and Bao, 2013).

use crate::search::searcher::Searcher;

/// Without `balance_depots` there is nothing to gain: a route that may end anywhere ends at the nearest depot.
pub fn mutate(searcher: &mut Searcher) {
    if searcher.context.problem.depot_balance.is_some() {
        searcher.swap_ends();
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::problem::{DepotId, Key};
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
        day.search(|searcher| {
            mutate(searcher);
            assert_eq!(
                Vec::from_iter(searcher.working.solution_routes().map(|route| route.end)),
                [1, 0].map(|depot| Some(DepotId::new(depot)))
            );
            assert_eq!(shown(searcher), ["A", "B"]);
        });
    }
}
