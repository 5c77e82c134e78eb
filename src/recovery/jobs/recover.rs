//! The main job, top to bottom: freeze, apply the events, identify what they disrupt, search, report.

use std::ops::ControlFlow;
use std::time::Instant;

use super::answer::Answer;
use super::repair::Repair;
use super::{alternatives, assignments, booking, drift, options, split, strain, trouble};
use crate::model::{Disruptions, Error, Event, EventReport, Outcome};
use crate::problem::Term;
use crate::recovery::compile::{CompileOptions, CompiledDay, look_back};
use crate::recovery::events::{self, Applied, Draft};
use crate::recovery::report::{self, Occasion, assess};
use crate::recovery::solve::{JobBudget, PricedObjective, RESERVED_TIMINGS};
use crate::recovery::{Control, Day, Recovered, RecoveryOption, ahead};
use crate::search::Solution;

/// The contract's default `time_limit`.
const RECOVER_SECONDS: f64 = 2.0;

/// When a recovery searches.
#[derive(Clone, Copy, PartialEq)]
pub enum Searching {
    IfNeeded,
    /// Also for the violations and unassigned orders that the version already had.
    ForAnyTrouble,
}

pub fn recover(day: &Day, batch: &Disruptions, control: &Control) -> Result<Recovered, Error> {
    recover_searching(day, batch, control, Searching::IfNeeded)
}

pub fn recover_searching(
    day: &Day,
    batch: &Disruptions,
    control: &Control,
    searching: Searching,
) -> Result<Recovered, Error> {
    let job_budget = JobBudget::new(&batch.search, RECOVER_SECONDS, control);
    let mut batch = batch.clone();
    day.admit(&mut batch, &[], &control.limits)?;
    let mut draft = Draft::in_part_at(day, batch.at);
    draft.road_patience = job_budget.for_roads();
    if !is_about_some_routes(&batch) {
        draft.widen();
    }
    events::warn_of_a_leap(&mut draft, &day.state);
    let objective = batch.objective.as_ref().unwrap_or(&day.state.facts.objective);
    let applied = assignments::apply_what_can_be_obeyed(day, &mut draft, &batch.events, objective, &job_budget)?;
    if !batch.events.iter().all(Event::is_routine) && draft.touched_vehicles.is_none() {
        split::cut_what_does_not_fit(day, &mut draft, objective, &job_budget);
    }
    loop {
        match recover_within_scope(day, &batch, draft, &applied, searching, &job_budget)? {
            ControlFlow::Break(recovered) => return Ok(recovered),
            ControlFlow::Continue(too_narrow) => draft = too_narrow,
        }
        draft.widen();
    }
}

/// Whether the batch bears only on the routes that it names, unless those then need a search.
fn is_about_some_routes(batch: &Disruptions) -> bool {
    let is_local = |event: &Event| event.is_routine() || matches!(event, Event::VehicleDelay { .. });
    // A batch with no events asks for a look at the whole day. Lists with no news come too often for that.
    is_plain(batch) && (batch.is_from_lists || !batch.events.is_empty()) && batch.events.iter().all(is_local)
}

fn is_only_progress(batch: &Disruptions) -> bool {
    is_plain(batch) && batch.events.iter().all(Event::is_routine)
}

fn is_plain(batch: &Disruptions) -> bool {
    !batch.compare && batch.options.is_none() && batch.objective.is_none()
}

/// Gives the draft back if its scope is too narrow for what the events have led to.
fn recover_within_scope(
    day: &Day,
    batch: &Disruptions,
    mut draft: Draft,
    applied: &[Applied],
    searching: Searching,
    job_budget: &JobBudget,
) -> Result<ControlFlow<Recovered, Draft>, Error> {
    let objective = batch.objective.as_ref().unwrap_or(&day.state.facts.objective);
    let known = day.shown.violations();
    let (ledger, baseline) = look_back(day, &mut draft);
    if searching == Searching::IfNeeded {
        drift::note_drifting_vehicles(&day.state, &mut draft, is_only_progress(batch));
    }
    let mut compiled = CompiledDay::new(&draft, &ledger, &baseline, CompileOptions::under(&draft.state, objective));
    let mut priced = PricedObjective::new(&compiled, objective, day.stop_cost());
    let timing = Instant::now();
    let mut solution = Solution::old(&compiled.problem);
    let mut retimed = compiled.tracks(&priced.pricing, &solution, true);
    let before = assess(&compiled, &retimed);
    let reserve = RESERVED_TIMINGS * timing.elapsed();

    let violations = [&before.violations[..], &known];
    let minds_windows = priced.pricing.goal.weighs(Term::Deviation);
    let events = report::judge_events(&compiled, &retimed, violations, &batch.events, applied, minds_windows);
    let mut worse = strain::markedly_worse(day, &compiled, &mut retimed, &before.calls);
    let booking = booking::of(day, &compiled, objective, &batch.events, applied);
    worse.extend(booking.as_ref().and_then(|booking| booking.vehicle_to_retime(&compiled, &retimed)));
    let has_trouble = !before.unassigned.is_empty() || !before.violations.is_empty();
    let needs_search = (searching == Searching::ForAnyTrouble && has_trouble)
        || !worse.is_empty()
        || (draft.scope.is_whole() && ahead::is_decision_due(&draft.state))
        || trouble::needs_search(
            &compiled,
            &batch.events,
            &events,
            &before,
            &known,
            trouble::has_goods_back(day, &draft),
        );
    if !draft.scope.is_whole() && (needs_search || !trouble::leaves_out_the_same(day, &compiled, &before)) {
        return Ok(ControlFlow::Continue(draft));
    }
    let moments = events.iter().filter(|event| event.outcome == Outcome::Disruptive).count().max(1) as f64;
    let disturbed = trouble::disturbed(&compiled, applied, &before, &worse);
    let repair = Repair { day, objective, disturbed, job_budget, reserve, moments };

    // Routes that may stay can still leave a stop late, which the dispatcher may think worth a change.
    let offers_choice = batch.options > Some(1) && (needs_search || before.figures.late_stops > 0);
    let mut answer = Answer::new(occasion(&batch.events, applied, &events), job_budget, before, retimed);
    answer.events = events;
    let unrepaired = offers_choice.then(|| answer.clone());
    let searches = f64::from(if unrepaired.is_some() { options::SEARCHES } else { 1 } + u32::from(batch.compare));
    if needs_search {
        (solution, answer.search.iterations) = match &booking {
            Some(booking) => booking.repair(&repair, &mut compiled, &mut priced, 1.0 / searches)?,
            None => repair.run_looking_ahead(&mut compiled, &mut priced, &batch.events, 1.0 / searches)?,
        };
        answer.take(&mut compiled, &priced, &solution, true);
    }
    if batch.compare {
        answer.alternatives = alternatives::measure(&repair, &compiled, &solution, 1.0 / (searches - 1.0).max(1.0))?;
    }
    let mut finished = answer.finish(&compiled, &priced);
    let mut others = match unrepaired {
        Some(unrepaired) => options::others(&repair, &compiled, &unrepaired, &solution, &finished, batch.options)?,
        None => Vec::new(),
    };
    for finished in others.iter_mut().map(|(_, other)| other).chain([&mut finished]) {
        if !finished.report.changes.vehicles.is_empty() {
            report::blame_for_worse_routes(&draft.state, &worse, applied, &mut finished.report);
        }
    }

    let options = others.into_iter().map(|(name, other)| {
        let Recovered { day, report, .. } = other.into_day(day, draft.clone(), &ledger, job_budget);
        RecoveryOption { name, day, report }
    });
    let options = options.collect();
    Ok(ControlFlow::Break(Recovered { options, ..finished.into_day(day, draft, &ledger, job_budget) }))
}

/// The summary names the first event that disrupts, or else the first that is not ignored.
pub fn occasion(events: &[Event], applied: &[Applied], reports: &[EventReport]) -> Occasion {
    let rank = |report: &EventReport| (report.outcome != Outcome::Disruptive, report.outcome == Outcome::Ignored);
    let weightiest = applied.iter().zip(reports).min_by_key(|(_, report)| rank(report));
    let headline = weightiest.map(|(applied, _)| applied.headline().to_owned());
    Occasion::Events { headline, are_observations: events.iter().all(Event::is_observation) }
}
