//! Accepts jobs into the queue.

use sqlx::Row;

use super::database::{Transaction, uninterrupted};
use super::jobs::JOB_COLUMNS;
use super::packing::pack;
use super::records::number;
use super::{
    Idempotency, JobKind, JobRecord, Notice, PlanKey, Precondition, Query, Result, Store, StoreError, Urgency,
    VersionRef, random_name, sql,
};
use crate::outbound::Trace;

/// The JSON of a request, as it is stored.
#[derive(Clone)]
pub struct PackedRequest(Vec<u8>);

impl PackedRequest {
    /// It compresses, which belongs on a blocking thread.
    pub fn new(json: &str) -> Self {
        Self(pack(json, ""))
    }

    pub(super) fn in_place_of(self, job: i64) -> Query {
        sql!("UPDATE jobs SET packed_request = $2 WHERE seq = $1").bind(job).bind(self.0)
    }
}

pub struct NewJob {
    pub plan_key: PlanKey,
    pub kind: JobKind,
    pub dry_run: bool,
    pub request: PackedRequest,
    /// A JSON list of the events that later batches may depend on.
    pub additions: Option<String>,
    pub urgency: Urgency,
    pub idempotency: Option<Idempotency>,
    pub precondition: Option<Precondition>,
    pub max_queued: u32,
}

/// A plan's jobs that have not ended.
pub(super) struct OpenJobs {
    pub count: u32,
    /// Whether any of them would make a new version.
    pub change_the_plan: bool,
}

impl OpenJobs {
    /// A conditional request must not act on a version that its sender has not seen, even one that is yet to be made.
    pub fn check(&self, precondition: &Precondition, head: &VersionRef) -> Result<()> {
        precondition.check(head)?;
        if self.change_the_plan { Err(StoreError::VersionBeingReplaced(head.version)) } else { Ok(()) }
    }
}

impl Store {
    /// The current version, and the additions of the jobs still to run on it, as they were at one moment.
    pub async fn head_and_additions(&self, id: &str) -> Result<(VersionRef, Vec<String>)> {
        let query = sql!(
            "SELECT p.plan_key, p.version, p.tag, p.edition, j.additions FROM plans p
             LEFT JOIN jobs j ON j.plan_key = p.plan_key AND j.ended_at IS NULL AND j.additions IS NOT NULL
             WHERE p.id = $1 AND p.tenant_key = $2 ORDER BY j.seq",
        );
        let rows = self.database.read(query.bind(id).bind(self.tenant.key)).await?;
        let head = VersionRef::read(rows.first().ok_or(StoreError::NoPlan)?)?;
        let additions = rows.iter().filter_map(|row| row.try_get::<Option<String>, _>("additions").transpose());
        Ok((head, additions.collect::<sqlx::Result<_>>()?))
    }

    /// Whether a job that is accepted now would start from this version.
    pub async fn is_settled_at(&self, head: &VersionRef) -> Result<bool> {
        let query = sql!(
            "SELECT plan_key FROM plans WHERE plan_key = $1 AND version = $2
             AND NOT EXISTS (SELECT 1 FROM jobs WHERE plan_key = $1 AND ended_at IS NULL AND dry_run = 0)"
        );
        Ok(self.database.read_one(query.bind(head.plan_key).bind(i64::from(head.version))).await?.is_some())
    }

    /// The id of the job that an earlier request with this key made.
    pub async fn job_submitted_with(&self, plan_key: PlanKey, idempotency: &Idempotency) -> Result<Option<String>> {
        let Some(row) = self.database.read_one(self.by_key(plan_key, idempotency)).await? else { return Ok(None) };
        idempotency.check_same_request(&row)?;
        Ok(Some(row.try_get("id")?))
    }

    /// Once this returns, the job is durable and has its place in its plan's order.
    pub async fn enqueue(&self, job: NewJob) -> Result<JobRecord> {
        let store = self.clone();
        uninterrupted(async move {
            let mut transaction = store.database.begin().await?;
            let plan = store.lock_plan(&mut transaction, job.plan_key).await?;
            if let Some(idempotency) = &job.idempotency
                && let Some(row) = transaction.run(store.by_key(job.plan_key, idempotency)).await?
            {
                drop(transaction);
                idempotency.check_same_request(&row)?;
                return store.job(row.try_get("id")?).await;
            }
            job.check_turn(&plan.head, &store.open_jobs(&mut transaction, job.plan_key).await?)?;
            let row = transaction.run(store.insert_job(job)).await?;
            let job = JobRecord::read(&row.ok_or(StoreError::NoPlan)?)?;
            let notice = Notice::about(&plan.id).job(&job.id, job.kind, job.dry_run);
            store.log_event(&mut transaction, job.plan_key, "job.queued", &notice).await?;
            store.commit(transaction, job.plan_key).await?;
            Ok(job)
        })
        .await
    }

    pub(super) async fn open_jobs(&self, transaction: &mut Transaction, plan_key: PlanKey) -> Result<OpenJobs> {
        let query = sql!(
            "SELECT count(*) AS jobs, count(*) FILTER (WHERE dry_run = 0) AS changes FROM jobs
             WHERE plan_key = $1 AND ended_at IS NULL",
        );
        let row = transaction.run(query.bind(plan_key)).await?.ok_or(StoreError::NoPlan)?;
        Ok(OpenJobs { count: number(&row, "jobs")?, change_the_plan: number(&row, "changes")? > 0 })
    }

    fn by_key(&self, plan_key: PlanKey, idempotency: &Idempotency) -> Query {
        let query = sql!("SELECT id, fingerprint FROM jobs WHERE plan_key = $1 AND idempotency_key = $2");
        query.bind(plan_key).bind(&idempotency.key)
    }

    fn insert_job(&self, job: NewJob) -> Query {
        let (key, fingerprint) = job.idempotency.map(|given| (given.key, given.fingerprint)).unzip();
        let insert = sql!(
            "INSERT INTO jobs
                 (id, tenant_key, plan_key, kind, dry_run, urgency, idempotency_key, fingerprint, additions,
                  packed_request, request_id, acting_key, trace, request, created_at)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, '', @now) RETURNING {JOB_COLUMNS}"
        );
        let insert = insert.bind(random_name("job_")).bind(self.tenant.key).bind(job.plan_key).bind(job.kind.name());
        let insert = insert.bind(i64::from(job.dry_run)).bind(job.urgency as i64).bind(key).bind(fingerprint);
        self.bind_origin(insert.bind(job.additions).bind(job.request.0))
    }

    /// Binds a job's `request_id`, `acting_key` and `trace`.
    pub(super) fn bind_origin(&self, query: Query) -> Query {
        query.bind(&self.origin.request_id).bind(&self.origin.key).bind(self.origin.trace.as_ref().map(Trace::stored))
    }
}

impl NewJob {
    fn check_turn(&self, head: &VersionRef, open: &OpenJobs) -> Result<()> {
        if let Some(precondition) = &self.precondition {
            open.check(precondition, head)?;
        }
        if open.count >= self.max_queued { Err(StoreError::QueueFull(self.max_queued)) } else { Ok(()) }
    }
}
