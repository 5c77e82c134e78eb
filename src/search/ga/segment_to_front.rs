//! Moves a run of one parent's jobs to the front of the other's, so that even equal parents have new children
//! (Zhang, Li and Guo, 2005).

use rand::RngExt;

use super::decode::{decode, strip};
use super::individual::Individual;
use crate::search::auto::Worker;
use crate::search::budget::Budget;

/// The worker holds the mother.
pub fn cross(worker: &mut Worker, mother: &Individual, father: &Individual, budget: &Budget) {
    let [rest, donor] = [mother, father].map(|parent| parent.order(worker.context.problem));
    let [a, b] = [0, 1].map(|_| worker.rng.random_range(0..donor.len()));
    strip(worker, |_| false);
    decode(worker, donor[a.min(b)..=a.max(b)].iter().copied().chain(rest), budget);
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::search::budget::Signals;
    use crate::search::fixture::{Line, ample, loads};

    #[test]
    fn equal_parents_have_children_with_each_run_in_front() {
        let mut children = BTreeSet::new();
        Line::new(&["A", "B", "C"]).capacity(1).exactly(|worker| {
            let parent = Individual::of(&worker.solution);
            cross(worker, &parent, &parent, &ample(&Signals::default()));
            children.insert(loads(worker).concat());
        });
        assert_eq!(Vec::from_iter(children), ["ABC", "BAC", "BCA", "CAB"]);
    }
}
