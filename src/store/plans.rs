//! Creates, finds and deletes plans.

use sqlx::Row;

use super::database::{Transaction, to_its_end, uninterrupted};
use super::records::number;
use super::{Idempotency, Listing, Notice, PlanKey, Precondition, Result, Snapshot, Store, StoreError};
use super::{StoredVersion, VersionRef, sql};
use crate::model::Id;
use crate::units::Millis;

pub struct NewPlan {
    pub id: String,
    pub snapshot: Snapshot,
    /// The JSON of version 1, for the answer.
    pub document: String,
    pub listing: Listing,
    pub matrix: Option<Vec<u8>>,
    pub idempotency: Option<Idempotency>,
    pub learn: Option<Id>,
    /// Its `rules.watch`.
    pub watch: Option<Millis>,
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
            let mut transaction = store.database.begin().await?;
            store.check_room_for_a_plan(&mut transaction).await?;
            let (key, fingerprint) = plan.idempotency.map(|given| (given.key, given.fingerprint)).unzip();
            let insert = sql!(
                "INSERT INTO plans (tenant_key, id, version, tag, idempotency_key, fingerprint, created_at, updated_at)
                 VALUES ($1, $2, 1, $3, $4, $5, @now, @now) ON CONFLICT DO NOTHING
                 RETURNING plan_key, version, tag, edition",
            );
            let insert =
                insert.bind(store.tenant.key).bind(&plan.id).bind(plan.snapshot.tag()).bind(key).bind(fingerprint);
            let reference = VersionRef::read(&transaction.run(insert).await?.ok_or(StoreError::IdTaken)?)?;
            if let Some(cells) = plan.matrix {
                let insert = sql!("INSERT INTO matrices (plan_key, cells) VALUES ($1, $2)");
                transaction.run(insert.bind(reference.plan_key).bind(cells)).await?;
            }
            if let Some(name) = &plan.learn {
                store.enrol(&mut transaction, reference.plan_key, name).await?;
            }
            if let Some(period) = plan.watch {
                store.begin_watch(&mut transaction, reference.plan_key, period).await?;
            }
            transaction.run(plan.listing.save(&reference)).await?;
            store.insert_snapshot(&mut transaction, reference.plan_key, &plan.snapshot).await?;
            store.insert_version(&mut transaction, &reference, &plan.snapshot.outline, Notice::about(&plan.id)).await?;
            store.commit(transaction, reference.plan_key).await?;
            Ok(StoredVersion { reference, document: plan.document })
        })
        .await
    }

    /// It also keeps the tenant from being deleted until the transaction ends.
    async fn check_room_for_a_plan(&self, transaction: &mut Transaction) -> Result<()> {
        let most = self.tenant.settings.limits.max_plans;
        let hold = match most {
            Some(_) => sql!("SELECT tenant_key FROM tenants WHERE tenant_key = $1 @lock"),
            None => sql!("SELECT tenant_key FROM tenants WHERE tenant_key = $1 @keep"),
        };
        transaction.run(hold.bind(self.tenant.key)).await?.ok_or(StoreError::NoTenant)?;
        let Some(most) = most else { return Ok(()) };
        let count = sql!("SELECT count(*) AS plans FROM plans WHERE tenant_key = $1").bind(self.tenant.key);
        let row = transaction.run(count).await?.ok_or(StoreError::NoTenant)?;
        if number(&row, "plans")? < most { Ok(()) } else { Err(StoreError::TooManyPlans(most)) }
    }

    /// The id and the oldest kept version of the plan that an earlier request with this key created.
    pub async fn plan_created_with(&self, idempotency: &Idempotency) -> Result<Option<(String, StoredVersion)>> {
        let query = sql!(
            "SELECT p.id, p.fingerprint, v.plan_key, v.version, v.tag, p.edition
             FROM plans p JOIN versions v ON v.plan_key = p.plan_key
             WHERE p.idempotency_key = $1 AND p.tenant_key = $2
               AND v.version = (SELECT min(version) FROM versions WHERE plan_key = p.plan_key)",
        );
        let Some(row) = self.database.read_one(query.bind(&idempotency.key).bind(self.tenant.key)).await? else {
            return Ok(None);
        };
        idempotency.check_same_request(&row)?;
        Ok(Some((row.try_get("id")?, self.document(VersionRef::read(&row)?, &[]).await?)))
    }

    /// The current version.
    pub async fn head(&self, id: &str) -> Result<VersionRef> {
        let query = sql!("SELECT plan_key, version, tag, edition FROM plans WHERE id = $1 AND tenant_key = $2");
        let query = query.bind(id).bind(self.tenant.key);
        VersionRef::read(&self.database.read_one(query).await?.ok_or(StoreError::NoPlan)?)
    }

    /// Removes a plan with its versions and jobs, and wipes it from the files.
    pub async fn delete_plan(&self, plan_key: PlanKey, precondition: Option<Precondition>) -> Result<()> {
        let store = self.clone();
        to_its_end(async move {
            store.remove_plan(plan_key, precondition).await?;
            store.database.wipe().await;
            Ok(())
        })
        .await
    }

    pub(super) async fn remove_plan(&self, plan_key: PlanKey, precondition: Option<Precondition>) -> Result<()> {
        let store = self.clone();
        uninterrupted(async move {
            let mut transaction = store.database.begin().await?;
            let plan = store.lock_plan(&mut transaction, plan_key).await?;
            if let Some(precondition) = precondition {
                store.open_jobs(&mut transaction, plan_key).await?.check(&precondition, &plan.head)?;
            }
            transaction.run(sql!("DELETE FROM plans WHERE plan_key = $1").bind(plan_key)).await?;
            store.drop_empty_lesson(&mut transaction, plan_key).await?;
            store.strip_messages(&mut transaction, &plan.id).await?;
            store.post(&mut transaction, "plan.deleted", &Notice::about(&plan.id)).await?;
            store.commit(transaction, plan_key).await
        })
        .await
    }

    pub(super) async fn lock_plan(&self, transaction: &mut Transaction, plan_key: PlanKey) -> Result<LockedPlan> {
        let query =
            sql!("SELECT plan_key, id, version, tag, edition FROM plans WHERE plan_key = $1 AND tenant_key = $2 @lock");
        let row = transaction.run(query.bind(plan_key).bind(self.tenant.key)).await?.ok_or(StoreError::NoPlan)?;
        Ok(LockedPlan { id: row.try_get("id")?, head: VersionRef::read(&row)? })
    }
}
