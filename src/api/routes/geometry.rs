//! Routes as lines along the roads, for drawing.

use axum::http::StatusCode;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::api::app::App;
use crate::api::error::ApiError;
use crate::api::transport::extract::{Path, PlanPath, Query};
use crate::api::transport::respond::JsonText;
use crate::model::{Error, Id, Plan, Route};
use crate::recovery::Day;
use crate::store::to_json;
use crate::travel::{RoadServers, Roads};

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
    /// Whether all the lines follow the roads. Without a road server a line runs straight from stop to stop.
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
/// Each follows the roads of its vehicle's `osrm` or `valhalla` travel. With any other travel it follows those of a car,
/// if the operator has set a road server.
#[utoipa::path(get, path = "/v1/plans/{id}/geometry", tag = "plans", params(PlanPath, GeometryQuery),
    responses(
        (status = 200, description = "A line for each route.", body = Geometry),
        (status = 409, description = "The plan's places have no latitude and longitude.")))]
pub async fn get_geometry(
    app: App,
    Path(path): Path<PlanPath>,
    Query(query): Query<GeometryQuery>,
) -> Result<JsonText, ApiError> {
    let (_, day) = app.day(&path.id, query.version).await?;
    let servers = app.engine.roads.clone();
    let draw = move || Ok(JsonText(to_json(&draw(&day, query.vehicle.as_deref(), &servers)?)));
    app.roads.run(draw).await?
}

fn draw(day: &Day, vehicle: Option<&str>, servers: &RoadServers) -> Result<Geometry, ApiError> {
    let (version, facts) = (day.version(), day.facts());
    let wanted = version.routes.iter().filter(|route| vehicle.is_none_or(|vehicle| *route.vehicle == *vehicle));
    let wanted: Vec<_> = wanted.map(|route| (route, roads_of(&route.vehicle, &facts, servers))).collect();
    if vehicle.is_some() && wanted.is_empty() {
        return Err(ApiError::new(StatusCode::NOT_FOUND, "not_found", "This vehicle has no route in this version."));
    }
    let on_roads = servers.profiles().next().is_some() && wanted.iter().all(|(_, roads)| roads.is_some());
    let routes = wanted.into_iter().map(|(route, roads)| line(route, roads)).collect::<Result<_, _>>()?;
    Ok(Geometry { version: version.version, on_roads, routes })
}

fn roads_of<'a>(vehicle: &Id, plan: &Plan, servers: &'a RoadServers) -> Option<&'a dyn Roads> {
    let vehicle = plan.vehicles.iter().find(|own| own.id == *vehicle)?;
    servers.for_drawing(plan.road_profile_of(vehicle))
}

fn line(route: &Route, roads: Option<&dyn Roads>) -> Result<RouteLine, Error> {
    let places: Vec<_> = route.stops.iter().filter_map(|stop| stop.location).collect();
    let straight = places.iter().map(|place| Some([place.lon?, place.lat?])).collect::<Option<_>>();
    let straight =
        straight.ok_or_else(|| Error::Conflict("The plan's places have no latitude and longitude.".into()))?;
    let coordinates = roads.map_or(Ok(straight), |roads| roads.geometry(&places).map_err(Error::RoadsUnavailable))?;
    Ok(RouteLine { vehicle: route.vehicle.clone(), coordinates })
}
