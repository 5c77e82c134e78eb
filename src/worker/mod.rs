//! Claims jobs, solves them on the cores that it was given, and commits them; and the other background work.

mod cache;
mod cores;
mod days;
mod error;
mod request;
mod run;
mod runner;
mod shutdown;
mod solve;
mod webhooks;

use std::sync::Arc;
use std::time::Duration;

pub use days::Days;
pub use error::WorkError;
pub use request::JobRequest;
pub use runner::{JobRunner, RunnerSettings};
pub use shutdown::{Phase, Shutdown};
pub use webhooks::{Secret, Webhooks};

use crate::model::Limits;
use crate::recovery::Control;
use crate::store::{Retention, Store};
use crate::travel::RoadServers;

/// What every call of the engine is given.
#[derive(Clone)]
pub struct Engine {
    pub limits: Limits,
    pub roads: RoadServers,
}

impl Engine {
    pub fn control(&self, cores: usize) -> Control {
        Control { cores, limits: self.limits, roads: self.roads.clone(), signals: Arc::default() }
    }
}

/// Runs work that computes or blocks, off the threads that serve requests.
pub async fn blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T, WorkError> {
    let span = tracing::Span::current();
    tokio::task::spawn_blocking(move || span.in_scope(work)).await.map_err(WorkError::Panic)
}

/// Removes old data now and then, for as long as the process lives.
pub async fn keep_pruning(store: Store, retention: Retention) {
    let Some(shortest) = retention.history.into_iter().chain(retention.plans).min() else { return };
    loop {
        if let Err(error) = store.prune(retention).await {
            tracing::warn!(%error, "old data was not removed");
        }
        tokio::time::sleep((shortest / 4).clamp(Duration::from_millis(250), Duration::from_secs(600))).await;
    }
}
