//! Plans the whole day, or what is left of it.

use super::answer::Answer;
use super::split;
use crate::model::{Error, Optimize};
use crate::recovery::ahead::Lookahead;
use crate::recovery::compile::{CompileOptions, CompiledDay, look_back};
use crate::recovery::events::Draft;
use crate::recovery::report::{Occasion, assess};
use crate::recovery::solve::{JobBudget, PricedObjective, RESERVED_TIMINGS};
use crate::recovery::{Control, Day, Recovered};
use crate::search::Solution;

const OPTIMIZE_SECONDS: f64 = 10.0;

pub fn optimize(day: &Day, request: &Optimize, control: &Control) -> Result<Recovered, Error> {
    optimize_within(day, OPTIMIZE_SECONDS, request, control)
}

/// Unless the request has limits of its own, it ends after `seconds`, or sooner once it stalls.
pub fn optimize_within(day: &Day, seconds: f64, request: &Optimize, control: &Control) -> Result<Recovered, Error> {
    if request.at.is_none() && day.state.at.is_some() {
        return Err(Error::Conflict("The day has begun, so it cannot be planned whole any more. Give `at`.".into()));
    }
    let job_budget = JobBudget::new(&request.search, seconds, control);
    let mut draft = Draft::at(day, request.at);
    draft.road_patience = job_budget.for_roads();
    draft.is_planned_afresh = true;
    draft.map_new_places(&[], control);
    let objective = request.objective.as_ref().unwrap_or(&day.state.facts.objective);
    split::cut_what_does_not_fit(day, &mut draft, objective, &job_budget);
    let (ledger, baseline) = look_back(day, &mut draft);
    let mut compiled = CompiledDay::new(&draft, &ledger, &baseline, CompileOptions::under(&draft.state, objective));
    let mut priced = PricedObjective::new(&compiled, objective, day.stop_cost());
    let retimed = compiled.tracks(&priced.pricing, &Solution::old(&compiled.problem), true);
    let mut answer = Answer::new(Occasion::Planning, &job_budget, assess(&compiled, &retimed), retimed);
    let budget = job_budget.for_search(1.0, RESERVED_TIMINGS * job_budget.began.elapsed());
    let lookahead = Lookahead { objective, focus: None, settings: job_budget.settings, budget, has_more_to_mend: true };
    let (solution, iterations) = lookahead.solve(&mut compiled, &mut priced)?;
    answer.take(&mut compiled, &priced, &solution, false);
    answer.search.iterations = iterations;
    let finished = answer.finish(&compiled, &priced);
    Ok(finished.into_day(day, draft, &ledger, &job_budget))
}
