//! Claims jobs, solves them on the cores that it was given, and commits them; and the other background work.

mod cache;
mod cores;
mod days;
mod error;
mod fairness;
mod lessons;
mod pruning;
mod request;
mod run;
mod runner;
mod shutdown;
mod solve;
mod watching;
mod webhooks;

use std::sync::Arc;

pub use cores::Cores;
pub use days::Days;
pub use error::WorkError;
pub use pruning::{forget_addresses_of_deleted_tenants, keep_forgetting_addresses, keep_pruning};
pub use request::JobRequest;
pub use runner::{JobRunner, RunnerSettings};
pub use shutdown::{Phase, Shutdown};
pub use watching::keep_watching;
pub use webhooks::{OperatorsWebhook, Webhooks};

use crate::model::Limits;
use crate::recovery::Control;
use crate::store::Store;
use crate::travel::RoadServers;

/// What every call of the engine is given.
#[derive(Clone)]
pub struct Engine {
    pub limits: Limits,
    pub roads: RoadServers,
}

impl Engine {
    /// With the limits of the store's tenant, and the trace of its request.
    pub fn of(&self, store: &Store) -> Self {
        let roads = store.origin().trace.as_ref().map_or_else(|| self.roads.clone(), |trace| self.roads.traced(trace));
        Self { limits: store.tenant().settings.limits.over(self.limits), roads }
    }

    pub fn control(&self, cores: usize) -> Control {
        Control { cores, limits: self.limits, roads: self.roads.clone(), signals: Arc::default() }
    }
}

/// Runs work that computes or blocks, off the threads that serve requests.
pub async fn blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T, WorkError> {
    let span = tracing::Span::current();
    tokio::task::spawn_blocking(move || span.in_scope(work)).await.map_err(WorkError::Panic)
}
