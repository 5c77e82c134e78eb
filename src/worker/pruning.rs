//! Removes old data now and then, for as long as the process lives.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Days, WorkError, blocking};
use crate::geocoder::Geocoder;
use crate::store::{POLL_INTERVAL, Retention, Storage, StoreError};

const LONGEST_PAUSE: Duration = Duration::from_secs(600);
/// How soon an instance forgets the addresses of a tenant that another instance has deleted.
const ADDRESS_INTERVAL: Duration = Duration::from_secs(10);

/// Each length of retention has its own pace, so that one tenant's short one makes no work for the others' data.
pub async fn keep_pruning(storage: Storage, days: Arc<Days>, usual: Retention) {
    let mut next_turns = HashMap::new();
    loop {
        next_turns.retain(|_, turn| *turn > Instant::now());
        // While the database is away, the worker says so in the log.
        for sweep in storage.sweeps(usual).await.unwrap_or_default() {
            if next_turns.contains_key(&sweep) {
                continue;
            }
            if sweep.is_of_plans
                && let Err(error) = draw_last_lessons(&storage, &days, sweep.age).await
            {
                tracing::warn!(%error, "old plans may go without having taught all that they showed");
            }
            if let Err(error) = storage.prune(sweep, usual).await {
                tracing::warn!(%error, "old data was not removed");
            }
            next_turns.insert(sweep, Instant::now() + LONGEST_PAUSE.min(sweep.age / 4));
        }
        tokio::time::sleep(POLL_INTERVAL).await;
    }
}

/// It begins well before a plan is as old as it is kept, so that none gets there in between.
async fn draw_last_lessons(storage: &Storage, days: &Days, kept: Duration) -> Result<(), WorkError> {
    days.draw_lessons(storage.lessons_stale_for((kept / 2).as_millis() as i64).await?).await
}

pub async fn keep_forgetting_addresses(storage: Storage, geocoder: Arc<Geocoder>) {
    loop {
        let _ = forget_addresses_of_deleted_tenants(&storage, &geocoder).await;
        tokio::time::sleep(ADDRESS_INTERVAL).await;
    }
}

pub async fn forget_addresses_of_deleted_tenants(storage: &Storage, geocoder: &Geocoder) -> Result<(), StoreError> {
    // These are read first, so that a tenant which is made meanwhile is not taken for a deleted one.
    let cached = geocoder.tenants();
    if cached.is_empty() {
        return Ok(());
    }
    let deleted = &cached - &storage.tenant_numbers().await?;
    if !deleted.is_empty() {
        let geocoder = geocoder.clone();
        let _ = blocking(move || geocoder.forget(&deleted)).await;
    }
    Ok(())
}
