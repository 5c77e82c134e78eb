//! Who may call: API keys, and keeping proxies and other sites' pages away from a service that has none.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::{MatchedPath, Request, State};
use axum::http::header::{AUTHORIZATION, ETAG, HOST, LOCATION, ORIGIN, RETRY_AFTER};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode};
use axum::middleware::Next;
use sha2::{Digest, Sha256};
use subtle::{Choice, ConstantTimeEq};
use tower_http::cors::{AllowHeaders, CorsLayer};

use super::forwarding::sign_of_proxy;
use super::observe::REQUEST_ID;
use super::respond::Answer;
use crate::api::error::ApiError;

/// The POSTs that change nothing.
const QUESTIONS: [&str; 3] = ["/v1/plans/{id}/slots", "/v1/jobs/{id}/slots", "/v1/sheets/preview"];

/// Only digests are kept, so that a comparison takes the same time whatever the lengths.
pub struct Keys(Vec<[u8; 32]>);

impl Keys {
    pub fn new(keys: &[String]) -> Self {
        Self(
            keys.iter().map(|key| key.trim()).filter(|key| !key.is_empty()).map(|key| digest(key.as_bytes())).collect(),
        )
    }

    fn contain(&self, given: &[u8; 32]) -> bool {
        self.0.iter().fold(Choice::from(0), |found, key| found | key.ct_eq(given)).into()
    }
}

fn digest(key: &[u8]) -> [u8; 32] {
    Sha256::digest(key).into()
}

pub struct Access {
    pub keys: Keys,
    pub read_keys: Keys,
    /// The operator says that something else guards a service without keys.
    pub allows_no_keys: bool,
    /// The names that a service without keys answers to, beside `localhost` and addresses.
    pub hosts: Vec<String>,
    pub origins: Vec<HeaderValue>,
}

impl Access {
    pub fn has_keys(&self) -> bool {
        !(self.keys.0.is_empty() && self.read_keys.0.is_empty())
    }

    pub(super) fn cors(&self) -> Option<CorsLayer> {
        (!self.origins.is_empty()).then(|| {
            CorsLayer::new()
                .allow_origin(self.origins.clone())
                .allow_methods([Method::GET, Method::POST, Method::DELETE])
                .allow_headers(AllowHeaders::mirror_request())
                .expose_headers([ETAG, LOCATION, RETRY_AFTER, REQUEST_ID])
                .max_age(Duration::from_secs(600))
        })
    }

    fn check_key(&self, headers: &HeaderMap, only_reads: bool) -> Result<(), ApiError> {
        let key = headers.get(AUTHORIZATION).and_then(|value| value.as_bytes().split_at_checked("Bearer ".len()));
        let key = key.filter(|(scheme, _)| scheme.eq_ignore_ascii_case(b"Bearer ")).map(|(_, key)| key.trim_ascii());
        let key = digest(key.unwrap_or_default());
        match (self.keys.contain(&key), self.read_keys.contain(&key)) {
            (true, _) => Ok(()),
            (_, true) if only_reads => Ok(()),
            (_, true) => Err(ApiError::new(StatusCode::FORBIDDEN, "read_only", "This key can only read.")),
            _ => {
                let detail = "Send a valid API key in the header Authorization: Bearer KEY.";
                Err(ApiError::new(StatusCode::UNAUTHORIZED, "unauthorized", detail))
            }
        }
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

pub async fn require_key(State(access): State<Arc<Access>>, request: Request, next: Next) -> Answer {
    if access.has_keys() && request.uri().path().starts_with("/v1") {
        let is_question =
            request.extensions().get::<MatchedPath>().is_some_and(|route| QUESTIONS.contains(&route.as_str()));
        access.check_key(request.headers(), request.method().is_safe() || is_question)?;
    }
    Ok(next.run(request).await)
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
