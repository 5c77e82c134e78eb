//! How the clients of vroom-express and of openrouteservice send their key, and are told of a refusal.

use axum::body::Body;
use axum::extract::{Query, Request};
use axum::http::header::{AUTHORIZATION, CONTENT_ENCODING, CONTENT_LENGTH, CONTENT_TYPE};
use axum::http::{HeaderValue, StatusCode};
use axum::middleware::Next;
use axum::response::Response;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::api::error::ApiError;
use crate::store::to_json;

const INTERNAL: u8 = 1;
const INPUT: u8 = 2;
const ROUTING: u8 = 3;
const TOO_LARGE: u8 = 4;

/// A refusal, as vroom-express words it.
#[derive(Serialize, ToSchema)]
pub struct VroomError {
    /// 1 for the service, 2 for the request, 3 for the road server, and 4 for a request that is too large.
    code: u8,
    error: String,
}

pub fn is_vrooms(path: &str) -> bool {
    path.strip_prefix("/v1/vroom").is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

pub fn is_probe(path: &str) -> bool {
    is_vrooms(path) && path.ends_with("/health")
}

/// openrouteservice takes a key as the whole of `Authorization`, or as `api_key` in the query.
pub fn key(request: &Request) -> Option<Vec<u8>> {
    #[derive(Deserialize)]
    struct WithKey {
        api_key: String,
    }
    let in_query = Query::<WithKey>::try_from_uri(request.uri()).ok().map(|query| query.0.api_key.into_bytes());
    let in_header = || Some(request.headers().get(AUTHORIZATION)?.as_bytes().trim_ascii().to_vec());
    in_query.or_else(in_header).filter(|_| is_vrooms(request.uri().path()))
}

/// It goes around the layers that check keys and hosts, so that it words their refusals too.
pub async fn reword_refusals(request: Request, next: Next) -> Response {
    let is_concerned = is_vrooms(request.uri().path());
    let response = next.run(request).await;
    let Some(refusal) = response.extensions().get::<ApiError>().filter(|_| is_concerned) else { return response };
    let (status, code) = match response.status() {
        _ if refusal.is_past_a_limit() => (StatusCode::PAYLOAD_TOO_LARGE, TOO_LARGE),
        _ if refusal.is_of_roads() => (StatusCode::INTERNAL_SERVER_ERROR, ROUTING),
        StatusCode::UNPROCESSABLE_ENTITY | StatusCode::UNSUPPORTED_MEDIA_TYPE => (StatusCode::BAD_REQUEST, INPUT),
        status => (status, if status.is_client_error() { INPUT } else { INTERNAL }),
    };
    let body = to_json(&VroomError { code, error: refusal.detail().into() });
    let (mut head, _) = response.into_parts();
    head.status = status;
    head.headers.remove(CONTENT_ENCODING);
    head.headers.remove(CONTENT_LENGTH);
    head.headers.insert(CONTENT_TYPE, HeaderValue::from_static("application/json"));
    Response::from_parts(head, Body::from(body))
}
