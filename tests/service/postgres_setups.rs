//! Postgres as it is really deployed: failovers, narrow roles, and certificates made by its own manual.

use serde_json::json;

use crate::fixtures::*;
use crate::harness::{Database, Postgres, Service, command, failure, wait_until};
use crate::tls::{certificate, old_certificate};

fn refusal(url: &str) -> String {
    failure(&["--database-url", url, "--database-wait", "0s"])
}

#[test]
fn connections_that_have_become_read_only_are_dropped_and_fail_readiness() {
    let Some(postgres) = Postgres::start() else { return };
    let database = Database::at(&postgres.url());
    let service = Service::start(&database, &[]);
    service.create(&plan("p"));
    // Sessions that begin in between stay read-only, like those on a primary that has been demoted.
    database.sql("ALTER ROLE postgres SET default_transaction_read_only = on");
    database.sql("SELECT count(pg_terminate_backend(pid, 60000)) FROM pg_stat_activity WHERE pid <> pg_backend_pid() AND usename = 'postgres'");
    wait_until("readiness to fail", || service.get("/readyz").status == 503);
    assert_eq!(service.post("/v1/plans/p/disruptions", &cancellation("o1")).status, 503);
    database.sql("BEGIN READ WRITE; ALTER ROLE postgres RESET default_transaction_read_only; COMMIT");
    service.get("/readyz").expect(200);
    service.run("p", "disruptions", &cancellation("o1"));
}

#[test]
fn what_the_driver_would_ignore_is_refused_by_name() {
    assert!(refusal("postgres://u:a,b@127.0.0.1:1,127.0.0.1:2/d").contains("several hosts"));
    assert!(refusal("postgres://u@/d?host=127.0.0.1,127.0.0.1").contains("its address"));
    assert!(refusal("postgres://u@127.0.0.1:1/d?target_session_attrs=standby").contains("target_session_attrs"));
    assert!(refusal("postgres://u@127.0.0.1:1/d?sslrootcert=system&sslmode=require").contains("verify-full"));
    assert!(refusal("postgres://u@127.0.0.1:1/d?sslrootcert=no-such.pem&sslmode=require").contains("no-such.pem"));
}

#[test]
fn a_role_that_may_only_read_and_write_rows_serves_a_migrated_database() {
    let Some(postgres) = Postgres::start() else { return };
    let (owner, narrow) = (Database::at(&postgres.url()), postgres.url().replace("//postgres@", "//narrow@"));
    owner.sql("CREATE ROLE narrow LOGIN; REVOKE CREATE ON SCHEMA public FROM PUBLIC");
    assert!(refusal(&narrow).contains("dispatch-recovery migrate"));
    assert!(command().args(["migrate", "--database-url", &postgres.url()]).output().unwrap().status.success());
    owner.sql("GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO narrow");
    let service = Service::start(&Database::at(&format!("{narrow}?target_session_attrs=read-write")), &[]);
    service.create(&plan("p"));
    service.run("p", "disruptions", &cancellation("o1"));
    service.delete("/v1/plans/p").expect(204);
}

/// Starts the server again with TLS, and gives the path of its certificate.
fn use_certificate(postgres: &Postgres, (key, pem): &(Vec<u8>, Vec<u8>), options: &str) -> String {
    postgres.stop("fast");
    let (key, pem) = (postgres.write_private("key", key), postgres.write_private("certificate", pem));
    postgres.start_again(&format!(
        "-c ssl=on -c ssl_key_file={} -c ssl_cert_file={} {options}",
        key.display(),
        pem.display()
    ));
    pem.display().to_string()
}

#[test]
fn a_certificate_of_version_1_is_done_without_only_where_tls_is_optional() {
    let (Some(old), Some(postgres)) = (old_certificate(), Postgres::start()) else { return };
    use_certificate(&postgres, &old, "");
    let service = Service::start(&Database::at(&postgres.url()), &[]);
    service.create(&plan("p"));
    service.run("p", "disruptions", &cancellation("o1"));
    wait_until("the warning", || service.log().contains("without TLS"));
    assert!(refusal(&format!("{}?sslmode=require", postgres.url())).contains("X.509 version 1"));

    let only_tls = postgres.write_private("hba", b"hostssl all all 127.0.0.1/32 trust\n");
    use_certificate(&postgres, &old, &format!("-c hba_file={}", only_tls.display()));
    assert!(refusal(&postgres.url()).contains("X.509 version 1"));
}

#[test]
fn a_certificate_that_is_its_own_authority_encrypts_but_cannot_be_verified() {
    let (Some(authority), Some(postgres)) = (certificate(""), Postgres::start()) else { return };
    let only_tls = postgres.write_private("hba", b"hostssl all all 127.0.0.1/32 trust\n");
    let file = use_certificate(&postgres, &authority, &format!("-c hba_file={}", only_tls.display()));
    for query in ["", "?sslmode=require"] {
        Service::start(&Database::at(&format!("{}{query}", postgres.url())), &[]).get("/readyz").expect(200);
    }
    assert!(refusal(&format!("{}?sslmode=verify-ca&sslrootcert={file}", postgres.url())).contains("CA:FALSE"));
}

#[test]
fn a_result_whose_write_keeps_timing_out_is_given_up() {
    let Some(database) = Database::postgres() else { return };
    let service = Service::start(&database, &["--max-tries", "2"]);
    service.create(&plan("p"));
    database.sql(
        "CREATE FUNCTION too_slow() RETURNS trigger AS $$ BEGIN RAISE EXCEPTION USING ERRCODE = '57014'; END $$ LANGUAGE plpgsql;
         CREATE TRIGGER too_slow BEFORE INSERT ON snapshots EXECUTE FUNCTION too_slow()",
    );
    let job = service.ended(&service.submit("p", "disruptions", &cancellation("o1")));
    assert_eq!((&job["status"], &job["error"]["code"]), (&json!("failed"), &json!("too_many_tries")));
}
