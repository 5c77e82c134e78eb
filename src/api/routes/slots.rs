//! "When could you come?"

use std::sync::Arc;

use serde::Deserialize;
use utoipa::IntoParams;

use super::openapi;
use crate::api::app::App;
use crate::api::error::ApiError;
use crate::api::transport::conditions::IfMatch;
use crate::api::transport::extract::{JobPath, NoQuery, Path, PlanPath, Query};
use crate::api::transport::respond::JsonText;
use crate::api::transport::upload::Upload;
use crate::model::{OptionName, SlotQuery, Slots};
use crate::recovery::Day;
use crate::store::to_json;

/// Ask when an order could be served
///
/// For each candidate window: the best vehicle, the start, the added cost and the effect on others, or why it cannot
/// be done. It answers at once from the current version, makes no job and changes nothing, so a read-only key will do.
#[utoipa::path(post, path = "/v1/plans/{id}/slots", tag = "recovery", params(PlanPath, IfMatch),
    request_body(content = SlotQuery, example = json!(openapi::example("slots"))),
    responses((status = 200, description = "One answer for each window.", body = Slots)))]
pub async fn find_slots(
    app: App,
    Path(path): Path<PlanPath>,
    _: Query<NoQuery>,
    if_match: IfMatch,
    upload: Upload,
) -> Result<JsonText, ApiError> {
    let (head, day) = app.day(&path.id, None).await?;
    if_match.check(&head)?;
    answer(&app, day, upload).await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct OptionQuery {
    /// One of the job's `result.options`. Default its `result.plan`.
    option: Option<OptionName>,
}

/// Ask when an order could be served after a job
///
/// Answers as a plan's `slots` does, but from the job's result. While a dry run is being looked at, this takes its
/// events and its routes into account.
#[utoipa::path(post, path = "/v1/jobs/{id}/slots", tag = "jobs", params(JobPath, OptionQuery),
    request_body(content = SlotQuery, example = json!(openapi::example("slots"))),
    responses(
        (status = 200, description = "One answer for each window.", body = Slots),
        (status = 409, description = "The job has not succeeded.")))]
pub async fn find_slots_after_job(
    app: App,
    Path(path): Path<JobPath>,
    Query(query): Query<OptionQuery>,
    upload: Upload,
) -> Result<JsonText, ApiError> {
    let day = app.days.any(&app.store.result_of_option(&path.id, query.option).await?).await?;
    answer(&app, day, upload).await
}

async fn answer(app: &App, day: Arc<Day>, upload: Upload) -> Result<JsonText, ApiError> {
    let control = app.engine.control(1);
    let lane = if upload.is_small() { &app.queries } else { &app.uploads };
    lane.run(move || {
        let query = SlotQuery::from_json(&upload.json()?, &control.limits)?;
        Ok(JsonText(to_json(&day.slots(&query, &control)?)))
    })
    .await?
}
