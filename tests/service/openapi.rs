//! The OpenAPI file and the docs page.

use serde_json::Value;

use crate::harness::Service;

const COMMITTED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/openapi/openapi.json");

/// Each as its path, its method and its description.
fn operations(description: &Value) -> Vec<(&str, String, &Value)> {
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
