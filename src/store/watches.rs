//! When each plan with a `rules.watch` is next to be looked at.

use sqlx::Row;

use super::database::Transaction;
use super::{PlanKey, Result, Storage, Store, TenantKey, VersionRef, sql};
use crate::units::Millis;

/// So many are claimed at a time.
pub const WATCHES_AT_ONCE: usize = 20;

/// A plan that has had no new version for its period.
pub struct DueWatch {
    pub tenant: TenantKey,
    pub head: VersionRef,
    /// On the database's clock, which all instances share.
    pub now: Millis,
    /// How long ago that version was made.
    pub idle: Millis,
}

impl Store {
    pub(super) async fn begin_watch(&self, transaction: &mut Transaction, plan: PlanKey, period: Millis) -> Result<()> {
        let insert = sql!("INSERT INTO watches (plan_key, period, version, due_at) VALUES ($1, $2, 1, @now + $2)");
        transaction.run(insert.bind(plan).bind(period.0)).await.map(drop)
    }

    pub(super) async fn renew_watch(&self, transaction: &mut Transaction, new: &VersionRef) -> Result<()> {
        let update = sql!("UPDATE watches SET version = $2, due_at = @now + period WHERE plan_key = $1");
        transaction.run(update.bind(new.plan_key).bind(i64::from(new.version))).await.map(drop)
    }
}

impl Storage {
    /// Each goes to one instance. If nothing more is heard of it, it is due again after its period.
    pub async fn claim_watches(&self) -> Result<Vec<DueWatch>> {
        if self.database.read_one(sql!("SELECT plan_key FROM watches WHERE due_at <= @now LIMIT 1")).await?.is_none() {
            return Ok(Vec::new());
        }
        let update = sql!(
            "WITH chosen AS MATERIALIZED (
                 SELECT plan_key FROM watches WHERE due_at <= @now ORDER BY due_at LIMIT {WATCHES_AT_ONCE} @skip_locked)
             UPDATE watches SET due_at = @now + period WHERE plan_key IN (SELECT plan_key FROM chosen)
             RETURNING plan_key, version"
        );
        let mut due = Vec::new();
        for claimed in self.database.write(update).await? {
            let query = sql!(
                "SELECT tenant_key, plan_key, version, tag, edition, updated_at, @now AS now FROM plans
                 WHERE plan_key = $1 AND version = $2"
            );
            let query = query.bind(claimed.try_get::<PlanKey, _>("plan_key")?);
            let Some(row) = self.database.read_one(query.bind(claimed.try_get::<i64, _>("version")?)).await? else {
                continue;
            };
            let now = Millis(row.try_get("now")?);
            let idle = now - Millis(row.try_get("updated_at")?);
            due.push(DueWatch { tenant: row.try_get("tenant_key")?, head: VersionRef::read(&row)?, now, idle });
        }
        Ok(due)
    }

    /// Without a `delay`, it waits for the next version. One that has been made meanwhile keeps its own turn.
    pub async fn put_off_watch(&self, head: &VersionRef, delay: Option<Millis>) -> Result<()> {
        let update = sql!("UPDATE watches SET due_at = @now + $3 WHERE plan_key = $1 AND version = $2");
        let update = update.bind(head.plan_key).bind(i64::from(head.version)).bind(delay.map(|delay| delay.0));
        self.database.write(update).await.map(drop)
    }
}
