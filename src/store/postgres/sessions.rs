//! Finds out whether a connection keeps its session from one transaction to the next.

use std::time::Duration;

use sqlx::postgres::PgConnectOptions;
use sqlx::{AssertSqlSafe, Connection, Executor, PgConnection, Row};

use crate::store::random_name;
use crate::store::signals::listener;

/// How long the test may take before the sessions count as shared, which is right in either case.
const PATIENCE: Duration = Duration::from_secs(3);

#[derive(Clone, Copy, PartialEq)]
pub enum Sessions {
    /// Postgres itself, or a pooler in session mode.
    Own,
    /// A pooler in transaction mode. Nothing outlasts a transaction: no prepared statement, and no `LISTEN`.
    Shared,
}

impl Sessions {
    /// No pooler tells its mode. But a notification reaches an idle connection only if that has kept its session.
    pub async fn find_out(mut connection: PgConnection, options: &PgConnectOptions) -> Self {
        let heard = tokio::time::timeout(PATIENCE, is_heard_while_idle(&mut connection, options)).await;
        let _ = connection.close().await;
        if matches!(heard, Ok(Ok(true))) { Self::Own } else { Self::Shared }
    }
}

async fn is_heard_while_idle(sender: &mut PgConnection, options: &PgConnectOptions) -> sqlx::Result<bool> {
    let channel = random_name("dispatch_probe_");
    let mut idle = listener(options, &channel).await?;
    let listening_backend: i32 = idle.fetch_one("SELECT pg_backend_pid()").await?.try_get(0)?;
    let notify = format!("SELECT pg_backend_pid() FROM pg_notify('{channel}', '')");
    let sending_backend: i32 = sender.fetch_one(AssertSqlSafe(notify)).await?.try_get(0)?;
    // Where one backend has served both connections, there is no need to wait.
    Ok(sending_backend != listening_backend && idle.try_recv().await?.is_some())
}
