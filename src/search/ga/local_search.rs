//! Improves a child by the moves of the tuned search, keeping only those that lose nothing.

use crate::search::budget::Budget;
use crate::search::searcher::Searcher;

/// `ceilings` are the values up to which each level ties with the best plan.
pub fn improve(searcher: &mut Searcher, moves: u32, ceilings: &[f64], budget: &Budget) {
    for _ in (0..moves).take_while(|_| !budget.is_out_of_time()) {
        if searcher.try_move(0.0) && searcher.working.loss() <= 0.0 {
            searcher.commit();
        }
        searcher.working.undo();
        searcher.observe(ceilings.iter().copied());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Term;
    use crate::search::budget::Signals;
    use crate::search::fixture::{Line, ample};

    #[test]
    fn a_child_only_ever_gains() {
        Line::new(&["D A", "B C"]).capacity(2).search(|searcher| {
            let mut cost = searcher.working.total[Term::Cost];
            for _ in 0..60 {
                improve(searcher, 1, &[], &ample(&Signals::default()));
                assert!(searcher.working.total[Term::Cost] <= cost);
                cost = searcher.working.total[Term::Cost];
            }
            assert_eq!(cost, 120.0);
        });
    }
}
