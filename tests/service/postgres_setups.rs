//! Postgres as it is really deployed: failovers, narrow roles, poolers, and certificates made by its own manual.

use std::io::{Read, Write};
use std::net::TcpListener;

use serde_json::json;

use crate::fixtures::*;
use crate::harness::{Database, Postgres, Service, command, failure, wait_until};
use crate::tls::certificate;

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
    database.sql("SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity WHERE pid <> pg_backend_pid() AND usename = 'postgres'");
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

#[test]
fn a_certificate_that_cannot_be_used_is_refused_with_what_to_do() {
    let (Some(old), Some(authority), Some(postgres)) = (certificate(""), certificate("-x509"), Postgres::start())
    else {
        return;
    };
    for ((key, pem), verifies, advice) in [(old, false, "X.509 version 1"), (authority, true, "CA:FALSE")] {
        postgres.stop("fast");
        let (key, pem) = (postgres.write_private("key", &key), postgres.write_private("certificate", &pem));
        postgres.start_again(&format!(
            "-c ssl=on -c ssl_key_file={} -c ssl_cert_file={}",
            key.display(),
            pem.display()
        ));
        let query = if verifies { format!("?sslmode=verify-ca&sslrootcert={}", pem.display()) } else { String::new() };
        let output =
            command().args(["migrate", "--database-url", &format!("{}{query}", postgres.url())]).output().unwrap();
        // From OpenSSL 3.2 on, the manual's recipe gives a certificate of version 3.
        let is_newer = !verifies && output.status.success();
        assert!(is_newer || String::from_utf8_lossy(&output.stderr).contains(advice), "{output:?}");
    }
}

/// A stand-in gives PgBouncer's answer.
#[test]
fn a_pooler_that_refuses_the_drivers_setting_is_told_what_it_needs() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("postgres://u@{}/d?sslmode=disable", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        let (mut socket, _) = listener.accept().unwrap();
        let fields = b"SFATAL\0C08P01\0Munsupported startup parameter: extra_float_digits\0\0";
        assert!(socket.read(&mut [0; 1024]).unwrap() > 0);
        socket.write_all(&[&b"E"[..], &(fields.len() as u32 + 4).to_be_bytes(), fields].concat()).unwrap();
    });
    assert!(failure(&["--database-url", &url]).contains("ignore_startup_parameters = extra_float_digits"));
}

#[test]
fn a_result_whose_write_keeps_timing_out_is_given_up() {
    let Some(database) = Database::postgres() else { return };
    let service = Service::start(&database, &["--lease", "1s", "--max-tries", "2"]);
    service.create(&plan("p"));
    database.sql(
        "CREATE FUNCTION too_slow() RETURNS trigger AS $$ BEGIN RAISE EXCEPTION USING ERRCODE = '57014'; END $$ LANGUAGE plpgsql;
         CREATE TRIGGER too_slow BEFORE INSERT ON snapshots EXECUTE FUNCTION too_slow()",
    );
    let job = service.ended(&service.submit("p", "disruptions", &cancellation("o1")));
    assert_eq!((&job["status"], &job["error"]["code"]), (&json!("failed"), &json!("too_many_tries")));
}
