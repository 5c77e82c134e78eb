//! What the holder of a job's lease may do: renew it, hand the job back, or commit its result.

use std::sync::Arc;
use std::time::Duration;

use sqlx::Row;

use super::database::{Transaction, uninterrupted};
use super::plans::LockedPlan;
use super::{Application, JobKind, Notice, PackedRequest, PlanKey, Query, Result, Snapshot, Store, StoreError, sql};
use crate::model::OptionName;

/// The condition under which the holder of a lease (`$1`, `$2`) may still act.
const HELD: &str = "seq = $1 AND attempt = $2 AND status = 'running' AND lease_until >= @now";

/// The right to run a job, until the lease passes or the job is cancelled.
#[derive(Clone)]
pub struct Lease {
    pub id: String,
    pub plan: String,
    pub plan_key: PlanKey,
    pub kind: JobKind,
    pub dry_run: bool,
    /// Present if it applies a dry run that progress has overtaken.
    pub application: Option<Application>,
    pub(super) seq: i64,
    pub(super) attempt: i64,
}

/// How a job came out.
#[derive(Clone)]
pub enum Ending {
    Succeeded {
        base_version: u32,
        snapshot: Arc<Snapshot>,
        /// Where a dry run asked for them, beginning with `snapshot`.
        options: Vec<(OptionName, Arc<Snapshot>)>,
        /// For a `sync`: the batch that it came to, which is kept in place of its lists.
        batch: Option<PackedRequest>,
    },
    /// With the JSON of a problem.
    Failed(String),
}

impl Store {
    /// Extends a lease, and says whether it was still held.
    pub async fn renew(&self, lease: &Lease, length: Duration, progress: f64) -> Result<bool> {
        let update = sql!("UPDATE jobs SET lease_until = @now + $3, thousandths = $4 WHERE {HELD} RETURNING seq");
        let update = lease.fence(update).bind(length.as_millis() as i64).bind((progress * 1000.0) as i64);
        Ok(!self.database.write(update).await?.is_empty())
    }

    pub async fn holds(&self, lease: &Lease) -> Result<bool> {
        let query = lease.fence(sql!("SELECT seq FROM jobs WHERE {HELD}"));
        Ok(self.database.read_one(query).await?.is_some())
    }

    /// Whether a batch of events, or a dry run that is being applied, waits behind the job of this lease.
    pub async fn holds_up_a_disruption(&self, lease: &Lease) -> Result<bool> {
        let query = sql!(
            "SELECT seq FROM jobs WHERE plan_key = $1 AND ended_at IS NULL AND dry_run = 0
                 AND (kind IN ('disruptions', 'sync') OR applies IS NOT NULL) AND status = 'queued'
             LIMIT 1"
        );
        Ok(self.database.read_one(query.bind(lease.plan_key)).await?.is_some())
    }

    /// Puts a job back in the queue, unless it has ended or someone else has claimed it.
    pub async fn hand_back(&self, lease: &Lease, counts_as_try: bool) -> Result<()> {
        let update = sql!(
            "UPDATE jobs SET status = 'queued', lease_until = 0, thousandths = 0, started_at = NULL, tries = tries - $3
             WHERE seq = $1 AND attempt = $2 AND status = 'running'"
        );
        let update = lease.fence(update).bind(i64::from(!counts_as_try));
        let store = self.clone();
        let plan_key = lease.plan_key;
        uninterrupted(async move {
            let mut transaction = store.database.begin().await?;
            transaction.run(update).await?;
            store.commit(transaction, plan_key).await
        })
        .await
    }

    /// Ends a job and stores its version in one transaction. Says whether the lease still allowed that.
    pub async fn finish(&self, lease: Lease, ending: Ending) -> Result<bool> {
        // The tenant's webhooks may have changed during a long search.
        let store = match self.refreshed().await {
            Err(StoreError::NoTenant) => return Ok(false),
            found => found?,
        };
        uninterrupted(async move {
            let mut transaction = store.database.begin().await?;
            let plan = match store.lock_plan(&mut transaction, lease.plan_key).await {
                Err(StoreError::NoPlan) => return Ok(false),
                found => found?,
            };
            let ended = match &ending {
                Ending::Succeeded { base_version, snapshot, options, batch } => {
                    let is_held = store.succeed(&mut transaction, &plan, &lease, *base_version, snapshot).await?;
                    if is_held {
                        store.insert_options(&mut transaction, lease.plan_key, lease.seq, options).await?;
                    }
                    if let Some(batch) = batch.clone().filter(|_| is_held) {
                        transaction.run(batch.in_place_of(lease.seq)).await?;
                    }
                    is_held
                }
                Ending::Failed(problem) => store.fail(&mut transaction, &lease, problem).await?,
            };
            if ended {
                store.commit(transaction, lease.plan_key).await?;
            }
            Ok(ended)
        })
        .await
    }

    async fn succeed(
        &self,
        transaction: &mut Transaction,
        plan: &LockedPlan,
        lease: &Lease,
        base_version: u32,
        snapshot: &Snapshot,
    ) -> Result<bool> {
        let made_version = (!lease.dry_run).then_some(base_version + 1);
        let update = sql!(
            "UPDATE jobs SET status = 'succeeded', ended_at = @now, thousandths = 1000, base_version = $3,
                 made_version = $4, tag = $5
             WHERE {HELD} RETURNING apply_key"
        );
        let update = lease.fence(update).bind(i64::from(base_version)).bind(made_version.map(i64::from));
        let overtaken = !lease.dry_run && base_version != plan.head.version;
        if overtaken {
            return Ok(false);
        }
        let Some(row) = transaction.run(update.bind(snapshot.tag())).await? else { return Ok(false) };
        let notice = lease.notice().summary(snapshot.outline.summary.as_deref());
        if lease.dry_run {
            self.insert_preview(transaction, lease.plan_key, snapshot).await?;
        } else {
            self.insert_snapshot(transaction, lease.plan_key, snapshot).await?;
            let content = (snapshot.tag(), &snapshot.outline);
            self.advance(transaction, plan, content, notice, &snapshot.news).await?;
        }
        if let Some(application) = &lease.application {
            self.note_applied(transaction, application, base_version + 1, row.try_get("apply_key")?).await?;
        } else {
            let notice = Notice { version: made_version, ..notice };
            self.announce(transaction, lease.plan_key, "job.succeeded", &notice).await?;
        }
        Ok(true)
    }

    async fn fail(&self, transaction: &mut Transaction, lease: &Lease, problem: &str) -> Result<bool> {
        let update = sql!("UPDATE jobs SET status = 'failed', ended_at = @now, error = $3 WHERE {HELD} RETURNING seq");
        if transaction.run(lease.fence(update).bind(problem)).await?.is_none() {
            return Ok(false);
        }
        if lease.application.is_none() {
            self.announce(transaction, lease.plan_key, "job.failed", &lease.notice()).await?;
        }
        Ok(true)
    }
}

impl Lease {
    /// Binds the first two parameters of a statement that checks the lease.
    fn fence(&self, query: Query) -> Query {
        query.bind(self.seq).bind(self.attempt)
    }

    fn notice(&self) -> Notice<'_> {
        match &self.application {
            Some(application) => Notice::about(&self.plan).job(&application.job, self.kind, true),
            None => Notice::about(&self.plan).job(&self.id, self.kind, self.dry_run),
        }
    }
}
