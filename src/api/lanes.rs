//! Bounds on the computations that requests run, apart from both the solves and the threads that serve requests.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use tokio::sync::Semaphore;

use super::error::ApiError;
use crate::store::TenantKey;
use crate::worker::blocking;

/// Runs a bounded number of computations at once, for all tenants together.
pub struct SharedLane {
    width: usize,
    running: Arc<Semaphore>,
    /// Only `width` of a tenant's computations get in line, so its backlog keeps no other tenant waiting.
    in_line: Mutex<HashMap<TenantKey, Weak<Semaphore>>>,
}

/// One tenant's way into a [`SharedLane`].
#[derive(Clone)]
pub struct Lane {
    shared: Arc<SharedLane>,
    tenant: TenantKey,
}

impl SharedLane {
    pub fn new(width: usize) -> Arc<Self> {
        Arc::new(Self { width, running: Arc::new(Semaphore::new(width)), in_line: Mutex::default() })
    }

    pub fn of(self: &Arc<Self>, tenant: TenantKey) -> Lane {
        Lane { shared: Arc::clone(self), tenant }
    }

    fn line_of(&self, tenant: TenantKey) -> Arc<Semaphore> {
        let mut lines = self.in_line.lock().unwrap_or_else(PoisonError::into_inner);
        lines.get(&tenant).and_then(Weak::upgrade).unwrap_or_else(|| {
            lines.retain(|_, line| line.strong_count() > 0);
            let line = Arc::new(Semaphore::new(self.width));
            lines.insert(tenant, Arc::downgrade(&line));
            line
        })
    }
}

impl Lane {
    pub async fn run<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T, ApiError> {
        let place_in_line = self.shared.line_of(self.tenant).acquire_owned().await;
        let turn = Arc::clone(&self.shared.running).acquire_owned().await;
        let outcome = blocking(move || {
            let _held = (place_in_line, turn);
            work()
        });
        Ok(outcome.await?)
    }
}
