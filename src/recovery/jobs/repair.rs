//! One search of a recovery.

use std::time::Duration;

use crate::model::{Error, Event, Objective};
use crate::problem::Node;
use crate::recovery::Day;
use crate::recovery::ahead::Lookahead;
use crate::recovery::compile::CompiledDay;
use crate::recovery::solve::{JobBudget, PricedObjective, solve};
use crate::search::{Budget, Solution};

/// What all the searches of one recovery share.
#[derive(Clone)]
pub struct Repair<'a> {
    pub day: &'a Day,
    pub objective: &'a Objective,
    pub disturbed: Vec<Node>,
    pub job_budget: &'a JobBudget<'a>,
    /// The time that writing an answer takes.
    pub reserve: Duration,
    /// See [`Budget::moments`].
    pub moments: f64,
}

impl Repair<'_> {
    /// Like [`Self::run`] from the old routes. Where orders are expected, it also decides which trips wait for them.
    pub fn run_looking_ahead(
        &self,
        compiled: &mut CompiledDay,
        priced: &mut PricedObjective,
        events: &[Event],
        share: f64,
    ) -> Result<(Solution, u64), Error> {
        let is_usual = |event: &Event| event.is_routine() || matches!(event, Event::NewOrder { .. });
        let lookahead = Lookahead {
            objective: self.objective,
            focus: Some(&self.disturbed),
            settings: self.job_budget.settings,
            budget: Budget { moments: self.moments, ..self.job_budget.for_search(share, self.reserve) },
            has_more_to_mend: !events.iter().all(is_usual),
        };
        lookahead.solve(compiled, priced)
    }

    /// Searches for this share of the time that is left. Returns the best plan, and the iterations that it took.
    pub fn run(
        &self,
        compiled: &mut CompiledDay,
        priced: &mut PricedObjective,
        from: &Solution,
        share: f64,
    ) -> Result<(Solution, u64), Error> {
        let budget = Budget { moments: self.moments, ..self.job_budget.for_search(share, self.reserve) };
        let focus = Some(self.disturbed.clone());
        let solution = solve(compiled, self.objective, priced, from, focus, self.job_budget.settings, &budget)?;
        Ok((solution, budget.iterations_done()))
    }
}
