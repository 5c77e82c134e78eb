//! The headers by which a client steers a request: `Prefer`, `If-Match`, `If-None-Match` and `Idempotency-Key`.

use std::fmt::Write;
use std::io::{self, BufWriter};
use std::time::Duration;

use axum::extract::{FromRef, FromRequestParts};
use axum::http::header::{IF_MATCH, IF_NONE_MATCH};
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode};
use serde::Serialize;
use sha2::{Digest, Sha256};
use utoipa::IntoParams;
use utoipa::openapi::path::{Parameter, ParameterBuilder, ParameterIn};
use utoipa::openapi::{ObjectBuilder, Required, Type};

use super::Allowances;
use crate::api::error::ApiError;
use crate::store::{Detail, Idempotency, Precondition, VersionRef};

const MAX_KEY_LENGTH: usize = 255;

/// The client's preferences (RFC 7240): how long it would wait for a job to end, and how much of the result it wants.
#[derive(Clone, Copy)]
pub struct Prefer {
    pub wait: Option<Duration>,
    pub detail: Detail,
}

impl<S: Sync> FromRequestParts<S> for Prefer
where
    Allowances: FromRef<S>,
{
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, ApiError> {
        let max_wait = Allowances::from_ref(state).max_wait;
        let values = |wanted: &'static str| {
            items(&parts.headers, "prefer").filter_map(move |preference| {
                let (name, value) = preference.split(';').next()?.split_once('=')?;
                name.trim().eq_ignore_ascii_case(wanted).then(|| value.trim().trim_matches('"'))
            })
        };
        let seconds = values("wait").find_map(|value| value.parse::<f64>().ok().filter(|&seconds| seconds >= 0.0));
        let is_minimal = values("return").next().is_some_and(|value| value.eq_ignore_ascii_case("minimal"));
        Ok(Self {
            wait: seconds.map(|seconds| Duration::from_secs_f64(seconds.min(max_wait.as_secs_f64()))),
            detail: if is_minimal { Detail::Minimal } else { Detail::Whole },
        })
    }
}

pub struct IfMatch(pub Option<Precondition>);

impl IfMatch {
    pub fn check(&self, current: &VersionRef) -> Result<(), ApiError> {
        Ok(self.0.as_ref().map_or(Ok(()), |precondition| precondition.check(current))?)
    }
}

impl<S: Sync> FromRequestParts<S> for IfMatch {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, ApiError> {
        let tags = entity_tags(&parts.headers, IF_MATCH.as_str());
        let is_conditional = parts.headers.contains_key(IF_MATCH) && !tags.iter().any(|tag| tag == "*");
        Ok(Self(is_conditional.then_some(Precondition(tags))))
    }
}

pub struct IfNoneMatch(Vec<String>);

impl IfNoneMatch {
    pub fn names(&self, version: &VersionRef) -> bool {
        self.names_tag(&version.entity_tag())
    }

    pub fn names_tag(&self, current: &str) -> bool {
        self.0.iter().any(|tag| tag == "*" || tag == current)
    }
}

impl<S: Sync> FromRequestParts<S> for IfNoneMatch {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, ApiError> {
        Ok(Self(entity_tags(&parts.headers, IF_NONE_MATCH.as_str())))
    }
}

pub struct IdempotencyKey(pub Option<String>);

impl IdempotencyKey {
    /// The digest is of the request as it was read, so that spacing and the order of fields do not matter.
    pub fn with(self, request: &impl Serialize) -> Option<Idempotency> {
        let key = self.0?;
        let mut digest = Hashing(Sha256::new());
        serde_json::to_writer(BufWriter::new(&mut digest), request).expect("requests serialise");
        let fingerprint = digest.0.finalize().iter().fold(String::new(), |mut hex, byte| {
            let _ = write!(hex, "{byte:02x}");
            hex
        });
        Some(Idempotency { key, fingerprint })
    }
}

impl<S: Sync> FromRequestParts<S> for IdempotencyKey {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, ApiError> {
        let Some(value) = parts.headers.get("idempotency-key") else { return Ok(Self(None)) };
        match value.to_str() {
            Ok(key) if (1..=MAX_KEY_LENGTH).contains(&key.len()) => Ok(Self(Some(key.into()))),
            _ => {
                let detail = format!("Idempotency-Key must be 1 to {MAX_KEY_LENGTH} ASCII characters, such as a UUID.");
                Err(ApiError::new(StatusCode::BAD_REQUEST, "bad_header", detail))
            }
        }
    }
}

struct Hashing(Sha256);

impl io::Write for Hashing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn items<'a>(headers: &'a HeaderMap, name: &str) -> impl Iterator<Item = &'a str> + use<'a> {
    let values = headers.get_all(name).into_iter().filter_map(|value| value.to_str().ok());
    values.flat_map(|value| value.split(',')).map(str::trim)
}

/// A proxy that compresses marks a tag as weak, but it still names the version.
fn entity_tags(headers: &HeaderMap, name: &str) -> Vec<String> {
    items(headers, name).map(|tag| tag.trim_start_matches("W/").trim_matches('"').into()).collect()
}

macro_rules! documented {
    ($($type:ident $name:literal $example:expr, $description:literal)*) => {$(
        impl IntoParams for $type {
            fn into_params(_: impl Fn() -> Option<ParameterIn>) -> Vec<Parameter> {
                let header = ParameterBuilder::new().name($name).parameter_in(ParameterIn::Header);
                let header = header.required(Required::False).schema(Some(ObjectBuilder::new().schema_type(Type::String)));
                vec![header.description(Some($description)).example($example).build()]
            }
        }
    )*};
}

documented! {
    Prefer "Prefer" Some("wait=10".into()), "`wait=N` waits up to N seconds for the job to end. With \
        `return=minimal`, the result's `plan` has only `id`, `version` and `at`, and its `report` only `summary`, \
        `events`, `calls`, `warnings` and `changes.vehicles`."
    IfMatch "If-Match" None, "The plan's `ETag`, or its version's number. The answer is 412 if the plan has another \
        version, or if a job that was accepted earlier is about to give it one."
    IfNoneMatch "If-None-Match" None, "An `ETag` that you hold. The answer is 304 if it is this version's."
    IdempotencyKey "Idempotency-Key" None, "Up to 255 ASCII characters, new for each request. A retry with the same key \
        gets what the first request made; a different request with it gets a 422."
}
