//! Moves a run of one parent's tasks to the front of the other's, so that even equal parents have new children
//! (Zhang, Li and Guo, 2005).

use rand::RngExt;

use super::decode::{decode, strip};
use super::individual::Individual;
use crate::search::budget::Budget;
use crate::search::searcher::Searcher;

/// The searcher holds the mother.
pub fn cross(searcher: &mut Searcher, mother: &Individual, father: &Individual, budget: &Budget) {
    let [rest, donor] = [mother, father].map(|parent| parent.order(searcher.context.problem));
    let [a, b] = [0, 1].map(|_| searcher.rng.random_range(0..donor.len()));
    strip(searcher, |_, _| false);
    decode(searcher, donor[a.min(b)..=a.max(b)].iter().copied().chain(rest), budget);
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
        Line::new(&["A", "B", "C"]).capacity(1).exactly(|searcher| {
            let parent = Individual::of(&searcher.working);
            cross(searcher, &parent, &parent, &ample(&Signals::default()));
            children.insert(loads(searcher).concat());
        });
        assert_eq!(Vec::from_iter(children), ["ABC", "BAC", "BCA", "CAB"]);
    }
}
