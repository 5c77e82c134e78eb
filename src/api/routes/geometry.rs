//! Routes as lines along the roads, for drawing.

use axum::extract::State;
use axum::http::StatusCode;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::api::app::Shared;
use crate::api::error::ApiError;
use crate::api::transport::extract::{Path, PlanPath, Query};
use crate::api::transport::respond::JsonText;
use crate::model::{Error, Id, Route, Version};
use crate::store::to_json;
use crate::travel::Osrm;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct GeometryQuery {
    /// The version's number. Default the current one.
    #[param(minimum = 1)]
    version: Option<u32>,
    /// Only this vehicle's route.
    vehicle: Option<String>,
}

/// A version's routes as lines.
#[derive(Serialize, ToSchema)]
pub struct Geometry {
    version: u32,
    /// Whether the lines follow the roads. Without an OSRM server they run straight from stop to stop.
    on_roads: bool,
    routes: Vec<RouteLine>,
}

/// One vehicle's whole day.
#[derive(Serialize, ToSchema)]
pub struct RouteLine {
    vehicle: Id,
    /// Each is `[lon, lat]`, as in a GeoJSON LineString. A leg that has no road is straight.
    #[schema(value_type = Vec<Vec<f64>>)]
    coordinates: Vec<[f64; 2]>,
}

/// Read the routes' lines
///
/// They follow the roads if the operator has set an OSRM server, whatever the plan's `travel`.
#[utoipa::path(get, path = "/v1/plans/{id}/geometry", tag = "plans", params(PlanPath, GeometryQuery),
    responses(
        (status = 200, description = "A line for each route.", body = Geometry),
        (status = 409, description = "The plan's places have no latitude and longitude.")))]
pub async fn get_geometry(
    State(app): State<Shared>,
    Path(path): Path<PlanPath>,
    Query(query): Query<GeometryQuery>,
) -> Result<JsonText, ApiError> {
    let (_, day) = app.day(&path.id, query.version).await?;
    let osrm = app.engine.osrm.clone();
    let draw = move || Ok(JsonText(to_json(&draw(day.version(), query.vehicle.as_deref(), osrm.as_deref())?)));
    app.roads.run(draw).await?
}

fn draw(version: &Version, vehicle: Option<&str>, osrm: Option<&Osrm>) -> Result<Geometry, ApiError> {
    let wanted = version.routes.iter().filter(|route| vehicle.is_none_or(|vehicle| *route.vehicle == *vehicle));
    let routes: Vec<_> = wanted.map(|route| line(route, osrm)).collect::<Result<_, _>>()?;
    if vehicle.is_some() && routes.is_empty() {
        return Err(ApiError::new(StatusCode::NOT_FOUND, "not_found", "This vehicle has no route in this version."));
    }
    Ok(Geometry { version: version.version, on_roads: osrm.is_some(), routes })
}

fn line(route: &Route, osrm: Option<&Osrm>) -> Result<RouteLine, Error> {
    let places: Vec<_> = route.stops.iter().filter_map(|stop| stop.location).collect();
    let straight = places.iter().map(|place| Some([place.lon?, place.lat?])).collect::<Option<_>>();
    let straight =
        straight.ok_or_else(|| Error::Conflict("The plan's places have no latitude and longitude.".into()))?;
    let coordinates = osrm.map_or(Ok(straight), |osrm| osrm.geometry(&places).map_err(Error::RoadsUnavailable))?;
    Ok(RouteLine { vehicle: route.vehicle.clone(), coordinates })
}
