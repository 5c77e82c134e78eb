//! Makes a dry run's result the current version.
//!
//! If the plan has not moved, its snapshot becomes the version at once. Otherwise the engine has to put its routes on the
//! newest state. That is a job of its own, which takes its turn among the reports so that no feed can starve it. Clients
//! never see that job: its version counts as the dry run's.

use sqlx::Row;
use sqlx::any::AnyRow;

use super::database::{Transaction, uninterrupted};
use super::jobs::JOB_COLUMNS;
use super::plans::LockedPlan;
use super::records::number;
use super::reports::StoredReport;
use super::{
    JobRecord, JobStatus, Notice, Precondition, Query, Result, Store, StoreError, VersionRef, random_name, sql,
};
use crate::model::{Id, OptionName};

#[derive(Clone)]
pub struct ApplyRequest {
    /// The dry run's id.
    pub job: String,
    pub option: Option<OptionName>,
    pub idempotency_key: Option<String>,
    pub precondition: Option<Precondition>,
    pub max_queued: u32,
}

pub enum Applied {
    Made(VersionRef),
    /// The job that is to make the version.
    Queued(Box<JobRecord>),
}

/// What a job that applies a dry run knows of it.
#[derive(Clone)]
pub struct Application {
    /// The dry run's id.
    pub(super) job: String,
    /// The tag of the snapshot that was chosen.
    pub(super) chosen: String,
}

/// The result of a dry run.
pub struct Chosen {
    /// The JSON of its version.
    pub document: String,
    /// The vehicles whose routes it changed.
    pub changed: Vec<Id>,
}

impl Store {
    pub async fn apply_job(&self, request: ApplyRequest) -> Result<Applied> {
        let store = self.clone();
        uninterrupted(async move { store.apply(request).await }).await
    }

    /// The version that the same choice has made, if it has been applied.
    pub async fn version_made_by(&self, request: &ApplyRequest) -> Result<Option<VersionRef>> {
        let (_, application) = self.find_choice(request).await?;
        made_before(self.database.read_one(self.version_made(&application)).await?, &application, request)
    }

    async fn find_choice(&self, request: &ApplyRequest) -> Result<(JobRecord, Application)> {
        let job = self.job(&request.job).await?;
        if let Some(obstacle) = obstacle(&job) {
            return Err(StoreError::Conflict(obstacle));
        }
        let chosen = match request.option.filter(|&option| option != OptionName::Recommended) {
            Some(option) => {
                let mut options = self.options_of(job.seq).await?.into_iter();
                options.find(|(name, _)| name == option.as_str()).map(|(_, tag)| tag)
            }
            None => job.tag.clone(),
        };
        let application = Application { job: job.id.clone(), chosen: chosen.ok_or(StoreError::NoOption)? };
        Ok((job, application))
    }

    async fn apply(&self, request: ApplyRequest) -> Result<Applied> {
        let (job, application) = self.find_choice(&request).await?;
        let mut transaction = self.database.begin().await?;
        let plan = self.lock_plan(&mut transaction, job.plan_key).await?;
        if let Some(made) =
            made_before(transaction.run(self.version_made(&application)).await?, &application, &request)?
        {
            return Ok(Applied::Made(made));
        }
        let open = self.open_jobs(&mut transaction, job.plan_key).await?;
        if let Some(precondition) = &request.precondition {
            open.check(precondition, &plan.head)?;
        }
        let key = request.idempotency_key.as_deref();
        let applied = if job.base_version == Some(plan.head.version) && !open.change_the_plan {
            // Read under the lock, so that nothing is announced that has just been erased.
            let row = transaction.run(StoredReport::query(&application.chosen)).await?;
            let report = StoredReport::read(&row.ok_or(StoreError::NoJob)?)?;
            let news = serde_json::from_str(&report.brief)?;
            let notice = Notice::about(&plan.id).job(&job.id, job.kind, true);
            let new =
                self.advance(&mut transaction, &plan, (&application.chosen, &report.outline), notice, &news).await?;
            self.note_applied(&mut transaction, &application, new.version, key).await?;
            Applied::Made(new)
        } else {
            self.check_only_progress(&mut transaction, &plan, &job).await?;
            if open.count >= request.max_queued {
                return Err(StoreError::QueueFull(request.max_queued));
            }
            Applied::Queued(Box::new(self.queue_application(&mut transaction, &application, key).await?))
        };
        self.commit(transaction, job.plan_key).await?;
        Ok(applied)
    }

    fn version_made(&self, application: &Application) -> Query {
        let query = sql!(
            "SELECT j.plan_key, j.made_version AS version, j.apply_key, v.tag, coalesce(j.chosen, v.tag) AS chosen,
                 p.edition
             FROM jobs j JOIN plans p ON p.plan_key = j.plan_key
             LEFT JOIN versions v ON v.plan_key = j.plan_key AND v.version = j.made_version
             WHERE j.id = $1 AND j.made_version IS NOT NULL",
        );
        query.bind(&application.job)
    }

    /// Refuses what would only be refused later, perhaps after a long search.
    async fn check_only_progress(
        &self,
        transaction: &mut Transaction,
        plan: &LockedPlan,
        job: &JobRecord,
    ) -> Result<()> {
        let query = self.progress_since(&plan.head, job.base_version.unwrap_or(0));
        check_no_decision(&plan.head, job.base_version.unwrap_or(0), transaction.run(query).await?)?;
        let query = sql!(
            "SELECT seq FROM jobs WHERE plan_key = $1 AND ended_at IS NULL AND dry_run = 0 AND kind NOT IN ('disruptions', 'sync')
                 AND applies IS NULL LIMIT 1",
        );
        match transaction.run(query.bind(job.plan_key)).await? {
            None => Ok(()),
            Some(_) => Err(StoreError::Conflict(format!(
                "Another decision is about to replace version {}. Post the dry run again.",
                plan.head.version
            ))),
        }
    }

    /// Fails if a decision has come between the dry run and `head`.
    pub async fn choice(&self, application: &Application, head: &VersionRef) -> Result<Chosen> {
        let job = self.job(&application.job).await?;
        if let Some(version) = job.made_version {
            return Err(applied_as(version));
        }
        let base = job.base_version.unwrap_or(0);
        check_no_decision(head, base, self.database.read_one(self.progress_since(head, base)).await?)?;
        let shown = self.shown(&application.chosen, &[]).await?.ok_or(StoreError::NoJob)?;
        Ok(Chosen { document: shown.document, changed: self.report(&application.chosen).await?.route_changes()? })
    }

    fn progress_since(&self, head: &VersionRef, base: u32) -> Query {
        let query = sql!(
            "SELECT count(*) FILTER (WHERE kind = 'progress') AS progress,
                 coalesce(min(version) FILTER (WHERE kind <> 'progress'), $2 + 1) AS decision
             FROM versions WHERE plan_key = $1 AND version > $2 AND version <= $3",
        );
        query.bind(head.plan_key).bind(i64::from(base)).bind(i64::from(head.version))
    }

    async fn queue_application(
        &self,
        transaction: &mut Transaction,
        application: &Application,
        key: Option<&str>,
    ) -> Result<JobRecord> {
        let insert = sql!(
            "INSERT INTO jobs
                 (id, applies, chosen, apply_key, request_id, acting_key, trace, dry_run, created_at,
                  tenant_key, plan_key, kind, request, packed_request)
             SELECT $1, id, $3, $4, $5, $6, $7, 0, @now, tenant_key, plan_key, kind, request, packed_request
             FROM jobs WHERE id = $2
             RETURNING {JOB_COLUMNS}"
        );
        let insert = insert.bind(random_name("job_")).bind(&application.job).bind(&application.chosen).bind(key);
        JobRecord::read(&transaction.run(self.bind_origin(insert)).await?.ok_or(StoreError::NoJob)?)
    }

    pub(super) async fn note_applied(
        &self,
        transaction: &mut Transaction,
        application: &Application,
        version: u32,
        key: Option<&str>,
    ) -> Result<()> {
        let update = sql!("UPDATE jobs SET made_version = $2, chosen = $3, apply_key = $4 WHERE id = $1");
        let update = update.bind(&application.job).bind(i64::from(version)).bind(&application.chosen).bind(key);
        transaction.run(update).await.map(drop)
    }
}

/// Fails if the dry run has made a version with another of its options, or one that is no longer kept.
fn made_before(made: Option<AnyRow>, application: &Application, request: &ApplyRequest) -> Result<Option<VersionRef>> {
    let Some(row) = made else { return Ok(None) };
    let is_kept = row.try_get::<Option<&str>, _>("tag")?.is_some();
    if is_kept && row.try_get::<&str, _>("chosen")? == application.chosen {
        return VersionRef::read(&row).map(Some);
    }
    if is_kept && request.idempotency_key.is_some() && request.idempotency_key == row.try_get("apply_key")? {
        return Err(StoreError::KeyReused);
    }
    Err(applied_as(number(&row, "version")?))
}

fn applied_as(version: u32) -> StoreError {
    StoreError::Conflict(format!("This dry run has been applied, as version {version}."))
}

fn obstacle(job: &JobRecord) -> Option<String> {
    if !job.dry_run {
        return Some("This job is not a dry run: its result is applied when it succeeds.".into());
    }
    (job.status != JobStatus::Succeeded).then(|| {
        format!("Only a dry run that has succeeded can be applied, and this one's status is {}.", job.status.name())
    })
}

/// A version that is no longer kept may have been a decision, so those of progress are counted.
fn check_no_decision(head: &VersionRef, base: u32, since: Option<AnyRow>) -> Result<()> {
    let since = since.ok_or(StoreError::NoPlan)?;
    if base + number(&since, "progress")? == head.version {
        return Ok(());
    }
    Err(StoreError::Conflict(format!(
        "Another decision has made version {} since this dry run started from version {base}. Post the dry run again.",
        number(&since, "decision")?
    )))
}
