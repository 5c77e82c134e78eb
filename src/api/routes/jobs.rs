//! Polls, lists, cancels and applies jobs.

use std::time::Duration;

use axum::Json;
use axum::http::StatusCode;
use serde::Deserialize;
use tokio::time::Instant;
use utoipa::IntoParams;

use super::job_view::Job;
use super::paging::{JobList, ListOrder, Paging};
use crate::api::app::App;
use crate::api::error::ApiError;
use crate::api::transport::conditions::{IdempotencyKey, IfMatch, Prefer};
use crate::api::transport::extract::{JobPath, NoQuery, Path, Query};
use crate::api::transport::upload::Upload;
use crate::model::{Apply, Version};
use crate::store::{
    Applied, ApplyRequest, Detail, JobFilter, JobRecord, JobStatus, POLL_INTERVAL, StoreError, StoredVersion,
    VersionRef,
};
use crate::worker::Phase;

/// How long applying waits behind the plan's other jobs. Proxies commonly give up after a minute.
const LONGEST_TURN: Duration = Duration::from_secs(30);

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct JobQuery {
    /// Only the jobs of the plan with this id.
    #[param(example = "north-tuesday")]
    plan: Option<String>,
    /// Only the jobs with this status.
    status: Option<JobStatus>,
    // `Paging` describes these three; serde cannot flatten it into a query.
    #[param(ignore)]
    cursor: Option<String>,
    #[param(ignore)]
    limit: Option<u32>,
    #[param(ignore)]
    order: Option<ListOrder>,
}

/// List jobs
///
/// In the order accepted, without their results.
#[utoipa::path(get, path = "/v1/jobs", tag = "jobs", params(JobQuery, Paging),
    responses((status = 200, description = "A page of jobs.", body = JobList)))]
pub async fn list_jobs(app: App, Query(query): Query<JobQuery>) -> Result<Json<JobList>, ApiError> {
    let JobQuery { plan, status, cursor, limit, order } = query;
    let page = Paging { cursor, limit, order }.request()?;
    Ok(Json(app.store.jobs(&JobFilter { plan, status }, page).await?.into()))
}

/// Poll a job
///
/// With `Prefer: wait=N` the answer comes as soon as the job ends, or after N seconds.
#[utoipa::path(get, path = "/v1/jobs/{id}", tag = "jobs", params(JobPath, Prefer),
    responses((status = 200, description = "The job, ended or not.", body = Job)))]
pub async fn get_job(
    app: App,
    Path(path): Path<JobPath>,
    _: Query<NoQuery>,
    prefer: Prefer,
) -> Result<JobRecord, ApiError> {
    let mut job = wait_for(&app, app.store.job(&path.id).await?, prefer).await?;
    app.read_result(&mut job, prefer.detail).await?;
    Ok(job)
}

/// Gives the job once it has ended, or as it was last seen when the wait is over.
pub async fn wait_for(app: &App, mut job: JobRecord, prefer: Prefer) -> Result<JobRecord, ApiError> {
    let Some(wait) = prefer.wait.filter(|_| !job.status.has_ended()) else { return Ok(job) };
    let deadline = Instant::now() + wait;
    let mut changes = app.store.watch(job.plan_key);
    loop {
        match app.store.job(&job.id).await {
            Ok(seen) => job = seen,
            Err(StoreError::NoJob) => return Err(StoreError::NoPlan.into()),
            // The job is accepted: an error now would invite its sender to post it again.
            Err(error) => tracing::warn!(%error, "cannot look at the job"),
        }
        let left = deadline.saturating_duration_since(Instant::now());
        if job.status.has_ended() || left.is_zero() || app.shutdown.has_reached(Phase::Closing) {
            return Ok(job);
        }
        tokio::select! {
            () = changes.wait(left.min(POLL_INTERVAL)) => {}
            () = app.shutdown.reached(Phase::Closing) => {}
        }
    }
}

/// Cancel a job
///
/// A running search stops, and none of the job's events is applied. Cancelling twice does no harm.
#[utoipa::path(delete, path = "/v1/jobs/{id}", tag = "jobs", params(JobPath),
    responses(
        (status = 200, description = "The cancelled job.", body = Job),
        (status = 409, description = "It has already succeeded or failed.")))]
pub async fn cancel_job(app: App, Path(path): Path<JobPath>, _: Query<NoQuery>) -> Result<JobRecord, ApiError> {
    let job = app.store.cancel_job(path.id).await?;
    match job.status {
        JobStatus::Cancelled => Ok(job),
        status => Err(StoreError::Conflict(format!("The job has already {}.", status.name())).into()),
    }
}

/// Apply a dry run
///
/// Its result, or the `option` that is named, becomes the current version, exactly as it was shown. If only progress
/// has come since the dry run, its events happen now, and the routes that it chose are put on the newest state. Applying
/// the same result again makes no further version, and answers with the one that it made.
#[utoipa::path(post, path = "/v1/jobs/{id}/apply", tag = "jobs", params(JobPath, IfMatch, IdempotencyKey),
    request_body(content = Option<Apply>, example = json!({})),
    responses(
        (status = 200, description = "The version that it made.", body = Version, headers(
            ("ETag" = String, description = "Names this version."))),
        (status = 409, description = "Another decision has come since, the chosen routes can no longer be driven, or \
            the job is not a dry run that has succeeded."),
        (status = 429, description = "The plan has too many jobs waiting.")))]
pub async fn apply_job(
    app: App,
    Path(path): Path<JobPath>,
    _: Query<NoQuery>,
    IfMatch(precondition): IfMatch,
    IdempotencyKey(key): IdempotencyKey,
    upload: Upload,
) -> Result<StoredVersion, ApiError> {
    let (limits, is_small) = (app.engine.limits, upload.is_small());
    // The body is optional, so whatever type a client declares for it is not held against it.
    let read = move || Ok::<_, ApiError>(Apply::from_json(&upload.bytes()?, &limits)?);
    let request = if is_small { read() } else { app.uploads.run(read).await? }?;
    let max_queued = app.max_queued();
    let request = ApplyRequest { job: path.id, option: request.option, idempotency_key: key, precondition, max_queued };
    let made = match app.store.apply_job(request.clone()).await? {
        Applied::Made(version) => version,
        Applied::Queued(job) => await_turn(&app, *job, &request).await?,
    };
    Ok(app.document(made).await?)
}

/// Waits for the job that puts a dry run's routes on the newest state.
async fn await_turn(app: &App, job: JobRecord, request: &ApplyRequest) -> Result<VersionRef, ApiError> {
    let mut job = wait_for(app, job, Prefer { wait: Some(LONGEST_TURN), detail: Detail::Minimal }).await?;
    if !job.status.has_ended() {
        job = app.store.cancel_job(job.id).await?;
    }
    // Another request may have applied the same dry run first.
    if let Some(version) = app.store.version_made_by(request).await? {
        return Ok(version);
    }
    Err(match job.error {
        Some(problem) => serde_json::from_str(&problem).map_err(StoreError::from)?,
        None => {
            let detail =
                "The dry run was not applied, since the plan's earlier jobs have not ended. Try again shortly.";
            ApiError::new(StatusCode::SERVICE_UNAVAILABLE, "busy", detail)
        }
    })
}
