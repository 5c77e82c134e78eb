//! The HTTP service. To add a route, write its handler with `#[utoipa::path]` and list it in [`api_routes`].

mod access;
mod conditions;
mod demo;
mod error;
mod export;
mod extract;
mod facts;
mod files;
mod geometry;
mod job_view;
mod jobs;
mod observe;
mod openapi;
mod operations;
mod page;
mod paging;
mod plans;
mod respond;
mod server;
mod slots;
mod socket;
mod stream;
mod submit;
mod tiles;
mod upload;
mod versions;

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::middleware::from_fn_with_state;
use metrics_exporter_prometheus::PrometheusHandle;
use tokio::sync::Semaphore;
use tower_http::CompressionLevel;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::predicate::{Predicate, SizeAbove};
use tower_http::compression::{CompressionLayer, DefaultPredicate};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

pub use access::{Access, Keys};
pub use error::problem_document;
pub use observe::install_metrics;
pub use server::{ServerSettings, serve};
pub use tiles::Tiles;

use crate::store::Store;
use crate::worker::{Days, Engine, Shutdown, blocking};
use error::ApiError;

pub struct ApiSettings {
    pub access: Access,
    /// Bytes, unpacked.
    pub max_body: usize,
    pub max_queued: u32,
    pub max_wait: Duration,
    pub client_timeout: Duration,
    pub cores: usize,
    pub tiles: Option<Tiles>,
}

/// What handlers share.
pub struct App {
    store: Store,
    days: Arc<Days>,
    engine: Engine,
    settings: ApiSettings,
    shutdown: Shutdown,
    metrics: PrometheusHandle,
    /// For reading plans and other large bodies.
    uploads: Lane,
    /// For answers that are computed from a stored day.
    queries: Lane,
    /// For work that waits for the road server, which must hold up nothing else.
    roads: Lane,
    /// One permit for each KiB of the large bodies that are in memory.
    upload_memory: Arc<Semaphore>,
}

type Shared = Arc<App>;

impl App {
    pub fn new(
        days: Arc<Days>,
        store: Store,
        engine: Engine,
        settings: ApiSettings,
        shutdown: Shutdown,
        metrics: PrometheusHandle,
    ) -> Shared {
        let (uploads, queries) = (Lane::new(settings.cores.max(2)), Lane::new(2 * settings.cores.max(2)));
        let roads = Lane::new(4);
        let upload_memory = Arc::new(Semaphore::new(upload::memory_budget(settings.max_body)));
        Arc::new(Self { store, days, engine, settings, shutdown, metrics, uploads, queries, roads, upload_memory })
    }
}

/// Runs a bounded number of computations at once, apart from both the solves and the threads that serve requests.
struct Lane(Arc<Semaphore>);

impl Lane {
    fn new(width: usize) -> Self {
        Self(Arc::new(Semaphore::new(width)))
    }

    async fn run<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T, ApiError> {
        let permit = Arc::clone(&self.0).acquire_owned().await;
        blocking(move || {
            let _held = permit;
            work()
        })
        .await
        .map_err(ApiError::from)
    }
}

/// In the order that the docs show them.
fn api_routes() -> OpenApiRouter<Shared> {
    OpenApiRouter::with_openapi(openapi::base())
        .routes(routes!(plans::create_plan, plans::list_plans))
        .routes(routes!(plans::get_plan, plans::delete_plan))
        .routes(routes!(versions::list_versions))
        .routes(routes!(versions::get_version))
        .routes(routes!(versions::get_input))
        .routes(routes!(facts::get_facts))
        .routes(routes!(geometry::get_geometry))
        .routes(routes!(export::export_version))
        .routes(routes!(demo::get_demo))
        .routes(routes!(submit::optimize))
        .routes(routes!(submit::post_disruptions))
        .routes(routes!(submit::restore))
        .routes(routes!(slots::find_slots))
        .routes(routes!(stream::stream_events))
        .routes(routes!(jobs::list_jobs))
        .routes(routes!(jobs::get_job, jobs::cancel_job))
        .routes(routes!(jobs::apply_job))
}

fn operation_routes() -> OpenApiRouter<Shared> {
    OpenApiRouter::default()
        .routes(routes!(operations::health))
        .routes(routes!(operations::readiness))
        .routes(routes!(operations::read_metrics))
}

/// The whole service.
pub fn router(app: Shared) -> Router {
    let (routes, description) = api_routes().merge(operation_routes()).split_for_parts();
    wrap(routes.merge(openapi::routes(description)).merge(page::routes(&app)), app)
}

/// What an instance that only solves still answers.
pub fn operations_router(app: Shared) -> Router {
    wrap(operation_routes().into(), app)
}

/// The last layer is the first to see a request.
fn wrap(routes: Router<Shared>, app: Shared) -> Router {
    let compression = CompressionLayer::new()
        .quality(CompressionLevel::Fastest)
        .compress_when(DefaultPredicate::new().and(SizeAbove::new(4096)));
    let routes = routes
        .fallback(respond::no_route)
        .method_not_allowed_fallback(respond::no_method)
        .layer(CatchPanicLayer::custom(respond::panicked))
        .layer(compression)
        .layer(from_fn_with_state(Arc::clone(&app), access::require_key));
    let routes = match app.settings.access.cors() {
        Some(cors) => routes.layer(cors),
        None => routes,
    };
    routes
        .layer(from_fn_with_state(Arc::clone(&app), access::keep_pages_out))
        .layer(axum::middleware::from_fn(observe::observe))
        .with_state(app)
}
