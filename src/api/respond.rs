//! Answers: problems, and JSON that is already serialised.

use std::any::Any;

use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE, ETAG, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::{HeaderValue, Method, StatusCode};
use axum::response::{IntoResponse, Response};

use crate::store::{StoredVersion, VersionRef, to_json};
use crate::worker::Problem;

pub const PROBLEM_JSON: &str = "application/problem+json";

pub type Answer = Result<Response, Problem>;

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let advice = match status {
            StatusCode::UNAUTHORIZED => Some([(WWW_AUTHENTICATE, "Bearer")]),
            StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE => Some([(RETRY_AFTER, "2")]),
            _ => None,
        };
        (status, [(CONTENT_TYPE, PROBLEM_JSON)], advice, to_json(&self)).into_response()
    }
}

/// A body that is JSON already.
pub struct JsonText(pub String);

impl IntoResponse for JsonText {
    fn into_response(self) -> Response {
        ([(CONTENT_TYPE, HeaderValue::from_static("application/json"))], self.0).into_response()
    }
}

impl IntoResponse for StoredVersion {
    fn into_response(self) -> Response {
        (version_headers(&self.reference), JsonText(self.document)).into_response()
    }
}

/// An id can be deleted and used again, so even an old version is checked before a cached copy is used.
pub fn version_headers(reference: &VersionRef) -> [(axum::http::HeaderName, String); 2] {
    [(ETAG, format!("\"{}\"", reference.entity_tag())), (CACHE_CONTROL, "private, no-cache".into())]
}

pub async fn no_route() -> Problem {
    Problem::new(StatusCode::NOT_FOUND, "no_route", "There is no such route. /docs lists them.")
}

pub async fn no_method(method: Method) -> Problem {
    let detail = format!("This route does not take {method}. The Allow header lists what it takes.");
    Problem::new(StatusCode::METHOD_NOT_ALLOWED, "method_not_allowed", detail)
}

pub fn panicked(_: Box<dyn Any + Send>) -> Response {
    Problem::internal(&"a handler panicked").into_response()
}
