//! From a claimed request to what is to be stored.

use std::sync::Arc;
use std::time::Instant;

use super::cores::Grant;
use super::{Days, JobRequest, WorkError, blocking};
use crate::model::{Disruptions, Error, OptionName, Retract, Version};
use crate::recovery::{self, Choice, Control, Day, Past, PastJob, Recovered};
use crate::store::{Application, Chosen, HeldDay, PackedRequest, Snapshot, Store, StoreError, VersionRef, to_json};

pub struct Solved {
    pub day: Arc<HeldDay>,
    pub snapshot: Arc<Snapshot>,
    pub options: Vec<(OptionName, Arc<Snapshot>)>,
    /// What a `sync` came to.
    pub batch: Option<PackedRequest>,
}

/// What a request needs of the versions before the current one.
pub enum Earlier {
    Nothing,
    /// The JSON of the version to restore.
    Document(String),
    History(Past),
    /// The version that lists were abridged against.
    Day(Arc<Day>),
}

pub struct Solver<'a> {
    /// That of the job's tenant.
    pub store: &'a Store,
    pub days: &'a Days,
}

impl Solver<'_> {
    pub(super) async fn solve(
        &self,
        base: &VersionRef,
        request: JobRequest,
        application: Option<&Application>,
        control: Control,
        grant: Grant,
    ) -> Result<Solved, WorkError> {
        let chosen = match application {
            Some(application) => Some(self.store.choice(application, base).await?),
            None => None,
        };
        // In this order, since holding a version lets the cache forget those before it.
        let earlier = self.earlier(base, &request).await?;
        let held = self.days.held(base).await?;
        let compute = move || {
            let started = Instant::now();
            let recovered = match &chosen {
                Some(chosen) => {
                    adopt(&request, &held.day, earlier, chosen, &control).map(|recovered| (recovered, None))
                }
                None => solve(&request, &held.day, earlier, &control),
            };
            drop(grant);
            metrics::histogram!("dispatch_solve_seconds", "kind" => request.kind().name()).record(started.elapsed());
            let (recovered, batch) = recovered?;
            let batch = batch.map(|batch| PackedRequest::new(&to_json(&batch)));
            Ok(Solved { batch, ..serialised(recovered, &held, request.asks_for_options() && chosen.is_none()) })
        };
        blocking(compute).await?
    }

    async fn earlier(&self, base: &VersionRef, request: &JobRequest) -> Result<Earlier, WorkError> {
        let found = match request {
            JobRequest::Restore(request) => self.document(base, request.version).await,
            JobRequest::Retract(request) => self.history(base, request).await,
            JobRequest::AbridgedLists(lists) => self.day(base, lists.version).await.map(Earlier::Day),
            JobRequest::Disruptions(_) | JobRequest::Optimize(_) | JobRequest::Lists(_) => Ok(Earlier::Nothing),
        };
        match found {
            Err(WorkError::Store(StoreError::NoVersion(_))) => Ok(Earlier::Nothing),
            found => found,
        }
    }

    async fn day(&self, base: &VersionRef, version: u32) -> Result<Arc<Day>, WorkError> {
        if version == base.version {
            return self.days.current(base).await;
        }
        self.days.any(&self.store.version_of(base.plan_key, version).await?).await
    }

    async fn document(&self, base: &VersionRef, version: u32) -> Result<Earlier, WorkError> {
        let reference = self.store.version_of(base.plan_key, version).await?;
        Ok(Earlier::Document(self.store.document(reference, &[]).await?.document))
    }

    async fn history(&self, base: &VersionRef, request: &Retract) -> Result<Earlier, WorkError> {
        let mut first = request.version;
        loop {
            let stored = self.store.requests_in(base.plan_key, first..=base.version).await?;
            if stored.len() as u32 + first != base.version + 1 {
                return Err(StoreError::NoVersion(first).into());
            }
            let mut jobs = Vec::new();
            for made in &stored {
                let request = JobRequest::from_stored(made.kind, &made.request).map_err(StoreError::from)?;
                jobs.push(PastJob { version: made.version, request: request.into(), changed: Vec::new() });
            }
            if std::mem::replace(&mut first, recovery::first_affected(request, &jobs)) != first {
                continue;
            }
            for (job, made) in jobs.iter_mut().zip(&stored) {
                job.changed = self.store.route_changes(made).await?;
            }
            let start = self.day(base, first - 1).await?;
            let before = match first == request.version {
                true => Arc::clone(&start),
                false => self.day(base, request.version - 1).await?,
            };
            return Ok(Earlier::History(Past { start, jobs, before }));
        }
    }
}

/// For a `sync`, it also gives the batch that was worked out.
fn solve(
    request: &JobRequest,
    day: &Day,
    earlier: Earlier,
    control: &Control,
) -> Result<(Recovered, Option<Disruptions>), WorkError> {
    let recovered = match (request, earlier) {
        (JobRequest::AbridgedLists(lists), Earlier::Day(earlier)) => {
            let synced = day.sync_abridged(lists, &earlier, control)?;
            return Ok((synced.recovered, Some(synced.batch)));
        }
        (JobRequest::Lists(_) | JobRequest::AbridgedLists(_), _) => {
            Err(Error::Conflict("The version that the lists were posted to is no longer kept. Post them again.".into()))
        }
        (JobRequest::Disruptions(batch), _) => day.recover(batch, control),
        (JobRequest::Optimize(request), _) => day.optimize(request, control),
        (JobRequest::Restore(request), Earlier::Document(json)) => {
            day.restore(&serde_json::from_str::<Version>(&json).map_err(StoreError::from)?, request, control)
        }
        (JobRequest::Retract(request), Earlier::History(past)) => recovery::retract(day, &past, request, None, control),
        (JobRequest::Restore(_), _) => Err(Error::at("/version", "is no longer kept")),
        (JobRequest::Retract(_), _) => {
            Err(Error::at("/version", "cannot be taken back, since what led to it is no longer kept"))
        }
    };
    Ok((recovered?, None))
}

/// Puts the routes that a dry run of the request chose on a later day.
fn adopt(
    request: &JobRequest,
    day: &Day,
    earlier: Earlier,
    chosen: &Chosen,
    control: &Control,
) -> Result<Recovered, WorkError> {
    let version = serde_json::from_str(&chosen.document).map_err(StoreError::from)?;
    let choice = Choice { version: &version, changed: &chosen.changed };
    let adopted = match (request, earlier) {
        (JobRequest::Retract(request), Earlier::History(past)) => {
            recovery::retract(day, &past, request, Some(&choice), control)
        }
        (JobRequest::Retract(_), _) => Err(Error::Conflict("What it would take back is no longer kept.".into())),
        _ => recovery::adopt(day, request.batch(), &choice, control),
    };
    // The request was sound when it was posted, so it is the day that no longer fits.
    Ok(adopted.map_err(|error| match error {
        Error::Invalid(faults) => Error::Conflict(format!(
            "The dry run no longer fits the day: {} {}. Post it again.",
            faults[0].pointer, faults[0].detail
        )),
        other => other,
    })?)
}

fn serialised(recovered: Recovered, earlier: &HeldDay, has_options: bool) -> Solved {
    let pack = |day, report| Arc::new(Snapshot::new(day, Some(report), Some(earlier)));
    let snapshot = pack(&recovered.day, &recovered.report);
    let first = has_options.then(|| (OptionName::Recommended, Arc::clone(&snapshot)));
    let others = recovered.options.iter().map(|option| (option.name, pack(&option.day, &option.report)));
    let options = first.into_iter().chain(others).collect();
    Solved { day: Arc::new(snapshot.held(recovered.day)), snapshot, options, batch: None }
}
