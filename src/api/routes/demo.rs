//! The demo day.

use serde::Deserialize;
use utoipa::IntoParams;

use crate::api::app::App;
use crate::api::error::ApiError;
use crate::api::transport::extract::{Query, bad_query};
use crate::api::transport::respond::JsonText;
use crate::formats::demo::Demo;
use crate::model::Plan;
use crate::store::to_json;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct DemoQuery {
    /// Each seed gives other customers. Default 0.
    seed: Option<u64>,
    /// The day's date. Default today.
    #[param(format = Date)]
    date: Option<String>,
}

/// Make up a day to try things on
///
/// 150 orders with fuzzy windows in and around Utrecht, two depots and a mixed fleet. Nothing is stored: post the answer
/// to `/v1/plans`, and then to its `optimize`.
#[utoipa::path(get, path = "/v1/demo", tag = "plans", params(DemoQuery),
    responses((status = 200, description = "A plan with no id and no routes.", body = Plan)))]
pub async fn get_demo(app: App, Query(query): Query<DemoQuery>) -> Result<JsonText, ApiError> {
    let wrong_date = || bad_query("date must be written as 2026-03-03, in the years 1970 to 2999");
    let date = query.date.map(|date| date.parse()).transpose().map_err(|_| wrong_date())?;
    let mut demo = Demo::new(query.seed.unwrap_or(0), date).ok_or_else(wrong_date)?;
    app.queries.run(move || JsonText(to_json(&demo.plan()))).await
}
