//! Opens a Postgres database.

mod address;
mod advice;

use std::time::Duration;

use sqlx::migrate::Migrator;
use sqlx::postgres::PgPoolOptions;
use sqlx::{AssertSqlSafe, Connection, Executor, PgConnection, PgPool, Row};

pub use address::Address;

use super::database::{Database, Dialect};
use super::error::TIMED_OUT;
use super::{DatabaseSettings, Result, StoreError, schema};
use advice::{OLD_CERTIFICATE, with_advice};

/// How long a request waits for a connection before it is told to come back.
const WAIT: Duration = Duration::from_secs(3);
/// How soon new connections use a renewed certificate or password file.
const CREDENTIALS_KEPT: Duration = Duration::from_secs(10);

pub async fn open(address: Address, settings: &DatabaseSettings) -> Result<Database> {
    let (mut connection, address) = first_connection(address).await.map_err(with_advice)?;
    let migrator = schema::migrator(Dialect::Postgres);
    if !is_up_to_date(&mut connection, &migrator).await {
        migrator.run(&mut connection).await?;
    }
    connection.close().await?;
    let pool = pool_options(settings).connect_lazy_with(address.options()?);
    tokio::spawn(renew_credentials(pool.clone(), address));
    Ok(Database::Postgres(pool))
}

/// Also gives the address that worked. Where TLS is only preferred and cannot be had, libpq too goes on without it.
async fn first_connection(address: Address) -> Result<(PgConnection, Address)> {
    let refusal = match connect(&address).await {
        Ok(connection) => return Ok((connection, address)),
        Err(refusal) => refusal,
    };
    let Some(plain) = address.plain().filter(|_| refusal.to_string().contains(OLD_CERTIFICATE)) else {
        return Err(refusal);
    };
    let connection = connect(&plain).await.map_err(|error| match error {
        StoreError::Broken(cause) => {
            StoreError::Broken(format!("without TLS, {cause}; and with it, {OLD_CERTIFICATE}"))
        }
        other => other,
    })?;
    tracing::warn!(
        "connected to Postgres without TLS, as its certificate is X.509 version 1: issue one with a subjectAltName"
    );
    Ok((connection, plain))
}

async fn connect(address: &Address) -> Result<PgConnection> {
    let connection = tokio::time::timeout(2 * WAIT, PgConnection::connect_with(&address.options()?)).await;
    Ok(connection.map_err(|_| StoreError::Unavailable(TIMED_OUT.into()))??)
}

/// The migrator itself needs the right to create tables even where it has nothing to do.
async fn is_up_to_date(connection: &mut PgConnection, migrator: &Migrator) -> bool {
    let applied = connection.fetch_all("SELECT checksum FROM _sqlx_migrations WHERE success ORDER BY version").await;
    let wanted = migrator.iter().map(|migration| Some(migration.checksum.to_vec()));
    applied.is_ok_and(|rows| rows.iter().map(|row| row.try_get::<Vec<u8>, _>("checksum").ok()).eq(wanted))
}

fn pool_options(settings: &DatabaseSettings) -> PgPoolOptions {
    let lease = settings.lease.as_millis();
    PgPoolOptions::new()
        .max_connections(settings.connections)
        .acquire_timeout(WAIT)
        .after_connect(move |connection, _| {
            // A process that is paused inside a transaction must not keep its plan locked.
            let set_up = AssertSqlSafe(format!("SET idle_in_transaction_session_timeout = {lease}"));
            Box::pin(async move { connection.execute(set_up).await.map(drop) })
        })
        // This takes the place of the pool's own ping. After a failover it drops the connections to the old primary.
        .test_before_acquire(false)
        .before_acquire(|connection, _| {
            Box::pin(async move {
                Ok(connection.fetch_one("SHOW transaction_read_only").await?.try_get::<String, _>(0)? == "off")
            })
        })
}

async fn renew_credentials(pool: PgPool, address: Address) {
    while tokio::time::timeout(CREDENTIALS_KEPT, pool.close_event()).await.is_err() {
        if let Ok(options) = address.options() {
            pool.set_connect_options(options);
        }
    }
}
