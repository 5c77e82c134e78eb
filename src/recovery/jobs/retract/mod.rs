//! Takes a mistake back.
//!
//! If no time has passed since, the day is the version before it, with whatever else was posted. Otherwise drivers have
//! acted on the routes that they were given, so those stay in the history. What the mistake was about is put right
//! ([`subjects`]), and the routes that it changed are put back from here on.

mod past;
mod subjects;

pub use past::{Past, PastJob, PastRequest, first_affected};

use std::sync::Arc;
use std::sync::atomic::Ordering;

use self::past::{TakenBack, depends_on_it};
use super::adopt::{Choice, adopt};
use super::answer::Answer;
use super::follow::wanted_routes;
use super::recover::{Searching, recover, recover_searching};
use super::split;
use crate::day::{Call, Contact};
use crate::model::{Disruptions, Error, Event, Id, Instant, Retract, Search, Version};
use crate::problem::TaskId;
use crate::recovery::compile::{Baseline, CompileOptions, CompiledDay, look_back};
use crate::recovery::events::{self, Draft};
use crate::recovery::report::{Assessment, Occasion, assess};
use crate::recovery::solve::{JobBudget, PricedObjective, with_context};
use crate::recovery::{Control, Day, Recovered};
use crate::search::restored_plan;

/// With a `choice`, it is a dry run's result that is applied after progress has overtaken it.
pub fn retract(
    current: &Day,
    past: &Past,
    request: &Retract,
    choice: Option<&Choice>,
    control: &Control,
) -> Result<Recovered, Error> {
    let settings = Search::default();
    let job_budget = JobBudget::new(&settings, 0.0, control);
    let mistake = past::target(request, &past.jobs)?;
    let taken_back = TakenBack::by(Some(request), &past.jobs);
    let standing = past.jobs.iter().filter(|job| taken_back.leaves(job));
    let moments = standing.clone().filter_map(PastJob::at).chain(past.start.head().at).chain(request.at);
    let now = moments.max_by_key(|at| at.millis);
    let only_undoes_later_ones = |job: &PastJob| matches!(&job.request, PastRequest::Retract(other) if other.version > mistake.version && other.at.is_none());
    let later = standing.filter(|job| job.version > mistake.version && !only_undoes_later_ones(job));
    let retraction = Retraction { current, past, mistake, later: later.collect(), taken_back: &taken_back, control };

    let millis = |at: Option<Instant>| at.map(|at| at.millis);
    let turns_the_clock_back = millis(now) < current.state.at;
    let is_at_once = retraction.later.is_empty() && millis(now) <= millis(mistake.at()).max(past.before.state.at);
    let mut day =
        if turns_the_clock_back || is_at_once { retraction.post_again()? } else { retraction.put_right(now)? };
    let mut iterations = 0;
    if let Some(choice) = choice {
        day = Arc::new(adopt(&day, None, choice, control)?.day);
    } else if let Some(now) = now.filter(|_| !is_at_once || request.at.is_some()) {
        let reviewed = recover_searching(&day, &Disruptions::empty(now), control, Searching::ForAnyTrouble)?;
        iterations = reviewed.report.search.iterations;
        day = Arc::new(reviewed.day);
    }
    let mut recovered = as_next_version(current, &day, &retraction, request, &job_budget);
    recovered.report.search.iterations = iterations;
    Ok(recovered)
}

struct Retraction<'a> {
    current: &'a Day,
    past: &'a Past,
    mistake: &'a PastJob,
    /// The jobs since the mistake that stand.
    later: Vec<&'a PastJob>,
    taken_back: &'a TakenBack,
    control: &'a Control,
}

impl Retraction<'_> {
    /// The day before the mistake, with the batches that stand recovered from as any others are.
    fn post_again(&self) -> Result<Arc<Day>, Error> {
        let reaches_further = self.later.iter().any(|job| matches!(job.request, PastRequest::Retract(_)));
        let mut day = Arc::clone(if reaches_further { &self.past.start } else { &self.past.before });
        let first = day.head().version + 1;
        for job in self.past.jobs.iter().filter(|job| job.version >= first) {
            if self.control.signals.cancelled.load(Ordering::Relaxed) {
                return Err(Error::Cancelled);
            }
            let PastRequest::Batch(batch) = &job.request else { continue };
            let wrong = batch.events.iter().enumerate().filter(|&(index, _)| !self.taken_back.leaves_event(job, index));
            if wrong.clone().next().is_some() {
                let mut draft = Draft::of(&day);
                wrong.for_each(|(_, event)| events::withdraw(&mut draft, event, self.control));
                let mut shown = day.shown.clone();
                // A withdrawn vehicle is known from now on, and has no route.
                shown.routes.resize(draft.state.tracks.len(), None);
                day = Arc::new(Day::of_draft(draft, shown));
            }
            if self.taken_back.leaves(job) {
                let events = self.taken_back.events_left(job).into_iter().cloned().collect();
                let rest = Disruptions { events, dry_run: false, compare: false, options: None, ..(**batch).clone() };
                day = Arc::new(
                    recover(&day, &rest, self.control).map_err(|error| depends_on_it(job.version, error))?.day,
                );
            }
        }
        let choosers = self.past.jobs.iter().filter(|job| job.version >= first && self.taken_back.leaves(job));
        let choosers: Vec<&PastJob> = choosers.filter(|job| matches!(job.request, PastRequest::Routes(_))).collect();
        if choosers.is_empty() {
            return Ok(day);
        }
        let was_chosen = |vehicle: &Id| choosers.iter().any(|job| job.has_changed(vehicle));
        Ok(self.follow(&day, Draft::of(&day), self.current.version(), was_chosen, |_| {}))
    }

    fn put_right(&self, now: Option<Instant>) -> Result<Arc<Day>, Error> {
        let before = &self.past.before;
        let mut draft = Draft::at(self.current, now);
        let is_put_back =
            |vehicle: &Id| self.mistake.has_changed(vehicle) && self.later.iter().all(|job| !job.has_changed(vehicle));
        let mut misled = subjects::put_right(&mut draft, self.past, self.taken_back, self.control)?;
        let vehicles = 0..draft.state.tracks.len();
        let put_back: Vec<usize> =
            vehicles.filter(|&vehicle| is_put_back(&draft.state.facts.vehicles[vehicle].id)).collect();
        misled.extend(&put_back);
        for vehicle in put_back {
            // A driver keeps to the stop ahead, unless only the mistake sent them there.
            let ahead = draft.state.tracks[vehicle].heading().and_then(Call::visit);
            let planned = before.state.tracks.get(vehicle).map_or(&[][..], |track| &track.calls);
            if planned.iter().any(|call| call.visit() == ahead) {
                draft.retimed_vehicles.insert(vehicle);
            } else {
                draft.concerned_vehicles.insert(vehicle);
            }
        }
        // The times that were given under the mistake are no reason to wait.
        let times_before = |(baseline, draft): (&mut Baseline, &Draft)| {
            for route in before.shown.routes().map(|shown| &shown.route) {
                if draft.state.vehicle_index(&route.vehicle).is_some_and(|vehicle| misled.contains(&vehicle)) {
                    baseline.take_times_of(route, draft);
                }
            }
        };
        Ok(self.follow(self.current, draft, before.version(), is_put_back, times_before))
    }

    /// A customer who was not told after all still believes what they did before.
    fn take_back_calls(&self, draft: &mut Draft) {
        let before = &self.past.before.state;
        let events = self.mistake.events().iter().enumerate();
        for (_, event) in events.filter(|&(index, _)| !self.taken_back.leaves_event(self.mistake, index)) {
            let Event::CustomerTold { order, stop, .. } = event else { continue };
            let parts = self.past.before.orders.get(order).map(|&order| before.parts_of(order)).unwrap_or_default();
            for order in parts {
                let sides = before.facts.orders[order].visits().map(|(side, _)| side);
                for side in sides.filter(|&side| stop.is_none_or(|named| named == side)) {
                    let known = before.contacts.of(order, side);
                    draft
                        .state
                        .contacts
                        .change(order, side, |contact| *contact = Contact { eta: contact.eta, ..known });
                    if let Some(promised) = before.promised(order, side).and(draft.state.promised.get_mut(order)) {
                        promised[side as usize] = before.promised(order, side);
                        draft.told_stops.push((order, side));
                    }
                }
            }
        }
    }

    /// The `day`'s draft, with some vehicles on their routes of another `version` as far as they can be.
    fn follow(
        &self,
        day: &Day,
        mut draft: Draft,
        version: &Version,
        is_replaced: impl Fn(&Id) -> bool,
        amend: impl FnOnce((&mut Baseline, &Draft)),
    ) -> Arc<Day> {
        let settings = Search::default();
        let job_budget = JobBudget::new(&settings, 0.0, self.control);
        let (ledger, mut baseline) = look_back(day, &mut draft);
        amend((&mut baseline, &draft));
        // Any search that follows goes by these promises too.
        let promised = baseline.promises.iter().map(|sides| sides.map(|promise| promise?.start));
        let known = draft.state.promised.iter().copied().chain(std::iter::repeat([None; 2]));
        draft.state.promised =
            promised.zip(known).map(|(new, known)| [0, 1].map(|side| new[side].or(known[side]))).collect();
        let mut compiled = CompiledDay::new(&draft, &ledger, &baseline, CompileOptions::however_late(&draft.state));
        let priced = PricedObjective::new(&compiled, &day.state.facts.objective, day.stop_cost());
        let wanted = wanted_routes(&compiled, version, is_replaced);
        let listed = wanted.vehicles_of_tasks(&compiled.problem);
        let deserves_place = |task: TaskId| {
            listed[task].is_some() || (draft.state.at.is_some() && baseline.was_assigned[compiled.order_of(task)])
        };
        let solution =
            with_context(&compiled.problem, &priced, &[], |context| restored_plan(context, &wanted, deserves_place));
        let tracks = compiled.tracks(&priced.pricing, &solution, true);
        let answer = Answer::new(Occasion::Planning, &job_budget, assess(&compiled, &tracks), tracks);
        let mut day = answer.finish(&compiled, &priced).into_day(day, draft, &ledger, &job_budget).day;
        // No search has accepted how late these routes are.
        day.state.is_reviewed = false;
        Arc::new(day)
    }
}

/// The corrected day exactly as it is, with its changes and calls measured against the current version.
fn as_next_version(
    current: &Day,
    corrected: &Day,
    retraction: &Retraction,
    request: &Retract,
    job_budget: &JobBudget,
) -> Recovered {
    let mut draft = Draft::new(split::aligned(&corrected.state, &current.state), corrected.network.clone());
    draft.state.promised.clone_from(&current.state.promised);
    draft.state.contacts.clone_from(&current.state.contacts);
    retraction.take_back_calls(&mut draft);
    draft.has_news_of_all = true;
    let (ledger, baseline) = look_back(current, &mut draft);
    let compiled = CompiledDay::new(&draft, &ledger, &baseline, CompileOptions::of(&draft.state));
    let priced = PricedObjective::new(&compiled, &draft.state.facts.objective, corrected.stop_cost());
    let tracks = draft.state.tracks.clone();
    let before = Assessment { measures: current.head().measures, ..assess(&compiled, &tracks) };
    let occasion = Occasion::Retracting { version: request.version, events: request.events.as_ref().map(Vec::len) };
    let mut answer = Answer::new(occasion, job_budget, before, tracks);
    answer.reasons = Some((*draft.state.reasons).clone());
    answer.finish(&compiled, &priced).into_day(current, draft, &ledger, job_budget)
}
