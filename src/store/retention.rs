//! Removes what is too old to keep.

use std::time::Duration;

use sqlx::Row;

use super::{Precondition, Query, Result, Storage, StoreError, VersionRef, sql};
use crate::store::tenant::Keep;

/// Few enough rows that no writer waits long behind their removal.
const BATCH: usize = 50;

/// That a row belongs to a tenant whose history is kept for `$1` ms, where the service's is kept for `$2`.
const KEPT_SO_LONG: &str = "plan_key IN (SELECT plan_key FROM plans JOIN tenants USING (tenant_key)
    WHERE coalesce(tenants.keep_history, $2) = $1)";

/// How long things are kept for a tenant that has no limits of its own. `None` is for ever.
#[derive(Clone, Copy)]
pub struct Retention {
    /// Ended jobs, events, and versions from the time that they are replaced.
    pub history: Option<Duration>,
    /// Whole plans, from their last version.
    pub plans: Option<Duration>,
}

/// The removal of one kind of thing, for all the tenants that keep it equally long.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Sweep {
    pub is_of_plans: bool,
    pub age: Duration,
}

fn millis(kept: Option<Duration>) -> i64 {
    kept.map_or(Keep::FOREVER.millis(), |age| age.as_millis() as i64)
}

/// In the order in which they free each other's rows. Snapshots go once nothing names them.
const HISTORY: [fn() -> Query; 4] = [
    || {
        sql!(
            "DELETE FROM jobs WHERE seq IN (
                 SELECT seq FROM jobs WHERE ended_at < @now - $1 AND {KEPT_SO_LONG} LIMIT {BATCH} @skip_locked)
             RETURNING seq"
        )
    },
    || {
        sql!(
            "DELETE FROM events WHERE (plan_key, seq) IN (
                 SELECT plan_key, seq FROM events WHERE created_at < @now - $1 AND {KEPT_SO_LONG} LIMIT {BATCH} @skip_locked)
             RETURNING seq"
        )
    },
    || {
        sql!(
            "DELETE FROM versions WHERE tag IN (
                 SELECT tag FROM versions WHERE created_at < @now - $1 AND {KEPT_SO_LONG}
                   AND EXISTS (SELECT 1 FROM versions later WHERE later.plan_key = versions.plan_key
                               AND later.version > versions.version AND later.created_at < @now - $1)
                   AND NOT EXISTS (SELECT 1 FROM jobs WHERE jobs.id = versions.job_id)
                 LIMIT {BATCH} @skip_locked)
             RETURNING tag"
        )
    },
    || {
        sql!(
            "DELETE FROM snapshots WHERE tag IN (
                 SELECT tag FROM snapshots WHERE created_at < @now - $1 AND {KEPT_SO_LONG}
                   AND NOT EXISTS (SELECT 1 FROM versions WHERE versions.tag = snapshots.tag)
                   AND NOT EXISTS (SELECT 1 FROM jobs WHERE jobs.tag = snapshots.tag AND jobs.dry_run = 1)
                   AND NOT EXISTS (SELECT 1 FROM options WHERE options.tag = snapshots.tag)
                   AND NOT EXISTS (SELECT 1 FROM snapshots revised WHERE revised.checkpoint = snapshots.tag)
                   AND NOT EXISTS (SELECT 1 FROM snapshots later WHERE later.base = snapshots.tag)
                 LIMIT {BATCH} @skip_locked)
             RETURNING tag"
        )
    },
];

impl Storage {
    /// One for each length of time that some tenant keeps its plans, or their history.
    pub async fn sweeps(&self, usual: Retention) -> Result<Vec<Sweep>> {
        let query = sql!(
            "SELECT coalesce(keep_plans, $1) AS age, 'plans' AS kind FROM tenants
             UNION SELECT coalesce(keep_history, $2), 'history' FROM tenants ORDER BY kind DESC"
        );
        let mut sweeps = Vec::new();
        for row in self.database.read(query.bind(millis(usual.plans)).bind(millis(usual.history))).await? {
            let age: i64 = row.try_get("age")?;
            if age != Keep::FOREVER.millis() {
                let is_of_plans = row.try_get::<&str, _>("kind")? == "plans";
                sweeps.push(Sweep { is_of_plans, age: Duration::from_millis(age.unsigned_abs()) });
            }
        }
        Ok(sweeps)
    }

    pub async fn prune(&self, sweep: Sweep, usual: Retention) -> Result<()> {
        let age = millis(Some(sweep.age));
        let has_removed = match sweep.is_of_plans {
            true => self.prune_plans(age, millis(usual.plans)).await?,
            false => self.prune_history(age, millis(usual.history)).await?,
        };
        if has_removed {
            self.database.wipe().await;
        }
        Ok(())
    }

    async fn prune_history(&self, age: i64, usual: i64) -> Result<bool> {
        let mut has_removed = false;
        for delete in HISTORY {
            // Even a short batch may have freed the snapshots that its own were stored against.
            while !self.database.write(delete().bind(age).bind(usual)).await?.is_empty() {
                has_removed = true;
            }
        }
        Ok(has_removed)
    }

    async fn prune_plans(&self, age: i64, usual: i64) -> Result<bool> {
        let query = sql!(
            "SELECT p.tenant_key, p.plan_key, p.id, p.version, p.tag, p.edition
             FROM plans p JOIN tenants t ON t.tenant_key = p.tenant_key
             WHERE p.updated_at < @now - $1 AND coalesce(t.keep_plans, $2) = $1"
        );
        let mut has_removed = false;
        for row in self.database.read(query.bind(age).bind(usual)).await? {
            let store = self.store_of(row.try_get("tenant_key")?).await?;
            // The precondition spares a plan that has a newer version by now, or a job that is about to make one.
            let head = VersionRef::read(&row)?;
            match store.remove_plan(head.plan_key, Some(Precondition(vec![head.entity_tag()]))).await {
                Ok(()) => {
                    let plan: &str = row.try_get("id")?;
                    tracing::info!(tenant = store.tenant.id, plan, "removed a plan past its retention");
                    has_removed = true;
                }
                Err(StoreError::NoPlan | StoreError::VersionMismatch(_) | StoreError::VersionBeingReplaced(_)) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(has_removed)
    }
}
