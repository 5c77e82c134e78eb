//! Opens a SQLite file.

use std::path::Path;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use sqlx::any::{AnyConnectOptions, AnyPoolOptions};
use sqlx::{AnyConnection, ConnectOptions, Connection, Executor, Row};

use super::database::{Database, Dialect};
use super::{DatabaseSettings, Result, StoreError, private_files, schema};

const FILE: &str = "dispatch.sqlite";
const PRAGMAS: &str = "PRAGMA busy_timeout = 10000; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
    PRAGMA foreign_keys = ON; PRAGMA journal_size_limit = 67108864";

/// The address of the file in a folder, which is made if it is not there.
pub fn url_in(folder: &Path) -> Result<String> {
    let file = private_files::prepare_folder(folder, FILE)
        .and_then(|()| std::path::absolute(folder.join(FILE)))
        .map_err(|error| StoreError::Broken(format!("cannot use the folder {}: {error}", folder.display())))?;
    Ok(format!("sqlite:{}?mode=rwc", utf8_percent_encode(&file.to_string_lossy(), NON_ALPHANUMERIC)))
}

pub async fn open(url: &str, settings: &DatabaseSettings) -> Result<Database> {
    sqlx::any::install_default_drivers();
    let options = url.parse::<AnyConnectOptions>()?.disable_statement_logging();
    migrate(&options).await?;
    let pool = AnyPoolOptions::new()
        .max_connections(settings.connections)
        .test_before_acquire(false)
        .after_connect(|connection, _| Box::pin(async move { connection.execute(PRAGMAS).await.map(drop) }));
    let readers = pool.clone().connect_lazy_with(options.clone());
    Ok(Database::Sqlite { readers, writers: pool.max_connections(1).connect_lazy_with(options) })
}

async fn migrate(options: &AnyConnectOptions) -> Result<()> {
    let mut connection = AnyConnection::connect_with(options).await?;
    // A new file is still empty here. One that is only in memory has no name.
    let file: String = connection.fetch_one("PRAGMA database_list").await?.try_get("file")?;
    if !file.is_empty() {
        private_files::restrict_database(&file);
    }
    connection.execute(PRAGMAS).await?;
    // The migrator takes a lock only on Postgres, and two processes may start together.
    let mut transaction = connection.begin_with("BEGIN IMMEDIATE").await?;
    schema::migrator(Dialect::Sqlite).run(&mut *transaction).await?;
    transaction.commit().await?;
    Ok(connection.close().await?)
}
