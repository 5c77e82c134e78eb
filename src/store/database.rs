//! Connections and transactions, and the little SQL that differs between the two databases.

use std::time::Duration;

use sqlx::any::{AnyArguments, AnyRow};
use sqlx::{Any, AnyPool, AssertSqlSafe};

use super::error::TIMED_OUT;
use super::{Result, StoreError};

/// After this long a database that does not answer is taken to be away.
const PATIENCE: Duration = Duration::from_secs(30);

pub type Query = sqlx::query::Query<'static, Any, AnyArguments>;

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Postgres,
    Sqlite,
}

#[derive(Clone)]
pub struct Database {
    pub dialect: Dialect,
    pub readers: AnyPool,
    /// On SQLite one connection, so that writers queue here and not in its sleeping busy handler.
    pub writers: AnyPool,
}

impl Database {
    /// Fills in `{now}`, `{lock}` and `{skip_locked}`. Users' values are bound, and never part of `template`.
    pub fn sql(&self, template: &str) -> Query {
        let (now, lock, skip_locked) = match self.dialect {
            Dialect::Postgres => {
                ("(extract(epoch FROM statement_timestamp()) * 1000)::bigint", "FOR UPDATE", "FOR UPDATE SKIP LOCKED")
            }
            Dialect::Sqlite => ("CAST(unixepoch('subsec') * 1000 AS INTEGER)", "", ""),
        };
        let text = template.replace("{now}", now).replace("{lock}", lock).replace("{skip_locked}", skip_locked);
        sqlx::query(AssertSqlSafe(text))
    }

    pub async fn read(&self, query: Query) -> Result<Vec<AnyRow>> {
        patiently(async { Ok(query.fetch_all(&self.readers).await?) }).await
    }

    pub async fn read_one(&self, query: Query) -> Result<Option<AnyRow>> {
        Ok(self.read(query).await?.pop())
    }

    /// Runs one statement as its own transaction, and gives the rows that it returns.
    pub async fn write(&self, query: Query) -> Result<Vec<AnyRow>> {
        patiently(async { Ok(query.fetch_all(&self.writers).await?) }).await
    }

    pub async fn begin(&self) -> Result<Transaction> {
        let statement = if self.dialect == Dialect::Sqlite { "BEGIN IMMEDIATE" } else { "BEGIN" };
        Ok(Transaction(self.writers.begin_with(statement).await?))
    }

    pub async fn close(&self) {
        self.readers.close().await;
        self.writers.close().await;
    }
}

/// Rolls back when dropped.
pub struct Transaction(sqlx::Transaction<'static, Any>);

impl Transaction {
    /// Gives the last row that the statement returns.
    pub async fn run(&mut self, query: Query) -> Result<Option<AnyRow>> {
        Ok(query.fetch_all(&mut *self.0).await?.pop())
    }

    pub async fn commit(self) -> Result<()> {
        Ok(self.0.commit().await?)
    }
}

/// Runs a transaction to its end, with the signals that follow it, even if the client that asked for it hangs up.
pub async fn uninterrupted<T: Send + 'static>(work: impl Future<Output = Result<T>> + Send + 'static) -> Result<T> {
    tokio::spawn(patiently(work)).await.map_err(|error| StoreError::Broken(error.to_string()))?
}

async fn patiently<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    tokio::time::timeout(PATIENCE, work).await.map_err(|_| StoreError::Unavailable(TIMED_OUT.into()))?
}
