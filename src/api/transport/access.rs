//! Who may call: the operator's keys, and keeping proxies and other sites' pages away from a service that has none.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::{Request, State};
use axum::http::header::{ETAG, HOST, LOCATION, ORIGIN, RETRY_AFTER};
use axum::http::uri::Authority;
use axum::http::{HeaderValue, Method, StatusCode};
use axum::middleware::Next;
use tower_http::cors::{AllowHeaders, CorsLayer};

use super::Keys;
use super::forwarding::sign_of_proxy;
use super::observe::REQUEST_ID;
use super::respond::Answer;
use crate::api::error::ApiError;

pub struct Access {
    pub keys: Keys,
    pub read_keys: Keys,
    pub admin_keys: Keys,
    /// The operator says that something else guards a service without keys.
    pub allows_no_keys: bool,
    /// The names that a service without keys answers to, beside `localhost` and addresses.
    pub hosts: Vec<String>,
    pub origins: Vec<HeaderValue>,
}

impl Access {
    pub fn has_keys(&self) -> bool {
        !(self.keys.is_empty() && self.read_keys.is_empty() && self.admin_keys.is_empty())
    }

    pub(super) fn cors(&self) -> Option<CorsLayer> {
        (!self.origins.is_empty()).then(|| {
            CorsLayer::new()
                .allow_origin(self.origins.clone())
                .allow_methods([Method::GET, Method::POST, Method::PATCH, Method::DELETE])
                .allow_headers(AllowHeaders::mirror_request())
                .expose_headers([ETAG, LOCATION, RETRY_AFTER, REQUEST_ID])
                .max_age(Duration::from_secs(600))
        })
    }

    /// A page can reach this service under a name of its own only by pointing that name here, so addresses are safe.
    fn check_host(&self, host: &str) -> Result<(), ApiError> {
        let name = name_of(host);
        let is_known = name == "localhost"
            || address_of(host).is_some()
            || self
                .hosts
                .iter()
                .any(|allowed| allowed.eq_ignore_ascii_case(&name) || allowed.eq_ignore_ascii_case(host));
        let detail =
            "A service without API keys does not answer to this Host. Set keys, or list it in --allowed-hosts.";
        if is_known { Ok(()) } else { Err(ApiError::new(StatusCode::FORBIDDEN, "host_not_allowed", detail)) }
    }

    /// Listening on loopback keeps nobody out once a proxy passes their requests on.
    fn check_not_forwarded(&self, request: &Request, host: &str) -> Result<(), ApiError> {
        let Some(sign) = sign_of_proxy(request, address_of(host)).filter(|_| !self.allows_no_keys) else {
            return Ok(());
        };
        let detail = format!(
            "A service without API keys does not answer through a proxy, and this request seems to have passed one: \
             {sign}. Set keys in DISPATCH_API_KEYS, or pass --allow-no-keys if something else guards the service."
        );
        Err(ApiError::new(StatusCode::FORBIDDEN, "proxy_not_allowed", detail))
    }

    fn check_origin(&self, origin: &HeaderValue, host: &str) -> Result<(), ApiError> {
        let authority =
            origin.to_str().ok().and_then(|origin| origin.split_once("://")).map(|(_, authority)| authority);
        if authority.is_some_and(|authority| authority.eq_ignore_ascii_case(host)) || self.origins.contains(origin) {
            return Ok(());
        }
        let detail = "Pages from this Origin may not call the service. List it in --cors-origins.";
        Err(ApiError::new(StatusCode::FORBIDDEN, "origin_not_allowed", detail))
    }
}

/// A `Host` without its port, in lower case.
fn name_of(host: &str) -> String {
    host.parse::<Authority>().map(|host| host.host().to_ascii_lowercase()).unwrap_or_default()
}

fn address_of(host: &str) -> Option<IpAddr> {
    name_of(host).trim_matches(['[', ']']).parse().ok()
}

/// Without keys, a proxy would lend its reach of the service to anyone, and a browser would lend it to any page.
pub async fn keep_strangers_out(State(access): State<Arc<Access>>, request: Request, next: Next) -> Answer {
    if !access.has_keys() && !matches!(request.uri().path(), "/healthz" | "/readyz" | "/metrics") {
        // Every browser sends a Host.
        let host = request.headers().get(HOST).map_or("localhost", |host| host.to_str().unwrap_or_default());
        access.check_not_forwarded(&request, host)?;
        access.check_host(host)?;
        if let Some(origin) = request.headers().get(ORIGIN) {
            access.check_origin(origin, host)?;
        }
    }
    Ok(next.run(request).await)
}
