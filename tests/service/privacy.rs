//! Other roles of the database, and other users of the machine, cannot read the plans.

use crate::fixtures::*;
use crate::harness::{Database, Postgres, Service, command, failure};

/// What Supabase sets up, with one more role for visitors under a name of its own, and a table that is not ours.
const HOSTED: &str = "
    CREATE ROLE anon; CREATE ROLE authenticated; CREATE ROLE \"Web Visitor\";
    CREATE ROLE authenticator LOGIN NOINHERIT IN ROLE anon, authenticated, \"Web Visitor\";
    CREATE ROLE owner LOGIN IN ROLE anon, authenticated, \"Web Visitor\";
    GRANT ALL ON SCHEMA public TO owner;
    SET ROLE owner;
    ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT ALL ON TABLES TO anon, authenticated, \"Web Visitor\";
    ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT ALL ON SEQUENCES TO anon, authenticated, \"Web Visitor\";
    ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO PUBLIC;
    CREATE TABLE shop_items ()";

fn url_of(role: &str, postgres: &Postgres) -> String {
    postgres.url().replace("//postgres@", &format!("//{role}@"))
}

fn migrate(url: &str) {
    let output = command().args(["migrate", "--database-url", url]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

/// It looks at all that the schema holds, so it covers the tables of every migration.
#[track_caller]
fn assert_visitors_reach_only_the_shop(database: &Database) {
    for visitor in ["anon", "authenticated", "Web Visitor"] {
        let open = format!(
            "SELECT count(*) FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relkind <> 'i'
             AND has_table_privilege('{visitor}', oid, 'SELECT, INSERT, UPDATE, DELETE, TRUNCATE, REFERENCES, TRIGGER')"
        );
        assert_eq!(database.sql(&format!("{open} AND relname <> 'shop_items'")), Some(0), "{visitor}");
        assert_eq!(database.sql(&open), Some(1), "{visitor}");
    }
}

#[test]
fn a_hosts_default_grants_do_not_reach_the_plans() {
    let Some(postgres) = Postgres::start() else { return };
    let admin = Database::at(&postgres.url());
    admin.sql(HOSTED);
    let service = Service::start(&Database::at(&url_of("owner", &postgres)), &[]);
    service.create(&plan("p"));
    service.run("p", "disruptions", &cancellation("o1"));
    assert_visitors_reach_only_the_shop(&admin);
}

#[test]
fn tables_that_are_already_open_are_closed_and_service_roles_keep_their_rows() {
    let Some(postgres) = Postgres::start() else { return };
    let admin = Database::at(&postgres.url());
    admin.sql(HOSTED);
    admin.sql(
        "CREATE ROLE by_name LOGIN; CREATE ROLE writers; CREATE ROLE by_default LOGIN IN ROLE writers;
         ALTER DEFAULT PRIVILEGES FOR ROLE owner GRANT SELECT, INSERT, UPDATE, DELETE ON TABLES TO writers",
    );
    migrate(&url_of("owner", &postgres));
    // As an earlier release left them, and as a restored dump does.
    admin.sql(
        "GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO by_name;
         GRANT ALL ON ALL TABLES IN SCHEMA public TO anon, authenticated, \"Web Visitor\";
         GRANT ALL ON ALL SEQUENCES IN SCHEMA public TO anon",
    );
    let refusal = failure(&["--database-url", &url_of("by_name", &postgres)]);
    assert!(refusal.contains("has rights on") && refusal.contains("dispatch-recovery migrate"), "{refusal}");

    migrate(&url_of("owner", &postgres));
    assert_visitors_reach_only_the_shop(&admin);
    for role in ["by_name", "by_default"] {
        let service = Service::start(&Database::at(&url_of(role, &postgres)), &[]);
        service.create(&plan(role));
        service.run(role, "disruptions", &cancellation("o1"));
    }
}

#[cfg(unix)]
mod files {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::PermissionsExt;
    use std::path::Path;

    use super::*;

    const FILES: [&str; 3] = ["dispatch.sqlite", "dispatch.sqlite-wal", "dispatch.sqlite-shm"];

    fn mode(path: &Path) -> u32 {
        fs::metadata(path).unwrap().permissions().mode() & 0o777
    }

    fn set_mode(path: &Path, mode: u32) {
        fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
    }

    #[test]
    fn new_and_existing_sqlite_files_are_their_owners_alone() {
        let parent = tempfile::tempdir().unwrap();
        let folder = parent.path().join("data");
        let start = || Service::sqlite(&["--data-dir", folder.to_str().unwrap()]);
        let modes = || (mode(&folder), FILES.map(|file| mode(&folder.join(file))));
        let killed = start();
        killed.create(&plan("p"));
        assert_eq!(modes(), (0o700, [0o600; 3]));
        drop(killed);

        set_mode(&folder, 0o755);
        for file in FILES {
            set_mode(&folder.join(file), 0o644);
        }
        let service = start();
        assert_eq!(current_version(&service, "p"), 1);
        assert_eq!(modes(), (0o700, [0o600; 3]));
    }

    #[test]
    fn a_folder_that_holds_other_things_keeps_its_mode() {
        for by_address in [false, true] {
            let folder = tempfile::tempdir().unwrap();
            set_mode(folder.path(), 0o755);
            fs::write(folder.path().join("notes.txt"), "").unwrap();
            let path = folder.path().to_str().unwrap();
            let address = format!("sqlite:{path}/dispatch.sqlite?mode=rwc");
            let service =
                Service::sqlite(&if by_address { ["--database-url", &address] } else { ["--data-dir", path] });
            service.create(&plan("p"));
            assert_eq!(mode(folder.path()), 0o755);
            assert_eq!(FILES.map(|file| mode(&folder.path().join(file))), [0o600; 3]);
        }
    }
}
