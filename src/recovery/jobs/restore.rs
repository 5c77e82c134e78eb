//! Undo: an earlier version's routes under today's facts and history.

use super::answer::Answer;
use super::follow::wanted_routes;
use crate::day::words;
use crate::model::{Restore, Search, Version};
use crate::problem::TaskId;
use crate::recovery::compile::{CompileOptions, CompiledDay, look_back};
use crate::recovery::events::Draft;
use crate::recovery::report::{Occasion, assess};
use crate::recovery::solve::{JobBudget, PricedObjective, with_context};
use crate::recovery::{Control, Day, Recovered};
use crate::search::{Solution, restored_plan};

pub fn restore(day: &Day, earlier: &Version, request: &Restore, control: &Control) -> Recovered {
    let settings = Search::default();
    let job_budget = JobBudget::new(&settings, 0.0, control);
    let mut draft = Draft::at(day, request.at);
    draft.is_planned_afresh = true;
    let (ledger, baseline) = look_back(day, &mut draft);
    // The routes are wanted as they were, so only what cannot be done at all comes off them.
    let mut compiled = CompiledDay::new(&draft, &ledger, &baseline, CompileOptions::however_late(&draft.state));
    let priced = PricedObjective::new(&compiled, &day.state.facts.objective, day.stop_cost());
    let retimed = compiled.tracks(&priced.pricing, &Solution::old(&compiled.problem), true);
    let occasion = Occasion::Restoring { version: earlier.version };
    let mut answer = Answer::new(occasion, &job_budget, assess(&compiled, &retimed), retimed);

    let wanted = wanted_routes(&compiled, earlier, |_| true);
    let problem = &compiled.problem;
    let id_of = |task: TaskId| &*draft.state.facts.orders[compiled.order_of(task)].id;
    let listed: std::collections::HashSet<&str> =
        earlier.routes.iter().flat_map(|route| &route.stops).filter_map(|stop| stop.order.as_deref()).collect();
    let deserves_place = |task: TaskId| {
        listed.contains(id_of(task))
            || (problem.task(task).tied_to().is_some() && baseline.was_assigned[compiled.order_of(task)])
    };
    let solution = with_context(problem, &priced, &[], |context| restored_plan(context, &wanted, deserves_place));
    let (was, is) = (wanted.vehicles_of_tasks(problem), solution.vehicles_of_tasks(problem));
    let is_elsewhere = |&task: &TaskId| (was[task] != is[task] || was[task].is_none()) && deserves_place(task);
    let name_of = |task: TaskId| words::order(&draft.state.facts.orders[compiled.order_of(task)]);
    let elsewhere: Vec<String> = problem.tasks.keys().filter(is_elsewhere).map(name_of).collect();
    let warning = (!elsewhere.is_empty()).then(|| {
        format!(
            "What has happened since keeps {} from being as in version {}.",
            words::list(&elsewhere),
            earlier.version
        )
    });
    let unplanned: Vec<usize> =
        problem.tasks.keys().filter(|&task| !deserves_place(task)).map(|task| compiled.order_of(task)).collect();

    answer.take(&mut compiled, &priced, &solution, true);
    answer.reasons.iter_mut().for_each(|reasons| reasons.retain(|order, _| !unplanned.contains(order)));
    answer.warnings.extend(warning);
    answer.finish(&compiled, &priced).into_day(day, draft, &ledger, &job_budget)
}
