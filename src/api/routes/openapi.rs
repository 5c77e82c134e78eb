//! The OpenAPI description, and the docs page that shows it.

use axum::Router;
use axum::body::Bytes;
use axum::http::HeaderValue;
use axum::http::header::{CONTENT_TYPE, X_FRAME_OPTIONS};
use axum::routing::get;
use serde_json::Value;
use tower_http::set_header::SetResponseHeaderLayer;
use utoipa::openapi::path::{Operation, ParameterIn};
use utoipa::openapi::security::{HttpAuthScheme, HttpBuilder, SecurityRequirement, SecurityScheme};
use utoipa::openapi::{Content, OpenApi, Ref, RefOr, Response};
use utoipa::{OpenApi as _, ToSchema};
use utoipa_swagger_ui::{Config, SwaggerUi};

use super::paging::ListOrder;
use crate::api::app::Shared;
use crate::api::error::{ApiError, PROBLEM_JSON};
use crate::api::transport::vroom::{self, VroomError};
use crate::store::Notice;

const KEY_SCHEME: &str = "api_key";

#[derive(utoipa::OpenApi)]
#[openapi(
    info(title = "dispatch-recovery", description = include_str!("introduction.md")),
    tags(
        (name = "plans", description = "Store a day's plan, and read its versions."),
        (name = "recovery", description = "Change a plan, or ask what would fit into it."),
        (name = "jobs", description = "Follow, cancel and apply the changes."),
        (name = "vroom", description = "Solve in one call, for the clients of vroom-express and openrouteservice."),
        (name = "learning", description = "Read or forget how long legs and stops really take."),
        (name = "tenants", description = "Manage the firms that share the service, with an admin key."),
        (name = "operations", description = "For probes and scrapers. These need no key."),
    ),
    components(schemas(ApiError, VroomError, Notice, ListOrder))
)]
struct Base;

pub fn base() -> OpenApi {
    let mut description = Base::openapi();
    let scheme =
        HttpBuilder::new().scheme(HttpAuthScheme::Bearer).description(Some("Needed if the operator has set keys."));
    description
        .components
        .get_or_insert_default()
        .add_security_scheme(KEY_SCHEME, SecurityScheme::Http(scheme.build()));
    description
}

/// One of the request bodies that "Try it out" starts from. They work in any order, once the plan is stored.
pub fn example(name: &str) -> Value {
    let mut examples: Value = serde_json::from_str(include_str!("examples.json")).expect("the examples are JSON");
    examples[name].take()
}

/// The plan's own orders, of which one has become urgent.
pub fn example_of_lists() -> Value {
    let mut orders = example("plan")["orders"].take();
    orders[0]["priority"] = 2.into();
    serde_json::json!({"at": example("disruptions")["at"], "orders": orders})
}

pub fn routes(mut description: OpenApi) -> Router<Shared> {
    for (path, item) in &mut description.paths.paths {
        let writes =
            [(&mut item.get, false), (&mut item.post, true), (&mut item.patch, true), (&mut item.delete, true)];
        for (operation, writes) in writes.into_iter().filter_map(|(found, writes)| Some((found.as_mut()?, writes))) {
            if path.starts_with("/v1") && !vroom::is_probe(path) {
                add_shared_refusals(operation, writes);
            }
            describe_refusals(operation, vroom::is_vrooms(path));
        }
    }
    let json = Bytes::from(description.to_pretty_json().expect("the description serialises") + "\n");
    let config = Config::new(["../openapi.json"]).validator_url("none").try_it_out_enabled(true);
    Router::from(SwaggerUi::new("/docs").config(config))
        .layer(SetResponseHeaderLayer::overriding(X_FRAME_OPTIONS, HeaderValue::from_static("DENY")))
        .route("/openapi.json", get(async move || ([(CONTENT_TYPE, "application/json")], json)))
}

/// Adds the refusals that follow from what an operation takes, so that no handler has to list them.
fn add_shared_refusals(operation: &mut Operation, writes: bool) {
    let parameters = operation.parameters.iter().flatten().filter_map(|parameter| match parameter {
        RefOr::T(parameter) => Some(parameter),
        RefOr::Ref(_) => None,
    });
    let names_something = parameters.clone().any(|parameter| parameter.parameter_in == ParameterIn::Path);
    let is_conditional = parameters.clone().any(|parameter| parameter.name == "If-Match");
    let has_body = operation.request_body.is_some();
    let refusals = [
        ("400", true),
        ("401", true),
        ("403", true),
        ("404", names_something),
        ("408", has_body),
        ("412", is_conditional && writes),
        ("413", has_body),
        ("415", has_body),
        ("422", has_body),
        ("503", true),
    ];
    for (status, _) in refusals.into_iter().filter(|(_, applies)| *applies) {
        operation.responses.responses.entry(status.into()).or_insert_with(|| Response::new("").into());
    }
    // The empty requirement says that a service without keys needs none.
    operation.security = Some(vec![SecurityRequirement::new(KEY_SCHEME, [""; 0]), SecurityRequirement::default()]);
}

/// Gives every refusal its problem document, and a description if it has none.
fn describe_refusals(operation: &mut Operation, is_vrooms: bool) {
    let (media_type, schema) =
        if is_vrooms { ("application/json", VroomError::name()) } else { (PROBLEM_JSON, ApiError::name()) };
    // vroom-express answers both with a 400.
    operation.responses.responses.retain(|status, _| !is_vrooms || !matches!(status.as_str(), "415" | "422"));
    for (status, response) in operation.responses.responses.iter_mut().filter(|(status, _)| status.as_str() >= "400") {
        let RefOr::T(response) = response else { continue };
        response.content.insert(media_type.into(), Content::new(Some(Ref::from_schema_name(schema.clone()))).into());
        if response.description.is_empty() {
            response.description = usual_cause(status).into();
        }
    }
}

fn usual_cause(status: &str) -> &'static str {
    match status {
        "400" => "The body, a parameter or a header cannot be read.",
        "401" => "The key is missing or wrong.",
        "403" => {
            "The key can only read, or is not of the kind that the route needs; or, without keys, a proxy, the Host or the Origin is not allowed."
        }
        "404" => "There is no such thing, or it is another tenant's.",
        "408" => "The body arrived too slowly.",
        "412" => "`If-Match` does not hold.",
        "413" => "The body is too large.",
        "415" => "The body's type or encoding is not one that is read.",
        "422" => "The request has faults, and `errors` points at each.",
        "503" => "It cannot be done now. Try again after `Retry-After` seconds.",
        _ => "The request was refused.",
    }
}
