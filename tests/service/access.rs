//! Keys, and keeping proxies and other sites' pages out.

use serde_json::json;

use crate::fixtures::*;
use crate::harness::{Call, Database, Nginx, Service, command, wait_until};

#[test]
fn keys_guard_the_api_and_stay_out_of_the_log() {
    let mut serve = command();
    serve.env("DISPATCH_API_KEYS", "first-secret, second-secret,").env("DISPATCH_READ_KEYS", "reading-secret");
    let service = Service::spawn(serve.env("DISPATCH_LOG", "trace"), &Database::sqlite());
    let call = |method, path, key: &str| service.call(method, path).header("authorization", key);

    let refused = service.post("/v1/plans", &plan("p"));
    refused.expect_problem(401, "unauthorized");
    assert_eq!(refused.header("www-authenticate"), "Bearer");
    for wrong in
        ["Bearer", "Bearer ", "Bearer first-secre", "Bearer first-secrets", "Basic first-secret", "first-secret"]
    {
        call("GET", "/v1/plans", wrong).send().expect_problem(401, "unauthorized");
    }
    call("POST", "/v1/plans", "bearer second-secret").json(&plan("p")).send().expect(201);

    let reader = "Bearer reading-secret";
    call("GET", "/v1/plans/p", reader).send().expect(200);
    let question = json!({"order": "o1", "windows": [{"start": 2000, "end": 9000}]});
    call("POST", "/v1/plans/p/slots", reader).json(&question).send().expect(200);
    call("POST", "/v1/plans/p/disruptions", reader).json(&cancellation("o1")).send().expect_problem(403, "read_only");
    call("DELETE", "/v1/plans/p", reader).send().expect_problem(403, "read_only");

    for open in ["/healthz", "/readyz", "/metrics", "/openapi.json", "/docs"] {
        assert_eq!(service.get(open).status, 200, "{open}");
    }
    wait_until("the log", || service.log().contains("DELETE"));
    assert!(!service.log().contains("-secre"));
    let help = serve.args(["serve", "--help"]).output().unwrap();
    assert!(help.status.success() && !String::from_utf8_lossy(&help.stdout).contains("first-secret"));
}

#[test]
fn listening_beyond_loopback_needs_keys_or_consent() {
    let folder = tempfile::tempdir().unwrap();
    // A database that cannot be opened ends each run just after the check, before anything listens.
    let failure = |flags: &[&str]| {
        let mut serve = command();
        serve.current_dir(&folder).args(["--listen", "0.0.0.0:0", "--database-url", "other:"]).args(flags);
        String::from_utf8(serve.output().unwrap().stderr).unwrap()
    };
    assert!(failure(&[]).contains("--allow-no-keys"));
    assert!(failure(&["--api-keys", " ,"]).contains("--allow-no-keys"));
    for flags in [&["--allow-no-keys"][..], &["--api-keys", "k"], &["--role", "worker"]] {
        assert!(failure(flags).contains("must start with postgres://"), "{flags:?}");
    }
}

#[test]
fn without_keys_other_sites_pages_are_kept_out() {
    let service = Service::sqlite(&["--allowed-hosts", "dispatch.example"]);
    let list = |name, value| service.call("GET", "/v1/plans").header(name, value).send();
    for host in ["localhost:8080", "[::1]:8080", "127.0.0.1", "Dispatch.example:443"] {
        list("host", host).expect(200);
    }
    for host in ["other.example", "localhost.other.example", "127.0.0.1.other.example:8080"] {
        list("host", host).expect_problem(403, "host_not_allowed");
    }
    assert!(!list("origin", &service.url).headers.contains_key("access-control-allow-origin"));
    for origin in ["https://other.example", "null", "http://127.0.0.1:1"] {
        let post = service.call("POST", "/v1/plans").header("origin", origin).json(&plan("p"));
        post.send().expect_problem(403, "origin_not_allowed");
    }
    assert_eq!(service.get("/v1/plans").json["items"], json!([]));
    service.call("GET", "/healthz").header("host", "other.example").send().expect(200);
}

#[test]
fn without_keys_a_forwarded_request_is_refused() {
    let unguarded = Service::sqlite(&["--allowed-hosts", "dispatch.example"]);
    let guarded_elsewhere = Service::sqlite(&["--allow-no-keys"]);
    for (name, value) in [
        ("forwarded", "for=192.0.2.7"),
        ("x-forwarded-for", "192.0.2.7"),
        ("x-forwarded-proto", "https"),
        ("x-forwarded-host", "dispatch.example"),
        ("x-real-ip", "192.0.2.7"),
        ("cf-connecting-ip", "192.0.2.7"),
        ("via", "1.1 gateway"),
        ("host", "192.0.2.7:8080"),
    ] {
        let refused = unguarded.call("POST", "/v1/plans").header(name, value).json(&plan("p")).send();
        refused.expect_problem(403, "proxy_not_allowed");
        assert!(refused.text().contains("Set keys"), "{}", refused.text());
        unguarded.call("GET", "/readyz").header(name, value).send().expect(200);
        guarded_elsewhere.call("GET", "/v1/plans").header(name, value).send().expect(200);
    }
    assert_eq!(unguarded.get("/v1/plans").expect(200)["items"], json!([]));
}

#[test]
fn behind_a_bare_proxy_pass_only_a_service_with_keys_or_consent_answers() {
    for (flags, status) in [(&[][..], 403), (&["--allow-no-keys"], 200), (&["--api-keys", "k"], 200)] {
        let service = Service::sqlite(flags);
        // This is the default before nginx 1.29.7. The test holds later releases to it.
        let Some(nginx) = Nginx::before(&service, "proxy_http_version 1.0;") else { return };
        let reply = Call::new("GET", &format!("{}/v1/plans", nginx.url)).header("authorization", "Bearer k").send();
        assert_eq!(reply.status, status, "{flags:?}: {}", reply.text());
    }
}

#[test]
fn a_listed_origin_may_call_from_a_browser() {
    let service = Service::sqlite(&["--cors-origins", "https://tms.example", "--api-keys", "k"]);
    let preflight = |origin| {
        let ask = service.call("OPTIONS", "/v1/plans").header("origin", origin);
        ask.header("access-control-request-method", "POST")
            .header("access-control-request-headers", "authorization")
            .send()
    };
    let allowed = preflight("https://tms.example");
    assert_eq!((allowed.status, allowed.header("access-control-allow-origin")), (200, "https://tms.example"));
    assert_eq!(allowed.header("access-control-allow-headers"), "authorization");
    assert!(!preflight("https://other.example").headers.contains_key("access-control-allow-origin"));

    let refused = service.call("GET", "/v1/plans").header("origin", "https://tms.example").send();
    assert_eq!((refused.status, refused.header("access-control-allow-origin")), (401, "https://tms.example"));
    assert!(refused.header("access-control-expose-headers").contains("etag"));
}

#[test]
fn a_worker_without_keys_is_scraped_by_its_host_name() {
    let worker = Service::sqlite(&["--role", "worker"]);
    assert_eq!(worker.call("GET", "/metrics").header("host", "worker-0.dispatch:8080").send().status, 200);
}
