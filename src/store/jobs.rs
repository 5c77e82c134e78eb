//! Reads, lists and cancels jobs.

use sqlx::Row;
use sqlx::any::AnyRow;

use super::database::uninterrupted;
use super::page::paged;
use super::records::{named, number, optional_number};
use super::{
    JobKind, JobStatus, Notice, Page, PageRequest, PlanKey, Result, Store, StoreError, StoredResult, Timestamp,
    VersionRef, sql,
};

/// What [`JobRecord::read`] needs of the `jobs` table.
pub(super) const JOB_COLUMNS: &str = "jobs.seq, jobs.id, jobs.plan_key, jobs.kind, jobs.dry_run, jobs.status, \
    jobs.tries, jobs.thousandths, jobs.base_version, jobs.made_version, jobs.created_at, jobs.started_at, \
    jobs.ended_at, jobs.error, jobs.tag AS job_tag, jobs.acting_key, \
    (SELECT name FROM api_keys WHERE api_keys.id = jobs.acting_key) AS key_name, \
    (SELECT id FROM plans WHERE plans.plan_key = jobs.plan_key) AS plan, \
    (SELECT edition FROM plans WHERE plans.plan_key = jobs.plan_key) AS edition";

pub struct JobRecord {
    pub id: String,
    pub plan: String,
    pub plan_key: PlanKey,
    /// The plan's, as in [`VersionRef`].
    pub edition: u32,
    /// The id and the name of the key that posted it.
    pub key: Option<String>,
    pub key_name: Option<String>,
    pub kind: JobKind,
    pub status: JobStatus,
    pub dry_run: bool,
    pub tries: u32,
    pub progress: f64,
    pub base_version: Option<u32>,
    pub made_version: Option<u32>,
    pub created_at: Timestamp,
    pub started_at: Option<Timestamp>,
    pub ended_at: Option<Timestamp>,
    /// JSON.
    pub error: Option<String>,
    pub(super) seq: i64,
    /// That of its result's snapshot.
    pub(super) tag: Option<String>,
    /// Only [`Store::read_result`] reads these two.
    pub result: Option<StoredResult>,
    pub options: Vec<(String, StoredResult)>,
}

impl JobRecord {
    pub(super) fn read(row: &AnyRow) -> Result<Self> {
        let time = |column| row.try_get::<Option<i64>, _>(column).map(|time| time.map(Timestamp));
        Ok(Self {
            id: row.try_get("id")?,
            plan: row.try_get("plan")?,
            plan_key: row.try_get("plan_key")?,
            edition: number(row, "edition")?,
            key: row.try_get("acting_key")?,
            key_name: row.try_get("key_name")?,
            kind: named(row, "kind")?,
            status: named(row, "status")?,
            dry_run: number(row, "dry_run")? == 1,
            tries: number(row, "tries")?,
            progress: f64::from(number(row, "thousandths")?) / 1000.0,
            base_version: optional_number(row, "base_version")?,
            made_version: optional_number(row, "made_version")?,
            created_at: Timestamp(row.try_get("created_at")?),
            started_at: time("started_at")?,
            ended_at: time("ended_at")?,
            error: row.try_get("error")?,
            seq: row.try_get("seq")?,
            tag: row.try_get("job_tag")?,
            result: None,
            options: Vec::new(),
        })
    }
}

pub struct JobFilter {
    pub plan: Option<String>,
    pub status: Option<JobStatus>,
}

impl Store {
    pub async fn job(&self, id: &str) -> Result<JobRecord> {
        let query = sql!("SELECT {JOB_COLUMNS} FROM jobs WHERE id = $1 AND tenant_key = $2");
        JobRecord::read(&self.database.read_one(query.bind(id).bind(self.tenant.key)).await?.ok_or(StoreError::NoJob)?)
    }

    /// The version that a job made, or for a dry run, would make.
    pub async fn result_of_job(&self, id: &str) -> Result<VersionRef> {
        let query = sql!(
            "SELECT j.plan_key, j.status, j.base_version + 1 AS version, j.tag, p.edition
             FROM jobs j JOIN plans p ON p.plan_key = j.plan_key WHERE j.id = $1 AND j.tenant_key = $2"
        );
        let row = self.database.read_one(query.bind(id).bind(self.tenant.key)).await?.ok_or(StoreError::NoJob)?;
        match named(&row, "status")? {
            JobStatus::Succeeded => VersionRef::read(&row),
            status => Err(StoreError::Conflict(format!("The job has no result: its status is {}.", status.name()))),
        }
    }

    pub async fn jobs(&self, filter: &JobFilter, page: PageRequest) -> Result<Page<JobRecord>> {
        // Two statements, because a plan that serves both would not use the index.
        let query = match &filter.plan {
            Some(plan) => paged!(
                page,
                "SELECT {JOB_COLUMNS} FROM jobs
                 WHERE plan_key = (SELECT plan_key FROM plans WHERE id = $3 AND tenant_key = $4)
                   AND applies IS NULL AND (status = $5 OR $5 IS NULL) AND",
                by "seq"
            )
            .bind(plan),
            None => paged!(
                page,
                "SELECT {JOB_COLUMNS} FROM jobs WHERE tenant_key = $3 AND applies IS NULL AND (status = $4 OR $4 IS NULL) AND",
                by "seq"
            ),
        };
        let query = query.bind(self.tenant.key).bind(filter.status.map(JobStatus::name));
        page.collect(&self.database.read(query).await?, "seq", JobRecord::read)
    }

    /// Ends a job that is queued or running; its worker, if any, can no longer commit. Gives the job as it then is.
    pub async fn cancel_job(&self, id: String) -> Result<JobRecord> {
        let store = self.clone();
        uninterrupted(async move {
            let plan_key = store.job(&id).await?.plan_key;
            let mut transaction = store.database.begin().await?;
            let plan = store.lock_plan(&mut transaction, plan_key).await?;
            let update = sql!(
                "UPDATE jobs SET status = 'cancelled', ended_at = @now WHERE id = $1 AND ended_at IS NULL
                 RETURNING {JOB_COLUMNS}, applies"
            );
            let Some(row) = transaction.run(update.bind(&id)).await? else {
                drop(transaction);
                return store.job(&id).await;
            };
            let job = JobRecord::read(&row)?;
            if row.try_get::<Option<&str>, _>("applies")?.is_none() {
                let notice = Notice::about(&plan.id).job(&id, job.kind, job.dry_run);
                store.announce(&mut transaction, plan_key, "job.cancelled", &notice).await?;
            }
            store.commit(transaction, plan_key).await?;
            metrics::counter!("dispatch_jobs_total", "kind" => job.kind.name(), "outcome" => "cancelled").increment(1);
            Ok(job)
        })
        .await
    }
}
