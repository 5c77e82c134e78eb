//! The requests that made a plan's versions, and what is left of them once some are taken back.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::model::{Disruptions, Error, Event, Id, Instant, Retract};
use crate::recovery::Day;

/// What a retraction needs of the versions before the current one.
pub struct Past {
    /// The version before the [`first_affected`], and the jobs that made all the later ones.
    pub start: Arc<Day>,
    pub jobs: Vec<PastJob>,
    /// The version before the one that is taken back.
    pub before: Arc<Day>,
}

/// What made one version.
#[derive(Clone)]
pub struct PastJob {
    pub version: u32,
    pub request: PastRequest,
    /// The vehicles whose routes it changed.
    pub changed: Vec<Id>,
}

#[derive(Clone)]
pub enum PastRequest {
    Batch(Box<Disruptions>),
    Retract(Retract),
    /// One that only chose routes, at this time.
    Routes(Option<Instant>),
}

impl PastJob {
    pub fn at(&self) -> Option<Instant> {
        match &self.request {
            PastRequest::Batch(batch) => batch.at,
            PastRequest::Retract(Retract { at, .. }) | PastRequest::Routes(at) => *at,
        }
    }

    pub fn events(&self) -> &[Event] {
        if let PastRequest::Batch(batch) = &self.request { &batch.events } else { &[] }
    }

    /// One that plans a whole day changes every route.
    pub fn has_changed(&self, vehicle: &Id) -> bool {
        matches!(self.request, PastRequest::Routes(None)) || self.changed.contains(vehicle)
    }
}

/// The first version whose events may count differently. It is earlier than the one taken back if a later job took back
/// an earlier one, since that mistake is still part of the versions in between.
pub fn first_affected(request: &Retract, jobs: &[PastJob]) -> u32 {
    jobs.iter().rev().fold(request.version, |first, job| match &job.request {
        PastRequest::Retract(earlier) if job.version >= first => first.min(earlier.version),
        _ => first,
    })
}

/// By version: the indexes of the events that are taken back, or none if its whole request is.
#[derive(Default)]
pub struct TakenBack(BTreeMap<u32, Option<BTreeSet<usize>>>);

impl TakenBack {
    /// By a new retraction, if there is one, and by those among the jobs that no later one has taken back.
    pub fn by(request: Option<&Retract>, jobs: &[PastJob]) -> Self {
        let mut taken_back = Self::default();
        request.inspect(|request| taken_back.note(request));
        for job in jobs.iter().rev() {
            match &job.request {
                PastRequest::Retract(retract) if taken_back.leaves(job) => taken_back.note(retract),
                _ => {}
            }
        }
        taken_back
    }

    fn note(&mut self, retract: &Retract) {
        let known = self.0.entry(retract.version).or_insert(Some(BTreeSet::new()));
        let named = retract.events.as_ref().map(|events| events.iter().map(|&index| index as usize));
        *known = known.take().zip(named).map(|(known, named)| known.into_iter().chain(named).collect());
    }

    /// Whether the request itself stands, with its `at`.
    pub fn leaves(&self, job: &PastJob) -> bool {
        self.0.get(&job.version).is_none_or(Option::is_some)
    }

    pub fn leaves_event(&self, job: &PastJob, index: usize) -> bool {
        self.0.get(&job.version).is_none_or(|events| events.as_ref().is_some_and(|events| !events.contains(&index)))
    }

    pub fn events_left<'a>(&self, job: &'a PastJob) -> Vec<&'a Event> {
        let left = job.events().iter().enumerate().filter(|&(index, _)| self.leaves_event(job, index));
        left.map(|(_, event)| event).collect()
    }
}

/// The job that a request takes back, unless it cannot.
pub fn target<'a>(request: &Retract, jobs: &'a [PastJob]) -> Result<&'a PastJob, Error> {
    let target = jobs.iter().find(|job| job.version == request.version);
    let target = target.ok_or_else(|| Error::at("/version", "is not a version that a job has made"))?;
    request.check_indexes(target.events().len())?;
    let already = TakenBack::by(None, jobs);
    let is_gone = |events: &Vec<u32>| events.iter().all(|&index| !already.leaves_event(target, index as usize));
    if !already.leaves(target) || request.events.as_ref().is_some_and(is_gone) {
        return Err(Error::Conflict(format!("This is already taken back from version {}.", request.version)));
    }
    Ok(target)
}

pub fn depends_on_it(version: u32, error: Error) -> Error {
    match error {
        Error::Invalid(faults) => {
            let why = &faults[0].detail;
            Error::Conflict(format!("Version {version} depends on it: {why}. Take that version back first."))
        }
        other => other,
    }
}
