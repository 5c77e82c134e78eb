//! An empty database for one test.

use std::process::{Command, Output};
use std::sync::{Arc, LazyLock};

use reqwest::Url;
use sqlx::any::AnyRow;
use sqlx::{AnyConnection, AssertSqlSafe, Connection, Executor, Row};
use tempfile::TempDir;

use super::Postgres;

/// A server on which the tests may create databases. Without it they start their own.
const SERVER_VARIABLE: &str = "TEST_DATABASE_URL";

static SHARED_SERVER: LazyLock<Option<Postgres>> = LazyLock::new(Postgres::start);

/// Clones are the same database, which goes with the last of them.
#[derive(Clone)]
pub struct Database(Arc<Kind>);

enum Kind {
    Sqlite(TempDir),
    Postgres { url: String, clean_up: Option<(String, String)> },
}

impl Database {
    pub fn sqlite() -> Self {
        Self(Arc::new(Kind::Sqlite(TempDir::new().unwrap())))
    }

    /// `None` on a machine without Postgres, unless this is CI.
    pub fn postgres() -> Option<Self> {
        let server = std::env::var(SERVER_VARIABLE).ok().or_else(|| SHARED_SERVER.as_ref().map(Postgres::url))?;
        let name = format!("dispatch_test_{:016x}", rand::random::<u64>());
        execute(&server, &format!("CREATE DATABASE {name}"));
        let mut url = Url::parse(&server).unwrap();
        url.set_path(&name);
        let clean_up = Some((server, format!("DROP DATABASE {name} WITH (FORCE)")));
        Some(Self(Arc::new(Kind::Postgres { url: url.into(), clean_up })))
    }

    /// A Postgres database that exists, such as that of a [`Postgres`] which the test stops and starts.
    pub fn at(url: &str) -> Self {
        Self(Arc::new(Kind::Postgres { url: url.into(), clean_up: None }))
    }

    /// Runs SQL behind the service's back, and gives the number in the first row's first column, if there is one.
    pub fn sql(&self, sql: &str) -> Option<i64> {
        execute(&self.url(), sql)
    }

    /// Runs a dump, before any service has opened the database.
    pub fn restore(&self, dump: &str) {
        if let Kind::Sqlite(folder) = &*self.0 {
            std::fs::File::create(folder.path().join("dispatch.sqlite")).unwrap();
        }
        self.sql(dump);
    }

    /// Every byte of SQLite's files. Postgres has none here.
    pub fn files(&self) -> Vec<u8> {
        let Kind::Sqlite(folder) = &*self.0 else { return Vec::new() };
        std::fs::read_dir(folder).unwrap().flat_map(|file| std::fs::read(file.unwrap().path()).unwrap()).collect()
    }

    /// The texts and the bytes in all the rows and columns that it gives.
    pub fn values(&self, sql: &str) -> Vec<Vec<u8>> {
        let value = |row: &AnyRow, column| row.try_get(column).or_else(|_| row.try_get(column).map(String::into_bytes));
        let rows = rows(&self.url(), sql);
        rows.iter().flat_map(|row| (0..row.len()).filter_map(move |column: usize| value(row, column).ok())).collect()
    }

    /// The service's tables.
    pub fn tables(&self) -> Vec<String> {
        let names = self.values(match &*self.0 {
            Kind::Sqlite(_) => "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE '%sql%'",
            Kind::Postgres { .. } => "SELECT relname::text FROM pg_stat_user_tables WHERE relname NOT LIKE '%sql%'",
        });
        names.into_iter().map(|name| String::from_utf8(name).unwrap()).collect()
    }

    /// Runs a command of the binary on it.
    pub fn run(&self, arguments: &[&str]) -> Output {
        let mut command = super::command();
        self.configure(&mut command);
        command.args(arguments).output().unwrap()
    }

    fn url(&self) -> String {
        match &*self.0 {
            Kind::Sqlite(folder) => format!("sqlite:{}", folder.path().join("dispatch.sqlite").display()),
            Kind::Postgres { url, .. } => url.clone(),
        }
    }

    pub fn dialect(&self) -> &'static str {
        if matches!(*self.0, Kind::Sqlite(_)) { "sqlite" } else { "postgres" }
    }

    pub fn configure(&self, command: &mut Command) {
        match &*self.0 {
            Kind::Sqlite(folder) => command.env("DISPATCH_DATA_DIR", folder.path()),
            Kind::Postgres { url, .. } => command.env("DATABASE_URL", url),
        };
    }
}

impl Drop for Kind {
    fn drop(&mut self) {
        if let Self::Postgres { clean_up: Some((server, sql)), .. } = self
            && !std::thread::panicking()
        {
            execute(server, sql);
        }
    }
}

fn execute(url: &str, sql: &str) -> Option<i64> {
    rows(url, sql).first().map(|row| row.get(0))
}

fn rows(url: &str, sql: &str) -> Vec<AnyRow> {
    sqlx::any::install_default_drivers();
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
        let mut connection = AnyConnection::connect(url).await.unwrap();
        let rows = connection.fetch_all(AssertSqlSafe(sql)).await.unwrap();
        connection.close().await.unwrap();
        rows
    })
}
