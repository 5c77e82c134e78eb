//! What a version's routes refer to.

use axum::extract::State;
use axum::response::IntoResponse;
use serde::Serialize;
use utoipa::ToSchema;

use super::versions::VersionQuery;
use crate::api::app::Shared;
use crate::api::transport::extract::{Path, PlanPath, Query};
use crate::api::transport::respond::{Answer, JsonText, version_headers};
use crate::model::{Depot, Order, Plan, Rules, Vehicle};
use crate::store::to_json;

/// The depots, vehicles, orders and rules of a version.
#[derive(Serialize, ToSchema)]
pub struct Facts<'a> {
    depots: &'a [Depot],
    vehicles: &'a [Vehicle],
    /// Served and cancelled ones too. A cancelled order is on no route, and is not unassigned.
    orders: &'a [Order],
    rules: &'a Rules,
}

/// Read the orders and vehicles
///
/// Every order of the day with its windows, and every vehicle with its shift, as the events so far have left them.
/// Unlike `input` it keeps the orders that are served and leaves out the matrix, which suits a display.
#[utoipa::path(get, path = "/v1/plans/{id}/facts", tag = "plans", params(PlanPath, VersionQuery),
    responses((status = 200, description = "The facts.", body = Facts, headers(
        ("ETag" = String, description = "Names their version.")))))]
pub async fn get_facts(
    State(app): State<Shared>,
    Path(path): Path<PlanPath>,
    Query(query): Query<VersionQuery>,
) -> Answer {
    let (reference, day) = app.day(&path.id, query.version).await?;
    let write = move || {
        let Plan { depots, vehicles, orders, rules, .. } = day.facts();
        to_json(&Facts { depots, vehicles, orders, rules })
    };
    Ok((version_headers(&reference), JsonText(app.queries.run(write).await?)).into_response())
}
