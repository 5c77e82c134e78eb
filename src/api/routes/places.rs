//! Looks up one address.

use axum::Json;
use axum::http::StatusCode;
use serde::Deserialize;
use utoipa::IntoParams;

use crate::api::app::App;
use crate::api::error::ApiError;
use crate::api::transport::extract::{Query, bad_query};
use crate::geocoder::{Found, HOW_TO_SET, MAX_ADDRESS, Point};
use crate::model::Error;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct PlacesQuery {
    /// The whole address, with commas between its parts.
    #[param(example = "Domplein 29, Utrecht", min_length = 1, max_length = 200)]
    address: String,
    /// A latitude and a longitude, as `52.09,5.12`. Places around it are preferred, and those far from it are doubted.
    near: Option<String>,
}

/// Look up an address
///
/// Asks the geocoder that the operator has set, unless its answer is cached. Requests wait their turn, so ask when a
/// person has finished typing, and not at each key.
#[utoipa::path(get, path = "/v1/places", tag = "plans", params(PlacesQuery),
    responses(
        (status = 200, description = "The matches, and any doubt about them.", body = Found),
        (status = 409, description = "No geocoder is set.")))]
pub async fn find_places(app: App, Query(query): Query<PlacesQuery>) -> Result<Json<Found>, ApiError> {
    if !(1..=MAX_ADDRESS).contains(&query.address.trim().chars().count()) {
        return Err(bad_query(&format!("address must have 1 to {MAX_ADDRESS} characters")));
    }
    let wrong_place = || bad_query("near must be a latitude and a longitude, as 52.09,5.12");
    let near = query.near.as_deref().map(|text| point(text).ok_or_else(wrong_place)).transpose()?;
    let Some(geocoder) = app.geocoder.clone() else {
        return Err(ApiError::new(StatusCode::CONFLICT, "no_geocoder", format!("No geocoder is set. {HOW_TO_SET}")));
    };
    let found = app.addresses.run(move || geocoder.find(&query.address, near, None)).await?;
    Ok(Json(found.map_err(|cause| Error::GeocoderUnavailable(format!("{cause}.")))?))
}

fn point(text: &str) -> Option<Point> {
    let (lat, lon) = text.split_once(',')?;
    let degrees = |text: &str, most: f64| text.trim().parse::<f64>().ok().filter(|degrees| degrees.abs() <= most);
    Some([degrees(lat, 90.0)?, degrees(lon, 180.0)?])
}
