//! The main job, top to bottom: freeze, apply the events, identify what they disrupt, search, report.

use std::time::{Duration, Instant};

use super::answer::Answer;
use crate::model::{
    Alternative, AlternativeName, Code, Disruptions, Error, Event, EventReport, Objective, Outcome, Preset,
};
use crate::recovery::compile::{CompileOptions, CompiledDay, look_back};
use crate::recovery::events::{self, Applied, Draft};
use crate::recovery::report::{self, Assessment, assess};
use crate::recovery::solve::{JobBudget, PricedObjective, solve};
use crate::recovery::{Control, Day, Recovered};
use crate::schedule::{NONE, Node, Term};
use crate::search::Routing;
use crate::units::Millis;

const RECOVER_SECONDS: f64 = 2.0;

pub fn recover(day: &Day, batch: &Disruptions, control: &Control) -> Result<Recovered, Error> {
    let mut job_budget = JobBudget::new(&batch.search, RECOVER_SECONDS, control);
    let mut batch = batch.clone();
    day.admit(&mut batch, &[], &control.limits)?;
    let mut draft = Draft::at(day, batch.at);
    let applied = events::apply(&mut draft, &batch.events, control)?;

    let (ledger, baseline) = look_back(day, &mut draft);
    let mut compiled = CompiledDay::new(&draft, &ledger, &baseline, CompileOptions::of(&draft.state));
    let objective = batch.objective.as_ref().unwrap_or(&day.state.facts.objective);
    let mut priced = PricedObjective::new(&compiled, objective, day.stop_cost());
    let timing = Instant::now();
    let mut routing = Routing::old(&compiled.problem);
    let retimed = compiled.tracks(&priced.pricing, &routing, true);
    let before = assess(&compiled, &retimed);
    let reserve = 3 * timing.elapsed();
    let violations = [&before.violations[..], &day.version.violations];
    let minds_windows = priced.pricing.goal.weighs(Term::Deviation);
    let events = report::judge_events(&compiled, &retimed, violations, &batch.events, &applied, minds_windows);
    job_budget.disruptions = events.iter().filter(|event| event.outcome == Outcome::Disruptive).count();

    let mut answer = Answer::new(&job_budget, before.measures, retimed);
    let disturbed = disturbed(&compiled, &applied, &before);
    if needs_search(&compiled, &batch.events, &events, &before) {
        let budget = job_budget.for_search(if batch.compare { 0.5 } else { 1.0 }, reserve);
        routing = solve(
            &mut compiled,
            objective,
            &mut priced,
            &routing,
            Some(disturbed.clone()),
            job_budget.settings,
            &budget,
        )?;
        answer.take(&mut compiled, &priced, &routing, true);
        answer.search.iterations = budget.iterations_done();
    }
    if batch.compare {
        answer.alternatives = alternatives(day, &compiled, &routing, objective, &disturbed, &job_budget, reserve)?;
    }
    let finished = answer.finish(&compiled, priced, Some(events));
    Ok(finished.into_day(day, draft, &ledger, &job_budget))
}

fn needs_search(compiled: &CompiledDay, events: &[Event], reports: &[EventReport], before: &Assessment) -> bool {
    let could_help = |(event, report): (&Event, &EventReport)| {
        let only_reports = matches!(event, Event::StopCompleted { .. } | Event::VehiclePosition { .. });
        report.outcome != Outcome::Ignored
            && !only_reports
            && !matches!(event, Event::VehicleDelay { .. } | Event::Lock { .. })
    };
    let is_waiting = |&order: &usize| !compiled.state().facts.orders[order].failed;
    // What a vehicle that is back has broken cannot be mended.
    let can_be_mended = |vehicle| {
        compiled.state().vehicle_index(vehicle).is_some_and(|index| compiled.index.vehicle_ids[index] != NONE)
    };
    reports.iter().any(|report| report.outcome == Outcome::Disruptive)
        || before.violations.iter().any(|violation| can_be_mended(&violation.vehicle))
        || before
            .unassigned
            .iter()
            .filter(|order| is_waiting(order))
            .any(|&order| compiled.baseline.was_assigned[order])
        || (before.unassigned.iter().any(is_waiting) && events.iter().zip(reports).any(could_help))
}

/// The stops that events or violations name, and the neighbours of stops that are gone.
fn disturbed(compiled: &CompiledDay, applied: &[Applied], before: &Assessment) -> Vec<Node> {
    let (problem, index) = (&compiled.problem, &compiled.index);
    let named =
        before.violations.iter().filter_map(|violation| compiled.draft.orders.get(violation.order.as_ref()?).copied());
    let orders = compiled.draft.concerned_orders.iter().copied().chain(named);
    let mut nodes: Vec<Node> = orders.flat_map(|order| index.nodes[order]).collect();
    let broken =
        before.violations.iter().filter(|violation| violation.order.is_none() && violation.code != Code::Capacity);
    let broken = broken.filter_map(|violation| compiled.state().vehicle_index(&violation.vehicle));
    let moved = applied
        .iter()
        .filter(|applied| !applied.is_ignored() && applied.order.is_none())
        .filter_map(|applied| applied.vehicle);
    for vehicle in broken.chain(moved).filter_map(|vehicle| problem.vehicles.get(index.vehicle_ids[vehicle] as usize)) {
        nodes.extend(vehicle.old_route.iter().step_by(3).chain(vehicle.old_route.last()));
    }
    let is_beside_a_gap =
        |node: &Node| problem.stop(*node).old_previous == NONE || problem.stop(*node).old_next == NONE;
    nodes.extend(problem.vehicles.iter().flat_map(|vehicle| &vehicle.old_route).copied().filter(is_beside_a_gap));
    nodes.retain(|&node| node < problem.first_load);
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}

/// The measures of re-planning for cost alone, and of recovering under hard windows. Both start from the recovered
/// routes, so that neither looks worse only for having had less time.
fn alternatives(
    day: &Day,
    main: &CompiledDay,
    recovered: &Routing,
    objective: &Objective,
    disturbed: &[Node],
    job_budget: &JobBudget,
    reserve: Duration,
) -> Result<Vec<Alternative>, Error> {
    let usual = CompileOptions::of(main.state());
    let hard = CompileOptions { hard_windows: true, max_overdue: Millis::ZERO, ..usual };
    let ways = [
        (AlternativeName::ReplanForCost, usual, &Objective::Preset(Preset::Cheapest), None, 0.5),
        (AlternativeName::HardWindows, hard, objective, Some(disturbed.to_vec()), 1.0),
    ];
    let measure = |(name, options, objective, focus, share)| {
        let mut compiled = CompiledDay::new(main.draft, main.ledger, main.baseline, options);
        let mut priced = PricedObjective::new(&compiled, objective, day.stop_cost());
        let routing = solve(
            &mut compiled,
            objective,
            &mut priced,
            recovered,
            focus,
            job_budget.settings,
            &job_budget.for_search(share, reserve),
        )?;
        let tracks = compiled.tracks(&priced.pricing, &routing, true);
        Ok(Alternative { name, measures: assess(&compiled, &tracks).measures })
    };
    ways.into_iter().map(measure).collect()
}
