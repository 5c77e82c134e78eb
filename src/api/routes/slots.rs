//! "When could you come?"

use axum::extract::State;

use super::openapi;
use crate::api::app::Shared;
use crate::api::error::ApiError;
use crate::api::transport::conditions::IfMatch;
use crate::api::transport::extract::{NoQuery, Path, PlanPath, Query};
use crate::api::transport::respond::JsonText;
use crate::api::transport::upload::Upload;
use crate::model::{SlotQuery, Slots};
use crate::store::to_json;

/// Ask when an order could be served
///
/// For each candidate window: the best vehicle, the start, the added cost and the effect on others, or why it cannot
/// be done. It answers at once from the current version, makes no job and changes nothing, so a read-only key will do.
#[utoipa::path(post, path = "/v1/plans/{id}/slots", tag = "recovery", params(PlanPath, IfMatch),
    request_body(content = SlotQuery, example = json!(openapi::example("slots"))),
    responses((status = 200, description = "One answer for each window.", body = Slots)))]
pub async fn find_slots(
    State(app): State<Shared>,
    Path(path): Path<PlanPath>,
    _: Query<NoQuery>,
    if_match: IfMatch,
    upload: Upload,
) -> Result<JsonText, ApiError> {
    let (head, day) = app.day(&path.id, None).await?;
    if_match.check(&head)?;
    let control = app.engine.control(1);
    let lane = if upload.is_small() { &app.queries } else { &app.uploads };
    lane.run(move || {
        let query = SlotQuery::from_json(&upload.json()?, &control.limits)?;
        Ok(JsonText(to_json(&day.slots(&query, &control)?)))
    })
    .await?
}
