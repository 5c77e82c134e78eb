//! Claims jobs whenever a core is free.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::task::JoinSet;
use tracing::Instrument;

use super::cores::{Appetite, share};
use super::run::Run;
use super::{Days, Engine, JobRequest, Phase, Shutdown, WorkError, blocking};
use crate::store::{Claim, POLL_INTERVAL, Store, StoreError};

#[derive(Clone, Copy)]
pub struct RunnerSettings {
    /// The most search threads, over all jobs.
    pub cores: usize,
    pub lease: Duration,
    pub max_tries: u32,
    /// How long running jobs may go on once the process is told to stop.
    pub drain: Duration,
}

/// The part of a process that takes jobs from the queue.
pub struct JobRunner {
    pub store: Store,
    pub days: Arc<Days>,
    pub engine: Engine,
    pub settings: RunnerSettings,
    pub shutdown: Shutdown,
    /// Writes the document that is stored with a failed job.
    pub describe_failure: fn(WorkError) -> String,
}

impl JobRunner {
    /// Works until the process drains, and returns once each of its jobs has ended or been handed back.
    pub async fn run(self: Arc<Self>) {
        let cores = Arc::new(Semaphore::new(self.settings.cores));
        metrics::gauge!("dispatch_cores").set(self.settings.cores as f64);
        metrics::gauge!("dispatch_cores_busy").set(0);
        let mut changes = self.store.signals().watch_all();
        let mut running = JoinSet::new();
        while let Some(free) = self.free_cores(&cores).await {
            while running.try_join_next().is_some() {}
            let claims = self.store.claim(free, self.settings.lease).await.unwrap_or_else(|error| {
                tracing::warn!(%error, "cannot claim jobs");
                Vec::new()
            });
            let queue_is_empty = claims.len() < free;
            self.start(claims, &cores, &mut running).await;
            if queue_is_empty {
                tokio::select! {
                    () = changes.wait(POLL_INTERVAL) => {}
                    () = self.shutdown.reached(Phase::Draining) => {}
                }
            }
        }
        while running.join_next().await.is_some() {}
    }

    /// Waits for a core, and counts those that are free. Only this task takes them, so they stay free.
    async fn free_cores(&self, cores: &Semaphore) -> Option<usize> {
        tokio::select! {
            biased;
            () = self.shutdown.reached(Phase::Draining) => return None,
            core = cores.acquire() => drop(core),
        }
        Some(cores.available_permits())
    }

    async fn start(self: &Arc<Self>, claims: Vec<Claim>, cores: &Arc<Semaphore>, running: &mut JoinSet<()>) {
        let mut jobs = Vec::new();
        for mut claim in claims {
            let (kind, json) = (claim.lease.kind, std::mem::take(&mut claim.request));
            let request = blocking(move || JobRequest::from_stored(kind, &json)).await;
            jobs.push((claim, request.and_then(|read| Ok(read.map_err(StoreError::from)?))));
        }
        let appetites: Vec<_> =
            jobs.iter().map(|(_, request)| request.as_ref().map_or(Appetite::UpTo(1), JobRequest::appetite)).collect();
        for ((claim, request), count) in jobs.into_iter().zip(share(cores.available_permits(), &appetites)) {
            let Ok(permit) = Arc::clone(cores).acquire_many_owned(count as u32).await else { return };
            let lease = &claim.lease;
            let span = tracing::info_span!("job", job_id = lease.id, plan = lease.plan, request_id = claim.request_id);
            running
                .spawn(Run::new(Arc::clone(self), claim, count).execute(request, Cores::new(permit)).instrument(span));
        }
    }
}

/// Cores in use, which are free again when this is dropped.
pub struct Cores(OwnedSemaphorePermit);

impl Cores {
    fn new(permit: OwnedSemaphorePermit) -> Self {
        metrics::gauge!("dispatch_cores_busy").increment(permit.num_permits() as f64);
        Self(permit)
    }
}

impl Drop for Cores {
    fn drop(&mut self) {
        metrics::gauge!("dispatch_cores_busy").decrement(self.0.num_permits() as f64);
    }
}
