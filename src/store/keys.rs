//! Tenants' keys. No instance keeps a copy, so a key that is made or revoked holds on all of them at once.

use serde::Serialize;
use sqlx::Row;
use sqlx::any::AnyRow;
use utoipa::ToSchema;

use super::page::paged;
use super::records::{named, number};
use super::tenants::TENANT_COLUMNS;
use super::{Page, PageRequest, Result, Storage, Store, StoreError, Tenant, Timestamp, random_name, sql};
use crate::store::tenant::{DEFAULT_TENANT, NewKey, Role, digest, random_key};

const ID_PREFIX: &str = "key_";

/// A key, without the key itself.
#[derive(Serialize, ToSchema)]
#[schema(as = Key)]
pub struct KeyView {
    /// By which jobs and the log name it.
    pub id: String,
    role: Role,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    created_at: Timestamp,
}

/// A key that has just been made.
#[derive(Serialize, ToSchema)]
pub struct CreatedKey {
    #[serde(flatten)]
    #[schema(inline)]
    pub about: KeyView,
    /// What to send as `Authorization: Bearer KEY`. It is shown only now, and only its hash is stored.
    key: String,
}

impl KeyView {
    fn read(row: &AnyRow) -> Result<Self> {
        Ok(Self {
            id: row.try_get("id")?,
            role: named(row, "role")?,
            name: row.try_get("name")?,
            created_at: Timestamp(row.try_get("created_at")?),
        })
    }
}

/// What a request may do.
pub struct Admission {
    pub tenant: Tenant,
    pub role: Role,
    /// The id of its key.
    pub key: Option<String>,
}

impl Storage {
    /// `None` for a key that was never made, or has been revoked.
    pub async fn admit(&self, key_digest: &[u8; 32]) -> Result<Option<Admission>> {
        let query = sql!(
            "SELECT k.id, k.role, {TENANT_COLUMNS} FROM api_keys k JOIN tenants ON tenants.tenant_key = k.tenant_key
             WHERE k.digest = $1"
        );
        let Some(row) = self.database.read_one(query.bind(key_digest.to_vec())).await? else { return Ok(None) };
        Ok(Some(Admission { tenant: Tenant::read(&row)?, role: named(&row, "role")?, key: row.try_get("id")? }))
    }

    pub async fn default_tenant(&self) -> Result<Tenant> {
        self.find_tenant(DEFAULT_TENANT).await
    }

    /// `None` once any tenant has been given a key, even one that is revoked by now.
    pub async fn default_tenant_while_open(&self) -> Result<Option<Tenant>> {
        let query = sql!("SELECT {TENANT_COLUMNS} FROM tenants WHERE id = $1 AND NOT EXISTS (SELECT 1 FROM api_keys)");
        self.database.read_one(query.bind(DEFAULT_TENANT)).await?.as_ref().map(Tenant::read).transpose()
    }

    pub async fn create_key(&self, tenant: &str, new: &NewKey) -> Result<CreatedKey> {
        let key = random_key();
        let insert = sql!(
            "INSERT INTO api_keys (tenant_key, id, digest, role, name, created_at)
             SELECT tenant_key, $2, $3, $4, $5, @now FROM tenants WHERE id = $1 @keep
             RETURNING id, role, name, created_at"
        );
        let insert = insert.bind(tenant).bind(random_name(ID_PREFIX)).bind(digest(key.as_bytes()).to_vec());
        let rows = self.database.write(insert.bind(new.role.name()).bind(&new.name)).await?;
        Ok(CreatedKey { about: KeyView::read(rows.first().ok_or(StoreError::NoTenant)?)?, key })
    }

    /// Those that are not revoked.
    pub async fn keys(&self, tenant: &str, page: PageRequest) -> Result<Page<KeyView>> {
        let query = paged!(
            page,
            "SELECT seq, id, role, name, created_at FROM api_keys WHERE tenant_key = $3 AND digest IS NOT NULL AND",
            by "seq"
        );
        let query = query.bind(self.find_tenant(tenant).await?.key);
        page.collect(&self.database.read(query).await?, "seq", KeyView::read)
    }

    pub async fn key(&self, tenant: &str, id: &str) -> Result<KeyView> {
        let query = sql!(
            "SELECT id, role, name, created_at FROM api_keys WHERE tenant_key = $1 AND id = $2 AND digest IS NOT NULL"
        );
        let query = query.bind(self.find_tenant(tenant).await?.key).bind(id);
        KeyView::read(&self.database.read_one(query).await?.ok_or(StoreError::NoKey)?)
    }

    pub async fn revoke_key(&self, tenant: &str, id: &str) -> Result<()> {
        let update = sql!(
            "UPDATE api_keys SET digest = NULL WHERE tenant_key = $1 AND id = $2 AND digest IS NOT NULL RETURNING id"
        );
        let update = update.bind(self.find_tenant(tenant).await?.key).bind(id);
        self.database.write(update).await?.pop().map(drop).ok_or(StoreError::NoKey)
    }
}

impl Store {
    /// Whether the key by which this store was reached has been revoked since.
    pub async fn has_lost_its_key(&self) -> Result<bool> {
        let Some(id) = self.origin.key.as_ref().filter(|id| id.starts_with(ID_PREFIX)) else { return Ok(false) };
        let query = sql!("SELECT count(digest) AS valid FROM api_keys WHERE id = $1").bind(id);
        Ok(number(&self.database.read_one(query).await?.ok_or(StoreError::NoKey)?, "valid")? == 0)
    }
}
