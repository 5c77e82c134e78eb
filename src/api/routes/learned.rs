//! What the plans with one `learn` have taught.

use axum::http::StatusCode;
use serde::Deserialize;
use utoipa::IntoParams;

use crate::api::app::App;
use crate::api::error::ApiError;
use crate::api::transport::extract::{NoQuery, Path, Query};
use crate::api::transport::respond::JsonText;
use crate::learning::Learned;
use crate::model::LearnedFigures;
use crate::store::{StoreError, to_json};

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub struct LearnedPath {
    /// The plans' `learn`.
    #[param(example = "north")]
    name: String,
}

/// A parcel firm knows too many customers for one answer to hold them all unasked.
const USUAL_CUSTOMERS: u32 = 1000;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct LearnedQuery {
    /// The most customers to list. Default 1,000.
    #[param(minimum = 0, maximum = 4_294_967_295_u32)]
    customers: Option<u32>,
}

/// Read what was learned
///
/// How long legs and stops really take, by the taps and positions of every plan with this `learn` up to now: for the
/// firm, for each hour, for each driver and for each customer.
#[utoipa::path(get, path = "/v1/learned/{name}", tag = "learning", params(LearnedPath, LearnedQuery),
    responses((status = 200, description = "The figures that a new plan would start from.", body = LearnedFigures)))]
pub async fn get_learned(
    app: App,
    Path(path): Path<LearnedPath>,
    Query(query): Query<LearnedQuery>,
) -> Result<JsonText, ApiError> {
    let learned = up_to_date(&app, &path.name).await?.ok_or(StoreError::NothingLearned)?;
    let shown = move || {
        let mut figures = learned.figures().clone();
        figures.customers.truncate(query.customers.unwrap_or(USUAL_CUSTOMERS) as usize);
        JsonText(to_json(&figures))
    };
    app.queries.run(shown).await
}

/// Forget what was learned
///
/// The plans that exist keep their times, and teach nothing more. The next plan with this name starts from nothing.
#[utoipa::path(delete, path = "/v1/learned/{name}", tag = "learning", params(LearnedPath),
    responses((status = 204, description = "It is forgotten.")))]
pub async fn forget_learned(
    app: App,
    Path(path): Path<LearnedPath>,
    _: Query<NoQuery>,
) -> Result<StatusCode, ApiError> {
    app.store.forget_lessons(&path.name).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// There is nothing if no plan has had this name.
pub async fn up_to_date(app: &App, name: &str) -> Result<Option<Learned>, ApiError> {
    app.days.draw_lessons(app.store.stale_lessons(name).await?).await?;
    let Some(lessons) = app.store.lessons(name).await? else { return Ok(None) };
    let name = name.to_owned();
    app.uploads.run(move || Ok(Some(Learned::from_lessons(&name, &lessons.read()?)))).await?
}
