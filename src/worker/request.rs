//! What a job is asked to do.

use serde::Serialize;

use super::cores::Appetite;
use crate::model::{Disruptions, Error, Event, Limits, Lists, Optimize, Restore, Retract, Search};
use crate::recovery::{AbridgedLists, Day, PastRequest};
use crate::store::{JobKind, Urgency, to_json};

/// Seconds. A search that may take longer than this is a long one.
const SHORT: f64 = 2.0;
/// So is one that is asked for more iterations than this, and has no time limit.
const FEW_ITERATIONS: u64 = 10_000;

#[derive(Serialize)]
#[serde(untagged)]
pub enum JobRequest {
    Disruptions(Disruptions),
    Optimize(Optimize),
    Restore(Restore),
    Retract(Retract),
    /// A `sync` as it was posted, and as it waits. Once it has run, it is stored as its batch.
    Lists(Box<Lists>),
    AbridgedLists(Box<AbridgedLists>),
}

impl JobRequest {
    /// Reads and validates what a client sent.
    pub fn from_json(kind: JobKind, json: &[u8], limits: &Limits) -> Result<Self, Error> {
        match kind {
            JobKind::Disruptions => Disruptions::from_json(json, limits).map(Self::Disruptions),
            JobKind::Optimize => Optimize::from_json(json, limits).map(Self::Optimize),
            JobKind::Restore => Restore::from_json(json, limits).map(Self::Restore),
            JobKind::Retract => Retract::from_json(json, limits).map(Self::Retract),
            JobKind::Sync => Lists::from_json(json, limits).map(|lists| Self::Lists(Box::new(lists))),
        }
    }

    pub fn from_stored(kind: JobKind, json: &str) -> serde_json::Result<Self> {
        match kind {
            JobKind::Disruptions => serde_json::from_str(json).map(Self::Disruptions),
            JobKind::Optimize => serde_json::from_str(json).map(Self::Optimize),
            JobKind::Restore => serde_json::from_str(json).map(Self::Restore),
            JobKind::Retract => serde_json::from_str(json).map(Self::Retract),
            JobKind::Sync => serde_json::from_str(json)
                .map(Self::Disruptions)
                .or_else(|_| serde_json::from_str(json).map(Self::AbridgedLists)),
        }
    }

    pub fn is_dry_run(&self) -> bool {
        match self {
            Self::Disruptions(batch) => batch.dry_run,
            Self::Optimize(request) => request.dry_run,
            Self::Restore(request) => request.dry_run,
            Self::Retract(request) => request.dry_run,
            Self::Lists(lists) => lists.dry_run,
            Self::AbridgedLists(abridged) => abridged.lists.dry_run,
        }
    }

    pub(super) fn kind(&self) -> JobKind {
        match self {
            Self::Disruptions(_) => JobKind::Disruptions,
            Self::Optimize(_) => JobKind::Optimize,
            Self::Restore(_) => JobKind::Restore,
            Self::Retract(_) => JobKind::Retract,
            Self::Lists(_) | Self::AbridgedLists(_) => JobKind::Sync,
        }
    }

    /// Whether its search ends early for a disruption of its own plan. Nothing waits behind a dry run, and a search with
    /// a count of iterations is meant to repeat exactly.
    pub(super) fn may_be_hurried(&self) -> bool {
        matches!(self, Self::Optimize(request) if !request.dry_run && request.search.iterations.is_none())
    }

    pub fn urgency(&self) -> Urgency {
        let is_long = |search: &Search| match search.time_limit {
            Some(limit) => limit > SHORT,
            None => search.iterations.is_some_and(|count| count > FEW_ITERATIONS),
        };
        if matches!(self, Self::Optimize(_)) {
            return Urgency::Planning;
        }
        let has_long_search = self.search().is_some_and(is_long);
        match (has_long_search, self.is_dry_run()) {
            (false, false) => Urgency::Prompt,
            (true, true) => Urgency::Planning,
            _ => Urgency::Patient,
        }
    }

    fn search(&self) -> Option<&Search> {
        match self {
            Self::Disruptions(batch) => Some(&batch.search),
            Self::Optimize(request) => Some(&request.search),
            Self::Lists(lists) => Some(&lists.search),
            Self::AbridgedLists(abridged) => Some(&abridged.lists.search),
            Self::Restore(_) | Self::Retract(_) => None,
        }
    }

    pub(super) fn batch(&self) -> Option<&Disruptions> {
        if let Self::Disruptions(batch) = self { Some(batch) } else { None }
    }

    pub fn event_count(&self) -> usize {
        self.batch().map_or(0, |batch| batch.events.len())
    }

    pub fn asks_for_options(&self) -> bool {
        let options = match self {
            Self::AbridgedLists(abridged) => abridged.lists.options,
            _ => self.batch().and_then(|batch| batch.options),
        };
        self.is_dry_run() && options.is_some()
    }

    /// The earlier version that it needs.
    pub fn earlier_version(&self) -> Option<u32> {
        match self {
            Self::Restore(Restore { version, .. }) | Self::Retract(Retract { version, .. }) => Some(*version),
            Self::Disruptions(_) | Self::Optimize(_) | Self::Lists(_) | Self::AbridgedLists(_) => None,
        }
    }

    /// The JSON of the events that decide what later batches may name.
    pub fn additions(&self, day: &Day) -> Option<String> {
        let adds = |event: &&Event| {
            matches!(
                event,
                Event::NewOrder { .. }
                    | Event::NewVehicle { .. }
                    | Event::TravelUpdate { .. }
                    | Event::NewRelation { .. }
                    | Event::RemoveRelation { .. }
            )
        };
        let additions = match self {
            Self::AbridgedLists(abridged) => abridged.additions(day),
            _ => self.batch()?.events.iter().filter(adds).cloned().collect(),
        };
        (!self.is_dry_run() && !additions.is_empty()).then(|| to_json(&additions))
    }

    /// Checks it against the plan as it will be once the events in `queued` are applied.
    pub fn admit(&mut self, day: &Day, queued: &[&Event], limits: &Limits) -> Result<(), Error> {
        match self {
            Self::Disruptions(batch) => day.admit(batch, queued, limits),
            Self::Optimize(Optimize { at: None, .. }) if day.head().at.is_some() => Err(Error::Conflict(
                "The day has begun, so it cannot be planned afresh. Give `at` to plan what is left of it.".into(),
            )),
            Self::Lists(lists) => {
                *self = Self::AbridgedLists(Box::new(AbridgedLists::new(day, lists, queued, limits)?));
                Ok(())
            }
            Self::Optimize(_) | Self::Restore(_) | Self::Retract(_) | Self::AbridgedLists(_) => Ok(()),
        }
    }

    /// Why it would fail on this very day. The jobs that run before it may change that.
    pub fn foreseen_refusal(&self, day: &Day) -> Option<Error> {
        if let Self::AbridgedLists(abridged) = self { abridged.check_losses(day).err() } else { None }
    }

    pub(super) fn appetite(&self) -> Appetite {
        let Some(search) = self.search() else { return Appetite::UpTo(1) };
        let long_by_default = matches!(self, Self::Optimize(_));
        match (search.threads, search.iterations) {
            (Some(threads), _) => Appetite::UpTo(threads as usize),
            (None, Some(_)) => Appetite::UpTo(1),
            _ if search.time_limit.map_or(long_by_default, |limit| limit > SHORT) => Appetite::AllButOne,
            _ => Appetite::UpTo(usize::MAX),
        }
    }
}

impl From<JobRequest> for PastRequest {
    fn from(request: JobRequest) -> Self {
        match request {
            JobRequest::Disruptions(batch) => Self::Batch(Box::new(batch)),
            JobRequest::Optimize(Optimize { at, .. }) | JobRequest::Restore(Restore { at, .. }) => Self::Routes(at),
            JobRequest::Retract(request) => Self::Retract(request),
            JobRequest::Lists(_) | JobRequest::AbridgedLists(_) => {
                unreachable!("a sync that ran is stored as its batch")
            }
        }
    }
}
