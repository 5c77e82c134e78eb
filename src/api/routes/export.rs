//! A version as a file.

use std::sync::Arc;

use axum::http::StatusCode;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_SECURITY_POLICY, CONTENT_TYPE};
use axum::response::IntoResponse;
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use crate::api::app::App;
use crate::api::error::ApiError;
use crate::api::transport::conditions::IfNoneMatch;
use crate::api::transport::extract::{Path, PlanPath, Query};
use crate::api::transport::respond::{Answer, not_modified, version_headers};
use crate::formats::export::{self, Separator, View};
use crate::model::Error;
use crate::model::reading::shortened;
use crate::recovery::Day;
use crate::store::{StoreError, VersionRef};
use crate::worker::WorkError;

/// `geojson`: routes and stops for a map. `svg`: a picture of what changed. `csv`: drivers' sheets. `vroom`: a solution
/// as VROOM writes it.
#[derive(Clone, Copy, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ExportFormat {
    Geojson,
    Svg,
    Csv,
    Vroom,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ExportQuery {
    /// The kind of file.
    #[param(inline, example = "geojson")]
    format: ExportFormat,
    /// The version's number. Default the current one.
    #[param(minimum = 1)]
    version: Option<u32>,
    /// Only this vehicle's route.
    vehicle: Option<String>,
    /// For `csv`. Default `comma`.
    #[param(inline)]
    separator: Option<Separator>,
}

/// Read a version as a file
///
/// GeoJSON has a line for each route, and a point for each stop and unassigned order. The picture marks the legs that
/// differ from the version before, while that is kept. The drivers' sheets have a row for each stop, and no cell that
/// can become a formula.
#[utoipa::path(get, path = "/v1/plans/{id}/export", tag = "plans", params(PlanPath, ExportQuery, IfNoneMatch),
    responses(
        (status = 200, description = "The file.", content(
            (Object = "application/geo+json"), (String = "image/svg+xml"), (String = "text/csv"),
            (Object = "application/json"))),
        (status = 304, description = "It is of the version that `If-None-Match` names."),
        (status = 409, description = "The plan's places lack the coordinates that the format needs.")))]
pub async fn export_version(
    app: App,
    Path(path): Path<PlanPath>,
    Query(query): Query<ExportQuery>,
    held: IfNoneMatch,
) -> Answer {
    let reference = app.store.find_version(&path.id, query.version).await?;
    if held.names(&reference) {
        return Ok(not_modified(&reference));
    }
    let day = app.day_of(&reference, query.version.is_none()).await?;
    let number = day.version().version;
    if query.vehicle.as_ref().is_some_and(|id| !day.facts().vehicles.iter().any(|vehicle| *vehicle.id == **id)) {
        return Err(ApiError::new(StatusCode::NOT_FOUND, "not_found", "This version has no such vehicle."));
    }
    let before = if query.format == ExportFormat::Svg { day_before(&app, &reference).await? } else { None };
    let render = move || {
        let facts = day.facts();
        let view = View::new(day.version(), &facts, query.vehicle.as_deref());
        Ok::<_, Error>(match query.format {
            ExportFormat::Geojson => ("application/geo+json", "geojson", export::geojson(&view)?.into_bytes()),
            ExportFormat::Svg => {
                ("image/svg+xml", "svg", export::svg(&view, before.as_ref().map(|day| day.version()))?.into())
            }
            ExportFormat::Vroom => ("application/json", "json", export::vroom(&view, day.network())),
            ExportFormat::Csv => {
                ("text/csv; charset=utf-8", "csv", export::drivers_csv(&view, query.separator.unwrap_or_default()))
            }
        })
    };
    let (media_type, extension, bytes) = app.queries.run(render).await??;
    let name = shortened(&path.id, 80).replace(|c: char| !c.is_ascii_alphanumeric() && c != '-', "_");
    let disposition = if extension == "csv" { "attachment" } else { "inline" };
    let headers = [
        (CONTENT_TYPE, media_type.to_owned()),
        (CONTENT_DISPOSITION, format!("{disposition}; filename=\"{name}-v{number}.{extension}\"")),
        (CONTENT_SECURITY_POLICY, "default-src 'none'; style-src 'unsafe-inline'; sandbox".to_owned()),
    ];
    Ok((version_headers(&reference), headers, bytes).into_response())
}

/// The first version has none before it, and neither has the oldest one that is still kept.
async fn day_before(app: &App, reference: &VersionRef) -> Result<Option<Arc<Day>>, ApiError> {
    let load = async { app.days.any(&app.store.version_of(reference.plan_key, reference.version - 1).await?).await };
    match load.await {
        Ok(day) => Ok(Some(day)),
        Err(WorkError::Store(StoreError::NoVersion(_))) => Ok(None),
        Err(error) => Err(error.into()),
    }
}
