//! A cache of versions, bounded in bytes.

use std::collections::HashMap;

use crate::store::{PlanKey, VersionRef};

struct Entry<T> {
    reference: VersionRef,
    value: T,
    bytes: usize,
    last_used: u64,
}

/// Evicts what was used longest ago.
pub struct Cache<T> {
    plans: HashMap<PlanKey, Vec<Entry<T>>>,
    pub bytes: usize,
    budget: usize,
    clock: u64,
}

impl<T: Clone> Cache<T> {
    pub fn new(budget: usize) -> Self {
        Self { plans: HashMap::new(), bytes: 0, budget, clock: 0 }
    }

    pub fn get(&mut self, wanted: &VersionRef) -> Option<T> {
        let is_wanted = |own: &VersionRef| own.tag == wanted.tag && own.edition == wanted.edition;
        let entry = self.plans.get_mut(&wanted.plan_key)?.iter_mut().find(|entry| is_wanted(&entry.reference))?;
        self.clock += 1;
        entry.last_used = self.clock;
        Some(entry.value.clone())
    }

    /// The tag and the value of the plan's earliest version here, which the others most likely descend from.
    pub fn earliest(&self, plan_key: PlanKey) -> Option<(String, T)> {
        let entry = self.plans.get(&plan_key)?.iter().min_by_key(|entry| entry.reference.version)?;
        Some((entry.reference.tag.clone(), entry.value.clone()))
    }

    pub fn of_plan(&self, plan_key: PlanKey, edition: u32) -> impl Iterator<Item = &T> {
        let entries = self.plans.get(&plan_key).into_iter().flatten();
        entries.filter(move |entry| entry.reference.edition == edition).map(|entry| &entry.value)
    }

    /// Gives what it evicted.
    pub fn insert(&mut self, reference: &VersionRef, value: T, bytes: usize) -> Vec<T> {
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

    /// The earlier versions of its plan, and all of an earlier edition.
    pub fn take_before(&mut self, head: &VersionRef) -> Vec<T> {
        self.take(head.plan_key, |entry| {
            entry.reference.version < head.version || entry.reference.edition < head.edition
        })
    }

    pub fn take_all(&mut self, plan_key: PlanKey) -> Vec<T> {
        self.take(plan_key, |_| true)
    }

    fn take(&mut self, plan_key: PlanKey, unwanted: impl Fn(&Entry<T>) -> bool) -> Vec<T> {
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
        VersionRef { plan_key: PlanKey::made_up(plan_key), version, tag: tag.into(), edition: 0 }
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
        assert_eq!(cache.take_before(&version(1, 2, "real")), ['a']);
        assert_eq!(cache.get(&version(1, 2, "dry")), Some('d'));
    }
}
