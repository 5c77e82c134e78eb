//! Creates, changes, lists and deletes tenants.

use std::collections::HashSet;

use serde::Serialize;
use sqlx::Row;
use sqlx::any::AnyRow;
use utoipa::ToSchema;

use super::database::{patiently, to_its_end, uninterrupted};
use super::page::paged;
use super::{Database, Origin, Page, PageRequest, PlanKey, Query, Result, Storage, Store, StoreError};
use super::{TenantKey, Timestamp, sql, to_json};
use crate::store::tenant::{Change, DEFAULT_TENANT, Keep, NewTenant, Settings, TenantLimits, Webhook};

/// What [`Tenant::read`] and [`TenantView::read`] need of the table `tenants`.
pub(super) const TENANT_COLUMNS: &str =
    "tenants.tenant_key, tenants.id AS tenant, tenants.settings, tenants.created_at";

pub struct Tenant {
    pub key: TenantKey,
    pub id: String,
    pub settings: Settings,
}

impl Tenant {
    pub(super) fn read(row: &AnyRow) -> Result<Self> {
        let settings = serde_json::from_str(row.try_get("settings")?)?;
        Ok(Self { key: row.try_get("tenant_key")?, id: row.try_get("tenant")?, settings })
    }

    pub fn is_default(&self) -> bool {
        self.id == DEFAULT_TENANT
    }
}

/// A firm with plans, keys, limits and webhooks of its own.
#[derive(Serialize, ToSchema)]
#[schema(as = Tenant)]
pub struct TenantView {
    pub id: String,
    limits: TenantLimits,
    webhooks: Vec<Webhook>,
    created_at: Timestamp,
}

impl TenantView {
    fn read(row: &AnyRow, shows_secrets: bool) -> Result<Self> {
        let Tenant { id, settings: Settings { limits, mut webhooks }, .. } = Tenant::read(row)?;
        for webhook in &mut webhooks {
            webhook.secret.take_if(|_| !shows_secrets);
        }
        Ok(Self { id, limits, webhooks, created_at: Timestamp(row.try_get("created_at")?) })
    }
}

impl Database {
    pub(super) async fn tenant(&self, key: TenantKey) -> Result<Tenant> {
        let query = sql!("SELECT {TENANT_COLUMNS} FROM tenants WHERE tenant_key = $1").bind(key);
        Tenant::read(&self.read_one(query).await?.ok_or(StoreError::NoTenant)?)
    }
}

impl Storage {
    pub async fn create_tenant(&self, new: &NewTenant) -> Result<TenantView> {
        let insert = sql!(
            "INSERT INTO tenants (id, settings, keep_history, keep_plans, created_at) VALUES ($1, $2, $3, $4, @now)
             ON CONFLICT DO NOTHING RETURNING {TENANT_COLUMNS}"
        );
        let insert = bind_settings(insert.bind(&new.id), &new.settings.applied_to(&Settings::default())?);
        TenantView::read(self.database.write(insert).await?.first().ok_or(StoreError::TenantIdTaken)?, true)
    }

    pub async fn tenant(&self, id: &str) -> Result<TenantView> {
        TenantView::read(&self.tenant_row(id).await?, false)
    }

    pub(super) async fn find_tenant(&self, id: &str) -> Result<Tenant> {
        Tenant::read(&self.tenant_row(id).await?)
    }

    async fn tenant_row(&self, id: &str) -> Result<AnyRow> {
        let query = sql!("SELECT {TENANT_COLUMNS} FROM tenants WHERE id = $1").bind(id);
        self.database.read_one(query).await?.ok_or(StoreError::NoTenant)
    }

    pub async fn tenants(&self, page: PageRequest) -> Result<Page<TenantView>> {
        let rows = self.database.read(paged!(page, "SELECT {TENANT_COLUMNS} FROM tenants WHERE", by "tenant_key"));
        page.collect(&rows.await?, "tenant_key", |row| TenantView::read(row, false))
    }

    /// The number of each tenant's key.
    pub async fn tenant_numbers(&self) -> Result<HashSet<i64>> {
        let rows = self.database.read(sql!("SELECT tenant_key FROM tenants")).await?;
        rows.iter().map(|row| Ok(row.try_get("tenant_key")?)).collect()
    }

    /// The messages that wait for a webhook which is taken away go with it.
    pub async fn change_tenant(&self, id: String, change: Change) -> Result<TenantView> {
        let database = self.database.clone();
        uninterrupted(async move {
            let mut transaction = database.begin().await?;
            let query = sql!("SELECT {TENANT_COLUMNS} FROM tenants WHERE id = $1 @lock").bind(&id);
            let old = Tenant::read(&transaction.run(query).await?.ok_or(StoreError::NoTenant)?)?.settings;
            let new = change.applied_to(&old)?;
            for webhook in &old.webhooks {
                if new.webhooks.iter().all(|kept| kept.id != webhook.id) {
                    transaction.run(sql!("DELETE FROM outbox WHERE receiver = $1").bind(&webhook.id)).await?;
                }
            }
            let update = sql!(
                "UPDATE tenants SET settings = $2, keep_history = $3, keep_plans = $4 WHERE id = $1
                 RETURNING {TENANT_COLUMNS}"
            );
            let row = transaction.run(bind_settings(update.bind(&id), &new)).await?.ok_or(StoreError::NoTenant)?;
            transaction.commit().await?;
            TenantView::read(&row, change.gives_webhooks())
        })
        .await
    }

    /// Gives the plans that it had. If it fails halfway, the tenant is left without keys, and can be deleted again.
    pub async fn delete_tenant(&self, id: &str) -> Result<Vec<PlanKey>> {
        let tenant = self.find_tenant(id).await?;
        if tenant.is_default() {
            let detail = "The tenant `default` is the operator's own, and cannot be deleted. Delete its plans instead.";
            return Err(StoreError::Conflict(detail.into()));
        }
        let store = self.store(tenant, Origin::default());
        to_its_end(async move { store.delete_everything().await }).await
    }
}

impl Store {
    /// A plan at a time, so that other tenants' writes never wait long.
    async fn delete_everything(&self) -> Result<Vec<PlanKey>> {
        let tenant = self.tenant.key;
        self.database.write(sql!("UPDATE api_keys SET digest = NULL WHERE tenant_key = $1").bind(tenant)).await?;
        let rows = self.database.read(sql!("SELECT plan_key FROM plans WHERE tenant_key = $1").bind(tenant)).await?;
        let plans = rows.iter().map(|row| row.try_get("plan_key")).collect::<sqlx::Result<Vec<PlanKey>>>()?;
        for &plan_key in &plans {
            patiently(async {
                let mut transaction = self.database.begin().await?;
                transaction.run(sql!("DELETE FROM plans WHERE plan_key = $1").bind(plan_key)).await?;
                self.commit(transaction, plan_key).await
            })
            .await?;
        }
        patiently(async {
            let mut transaction = self.database.begin().await?;
            transaction.run(sql!("DELETE FROM tenants WHERE tenant_key = $1").bind(tenant)).await?;
            transaction.run(sql!("DELETE FROM outbox WHERE tenant_key = $1").bind(tenant)).await?;
            transaction.commit().await
        })
        .await?;
        self.database.wipe().await;
        Ok(plans)
    }
}

/// Binds `settings`, `keep_history` and `keep_plans`.
fn bind_settings(query: Query, settings: &Settings) -> Query {
    let TenantLimits { keep_history, keep_plans, .. } = settings.limits;
    query.bind(to_json(settings)).bind(keep_history.map(Keep::millis)).bind(keep_plans.map(Keep::millis))
}
