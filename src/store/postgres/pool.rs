//! The connections to Postgres, used in a way that suits the pooler in front of it, if there is one.

use std::time::Duration;

use sqlx::any::AnyRow;
use sqlx::postgres::{PgArguments, PgConnectOptions, PgPoolOptions};
use sqlx::{AssertSqlSafe, Executor, PgExecutor, PgPool, Postgres, Row, Transaction};

use super::{Address, Sessions, WAIT};
use crate::store::{DatabaseSettings, Dialect, Query, Result};

/// How soon new connections use a renewed certificate or password file.
const CREDENTIALS_KEPT: Duration = Duration::from_secs(10);

#[derive(Clone)]
pub struct Pool {
    pub connections: PgPool,
    pub sessions: Sessions,
    lease: Duration,
}

impl Pool {
    pub(super) fn new(address: Address, sessions: Sessions, settings: &DatabaseSettings) -> Result<Self> {
        let connections = PgPoolOptions::new()
            .max_connections(settings.connections)
            .acquire_timeout(WAIT)
            // This takes the place of the pool's own ping. After a failover it drops the connections to the old primary.
            .test_before_acquire(false)
            .before_acquire(|connection, _| {
                Box::pin(async move {
                    Ok(connection.fetch_one("SHOW transaction_read_only").await?.try_get::<String, _>(0)? == "off")
                })
            })
            .connect_lazy_with(options_for(sessions, &address)?);
        let pool = Self { connections, sessions, lease: settings.lease };
        tokio::spawn(pool.clone().renew_credentials(address));
        Ok(pool)
    }

    /// A process that is paused inside a transaction keeps its plan locked for one lease at the most.
    pub async fn begin(&self) -> Result<Transaction<'static, Postgres>> {
        Ok(self.connections.begin_with(begin_statement(self.lease)).await?)
    }

    /// Runs one statement as its own transaction.
    pub async fn run(&self, query: Query) -> Result<Vec<AnyRow>> {
        if self.sessions == Sessions::Own {
            return fetch(query, &self.connections).await;
        }
        // The driver sends a statement and its values in two steps. Only a transaction takes both to one session.
        let mut transaction = self.begin().await?;
        let rows = fetch(query, &mut *transaction).await?;
        transaction.commit().await?;
        Ok(rows)
    }

    async fn renew_credentials(self, address: Address) {
        while tokio::time::timeout(CREDENTIALS_KEPT, self.connections.close_event()).await.is_err() {
            if let Ok(options) = options_for(self.sessions, &address) {
                self.connections.set_connect_options(options);
            }
        }
    }
}

pub(super) fn options_for(sessions: Sessions, address: &Address) -> Result<PgConnectOptions> {
    Ok(match sessions {
        Sessions::Own => address.options()?,
        // Without a cache the driver names no statement, so it leaves none behind for another client to run.
        Sessions::Shared => address.options()?.statement_cache_capacity(0),
    })
}

/// Begins a transaction that the server ends once it has been idle for too long.
pub(super) fn begin_statement(longest_idle: Duration) -> AssertSqlSafe<String> {
    AssertSqlSafe(format!("BEGIN; SET LOCAL idle_in_transaction_session_timeout = {}", longest_idle.as_millis()))
}

/// Converts the arguments and the rows as the `Any` driver does, so that one query serves both databases.
pub async fn fetch(query: Query, executor: impl PgExecutor<'_>) -> Result<Vec<AnyRow>> {
    let (text, arguments) = query.into_parts(Dialect::Postgres);
    let arguments = arguments.convert_into::<PgArguments>().map_err(sqlx::Error::Encode)?;
    let rows = sqlx::query_with(text, arguments).fetch_all(executor).await?;
    Ok(rows.iter().map(AnyRow::try_from).collect::<sqlx::Result<_>>()?)
}
