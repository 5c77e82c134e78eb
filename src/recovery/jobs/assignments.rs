//! An `assign` that cannot be obeyed changes nothing. Only a plan can tell, so such a batch is tried out first.

use super::split;
use crate::day::words;
use crate::model::{Code, Error, Event, Objective};
use crate::problem::TaskId;
use crate::recovery::Day;
use crate::recovery::compile::{CompileOptions, CompiledDay, look_back};
use crate::recovery::events::{self, Applied, Draft, Effect};
use crate::recovery::report::Explainer;
use crate::recovery::solve::{JobBudget, PricedObjective, however_late};
use crate::search::Solution;

/// As [`events::apply`], without the assignments that cannot be obeyed.
pub fn apply_what_can_be_obeyed(
    day: &Day,
    draft: &mut Draft,
    events: &[Event],
    objective: &Objective,
    job_budget: &JobBudget,
) -> Result<Vec<Applied>, Error> {
    if !events.iter().any(|event| matches!(event, Event::Assign { .. })) {
        return events::apply(draft, events, job_budget.control);
    }
    let untouched = draft.clone();
    let mut heeded: Vec<usize> = (0..events.len()).collect();
    let mut refused: Vec<(usize, Applied)> = Vec::new();
    loop {
        let batch: Vec<Event> = heeded.iter().map(|&index| events[index].clone()).collect();
        let applied = events::apply(draft, &batch, job_budget.control)?;
        let refusals = refusals(day, draft.clone(), &batch, &applied, objective, job_budget);
        if refusals.is_empty() {
            refused.extend(heeded.into_iter().zip(applied));
            refused.sort_by_key(|&(index, _)| index);
            return Ok(refused.into_iter().map(|(_, applied)| applied).collect());
        }
        // An earlier `assign` of the same order may now be the one that counts.
        refused.extend(refusals.into_iter().rev().map(|(rank, refusal)| (heeded.remove(rank), refusal)));
        *draft = untouched.clone();
    }
}

/// Each with the index of its event, in order.
fn refusals(
    day: &Day,
    mut draft: Draft,
    events: &[Event],
    applied: &[Applied],
    objective: &Objective,
    job_budget: &JobBudget,
) -> Vec<(usize, Applied)> {
    split::cut_what_does_not_fit(day, &mut draft, objective, job_budget);
    let (ledger, baseline) = look_back(day, &mut draft);
    let compiled = CompiledDay::new(&draft, &ledger, &baseline, CompileOptions::however_late(&draft.state));
    let priced = PricedObjective::new(&compiled, objective, day.stop_cost());
    // Whatever is not held to a vehicle could make way.
    let mut held = Solution::old(&compiled.problem);
    for (id, route) in held.routes.entries_mut() {
        route.nodes.retain(|&node| compiled.problem.task_at(node).is_none_or(|task| task.only_vehicle.is(id)));
    }
    let is_assigned =
        |task| draft.state.parts_of(compiled.order_of(task)).iter().any(|part| draft.assigned_orders.contains(part));
    let (_, _, plan) = however_late(&compiled, &priced, &held, is_assigned);
    let placed = plan.vehicles_of_tasks(&compiled.problem);
    let mut explainer = Explainer::new(&compiled, &priced.pricing, &plan, events.len());
    let mut refusals = Vec::new();
    for (index, (event, result)) in events.iter().zip(applied).enumerate() {
        let is_overruled = |later: &Event| {
            matches!(later, Event::Assign { .. } | Event::Unlock { .. }) && later.order() == event.order()
        };
        let (Event::Assign { .. }, Some(order), Some(vehicle)) = (event, result.order, result.vehicle) else {
            continue;
        };
        let is_own = |&task: &TaskId| draft.state.first_part(compiled.order_of(task)) == draft.state.first_part(order);
        let tasks: Vec<TaskId> = compiled.problem.tasks.keys().filter(is_own).collect();
        let is_obeyed = |&task: &TaskId| placed[task].is_some() && placed[task] == compiled.index.vehicle_ids[vehicle];
        if tasks.is_empty() || tasks.iter().any(is_obeyed) || events[index + 1..].iter().any(is_overruled) {
            continue;
        }
        let facts = &draft.state.facts;
        let to = words::vehicle(&facts.vehicles[vehicle]);
        let why = match (compiled.index.vehicle_ids[vehicle], placed[tasks[0]]) {
            (None, _) if facts.vehicles[vehicle].broken_down => format!("{to} has broken down."),
            (None, _) => format!("The day of {to} is over."),
            (_, Some(other)) => {
                format!("{} has collected it already.", words::vehicle(&facts.vehicles[compiled.index.vehicles[other]]))
            }
            _ => {
                let mut reasons = explainer.explain(tasks[0]);
                reasons.retain(|reason| reason.code != Code::Objective);
                // The first says only that it is locked.
                let details: Vec<String> = reasons.into_iter().skip(1).map(|reason| reason.detail).collect();
                if details.is_empty() { format!("No place for it was found on {to}.") } else { details.join(" ") }
            }
        };
        let detail =
            format!("{} cannot be given to {to}, so nothing changes. {why}", words::order(&facts.orders[order]));
        refusals.push((index, Applied { effect: Effect::Ignored("cannot_be_obeyed", detail), ..result.clone() }));
    }
    refusals
}
