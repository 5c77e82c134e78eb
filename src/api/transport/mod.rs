//! HTTP that is the same for every route: connections, keys, bodies, headers, and the log. It knows no handler.

mod access;
mod allowances;
pub mod conditions;
pub mod extract;
mod forwarding;
mod keys;
pub mod observe;
pub mod respond;
mod server;
mod socket;
pub mod upload;
pub mod vroom;

use std::sync::Arc;

use axum::Router;
use axum::middleware::from_fn_with_state;
use tower_http::CompressionLevel;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::predicate::{Predicate, SizeAbove};
use tower_http::compression::{CompressionLayer, DefaultPredicate};

pub use access::Access;
pub use allowances::Allowances;
pub use keys::{Caller, Gate, Keys};
pub use server::{ServerSettings, serve};

/// Puts the layers around the routes. The last layer is the first to see a request.
pub fn wrap<S: Clone + Send + Sync + 'static>(routes: Router<S>, gate: Gate) -> Router<S> {
    let access = Arc::clone(&gate.access);
    let compression = CompressionLayer::new()
        .quality(CompressionLevel::Fastest)
        .compress_when(DefaultPredicate::new().and(SizeAbove::new(4096)));
    let routes = routes
        .fallback(respond::no_route)
        .method_not_allowed_fallback(respond::no_method)
        .layer(CatchPanicLayer::custom(respond::panicked))
        .layer(compression)
        .layer(axum::middleware::map_response(respond::weaken_tag_if_compressed))
        .layer(from_fn_with_state(gate, keys::require_key));
    let routes = match access.cors() {
        Some(cors) => routes.layer(cors),
        None => routes,
    };
    routes
        .layer(from_fn_with_state(access, access::keep_strangers_out))
        .layer(axum::middleware::from_fn(vroom::reword_refusals))
        .layer(axum::middleware::from_fn(observe::observe))
}
