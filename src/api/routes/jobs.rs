//! Polls, lists, cancels and applies jobs.

use axum::Json;
use axum::extract::State;
use serde::Deserialize;
use tokio::time::Instant;
use utoipa::IntoParams;

use super::job_view::Job;
use super::paging::{JobList, ListOrder, Paging};
use crate::api::app::{App, Shared};
use crate::api::error::ApiError;
use crate::api::transport::conditions::{IdempotencyKey, IfMatch, Prefer};
use crate::api::transport::extract::{JobPath, NoQuery, Path, Query};
use crate::api::transport::upload::Upload;
use crate::model::{Apply, Version};
use crate::store::{JobFilter, JobRecord, JobStatus, POLL_INTERVAL, StoreError, StoredVersion};
use crate::worker::Phase;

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
pub async fn list_jobs(State(app): State<Shared>, Query(query): Query<JobQuery>) -> Result<Json<JobList>, ApiError> {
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
    State(app): State<Shared>,
    Path(path): Path<JobPath>,
    _: Query<NoQuery>,
    prefer: Prefer,
) -> Result<JobRecord, ApiError> {
    let mut job = wait_for(&app, app.store.job(&path.id).await?, prefer).await?;
    app.store.read_result(&mut job, prefer.detail).await?;
    Ok(job)
}

/// Gives the job once it has ended, or as it was last seen when the wait is over.
pub async fn wait_for(app: &App, mut job: JobRecord, prefer: Prefer) -> Result<JobRecord, ApiError> {
    let Some(wait) = prefer.wait.filter(|_| !job.status.has_ended()) else { return Ok(job) };
    let deadline = Instant::now() + wait;
    let mut changes = app.store.signals().watch(job.plan_key);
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
pub async fn cancel_job(
    State(app): State<Shared>,
    Path(path): Path<JobPath>,
    _: Query<NoQuery>,
) -> Result<JobRecord, ApiError> {
    let job = app.store.cancel_job(path.id).await?;
    match job.status {
        JobStatus::Cancelled => Ok(job),
        status => Err(StoreError::Conflict(format!("The job has already {}.", status.name())).into()),
    }
}

/// Apply a dry run
///
/// Its result, or the `option` that is named, becomes the current version, exactly as it was shown.
#[utoipa::path(post, path = "/v1/jobs/{id}/apply", tag = "jobs", params(JobPath, IfMatch, IdempotencyKey),
    request_body(content = Option<Apply>, example = json!({})),
    responses(
        (status = 200, description = "The new current version.", body = Version, headers(
            ("ETag" = String, description = "Names this version."))),
        (status = 409, description = "The plan has moved on, or the job is not a dry run that has succeeded.")))]
pub async fn apply_job(
    State(app): State<Shared>,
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
    let applied = app.store.apply_job(path.id, request.option, key, precondition).await?;
    Ok(app.store.document(applied).await?)
}
