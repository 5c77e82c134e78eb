//! Many firms on one deployment.

mod erasure;
mod isolation;
mod keys;
mod limits;
mod listing;
mod statements;
mod tracing;
mod webhooks;
