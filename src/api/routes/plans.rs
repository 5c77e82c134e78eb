//! Stores, reads and deletes plans.

use std::sync::Arc;

use axum::http::StatusCode;
use axum::http::header::LOCATION;
use axum::response::IntoResponse;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::files::{FormatQuery, Import, PlanFiles};
use super::listing::listing_of;
use super::{learned, openapi, versions};
use crate::api::app::App;
use crate::api::error::ApiError;
use crate::api::transport::conditions::{IdempotencyKey, IfMatch, IfNoneMatch};
use crate::api::transport::extract::{NoQuery, Path, PlanPath, Query};
use crate::api::transport::respond::Answer;
use crate::api::transport::upload::Upload;
use crate::formats::{Imported, Options};
use crate::model::{Error, Plan, Version};
use crate::recovery::Day;
use crate::store::{HeldDay, Idempotency, NewPlan, Snapshot, StoreError, StoredVersion, random_name};

const MAX_ID_BYTES: usize = 256;
const PATH_SEGMENT: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');

/// Store a plan
///
/// The given routes are timed and checked, never reordered or refused for being infeasible. Orders on no route are
/// unassigned, as `not_planned`: post to `optimize` to plan them.
///
/// With `format`, the body may be VROOM's JSON, spreadsheets or a benchmark file. The version's `warnings`
/// then say what was assumed or left out.
#[utoipa::path(post, path = "/v1/plans", tag = "plans", params(FormatQuery, Options, IdempotencyKey),
    request_body(content(
        (Plan = "application/json", example = json!(openapi::example("plan"))), (PlanFiles = "multipart/form-data"))),
    responses(
        (status = 201, description = "Version 1.", body = Version, headers(
            ("Location" = String, description = "The plan's address."),
            ("ETag" = String, description = "Names this version, for `If-Match`."))),
        (status = 409, description = "The id is taken, or the tenant has its `max_plans`.")))]
pub async fn create_plan(app: App, Query(import): Query<Import>, key: IdempotencyKey, upload: Upload) -> Answer {
    let (limits, geocoder) = (app.engine.limits, app.geocoder.clone().filter(|_| import.may_be_sheets()));
    let lane = if geocoder.is_some() { &app.sheets } else { &app.uploads };
    let roads = app.engine.roads.clone();
    let read = move || import.read(&upload, &limits, geocoder.as_ref(), &roads).map(|it| (key.with(&it.plan), it));
    let (idempotency, imported) = lane.run(read).await??;
    if let Some(earlier) = replay(&app, idempotency.as_ref()).await? {
        return Ok(created(earlier));
    }
    let (day, new) = compile(&app, imported, idempotency.clone()).await?;
    let id = new.id.clone();
    match app.store.create_plan(new).await {
        Ok(stored) => {
            app.days.keep(&stored.reference, Arc::new(day));
            Ok(created((id, stored)))
        }
        // The first request with this key may have committed in the meantime.
        Err(refusal @ (StoreError::IdTaken | StoreError::TooManyPlans(_))) => {
            Ok(created(replay(&app, idempotency.as_ref()).await?.ok_or(refusal)?))
        }
        Err(error) => Err(error.into()),
    }
}

async fn replay(app: &App, idempotency: Option<&Idempotency>) -> Result<Option<(String, StoredVersion)>, StoreError> {
    match idempotency {
        Some(idempotency) => app.store.plan_created_with(idempotency).await,
        None => Ok(None),
    }
}

async fn compile(
    app: &App,
    imported: Imported,
    idempotency: Option<Idempotency>,
) -> Result<(HeldDay, NewPlan), ApiError> {
    let Imported { mut plan, warnings } = imported;
    let id = plan.id.get_or_insert_with(|| random_name("plan_").as_str().into()).to_string();
    if matches!(&*id, "" | "." | "..") || id.len() > MAX_ID_BYTES || id.contains(char::is_control) {
        let detail = format!("must fit in a URL: 1 to {MAX_ID_BYTES} bytes, no control characters, and not . or ..");
        return Err(Error::at("/id", detail).into());
    }
    let learn = plan.learn.clone();
    let learned = match &learn {
        Some(name) => learned::up_to_date(app, name).await?,
        None => None,
    };
    let (control, lane) = (app.engine.control(1), if plan.uses_roads() { &app.roads } else { &app.uploads });
    let compile = move || {
        let mut day = Day::of_valid(plan, learned.as_ref(), &control)?;
        day.warn(warnings);
        let snapshot = Snapshot::new(&day, None, None);
        let matrix = day.save_matrix();
        let listing = listing_of(&day);
        let watch = day.watch_period();
        let document = snapshot.document()?;
        Ok((snapshot.held(day), NewPlan { id, document, snapshot, listing, matrix, idempotency, learn, watch }))
    };
    lane.run(compile).await?
}

fn created((id, version): (String, StoredVersion)) -> axum::response::Response {
    let location = format!("/v1/plans/{}", utf8_percent_encode(&id, PATH_SEGMENT));
    (StatusCode::CREATED, [(LOCATION, location)], version).into_response()
}

/// Read a plan's current version
///
/// The timed routes of the whole day, the unassigned orders with their reasons, and the measures.
#[utoipa::path(get, path = "/v1/plans/{id}", tag = "plans", params(PlanPath, IfNoneMatch),
    responses(
        (status = 200, description = "The current version.", body = Version, headers(
            ("ETag" = String, description = "Names this version, for `If-Match` and `If-None-Match`."))),
        (status = 304, description = "It is the version that `If-None-Match` names.")))]
pub async fn get_plan(app: App, Path(path): Path<PlanPath>, _: Query<NoQuery>, held: IfNoneMatch) -> Answer {
    versions::answer(&app, &path.id, None, &held).await
}

/// Delete a plan
///
/// Its versions and jobs go with it, and a running job stops. Its pending webhooks lose all that they say of its orders.
/// Its id can be used again. What it has taught under its `learn` stays.
#[utoipa::path(delete, path = "/v1/plans/{id}", tag = "plans", params(PlanPath, IfMatch),
    responses((status = 204, description = "It is gone.")))]
pub async fn delete_plan(
    app: App,
    Path(path): Path<PlanPath>,
    _: Query<NoQuery>,
    IfMatch(precondition): IfMatch,
) -> Result<StatusCode, ApiError> {
    let plan_key = app.store.head(&path.id).await?.plan_key;
    // Nothing may keep a plan from being deleted.
    if let Err(error) = app.days.draw_lessons(app.store.stale_lesson(plan_key).await?).await {
        tracing::warn!(%error, "a plan goes without having taught all that it showed");
    }
    app.store.delete_plan(plan_key, precondition).await?;
    app.days.forget(plan_key);
    Ok(StatusCode::NO_CONTENT)
}
