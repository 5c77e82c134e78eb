//! One search of a recovery.

use std::time::Duration;

use crate::model::{Error, Objective};
use crate::problem::Node;
use crate::recovery::Day;
use crate::recovery::compile::CompiledDay;
use crate::recovery::solve::{JobBudget, PricedObjective, solve, with_context};
use crate::search::{Budget, Solution, restored_plan};
use crate::units::Millis;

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
    /// Searches for this share of the time that is left. Returns the best plan, and the iterations that it took.
    pub fn run(
        &self,
        compiled: &mut CompiledDay,
        priced: &mut PricedObjective,
        from: &Solution,
        share: f64,
    ) -> Result<(Solution, u64), Error> {
        let budget = Budget { moments: self.moments, ..self.job_budget.for_search(share, self.reserve) };
        let mut search = |compiled: &mut CompiledDay| {
            let focus = Some(self.disturbed.clone());
            solve(compiled, self.objective, priced, from, focus, self.job_budget.settings, &budget)
        };
        let has_head_starts = (0..compiled.standings.len()).any(|vehicle| compiled.head_start(vehicle) > Millis::ZERO);
        if !(has_head_starts && self.objective.is_balanced()) {
            return Ok((search(compiled)?, budget.iterations_done()));
        }
        // Routes are not changed for a delay that is only a report still to come. Where putting the stop back costs
        // more than that delay, as by moving a break, they must keep their limits as the version will show them.
        let likely = compiled.with_head_starts(search)?;
        compiled.tolerate_bound_stops(&priced.pricing);
        Ok((as_stated(compiled, priced, likely), budget.iterations_done()))
    }
}

/// A plan that was made with head starts, mended so that it holds without them. A stop may be late by the head start of
/// its own vehicle, so one that the mending moves must keep its limit again.
fn as_stated(compiled: &mut CompiledDay, priced: &PricedObjective, mut plan: Solution) -> Solution {
    let limits = compiled.problem.stops.map(|stop| stop.closes);
    compiled.tolerate_head_starts(&priced.pricing, &plan);
    let (problem, mut must_mend) = (&mut compiled.problem, true);
    let placed = plan.vehicles_of_tasks(problem);
    while std::mem::take(&mut must_mend) {
        plan =
            with_context(problem, priced, &[], |context| restored_plan(context, &plan, |task| placed[task].is_some()));
        let mended = plan.vehicles_of_tasks(problem);
        for (node, stop) in problem.stops.entries_mut() {
            if stop.closes > limits[node] && stop.task.is_some_and(|task| mended[task] != placed[task]) {
                (stop.closes, must_mend) = (limits[node], true);
            }
        }
    }
    plan
}
