//! Puts a job's routes, its version and its report together.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::strain;
use crate::day::{Call, Contact, Ledger, Shared, State, Track, Trips, TypicalStop, words};
use crate::model::{
    Alternative, Code, EventReport, Levels, Order, Reason, Report, SearchReport, Side, VersionKind, Violation,
};
use crate::recovery::compile::CompiledDay;
use crate::recovery::events::{Draft, Scope};
use crate::recovery::history::{has_same_work, itinerary_of};
use crate::recovery::report::{self, Assessment, DueCall, Occasion, assess};
use crate::recovery::shown::Head;
use crate::recovery::solve::{JobBudget, PricedObjective};
use crate::recovery::{Day, Recovered};
use crate::search::Solution;

/// A job's result as it takes shape.
#[derive(Clone)]
pub struct Answer {
    occasion: Occasion,
    before: Assessment,
    tracks: Vec<Shared<Track>>,
    /// Present once it has taken a solution.
    pub reasons: Option<BTreeMap<usize, Vec<Reason>>>,
    pub events: Vec<EventReport>,
    pub search: SearchReport,
    pub alternatives: Vec<Alternative>,
    pub warnings: Vec<String>,
}

impl Answer {
    /// Until it takes other routes, the answer is the old ones, retimed.
    pub fn new(occasion: Occasion, job_budget: &JobBudget, before: Assessment, retimed: Vec<Shared<Track>>) -> Self {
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
            calls: assessment.calls.iter().map(|call| call.shown(compiled.state())).collect(),
            etas: Vec::new(),
            silent: Vec::new(),
            waits: Vec::new(),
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
            trips: compiled.trips_with(&self.tracks, has_events),
            rebooked: compiled.baseline.rebooked.clone(),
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
    tracks: Vec<Shared<Track>>,
    reasons: Option<BTreeMap<usize, Vec<Reason>>>,
    assessment: Assessment,
    typical_stop: Option<TypicalStop>,
    trips: Shared<Trips>,
    rebooked: HashSet<(usize, Side)>,
    pub report: Report,
}

impl Finished {
    pub fn violations(&self) -> &[Violation] {
        &self.assessment.violations
    }

    pub fn into_day(self, previous: &Day, mut draft: Draft, ledger: &Ledger, job_budget: &JobBudget) -> Recovered {
        let mut report = self.report;
        let tracks = with_itineraries(&draft, self.tracks);
        let Draft { state, network, scope, concerned_orders, .. } = &mut draft;
        state.tracks = tracks;
        state.typical_stop = self.typical_stop;
        state.trips = self.trips;
        if scope.is_whole() {
            state.forget_empty_seals();
            let calls = state.tracks.iter().flat_map(|track| track.calls.iter().chain(&track.itinerary.calls));
            network.keep_road_places(state.locations().chain(calls.filter_map(|call| call.location.as_ref())));
        }
        state.is_reviewed |= self.reasons.is_some() && state.at.is_some();
        if let Some(reasons) = self.reasons {
            state.reasons = reasons.into();
        }
        if job_budget.control.was_hurried() && report.search.iterations > 0 {
            report.warnings.push("The search ended early with its best so far, since a disruption was waiting.".into());
        }
        if job_budget.control.fell_short() {
            let warning =
                "The time limit ran out before a first plan was made with care. More time would give a better one.";
            report.warnings.push(warning.into());
        }
        forget_the_cancelled(state, concerned_orders);
        renew_promises(state, &previous.state, scope, &self.assessment.calls, &self.rebooked);
        report.silent = report::announce_silences(state, &scope.vehicles, &previous.state);
        report.waits = report::waits(state, &scope.vehicles);
        let is_observed = matches!(self.occasion, Occasion::Events { are_observations: true, .. });
        let head = Head {
            version: previous.head().version + 1,
            kind: Some(if is_observed && report.changes.vehicles.is_empty() {
                VersionKind::Progress
            } else {
                VersionKind::Decision
            }),
            at: state.at.map(|at| state.clock.instant(at)),
            measures: self.assessment.measures,
            warnings: report.warnings.clone(),
        };
        let shown = report::shown(state, scope, ledger, self.assessment, head, Some(&previous.shown));
        report.etas = report::announce_etas(state, &scope.vehicles, &shown);
        let before = (&previous.state, previous.head().measures.cost);
        report.summary = report::summary(state, &self.occasion, &report, before, &shown);
        state.note_as_planned(&shown.head.measures, Some(&previous.head().measures));
        report.search.elapsed = job_budget.began.elapsed().as_micros() as f64 / 1e6;
        Recovered { day: Day::of_draft(draft, shown), report, options: Vec::new() }
    }
}

/// Another order may take the id of one that is cancelled.
fn forget_the_cancelled(state: &mut State, concerned: &BTreeSet<usize>) {
    for &order in concerned.intersection(&state.cancelled) {
        for side in [Side::Pickup, Side::Delivery] {
            state.contacts.change(order, side, |contact| *contact = Contact::default());
        }
    }
}

/// A call renews its stop's promise. So does a new window, for a customer who expects no more than that.
fn renew_promises(
    state: &mut State,
    before: &State,
    scope: &Scope,
    calls: &[DueCall],
    rebooked: &HashSet<(usize, Side)>,
) {
    if state.at.is_none() {
        // A day that is planned whole makes its promises anew.
        state.promised.clear();
        state.contacts.start_afresh();
        state.make_promises(&scope.vehicles, &scope.orders, |_, _| false);
        return state.note_missed_windows();
    }
    let mut renewed: HashSet<_> = calls.iter().map(|call| (call.order, call.side)).collect();
    calls.iter().for_each(|call| state.note_due_call(call.order, call.side, call.told, call.start.is_some()));
    rebooked.iter().for_each(|&(order, side)| state.note_new_windows(order, side, renewed.contains(&(order, side))));
    // One who gives up the window expects a time from now on, and has never heard of the old one.
    let has_heard_no_time = |order: usize, side: Side| {
        let visit = state.visit(order, side);
        let is_told = visit.promised.is_some() || state.contacts.of(order, side).has_a_time;
        !state.promises_a_time(order, side)
            || (visit.windows.is_empty() && !is_told && !before.promises_a_time(order, side))
    };
    renewed.extend(rebooked.iter().filter(|&&(order, side)| has_heard_no_time(order, side)));
    state.make_promises(&scope.vehicles, &scope.orders, |order, side| renewed.contains(&(order, side)));
}

/// A driver is given a new itinerary by a decision about the route, and not by a new forecast of it.
fn with_itineraries(draft: &Draft, mut tracks: Vec<Shared<Track>>) -> Vec<Shared<Track>> {
    for &vehicle in &draft.scope.vehicles {
        let track = &tracks[vehicle];
        let stops: HashSet<_> = track.calls.iter().filter_map(Call::visit).collect();
        let has_lost_a_stop = track.itinerary.calls.iter().filter_map(Call::visit).any(|stop| !stops.contains(&stop));
        let is_given_anew = has_lost_a_stop || !has_same_work(track, &draft.state.tracks[vehicle]);
        if draft.concerns(vehicle)
            || is_given_anew
            || has_another_departure(draft, vehicle, track)
            || has_other_waits(draft, vehicle, track)
        {
            let itinerary = itinerary_of(&draft.state, vehicle, track);
            let has_changed = |call: &Call| call.order.is_some_and(|order| draft.concerned_orders.contains(&order));
            let awaited_since = track.awaited_since.filter(|_| !track.heading().is_some_and(has_changed));
            tracks[vehicle].itinerary = itinerary.into();
            tracks[vehicle].awaited_since = awaited_since;
        }
    }
    tracks
}

/// When to leave is a decision too, unless positions have only shown that the vehicle is still in its yard.
fn has_another_departure(draft: &Draft, vehicle: usize, track: &Track) -> bool {
    let departure = |calls: &[Call]| calls.first().map(|start| start.departure);
    let is_seen = draft.has_news_of(vehicle) && !track.observations.fixes.is_empty();
    !track.has_left() && !is_seen && departure(&track.calls) != departure(&track.itinerary.calls)
}

/// So is how long to wait for more orders.
fn has_other_waits(draft: &Draft, vehicle: usize, track: &Track) -> bool {
    let ends =
        |track: &Track| Vec::from_iter(track.pending().iter().filter_map(|call| call.waits.and(Some(call.start))));
    ends(track) != ends(&draft.state.tracks[vehicle])
}
