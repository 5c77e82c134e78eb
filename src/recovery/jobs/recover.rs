//! The main job, top to bottom: freeze, apply the events, identify what they disrupt, search, report.

use std::time::{Duration, Instant};

use super::answer::Answer;
use crate::model::{
    Alternative, AlternativeName, Code, Disruptions, Error, Event, EventReport, Objective, Outcome, Preset,
};
use crate::problem::{ArcNode, Node, Term};
use crate::recovery::compile::{CompileOptions, CompiledDay, look_back};
use crate::recovery::events::{self, Applied, Draft};
use crate::recovery::report::{self, Assessment, assess};
use crate::recovery::solve::{JobBudget, PricedObjective, RESERVED_TIMINGS, solve};
use crate::recovery::{Control, Day, Recovered};
use crate::search::Solution;
use crate::units::Millis;

/// The contract's default `time_limit`.
const RECOVER_SECONDS: f64 = 2.0;
/// Where a whole route is disturbed, every third stop stands for it: a move reaches that far on either side.
const DISTURBED_STRIDE: usize = 3;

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
    let mut solution = Solution::old(&compiled.problem);
    let retimed = compiled.tracks(&priced.pricing, &solution, true);
    let before = assess(&compiled, &retimed);
    let reserve = RESERVED_TIMINGS * timing.elapsed();
    let violations = [&before.violations[..], &day.version.violations];
    let minds_windows = priced.pricing.goal.weighs(Term::Deviation);
    let events = report::judge_events(&compiled, &retimed, violations, &batch.events, &applied, minds_windows);
    job_budget.disruptions = events.iter().filter(|event| event.outcome == Outcome::Disruptive).count();

    let mut answer = Answer::new(&job_budget, before.measures, retimed);
    let disturbed = disturbed(&compiled, &applied, &before);
    if needs_search(&compiled, &batch.events, &events, &before) {
        let budget = job_budget.for_search(if batch.compare { 0.5 } else { 1.0 }, reserve);
        solution = solve(
            &mut compiled,
            objective,
            &mut priced,
            &solution,
            Some(disturbed.clone()),
            job_budget.settings,
            &budget,
        )?;
        answer.take(&mut compiled, &priced, &solution, true);
        answer.search.iterations = budget.iterations_done();
    }
    if batch.compare {
        answer.alternatives = alternatives(day, &compiled, &solution, objective, &disturbed, &job_budget, reserve)?;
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
        compiled.state().vehicle_index(vehicle).is_some_and(|index| compiled.index.vehicle_ids[index].is_some())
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
    let mut nodes: Vec<Node> = orders.flat_map(|order| index.nodes[order]).flatten().collect();
    let broken =
        before.violations.iter().filter(|violation| violation.order.is_none() && violation.code != Code::Capacity);
    let broken = broken.filter_map(|violation| compiled.state().vehicle_index(&violation.vehicle));
    let moved = applied
        .iter()
        .filter(|applied| !applied.is_ignored() && applied.order.is_none())
        .filter_map(|applied| applied.vehicle);
    for vehicle in broken.chain(moved).filter_map(|vehicle| index.vehicle_ids[vehicle]) {
        let route = &problem.vehicle(vehicle).old_route;
        nodes.extend(route.iter().step_by(DISTURBED_STRIDE).chain(route.last()));
    }
    let is_beside_a_gap = |node: &Node| {
        problem.stop(*node).old_previous == ArcNode::Gone || problem.stop(*node).old_next == ArcNode::Gone
    };
    nodes.extend(problem.vehicles.iter().flat_map(|vehicle| &vehicle.old_route).copied().filter(is_beside_a_gap));
    nodes.retain(|&node| !problem.is_load(node));
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}

/// The measures of re-planning for cost alone, and of recovering under hard windows. Both start from the recovered
/// routes, so that neither looks worse only for having had less time.
fn alternatives(
    day: &Day,
    main: &CompiledDay,
    recovered: &Solution,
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
        let solution = solve(
            &mut compiled,
            objective,
            &mut priced,
            recovered,
            focus,
            job_budget.settings,
            &job_budget.for_search(share, reserve),
        )?;
        let tracks = compiled.tracks(&priced.pricing, &solution, true);
        Ok(Alternative { name, measures: assess(&compiled, &tracks).measures })
    };
    ways.into_iter().map(measure).collect()
}
