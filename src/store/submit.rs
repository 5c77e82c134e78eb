//! Accepts jobs into the queue.

use sqlx::Row;

use super::database::{Query, Transaction, uninterrupted};
use super::jobs::JOB_COLUMNS;
use super::packing::pack;
use super::records::number;
use super::{
    Idempotency, JobKind, JobRecord, Notice, Precondition, Result, Store, StoreError, VersionRef, random_name,
};

/// The JSON of a request, as it is stored.
pub struct PackedRequest(Vec<u8>);

impl PackedRequest {
    /// It compresses, which belongs on a blocking thread.
    pub fn new(json: &str) -> Self {
        Self(pack(json, ""))
    }
}

pub struct NewJob {
    pub plan_key: i64,
    pub kind: JobKind,
    pub dry_run: bool,
    pub request: PackedRequest,
    /// A JSON list of the events that later batches may depend on.
    pub additions: Option<String>,
    pub request_id: String,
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
        let query = self.database.sql(
            "SELECT p.plan_key, p.version, p.tag, j.additions FROM plans p
             LEFT JOIN jobs j ON j.plan_key = p.plan_key AND j.ended_at IS NULL AND j.additions IS NOT NULL
             WHERE p.id = $1 ORDER BY j.seq",
        );
        let rows = self.database.read(query.bind(id)).await?;
        let head = VersionRef::read(rows.first().ok_or(StoreError::NoPlan)?)?;
        let additions = rows.iter().filter_map(|row| row.try_get::<Option<String>, _>("additions").transpose());
        Ok((head, additions.collect::<sqlx::Result<_>>()?))
    }

    /// The id of the job that an earlier request with this key made.
    pub async fn job_submitted_with(&self, plan_key: i64, idempotency: &Idempotency) -> Result<Option<String>> {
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

    pub(super) async fn open_jobs(&self, transaction: &mut Transaction, plan_key: i64) -> Result<OpenJobs> {
        let query = self.database.sql(
            "SELECT count(*) AS jobs, count(*) FILTER (WHERE dry_run = 0) AS changes FROM jobs
             WHERE plan_key = $1 AND ended_at IS NULL",
        );
        let row = transaction.run(query.bind(plan_key)).await?.ok_or(StoreError::NoPlan)?;
        Ok(OpenJobs { count: number(&row, "jobs")?, change_the_plan: number(&row, "changes")? > 0 })
    }

    fn by_key(&self, plan_key: i64, idempotency: &Idempotency) -> Query {
        let query = self.database.sql("SELECT id, fingerprint FROM jobs WHERE plan_key = $1 AND idempotency_key = $2");
        query.bind(plan_key).bind(&idempotency.key)
    }

    fn insert_job(&self, job: NewJob) -> Query {
        let (key, fingerprint) = job.idempotency.map(|given| (given.key, given.fingerprint)).unzip();
        let insert = self.database.sql(&format!(
            "INSERT INTO jobs
                 (id, plan_key, kind, dry_run, idempotency_key, fingerprint, request_id, additions,
                  request, packed_request, created_at)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, '', $9, {{now}}) RETURNING {JOB_COLUMNS}"
        ));
        let insert = insert.bind(random_name("job_")).bind(job.plan_key).bind(job.kind.name());
        let insert = insert.bind(i64::from(job.dry_run)).bind(key).bind(fingerprint);
        insert.bind(job.request_id).bind(job.additions).bind(job.request.0)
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
