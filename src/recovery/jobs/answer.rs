//! Puts a job's routes, its version and its report together.

use std::collections::{BTreeMap, HashSet};

use super::strain;
use crate::day::{Ledger, Track, TypicalStop, words};
use crate::model::{Alternative, Code, EventReport, Levels, Order, Reason, Report, SearchReport};
use crate::recovery::compile::CompiledDay;
use crate::recovery::events::Draft;
use crate::recovery::report::{self, Assessment, Occasion, assess};
use crate::recovery::solve::{JobBudget, PricedObjective};
use crate::recovery::{Day, Recovered};
use crate::search::Solution;

/// A job's result as it takes shape.
#[derive(Clone)]
pub struct Answer {
    occasion: Occasion,
    before: Assessment,
    tracks: Vec<Track>,
    /// Present once it has taken a solution.
    pub reasons: Option<BTreeMap<usize, Vec<Reason>>>,
    pub events: Vec<EventReport>,
    pub search: SearchReport,
    pub alternatives: Vec<Alternative>,
    pub warnings: Vec<String>,
}

impl Answer {
    /// Until it takes other routes, the answer is the old ones, retimed.
    pub fn new(occasion: Occasion, job_budget: &JobBudget, before: Assessment, retimed: Vec<Track>) -> Self {
        let (algorithm, seed, threads) =
            (job_budget.settings.algorithm, job_budget.settings.seed, job_budget.threads() as u32);
        let search = SearchReport { algorithm, seed, iterations: 0, threads, elapsed: 0.0 };
        let (reasons, events, alternatives, warnings) = Default::default();
        Self { occasion, before, tracks: retimed, reasons, events, search, alternatives, warnings }
    }

    pub fn take(
        &mut self,
        compiled: &mut CompiledDay,
        priced: &PricedObjective,
        solution: &Solution,
        keep_departures: bool,
    ) {
        self.tracks = compiled.tracks(&priced.pricing, solution, keep_departures);
        strain::start_afresh(compiled, &mut self.tracks);
        self.reasons = Some(report::unassigned_reasons(compiled, &priced.pricing, solution));
    }

    pub fn finish(self, compiled: &CompiledDay, priced: &PricedObjective) -> Finished {
        let assessment = if self.reasons.is_some() { assess(compiled, &self.tracks) } else { self.before.clone() };
        let has_events = matches!(self.occasion, Occasion::Events { .. });
        let report = Report {
            summary: String::new(),
            events: self.events,
            before: self.before.measures,
            after: assessment.measures,
            impact: has_events.then(|| report::impact(compiled, &self.before, &assessment)),
            calls: assessment.calls.iter().map(|call| call.shown(compiled)).collect(),
            changes: report::changes(compiled, &self.tracks),
            alternatives: self.alternatives,
            objective: Levels { levels: priced.levels.clone() },
            search: self.search,
            warnings: [compiled.draft.warnings.clone(), self.warnings, unkept_locks(compiled, &assessment)].concat(),
        };
        let typical_stop = compiled.problem.typical_stop;
        Finished {
            occasion: self.occasion,
            typical_stop,
            tracks: self.tracks,
            reasons: self.reasons,
            assessment,
            report,
        }
    }
}

fn unkept_locks(compiled: &CompiledDay, assessment: &Assessment) -> Vec<String> {
    let orders = &compiled.state().facts.orders;
    let left_out = assessment.unassigned.iter().map(|&order| &orders[order]).filter(|order| !order.failed);
    let broken = assessment.violations.iter().filter(|violation| violation.code == Code::Locked);
    let broken = broken.filter_map(|violation| Some(&orders[*compiled.draft.orders.get(violation.order.as_ref()?)?]));
    let warning = |order: &Order, result: &str| {
        let (name, to) = (words::order(order), &order.lock.as_ref()?.vehicle);
        let holder = compiled.ledger.holder[compiled.draft.orders[&order.id]];
        let holder = holder.map(|vehicle| &compiled.state().facts.vehicles[vehicle]).filter(|holder| holder.id != *to);
        let goods = holder.map(|holder| format!(" Its goods are on {}.", words::vehicle(holder))).unwrap_or_default();
        Some(format!("The lock of {name} to {to} cannot be kept: {result}.{goods}"))
    };
    let left_out = left_out.filter_map(|order| warning(order, "it is unassigned, with the reasons"));
    left_out.chain(broken.filter_map(|order| warning(order, "it is already collected or promised otherwise"))).collect()
}

/// An answer that no longer borrows the draft, and can be written into it.
pub struct Finished {
    occasion: Occasion,
    tracks: Vec<Track>,
    reasons: Option<BTreeMap<usize, Vec<Reason>>>,
    assessment: Assessment,
    typical_stop: Option<TypicalStop>,
    pub report: Report,
}

impl Finished {
    pub fn into_day(self, previous: &Day, draft: Draft, ledger: &Ledger, job_budget: &JobBudget) -> Recovered {
        let (Draft { mut state, mut network, .. }, mut report) = (draft, self.report);
        (state.tracks, state.typical_stop) = (self.tracks, self.typical_stop);
        if previous.elsewhere.is_none() {
            network.keep_road_places(state.locations().chain(state.tracks.iter().flat_map(Track::places_in_use)));
        }
        state.is_reviewed |= self.reasons.is_some() && state.at.is_some();
        state.reasons = self.reasons.unwrap_or(state.reasons);
        if state.at.is_none() {
            // A day that is planned whole makes its promises anew.
            state.promised.clear();
        }
        if job_budget.control.was_hurried() && report.search.iterations > 0 {
            report.warnings.push("The search ended early with its best so far, since a disruption was waiting.".into());
        }
        let called: HashSet<_> = self.assessment.calls.iter().map(|call| (call.order, call.side)).collect();
        state.make_promises(|order, side| called.contains(&(order, side)));
        let version =
            report::version(&state, ledger, previous.version.version + 1, self.assessment, report.warnings.clone());
        let before = (&previous.state, previous.version.measures.cost);
        report.summary = report::summary(&state, &self.occasion, &report, before, &version);
        state.as_planned.note(&version, Some(&previous.version));
        report.search.elapsed = job_budget.began.elapsed().as_micros() as f64 / 1e6;
        Recovered { day: Day { state, network, version, elsewhere: previous.elsewhere }, report, options: Vec::new() }
    }
}
