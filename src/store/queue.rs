//! The workers' side of the queue: claims, leases and fenced commits.

use std::sync::Arc;
use std::time::Duration;

use sqlx::Row;
use sqlx::any::AnyRow;

use super::database::{Query, Transaction, uninterrupted};
use super::packing::text_in;
use super::plans::LockedPlan;
use super::records::{named, number};
use super::{Application, JobKind, Notice, Result, Snapshot, Store, StoreError};
use crate::model::OptionName;

/// The condition under which the holder of a lease (`$1`, `$2`) may still act.
const HELD: &str = "seq = $1 AND attempt = $2 AND status = 'running' AND lease_until >= {now}";

/// The right to run a job, until the lease passes or the job is cancelled.
#[derive(Clone)]
pub struct Lease {
    pub id: String,
    pub plan: String,
    pub plan_key: i64,
    pub kind: JobKind,
    pub dry_run: bool,
    /// Present if it applies a dry run that progress has overtaken.
    pub application: Option<Application>,
    seq: i64,
    attempt: i64,
}

pub struct Claim {
    pub lease: Lease,
    /// This one included.
    pub tries: u32,
    pub waited: Duration,
    pub request_id: String,
    /// JSON.
    pub request: String,
}

impl Claim {
    fn read(row: &AnyRow) -> Result<Self> {
        let applies: Option<String> = row.try_get("applies")?;
        let lease = Lease {
            id: row.try_get("id")?,
            plan: row.try_get("plan")?,
            plan_key: row.try_get("plan_key")?,
            kind: named(row, "kind")?,
            dry_run: number(row, "dry_run")? == 1,
            application: applies.zip(row.try_get("chosen")?).map(|(job, chosen)| Application { job, chosen }),
            seq: row.try_get("seq")?,
            attempt: row.try_get("attempt")?,
        };
        Ok(Self {
            lease,
            tries: number(row, "tries")?,
            waited: Duration::from_millis(row.try_get::<i64, _>("waited")?.max(0).unsigned_abs()),
            request_id: row.try_get("request_id")?,
            request: text_in(row, "request")?,
        })
    }
}

/// How a job came out.
#[derive(Clone)]
pub enum Ending {
    Succeeded {
        base_version: u32,
        snapshot: Arc<Snapshot>,
        /// Where a dry run asked for them, beginning with `snapshot`.
        options: Vec<(OptionName, Arc<Snapshot>)>,
    },
    /// With the JSON of a problem.
    Failed(String),
}

/// The whole queue, across instances.
pub struct QueueState {
    pub queued: u32,
    pub running: u32,
    /// Seconds that the oldest queued job has waited.
    pub oldest: f64,
    pub webhooks: u32,
}

impl Store {
    /// Takes up to `most` jobs, oldest first and dry runs last. Nobody holds them, and each is the oldest open job of its plan, or the
    /// oldest that is no dry run.
    pub async fn claim(&self, most: usize, lease: Duration) -> Result<Vec<Claim>> {
        // Materialised, or Postgres may run the limited selection more than once and claim too many.
        let update = self.database.sql(
            "WITH taken AS MATERIALIZED (
                 SELECT seq FROM jobs
                 WHERE seq IN (SELECT min(seq) FROM jobs WHERE ended_at IS NULL GROUP BY plan_key
                               UNION SELECT min(seq) FROM jobs WHERE ended_at IS NULL AND dry_run = 0 GROUP BY plan_key)
                   AND ended_at IS NULL AND lease_until < {now}
                 ORDER BY dry_run, seq LIMIT $1 {skip_locked})
             UPDATE jobs SET status = 'running', attempt = attempt + 1, tries = tries + 1, thousandths = 0,
                 lease_until = {now} + $2, started_at = {now}
             WHERE seq IN (SELECT seq FROM taken)
             RETURNING seq, id, plan_key, kind, dry_run, attempt, tries, request_id, request, packed_request, applies, chosen,
                 started_at - created_at AS waited, (SELECT id FROM plans WHERE plans.plan_key = jobs.plan_key) AS plan",
        );
        let rows = self.database.write(update.bind(most as i64).bind(lease.as_millis() as i64)).await?;
        rows.iter().map(Claim::read).collect()
    }

    /// Extends a lease, and says whether it was still held.
    pub async fn renew(&self, lease: &Lease, length: Duration, progress: f64) -> Result<bool> {
        let update = format!("UPDATE jobs SET lease_until = {{now}} + $3, thousandths = $4 WHERE {HELD} RETURNING seq");
        let update = self.fenced(&update, lease).bind(length.as_millis() as i64).bind((progress * 1000.0) as i64);
        Ok(!self.database.write(update).await?.is_empty())
    }

    pub async fn holds(&self, lease: &Lease) -> Result<bool> {
        let query = self.fenced(&format!("SELECT seq FROM jobs WHERE {HELD}"), lease);
        Ok(self.database.read_one(query).await?.is_some())
    }

    /// Whether a batch of events, or a dry run that is being applied, has waited this long for the job of this lease:
    /// behind it in its plan's order, or, if it is a dry run, for its core.
    pub async fn holds_up_a_disruption(&self, lease: &Lease, patience: Duration) -> Result<bool> {
        let query = self.database.sql(
            "SELECT seq FROM jobs WHERE plan_key = $1 AND ended_at IS NULL AND dry_run = 0
                 AND (kind = 'disruptions' OR applies IS NOT NULL) AND status = 'queued' AND created_at < {now} - $2
                 AND ($3 = 0 OR seq = (SELECT min(seq) FROM jobs WHERE plan_key = $1 AND ended_at IS NULL AND dry_run = 0))
             LIMIT 1",
        );
        let query = query.bind(lease.plan_key).bind(patience.as_millis() as i64).bind(i64::from(lease.dry_run));
        Ok(self.database.read_one(query).await?.is_some())
    }

    /// Puts a job back in the queue, unless it has ended or someone else has claimed it.
    pub async fn hand_back(&self, lease: &Lease, counts_as_try: bool) -> Result<()> {
        let update = self.fenced(
            "UPDATE jobs SET status = 'queued', lease_until = 0, thousandths = 0, started_at = NULL, tries = tries - $3
             WHERE seq = $1 AND attempt = $2 AND status = 'running'",
            lease,
        );
        let (store, update, plan_key) = (self.clone(), update.bind(i64::from(!counts_as_try)), lease.plan_key);
        uninterrupted(async move {
            let mut transaction = store.database.begin().await?;
            transaction.run(update).await?;
            store.commit(transaction, plan_key).await
        })
        .await
    }

    /// Ends a job and stores its version in one transaction. Says whether the lease still allowed that.
    pub async fn finish(&self, lease: Lease, ending: Ending) -> Result<bool> {
        let store = self.clone();
        uninterrupted(async move {
            let mut transaction = store.database.begin().await?;
            let plan = match store.lock_plan(&mut transaction, lease.plan_key).await {
                Err(StoreError::NoPlan) => return Ok(false),
                found => found?,
            };
            let ended = match &ending {
                Ending::Succeeded { base_version, snapshot, options } => {
                    let is_held = store.succeed(&mut transaction, &plan, &lease, *base_version, snapshot).await?;
                    if is_held {
                        store.insert_options(&mut transaction, lease.plan_key, lease.seq, options).await?;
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

    pub async fn queue_state(&self) -> Result<QueueState> {
        let query = self.database.sql(
            "SELECT count(*) FILTER (WHERE lease_until < {now}) AS queued,
                 count(*) FILTER (WHERE lease_until >= {now}) AS running,
                 {now} - min(created_at) FILTER (WHERE lease_until < {now}) AS oldest,
                 (SELECT count(*) FROM outbox) AS webhooks
             FROM jobs WHERE ended_at IS NULL",
        );
        let row = self.database.read_one(query).await?.ok_or(sqlx::Error::RowNotFound)?;
        Ok(QueueState {
            queued: number(&row, "queued")?,
            running: number(&row, "running")?,
            oldest: row.try_get::<Option<i64>, _>("oldest")?.unwrap_or(0) as f64 / 1000.0,
            webhooks: number(&row, "webhooks")?,
        })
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
        let update = format!(
            "UPDATE jobs SET status = 'succeeded', ended_at = {{now}}, thousandths = 1000, base_version = $3,
                 made_version = $4, tag = $5
             WHERE {HELD} RETURNING apply_key"
        );
        let update = self.fenced(&update, lease).bind(i64::from(base_version)).bind(made_version.map(i64::from));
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
            self.advance(transaction, plan, content, notice, snapshot.calls.as_deref()).await?;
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
        let update =
            format!("UPDATE jobs SET status = 'failed', ended_at = {{now}}, error = $3 WHERE {HELD} RETURNING seq");
        if transaction.run(self.fenced(&update, lease).bind(problem)).await?.is_none() {
            return Ok(false);
        }
        if lease.application.is_none() {
            self.announce(transaction, lease.plan_key, "job.failed", &lease.notice()).await?;
        }
        Ok(true)
    }

    fn fenced(&self, template: &str, lease: &Lease) -> Query {
        self.database.sql(template).bind(lease.seq).bind(lease.attempt)
    }
}

impl Lease {
    fn notice(&self) -> Notice<'_> {
        match &self.application {
            Some(application) => Notice::about(&self.plan).job(&application.job, self.kind, true),
            None => Notice::about(&self.plan).job(&self.id, self.kind, self.dry_run),
        }
    }
}
