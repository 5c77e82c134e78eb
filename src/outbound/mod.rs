//! Requests to other servers: one paced client, and the reading of `Retry-After`.

mod client;
mod pace;
mod retry_after;

pub use client::{Client, Manners, Reply, Request};
pub use pace::Pace;
pub use retry_after::retry_after;

/// Public servers turn away clients that do not name themselves.
pub const USER_AGENT: &str = concat!("dispatch-recovery/", env!("CARGO_PKG_VERSION"));
