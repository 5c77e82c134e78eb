//! Keeps compiled days between jobs, within a budget of bytes.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::cache::Cache;
use super::{WorkError, blocking};
use crate::recovery::Day;
use crate::store::{Store, VersionRef};

/// Finds days by their snapshot's tag, so that no deletion, restored backup or other instance can make one stale.
pub struct Days {
    store: Store,
    cache: Mutex<Cache<Arc<Day>>>,
    /// Requests for one plan take turns to load it, so that it is parsed once.
    loading: [tokio::sync::Mutex<()>; 16],
}

impl Days {
    pub fn new(store: Store, budget: usize) -> Self {
        Self { store, cache: Mutex::new(Cache::new(budget)), loading: Default::default() }
    }

    /// A plan's current version. Its earlier ones are forgotten.
    pub async fn current(&self, head: &VersionRef) -> Result<Arc<Day>, WorkError> {
        let day = match self.cached(head) {
            Some(day) => day,
            None => self.load_and_keep(head).await?,
        };
        discard(self.cache().take_before(head.plan_key, head.version));
        Ok(day)
    }

    /// Any version, without keeping it.
    pub async fn any(&self, reference: &VersionRef) -> Result<Arc<Day>, WorkError> {
        match self.cached(reference) {
            Some(day) => Ok(day),
            None => Ok(self.load(reference).await?.0),
        }
    }

    /// `json_bytes` is the size of its stored form, which shows what the day's own estimate misses: users' metadata.
    pub fn keep(&self, reference: &VersionRef, day: Arc<Day>, json_bytes: usize) {
        let bytes = day.footprint() + json_bytes;
        discard(self.cache().insert(reference, day, bytes));
    }

    pub fn forget(&self, plan_key: i64) {
        discard(self.cache().take_before(plan_key, u32::MAX));
    }

    pub fn bytes(&self) -> usize {
        self.cache().bytes
    }

    async fn load_and_keep(&self, reference: &VersionRef) -> Result<Arc<Day>, WorkError> {
        let _turn = self.loading[reference.plan_key.unsigned_abs() as usize % self.loading.len()].lock().await;
        if let Some(day) = self.cached(reference) {
            return Ok(day);
        }
        let (day, json_bytes) = self.load(reference).await?;
        self.keep(reference, Arc::clone(&day), json_bytes);
        Ok(day)
    }

    /// A matrix is far larger than the rest, so it is taken from a kept version of the plan where that is possible.
    async fn load(&self, reference: &VersionRef) -> Result<(Arc<Day>, usize), WorkError> {
        metrics::counter!("dispatch_cache_misses_total").increment(1);
        let mut relative = self.cache().earliest(reference.plan_key);
        loop {
            let (tag, day) = relative.take().unzip();
            let stored = self.store.stored_day(reference, tag.as_deref()).await?;
            let json_bytes = stored.json_bytes();
            if let Some(day) = blocking(move || stored.load(day.as_deref())).await?? {
                return Ok((Arc::new(day), json_bytes));
            }
        }
    }

    fn cached(&self, reference: &VersionRef) -> Option<Arc<Day>> {
        self.cache().get(reference)
    }

    fn cache(&self) -> MutexGuard<'_, Cache<Arc<Day>>> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Freeing a large day takes milliseconds.
fn discard(days: Vec<Arc<Day>>) {
    if !days.is_empty() {
        tokio::task::spawn_blocking(move || drop(days));
    }
}
