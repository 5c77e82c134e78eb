//! A worker that dies or falls silent loses its job to another, and cannot commit it afterwards.

use std::thread;
use std::time::{Duration, Instant};

use serde_json::json;

use crate::fixtures::*;
use crate::harness::{Database, Service, on_both_databases, wait_until};

const API: &[&str] = &["--role", "api"];
const WORKER: &[&str] = &["--role", "worker", "--cores", "1", "--lease", "1h"];
const WORKER_ON_SHORT_LEASE: &[&str] = &["--role", "worker", "--cores", "1", "--lease", "1s"];

on_both_databases!(a_paused_worker_wakes_to_find_its_job_done, a_stopping_worker_passes_its_job_on_at_once);

fn times_logged(worker: &Service, message: &str) -> usize {
    worker.log_entries().iter().filter(|entry| entry["message"] == message).count()
}

/// A process that is paused while it writes keeps all of SQLite locked, so that is tried again.
fn pause_between_writes(worker: &Service, api: &Service) {
    wait_until("a pause between writes", || {
        worker.signal("CONT");
        worker.signal("STOP");
        api.post("/v1/plans", &plan("other")).status == 201
    });
}

fn a_paused_worker_wakes_to_find_its_job_done(database: &Database) {
    let (api, sleeper) = (Service::start(database, API), Service::start(database, WORKER));
    api.create(&plan("p"));
    let job = start_search(&api, "p", &endless());
    pause_between_writes(&sleeper, &api);
    shorten_for_the_next_worker(database);
    let_leases_pass(database);
    let heir = Service::start(database, WORKER);
    let ended = api.ended(&job);
    assert_eq!((&ended["version"], &ended["tries"]), (&json!(2), &json!(2)));
    drop(heir);

    sleeper.signal("CONT");
    wait_until("the sleeper to let go", || times_logged(&sleeper, "job let go") > 0);
    assert_eq!((api.get(&job).json, current_version(&api, "p")), (ended, 2));
    assert_eq!(api.run("p", "disruptions", &cancellation("o1"))["plan"]["version"], 3, "it goes on working");
}

/// Runs a job up to its commit, where it waits for the plan's lock until `meanwhile` has run.
fn hold_up_the_commit(
    database: &Database,
    api: &Service,
    flags: &[&str],
    meanwhile: impl FnOnce(&Service),
) -> (Service, String) {
    let sessions = |state: &str| {
        database.sql(&format!("SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND {state}"))
    };
    api.create(&plan("p"));
    let job = api.submit("p", "disruptions", &cancellation("o1"));
    database.sql("CREATE TABLE gate ()");
    let hold = "DO $$ BEGIN
        PERFORM FROM plans FOR UPDATE;
        FOR tick IN 1..3000 LOOP EXIT WHEN EXISTS (SELECT FROM gate); PERFORM pg_sleep(0.02); END LOOP;
    END $$";
    thread::scope(|scope| {
        scope.spawn(|| database.sql(hold));
        wait_until("the lock", || sessions("wait_event = 'PgSleep'") == Some(1));
        let worker = Service::start(database, flags);
        wait_until("the commit to wait", || sessions("wait_event_type = 'Lock'") > Some(0));
        meanwhile(&worker);
        database.sql("INSERT INTO gate DEFAULT VALUES");
        (worker, job)
    })
}

#[test]
fn a_result_that_comes_after_its_lease_is_refused() {
    let Some(database) = Database::postgres() else { return };
    let api = Service::start(&database, API);
    // As if another worker had claimed the job, and were still at it.
    let claim = "UPDATE jobs SET attempt = attempt + 100, lease_until = lease_until + 3600000";
    let (late, job) = hold_up_the_commit(&database, &api, WORKER, |_| assert!(database.sql(claim).is_none()));
    wait_until("the late worker to let go", || times_logged(&late, "job let go") > 0);
    assert_eq!((&api.get(&job).json["status"], current_version(&api, "p")), (&json!("running"), 1));
}

#[test]
fn a_worker_paused_inside_its_commit_does_not_block_the_plan() {
    let Some(database) = Database::postgres() else { return };
    let api = Service::start(&database, API);
    let (sleeper, job) = hold_up_the_commit(&database, &api, WORKER_ON_SHORT_LEASE, |worker| worker.signal("STOP"));
    let _heir = Service::start(&database, WORKER);
    assert_eq!(api.ended(&job)["version"], 2);

    sleeper.signal("CONT");
    wait_until("the sleeper to let go", || times_logged(&sleeper, "job let go") > 0);
    assert_eq!((times_logged(&sleeper, "job ended"), current_version(&api, "p")), (0, 2));
}

fn a_stopping_worker_passes_its_job_on_at_once(database: &Database) {
    let api = Service::start(database, API);
    let mut leaver = Service::start(database, &["--role", "worker", "--lease", "1h", "--drain", "0s"]);
    api.create(&plan("p"));
    let job = start_search(&api, "p", &endless());
    shorten_for_the_next_worker(database);
    leaver.signal("TERM");
    assert!(leaver.wait_for_exit().success());
    let _heir = Service::start(database, WORKER);
    let job = api.ended(&job);
    assert_eq!((&job["version"], &job["tries"]), (&json!(2), &json!(1)));
}

#[test]
#[ignore = "waits out the default lease; docs/reliability.md has its figure"]
fn with_default_settings_a_killed_job_resumes_within_15_seconds() {
    let database = Database::postgres().expect("Postgres is installed");
    let victim = Service::start(&database, &[]);
    victim.create(&plan("p"));
    let job = start_search(&victim, "p", &endless());
    let heir = Service::start(&database, &[]);
    victim.signal("KILL");
    let killed = Instant::now();
    wait_until("the job to resume", || heir.get(&job).json["tries"] == 2);
    println!("the job resumed after {:.1?}", killed.elapsed());
    assert!(killed.elapsed() < Duration::from_secs(15));
}
