//! Gives each request an id, a line in the log and a place in the metrics.

use std::time::{Duration, Instant};

use axum::extract::{MatchedPath, Request};
use axum::http::header::X_CONTENT_TYPE_OPTIONS;
use axum::http::{HeaderName, HeaderValue};
use axum::middleware::Next;
use axum::response::Response;
use metrics::{describe_counter, describe_gauge, describe_histogram};
use metrics_exporter_prometheus::{BuildError, PrometheusBuilder, PrometheusHandle};
use tracing::Instrument;
use tracing::field::Empty;

use crate::outbound::Trace;
use crate::store::{Origin, random_name};

pub const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

const SECONDS: [f64; 15] = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.2, 0.5, 1.0, 2.5, 5.0, 15.0, 60.0, 600.0];

/// The caller's own, if it is short and plain.
fn request_id(request: &Request) -> String {
    let is_plain = |id: &&str| {
        (1..=128).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.:".contains(&byte))
    };
    let given = request.headers().get(REQUEST_ID).and_then(|id| id.to_str().ok()).filter(is_plain);
    given.map_or_else(|| random_name("req_"), String::from)
}

pub async fn observe(mut request: Request, next: Next) -> Response {
    let started = Instant::now();
    let id = request_id(&request);
    let trace = Trace::of(request.headers());
    // Labels come from short, fixed lists, so that no client can make the metrics grow.
    let route = request.extensions().get::<MatchedPath>().map_or("other", MatchedPath::as_str).to_owned();
    let method =
        ["GET", "POST", "PATCH", "DELETE"].into_iter().find(|known| request.method() == known).unwrap_or("other");
    let span = tracing::info_span!(
        "request",
        request_id = id,
        method = %request.method(),
        path = request.uri().path(),
        tenant = Empty,
        key = Empty,
        trace_id = trace.as_ref().map(Trace::id),
        traceparent = trace.as_ref().map(Trace::parent),
    );
    request.extensions_mut().insert(Origin { request_id: id.clone(), key: None, trace });

    let mut response = next.run(request).instrument(span.clone()).await;

    let (status, elapsed) = (response.status().as_u16(), started.elapsed());
    let milliseconds = elapsed.as_micros() as f64 / 1000.0;
    if route.starts_with("/v1") || status >= 400 {
        tracing::info!(parent: &span, status, milliseconds, "answered");
    }
    let labels = [("method", method.to_owned()), ("route", route), ("status", status.to_string())];
    metrics::histogram!("dispatch_http_request_seconds", &labels).record(elapsed);
    let headers = response.headers_mut();
    headers.insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.extend(HeaderValue::try_from(id).ok().map(|id| (REQUEST_ID, id)));
    response
}

/// Starts recording metrics for the whole process.
pub fn install_metrics() -> Result<PrometheusHandle, BuildError> {
    let handle = PrometheusBuilder::new().set_buckets(&SECONDS)?.install_recorder()?;
    describe_gauge!("dispatch_jobs_queued", "Jobs that wait, on all instances.");
    describe_gauge!("dispatch_jobs_running", "Jobs that run, on all instances.");
    describe_gauge!("dispatch_queue_age_seconds", "How long the oldest queued job has waited.");
    describe_gauge!("dispatch_recovery_queue_age_seconds", "The same, leaving planning aside.");
    describe_gauge!("dispatch_webhooks_pending", "Webhooks that are still to be delivered.");
    describe_gauge!("dispatch_database_up", "1 if the database answered this scrape.");
    describe_gauge!("dispatch_cores", "The cores that this instance may search on.");
    describe_gauge!("dispatch_cores_busy", "The cores that its jobs hold.");
    describe_gauge!("dispatch_cores_lent", "The cores that its jobs have given up to others for now.");
    describe_gauge!("dispatch_cache_bytes", "The size of the compiled plans that it keeps.");
    describe_gauge!("dispatch_upload_bytes", "How much of their shared budget large request bodies hold.");
    describe_counter!("dispatch_cache_misses_total", "Plans that it compiled from the database.");
    describe_counter!("dispatch_jobs_total", "Jobs that it ended, by kind and outcome.");
    describe_counter!("dispatch_webhooks_total", "Its tries to deliver a webhook, by outcome.");
    describe_counter!("dispatch_log_lines_dropped_total", "Log lines that nobody read in time.");
    describe_histogram!("dispatch_job_wait_seconds", "From a job's acceptance to its start.");
    describe_histogram!("dispatch_solve_seconds", "The engine's time for a job, by kind.");
    describe_histogram!("dispatch_http_request_seconds", "From a request's head to its answer's, waits included.");
    // Samples pile up until they are folded into their buckets, and nobody may be scraping.
    let upkeep = handle.clone();
    tokio::spawn(async move {
        loop {
            tokio::time::sleep(Duration::from_secs(5)).await;
            upkeep.run_upkeep();
        }
    });
    Ok(handle)
}
