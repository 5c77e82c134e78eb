//! Keeps one whole route of a parent, and takes the other tasks in the other parent's order.

use rand::seq::IteratorRandom;

use super::decode::{decode, strip};
use super::individual::Individual;
use crate::search::budget::Budget;
use crate::search::searcher::Searcher;

/// The searcher holds the mother.
pub fn cross(searcher: &mut Searcher, mother: &Individual, father: &Individual, budget: &Budget) {
    let in_use = mother.routes.iter().filter(|(_, route)| !route.nodes.is_empty());
    let kept = in_use.map(|&(vehicle, _)| vehicle).choose(&mut searcher.rng);
    strip(searcher, |_, vehicle| Some(vehicle) == kept);
    decode(searcher, father.order(searcher.context.problem), budget);
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::search::budget::Signals;
    use crate::search::fixture::{Line, ample, impose, loads};

    #[test]
    fn one_route_is_the_mothers_and_the_rest_follow_the_father() {
        let mut children = BTreeSet::new();
        Line::new(&["A B", "C D", "E F"]).capacity(2).exactly(|searcher| {
            let mother = Individual::of(&searcher.working);
            [[5, 0], [2, 4], [1, 3]].iter().zip(0..).for_each(|(nodes, vehicle)| impose(searcher, vehicle, nodes));
            let father = Individual::of(&searcher.working);
            searcher.working.undo();
            cross(searcher, &mother, &father, &ample(&Signals::default()));
            children.insert(loads(searcher).join(" "));
        });
        assert_eq!(Vec::from_iter(children), ["AB CF DE", "AC BD EF", "AF CD BE"]);
    }
}
