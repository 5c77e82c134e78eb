//! One try at one job: solve it while holding its lease, then commit it or hand it back.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::cores::Grant;
use super::solve::{Solved, Solver};
use super::{JobRequest, JobRunner, Phase, WorkError};
use crate::model::Error;
use crate::recovery::Control;
use crate::store::{Claim, Ending, POLL_INTERVAL, StoreError, VersionRef, Watcher};

/// How often a lease is renewed and the progress stored, at the least.
const HEARTBEAT: Duration = Duration::from_millis(500);
/// How long planning goes on once a disruption of its plan waits for it.
const DISRUPTIONS_PATIENCE: Duration = Duration::from_millis(100);
const RETRY_PAUSE: Duration = Duration::from_millis(250);

enum Outcome {
    /// With the version that it started from.
    Solved(VersionRef, Solved),
    /// Trying again would not help.
    Refused(WorkError),
    /// A panic or a fault of ours. It counts towards the cap on tries.
    Crashed,
    /// Through no fault of the job.
    Interrupted,
}

impl From<WorkError> for Outcome {
    fn from(error: WorkError) -> Self {
        match error {
            WorkError::Engine(Error::Cancelled) => Self::Interrupted,
            WorkError::Store(StoreError::Unavailable(cause)) => {
                tracing::warn!(cause, "the database is unavailable");
                Self::Interrupted
            }
            WorkError::Store(StoreError::Broken(_)) | WorkError::Panic(_) => {
                tracing::error!(cause = %error, "internal error");
                Self::Crashed
            }
            WorkError::Engine(_) | WorkError::Store(_) | WorkError::TooManyTries(_) => Self::Refused(error),
        }
    }
}

pub struct Run {
    runner: Arc<JobRunner>,
    claim: Claim,
    control: Control,
}

impl Run {
    pub fn new(runner: Arc<JobRunner>, claim: Claim, control: Control) -> Self {
        Self { runner, claim, control }
    }

    pub async fn execute(self, request: Result<JobRequest, WorkError>, grant: Grant) {
        let changes = self.claim.store.watch(self.claim.lease.plan_key);
        metrics::histogram!("dispatch_job_wait_seconds").record(self.claim.waited);
        tracing::debug!(tries = self.claim.tries, cores = self.control.cores, "job started");
        let outcome = match request {
            _ if self.claim.tries > self.runner.settings.max_tries => Outcome::Crashed,
            Err(error) => error.into(),
            Ok(request) => tokio::select! {
                never = self.give_way(request.may_be_hurried()) => match never {},
                solved = self.solve(request, grant) => solved.unwrap_or_else(Outcome::from),
                () = self.keep_lease(changes) => Outcome::Interrupted,
                () = self.drain_deadline() => Outcome::Interrupted,
            },
        };
        // An interrupted search is still running, and holds its cores until it sees this.
        self.control.cancel();
        self.settle(outcome).await;
    }

    async fn solve(&self, request: JobRequest, grant: Grant) -> Result<Outcome, WorkError> {
        let base = self.claim.store.head(&self.claim.lease.plan).await?;
        let application = self.claim.lease.application.as_ref();
        let solver = Solver { store: &self.claim.store, days: &self.runner.days };
        let solved = solver.solve(&base, request, application, self.control.clone(), grant).await?;
        Ok(Outcome::Solved(base, solved))
    }

    /// Ends the search early once it holds up a disruption.
    async fn give_way(&self, may_be_hurried: bool) -> Infallible {
        if may_be_hurried {
            let Claim { store, lease, .. } = &self.claim;
            let mut changes = store.watch(lease.plan_key);
            while !store.holds_up_a_disruption(lease).await.unwrap_or(false) {
                changes.wait(POLL_INTERVAL).await;
            }
            tokio::time::sleep(DISRUPTIONS_PATIENCE).await;
            self.control.hurry();
        }
        std::future::pending().await
    }

    /// Returns once the job is no longer ours: it was cancelled, its plan was deleted, or the lease has passed.
    async fn keep_lease(&self, mut changes: Watcher) {
        let (store, lease, length) = (&self.claim.store, &self.claim.lease, self.runner.settings.lease);
        let period = HEARTBEAT.min(length / 4);
        let (mut renewed, mut tried) = (Instant::now(), Instant::now());
        // The first look finds a cancellation that came between the claim and the watch.
        let mut held = store.holds(lease).await;
        while held.unwrap_or_else(|_| renewed.elapsed() < length) {
            changes.wait(period.saturating_sub(tried.elapsed())).await;
            if tried.elapsed() < period {
                held = store.holds(lease).await;
            } else {
                tried = Instant::now();
                held = store.renew(lease, length, self.control.progress()).await.inspect(|_| renewed = tried);
            }
        }
    }

    async fn drain_deadline(&self) {
        self.runner.shutdown.reached(Phase::Draining).await;
        tokio::time::sleep(self.runner.settings.drain).await;
    }

    async fn settle(&self, outcome: Outcome) {
        let max_tries = self.runner.settings.max_tries;
        match outcome {
            Outcome::Solved(base, Solved { day, snapshot, options, batch }) => {
                // Kept before the commit, so that the plan's next job finds it.
                let made = VersionRef { version: base.version + 1, tag: snapshot.tag().into(), ..base };
                self.runner.days.keep(&made, day);
                self.finish(Ending::Succeeded { base_version: base.version, snapshot, options, batch }, "succeeded")
                    .await;
            }
            Outcome::Refused(error) => self.fail(error).await,
            Outcome::Crashed if self.claim.tries >= max_tries => self.fail(WorkError::TooManyTries(max_tries)).await,
            Outcome::Crashed => self.hand_back(true).await,
            Outcome::Interrupted => self.hand_back(false).await,
        }
    }

    async fn fail(&self, error: WorkError) {
        self.finish(Ending::Failed((self.runner.describe_failure)(error)), "failed").await;
    }

    async fn finish(&self, ending: Ending, outcome: &'static str) {
        let lease = &self.claim.lease;
        match self.persist(|| self.claim.store.finish(lease.clone(), ending.clone())).await {
            Ok(true) => {
                metrics::counter!("dispatch_jobs_total", "kind" => lease.kind.name(), "outcome" => outcome)
                    .increment(1);
                tracing::info!(outcome, kind = lease.kind.name(), tries = self.claim.tries, "job ended");
            }
            Ok(false) => self.hand_back(false).await,
            Err(error) => {
                tracing::error!(%error, "the job's result was not stored");
                self.hand_back(error.is_timeout() || !matches!(error, StoreError::Unavailable(_))).await;
            }
        }
    }

    async fn hand_back(&self, counts_as_try: bool) {
        match self.persist(|| self.claim.store.hand_back(&self.claim.lease, counts_as_try)).await {
            Ok(()) => tracing::info!(counts_as_try, "job let go"),
            Err(error) => tracing::warn!(%error, "the job is left until its lease passes"),
        }
    }

    /// Repeats a fenced write while the database is away, for as long as a lease lasts.
    async fn persist<T, F>(&self, write: impl Fn() -> F) -> Result<T, StoreError>
    where
        F: Future<Output = Result<T, StoreError>>,
    {
        let started = Instant::now();
        loop {
            match write().await {
                // By the time of another timeout the lease would have passed, and the try would go uncounted.
                Err(error) if error.is_timeout() => return Err(error),
                Err(StoreError::Unavailable(_)) if started.elapsed() < self.runner.settings.lease => {}
                outcome => return outcome,
            }
            tokio::time::sleep(RETRY_PAUSE).await;
        }
    }
}
