//! What each plan with a `learn` has shown.
//!
//! A report writes nothing here. A plan's lesson is drawn from its current version when it is wanted, and replaces only
//! one from an earlier version. So instances need not agree on anything, and a retraction leaves no trace.

use sqlx::Row;
use sqlx::any::AnyRow;

use super::database::Transaction;
use super::packing::{pack, unpack};
use super::{PlanKey, Result, Storage, Store, StoreError, VersionRef, sql, to_json};
use crate::learning::{Lesson, MOST_TIMINGS};

/// A small lesson counts as this many timings, which bounds the rows too.
const LEAST_WEIGHT: usize = 100;

/// All of a tenant's names together keep as much as this many full ones.
const FULL_NAMES: usize = 25;

const STALE: &str = "SELECT p.plan_key, p.version, p.tag, p.edition
    FROM lessons l JOIN plans p ON p.plan_key = l.plan_key WHERE l.version < p.version";

pub struct PackedLesson {
    weight: usize,
    /// There is none if it has no timings.
    packed: Option<Vec<u8>>,
}

impl PackedLesson {
    /// It compresses, which belongs on a blocking thread.
    pub fn new(lesson: &Lesson) -> Self {
        match lesson.size() {
            0 => Self { weight: 0, packed: None },
            size => Self { weight: size.max(LEAST_WEIGHT), packed: Some(pack(&to_json(lesson), "")) },
        }
    }
}

/// Those of one name, oldest first.
pub struct StoredLessons(Vec<AnyRow>);

impl StoredLessons {
    /// It belongs on a blocking thread.
    pub fn read(&self) -> Result<Vec<Lesson>> {
        let mut lessons = Vec::new();
        for row in &self.0 {
            if let Some(packed) = row.try_get("lesson")? {
                lessons.push(serde_json::from_str(&unpack(packed, "")?)?);
            }
        }
        Ok(lessons)
    }
}

impl Store {
    pub(super) async fn enrol(&self, transaction: &mut Transaction, plan_key: PlanKey, name: &str) -> Result<()> {
        let insert = sql!("INSERT INTO lessons (plan_key, tenant_key, name, version) VALUES ($1, $2, $3, 1)");
        transaction.run(insert.bind(plan_key).bind(self.tenant.key).bind(name)).await.map(drop)
    }

    /// For a plan that is being deleted.
    pub(super) async fn drop_empty_lesson(&self, transaction: &mut Transaction, plan_key: PlanKey) -> Result<()> {
        transaction.run(sql!("DELETE FROM lessons WHERE plan_key = $1 AND weight = 0").bind(plan_key)).await.map(drop)
    }

    /// The current versions of the plans with this `learn` that have moved on since their lessons were drawn.
    pub async fn stale_lessons(&self, name: &str) -> Result<Vec<VersionRef>> {
        let query = sql!("{STALE} AND l.tenant_key = $1 AND l.name = $2").bind(self.tenant.key).bind(name);
        self.database.read(query).await?.iter().map(VersionRef::read).collect()
    }

    /// Likewise, of one plan.
    pub async fn stale_lesson(&self, plan_key: PlanKey) -> Result<Option<VersionRef>> {
        let row = self.database.read_one(sql!("{STALE} AND l.plan_key = $1").bind(plan_key)).await?;
        row.as_ref().map(VersionRef::read).transpose()
    }

    /// There are none if no plan has had this name.
    pub async fn lessons(&self, name: &str) -> Result<Option<StoredLessons>> {
        let query = sql!("SELECT lesson FROM lessons WHERE tenant_key = $1 AND name = $2 ORDER BY plan_key");
        let rows = self.database.read(query.bind(self.tenant.key).bind(name)).await?;
        Ok((!rows.is_empty()).then_some(StoredLessons(rows)))
    }

    pub async fn forget_lessons(&self, name: &str) -> Result<()> {
        let delete = sql!("DELETE FROM lessons WHERE tenant_key = $1 AND name = $2 RETURNING plan_key");
        if self.database.write(delete.bind(self.tenant.key).bind(name)).await?.is_empty() {
            return Err(StoreError::NothingLearned);
        }
        self.database.wipe().await;
        Ok(())
    }
}

impl Storage {
    /// As [`Store::stale_lessons`], for the plans of any tenant that have not changed for so many milliseconds.
    pub async fn lessons_stale_for(&self, millis: i64) -> Result<Vec<VersionRef>> {
        let query = sql!("{STALE} AND p.updated_at < @now - $1").bind(millis);
        self.database.read(query).await?.iter().map(VersionRef::read).collect()
    }

    /// It also removes the oldest lessons, as far as the bounds need that.
    pub async fn keep_lesson(&self, of: &VersionRef, lesson: PackedLesson) -> Result<()> {
        let update = sql!(
            "UPDATE lessons SET version = $2, weight = $3, lesson = $4 WHERE plan_key = $1 AND version < $2
             RETURNING tenant_key"
        );
        let update = update.bind(of.plan_key).bind(i64::from(of.version));
        let updated = self.database.write(update.bind(lesson.weight as i64).bind(lesson.packed)).await?;
        let Some(row) = updated.first() else { return Ok(()) };
        let trim = sql!(
            "DELETE FROM lessons WHERE plan_key IN (
                 SELECT plan_key FROM (
                     SELECT plan_key, sum(weight) OVER (PARTITION BY name ORDER BY plan_key DESC) - weight AS of_name,
                         sum(weight) OVER (ORDER BY plan_key DESC) - weight AS of_tenant
                     FROM lessons WHERE tenant_key = $1) newer
                 WHERE of_name >= {MOST_TIMINGS} OR of_tenant >= {FULL_NAMES} * {MOST_TIMINGS})"
        );
        self.database.write(trim.bind(row.try_get::<i64, _>("tenant_key")?)).await.map(drop)
    }
}
