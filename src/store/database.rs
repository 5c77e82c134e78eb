//! Connections and transactions.

use std::time::Duration;

use sqlx::any::AnyRow;
use sqlx::{Any, AnyPool, Executor, Postgres};
use tracing::Instrument;

use super::error::TIMED_OUT;
use super::statement::Statement;
use super::{Query, Result, StoreError, postgres, sqlite};

/// After this long a database that does not answer is taken to be away.
const PATIENCE: Duration = Duration::from_secs(30);

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Postgres,
    Sqlite,
}

/// Postgres has its own driver's pool, as sqlx's `Any` cannot leave out a start-up setting that PgBouncer refuses.
#[derive(Clone)]
pub enum Database {
    Postgres(postgres::Pool),
    /// `writers` has one connection, so that they queue here and not in SQLite's sleeping busy handler.
    Sqlite {
        readers: AnyPool,
        writers: AnyPool,
    },
}

impl Database {
    pub fn dialect(&self) -> Dialect {
        match self {
            Self::Postgres(_) => Dialect::Postgres,
            Self::Sqlite { .. } => Dialect::Sqlite,
        }
    }

    pub async fn prepare(&self, statement: &Statement) -> Result<()> {
        let text = statement.text(self.dialect());
        match self.begin().await? {
            Transaction::Postgres(mut transaction) => drop((&mut *transaction).prepare(text).await?),
            Transaction::Sqlite(mut transaction) => drop((&mut *transaction).prepare(text).await?),
        }
        Ok(())
    }

    /// Wipes what was deleted or overwritten from the files, as far as the service can: Postgres does it by itself.
    pub async fn wipe(&self) {
        if let Self::Sqlite { writers, .. } = self
            && let Err(error) = sqlite::wipe(writers).await
        {
            tracing::warn!(%error, "what was erased may be left in the SQLite files until the next erasure");
        }
    }

    pub async fn read(&self, query: Query) -> Result<Vec<AnyRow>> {
        match self {
            Self::Postgres(pool) => patiently(pool.run(query)).await,
            Self::Sqlite { readers, .. } => patiently(sqlite::fetch(query, readers)).await,
        }
    }

    pub async fn read_one(&self, query: Query) -> Result<Option<AnyRow>> {
        Ok(self.read(query).await?.pop())
    }

    /// Runs one statement as its own transaction, and gives the rows that it returns.
    pub async fn write(&self, query: Query) -> Result<Vec<AnyRow>> {
        match self {
            Self::Postgres(pool) => patiently(pool.run(query)).await,
            Self::Sqlite { writers, .. } => patiently(sqlite::fetch(query, writers)).await,
        }
    }

    pub async fn begin(&self) -> Result<Transaction> {
        Ok(match self {
            Self::Postgres(pool) => Transaction::Postgres(pool.begin().await?),
            Self::Sqlite { writers, .. } => Transaction::Sqlite(writers.begin_with("BEGIN IMMEDIATE").await?),
        })
    }

    pub async fn close(&self) {
        match self {
            Self::Postgres(pool) => pool.connections.close().await,
            Self::Sqlite { readers, writers } => {
                readers.close().await;
                writers.close().await;
            }
        }
    }
}

/// Rolls back when dropped.
pub enum Transaction {
    Postgres(sqlx::Transaction<'static, Postgres>),
    Sqlite(sqlx::Transaction<'static, Any>),
}

impl Transaction {
    /// Gives the last row that the statement returns.
    pub async fn run(&mut self, query: Query) -> Result<Option<AnyRow>> {
        Ok(self.all(query).await?.pop())
    }

    pub async fn all(&mut self, query: Query) -> Result<Vec<AnyRow>> {
        match self {
            Self::Postgres(transaction) => postgres::fetch(query, &mut **transaction).await,
            Self::Sqlite(transaction) => sqlite::fetch(query, &mut **transaction).await,
        }
    }

    pub async fn commit(self) -> Result<()> {
        match self {
            Self::Postgres(transaction) => Ok(transaction.commit().await?),
            Self::Sqlite(transaction) => Ok(transaction.commit().await?),
        }
    }
}

/// Runs a transaction to its end, with the signals that follow it, even if the client that asked for it hangs up.
pub async fn uninterrupted<T: Send + 'static>(work: impl Future<Output = Result<T>> + Send + 'static) -> Result<T> {
    to_its_end(patiently(work)).await
}

/// Likewise for work of many transactions, which may take long.
pub async fn to_its_end<T: Send + 'static>(work: impl Future<Output = Result<T>> + Send + 'static) -> Result<T> {
    tokio::spawn(work.in_current_span()).await.map_err(|error| StoreError::Broken(error.to_string()))?
}

pub async fn patiently<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    tokio::time::timeout(PATIENCE, work).await.map_err(|_| StoreError::Unavailable(TIMED_OUT.into()))?
}
