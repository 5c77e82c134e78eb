//! Tells a request that a proxy has passed on from one that was made on this machine.

use std::net::IpAddr;

use axum::extract::Request;
use axum::http::Version;

/// A header whose name contains one of these is added by proxies, tunnels and load balancers.
const PROXY_HEADERS: [&str; 6] = ["forwarded", "real-ip", "client-ip", "connecting-ip", "x-envoy-", "cdn-loop"];

/// What shows that a request to a loopback address came through a proxy, if anything does.
pub fn sign_of_proxy(request: &Request, host_address: Option<IpAddr>) -> Option<String> {
    let is_of_proxy = |name: &&str| *name == "via" || PROXY_HEADERS.iter().any(|part| name.contains(part));
    if let Some(name) = request.headers().keys().map(|name| name.as_str()).find(is_of_proxy) {
        return Some(format!("it has the header {name}"));
    }
    // A bare `proxy_pass` adds no header, and names this service as the Host. Only its old protocol gives it away.
    if request.version() < Version::HTTP_11 {
        return Some("it uses HTTP/1.0, as nginx does".into());
    }
    let is_elsewhere = |address: &IpAddr| !address.to_canonical().is_loopback() && !address.is_unspecified();
    host_address.filter(is_elsewhere).map(|address| format!("it was sent to {address}"))
}
