//! Makes a dry run's result the current version.

use serde::Deserialize;
use serde_json::value::RawValue;
use sqlx::Row;

use super::database::uninterrupted;
use super::jobs::JOB_COLUMNS;
use super::{JobRecord, JobStatus, Notice, Outline, Precondition, Result, Store, StoreError, VersionRef};
use crate::model::OptionName;

/// The part of a stored report that is announced. One of format 1 has no calls.
#[derive(Deserialize)]
struct Announced<'a> {
    #[serde(borrow)]
    calls: Option<&'a RawValue>,
}

impl Store {
    pub async fn apply_job(
        &self,
        id: String,
        option: Option<OptionName>,
        idempotency_key: Option<String>,
        precondition: Option<Precondition>,
    ) -> Result<VersionRef> {
        let store = self.clone();
        uninterrupted(async move {
            let plan_key = store.plan_of_job(&id).await?;
            let mut transaction = store.database.begin().await?;
            let plan = store.lock_plan(&mut transaction, plan_key).await?;
            let query = store.database.sql(&format!(
                "SELECT {JOB_COLUMNS}, jobs.apply_key, s.tag, s.outline, s.report,
                     (SELECT tag FROM versions v WHERE v.plan_key = jobs.plan_key AND v.version = jobs.made_version) AS made
                 FROM jobs LEFT JOIN snapshots s ON s.tag = CASE WHEN $2 IS NULL THEN jobs.tag
                     ELSE (SELECT tag FROM options WHERE job_seq = jobs.seq AND name = $2) END
                 WHERE jobs.id = $1"
            ));
            let other = option.filter(|&option| option != OptionName::Recommended).map(OptionName::as_str);
            let row = transaction.run(query.bind(&id).bind(other)).await?.ok_or(StoreError::NoJob)?;
            let (job, tag, made) = (JobRecord::read(&row)?, row.try_get::<Option<String>, _>("tag")?, row.try_get::<Option<String>, _>("made")?);
            let is_retry = idempotency_key.is_some() && idempotency_key == row.try_get("apply_key")?;
            if let Some(version) = job.made_version.filter(|_| is_retry) {
                let tag = tag.filter(|tag| made.is_none_or(|made| made == *tag)).ok_or(StoreError::KeyReused)?;
                return Ok(VersionRef { plan_key, version, tag });
            }
            if let Some(precondition) = precondition {
                precondition.check(&plan.head)?;
            }
            let queue_changes_plan = store.open_jobs(&mut transaction, plan_key).await?.change_the_plan;
            if let Some(obstacle) = obstacle(&job, plan.head.version, queue_changes_plan) {
                return Err(StoreError::Conflict(obstacle));
            }
            let tag = tag.ok_or(StoreError::NoOption)?;
            let Announced { calls } = serde_json::from_str(row.try_get("report")?)?;
            let outline: Outline = serde_json::from_str(row.try_get("outline")?)?;
            let notice = Notice::about(&plan.id).job(&id, job.kind, job.dry_run).summary(outline.summary.as_deref());
            let calls = calls.filter(|calls| calls.get() != "[]");
            let new = store.advance(&mut transaction, &plan, &tag, notice, calls).await?;
            let update = store.database.sql("UPDATE jobs SET made_version = $2, apply_key = $3 WHERE id = $1");
            transaction.run(update.bind(&id).bind(i64::from(new.version)).bind(idempotency_key)).await?;
            store.commit(transaction, plan_key).await?;
            Ok(new)
        })
        .await
    }
}

fn obstacle(job: &JobRecord, current: u32, queue_changes_plan: bool) -> Option<String> {
    Some(if !job.dry_run {
        "This job is not a dry run: its result is applied when it succeeds.".into()
    } else if job.status != JobStatus::Succeeded {
        format!("Only a dry run that has succeeded can be applied, and this one's status is {}.", job.status.name())
    } else if let Some(version) = job.made_version {
        format!("This dry run has been applied, as version {version}.")
    } else if let Some(base) = job.base_version.filter(|&base| base != current) {
        format!("The plan has moved on from version {base} to {current}. Post the dry run again.")
    } else if queue_changes_plan {
        format!("The plan is moving on: a job is about to replace version {current}. Post the dry run again.")
    } else {
        return None;
    })
}
