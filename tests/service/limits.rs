//! Input past a limit is refused at once, and a slow client holds nothing for long.

use std::io::{Read, Write};
use std::net::TcpStream;

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use serde_json::{Value, json};

use crate::fixtures::*;
use crate::harness::{Database, PATIENCE, Service, on_both_databases, wait_until};

on_both_databases!(a_full_queue_is_told_to_come_back, old_history_is_removed, old_plans_are_removed);

const POST: &str = "POST /v1/plans HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n";

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn connect(service: &Service, sent: &str) -> TcpStream {
    let mut socket = TcpStream::connect(service.address()).unwrap();
    socket.set_read_timeout(Some(PATIENCE)).unwrap();
    socket.write_all(sent.as_bytes()).unwrap();
    socket
}

/// Sends all of this, and then reads until the service closes the connection.
fn exchange(service: &Service, sent: &str) -> String {
    std::io::read_to_string(connect(service, sent)).unwrap()
}

#[test]
fn a_large_body_is_refused_however_it_comes() {
    let service = Service::sqlite(&["--max-body", "100kB"]);
    let large = " ".repeat(20_000_000);
    // Announced but never sent; sent whole before the answer is read; and of no stated length.
    let announced = format!("{POST}Content-Length: {}\r\n\r\n", large.len());
    let chunked = format!("{POST}Transfer-Encoding: chunked\r\n\r\n{:x}\r\n{large}\r\n0\r\n\r\n", large.len());
    for request in [&announced, &format!("{announced}{large}"), &chunked] {
        let answer = exchange(&service, request);
        assert!(answer.starts_with("HTTP/1.1 413") && answer.contains("100000 bytes"), "{answer}");
    }
    let packed = service.call("POST", "/v1/plans").header("content-encoding", "gzip");
    packed.body("application/json", gzip(&[b' '; 100_001])).send().expect_problem(413, "too_large");
}

#[test]
fn bodies_travel_as_gzip_both_ways() {
    let service = Service::sqlite(&[]);
    let post = service.call("POST", "/v1/plans").header("content-encoding", "gzip").header("accept-encoding", "gzip");
    let created = post.body("application/json", gzip(plan("p").to_string().as_bytes())).send();
    assert_eq!((created.status, created.header("content-encoding")), (201, "gzip"));
    let unpacked: Value = serde_json::from_reader(GzDecoder::new(&*created.bytes)).unwrap();
    assert_eq!(unpacked, service.get("/v1/plans/p").json);
}

#[test]
fn large_bodies_share_a_budget_that_small_ones_do_not_need() {
    let service = Service::sqlite(&["--max-body", "32MiB", "--client-timeout", "10m"]);
    let length = 32 << 20;
    let unfinished = format!("{POST}Content-Length: {length}\r\n\r\n{}", " ".repeat(length - 1));
    let hogs = [connect(&service, &unfinished), connect(&service, &unfinished)];
    // Sending ends once the system has the bytes, which may be long before the service has read them.
    wait_until("both to be read", || service.metric("dispatch_upload_bytes") > Some(f64::from(63 << 20)));
    let padded = || service.call("POST", "/v1/plans").body("application/json", " ".repeat(10 << 20)).send();
    padded().expect_problem(503, "busy");
    service.create(&plan("p"));
    drop(hogs);
    wait_until("the memory to be free", || service.metric("dispatch_upload_bytes") == Some(0.0));
    padded().expect(400);
}

#[test]
fn each_limit_on_a_request_can_be_set() {
    let limits = "--max-orders 40 --max-vehicles 2 --max-events 1 --max-time-limit 5s --max-threads 2 --max-nesting 10";
    let service = Service::sqlite(&limits.split(' ').collect::<Vec<_>>());
    for list in ["orders", "vehicles"] {
        let mut body = plan("p");
        let mut extra = body[list][0].clone();
        extra["id"] = json!("extra");
        body[list].as_array_mut().unwrap().push(extra);
        assert_eq!(service.post("/v1/plans", &body).expect_problem(422, "invalid"), [format!("/{list}")]);
    }
    let mut deep = plan("p");
    deep["metadata"] = (0..12).fold(json!(1), |inner, _| json!({"inner": inner}));
    assert!(service.post("/v1/plans", &deep).expect_problem(422, "invalid")[0].starts_with("/metadata/inner"));

    service.create(&plan("p"));
    let event = json!({"type": "cancellation", "order": "o1"});
    for (action, body, pointer) in [
        ("disruptions", batch(&[event.clone(), event]), "/events"),
        ("optimize", json!({"search": {"time_limit": 6}}), "/search/time_limit"),
        ("optimize", json!({"search": {"threads": 3}}), "/search/threads"),
    ] {
        assert_eq!(service.post(&format!("/v1/plans/p/{action}"), &body).expect_problem(422, "invalid"), [pointer]);
    }
}

#[test]
fn a_client_that_stalls_is_cut_off() {
    let service = Service::sqlite(&["--client-timeout", "500ms"]);
    // On a busy machine the test itself can stall before it sends. It is then cut off early, and tries again.
    let is_answered = |sent: &str, expected: fn(&str) -> bool| {
        std::io::read_to_string(connect(&service, sent)).is_ok_and(|answer| expected(&answer))
    };
    assert_eq!(exchange(&service, ""), "");
    wait_until("half a head to be cut off", || is_answered("GET /healthz HTTP/1.1\r\nHost: loc", str::is_empty));
    let half_a_body = format!("{POST}Content-Length: 100\r\n\r\n{{");
    wait_until("a 408", || is_answered(&half_a_body, |answer| answer.starts_with("HTTP/1.1 408")));
}

#[test]
fn connections_past_the_limit_wait_their_turn() {
    let service = Service::sqlite(&["--max-connections", "1"]);
    let first = connect(&service, "");
    let mut second = connect(&service, "GET /healthz HTTP/1.0\r\n\r\n");
    second.set_read_timeout(Some(std::time::Duration::from_millis(300))).unwrap();
    assert!(second.read(&mut [0]).is_err());
    drop(first);
    second.set_read_timeout(Some(PATIENCE)).unwrap();
    assert!(std::io::read_to_string(second).unwrap().contains("200 OK"));
}

fn a_full_queue_is_told_to_come_back(database: &Database) {
    let service = Service::start(database, &["--role", "api", "--max-queued", "2"]);
    service.create(&plan("p"));
    service.create(&plan("q"));
    let [first, _] = [0, 1].map(|_| service.submit("p", "disruptions", &cancellation("o1")));
    let refused = service.post("/v1/plans/p/disruptions", &cancellation("o1"));
    refused.expect_problem(429, "queue_full");
    assert!(refused.header("retry-after").parse::<u32>().is_ok());
    service.submit("q", "disruptions", &cancellation("o1"));
    service.delete(&first).expect(200);
    service.submit("p", "disruptions", &cancellation("o1"));
}

/// Moves everything that is stored so far two days into the past.
pub fn age(database: &Database) {
    for (table, column) in [
        ("plans", "updated_at"),
        ("jobs", "ended_at"),
        ("versions", "created_at"),
        ("snapshots", "created_at"),
        ("events", "created_at"),
    ] {
        database.sql(&format!("UPDATE {table} SET {column} = {column} - 2 * 86400000"));
    }
}

fn old_history_is_removed(database: &Database) {
    let service = Service::start(database, &[]);
    service.create(&plan("p"));
    service.create(&plan("lately-replaced"));
    service.run("p", "disruptions", &dry_run(cancellation("o1")));
    let current = service.run("p", "disruptions", &cancellation("o2"));
    age(database);
    service.run("lately-replaced", "disruptions", &cancellation("o1"));
    let recent = service.ended(&service.submit("p", "disruptions", &dry_run(cancellation("o3"))));

    let service = Service::start(database, &["--keep-history", "1d"]);
    // The old dry run goes. Version 1 of `p` stays only as what version 2 is stored against.
    wait_until("old snapshots to go", || database.sql("SELECT count(*) FROM snapshots") == Some(5));
    assert_eq!(column(&service.get("/v1/jobs?plan=p").json, "id"), json!([recent["id"]]));
    service.get("/v1/plans/lately-replaced/versions/1").expect(200);
    assert_eq!(column(&service.get("/v1/plans/p/versions").json, "version"), json!([2]));
    assert_eq!(service.get("/v1/plans/p").json, current["plan"]);
    for format in ["svg", "geojson", "csv", "vroom"] {
        let file = service.get(&format!("/v1/plans/p/export?format={format}"));
        assert_eq!(file.status, 200, "{format}: {}", file.text());
    }
    assert!(service.get("/v1/plans/p/export?format=svg&version=2").text().contains(r#"<path class="kept" "#));
    for part in ["input", "facts", "geometry", "vehicles/a", "orders/o1", "versions/2"] {
        service.get(&format!("/v1/plans/p/{part}")).expect(200);
    }
    service.get("/v1/plans/p/export?format=svg&version=1").expect_problem(404, "not_found");
    assert_eq!(service.run("p", "disruptions", &cancellation("o4"))["plan"]["version"], 3);
}

fn old_plans_are_removed(database: &Database) {
    let api = Service::start(database, &["--role", "api"]);
    api.create(&plan("busy"));
    api.submit("busy", "optimize", &endless());
    api.create(&plan("old"));
    age(database);
    api.create(&plan("new"));
    let _worker = Service::start(database, &["--keep-plans", "1d"]);
    wait_until("the old plan to go", || api.get("/v1/plans/old").status == 404);
    assert_eq!(column(&api.get("/v1/plans").json, "id"), json!(["busy", "new"]));
}
