//! Moves on the clocks of the plans that have a `rules.watch`, for as long as the process lives.

use std::sync::Arc;

use super::{Days, JobRequest, WorkError};
use crate::model::{Disruptions, Instant};
use crate::recovery::Watch;
use crate::store::{
    DueWatch, NewJob, POLL_INTERVAL, PackedRequest, Precondition, Storage, StoreError, WATCHES_AT_ONCE, to_json,
};

pub async fn keep_watching(storage: Storage, days: Arc<Days>) {
    loop {
        // While the database is away, the worker says so in the log.
        let due = storage.claim_watches().await.unwrap_or_default();
        for watch in &due {
            match look(&storage, &days, watch).await {
                Ok(()) => {}
                Err(WorkError::Store(error)) if is_overtaken(&error) => {}
                Err(error) => tracing::warn!(%error, "a watched plan's clock was not moved on"),
            }
        }
        if due.len() < WATCHES_AT_ONCE {
            tokio::time::sleep(POLL_INTERVAL).await;
        }
    }
}

/// Whether the plan has changed or gone since it fell due, or is about to change.
fn is_overtaken(error: &StoreError) -> bool {
    use StoreError::*;
    matches!(error, NoTenant | NoPlan | NoVersion(_) | VersionMismatch(_) | VersionBeingReplaced(_))
}

async fn look(storage: &Storage, days: &Days, watch: &DueWatch) -> Result<(), WorkError> {
    match days.current(&watch.head).await?.watch(watch.now, watch.idle) {
        Watch::MoveOn(at) => _ = storage.store_of(watch.tenant).await?.enqueue(empty_batch(watch, at)).await?,
        Watch::LookAgainIn(delay) => storage.put_off_watch(&watch.head, Some(delay)).await?,
        Watch::Rest => storage.put_off_watch(&watch.head, None).await?,
    }
    Ok(())
}

fn empty_batch(watch: &DueWatch, at: Instant) -> NewJob {
    let request = JobRequest::Disruptions(Disruptions::empty(at));
    NewJob {
        plan_key: watch.head.plan_key,
        kind: request.kind(),
        dry_run: false,
        request: PackedRequest::new(&to_json(&request)),
        additions: None,
        urgency: request.urgency(),
        idempotency: None,
        // With this, at most one such job waits.
        precondition: Some(Precondition(vec![watch.head.entity_tag()])),
        max_queued: u32::MAX,
    }
}
