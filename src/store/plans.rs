//! Creates, finds, lists and deletes plans.

use serde::Serialize;
use sqlx::Row;
use sqlx::any::AnyRow;
use utoipa::ToSchema;

use super::database::{Transaction, uninterrupted};
use super::records::number;
use super::snapshots::{OUTLINE_COLUMNS, Outline};
use super::{Idempotency, Notice, Page, PageRequest, Precondition, Result, Snapshot, Store, StoreError};
use super::{StoredVersion, Timestamp, VersionRef};
use crate::model::{Instant, Measures};

pub struct NewPlan {
    pub id: String,
    pub snapshot: Snapshot,
    /// The JSON of version 1, for the answer.
    pub document: String,
    pub matrix: Option<Vec<u8>>,
    pub idempotency: Option<Idempotency>,
}

/// A plan in a list.
#[derive(Serialize, ToSchema)]
pub struct PlanSummary {
    id: String,
    /// The current version's number.
    version: u32,
    /// The current version's.
    #[serde(skip_serializing_if = "Option::is_none")]
    at: Option<Instant>,
    measures: Measures,
    created_at: Timestamp,
    updated_at: Timestamp,
}

impl PlanSummary {
    fn read(row: &AnyRow) -> Result<Self> {
        let Outline { at, measures, .. } = Outline::read(row)?;
        Ok(Self {
            id: row.try_get("id")?,
            version: number(row, "version")?,
            at,
            measures,
            created_at: Timestamp(row.try_get("created_at")?),
            updated_at: Timestamp(row.try_get("updated_at")?),
        })
    }
}

/// A plan that no one else can change until the transaction ends.
pub(super) struct LockedPlan {
    pub id: String,
    pub head: VersionRef,
}

impl Store {
    /// Stores version 1. Fails with [`StoreError::IdTaken`] if the id or the idempotency key is in use.
    pub async fn create_plan(&self, plan: NewPlan) -> Result<StoredVersion> {
        let store = self.clone();
        uninterrupted(async move {
            let database = &store.database;
            let mut transaction = database.begin().await?;
            let (key, fingerprint) = plan.idempotency.map(|given| (given.key, given.fingerprint)).unzip();
            let insert = database.sql(
                "INSERT INTO plans (id, version, tag, idempotency_key, fingerprint, created_at, updated_at)
                 VALUES ($1, 1, $2, $3, $4, {now}, {now}) ON CONFLICT DO NOTHING RETURNING plan_key, version, tag",
            );
            let insert = insert.bind(&plan.id).bind(plan.snapshot.tag()).bind(key).bind(fingerprint);
            let reference = VersionRef::read(&transaction.run(insert).await?.ok_or(StoreError::IdTaken)?)?;
            if let Some(cells) = plan.matrix {
                let insert = database.sql("INSERT INTO matrices (plan_key, cells) VALUES ($1, $2)");
                transaction.run(insert.bind(reference.plan_key).bind(cells)).await?;
            }
            store.insert_snapshot(&mut transaction, reference.plan_key, &plan.snapshot).await?;
            store.insert_version(&mut transaction, &reference, &plan.snapshot.outline, Notice::about(&plan.id)).await?;
            store.commit(transaction, reference.plan_key).await?;
            Ok(StoredVersion { reference, document: plan.document })
        })
        .await
    }

    /// The id and the oldest kept version of the plan that an earlier request with this key created.
    pub async fn plan_created_with(&self, idempotency: &Idempotency) -> Result<Option<(String, StoredVersion)>> {
        let query = self.database.sql(
            "SELECT p.id, p.fingerprint, v.plan_key, v.version, v.tag FROM plans p JOIN versions v ON v.plan_key = p.plan_key
             WHERE p.idempotency_key = $1
               AND v.version = (SELECT min(version) FROM versions WHERE plan_key = p.plan_key)",
        );
        let Some(row) = self.database.read_one(query.bind(&idempotency.key)).await? else { return Ok(None) };
        idempotency.check_same_request(&row)?;
        Ok(Some((row.try_get("id")?, self.document(VersionRef::read(&row)?, &[]).await?)))
    }

    /// The current version.
    pub async fn head(&self, id: &str) -> Result<VersionRef> {
        let query = self.database.sql("SELECT plan_key, version, tag FROM plans WHERE id = $1").bind(id);
        VersionRef::read(&self.database.read_one(query).await?.ok_or(StoreError::NoPlan)?)
    }

    pub async fn plans(&self, page: PageRequest) -> Result<Page<PlanSummary>> {
        let query = self.database.sql(&format!(
            "SELECT p.plan_key, p.id, p.version, p.created_at, p.updated_at, {OUTLINE_COLUMNS}
             FROM plans p JOIN snapshots s ON s.tag = p.tag WHERE {}",
            page.clause("p.plan_key")
        ));
        page.collect(&self.database.read(query.bind(page.start())).await?, "plan_key", PlanSummary::read)
    }

    /// Removes a plan with its versions and jobs.
    pub async fn delete_plan(&self, plan_key: i64, precondition: Option<Precondition>) -> Result<()> {
        let store = self.clone();
        uninterrupted(async move {
            let mut transaction = store.database.begin().await?;
            let plan = store.lock_plan(&mut transaction, plan_key).await?;
            if let Some(precondition) = precondition {
                store.open_jobs(&mut transaction, plan_key).await?.check(&precondition, &plan.head)?;
            }
            transaction.run(store.database.sql("DELETE FROM plans WHERE plan_key = $1").bind(plan_key)).await?;
            store.post(&mut transaction, "plan.deleted", &Notice::about(&plan.id)).await?;
            store.commit(transaction, plan_key).await
        })
        .await
    }

    pub(super) async fn lock_plan(&self, transaction: &mut Transaction, plan_key: i64) -> Result<LockedPlan> {
        let query = self.database.sql("SELECT plan_key, id, version, tag FROM plans WHERE plan_key = $1 {lock}");
        let row = transaction.run(query.bind(plan_key)).await?.ok_or(StoreError::NoPlan)?;
        Ok(LockedPlan { id: row.try_get("id")?, head: VersionRef::read(&row)? })
    }
}
