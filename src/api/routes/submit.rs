//! The routes that make a job.

use axum::RequestExt;
use axum::extract::{FromRequest, Request};
use axum::http::StatusCode;
use axum::http::header::LOCATION;
use axum::response::IntoResponse;

use super::job_view::Job;
use super::{jobs, openapi};
use crate::api::app::{App, Shared};
use crate::api::error::ApiError;
use crate::api::transport::conditions::{IdempotencyKey, IfMatch, Prefer};
use crate::api::transport::extract::{NoQuery, Path, PlanPath, Query};
use crate::api::transport::respond::Answer;
use crate::api::transport::upload::Upload;
use crate::model::{Disruptions, Error, Event, Lists, Optimize, Restore, Retract};
use crate::store::{JobKind, JobRecord, NewJob, PackedRequest, StoreError, VersionRef, to_json};
use crate::worker::{JobRequest, blocking};

/// Plan the day
///
/// Without `at` it plans the whole day, whatever the date. With `at` it keeps what has happened by then, and plans the
/// rest.
#[utoipa::path(post, path = "/v1/plans/{id}/optimize", tag = "recovery",
    params(PlanPath, Prefer, IfMatch, IdempotencyKey),
    request_body(content = Optimize, example = json!(openapi::example("optimize"))),
    responses(Submitted, (status = 409, description = "There is no `at`, and the day has begun.")))]
pub async fn optimize(submission: Submission) -> Answer {
    submission.answer(JobKind::Optimize).await
}

/// Report disruptions
///
/// The batch applies whole or not at all. The job's result is the recovered plan, and a report of what changed and why.
#[utoipa::path(post, path = "/v1/plans/{id}/disruptions", tag = "recovery",
    params(PlanPath, Prefer, IfMatch, IdempotencyKey),
    request_body(content = Disruptions, example = json!(openapi::example("disruptions"))),
    responses(Submitted, (status = 409, description = "The batch does not fit the plan as it now stands.")))]
pub async fn post_disruptions(submission: Submission) -> Answer {
    submission.answer(JobKind::Disruptions).await
}

/// Send the whole lists
///
/// The service works out the events that bring the plan into line with the lists, and recovers from them. They are in
/// `report.events`, and with no difference there are none. An open order that is not listed is cancelled, and a served
/// one stays served. Lists that leave out most of the day are refused, unless they have `confirm`.
#[utoipa::path(post, path = "/v1/plans/{id}/sync", tag = "recovery",
    params(PlanPath, Prefer, IfMatch, IdempotencyKey),
    request_body(content = Lists, example = json!(openapi::example_of_lists())),
    responses(Submitted))]
pub async fn sync_lists(submission: Submission) -> Answer {
    submission.answer(JobKind::Sync).await
}

/// Go back to an earlier version's routes
///
/// It makes a new version, as near to the earlier one as the day's history allows. Events since then still hold.
#[utoipa::path(post, path = "/v1/plans/{id}/restore", tag = "recovery",
    params(PlanPath, Prefer, IfMatch, IdempotencyKey),
    request_body(content = Restore, example = json!(openapi::example("restore"))),
    responses(Submitted))]
pub async fn restore(submission: Submission) -> Answer {
    submission.answer(JobKind::Restore).await
}

/// Take back a mistake
///
/// It takes back the request that made a version, or some of its events, as if they had never been posted. What was
/// posted since still holds. It makes a new version, and can itself be taken back.
#[utoipa::path(post, path = "/v1/plans/{id}/retract", tag = "recovery",
    params(PlanPath, Prefer, IfMatch, IdempotencyKey),
    request_body(content = Retract, example = json!(openapi::example("retract"))),
    responses(Submitted))]
pub async fn retract(submission: Submission) -> Answer {
    submission.answer(JobKind::Retract).await
}

/// The answers that these routes share.
#[derive(utoipa::IntoResponses)]
#[expect(dead_code, reason = "it only describes")]
enum Submitted {
    /// The job ended within `Prefer: wait`. Its `status` says how.
    #[response(status = 200, headers(("Location" = String, description = "The job's address.")))]
    Ended(Job),
    /// The job is stored, and will run after the plan's earlier jobs.
    #[response(status = 202, headers(("Location" = String, description = "Where to poll.")))]
    Accepted(Job),
    /// The plan has too many jobs waiting.
    #[response(status = 429)]
    QueueFull,
}

pub struct Submission {
    app: App,
    plan: String,
    prefer: Prefer,
    if_match: IfMatch,
    key: IdempotencyKey,
    upload: Upload,
}

impl FromRequest<Shared> for Submission {
    type Rejection = ApiError;

    async fn from_request(mut request: Request, instance: &Shared) -> Result<Self, ApiError> {
        let app = request.extract_parts_with_state(instance).await?;
        let Path(PlanPath { id }) = request.extract_parts().await?;
        let Query(NoQuery {}) = request.extract_parts().await?;
        Ok(Self {
            app,
            plan: id,
            prefer: request.extract_parts_with_state(instance).await?,
            if_match: request.extract_parts().await?,
            key: request.extract_parts().await?,
            upload: Upload::from_request(request, instance).await?,
        })
    }
}

impl Submission {
    async fn answer(self, kind: JobKind) -> Answer {
        let app = self.app.clone();
        let prefer = self.prefer;
        let mut job = jobs::wait_for(&app, self.accept(kind).await?, prefer).await?;
        let mut has_ended = prefer.wait.is_some() && job.status.has_ended();
        // The job is accepted: an error now would invite its sender to post it again.
        if let Err(error) = app.read_result(&mut job, prefer.detail).await {
            tracing::warn!(%error, "cannot read the job's result");
            has_ended = false;
        }
        let status = if has_ended { StatusCode::OK } else { StatusCode::ACCEPTED };
        Ok((status, [(LOCATION, format!("/v1/jobs/{}", job.id))], job).into_response())
    }

    async fn accept(self, kind: JobKind) -> Result<JobRecord, ApiError> {
        let Self { app, plan, if_match, key, upload, .. } = self;
        // Read before the key is looked up: if it shows the effects of a first request, the look-up finds that request.
        let (head, additions) = app.store.head_and_additions(&plan).await?;
        let (limits, is_small) = (app.engine.limits, upload.is_small());
        let read = move || {
            let request = JobRequest::from_json(kind, &upload.json()?, &limits)?;
            Ok::<_, ApiError>((key.with(&(kind, &request)), request))
        };
        let (idempotency, request) = if is_small { blocking(read).await? } else { app.uploads.run(read).await? }?;
        if let Some(idempotency) = &idempotency
            && let Some(id) = app.store.job_submitted_with(head.plan_key, idempotency).await?
        {
            return Ok(app.store.job(&id).await?);
        }
        if_match.check(&head)?;
        let dry_run = request.is_dry_run();
        let urgency = request.urgency();
        let (request, additions) = admit(&app, &head, request, additions).await?;
        let job = NewJob {
            plan_key: head.plan_key,
            kind,
            dry_run,
            request,
            additions,
            urgency,
            idempotency,
            precondition: if_match.0,
            max_queued: app.max_queued(),
        };
        let job = app.store.enqueue(job).await?;
        tracing::debug!(job_id = job.id, "job accepted");
        Ok(job)
    }
}

/// Checks a request against its plan, and gives it as it is stored, with the JSON of its additions.
async fn admit(
    app: &App,
    head: &VersionRef,
    mut request: JobRequest,
    queued: Vec<String>,
) -> Result<(PackedRequest, Option<String>), ApiError> {
    if let Some(version) = request.earlier_version() {
        app.store.version_of(head.plan_key, version).await.map_err(|error| match error {
            StoreError::NoVersion(_) => {
                Error::at("/version", format!("is not a stored version; the current one is {}", head.version)).into()
            }
            other => ApiError::from(other),
        })?;
    }
    if let JobRequest::Retract(retract) = &request
        && let Some(made) = app.store.requests_in(head.plan_key, retract.version..=retract.version).await?.pop()
    {
        retract.check_indexes(
            JobRequest::from_stored(made.kind, &made.request).map_err(StoreError::from)?.event_count(),
        )?;
    }
    let (day, limits) = (app.days.current(head).await?, app.engine.limits);
    let admitted = blocking(move || {
        let queued = queued.iter().map(|json| serde_json::from_str(json)).collect::<Result<Vec<Vec<Event>>, _>>();
        let queued = queued.map_err(StoreError::from)?;
        request.admit(&day, &queued.iter().flatten().collect::<Vec<_>>(), &limits)?;
        let stored = (PackedRequest::new(&to_json(&request)), request.additions(&day));
        Ok::<_, ApiError>((stored, request.foreseen_refusal(&day)))
    });
    match admitted.await?? {
        (_, Some(refusal)) if app.store.is_settled_at(head).await? => Err(refusal.into()),
        (stored, _) => Ok(stored),
    }
}
