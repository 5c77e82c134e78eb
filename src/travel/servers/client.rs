//! One request to a road server, tried again where that may help.

use std::error::Error;
use std::io::{self, Read};
use std::net::IpAddr;
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use reqwest::header::RETRY_AFTER;
use reqwest::{StatusCode, Url, blocking, redirect};
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::Refusal;
use super::pace::{Hold, Pace};

/// Public servers turn away clients that do not name themselves.
const USER_AGENT: &str = concat!("dispatch-recovery/", env!("CARGO_PKG_VERSION"));
/// Short, so that a recovery soon falls back on estimates when the server is down.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
/// OSRM closes a connection that has been idle for 5 seconds.
const IDLE_TIMEOUT: Duration = Duration::from_secs(3);
/// OSRM also closes one after 512 requests, and a gateway may lose one to a server that restarts. Every request only
/// reads, so it is safe to send again.
const MAX_TRIES: usize = 4;
/// How long a server that is asked too much is left alone, unless it says how long.
const USUAL_RETRY_AFTER: Duration = Duration::from_secs(2);
/// A mistaken `Retry-After` must not cut the service off for good.
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(3600);
/// A block of a table or the line of a long route takes a few MB.
const MAX_ANSWER: u64 = 64 << 20;

pub struct Client {
    server: &'static str,
    base: Url,
    /// For one request.
    timeout: Duration,
    pace: Arc<Pace>,
    /// Built at first use, since a blocking client cannot be built on an async thread.
    http: OnceLock<Result<blocking::Client, String>>,
}

pub struct Request<'a> {
    /// Below the operator's address.
    pub path: &'a str,
    pub query: Option<&'a str>,
    /// With one, the request is a POST.
    pub body: Option<&'a Value>,
    pub deadline: Option<Instant>,
}

struct Reply {
    status: StatusCode,
    retry_after: Option<Duration>,
    body: Vec<u8>,
}

enum Failure {
    Silent,
    Unreachable(String),
    BrokeOff(String),
}

impl Client {
    pub fn new(server: &'static str, base: Url, timeout: Duration, pace: Arc<Pace>) -> Self {
        Self { server, base, timeout, pace, http: OnceLock::new() }
    }

    /// The server's answer, or what `refusal` makes of the JSON with which it refuses.
    pub fn ask<T: DeserializeOwned, E: DeserializeOwned>(
        &self,
        request: &Request,
        refusal: impl FnOnce(E) -> Refusal,
    ) -> Result<T, Refusal> {
        let failed = |what: String| Refusal::Failed(format!("{} {what}", self.server));
        let Reply { status, body, .. } = self.send_until_answered(request).map_err(failed)?;
        match status {
            StatusCode::URI_TOO_LONG | StatusCode::REQUEST_HEADER_FIELDS_TOO_LARGE | StatusCode::PAYLOAD_TOO_LARGE => {
                Err(Refusal::TooManyPlaces)
            }
            _ if status.is_success() => {
                serde_json::from_slice(&body).map_err(|error| failed(format!("gave an unreadable answer: {error}")))
            }
            _ => Err(serde_json::from_slice(&body).map_or_else(|_| failed(format!("answered {status}")), refusal)),
        }
    }

    /// An error says what the server did, to follow its name.
    fn send_until_answered(&self, request: &Request) -> Result<Reply, String> {
        let http = self.http.get_or_init(|| self.connect()).clone()?;
        let mut last_failure = String::new();
        for _ in 0..MAX_TRIES {
            let (turn, patience) = self.pace.book(Instant::now(), request.deadline, self.timeout).map_err(held)?;
            thread::sleep(turn.saturating_duration_since(Instant::now()));
            let reply = match self.send(&http, request, patience) {
                Ok(reply) => reply,
                Err(Failure::Silent) => {
                    tracing::warn!(server = self.server, ?patience, "the road server did not answer in time");
                    self.pace.note_silence(Instant::now(), patience);
                    return Err("did not answer in time".into());
                }
                Err(Failure::Unreachable(cause)) => return Err(format!("cannot be reached: {cause}")),
                Err(Failure::BrokeOff(cause)) => {
                    last_failure = format!("cannot be reached: {cause}");
                    continue;
                }
            };
            self.pace.note_answer();
            let pause = match reply.status {
                StatusCode::TOO_MANY_REQUESTS => reply.retry_after.or(Some(USUAL_RETRY_AFTER)),
                StatusCode::BAD_GATEWAY | StatusCode::SERVICE_UNAVAILABLE => reply.retry_after,
                _ => return Ok(reply),
            };
            self.pace.bar_until(Instant::now() + pause.unwrap_or_default().min(LONGEST_RETRY_AFTER));
            last_failure = format!("answered {}", reply.status);
        }
        Err(last_failure)
    }

    fn send(&self, http: &blocking::Client, request: &Request, patience: Duration) -> Result<Reply, Failure> {
        let url = self.url(request);
        let builder = if let Some(body) = request.body { http.post(url).json(body) } else { http.get(url) };
        let reply = builder.timeout(patience).send().map_err(failure)?;
        let retry_after = reply.headers().get(RETRY_AFTER).and_then(|value| retry_after(value.to_str().ok()?));
        let (status, mut body) = (reply.status(), Vec::new());
        reply.take(MAX_ANSWER).read_to_end(&mut body).map_err(|error: io::Error| {
            error.downcast::<reqwest::Error>().map_or_else(|error| Failure::BrokeOff(error.kind().to_string()), failure)
        })?;
        Ok(Reply { status, retry_after, body })
    }

    fn connect(&self) -> Result<blocking::Client, String> {
        let builder = blocking::Client::builder()
            .user_agent(USER_AGENT)
            .connect_timeout(CONNECT_TIMEOUT)
            .pool_idle_timeout(IDLE_TIMEOUT)
            .redirect(redirect::Policy::none());
        let builder = if is_loopback(&self.base) { builder.no_proxy() } else { builder };
        builder.build().map_err(|error| format!("cannot be reached: {}", cause(error)))
    }

    /// Keeps the operator's path and query, which a gateway in front of the server may need.
    fn url(&self, request: &Request) -> Url {
        let query: Vec<&str> = request.query.into_iter().chain(self.base.query()).collect();
        let mut url = self.base.clone();
        url.set_path(&format!("{}/{}", self.base.path().trim_end_matches('/'), request.path));
        url.set_query(Some(query.join("&").as_str()).filter(|query| !query.is_empty()));
        url
    }
}

fn is_loopback(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse::<IpAddr>().is_ok_and(|address| address.is_loopback())
}

/// The header holds either seconds or a date.
fn retry_after(value: &str) -> Option<Duration> {
    let until_date = || {
        let date = jiff::fmt::rfc2822::parse(value).ok()?.timestamp();
        Some(date.duration_since(jiff::Timestamp::now()).try_into().unwrap_or_default())
    };
    value.trim().parse().ok().map(Duration::from_secs).or_else(until_date)
}

fn held(hold: Hold) -> String {
    let seconds = |length: Duration| length.as_secs_f64().ceil();
    match hold {
        Hold::Silent(rest) => format!("has not been answering in time, and is left alone for {} s", seconds(rest)),
        Hold::Barred(rest) => format!("has asked to be left alone for {} s", seconds(rest)),
        Hold::TooLate => "could not be asked in the time that the job has".into(),
    }
}

fn failure(error: reqwest::Error) -> Failure {
    match (error.is_timeout(), error.is_connect()) {
        (true, _) => Failure::Silent,
        (_, true) => Failure::Unreachable(cause(error)),
        _ => Failure::BrokeOff(cause(error)),
    }
}

/// Leaves out the URL, which may hold a key, since this reaches the API's users.
fn cause(error: reqwest::Error) -> String {
    let error = error.without_url();
    let cause = std::iter::successors(Some(&error as &dyn Error), |&error| error.source()).last();
    cause.unwrap_or(&error).to_string()
}
