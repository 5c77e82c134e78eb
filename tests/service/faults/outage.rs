//! While Postgres is away the service says so, and afterwards it heals unaided.

use std::net::TcpListener;
use std::thread;

use crate::fixtures::*;
use crate::harness::{Database, Postgres, Service, wait_for, wait_until};

fn everything_is_told_to_come_back(service: &Service, job: &str) {
    let calls = [
        service.call("GET", "/readyz"),
        service.call("GET", "/v1/plans"),
        service.call("GET", "/v1/plans/p"),
        service.call("GET", "/v1/plans/p/events"),
        service.call("GET", job),
        service.call("DELETE", job),
        service.call("DELETE", "/v1/plans/p"),
        service.call("POST", "/v1/plans").json(&plan("q")),
        service.call("POST", "/v1/plans/p/disruptions").json(&cancellation("o1")),
    ];
    thread::scope(|scope| {
        for call in calls {
            scope.spawn(|| {
                let reply = call.send();
                reply.expect_problem(503, "database_unavailable");
                assert!(reply.header("retry-after").parse::<u32>().is_ok());
            });
        }
        assert_eq!(service.metric("dispatch_database_up"), Some(0.0));
    });
    service.get("/healthz").expect(200);
}

/// Starts a job, has `outage` take the database away and bring it back, and sees the job and its queue through.
fn rides_out(postgres: &Postgres, outage: impl FnOnce(&dyn Fn())) {
    let database = Database::at(&postgres.url());
    // A stall of the machine can fail a request to an instance with so short a lease, so another takes these.
    let api = Service::start(&database, &["--role", "api"]);
    let service = Service::start(&database, &["--lease", "1s", "--max-tries", "100", "--cores", "1"]);
    api.create(&plan("p"));
    let running = start_search(&api, "p", &endless());
    shorten_for_the_next_worker(&database);
    let queued = api.submit("p", "disruptions", &cancellation("o2"));
    outage(&|| everything_is_told_to_come_back(&service, &running));

    wait_until("readiness", || service.get("/readyz").status == 200);
    assert_eq!([&running, &queued].map(|job| service.ended(job)["version"].clone()), [2, 3]);
    assert!(serves(&service.get("/v1/plans/p").json, "o1"), "a refused batch is not applied later");
    service.get("/v1/plans/q").expect(404);
    wait_until("readiness", || api.get("/readyz").status == 200);
    assert_eq!(api.run("p", "disruptions", &cancellation("o1"))["plan"]["version"], 4);
}

#[test]
fn postgres_crashes_and_comes_back() {
    let Some(postgres) = Postgres::start() else { return };
    rides_out(&postgres, |check| {
        postgres.stop("immediate");
        check();
        postgres.start_again("");
    });
}

/// Connections stay open and nothing answers, as when the network drops packets.
#[test]
#[cfg(target_os = "linux")]
fn postgres_hangs_and_comes_back() {
    struct Frozen(String);
    impl Frozen {
        fn signal(&self, name: &str) {
            // A backend that has just ended is no fault.
            let _ = std::process::Command::new("sh").args(["-c", &format!("kill -{name} {}", self.0)]).output();
        }
    }
    impl Drop for Frozen {
        fn drop(&mut self) {
            self.signal("CONT");
        }
    }

    let Some(postgres) = Postgres::start() else { return };
    rides_out(&postgres, |check| {
        let pid_file = std::fs::read_to_string(postgres.folder.join("data/postmaster.pid")).unwrap();
        let server = Frozen(pid_file.lines().next().unwrap().into());
        server.signal("STOP");
        let children = std::fs::read_to_string(format!("/proc/{0}/task/{0}/children", server.0)).unwrap();
        let backends = Frozen(children);
        backends.signal("STOP");
        check();
    });
}

#[test]
fn an_instance_that_starts_before_postgres_waits_for_it() {
    let Some(postgres) = Postgres::start() else { return };
    let database = Database::at(&postgres.url());
    postgres.stop("fast");
    let stand_in = TcpListener::bind(("127.0.0.1", postgres.port)).unwrap();
    stand_in.set_nonblocking(true).unwrap();
    thread::scope(|scope| {
        let starting = scope.spawn(|| Service::start(&database, &["--database-wait", "10m"]));
        // Hanging up on it shows that it has tried, and failed.
        drop(wait_for("a first try", || stand_in.accept().ok()));
        drop(stand_in);
        postgres.start_again("");
        starting.join().unwrap().create(&plan("p"));
    });
}
