//! Puts a job's routes, its version and its report together.

use std::collections::BTreeMap;

use crate::day::{Ledger, Track};
use crate::model::{Alternative, Code, EventReport, Levels, Measures, Order, Reason, Report, SearchReport};
use crate::recovery::compile::CompiledDay;
use crate::recovery::events::Draft;
use crate::recovery::report::{self, Assessment, assess};
use crate::recovery::solve::{JobBudget, PricedObjective};
use crate::recovery::{Day, Recovered};
use crate::search::Solution;

/// A job's result as it takes shape.
pub struct Answer {
    before: Measures,
    tracks: Vec<Track>,
    pub reasons: Option<BTreeMap<usize, Vec<Reason>>>,
    pub search: SearchReport,
    pub alternatives: Vec<Alternative>,
    pub warnings: Vec<String>,
}

impl Answer {
    /// Until it takes other routes, the answer is the old ones, retimed.
    pub fn new(job_budget: &JobBudget, before: Measures, retimed: Vec<Track>) -> Self {
        let (algorithm, seed, threads) =
            (job_budget.settings.algorithm, job_budget.settings.seed, job_budget.threads() as u32);
        let search = SearchReport { algorithm, seed, iterations: 0, threads, elapsed: 0.0 };
        Self { before, tracks: retimed, reasons: None, search, alternatives: Vec::new(), warnings: Vec::new() }
    }

    pub fn take(
        &mut self,
        compiled: &mut CompiledDay,
        priced: &PricedObjective,
        solution: &Solution,
        keep_departures: bool,
    ) {
        self.tracks = compiled.tracks(&priced.pricing, solution, keep_departures);
        self.reasons = Some(report::unassigned_reasons(compiled, &priced.pricing, solution));
    }

    pub fn finish(self, compiled: &CompiledDay, priced: PricedObjective, events: Option<Vec<EventReport>>) -> Finished {
        let assessment = assess(compiled, &self.tracks);
        let orders = &compiled.state().facts.orders;
        let left_out = assessment.unassigned.iter().map(|&order| &orders[order]).filter(|order| !order.failed);
        let broken = assessment.violations.iter().filter(|violation| violation.code == Code::Locked);
        let broken =
            broken.filter_map(|violation| Some(&orders[*compiled.draft.orders.get(violation.order.as_ref()?)?]));
        let warning = |order: &Order, result: &str| {
            Some(format!("The lock of {} to {} cannot be kept: {result}.", order.id, order.lock.as_ref()?.vehicle))
        };
        let mut warnings = [&compiled.draft.warnings[..], &self.warnings].concat();
        warnings.extend(left_out.filter_map(|order| warning(order, "it is unassigned, with the reasons")));
        warnings.extend(broken.filter_map(|order| warning(order, "it is already collected or promised otherwise")));
        let report = Report {
            summary: String::new(),
            events: Vec::new(),
            before: self.before,
            after: assessment.measures,
            changes: report::changes(compiled, &self.tracks),
            alternatives: self.alternatives,
            objective: Levels { levels: priced.levels },
            search: self.search,
            warnings,
        };
        Finished { tracks: self.tracks, reasons: self.reasons, assessment, events, report }
    }
}

/// An answer that no longer borrows the draft, and can be written into it.
pub struct Finished {
    tracks: Vec<Track>,
    reasons: Option<BTreeMap<usize, Vec<Reason>>>,
    assessment: Assessment,
    events: Option<Vec<EventReport>>,
    report: Report,
}

impl Finished {
    pub fn into_day(self, previous: &Day, draft: Draft, ledger: &Ledger, job_budget: &JobBudget) -> Recovered {
        let (Draft { mut state, network, .. }, mut report) = (draft, self.report);
        state.tracks = self.tracks;
        state.reasons = self.reasons.unwrap_or(state.reasons);
        let version =
            report::version(&state, ledger, previous.version.version + 1, self.assessment, report.warnings.clone());
        report.summary = report::summary(self.events.as_deref(), &report.changes, &previous.version.measures, &version);
        report.events = self.events.unwrap_or_default();
        report.search.elapsed = job_budget.began.elapsed().as_micros() as f64 / 1e6;
        Recovered { day: Day { state, network, version }, report }
    }
}
