//! Reads, lists and cancels jobs.

use sqlx::Row;
use sqlx::any::AnyRow;

use super::database::uninterrupted;
use super::records::{named, number, optional_number};
use super::{
    JobKind, JobStatus, Notice, Page, PageRequest, Result, Store, StoreError, StoredResult, Timestamp, VersionRef,
};

/// What [`JobRecord::read`] needs of the `jobs` table.
pub(super) const JOB_COLUMNS: &str = "jobs.seq, jobs.id, jobs.plan_key, jobs.kind, jobs.dry_run, jobs.status, \
    jobs.tries, jobs.thousandths, jobs.base_version, jobs.made_version, jobs.created_at, jobs.started_at, \
    jobs.ended_at, jobs.error, jobs.tag AS job_tag, (SELECT id FROM plans WHERE plans.plan_key = jobs.plan_key) AS plan";

pub struct JobRecord {
    pub id: String,
    pub plan: String,
    pub plan_key: i64,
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
        let query = self.database.sql(&format!("SELECT {JOB_COLUMNS} FROM jobs WHERE id = $1"));
        JobRecord::read(&self.database.read_one(query.bind(id)).await?.ok_or(StoreError::NoJob)?)
    }

    /// The version that a job made, or for a dry run, would make.
    pub async fn result_of_job(&self, id: &str) -> Result<VersionRef> {
        let query =
            self.database.sql("SELECT plan_key, status, base_version + 1 AS version, tag FROM jobs WHERE id = $1");
        let row = self.database.read_one(query.bind(id)).await?.ok_or(StoreError::NoJob)?;
        match named(&row, "status")? {
            JobStatus::Succeeded => VersionRef::read(&row),
            status => Err(StoreError::Conflict(format!("The job has no result: its status is {}.", status.name()))),
        }
    }

    pub async fn jobs(&self, filter: &JobFilter, page: PageRequest) -> Result<Page<JobRecord>> {
        // Two statements, because a plan that serves both would not use the index.
        let of_plan = match filter.plan {
            Some(_) => "plan_key = (SELECT plan_key FROM plans WHERE id = $2)",
            None => "$2 IS NULL",
        };
        let query = self.database.sql(&format!(
            "SELECT {JOB_COLUMNS} FROM jobs WHERE {of_plan} AND applies IS NULL AND ($3 IS NULL OR status = $3) AND {}",
            page.clause("seq")
        ));
        let query = query.bind(page.start()).bind(&filter.plan).bind(filter.status.map(JobStatus::name));
        page.collect(&self.database.read(query).await?, "seq", JobRecord::read)
    }

    /// Ends a job that is queued or running; its worker, if any, can no longer commit. Gives the job as it then is.
    pub async fn cancel_job(&self, id: String) -> Result<JobRecord> {
        let store = self.clone();
        uninterrupted(async move {
            let plan_key = store.plan_of_job(&id).await?;
            let mut transaction = store.database.begin().await?;
            let plan = store.lock_plan(&mut transaction, plan_key).await?;
            let update = store.database.sql(&format!(
                "UPDATE jobs SET status = 'cancelled', ended_at = {{now}} WHERE id = $1 AND ended_at IS NULL
                 RETURNING {JOB_COLUMNS}, applies"
            ));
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

    async fn plan_of_job(&self, id: &str) -> Result<i64> {
        let query = self.database.sql("SELECT plan_key FROM jobs WHERE id = $1").bind(id);
        Ok(self.database.read_one(query).await?.ok_or(StoreError::NoJob)?.try_get("plan_key")?)
    }
}
