//! Claims the jobs whose turn has come.

use std::sync::Arc;
use std::time::Duration;

use futures_util::future::join_all;
use tokio::task::JoinSet;
use tracing::{Instrument, Span};

use super::cores::{Appetite, Cores};
use super::run::Run;
use super::{Days, Engine, JobRequest, Phase, Shutdown, WorkError, blocking};
use crate::outbound::Trace;
use crate::store::{Claim, POLL_INTERVAL, Storage, StoreError, WaitingJob};

/// An instance whose cores are all busy leaves a new job this long to one that has a core to spare.
const DEFERENCE: Duration = Duration::from_millis(20);

#[derive(Clone, Copy)]
pub struct RunnerSettings {
    /// The most cores that searches keep busy, over all jobs.
    pub cores: usize,
    pub lease: Duration,
    pub max_tries: u32,
    /// How long running jobs may go on once the process is told to stop.
    pub drain: Duration,
}

/// The part of a process that takes jobs from the queue.
pub struct JobRunner {
    pub storage: Storage,
    pub days: Arc<Days>,
    pub engine: Engine,
    pub cores: Arc<Cores>,
    pub settings: RunnerSettings,
    pub shutdown: Shutdown,
    /// Writes the document that is stored with a failed job.
    pub describe_failure: fn(WorkError) -> String,
}

struct Claimed {
    job: WaitingJob,
    claim: Claim,
    request: Result<JobRequest, WorkError>,
}

impl JobRunner {
    /// Works until the process drains, and returns once each of its jobs has ended or been handed back.
    pub async fn run(self: Arc<Self>) {
        let cores = Arc::clone(&self.cores);
        let mut changes = self.storage.signals().watch_all();
        let mut running = JoinSet::new();
        while !self.shutdown.has_reached(Phase::Draining) {
            while running.try_join_next().is_some() {}
            let has_missed_some = self.start_waiting_jobs(&cores, &mut running).await;
            let next_look = async {
                changes.wait(if has_missed_some { DEFERENCE } else { POLL_INTERVAL }).await;
                if cores.are_all_busy() {
                    tokio::time::sleep(DEFERENCE).await;
                }
            };
            tokio::select! {
                () = next_look => {}
                () = cores.changed() => {}
                () = self.shutdown.reached(Phase::Draining) => {}
            }
        }
        while running.join_next().await.is_some() {}
    }

    /// Says whether a job that it chose went to another worker, so that more may be waiting than it saw.
    async fn start_waiting_jobs(self: &Arc<Self>, cores: &Arc<Cores>, running: &mut JoinSet<()>) -> bool {
        let mut waiting = self.storage.waiting_jobs(self.settings.cores).await.unwrap_or_else(cannot_claim);
        let mut has_missed_some = false;
        while !self.shutdown.has_reached(Phase::Draining) {
            let chosen = cores.choose(&mut waiting);
            if chosen.is_empty() {
                break;
            }
            let mut claimed = Vec::new();
            for outcome in join_all(chosen.into_iter().map(|job| self.claim(job))).await {
                has_missed_some |= matches!(outcome, Ok(None));
                claimed.extend(outcome.unwrap_or_else(|error| {
                    waiting.clear();
                    cannot_claim(error)
                }));
            }
            for (starting, Claimed { job, claim, request }) in (1..=claimed.len()).rev().zip(claimed) {
                let appetite = request.as_ref().map_or(Appetite::UpTo(1), JobRequest::appetite);
                let mut control = self.engine.of(&claim.store).control(1);
                let grant = cores.grant(job, appetite, starting, &mut control);
                let span = span_of(&claim);
                running.spawn(Run::new(Arc::clone(self), claim, control).execute(request, grant).instrument(span));
            }
        }
        has_missed_some
    }

    async fn claim(&self, job: WaitingJob) -> Result<Option<Claimed>, StoreError> {
        let Some(mut claim) = self.storage.claim(job, self.settings.lease).await? else { return Ok(None) };
        let kind = claim.lease.kind;
        let json = std::mem::take(&mut claim.request);
        let request = blocking(move || JobRequest::from_stored(kind, &json)).await;
        Ok(Some(Claimed { job, claim, request: request.and_then(|read| Ok(read.map_err(StoreError::from)?)) }))
    }
}

fn cannot_claim<T: Default>(error: StoreError) -> T {
    tracing::warn!(%error, "cannot claim jobs");
    T::default()
}

fn span_of(Claim { store, lease, .. }: &Claim) -> Span {
    let origin = store.origin();
    tracing::info_span!(
        "job",
        job_id = lease.id,
        plan = lease.plan,
        tenant = store.tenant().id,
        key = origin.key,
        request_id = origin.request_id,
        trace_id = origin.trace.as_ref().map(Trace::id),
        traceparent = origin.trace.as_ref().map(Trace::parent),
    )
}
