//! Answers: JSON that is already serialised, and the refusals of requests that reach no handler.

use std::any::Any;

use axum::http::header::{CACHE_CONTROL, CONTENT_ENCODING, CONTENT_TYPE, ETAG};
use axum::http::{HeaderValue, Method, StatusCode};
use axum::response::{IntoResponse, Response};

use crate::api::error::ApiError;
use crate::store::{StoredVersion, VersionRef};

pub type Answer = Result<Response, ApiError>;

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

pub fn not_modified(reference: &VersionRef) -> Response {
    (StatusCode::NOT_MODIFIED, version_headers(reference)).into_response()
}

/// A strong tag promises the same bytes, which a compressed answer does not have. The weak one names the same version.
pub async fn weaken_tag_if_compressed(mut response: Response) -> Response {
    let tag = response.headers().get(ETAG).filter(|_| response.headers().contains_key(CONTENT_ENCODING));
    let strong = tag.filter(|tag| tag.as_bytes().starts_with(b"\""));
    if let Some(weak) = strong.and_then(|tag| HeaderValue::from_bytes(&[b"W/", tag.as_bytes()].concat()).ok()) {
        response.headers_mut().insert(ETAG, weak);
    }
    response
}

pub async fn no_route() -> ApiError {
    ApiError::new(StatusCode::NOT_FOUND, "no_route", "There is no such route. /docs lists them.")
}

pub async fn no_method(method: Method) -> ApiError {
    let detail = format!("This route does not take {method}. The Allow header lists what it takes.");
    ApiError::new(StatusCode::METHOD_NOT_ALLOWED, "method_not_allowed", detail)
}

pub fn panicked(_: Box<dyn Any + Send>) -> Response {
    ApiError::internal(&"a handler panicked").into_response()
}
