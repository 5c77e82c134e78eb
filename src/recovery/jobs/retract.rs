//! Takes a mistake back: the day is played again from before it, without it, and with all that was posted since.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::answer::Answer;
use super::recover::{Searching, recover, recover_searching};
use super::replay::{ChangedRoutes, Misled, replay};
use super::split;
use crate::model::{Disruptions, Error, Event, Id, Instant, Progress, Retract, Search, Stop, Version};
use crate::recovery::compile::{CompileOptions, CompiledDay, look_back};
use crate::recovery::events::{self, Draft};
use crate::recovery::report::{Assessment, Occasion, assess};
use crate::recovery::solve::{JobBudget, PricedObjective};
use crate::recovery::{Control, Day, LiveDay, Recovered};
use crate::units::Millis;

/// What made one version.
pub struct PastJob {
    pub version: u32,
    pub request: PastRequest,
    pub changed: ChangedRoutes,
}

impl PastJob {
    /// `made` is its version, with the vehicles whose routes it changed. One that plans a whole day changes them all.
    pub fn note_changes(&mut self, made: Version, vehicles: &[Id]) {
        let mut changed: BTreeMap<Id, Vec<Stop>> =
            vehicles.iter().map(|vehicle| (vehicle.clone(), Vec::new())).collect();
        let routes = made.routes.into_iter().filter(|route| made.at.is_none() || vehicles.contains(&route.vehicle));
        changed.extend(routes.map(|route| (route.vehicle, route.stops)));
        self.changed = changed.into_iter().collect();
    }
}

pub enum PastRequest {
    Batch(Box<Disruptions>),
    Retract(Retract),
    /// One that only chose routes, at this time.
    Routes(Option<Instant>),
}

impl PastRequest {
    fn at(&self) -> Option<Instant> {
        match self {
            Self::Batch(batch) => batch.at,
            Self::Retract(Retract { at, .. }) | Self::Routes(at) => *at,
        }
    }
}

/// The first version that must be played again. It is earlier than the one taken back if a later job took back an
/// earlier one, since that mistake is still part of the versions in between.
pub fn first_affected(request: &Retract, jobs: &[PastJob]) -> u32 {
    jobs.iter().rev().fold(request.version, |first, job| match &job.request {
        PastRequest::Retract(earlier) if job.version >= first => first.min(earlier.version),
        _ => first,
    })
}

/// What is taken back of one request.
#[derive(Default)]
struct TakenBack {
    is_whole: bool,
    events: BTreeSet<usize>,
}

/// `start` is the version before the [`first_affected`], and `jobs` made all the later ones, up to `current`.
pub fn retract(
    current: &Day,
    start: Arc<Day>,
    jobs: &[PastJob],
    request: &Retract,
    control: &Control,
) -> Result<Recovered, Error> {
    let settings = Search::default();
    let job_budget = JobBudget::new(&settings, 0.0, control);
    let taken_back = taken_back(request, jobs)?;
    let mut rerun = Rerun { day: LiveDay::new(start), misled: Misled::default(), holders: BTreeMap::new(), control };
    let mut needs_review = request.at.is_some();
    for (index, job) in jobs.iter().enumerate() {
        if control.signals.cancelled.load(std::sync::atomic::Ordering::Relaxed) {
            return Err(Error::Cancelled);
        }
        let is_kept = |later: &PastJob| taken_back.get(&later.version).is_none_or(|taken| !taken.is_whole);
        let later = jobs[index + 1..].iter().filter(|later| is_kept(later));
        needs_review |= later.clone().next().is_some();
        let played = match taken_back.get(&job.version) {
            Some(taken) => {
                let moments = later.filter_map(|later| later.request.at()).chain(request.at);
                rerun.play_without(job, taken, &moments.collect::<Vec<_>>())
            }
            None => rerun.play(job),
        };
        played.map_err(|error| depends_on_it(job.version, error))?;
    }
    let (mut day, mut iterations) = (rerun.day.whole(), 0);
    if let Some(at) = request.at.or(day.version.at).filter(|_| needs_review) {
        let reviewed = recover_searching(&day, &Disruptions::empty(at), control, Searching::ForAnyTrouble)?;
        let reviewed = reviewed.expect("it may search");
        (day, iterations) = (Arc::new(reviewed.day), reviewed.report.search.iterations);
    }
    let mut recovered = as_next_version(current, &day, request, &job_budget);
    recovered.report.search.iterations = iterations;
    Ok(recovered)
}

/// By version. A retraction counts unless a later one has taken it back.
fn taken_back(request: &Retract, jobs: &[PastJob]) -> Result<BTreeMap<u32, TakenBack>, Error> {
    fn note(taken_back: &mut BTreeMap<u32, TakenBack>, retract: &Retract) {
        let taken = taken_back.entry(retract.version).or_default();
        taken.is_whole |= retract.events.is_none();
        taken.events.extend(retract.events.iter().flatten().map(|&index| index as usize));
    }
    let earlier = |first: Option<&Retract>| {
        let mut taken_back = BTreeMap::new();
        first.inspect(|first| note(&mut taken_back, first));
        for job in jobs.iter().rev() {
            match &job.request {
                PastRequest::Retract(retract) if !taken_back.contains_key(&job.version) => {
                    note(&mut taken_back, retract)
                }
                _ => {}
            }
        }
        taken_back
    };
    let target = jobs.iter().find(|job| job.version == request.version);
    let target = target.ok_or_else(|| Error::at("/version", "is not a version that a job has made"))?;
    request.check_indexes(if let PastRequest::Batch(batch) = &target.request { batch.events.len() } else { 0 })?;
    let wanted = request.events.as_deref().unwrap_or_default();
    let is_repeat = earlier(None).get(&request.version).is_some_and(|taken| {
        taken.is_whole || (!wanted.is_empty() && wanted.iter().all(|&index| taken.events.contains(&(index as usize))))
    });
    if is_repeat {
        return Err(Error::Conflict(format!("This is already taken back from version {}.", request.version)));
    }
    Ok(earlier(Some(request)))
}

fn depends_on_it(version: u32, error: Error) -> Error {
    match error {
        Error::Invalid(faults) => {
            let why = &faults[0].detail;
            Error::Conflict(format!("Version {version} depends on it: {why}. Take that version back first."))
        }
        other => other,
    }
}

/// The day as it is being played again.
struct Rerun<'a> {
    day: LiveDay,
    misled: Misled,
    /// The vehicle that each unvisited order had, for a report that does not name one.
    holders: BTreeMap<Id, Id>,
    control: &'a Control,
}

impl Rerun<'_> {
    fn play(&mut self, job: &PastJob) -> Result<(), Error> {
        let mut events = if let PastRequest::Batch(batch) = &job.request { batch.events.clone() } else { Vec::new() };
        let at = job.request.at();
        events.iter_mut().for_each(|event| self.heed(event));
        let batch = at
            .filter(|_| job.changed.is_empty())
            .map(|at| Disruptions { events: events.clone(), ..Disruptions::empty(at) });
        self.day = match batch.and_then(|batch| self.day.report(&batch, self.control)) {
            Some(revised) => revised.day,
            None => replay(&self.day.whole(), (at, &events), &job.changed, &self.misled, self.control)?.into(),
        };
        Ok(())
    }

    /// A later event about an order settles where it belongs.
    fn heed(&mut self, event: &mut Event) {
        let Some(order) = event.order().cloned() else { return };
        match event {
            Event::StopArrived { vehicle, .. }
            | Event::StopCompleted { vehicle, .. }
            | Event::StopFailed { vehicle, .. } => {
                *vehicle = vehicle.take().or(self.holders.remove(&order));
            }
            Event::Assign { .. } => {}
            _ => return,
        }
        self.misled.misplaced.remove(&order);
        self.misled.unvisited.remove(&order);
    }

    /// `later` are the moments to which the day went on from this job's routes.
    fn play_without(&mut self, job: &PastJob, taken: &TakenBack, later: &[Instant]) -> Result<(), Error> {
        let PastRequest::Batch(batch) = &job.request else { return Ok(()) };
        let is_wrong = |(index, _): &(usize, &Event)| taken.is_whole || taken.events.contains(index);
        let (wrong, right): (Vec<_>, Vec<_>) = batch.events.iter().enumerate().partition(is_wrong);
        let before = self.day.whole();
        let mut draft = Draft::new(before.state.clone(), before.network.clone());
        for (_, event) in wrong {
            events::withdraw(&mut draft, event, self.control);
            self.note_mistake(&before, event, later.iter().map(|at| at.millis).max());
        }
        let mut day =
            Day { state: draft.state, network: draft.network, version: before.version.clone(), elsewhere: None };
        if !taken.is_whole {
            let events = right.into_iter().map(|(_, event)| event.clone()).collect();
            let rest = Disruptions { events, dry_run: false, compare: false, options: None, ..(**batch).clone() };
            day = recover(&day, &rest, self.control)?.day;
        }
        if !self.misled.unvisited.is_empty() {
            // They come off when the drivers were told, unless that time is part of the mistake.
            let told = later.iter().copied().chain(batch.at).min_by_key(|at| at.millis);
            day = replay(&day, (told, &[]), &Vec::new(), &self.misled, self.control)?;
        }
        self.day = day.into();
        Ok(())
    }

    fn note_mistake(&mut self, before: &Day, event: &Event, last_moment: Option<Millis>) {
        let took_it_off = match event {
            Event::Cancellation { .. } | Event::StopCompleted { .. } | Event::StopFailed { .. } => true,
            Event::DemandChange { quantity, .. } => quantity.is_zero(),
            _ => false,
        };
        let assumed_until = last_moment.filter(|_| before.state.facts.rules.progress == Progress::Assumed);
        for route in &before.version.routes {
            let is_meant =
                |order: &&Id| event.order().map_or(event.vehicle() == Some(&route.vehicle), |named| named == *order);
            for (order, stop) in
                route.stops.iter().filter_map(|stop| Some((stop.order.as_ref().filter(is_meant)?, stop)))
            {
                self.misled.misplaced.insert(order.clone());
                if took_it_off && Some(stop.start.millis) <= assumed_until {
                    self.misled.unvisited.insert(order.clone());
                    self.holders.insert(order.clone(), route.vehicle.clone());
                }
            }
        }
    }
}

/// The corrected day exactly as it is, with its changes and calls measured against the current version.
fn as_next_version(current: &Day, corrected: &Day, request: &Retract, job_budget: &JobBudget) -> Recovered {
    let mut draft = Draft::new(split::aligned(&corrected.state, &current.state), corrected.network.clone());
    draft.state.promised.clone_from(&current.state.promised);
    let (ledger, baseline) = look_back(current, &mut draft);
    let compiled = CompiledDay::new(&draft, &ledger, &baseline, CompileOptions::of(&draft.state));
    let priced = PricedObjective::new(&compiled, &draft.state.facts.objective, corrected.stop_cost());
    let tracks = draft.state.tracks.clone();
    let before = Assessment { measures: current.version.measures, ..assess(&compiled, &tracks) };
    let occasion = Occasion::Retracting { version: request.version, events: request.events.as_ref().map(Vec::len) };
    let mut answer = Answer::new(occasion, job_budget, before, tracks);
    answer.reasons = Some(draft.state.reasons.clone());
    answer.finish(&compiled, &priced).into_day(current, draft, &ledger, job_budget)
}
