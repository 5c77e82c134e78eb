//! Every refusal is a problem document, and changes nothing.

use serde_json::json;

use crate::harness::{Database, Service, on_both_databases};

on_both_databases!(unknown_things_are_not_found, bad_paths_and_queries_are_explained);

fn unknown_things_are_not_found(database: &Database) {
    let service = Service::start(database, &[]);
    for id in ["nothing", "%00", "%27%3B%20DROP%20TABLE%20plans%3B--", "%F0%9F%9A%9A"] {
        for rest in ["", "/versions", "/versions/1", "/input", "/events", "/geometry"] {
            service.get(&format!("/v1/plans/{id}{rest}")).expect_problem(404, "not_found");
        }
        for action in ["optimize", "disruptions", "restore", "slots"] {
            service.post(&format!("/v1/plans/{id}/{action}"), &json!({})).expect_problem(404, "not_found");
        }
        service.delete(&format!("/v1/plans/{id}")).expect_problem(404, "not_found");
        service.get(&format!("/v1/jobs/{id}")).expect_problem(404, "not_found");
        service.delete(&format!("/v1/jobs/{id}")).expect_problem(404, "not_found");
        service.call("POST", &format!("/v1/jobs/{id}/apply")).send().expect_problem(404, "not_found");
    }
    service.get("/v1/nowhere").expect_problem(404, "no_route");
    for list in ["/v1/plans", "/v1/jobs", "/v1/jobs?plan=nothing&status=failed"] {
        assert_eq!(service.get(list).expect(200), json!({"items": [], "next": null}));
    }
}

fn bad_paths_and_queries_are_explained(database: &Database) {
    let service = Service::start(database, &[]);
    for path in ["/v1/plans/a/versions/first", "/v1/plans/a/versions/-1", "/v1/plans/%FF"] {
        service.get(path).expect_problem(400, "bad_path");
    }
    for query in ["limit=0", "limit=1001", "limit=many", "cursor=x", "order=up", "status=done", "plan=%00", "plans=a"] {
        let reply = service.get(&format!("/v1/jobs?{query}"));
        reply.expect_problem(400, "bad_query");
        assert!(query.contains("%00") || reply.text().contains(query.split('=').next().unwrap()), "{}", reply.text());
    }
    service.post("/v1/plans/a/disruptions?dry_run=true", &json!({})).expect_problem(400, "bad_query");
}

#[test]
fn a_wrong_method_is_told_the_right_ones() {
    let reply = Service::sqlite(&[]).call("PUT", "/v1/plans").send();
    reply.expect_problem(405, "method_not_allowed");
    assert!(reply.header("allow").contains("POST") && reply.header("allow").contains("GET"));
}

#[test]
fn a_body_must_be_json() {
    let service = Service::sqlite(&[]);
    let post = |content_type, body: &str| service.call("POST", "/v1/plans").body(content_type, body);
    for content_type in ["text/plain", "application/x-www-form-urlencoded", "multipart/form-data; boundary=x"] {
        post(content_type, "{}").send().expect_problem(415, "unsupported_media_type");
    }
    post("application/json", "{}")
        .header("content-encoding", "br")
        .send()
        .expect_problem(415, "unsupported_media_type");
    post("application/json", "{}").header("content-encoding", "gzip").send().expect_problem(400, "malformed");
    post("Application/JSON; charset=utf-8", r#"{"depots": ["#).send().expect_problem(400, "malformed");
}
