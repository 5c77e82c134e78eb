//! One route or one order of the current version, for a driver's app or a customer's tracking page.

use axum::http::StatusCode;
use axum::http::header::{CACHE_CONTROL, ETAG};
use axum::response::IntoResponse;
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine as _};
use serde::Deserialize;
use sha2::{Digest, Sha256};
use utoipa::IntoParams;

use crate::api::app::App;
use crate::api::error::ApiError;
use crate::api::transport::conditions::IfNoneMatch;
use crate::api::transport::extract::{NoQuery, Path, Query};
use crate::api::transport::respond::{Answer, JsonText};
use crate::model::Route;
use crate::recovery::{Day, OrderView};
use crate::store::to_json;

/// 96 bits of a digest are as unlikely to repeat as a snapshot's random tag.
const TAG_BYTES: usize = 12;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub struct VehiclePath {
    /// The plan's id.
    #[param(example = "north-tuesday")]
    id: String,
    /// The vehicle's id.
    #[param(example = "van-1")]
    vehicle: String,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub struct OrderPath {
    /// The plan's id.
    #[param(example = "north-tuesday")]
    pub id: String,
    /// The order's id.
    #[param(example = "A-17")]
    pub order: String,
}

/// Read one vehicle's route
///
/// A vehicle that is not in use has no stops.
#[utoipa::path(get, path = "/v1/plans/{id}/vehicles/{vehicle}", tag = "plans", params(VehiclePath, IfNoneMatch),
    responses(
        (status = 200, description = "Its route in the current version.", body = Route, headers(
            ("ETag" = String, description = "Changes only when this route does."))),
        (status = 304, description = "It is the route that `If-None-Match` names.")))]
pub async fn get_vehicle(app: App, Path(path): Path<VehiclePath>, _: Query<NoQuery>, held: IfNoneMatch) -> Answer {
    answer(&app, &path.id, &held, "vehicle", move |day| Some(to_json(&day.route_of(&path.vehicle)?))).await
}

/// Read one order
///
/// Its state, its vehicle and its times, or why it is unassigned.
#[utoipa::path(get, path = "/v1/plans/{id}/orders/{order}", tag = "plans", params(OrderPath, IfNoneMatch),
    responses(
        (status = 200, description = "The order in the current version.", body = OrderView, headers(
            ("ETag" = String, description = "Changes only when this answer does."))),
        (status = 304, description = "It is as `If-None-Match` names it.")))]
pub async fn get_order(app: App, Path(path): Path<OrderPath>, _: Query<NoQuery>, held: IfNoneMatch) -> Answer {
    answer(&app, &path.id, &held, "order", move |day| Some(to_json(&day.order(&path.order)?))).await
}

async fn answer(
    app: &App,
    plan: &str,
    held: &IfNoneMatch,
    noun: &str,
    find: impl FnOnce(&Day) -> Option<String> + Send + 'static,
) -> Answer {
    let day = app.day_of(&app.store.head(plan).await?, true).await?;
    let missing = || ApiError::new(StatusCode::NOT_FOUND, "not_found", format!("The plan has no {noun} with this id."));
    let json = app.queries.run(move || find(&day)).await?.ok_or_else(missing)?;
    let tag = BASE64_URL_SAFE_NO_PAD.encode(&Sha256::digest(&json)[..TAG_BYTES]);
    let headers = [(ETAG, format!("\"{tag}\"")), (CACHE_CONTROL, "private, no-cache".into())];
    Ok(if held.names_tag(&tag) {
        (StatusCode::NOT_MODIFIED, headers).into_response()
    } else {
        (headers, JsonText(json)).into_response()
    })
}
