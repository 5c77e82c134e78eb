//! Opens the database and brings its schema up to date.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::database::Database;
use super::postgres::{Address, Sessions};
use super::{Result, Signals, Storage, StoreError, postgres, sqlite, statement};

/// Where the data is.
pub enum Source {
    Url(String),
    Folder(PathBuf),
}

pub struct DatabaseSettings {
    pub source: Source,
    pub connections: u32,
    /// How long to wait at the start for a database that is away.
    pub wait: Duration,
    pub lease: Duration,
    pub has_operators_webhook: bool,
}

impl Storage {
    pub async fn open(settings: &DatabaseSettings) -> Result<Self> {
        let database = open_when_reachable(settings).await?;
        let signals = Arc::new(Signals::default());
        if let Database::Postgres(pool) = &database {
            match pool.sessions {
                Sessions::Own => tokio::spawn(Arc::clone(&signals).listen(pool.connections.clone())),
                Sessions::Shared => tokio::spawn(Arc::clone(&signals).follow_events(database.clone())),
            };
        }
        Ok(Self { database, signals, has_operators_webhook: settings.has_operators_webhook })
    }

    /// Has the database prepare every statement of this release, and runs none. Gives how many there are.
    pub async fn check_statements(&self) -> Result<usize> {
        let mut faults = Vec::new();
        for statement in statement::all(self.database.dialect()) {
            match self.database.prepare(statement).await {
                Err(StoreError::Broken(cause)) => faults.push(format!("{}: {cause}", statement.place)),
                other => other?,
            }
        }
        if !faults.is_empty() {
            return Err(StoreError::Broken(format!("it refuses these statements:\n{}", faults.join("\n"))));
        }
        Ok(statement::all(self.database.dialect()).count())
    }
}

async fn open_when_reachable(settings: &DatabaseSettings) -> Result<Database> {
    let started = Instant::now();
    loop {
        match open(settings).await {
            Err(StoreError::Unavailable(cause)) if started.elapsed() < settings.wait => {
                tracing::warn!(cause, "waiting for the database");
                tokio::time::sleep(Duration::from_secs(1)).await;
            }
            outcome => return outcome,
        }
    }
}

async fn open(settings: &DatabaseSettings) -> Result<Database> {
    match &settings.source {
        Source::Folder(folder) => sqlite::open(&sqlite::url_in(folder)?, settings).await,
        Source::Url(url) => match &*url.split(':').next().unwrap_or_default().to_lowercase() {
            "postgres" | "postgresql" => postgres::open(Address::read(url)?, settings).await,
            "sqlite" => sqlite::open(url, settings).await,
            _ => Err(StoreError::Broken("its address must start with postgres:// or sqlite://".into())),
        },
    }
}
