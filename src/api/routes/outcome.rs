//! The calls that a day has left to make, and how it has turned out.

use axum::response::IntoResponse;
use serde::Serialize;

use super::versions::VersionQuery;
use crate::api::app::App;
use crate::api::transport::conditions::IfNoneMatch;
use crate::api::transport::extract::{Path, PlanPath, Query};
use crate::api::transport::respond::{Answer, JsonText, not_modified, version_headers};
use crate::model::{CallList, DayOutcome};
use crate::recovery::Day;
use crate::store::to_json;

/// List the calls to make
///
/// Every call that has fallen due and is still needed, the most urgent first. Post the event `customer_told` for each
/// that is made.
#[utoipa::path(get, path = "/v1/plans/{id}/calls", tag = "plans", params(PlanPath, VersionQuery, IfNoneMatch),
    responses((status = 200, description = "The calls.", body = CallList, headers(
        ("ETag" = String, description = "Names their version."))),
        (status = 304, description = "It is of the version that `If-None-Match` names.")))]
pub async fn list_calls(
    app: App,
    Path(path): Path<PlanPath>,
    Query(query): Query<VersionQuery>,
    held: IfNoneMatch,
) -> Answer {
    view(&app, &path.id, query.version, &held, Day::calls).await
}

/// Read how the day has turned out
///
/// Planned against actual, for each stop, each vehicle and the whole day. The plan is the last version before the day
/// began.
#[utoipa::path(get, path = "/v1/plans/{id}/outcome", tag = "plans", params(PlanPath, VersionQuery, IfNoneMatch),
    responses((status = 200, description = "The outcome so far.", body = DayOutcome, headers(
        ("ETag" = String, description = "Names its version."))),
        (status = 304, description = "It is of the version that `If-None-Match` names.")))]
pub async fn get_outcome(
    app: App,
    Path(path): Path<PlanPath>,
    Query(query): Query<VersionQuery>,
    held: IfNoneMatch,
) -> Answer {
    view(&app, &path.id, query.version, &held, Day::outcome).await
}

async fn view<T: Serialize + 'static>(
    app: &App,
    id: &str,
    version: Option<u32>,
    held: &IfNoneMatch,
    of: fn(&Day) -> T,
) -> Answer {
    let reference = app.store.find_version(id, version).await?;
    if held.names(&reference) {
        return Ok(not_modified(&reference));
    }
    let day = app.day_of(&reference, version.is_none()).await?;
    Ok((version_headers(&reference), app.queries.run(move || JsonText(to_json(&of(&day)))).await?).into_response())
}
