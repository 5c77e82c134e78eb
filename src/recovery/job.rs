//! The main job, top to bottom: freeze, apply the events, identify what they disrupt, search, report.

use std::time::{Duration, Instant};

use super::answer::Answer;
use super::baseline::Baseline;
use super::compile::{Scene, Terms};
use super::day::Ledger;
use super::draft::Draft;
use super::events::{self, Applied};
use super::report::{self, Assessment, assess};
use super::solve::{Aim, Effort, solve};
use super::{Control, Day, Recovered};
use crate::model::{
    Alternative, AlternativeName, Code, Disruptions, Error, Event, EventReport, Keep, Objective, Optimize, Outcome,
    Preset, Side,
};
use crate::schedule::{NONE, Node, Term};
use crate::search::Routing;

const RECOVER_SECONDS: f64 = 2.0;
const OPTIMIZE_SECONDS: f64 = 10.0;

pub fn recover(day: &Day, batch: &Disruptions, control: &Control) -> Result<Recovered, Error> {
    let mut effort = Effort::new(&batch.search, RECOVER_SECONDS, control);
    let mut batch = batch.clone();
    day.admit(&mut batch, &[], &control.limits)?;
    let mut draft = Draft::at(day, batch.at);
    let applied = events::apply(&mut draft, &batch.events, control)?;

    let (ledger, baseline) = look_back(day, &mut draft);
    let mut scene = Scene::new(&draft, &ledger, &baseline, Terms::of(&draft.state));
    let objective = batch.objective.as_ref().unwrap_or(&day.state.facts.objective);
    let mut aim = Aim::new(&scene, objective, day.stop_cost());
    let timing = Instant::now();
    let mut routing = Routing::old(&scene.problem);
    let retimed = scene.tracks(&aim.pricing, &routing, true);
    let before = assess(&scene, &retimed);
    let reserve = 3 * timing.elapsed();
    let violations = [&before.violations[..], &day.version.violations];
    let minds_windows = aim.pricing.goal.weighs(Term::Deviation);
    let events = report::judge_events(&scene, &retimed, violations, &batch.events, &applied, minds_windows);
    effort.disruptions = events.iter().filter(|event| event.outcome == Outcome::Disruptive).count();

    let mut answer = Answer::new(&effort, before.measures, retimed);
    let disturbed = disturbed(&scene, &applied, &before);
    if needs_search(&scene, &batch.events, &events, &before) {
        let budget = effort.budget(if batch.compare { 0.5 } else { 1.0 }, reserve);
        routing = solve(&mut scene, objective, &mut aim, &routing, Some(disturbed.clone()), effort.settings, &budget)?;
        answer.take(&mut scene, &aim, &routing, true);
        answer.search.iterations = budget.iterations_done();
    }
    if batch.compare {
        answer.alternatives = alternatives(day, &scene, &routing, objective, &disturbed, &effort, reserve)?;
    }
    let finished = answer.finish(&scene, aim, Some(events));
    Ok(finished.into_day(day, draft, &ledger, &effort))
}

pub fn optimize(day: &Day, request: &Optimize, control: &Control) -> Result<Recovered, Error> {
    if request.at.is_none() && day.state.at.is_some() {
        return Err(Error::Conflict("The day has begun, so it cannot be planned whole any more. Give `at`.".into()));
    }
    let effort = Effort::new(&request.search, OPTIMIZE_SECONDS, control);
    let mut draft = Draft::at(day, request.at);
    draft.map_new_places(&[], control);
    let (ledger, baseline) = look_back(day, &mut draft);
    let mut scene = Scene::new(&draft, &ledger, &baseline, Terms::of(&draft.state));
    let objective = request.objective.as_ref().unwrap_or(&day.state.facts.objective);
    let mut aim = Aim::new(&scene, objective, day.stop_cost());
    let mut routing = Routing::old(&scene.problem);
    let retimed = scene.tracks(&aim.pricing, &routing, true);
    let mut answer = Answer::new(&effort, assess(&scene, &retimed).measures, retimed);
    let budget = effort.budget(1.0, 3 * effort.began.elapsed());
    routing = solve(&mut scene, objective, &mut aim, &routing, None, effort.settings, &budget)?;
    answer.take(&mut scene, &aim, &routing, false);
    answer.search.iterations = budget.iterations_done();
    let finished = answer.finish(&scene, aim, None);
    Ok(finished.into_day(day, draft, &ledger, &effort))
}

/// Where the goods are, and what is left of the version before.
pub fn look_back(day: &Day, draft: &mut Draft) -> (Ledger, Baseline) {
    let ledger = Ledger::new(&draft.state);
    // A shipment that was to be collected next is not thereby to be delivered next.
    for track in &day.state.tracks {
        for (order, _) in track
            .pending()
            .iter()
            .filter_map(|call| call.visit())
            .filter(|&(order, side)| side == Side::Pickup && ledger.is_served(order, side))
        {
            let lock = &mut draft.state.facts.orders[order].lock;
            if let Some(lock) = lock.as_mut().filter(|lock| day.state.facts.orders[order].lock.as_ref() == Some(lock)) {
                (lock.keep, lock.after) = (if lock.keep == Keep::Next { Keep::Vehicle } else { lock.keep }, None);
            }
        }
    }
    let baseline = Baseline::new(&day.state, day.version.measures.cost, &draft.state, &ledger);
    (ledger, baseline)
}

fn needs_search(scene: &Scene, events: &[Event], reports: &[EventReport], before: &Assessment) -> bool {
    let could_help = |(event, report): (&Event, &EventReport)| {
        let only_reports = matches!(event, Event::StopCompleted { .. } | Event::VehiclePosition { .. });
        report.outcome != Outcome::Ignored
            && !only_reports
            && !matches!(event, Event::VehicleDelay { .. } | Event::Lock { .. })
    };
    let is_waiting = |&order: &usize| !scene.state().facts.orders[order].failed;
    // What a vehicle that is back has broken cannot be mended.
    let can_be_mended =
        |vehicle| scene.state().vehicle_index(vehicle).is_some_and(|index| scene.index.vehicle_ids[index] != NONE);
    reports.iter().any(|report| report.outcome == Outcome::Disruptive)
        || before.violations.iter().any(|violation| can_be_mended(&violation.vehicle))
        || before.unassigned.iter().filter(|order| is_waiting(order)).any(|&order| scene.baseline.was_assigned[order])
        || (before.unassigned.iter().any(is_waiting) && events.iter().zip(reports).any(could_help))
}

/// The stops that events or violations name, and the neighbours of stops that are gone.
fn disturbed(scene: &Scene, applied: &[Applied], before: &Assessment) -> Vec<Node> {
    let (problem, index) = (&scene.problem, &scene.index);
    let named =
        before.violations.iter().filter_map(|violation| scene.draft.orders.get(violation.order.as_ref()?).copied());
    let orders = scene.draft.concerned_orders.iter().copied().chain(named);
    let mut nodes: Vec<Node> = orders.flat_map(|order| index.nodes[order]).collect();
    let broken =
        before.violations.iter().filter(|violation| violation.order.is_none() && violation.code != Code::Capacity);
    let broken = broken.filter_map(|violation| scene.state().vehicle_index(&violation.vehicle));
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
    main: &Scene,
    recovered: &Routing,
    objective: &Objective,
    disturbed: &[Node],
    effort: &Effort,
    reserve: Duration,
) -> Result<Vec<Alternative>, Error> {
    let usual = Terms::of(main.state());
    let hard = Terms { hard_windows: true, max_overdue: 0, ..usual };
    let ways = [
        (AlternativeName::ReplanForCost, usual, &Objective::Preset(Preset::Cheapest), None, 0.5),
        (AlternativeName::HardWindows, hard, objective, Some(disturbed.to_vec()), 1.0),
    ];
    let measure = |(name, terms, objective, focus, share)| {
        let mut scene = Scene::new(main.draft, main.ledger, main.baseline, terms);
        let mut aim = Aim::new(&scene, objective, day.stop_cost());
        let routing =
            solve(&mut scene, objective, &mut aim, recovered, focus, effort.settings, &effort.budget(share, reserve))?;
        let tracks = scene.tracks(&aim.pricing, &routing, true);
        Ok(Alternative { name, measures: assess(&scene, &tracks).measures })
    };
    ways.into_iter().map(measure).collect()
}
