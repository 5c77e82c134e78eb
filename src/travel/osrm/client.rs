//! One request to OSRM, and what its refusals mean.

use std::error::Error;
use std::net::IpAddr;
use std::sync::OnceLock;
use std::time::Duration;

use reqwest::{StatusCode, Url, blocking, redirect};
use serde::Deserialize;
use serde::de::DeserializeOwned;

/// Short, so that a recovery soon falls back on estimates when the server is down.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
/// For one request. It leaves room for a large table, and keeps a hung server from holding a job for long.
const TIMEOUT: Duration = Duration::from_secs(15);
/// OSRM closes a connection that has been idle for 5 seconds.
const IDLE_TIMEOUT: Duration = Duration::from_secs(3);

/// Longitude, then latitude.
pub type Point = [f64; 2];

pub enum Refusal {
    TooBig,
    UrlTooLong,
    /// With the index of the place that is off the map, where OSRM names it.
    NoRoad(Option<usize>),
    Failed(String),
}

/// The body of OSRM's answer to a request that it refuses.
#[derive(Deserialize)]
struct ErrorReply {
    code: String,
    #[serde(default)]
    message: String,
}

pub struct Client {
    base: Url,
    pub timeout: Duration,
    /// Built at first use, since a blocking client cannot be built on an async thread.
    http: OnceLock<Result<blocking::Client, String>>,
}

impl Client {
    pub fn new(url: &str) -> Result<Self, String> {
        let base = Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let base = base.ok_or("the OSRM address must be an http or https URL, such as http://127.0.0.1:5000")?;
        Ok(Self { base, timeout: TIMEOUT, http: OnceLock::new() })
    }

    pub fn get<T: DeserializeOwned>(&self, service: &str, points: &[Point], options: &str) -> Result<T, Refusal> {
        let http = self.http.get_or_init(|| self.connect()).clone().map_err(Refusal::Failed)?;
        let failed = |error| Refusal::Failed(describe(error));
        let reply = http.get(self.url(service, points, options)).timeout(self.timeout).send().map_err(failed)?;
        let status = reply.status();
        let body = reply.bytes().map_err(failed)?;
        if !status.is_success() {
            return Err(refusal(status, &body));
        }
        serde_json::from_slice(&body).map_err(|error| Refusal::Failed(format!("OSRM's answer is unreadable: {error}")))
    }

    fn connect(&self) -> Result<blocking::Client, String> {
        let builder = blocking::Client::builder()
            .connect_timeout(CONNECT_TIMEOUT)
            .pool_idle_timeout(IDLE_TIMEOUT)
            .redirect(redirect::Policy::none());
        if is_loopback(&self.base) { builder.no_proxy() } else { builder }.build().map_err(describe)
    }

    /// Keeps the operator's path and query, which a gateway in front of OSRM may need.
    fn url(&self, service: &str, points: &[Point], options: &str) -> Url {
        let places: Vec<String> = points.iter().map(|[lon, lat]| format!("{lon:.6},{lat:.6}")).collect();
        let own_query = self.base.query().map(|query| format!("&{query}")).unwrap_or_default();
        let mut url = self.base.clone();
        url.set_path(&format!("{}/{service}/v1/driving/{}", self.base.path().trim_end_matches('/'), places.join(";")));
        url.set_query(Some(&format!("{options}&generate_hints=false{own_query}")));
        url
    }
}

fn is_loopback(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse::<IpAddr>().is_ok_and(|address| address.is_loopback())
}

fn refusal(status: StatusCode, body: &[u8]) -> Refusal {
    if matches!(status, StatusCode::URI_TOO_LONG | StatusCode::REQUEST_HEADER_FIELDS_TOO_LARGE) {
        return Refusal::UrlTooLong;
    }
    let Ok(ErrorReply { code, message }) = serde_json::from_slice(body) else {
        return Refusal::Failed(format!("OSRM answered {status}"));
    };
    match code.as_str() {
        "TooBig" => Refusal::TooBig,
        "NoSegment" => Refusal::NoRoad(message.rsplit(' ').next().and_then(|index| index.parse().ok())),
        "NoRoute" | "NoTable" => Refusal::NoRoad(None),
        _ => Refusal::Failed(format!("OSRM answered {code}: {message}")),
    }
}

/// Leaves out the URL, which may hold a key, since this reaches the API's users.
fn describe(error: reqwest::Error) -> String {
    if error.is_timeout() {
        return "OSRM did not answer in time".into();
    }
    let error = error.without_url();
    let cause = std::iter::successors(Some(&error as &dyn Error), |&error| error.source()).last();
    format!("OSRM cannot be reached: {}", cause.unwrap_or(&error))
}
