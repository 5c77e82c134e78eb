//! Keeps compiled days between jobs, within a budget of bytes.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::cache::Cache;
use super::{WorkError, blocking};
use crate::recovery::Day;
use crate::store::{HeldDay, Lineage, PlanKey, Storage, VersionRef};

/// Finds days by their snapshot's tag and edition, so that no deletion, restored backup or other instance can make one stale.
pub struct Days {
    pub(super) storage: Storage,
    cache: Mutex<Cache<Arc<HeldDay>>>,
    /// Requests for one plan take turns to load it, so that it is parsed once.
    loading: [tokio::sync::Mutex<()>; 16],
}

impl Days {
    pub fn new(storage: Storage, budget: usize) -> Self {
        Self { storage, cache: Mutex::new(Cache::new(budget)), loading: Default::default() }
    }

    /// A plan's current version. Its earlier ones are forgotten.
    pub async fn current(&self, head: &VersionRef) -> Result<Arc<Day>, WorkError> {
        Ok(Arc::clone(&self.held(head).await?.day))
    }

    /// Likewise, with what the next version is stored against.
    pub(super) async fn held(&self, head: &VersionRef) -> Result<Arc<HeldDay>, WorkError> {
        let held = match self.cached(head) {
            Some(held) => held,
            None => self.load_and_keep(head).await?,
        };
        discard(self.cache().take_before(head));
        Ok(held)
    }

    /// Any version, without keeping it.
    pub async fn any(&self, reference: &VersionRef) -> Result<Arc<Day>, WorkError> {
        match self.cached(reference) {
            Some(held) => Ok(Arc::clone(&held.day)),
            None => Ok(self.load(reference).await?.day),
        }
    }

    /// The snapshots of a plan that need not be read from the database.
    pub fn lineages(&self, plan_key: PlanKey, edition: u32) -> Vec<Lineage> {
        self.cache().of_plan(plan_key, edition).filter_map(|held| held.lineage.clone()).collect()
    }

    pub fn keep(&self, reference: &VersionRef, held: Arc<HeldDay>) {
        let bytes = held.bytes;
        discard(self.cache().insert(reference, held, bytes));
    }

    pub fn forget(&self, plan_key: PlanKey) {
        discard(self.cache().take_all(plan_key));
    }

    pub fn bytes(&self) -> usize {
        self.cache().bytes
    }

    async fn load_and_keep(&self, reference: &VersionRef) -> Result<Arc<HeldDay>, WorkError> {
        let _turn = self.loading[reference.plan_key.number().unsigned_abs() as usize % self.loading.len()].lock().await;
        if let Some(held) = self.cached(reference) {
            return Ok(held);
        }
        let held = Arc::new(self.load(reference).await?);
        self.keep(reference, Arc::clone(&held));
        Ok(held)
    }

    /// A matrix is far larger than the rest, so it is taken from a kept version of the plan where that is possible.
    async fn load(&self, reference: &VersionRef) -> Result<HeldDay, WorkError> {
        metrics::counter!("dispatch_cache_misses_total").increment(1);
        let mut relative = self.cache().earliest(reference.plan_key);
        loop {
            let (tag, other) = relative.take().unzip();
            let stored = self.storage.stored_day(reference, tag.as_deref()).await?;
            if let Some(held) = blocking(move || stored.load(other.as_ref().map(|other| &*other.day))).await?? {
                return Ok(held);
            }
        }
    }

    fn cached(&self, reference: &VersionRef) -> Option<Arc<HeldDay>> {
        self.cache().get(reference)
    }

    fn cache(&self) -> MutexGuard<'_, Cache<Arc<HeldDay>>> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Freeing a large day takes milliseconds.
fn discard(days: Vec<Arc<HeldDay>>) {
    if !days.is_empty() {
        tokio::task::spawn_blocking(move || drop(days));
    }
}
