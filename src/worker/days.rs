//! Keeps compiled days between jobs, within a budget of bytes.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Problem, blocking};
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
    pub async fn current(&self, head: &VersionRef) -> Result<Arc<Day>, Problem> {
        discard(self.cache().take_before(head.plan_key, head.version));
        let _turn = match self.cached(head) {
            Some(day) => return Ok(day),
            None => self.loading[head.plan_key.unsigned_abs() as usize % self.loading.len()].lock().await,
        };
        if let Some(day) = self.cached(head) {
            return Ok(day);
        }
        let (day, json_bytes) = self.load(head).await?;
        self.keep(head, Arc::clone(&day), json_bytes);
        Ok(day)
    }

    /// Any version, without keeping it.
    pub async fn any(&self, reference: &VersionRef) -> Result<Arc<Day>, Problem> {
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

    async fn load(&self, reference: &VersionRef) -> Result<(Arc<Day>, usize), Problem> {
        metrics::counter!("dispatch_cache_misses_total").increment(1);
        let stored = self.store.stored_day(reference).await?;
        blocking(move || Ok((Arc::new(stored.load()?), stored.json_bytes()))).await?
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

struct Entry<T> {
    reference: VersionRef,
    value: T,
    bytes: usize,
    last_used: u64,
}

/// Evicts what was used longest ago.
struct Cache<T> {
    plans: HashMap<i64, Vec<Entry<T>>>,
    bytes: usize,
    budget: usize,
    clock: u64,
}

impl<T: Clone> Cache<T> {
    fn new(budget: usize) -> Self {
        Self { plans: HashMap::new(), bytes: 0, budget, clock: 0 }
    }

    fn get(&mut self, wanted: &VersionRef) -> Option<T> {
        let entry = self.plans.get_mut(&wanted.plan_key)?.iter_mut().find(|entry| entry.reference.tag == wanted.tag)?;
        self.clock += 1;
        entry.last_used = self.clock;
        Some(entry.value.clone())
    }

    /// Gives what it evicted.
    fn insert(&mut self, reference: &VersionRef, value: T, bytes: usize) -> Vec<T> {
        if bytes > self.budget || self.get(reference).is_some() {
            return Vec::new();
        }
        self.clock += 1;
        self.bytes += bytes;
        let entry = Entry { reference: reference.clone(), value, bytes, last_used: self.clock };
        self.plans.entry(reference.plan_key).or_default().push(entry);
        let mut evicted = Vec::new();
        while self.bytes > self.budget
            && let Some(oldest) = self.plans.values().flatten().min_by_key(|entry| entry.last_used)
        {
            let (plan_key, last_used) = (oldest.reference.plan_key, oldest.last_used);
            evicted.extend(self.take(plan_key, |entry| entry.last_used == last_used));
        }
        evicted
    }

    fn take_before(&mut self, plan_key: i64, version: u32) -> Vec<T> {
        self.take(plan_key, |entry| entry.reference.version < version)
    }

    fn take(&mut self, plan_key: i64, unwanted: impl Fn(&Entry<T>) -> bool) -> Vec<T> {
        let Some(entries) = self.plans.get_mut(&plan_key) else { return Vec::new() };
        let taken: Vec<_> = entries.extract_if(.., |entry| unwanted(entry)).collect();
        if entries.is_empty() {
            self.plans.remove(&plan_key);
        }
        self.bytes -= taken.iter().map(|entry| entry.bytes).sum::<usize>();
        taken.into_iter().map(|entry| entry.value).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn version(plan_key: i64, version: u32, tag: &str) -> VersionRef {
        VersionRef { plan_key, version, tag: tag.into() }
    }

    #[test]
    fn evicts_what_was_used_longest_ago() {
        let mut cache = Cache::new(100);
        cache.insert(&version(1, 1, "a"), 'a', 40);
        cache.insert(&version(2, 1, "b"), 'b', 40);
        cache.get(&version(1, 1, "a"));
        assert_eq!(cache.insert(&version(3, 1, "c"), 'c', 40), ['b']);
        assert!(cache.insert(&version(4, 1, "d"), 'd', 101).is_empty());
        assert_eq!(cache.bytes, 80);
    }

    #[test]
    fn tells_results_with_the_same_number_apart() {
        let mut cache = Cache::new(100);
        cache.insert(&version(1, 1, "a"), 'a', 10);
        cache.insert(&version(1, 2, "dry"), 'd', 10);
        assert_eq!(cache.get(&version(1, 2, "real")), None);
        assert_eq!(cache.take_before(1, 2), ['a']);
        assert_eq!(cache.get(&version(1, 2, "dry")), Some('d'));
    }
}
