//! SQL: plans, versions, the job queue, events and the outbox, on Postgres or SQLite.

mod apply;
mod connect;
mod database;
mod error;
mod events;
mod format_2;
mod history;
mod jobs;
mod lineage;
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
mod submit;
mod versions;

use std::sync::Arc;

pub use apply::{Application, Applied, ApplyRequest, Chosen};
pub use connect::{DatabaseSettings, Source, migrate_only};
pub use error::StoreError;
pub use events::{Notice, Progress};
pub use jobs::{JobFilter, JobRecord};
pub use lineage::Lineage;
pub use outbox::Message;
pub use page::{Page, PageRequest};
pub use plans::{NewPlan, PlanSummary};
pub use queue::{Claim, Ending};
pub use records::*;
pub use results::{Detail, MinimalReport, MinimalVersion, StoredResult};
pub use retention::Retention;
pub use signals::{POLL_INTERVAL, Signals, Watcher};
pub use snapshots::{HeldDay, Snapshot};
pub use submit::{NewJob, PackedRequest};
pub use versions::VersionSummary;

use database::{Database, Dialect};

type Result<T> = std::result::Result<T, StoreError>;

/// All that the service remembers. Clones share their connections.
#[derive(Clone)]
pub struct Store {
    database: Database,
    signals: Arc<Signals>,
    /// Whether notices also go to the outbox.
    webhooks: bool,
}

impl Store {
    pub fn signals(&self) -> &Signals {
        &self.signals
    }

    /// Fails unless the database can be written to.
    pub async fn ping(&self) -> Result<()> {
        let probe = match self.database.dialect() {
            // A standby answers reads, and refuses even an update of no rows.
            Dialect::Postgres => "UPDATE plans SET version = version WHERE false",
            Dialect::Sqlite => "SELECT 1 FROM plans LIMIT 1",
        };
        self.database.read(self.database.sql(probe)).await.map(drop)
    }

    pub async fn close(&self) {
        self.database.close().await;
    }
}

/// Runs work that packs or unpacks much, off the threads that serve requests.
async fn computed<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    tokio::task::spawn_blocking(work).await.map_err(|error| StoreError::Broken(error.to_string()))?
}

/// A name that nothing else has, with 96 random bits.
pub fn random_name(prefix: &str) -> String {
    format!("{prefix}{:024x}", rand::random::<u128>() >> 32)
}

/// The JSON of a value whose serialisation cannot fail: its maps have string keys.
pub fn to_json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("the service's own types serialise")
}
