//! The HTTP service. Imports point one way: `routes` to `app` to `transport` to `error`.

mod app;
mod error;
mod lanes;
mod routes;
mod tiles;
mod transport;

use axum::Router;

pub use app::{ApiSettings, Instance};
pub use error::problem_document;
pub use tiles::Tiles;
pub use transport::observe::install_metrics;
pub use transport::{Access, Keys, ServerSettings, serve};

use app::Shared;

/// The whole service.
pub fn router(instance: Shared) -> Router {
    transport::wrap(routes::all(&instance), instance.gate()).with_state(instance)
}

/// What an instance that only solves still answers.
pub fn operations_router(instance: Shared) -> Router {
    transport::wrap(routes::operation_routes().into(), instance.gate()).with_state(instance)
}
