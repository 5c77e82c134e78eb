//! Postgres behind the real PgBouncer.

use std::thread;

use crate::fixtures::*;
use crate::harness::{Database, Postgres, Service, failure, wait_until};

/// Far fewer sessions than connections, dealt out in turn, so that a connection seldom gets the same one twice.
const TRANSACTION_MODE: &str = "pool_mode = transaction\ndefault_pool_size = 3\nserver_round_robin = 1";

#[test]
fn pgbouncer_works_with_its_default_settings() {
    let Some(postgres) = Postgres::start() else { return };
    let Some(pooler) = postgres.pooler("") else { return };
    let pooled = Database::at(&pooler.url);
    let service = Service::start(&pooled, &[]);
    service.create(&plan("p"));
    service.run("p", "disruptions", &cancellation("o1"));
    // The next instance is given the sessions in which this one prepared its statements.
    drop(service);
    let service = Service::start(&pooled, &[]);
    service.run("p", "disruptions", &cancellation("o2"));
    assert_eq!(current_version(&service, "p"), 3);
}

#[test]
fn in_transaction_mode_instances_start_together_and_serve_many_clients() {
    let Some(postgres) = Postgres::start() else { return };
    let Some(pooler) = postgres.pooler(TRANSACTION_MODE) else { return };
    let pooled = Database::at(&pooler.url);
    let start = || Service::start(&pooled, &[]);
    let instances = thread::scope(|scope| [scope.spawn(start), scope.spawn(start)].map(|own| own.join().unwrap()));
    let play = |client: usize| {
        let id = format!("p{client}");
        instances[client % 2].create(&plan(&id));
        for step in 0..4 {
            let order = format!("o{}", 4 * client + step);
            let result = instances[step % 2].run(&id, "disruptions", &cancellation(&order));
            assert!(result["plan"]["id"] == *id && result["plan"]["version"] == step + 2, "{}", result["plan"]);
            assert!(!serves(&result["plan"], &order));
            assert_eq!(instances[client % 2].get(&format!("/v1/plans/{id}")).expect(200), result["plan"]);
        }
    };
    thread::scope(|scope| {
        for client in 0..6 {
            scope.spawn(move || play(client));
        }
    });
    for instance in &instances {
        assert!(!instance.log().contains("ERROR"), "{}", instance.log());
    }
}

#[test]
fn in_transaction_mode_nothing_is_left_in_a_session_for_its_next_client() {
    let Some(postgres) = Postgres::start() else { return };
    let Some(pooler) = postgres.pooler("pool_mode = transaction\ndefault_pool_size = 1") else { return };
    let service = Service::start(&Database::at(&pooler.url), &[]);
    service.create(&plan("p"));
    service.run("p", "disruptions", &cancellation("o1"));
    for left_behind in [
        "pg_prepared_statements",
        "pg_locks WHERE locktype = 'advisory'",
        "pg_settings WHERE name = 'idle_in_transaction_session_timeout' AND setting <> '0'",
        "pg_listening_channels()",
    ] {
        assert_eq!(pooler.count(left_behind), 0, "{left_behind}");
    }
}

#[test]
fn in_transaction_mode_instances_still_wake_each_other() {
    let Some(postgres) = Postgres::start() else { return };
    let Some(pooler) = postgres.pooler(TRANSACTION_MODE) else { return };
    assert_instances_wake_each_other(&Database::at(&pooler.url), &Database::at(&postgres.url()));
}

#[test]
fn statement_mode_is_refused_with_the_reason() {
    let Some(postgres) = Postgres::start() else { return };
    let Some(pooler) = postgres.pooler("pool_mode = statement") else { return };
    let refusal = failure(&["--database-url", &pooler.url]);
    assert!(refusal.contains("The service needs transactions"), "{refusal}");
}

#[test]
fn without_a_pooler_instances_wake_each_other_by_listening() {
    let Some(database) = Database::postgres() else { return };
    assert_instances_wake_each_other(&database, &database);
    let listeners = "SELECT count(*) FROM pg_stat_activity
        WHERE datname = current_database() AND query = 'LISTEN \"dispatch_recovery\"'";
    wait_until("an instance that listens", || {
        // One that starts on a starved machine may take its sessions for shared.
        let _instance = Service::start(&database, &[]);
        (0..100).any(|_| database.sql(listeners) > Some(0))
    });
}

/// Polling alone would leave a second between each job and the next, at the worker and at the waiting client.
fn assert_instances_wake_each_other(served: &Database, direct: &Database) {
    let api = Service::start(served, &["--role", "api"]);
    let _worker = Service::start(served, &["--role", "worker"]);
    api.create(&plan("p"));
    for column in ["created_at", "started_at"] {
        let least_gap =
            format!("SELECT coalesce(min(b.{column} - a.{column}), 1000) FROM jobs a JOIN jobs b ON b.seq = a.seq + 1");
        wait_until("a job that follows another at once", || {
            for _ in 0..2 {
                api.run("p", "disruptions", &dry_run(cancellation("o1")));
            }
            direct.sql(&least_gap) < Some(500)
        });
    }
}
