//! Applies a dry run that progress has overtaken: its events happen now, and the routes that were chosen are put on the
//! newest state.

use super::answer::Answer;
use super::assignments::apply_what_can_be_obeyed;
use super::follow::{listed_routes, wanted_routes};
use super::recover::occasion;
use super::split;
use crate::day::words;
use crate::model::{Code, Disruptions, Error, Id, Search, Version, Violation};
use crate::problem::{Node, TaskId};
use crate::recovery::compile::{CompileOptions, CompiledDay, look_back};
use crate::recovery::events::Draft;
use crate::recovery::report::{self, Occasion, assess};
use crate::recovery::solve::{JobBudget, PricedObjective, with_context};
use crate::recovery::{Control, Day, Recovered};
use crate::search::{Solution, restored_plan};

/// The result of a dry run.
pub struct Choice<'a> {
    pub version: &'a Version,
    /// The vehicles whose routes it changed.
    pub changed: &'a [Id],
}

/// `batch` is the dry run's, if it had one. The error is a conflict if those routes can no longer be driven.
pub fn adopt(day: &Day, batch: Option<&Disruptions>, choice: &Choice, control: &Control) -> Result<Recovered, Error> {
    let settings = Search::default();
    let job_budget = JobBudget::new(&settings, 0.0, control);
    let mut draft = Draft::at(day, choice.version.at);
    // That the day has moved on since is no mistake of the dispatcher's.
    draft.warnings.clear();
    draft.is_planned_afresh = batch.is_none();
    let events = batch.map_or(&[][..], |batch| &batch.events);
    let objective = batch.and_then(|batch| batch.objective.as_ref()).unwrap_or(&day.state.facts.objective);
    let applied = apply_what_can_be_obeyed(day, &mut draft, events, objective, &job_budget)?;
    split::cut_as_in(&mut draft, choice.version);
    let (ledger, baseline) = look_back(day, &mut draft);
    let mut compiled = CompiledDay::new(&draft, &ledger, &baseline, CompileOptions::however_late(&draft.state));
    let priced = PricedObjective::new(&compiled, objective, day.stop_cost());
    let retimed = compiled.tracks(&priced.pricing, &Solution::old(&compiled.problem), true);
    let before = assess(&compiled, &retimed);
    let violations = [&before.violations[..], &day.shown.violations()];
    let reports = report::judge_events(&compiled, &retimed, violations, events, &applied, false);
    let occasion = if batch.is_some() { occasion(events, &applied, &reports) } else { Occasion::Planning };
    let mut answer = Answer::new(occasion, &job_budget, before, retimed);
    answer.events = reports;

    // A day that was planned whole lists no changes.
    let is_chosen = |vehicle: &Id| choice.version.at.is_none() || choice.changed.contains(vehicle);
    if let Some(cause) = out_of_service(&compiled, choice.version, is_chosen) {
        return Err(no_longer(&cause));
    }
    let wanted = wanted_routes(&compiled, choice.version, is_chosen);
    let problem = &compiled.problem;
    let listed = wanted.vehicles_of_tasks(problem);
    let deserves_place = |task: TaskId| listed[task].is_some();
    let solution = with_context(problem, &priced, &[], |context| restored_plan(context, &wanted, deserves_place));
    if let Some(cause) = misplaced(&compiled, &listed_routes(&compiled, choice.version, is_chosen), &solution) {
        return Err(no_longer(&cause));
    }
    compiled.wait_as_in(choice.version);
    answer.take(&mut compiled, &priced, &solution, true);
    let finished = answer.finish(&compiled, &priced);
    let mut violations = finished.violations().iter().filter(|violation| is_chosen(&violation.vehicle));
    if let Some(cause) = violations.find_map(|violation| too_late(&compiled, choice.version, violation)) {
        return Err(no_longer(&cause));
    }
    Ok(finished.into_day(day, draft, &ledger, &job_budget))
}

fn no_longer(cause: &str) -> Error {
    Error::Conflict(format!("The chosen routes can no longer be driven: {cause}. Post the dry run again."))
}

/// Names a vehicle that is to make stops, and can make none.
fn out_of_service(compiled: &CompiledDay, chosen: &Version, is_chosen: impl Fn(&Id) -> bool) -> Option<String> {
    let state = compiled.state();
    chosen.routes.iter().filter(|route| is_chosen(&route.vehicle)).find_map(|route| {
        let vehicle = state.vehicle_index(&route.vehicle).filter(|&own| compiled.index.vehicle_ids[own].is_none())?;
        let pending = route.stops.iter().filter(|stop| stop.status.is_pending());
        let mut visits = pending.filter_map(|stop| compiled.draft.stop_shown_as(stop));
        let (order, _) = visits.find(|&(order, side)| compiled.index.nodes[order][side as usize].is_some())?;
        let facts = &state.facts.vehicles[vehicle];
        let why = if facts.broken_down { "it has broken down" } else { "its day is over" };
        Some(format!("{} was to serve {}, and {why}", words::vehicle(facts), words::order(&state.facts.orders[order])))
    })
}

/// Names a stop that cannot be where it was chosen to be. A stop that a vehicle has set out for since may come first.
fn misplaced(compiled: &CompiledDay, chosen: &Solution, solution: &Solution) -> Option<String> {
    let state = compiled.state();
    let problem = &compiled.problem;
    chosen.routes.entries().find_map(|(id, route)| {
        let pinned = problem.vehicle(id).pinned;
        let is_free = |node: &&Node| !problem.is_load(**node) && Some(**node) != pinned;
        let mut kept = solution.routes[id].nodes.iter();
        let lost = *route.nodes.iter().filter(is_free).find(|node| !kept.any(|own| own == *node))?;
        let order = compiled.index.visits[lost].0;
        let name = words::order(&state.facts.orders[order]);
        let vehicle = words::vehicle(&state.facts.vehicles[compiled.index.vehicles[id]]);
        let bound = problem.task_at(lost).filter(|task| task.bound).and_then(|task| task.only_vehicle.active());
        let other = bound.map(|other| compiled.index.vehicles[other]).or(compiled.ledger.holder[order]);
        Some(match other.filter(|&other| other != compiled.index.vehicles[id]) {
            Some(other) => format!(
                "{name} was to go to {vehicle}, and {} is under way with it",
                words::vehicle(&state.facts.vehicles[other])
            ),
            None => format!("{vehicle} can no longer serve {name} in its turn"),
        })
    })
}

/// Words a violation that has grown past what a search would allow since the routes were chosen.
fn too_late(compiled: &CompiledDay, chosen: &Version, violation: &Violation) -> Option<String> {
    let state = compiled.state();
    let options = CompileOptions::of(state);
    let allowed = match violation.code {
        Code::Overdue => options.max_overdue,
        Code::Overrun => options.max_overrun,
        _ => return None,
    };
    let is_same = |old: &&Violation| {
        (old.code, &old.vehicle, &old.order) == (violation.code, &violation.vehicle, &violation.order)
    };
    let accepted = chosen.violations.iter().find(is_same).map_or(0.0, |old| old.amount);
    let head_start = compiled.head_start(state.vehicle_index(&violation.vehicle)?);
    let is_past = accepted <= allowed.seconds() && violation.amount > (allowed + head_start).seconds();
    is_past.then(|| report::consequence(state, violation).1.trim_end_matches('.').to_owned())
}
