//! Keeps one whole route of a parent, and takes the other jobs in the other parent's order.

use rand::seq::IteratorRandom;

use super::decode::{decode, strip};
use super::individual::Individual;
use crate::search::auto::Worker;
use crate::search::budget::Budget;

/// The worker holds the mother.
pub fn cross(worker: &mut Worker, mother: &Individual, father: &Individual, budget: &Budget) {
    let in_use = mother.tours.iter().filter(|(_, tour)| !tour.nodes.is_empty());
    let kept = in_use.map(|&(vehicle, _)| vehicle).choose(&mut worker.rng);
    strip(worker, |vehicle| Some(vehicle) == kept);
    decode(worker, father.order(worker.context.problem), budget);
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::search::budget::Signals;
    use crate::search::fixture::{Line, ample, loads};

    #[test]
    fn one_route_is_the_mothers_and_the_rest_follow_the_father() {
        let mut children = BTreeSet::new();
        Line::new(&["A B", "C D", "E F"]).capacity(2).exactly(|worker| {
            let mother = Individual::of(&worker.solution);
            [[5, 0], [2, 4], [1, 3]].iter().zip(0..).for_each(|(nodes, vehicle)| worker.impose(vehicle, nodes));
            let father = Individual::of(&worker.solution);
            worker.solution.undo();
            cross(worker, &mother, &father, &ample(&Signals::default()));
            children.insert(loads(worker).join(" "));
        });
        assert_eq!(Vec::from_iter(children), ["AB CF DE", "AC BD EF", "AF CD BE"]);
    }
}
