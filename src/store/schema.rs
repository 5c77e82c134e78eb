//! The migrations, embedded in the binary.
//!
//! They are listed here and not found by `sqlx::migrate!`, whose macro crate compiles all of sqlx, SQLite and TLS a
//! second time. To add one, put its file in both folders of `migrations/` and give it a line in both lists. Begin
//! each new table with a line `CREATE TABLE name`, by which [`tables`] finds it.

use sqlx::SqlSafeStr;
use sqlx::migrate::{Migration, MigrationType, Migrator};

use super::database::Dialect;

/// Version, description and SQL. A database records the first two, and the SHA-384 of the last.
type Step = (i64, &'static str, &'static str);

const POSTGRES: &[Step] = &[
    (1, "plans and jobs", include_str!("../../migrations/postgres/0001_plans_and_jobs.sql")),
    (2, "options", include_str!("../../migrations/postgres/0002_options.sql")),
    (3, "revisions", include_str!("../../migrations/postgres/0003_revisions.sql")),
    (4, "changes", include_str!("../../migrations/postgres/0004_changes.sql")),
    (5, "tenants", include_str!("../../migrations/postgres/0005_tenants.sql")),
    (6, "forecasts", include_str!("../../migrations/postgres/0006_forecasts.sql")),
    (7, "routine", include_str!("../../migrations/postgres/0007_routine.sql")),
];
const SQLITE: &[Step] = &[
    (1, "plans and jobs", include_str!("../../migrations/sqlite/0001_plans_and_jobs.sql")),
    (2, "options", include_str!("../../migrations/sqlite/0002_options.sql")),
    (3, "revisions", include_str!("../../migrations/sqlite/0003_revisions.sql")),
    (4, "changes", include_str!("../../migrations/sqlite/0004_changes.sql")),
    (5, "tenants", include_str!("../../migrations/sqlite/0005_tenants.sql")),
    (6, "forecasts", include_str!("../../migrations/sqlite/0006_forecasts.sql")),
    (7, "routine", include_str!("../../migrations/sqlite/0007_routine.sql")),
];

pub fn migrator(dialect: Dialect) -> Migrator {
    let steps = match dialect {
        Dialect::Postgres => POSTGRES,
        Dialect::Sqlite => SQLITE,
    };
    let migration = |&(version, description, sql): &Step| {
        let outside_a_transaction = false;
        Migration::new(version, description.into(), MigrationType::Simple, sql.into_sql_str(), outside_a_transaction)
    };
    Migrator::with_migrations(steps.iter().map(migration).collect())
}

/// The name of every table that the migrations make, and that of the migrator's own.
pub fn tables(migrator: &Migrator) -> Vec<&str> {
    let lines = migrator.iter().flat_map(|migration| migration.sql.as_str().lines());
    let created = lines.filter_map(|line| line.strip_prefix("CREATE TABLE ")?.split([' ', '(']).next());
    created.chain(["_sqlx_migrations"]).collect()
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;

    /// Each as a row of `_sqlx_migrations`.
    fn rows(migrator: &Migrator) -> Vec<String> {
        let row = |migration: &Migration| {
            let checksum: String = migration.checksum.iter().map(|byte| format!("{byte:02x}")).collect();
            format!("{}|{}|{checksum}", migration.version, migration.description)
        };
        migrator.iter().map(row).collect()
    }

    /// Existing databases hold these rows, and refuse a build whose checksums differ.
    #[test]
    fn released_migrations_are_unchanged() {
        let postgres = "1|plans and jobs|\
            0c70dc1b88568b3cec424ee84fd58effba0d802730b1551043f5bdc112da6072d9b9a67e2010125f2db44069bcf18dff";
        let sqlite = "1|plans and jobs|\
            1e64120942e82ef0c920f5458f07ea09aa6d690a9d4be48f21dc4eb7309cde7f290dfb1c946256a4eb7c9f1aad7f57d2";
        assert_eq!(rows(&migrator(Dialect::Postgres))[0], postgres);
        assert_eq!(rows(&migrator(Dialect::Sqlite))[0], sqlite);
    }

    #[tokio::test]
    async fn the_lists_are_what_sqlx_reads_from_the_folders() {
        let migrations = Path::new(env!("CARGO_MANIFEST_DIR")).join("migrations");
        for (dialect, folder) in [(Dialect::Postgres, "postgres"), (Dialect::Sqlite, "sqlite")] {
            let on_disk = Migrator::new(migrations.join(folder)).await.unwrap();
            assert_eq!(rows(&migrator(dialect)), rows(&on_disk));
        }
    }
}
