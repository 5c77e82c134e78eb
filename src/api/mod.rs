//! The HTTP service. Imports point one way: `routes` to `app` to `transport` to `error`.

mod app;
mod error;
mod routes;
mod tiles;
mod transport;

use axum::Router;

pub use app::{ApiSettings, App};
pub use error::problem_document;
pub use tiles::Tiles;
pub use transport::observe::install_metrics;
pub use transport::{Access, Keys, ServerSettings, serve};

use app::Shared;

/// The whole service.
pub fn router(app: Shared) -> Router {
    transport::wrap(routes::all(&app), &app.settings.access).with_state(app)
}

/// What an instance that only solves still answers.
pub fn operations_router(app: Shared) -> Router {
    transport::wrap(routes::operation_routes().into(), &app.settings.access).with_state(app)
}
