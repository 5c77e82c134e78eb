//! Opens a Postgres database.

mod address;
mod advice;
mod grants;
mod migrate;
mod pool;
mod sessions;

use std::time::Duration;

use sqlx::{Connection, PgConnection};

pub use address::Address;
pub use pool::{Pool, fetch};
pub use sessions::Sessions;

use super::database::Database;
use super::error::TIMED_OUT;
use super::{DatabaseSettings, Result, StoreError};
use advice::{OLD_CERTIFICATE, with_advice};

/// How long a request waits for a connection before it is told to come back.
const WAIT: Duration = Duration::from_secs(3);

pub async fn open(address: Address, settings: &DatabaseSettings) -> Result<Database> {
    let (mut connection, address) = first_connection(address).await.map_err(with_advice)?;
    migrate::migrate(&mut connection).await.map_err(with_advice)?;
    let sessions = Sessions::find_out(connection, &address.options()?).await;
    if sessions == Sessions::Shared {
        tracing::info!("connections share their sessions, as behind a pooler in transaction mode");
    }
    Ok(Database::Postgres(Pool::new(address, sessions, settings)?))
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

/// It is not yet known whether there is a pooler, so this connection suits one.
async fn connect(address: &Address) -> Result<PgConnection> {
    let options = pool::options_for(Sessions::Shared, address)?;
    let connection = tokio::time::timeout(2 * WAIT, PgConnection::connect_with(&options)).await;
    Ok(connection.map_err(|_| StoreError::Unavailable(TIMED_OUT.into()))??)
}
