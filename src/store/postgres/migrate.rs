//! Brings the schema up to date in one transaction, so that it works through a pooler and no table is ever seen open.

use std::time::Duration;

use sqlx::migrate::Migrator;
use sqlx::{Connection, Executor, PgConnection, Row};

use super::grants;
use super::pool::begin_statement;
use crate::store::database::Dialect;
use crate::store::{Result, schema};

/// An instance that is paused while it starts holds up the others for this long.
const LONGEST_IDLE: Duration = Duration::from_secs(30);
/// Instances that start together take turns. The number is "dispatch" in ASCII.
const TAKE_TURN: &str = "SELECT pg_advisory_xact_lock(x'6469737061746368'::bigint)";

pub async fn migrate(connection: &mut PgConnection) -> Result<()> {
    let mut migrator = schema::migrator(Dialect::Postgres);
    // Its own lock belongs to the session, in which a pooler would keep it after a failure.
    migrator.set_locking(false);
    let is_current = is_up_to_date(connection, &migrator).await;
    let mut transaction = connection.begin_with(begin_statement(LONGEST_IDLE)).await?;
    transaction.execute(TAKE_TURN).await?;
    if !is_current {
        migrator.run(&mut *transaction).await?;
    }
    grants::shut_out_visitors(&mut transaction, &schema::tables(&migrator)).await?;
    Ok(transaction.commit().await?)
}

/// The migrator itself needs the right to create tables even where it has nothing to do.
async fn is_up_to_date(connection: &mut PgConnection, migrator: &Migrator) -> bool {
    let applied = connection.fetch_all("SELECT checksum FROM _sqlx_migrations WHERE success ORDER BY version").await;
    let wanted = migrator.iter().map(|migration| Some(migration.checksum.to_vec()));
    applied.is_ok_and(|rows| rows.iter().map(|row| row.try_get::<Vec<u8>, _>("checksum").ok()).eq(wanted))
}
