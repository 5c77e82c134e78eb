//! Connections and transactions, and the little SQL that differs between the two databases.

use std::time::Duration;

use sqlx::any::{AnyArguments, AnyRow};
use sqlx::{Any, AnyPool, AssertSqlSafe, Postgres};

use super::error::TIMED_OUT;
use super::{Result, StoreError, postgres};

/// After this long a database that does not answer is taken to be away.
const PATIENCE: Duration = Duration::from_secs(30);

pub type Query = sqlx::query::Query<'static, Any, AnyArguments>;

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

    /// Fills in `{now}`, `{lock}` and `{skip_locked}`. Users' values are bound, and never part of `template`.
    pub fn sql(&self, template: &str) -> Query {
        let (now, lock, skip_locked) = match self.dialect() {
            Dialect::Postgres => {
                ("(extract(epoch FROM statement_timestamp()) * 1000)::bigint", "FOR UPDATE", "FOR UPDATE SKIP LOCKED")
            }
            Dialect::Sqlite => ("CAST(unixepoch('subsec') * 1000 AS INTEGER)", "", ""),
        };
        let text = template.replace("{now}", now).replace("{lock}", lock).replace("{skip_locked}", skip_locked);
        sqlx::query(AssertSqlSafe(text))
    }

    pub async fn read(&self, query: Query) -> Result<Vec<AnyRow>> {
        match self {
            Self::Postgres(pool) => patiently(pool.run(query)).await,
            Self::Sqlite { readers, .. } => patiently(async { Ok(query.fetch_all(readers).await?) }).await,
        }
    }

    pub async fn read_one(&self, query: Query) -> Result<Option<AnyRow>> {
        Ok(self.read(query).await?.pop())
    }

    /// Runs one statement as its own transaction, and gives the rows that it returns.
    pub async fn write(&self, query: Query) -> Result<Vec<AnyRow>> {
        match self {
            Self::Postgres(pool) => patiently(pool.run(query)).await,
            Self::Sqlite { writers, .. } => patiently(async { Ok(query.fetch_all(writers).await?) }).await,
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
        let mut rows = match self {
            Self::Postgres(transaction) => postgres::fetch(query, &mut **transaction).await?,
            Self::Sqlite(transaction) => query.fetch_all(&mut **transaction).await?,
        };
        Ok(rows.pop())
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
    tokio::spawn(patiently(work)).await.map_err(|error| StoreError::Broken(error.to_string()))?
}

async fn patiently<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    tokio::time::timeout(PATIENCE, work).await.map_err(|_| StoreError::Unavailable(TIMED_OUT.into()))?
}
