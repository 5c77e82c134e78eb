//! What a client is told when a request is refused or a job fails.

use std::fmt::Display;

use axum::Extension;
use axum::http::StatusCode;
use axum::http::header::{CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::model::{Error, Fault};
use crate::store::{StoreError, to_json};
use crate::worker::WorkError;

pub const PROBLEM_JSON: &str = "application/problem+json";

/// An RFC 9457 problem document.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = Problem)]
pub struct ApiError {
    /// Always `about:blank`: `code` tells the kinds apart.
    #[serde(rename = "type")]
    kind: Box<str>,
    /// The name of the HTTP status.
    title: Box<str>,
    status: u16,
    /// A name for the cause, such as `invalid`, `not_found`, `id_taken`, `version_mismatch` or `queue_full`.
    code: Box<str>,
    /// What went wrong, for a person.
    detail: String,
    /// Every fault found. The pointer is empty where the fault is not in one part of the body.
    errors: Vec<Fault>,
}

impl ApiError {
    pub fn new(status: StatusCode, code: &str, detail: impl Into<String>) -> Self {
        let detail = detail.into();
        Self {
            kind: "about:blank".into(),
            title: status.canonical_reason().unwrap_or_default().into(),
            status: status.as_u16(),
            code: code.into(),
            errors: vec![Fault::new("", &detail)],
            detail,
        }
    }

    /// Logs the cause, which is not for clients to see.
    pub fn internal(cause: &dyn Display) -> Self {
        tracing::error!(%cause, "internal error");
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "internal", "The service has a fault. Its log holds the cause.")
    }

    pub fn detail(&self) -> &str {
        &self.detail
    }

    pub fn is_of_roads(&self) -> bool {
        &*self.code == "roads_unavailable"
    }

    /// Whether the request is too large. The faults of a reader say so in their words alone.
    pub fn is_past_a_limit(&self) -> bool {
        &*self.code == "too_large" || self.errors.iter().any(|fault| fault.detail.contains(" the limit of "))
    }

    fn at(mut self, pointer: &str) -> Self {
        self.errors = vec![Fault::new(pointer, &self.detail)];
        self
    }

    fn invalid(errors: Vec<Fault>) -> Self {
        let first = errors.first().map(|fault| format!("{} {}", fault.pointer, fault.detail)).unwrap_or_default();
        let detail = match errors.len() {
            0 | 1 => first.trim_start().into(),
            count => format!("The request has {count} faults. The first: {}", first.trim_start()),
        };
        Self { errors, ..Self::new(StatusCode::UNPROCESSABLE_ENTITY, "invalid", detail) }
    }
}

impl IntoResponse for ApiError {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let advice = match status {
            StatusCode::UNAUTHORIZED => Some([(WWW_AUTHENTICATE, "Bearer")]),
            StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE => Some([(RETRY_AFTER, "2")]),
            _ => None,
        };
        let json = to_json(&self);
        // A layer may word it anew for another kind of client.
        (status, [(CONTENT_TYPE, PROBLEM_JSON)], advice, Extension(self), json).into_response()
    }
}

/// The JSON that is stored with a failed job, and later shown as its `error`.
pub fn problem_document(error: WorkError) -> String {
    to_json(&ApiError::from(error))
}

impl From<WorkError> for ApiError {
    fn from(error: WorkError) -> Self {
        match error {
            WorkError::Engine(error) => error.into(),
            WorkError::Store(error) => error.into(),
            WorkError::Panic(cause) => Self::internal(&cause),
            WorkError::TooManyTries(_) => {
                Self::new(StatusCode::INTERNAL_SERVER_ERROR, "too_many_tries", error.to_string())
            }
        }
    }
}

impl From<Error> for ApiError {
    fn from(error: Error) -> Self {
        match error {
            Error::Malformed(detail) => Self::new(StatusCode::BAD_REQUEST, "malformed", detail),
            Error::Invalid(faults) => Self::invalid(faults),
            Error::Conflict(detail) => Self::new(StatusCode::CONFLICT, "conflict", detail),
            Error::RoadsUnavailable(detail) => Self::new(StatusCode::SERVICE_UNAVAILABLE, "roads_unavailable", detail),
            Error::GeocoderUnavailable(detail) => {
                Self::new(StatusCode::SERVICE_UNAVAILABLE, "geocoder_unavailable", detail)
            }
            Error::Cancelled => Self::new(StatusCode::CONFLICT, "cancelled", "The solve was cancelled."),
        }
    }
}

impl From<StoreError> for ApiError {
    fn from(error: StoreError) -> Self {
        let refusal = |status, code| Self::new(status, code, error.to_string());
        match &error {
            StoreError::NoTenant
            | StoreError::NoKey
            | StoreError::NoPlan
            | StoreError::NoJob
            | StoreError::NoOrder
            | StoreError::NothingLearned
            | StoreError::NoVersion(_) => refusal(StatusCode::NOT_FOUND, "not_found"),
            StoreError::TooManyPlans(_) => refusal(StatusCode::CONFLICT, "too_many_plans"),
            StoreError::Invalid(error) => error.clone().into(),
            StoreError::IdTaken | StoreError::TenantIdTaken => refusal(StatusCode::CONFLICT, "id_taken").at("/id"),
            StoreError::NoOption => refusal(StatusCode::UNPROCESSABLE_ENTITY, "invalid").at("/option"),
            StoreError::KeyReused => refusal(StatusCode::UNPROCESSABLE_ENTITY, "idempotency_key_reused"),
            StoreError::VersionMismatch(_) | StoreError::VersionBeingReplaced(_) => {
                refusal(StatusCode::PRECONDITION_FAILED, "version_mismatch")
            }
            StoreError::QueueFull(_) => refusal(StatusCode::TOO_MANY_REQUESTS, "queue_full"),
            StoreError::Conflict(_) => refusal(StatusCode::CONFLICT, "conflict"),
            StoreError::Unavailable(cause) => {
                tracing::warn!(cause, "the database is unavailable");
                let detail = "The database is unavailable. Try again shortly, with the same Idempotency-Key.";
                Self::new(StatusCode::SERVICE_UNAVAILABLE, "database_unavailable", detail)
            }
            StoreError::Broken(_) => Self::internal(&error),
        }
    }
}
