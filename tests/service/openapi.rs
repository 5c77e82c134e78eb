//! The OpenAPI file and the docs page.

use serde_json::Value;

use crate::harness::{ADMIN_KEY, Api, Call, Service, StandInGeocoder};

const COMMITTED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/openapi/openapi.json");

/// Each as its path, its method and its description.
pub fn operations(description: &Value) -> Vec<(&str, String, &Value)> {
    let paths = description["paths"].as_object().unwrap().iter();
    let methods = paths.flat_map(|(path, item)| item.as_object().unwrap().iter().map(move |method| (path, method)));
    methods.map(|(path, (method, operation))| (path.as_str(), method.to_uppercase(), operation)).collect()
}

#[test]
fn the_committed_file_is_current() {
    let served = Service::sqlite(&[]).get("/openapi.json").text();
    if std::env::var_os("UPDATE_OPENAPI").is_some() {
        std::fs::write(COMMITTED, &served).unwrap();
    }
    let committed = std::fs::read_to_string(COMMITTED).unwrap_or_default();
    assert!(served.lines().eq(committed.lines()), "run: UPDATE_OPENAPI=1 cargo test --test service openapi");
}

#[test]
fn everything_is_described_and_every_reference_resolves() {
    let reply = Service::sqlite(&[]).get("/openapi.json");
    let description = reply.expect(200);
    assert_eq!(description["openapi"], "3.1.0");
    for (path, method, operation) in operations(&description) {
        let parameters = operation["parameters"].as_array().into_iter().flatten();
        let responses = operation["responses"].as_object().unwrap().values();
        for part in parameters.chain(responses).chain([operation]) {
            assert!(part["description"].as_str().is_some_and(|text| !text.is_empty()), "{method} {path}: {part}");
        }
    }
    for reference in reply.text().split("\"$ref\": \"#").skip(1) {
        let pointer = reference.split('"').next().unwrap();
        assert!(description.pointer(pointer).is_some(), "{pointer}");
    }
}

#[test]
fn the_docs_page_needs_no_internet() {
    let service = Service::sqlite(&[]);
    let page = service.get("/docs").text();
    assert!(page.contains("swagger-ui") && !page.contains("://"), "{page}");
    assert_eq!(service.get("/docs/swagger-ui-bundle.js").status, 200);
    let set_up = service.get("/docs/swagger-initializer.js").text();
    assert!(set_up.contains("openapi.json") && set_up.contains(r#""validatorUrl": "none""#), "{set_up}");
}

/// What the docs page sends for an operation that nobody has edited.
pub fn try_it_out(service: &Api, method: &str, path: &str, operation: &Value, job: &str) -> Call {
    let mut path = path.replace("/jobs/{id}", &format!("/jobs/{job}"));
    let (mut query, mut headers) = (Vec::new(), Vec::new());
    for parameter in operation["parameters"].as_array().into_iter().flatten().filter(|it| !it["example"].is_null()) {
        let (name, example) = (parameter["name"].as_str().unwrap(), parameter["example"].to_string().replace('"', ""));
        match parameter["in"].as_str().unwrap() {
            "path" => path = path.replace(&format!("{{{name}}}"), &example),
            "query" => query.push(format!("{name}={example}")),
            _ => headers.push((name, example)),
        }
    }
    let call = service.call(method, &format!("{path}?{}", query.join("&"))).header("origin", &service.url);
    let call = headers.iter().fold(call, |call, (name, value)| call.header(name, value));
    match operation.get("requestBody") {
        Some(body) => call.json(&body["content"]["application/json"]["example"]),
        None => call,
    }
}

#[test]
fn trying_out_each_example_succeeds() {
    let geocoder = StandInGeocoder::start();
    let service = Service::sqlite(&["--geocoder-url", &geocoder.url, "--api-keys", "k", "--admin-keys", ADMIN_KEY]);
    let description = service.get("/openapi.json").expect(200);
    let mut operations = operations(&description);
    // The plan is stored first and deleted last; the dry run is made after every other change, and then applied.
    let order = [
        "create_tenant",
        "create_key",
        "create_plan",
        "post_disruptions",
        "",
        "optimize",
        "get_job",
        "apply_job",
        "forget_learned",
        "delete_plan",
        "revoke_key",
        "delete_tenant",
    ];
    let rank = |name: &Value| order.iter().position(|known| name == known).unwrap_or(4);
    operations.sort_by_key(|(_, _, operation)| rank(&operation["operationId"]));
    // A stream does not end, and a job that has ended cannot be cancelled.
    operations.retain(|(_, _, it)| it["operationId"] != "stream_events" && it["operationId"] != "cancel_job");
    let mut job = String::new();
    let mut key = String::new();
    for (path, method, operation) in operations {
        let caller = if path.starts_with("/v1/tenants") { service.admin() } else { service.with_key("k") };
        let reply = try_it_out(&caller, &method, &path.replace("{key}", &key), operation, &job).send();
        let is_documented = operation["responses"].get(reply.status.to_string()).is_some();
        assert!(matches!(reply.status, 200 | 201 | 204) && is_documented, "{method} {path}: {}", reply.text());
        if operation["operationId"] == "create_key" {
            key = reply.json["id"].as_str().unwrap().into();
        }
        if reply.json.get("dry_run").is_some() {
            assert_eq!(reply.json["status"], "succeeded", "{method} {path}: {}", reply.json);
            job = reply.json["id"].as_str().unwrap().into();
        }
    }
}
