//! Opens a SQLite file, and wipes from it what was erased.

use std::path::Path;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use sqlx::any::{AnyConnectOptions, AnyPoolOptions, AnyRow};
use sqlx::{Any, AnyConnection, AnyPool, ConnectOptions, Connection, Executor, Row};

use super::database::{Database, Dialect};
use super::{DatabaseSettings, Query, Result, StoreError, private_files, schema};

const FILE: &str = "dispatch.sqlite";
const PRAGMAS: &str = "PRAGMA busy_timeout = 10000; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
    PRAGMA foreign_keys = ON; PRAGMA journal_size_limit = 67108864; PRAGMA secure_delete = ON";
/// Nothing else can be written while a file is rebuilt, which takes some tenths of a second at this size.
const LARGEST_REBUILT: i64 = 32 << 20;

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
    // A migration that makes a table anew must not take along the rows that refer to the old one.
    connection.execute("PRAGMA foreign_keys = OFF").await?;
    // The migrator takes a lock only on Postgres, and two processes may start together.
    let mut transaction = connection.begin_with("BEGIN IMMEDIATE").await?;
    schema::migrator(Dialect::Sqlite).run(&mut *transaction).await?;
    transaction.commit().await?;
    if let Err(error) = wipe_once(&mut connection).await {
        tracing::warn!(%error, "what earlier releases deleted is left in the SQLite file until the next start");
    }
    Ok(connection.close().await?)
}

pub async fn fetch(query: Query, executor: impl Executor<'_, Database = Any>) -> Result<Vec<AnyRow>> {
    let (text, arguments) = query.into_parts(Dialect::Sqlite);
    Ok(sqlx::query_with(text, arguments).fetch_all(executor).await?)
}

/// Earlier releases left what they deleted in the file's free pages.
async fn wipe_once(connection: &mut AnyConnection) -> Result<()> {
    if number(connection, "PRAGMA user_version").await? == 0 {
        connection.execute("VACUUM; PRAGMA user_version = 1").await?;
        empty_the_log(connection).await?;
    }
    Ok(())
}

/// `secure_delete` zeroes a row where it is. But the log has earlier states of its page, and a page from which SQLite
/// once moved the row may still have a copy in its unused part, which only rebuilding the file removes.
pub async fn wipe(writers: &AnyPool) -> Result<()> {
    let mut connection = writers.acquire().await?;
    let size = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size";
    if number(&mut connection, size).await? <= LARGEST_REBUILT {
        connection.execute("VACUUM").await?;
    }
    empty_the_log(&mut connection).await
}

async fn empty_the_log(connection: &mut AnyConnection) -> Result<()> {
    match number(connection, "PRAGMA wal_checkpoint(TRUNCATE)").await? {
        0 => Ok(()),
        _ => Err(StoreError::Unavailable("a long read, such as a backup, is using its log".into())),
    }
}

async fn number(connection: &mut AnyConnection, statement: &'static str) -> Result<i64> {
    Ok(connection.fetch_one(statement).await?.try_get(0)?)
}
