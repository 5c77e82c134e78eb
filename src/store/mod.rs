//! SQL: tenants, plans, versions, the job queue, events and the outbox, on Postgres or SQLite.
//!
//! A [`Store`] is one tenant's, and only it finds a plan or a job by its id. Everything else is reached by a [`PlanKey`],
//! which nothing but such a look-up gives. [`Storage`] is what spans tenants: their settings and keys, and the queues.

mod apply;
mod claims;
mod connect;
mod database;
mod erasure;
mod error;
mod events;
mod format_2;
mod history;
mod jobs;
mod keys;
mod lessons;
mod lineage;
mod listings;
mod news;
mod options;
mod outbox;
mod packing;
mod page;
mod pieces;
mod plans;
mod postgres;
mod private_files;
mod queue;
mod records;
mod reports;
mod results;
mod retention;
mod schema;
mod signals;
mod snapshots;
mod sqlite;
mod statement;
mod submit;
pub mod tenant;
mod tenants;
mod versions;
mod watches;

use std::sync::Arc;

pub use apply::{Application, Applied, ApplyRequest, Chosen};
pub use claims::{Claim, QueueState, WaitingJob};
pub use connect::{DatabaseSettings, Source};
pub use error::StoreError;
pub use events::{Notice, Progress};
pub use jobs::{JobFilter, JobRecord};
pub use keys::{Admission, CreatedKey, KeyView};
pub use lessons::PackedLesson;
pub use lineage::Lineage;
pub use listings::{Counts, ListedPlan, Listing, PlanFilter, PlanSummary};
pub use outbox::{Message, Receiver};
pub use page::{Page, PageRequest};
pub use plans::NewPlan;
pub use queue::Ending;
pub use records::*;
pub use results::{Detail, MinimalReport, MinimalVersion, StoredResult};
pub use retention::Retention;
pub use signals::{POLL_INTERVAL, Signals, Watcher};
pub use snapshots::{HeldDay, Snapshot};
pub use submit::{NewJob, PackedRequest};
pub use tenants::{Tenant, TenantView};
pub use versions::VersionSummary;
pub use watches::{DueWatch, WATCHES_AT_ONCE};

pub use crate::store::tenant::random_name;

use database::{Database, Dialect};
use statement::{Query, sql};

type Result<T> = std::result::Result<T, StoreError>;

/// The whole database. Clones share their connections.
#[derive(Clone)]
pub struct Storage {
    database: Database,
    signals: Arc<Signals>,
    /// Whether `--webhook-url` is set, which gets the messages of the tenant `default`.
    has_operators_webhook: bool,
}

/// All that one tenant has stored, and nothing of any other's.
#[derive(Clone)]
pub struct Store {
    database: Database,
    signals: Arc<Signals>,
    has_operators_webhook: bool,
    tenant: Arc<Tenant>,
    origin: Arc<Origin>,
}

impl Storage {
    /// `origin` is recorded with the jobs and the messages that come of it.
    pub fn store(&self, tenant: Tenant, origin: Origin) -> Store {
        Store {
            database: self.database.clone(),
            signals: Arc::clone(&self.signals),
            has_operators_webhook: self.has_operators_webhook,
            tenant: tenant.into(),
            origin: origin.into(),
        }
    }

    /// For work that no request has asked for.
    pub async fn store_of(&self, tenant: TenantKey) -> Result<Store> {
        Ok(self.store(self.database.tenant(tenant).await?, Origin::default()))
    }

    pub fn signals(&self) -> &Signals {
        &self.signals
    }

    /// Fails unless the database can be written to.
    pub async fn ping(&self) -> Result<()> {
        let probe = match self.database.dialect() {
            // A standby answers reads, and refuses even an update of no rows.
            Dialect::Postgres => sql!(Postgres only: "UPDATE plans SET version = version WHERE false"),
            Dialect::Sqlite => sql!(Sqlite only: "SELECT 1 FROM plans LIMIT 1"),
        };
        self.database.read(probe).await.map(drop)
    }

    pub async fn close(&self) {
        self.database.close().await;
    }
}

impl Store {
    /// As it was when this store was made.
    pub fn tenant(&self) -> &Tenant {
        &self.tenant
    }

    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// With the tenant's settings as they are now.
    pub async fn refreshed(&self) -> Result<Self> {
        Ok(Self { tenant: self.database.tenant(self.tenant.key).await?.into(), ..self.clone() })
    }

    pub fn watch(&self, plan_key: PlanKey) -> Watcher {
        self.signals.watch(plan_key)
    }
}

/// Runs work that packs or unpacks much, off the threads that serve requests.
async fn computed<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    tokio::task::spawn_blocking(work).await.map_err(|error| StoreError::Broken(error.to_string()))?
}

/// The JSON of a value whose serialisation cannot fail: its maps have string keys.
pub fn to_json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("the service's own types serialise")
}
