//! Path and query values, refused with a problem document.

use axum::extract::FromRequestParts;
use axum::http::StatusCode;
use axum::http::request::Parts;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use utoipa::IntoParams;

use crate::api::error::ApiError;

/// No id holds this character, and Postgres cannot even be asked for one that does.
const NUL: &str = "%00";

pub struct Path<T>(pub T);

impl<T: DeserializeOwned + Send, S: Send + Sync> FromRequestParts<S> for Path<T> {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, ApiError> {
        if parts.uri.path().contains(NUL) {
            return Err(ApiError::new(StatusCode::NOT_FOUND, "not_found", "No id holds a NUL character."));
        }
        match axum::extract::Path::from_request_parts(parts, state).await {
            Ok(axum::extract::Path(value)) => Ok(Self(value)),
            Err(rejection) => Err(ApiError::new(StatusCode::BAD_REQUEST, "bad_path", rejection.body_text())),
        }
    }
}

/// `T` should deny unknown fields, so that a misspelt or misplaced parameter is not silently ignored.
pub struct Query<T>(pub T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequestParts<S> for Query<T> {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, ApiError> {
        if parts.uri.query().is_some_and(|query| query.contains(NUL)) {
            return Err(bad_query("it holds a NUL character"));
        }
        match axum::extract::Query::try_from_uri(&parts.uri) {
            Ok(axum::extract::Query(value)) => Ok(Self(value)),
            Err(rejection) => {
                let text = rejection.body_text();
                Err(bad_query(text.split_once(": ").map_or(&*text, |(_, cause)| cause)))
            }
        }
    }
}

pub fn bad_query(cause: &str) -> ApiError {
    ApiError::new(StatusCode::BAD_REQUEST, "bad_query", format!("The query string cannot be used: {cause}."))
}

/// The query of a route that takes none. `?dry_run=true` must not quietly change a plan.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NoQuery {}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub struct PlanPath {
    /// The plan's id.
    #[param(example = "north-tuesday")]
    pub id: String,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub struct JobPath {
    /// The job's id, from the answer to its POST.
    pub id: String,
}
