//! A plan's history, and any version as input.

use axum::Json;
use axum::response::IntoResponse;
use serde::Deserialize;
use utoipa::IntoParams;

use super::paging::{ListOrder, Paging, VersionList};
use crate::api::app::App;
use crate::api::error::ApiError;
use crate::api::transport::conditions::IfNoneMatch;
use crate::api::transport::extract::{NoQuery, Path, PlanPath, Query};
use crate::api::transport::respond::{Answer, JsonText, not_modified, version_headers};
use crate::model::{Plan, Version, VersionKind};
use crate::store::to_json;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub struct VersionPath {
    /// The plan's id.
    #[param(example = "north-tuesday")]
    pub id: String,
    /// The version's number.
    #[param(example = 1, minimum = 1)]
    pub version: u32,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct VersionQuery {
    /// The version's number. Default the current one.
    #[param(minimum = 1)]
    pub version: Option<u32>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct HistoryQuery {
    /// Only the versions of this kind.
    kind: Option<VersionKind>,
    /// Leaves out the `progress` that is `routine`, which under a feed is nearly every version. Default false.
    notable: Option<bool>,
    // `Paging` describes these three; serde cannot flatten it into a query.
    #[param(ignore)]
    cursor: Option<String>,
    #[param(ignore)]
    limit: Option<u32>,
    #[param(ignore)]
    order: Option<ListOrder>,
}

/// List a plan's versions
///
/// Each with its kind, its measures, and the summary of the job that made it.
#[utoipa::path(get, path = "/v1/plans/{id}/versions", tag = "plans", params(PlanPath, HistoryQuery, Paging),
    responses((status = 200, description = "A page of the history.", body = VersionList)))]
pub async fn list_versions(
    app: App,
    Path(path): Path<PlanPath>,
    Query(query): Query<HistoryQuery>,
) -> Result<Json<VersionList>, ApiError> {
    let HistoryQuery { kind, notable, cursor, limit, order } = query;
    let page = Paging { cursor, limit, order }.request()?;
    Ok(Json(app.store.versions(&path.id, kind, notable.unwrap_or(false), page).await?.into()))
}

/// Read one version
///
/// A version never changes.
#[utoipa::path(get, path = "/v1/plans/{id}/versions/{version}", tag = "plans", params(VersionPath, IfNoneMatch),
    responses(
        (status = 200, description = "The version.", body = Version, headers(
            ("ETag" = String, description = "Names this version."))),
        (status = 304, description = "It is the version that `If-None-Match` names.")))]
pub async fn get_version(app: App, Path(path): Path<VersionPath>, _: Query<NoQuery>, held: IfNoneMatch) -> Answer {
    answer(&app, &path.id, Some(path.version), &held).await
}

pub async fn answer(app: &App, id: &str, version: Option<u32>, held: &IfNoneMatch) -> Answer {
    let reference = app.store.find_version(id, version).await?;
    if held.names(&reference) {
        return Ok(not_modified(&reference));
    }
    Ok(app.document(reference).await?.into_response())
}

/// Read a plan as input
///
/// The depots, vehicles, orders, rules and routes as they stand, in the form that `POST /v1/plans` takes.
#[utoipa::path(get, path = "/v1/plans/{id}/input", tag = "plans", params(PlanPath, VersionQuery, IfNoneMatch),
    responses((status = 200, description = "The plan as input.", body = Plan, headers(
        ("ETag" = String, description = "Names its version."))),
        (status = 304, description = "It is of the version that `If-None-Match` names.")))]
pub async fn get_input(
    app: App,
    Path(path): Path<PlanPath>,
    Query(query): Query<VersionQuery>,
    held: IfNoneMatch,
) -> Answer {
    let reference = app.store.find_version(&path.id, query.version).await?;
    if held.names(&reference) {
        return Ok(not_modified(&reference));
    }
    let day = app.day_of(&reference, query.version.is_none()).await?;
    let input = app.queries.run(move || to_json(&day.input())).await?;
    Ok((version_headers(&reference), JsonText(input)).into_response())
}
