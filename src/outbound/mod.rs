//! Requests to other servers: one paced client, the guard for tenants' addresses, and the headers that they share.

mod client;
mod guard;
mod pace;
mod retry_after;
mod trace;

pub use client::{Client, Manners, Reply, Request, cause};
pub use guard::Guard;
pub use pace::Pace;
pub use retry_after::retry_after;
pub use trace::Trace;

/// Public servers turn away clients that do not name themselves.
pub const USER_AGENT: &str = concat!("dispatch-recovery/", env!("CARGO_PKG_VERSION"));
