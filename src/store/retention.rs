//! Removes what is too old to keep.

use std::time::Duration;

use sqlx::Row;

use super::{Precondition, Result, Store, StoreError, VersionRef};

/// Few enough rows that no writer waits long behind their removal.
const BATCH: usize = 50;

/// How long things are kept. `None` is for ever.
#[derive(Clone, Copy)]
pub struct Retention {
    /// Ended jobs, events, and versions from the time that they are replaced.
    pub history: Option<Duration>,
    /// Whole plans, from their last version.
    pub plans: Option<Duration>,
}

/// Each table, its key, and which of its rows are older than `$1` and not needed. Snapshots go once nothing names them.
const HISTORY: [(&str, &str, &str); 4] = [
    ("jobs", "seq", "ended_at < {now} - $1"),
    ("events", "plan_key, seq", "created_at < {now} - $1"),
    (
        "versions",
        "tag",
        "created_at < {now} - $1 AND EXISTS (SELECT 1 FROM versions later WHERE later.plan_key = versions.plan_key
         AND later.version > versions.version AND later.created_at < {now} - $1)
         AND NOT EXISTS (SELECT 1 FROM jobs WHERE jobs.id = versions.job_id)",
    ),
    (
        "snapshots",
        "tag",
        "created_at < {now} - $1 AND NOT EXISTS (SELECT 1 FROM versions WHERE versions.tag = snapshots.tag)
         AND NOT EXISTS (SELECT 1 FROM jobs WHERE jobs.tag = snapshots.tag AND jobs.dry_run = 1)
         AND NOT EXISTS (SELECT 1 FROM options WHERE options.tag = snapshots.tag)
         AND NOT EXISTS (SELECT 1 FROM snapshots revised WHERE revised.checkpoint = snapshots.tag)
         AND NOT EXISTS (SELECT 1 FROM snapshots later WHERE later.base = snapshots.tag)",
    ),
];

impl Store {
    pub async fn prune(&self, retention: Retention) -> Result<()> {
        if let Some(age) = retention.plans {
            self.prune_plans(age).await?;
        }
        let Some(age) = retention.history else { return Ok(()) };
        for (table, key, old) in HISTORY {
            let delete = format!(
                "DELETE FROM {table} WHERE ({key}) IN (SELECT {key} FROM {table} WHERE {old} LIMIT {BATCH} {{skip_locked}})
                 RETURNING {key}"
            );
            // Even a short batch may have freed the snapshots that its own were stored against.
            while !self.database.write(self.database.sql(&delete).bind(age.as_millis() as i64)).await?.is_empty() {}
        }
        Ok(())
    }

    async fn prune_plans(&self, age: Duration) -> Result<()> {
        let query = self.database.sql("SELECT plan_key, id, version, tag FROM plans WHERE updated_at < {now} - $1");
        for row in self.database.read(query.bind(age.as_millis() as i64)).await? {
            // The precondition spares a plan that has a newer version by now, or a job that is about to make one.
            let head = VersionRef::read(&row)?;
            match self.delete_plan(head.plan_key, Some(Precondition(vec![head.entity_tag()]))).await {
                Ok(()) => tracing::info!(plan = row.try_get::<&str, _>("id")?, "removed a plan past its retention"),
                Err(StoreError::NoPlan | StoreError::VersionMismatch(_) | StoreError::VersionBeingReplaced(_)) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}
