//! Routes for probes and scrapers. They need no key.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use metrics::gauge;
use serde::Serialize;
use utoipa::ToSchema;

use crate::api::app::Shared;
use crate::api::error::ApiError;
use crate::worker::Phase;

/// The answer to a probe that passes.
#[derive(Serialize, ToSchema)]
pub struct Health {
    /// Always `ok`.
    status: &'static str,
    /// The release of the service.
    release: &'static str,
}

const HEALTHY: Json<Health> = Json(Health { status: "ok", release: env!("CARGO_PKG_VERSION") });

/// Is the process alive?
///
/// It does not ask the database, so an outage there restarts nothing.
#[utoipa::path(get, path = "/healthz", tag = "operations",
    responses((status = 200, description = "It is alive.", body = Health)))]
pub async fn health() -> Json<Health> {
    HEALTHY
}

/// Can it take requests?
///
/// It fails while the database is away, and once the process has been told to stop.
#[utoipa::path(get, path = "/readyz", tag = "operations",
    responses((status = 200, description = "It is ready.", body = Health), (status = 503)))]
pub async fn readiness(State(instance): State<Shared>) -> Result<Json<Health>, ApiError> {
    if instance.shutdown.has_reached(Phase::Draining) {
        return Err(stopping());
    }
    instance.ping().await?;
    Ok(HEALTHY)
}

pub fn stopping() -> ApiError {
    ApiError::new(StatusCode::SERVICE_UNAVAILABLE, "stopping", "The process is stopping.")
}

/// Read the metrics
///
/// The queue's depth and age, solve times, outcomes and requests, for Prometheus.
#[utoipa::path(get, path = "/metrics", tag = "operations",
    responses((status = 200, description = "Prometheus's text format.", body = String, content_type = "text/plain")))]
pub async fn read_metrics(State(instance): State<Shared>) -> impl IntoResponse {
    let queue = instance.queue_state().await;
    gauge!("dispatch_database_up").set(u8::from(queue.is_ok()));
    if let Ok(queue) = queue {
        gauge!("dispatch_jobs_queued").set(queue.queued);
        gauge!("dispatch_jobs_running").set(queue.running);
        gauge!("dispatch_queue_age_seconds").set(queue.oldest);
        gauge!("dispatch_recovery_queue_age_seconds").set(queue.oldest_recovery);
        gauge!("dispatch_webhooks_pending").set(queue.webhooks);
    }
    gauge!("dispatch_cache_bytes").set(instance.days.bytes() as f64);
    gauge!("dispatch_upload_bytes").set(instance.allowances.upload_bytes() as f64);
    ([(CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], instance.metrics.render())
}
