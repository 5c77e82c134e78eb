//! Improves a child by the moves of the tuned search, keeping only those that lose nothing.

use crate::search::auto::Worker;
use crate::search::budget::Budget;

/// `ceilings` are the values up to which each level ties with the best plan.
pub fn improve(worker: &mut Worker, moves: u32, ceilings: &[f64], budget: &Budget) {
    let adapts = worker.solution.guide.has_slack();
    for _ in (0..moves).take_while(|_| !budget.is_out_of_time()) {
        worker.try_move();
        let solution = &mut worker.solution;
        if solution.has_changed()
            && solution.settle()
            && solution.guide.loss(&solution.total, solution.committed_total()) <= 0.0
        {
            solution.commit();
            worker.focus.note_change();
        }
        solution.undo();
        if adapts {
            solution.guide.observe(worker.context, &solution.total, ceilings.iter().copied());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schedule::Term;
    use crate::search::budget::Signals;
    use crate::search::fixture::{Line, ample};

    #[test]
    fn a_child_only_ever_gains() {
        Line::new(&["D A", "B C"]).capacity(2).search(|worker| {
            let mut cost = worker.solution.total[Term::Cost];
            for _ in 0..60 {
                improve(worker, 1, &[], &ample(&Signals::default()));
                assert!(worker.solution.total[Term::Cost] <= cost);
                cost = worker.solution.total[Term::Cost];
            }
            assert_eq!(cost, 120.0);
        });
    }
}
