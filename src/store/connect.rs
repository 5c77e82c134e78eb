//! Opens the database and brings its schema up to date.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use sqlx::any::{AnyConnectOptions, AnyPoolOptions};
use sqlx::migrate::{MigrateError, Migrator};
use sqlx::{AnyConnection, AssertSqlSafe, ConnectOptions, Connection, Executor, Row};

use super::database::{Database, Dialect};
use super::{Result, Signals, Store, StoreError, postgres, schema};

const SQLITE_FILE: &str = "dispatch.sqlite";
const SQLITE_PRAGMAS: &str = "PRAGMA busy_timeout = 10000; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
    PRAGMA foreign_keys = ON; PRAGMA journal_size_limit = 67108864";
/// How long a request waits for a Postgres connection before it is told to come back.
const POSTGRES_WAIT: Duration = Duration::from_secs(3);

/// Where the data is.
pub enum Source {
    Url(String),
    Folder(PathBuf),
}

pub struct DatabaseSettings {
    pub source: Source,
    pub connections: u32,
    /// How long to wait at the start for a database that is away.
    pub wait: Duration,
    pub lease: Duration,
    pub webhooks: bool,
}

impl Store {
    pub async fn open(settings: &DatabaseSettings) -> Result<Self> {
        let (options, dialect) = prepare(settings).await?;
        let signals = Arc::new(Signals::default());
        if dialect == Dialect::Postgres {
            tokio::spawn(Arc::clone(&signals).listen(options.database_url.to_string()));
        }
        Ok(Self { database: pools(options, dialect, settings), signals, webhooks: settings.webhooks })
    }
}

/// Brings the schema up to date, and does nothing else.
pub async fn migrate_only(settings: &DatabaseSettings) -> Result<()> {
    prepare(settings).await.map(drop)
}

async fn prepare(settings: &DatabaseSettings) -> Result<(AnyConnectOptions, Dialect)> {
    sqlx::any::install_default_drivers();
    let options = connect_options(&settings.source)?;
    let dialect = match options.database_url.scheme() {
        "postgres" | "postgresql" => Dialect::Postgres,
        "sqlite" => Dialect::Sqlite,
        _ => return Err(StoreError::Broken("its address must start with postgres:// or sqlite://".into())),
    };
    migrate_when_reachable(&options, dialect, settings.wait).await?;
    Ok((options, dialect))
}

fn connect_options(source: &Source) -> Result<AnyConnectOptions> {
    let url = match source {
        Source::Url(url) if url.starts_with("postgres") => postgres::for_the_driver(url)?,
        Source::Url(url) => url.clone(),
        Source::Folder(folder) => sqlite_url(folder)
            .map_err(|error| StoreError::Broken(format!("cannot use the folder {}: {error}", folder.display())))?,
    };
    Ok(url.parse::<AnyConnectOptions>()?.disable_statement_logging())
}

fn sqlite_url(folder: &Path) -> std::io::Result<String> {
    std::fs::create_dir_all(folder)?;
    let file = std::path::absolute(folder.join(SQLITE_FILE))?;
    Ok(format!("sqlite:{}?mode=rwc", utf8_percent_encode(&file.to_string_lossy(), NON_ALPHANUMERIC)))
}

async fn migrate_when_reachable(options: &AnyConnectOptions, dialect: Dialect, wait: Duration) -> Result<()> {
    let started = Instant::now();
    loop {
        match migrate(options, dialect).await.map_err(postgres::with_advice) {
            Err(StoreError::Unavailable(cause)) if started.elapsed() < wait => {
                tracing::warn!(cause, "waiting for the database");
                tokio::time::sleep(Duration::from_secs(1)).await;
            }
            outcome => return outcome,
        }
    }
}

async fn migrate(options: &AnyConnectOptions, dialect: Dialect) -> Result<()> {
    let mut connection = tokio::time::timeout(2 * POSTGRES_WAIT, AnyConnection::connect_with(options))
        .await
        .map_err(|_| StoreError::Unavailable("it did not answer".into()))??;
    let migrator = schema::migrator(dialect);
    match dialect {
        Dialect::Postgres if is_up_to_date(&mut connection, &migrator).await => {}
        Dialect::Postgres => migrator.run(&mut connection).await.map_err(migration_error)?,
        Dialect::Sqlite => {
            connection.execute(SQLITE_PRAGMAS).await?;
            // The migrator takes a lock only on Postgres, and two processes may start together.
            let mut transaction = connection.begin_with("BEGIN IMMEDIATE").await?;
            migrator.run(&mut *transaction).await.map_err(migration_error)?;
            transaction.commit().await?;
        }
    }
    Ok(connection.close().await?)
}

/// The migrator itself needs the right to create tables even where it has nothing to do.
async fn is_up_to_date(connection: &mut AnyConnection, migrator: &Migrator) -> bool {
    let applied = connection.fetch_all("SELECT checksum FROM _sqlx_migrations WHERE success ORDER BY version").await;
    let wanted = migrator.iter().map(|migration| Some(migration.checksum.to_vec()));
    applied.is_ok_and(|rows| rows.iter().map(|row| row.try_get::<Vec<u8>, _>("checksum").ok()).eq(wanted))
}

fn migration_error(error: MigrateError) -> StoreError {
    const INSUFFICIENT_PRIVILEGE: &str = "42501";
    let is_forbidden = |error: &sqlx::Error| {
        error.as_database_error().and_then(|own| own.code()).is_some_and(|code| code == INSUFFICIENT_PRIVILEGE)
    };
    match error {
        MigrateError::Execute(error) | MigrateError::ExecuteMigration(error, _) if is_forbidden(&error) => {
            let advice = "Run `dispatch-recovery migrate` as the tables' owner, and grant this role their rows";
            StoreError::Broken(format!("its schema needs an update that this role may not make. {advice}: {error}"))
        }
        MigrateError::Execute(error) | MigrateError::ExecuteMigration(error, _) => error.into(),
        MigrateError::VersionMissing(_) => StoreError::Broken("a newer release has changed its schema".into()),
        other => StoreError::Broken(other.to_string()),
    }
}

fn pools(options: AnyConnectOptions, dialect: Dialect, settings: &DatabaseSettings) -> Database {
    let set_up: Arc<str> = match dialect {
        // A process that is paused inside a transaction must not keep its plan locked.
        Dialect::Postgres => format!("SET idle_in_transaction_session_timeout = {}", settings.lease.as_millis()).into(),
        Dialect::Sqlite => SQLITE_PRAGMAS.into(),
    };
    let pool = AnyPoolOptions::new().max_connections(settings.connections).after_connect(move |connection, _| {
        let set_up = AssertSqlSafe(Arc::clone(&set_up));
        Box::pin(async move { connection.execute(set_up).await.map(drop) })
    });
    match dialect {
        Dialect::Postgres => {
            // This takes the place of the pool's own ping. After a failover it drops the connections to the old primary.
            let pool = pool.test_before_acquire(false).before_acquire(|connection, _| {
                Box::pin(async move {
                    Ok(connection.fetch_one("SHOW transaction_read_only").await?.try_get::<String, _>(0)? == "off")
                })
            });
            let pool = pool.acquire_timeout(POSTGRES_WAIT).connect_lazy_with(options);
            Database { dialect, readers: pool.clone(), writers: pool }
        }
        Dialect::Sqlite => {
            let pool = pool.test_before_acquire(false);
            let readers = pool.clone().connect_lazy_with(options.clone());
            Database { dialect, readers, writers: pool.max_connections(1).connect_lazy_with(options) }
        }
    }
}
