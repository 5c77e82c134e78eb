//! One request to a server of the operator's, at its pace, and tried again where that may help.

use std::error::Error;
use std::io::{self, Read};
use std::net::IpAddr;
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use reqwest::{StatusCode, Url, blocking, redirect};
use serde_json::Value;

use super::pace::{Hold, Pace};
use super::{Trace, USER_AGENT, retry_after};

/// Short, so that a recovery soon falls back on estimates when the server is down.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
/// OSRM closes a connection that has been idle for 5 seconds.
const IDLE_TIMEOUT: Duration = Duration::from_secs(3);
/// OSRM also closes one after 512 requests, and a gateway may lose one to a server that restarts. Every request only
/// reads, so it is safe to send again.
const MAX_TRIES: usize = 4;

/// How one kind of server is treated.
pub struct Manners {
    /// Its name, with which every error begins.
    pub server: &'static str,
    /// For one request.
    pub timeout: Duration,
    /// In bytes.
    pub largest_answer: u64,
    /// The statuses by which it says that it is asked too much.
    pub objections: &'static [StatusCode],
    /// How long it is left alone after an objection, unless it says how long.
    pub usual_pause: Duration,
    /// The longest that a request with no deadline waits for such a pause to end.
    pub longest_wait: Duration,
}

pub struct Client {
    manners: Manners,
    base: Url,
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

pub struct Reply {
    pub status: StatusCode,
    pub body: Vec<u8>,
    retry_after: Option<Duration>,
}

enum Failure {
    Silent,
    Unreachable(String),
    BrokeOff(String),
}

impl Client {
    pub fn new(manners: Manners, base: Url, pace: Arc<Pace>) -> Self {
        Self { manners, base, pace, http: OnceLock::new() }
    }

    pub fn server(&self) -> &'static str {
        self.manners.server
    }

    /// Blocks until the server has answered, with any status that asking again would not change.
    pub fn ask(&self, request: &Request) -> Result<Reply, String> {
        self.send_until_answered(request).map_err(|what| format!("{} {what}", self.server()))
    }

    /// An error says what the server did, to follow its name.
    fn send_until_answered(&self, request: &Request) -> Result<Reply, String> {
        let http = self.http.get_or_init(|| self.connect()).clone()?;
        let mut last_failure = String::new();
        for _ in 0..MAX_TRIES {
            let patience = self.wait_for_turn(request.deadline).map_err(held)?;
            let reply = match self.send(&http, request, patience) {
                Ok(reply) => reply,
                Err(Failure::Silent) => {
                    tracing::warn!(server = self.server(), ?patience, "a server did not answer in time");
                    self.pace.note_silence(Instant::now(), patience);
                    return Err("did not answer in time".into());
                }
                Err(Failure::Unreachable(cause)) => return Err(format!("cannot be reached: {cause}")),
                Err(Failure::BrokeOff(cause)) => {
                    last_failure = format!("cannot be reached: {cause}");
                    continue;
                }
            };
            self.pace.note_answer(Instant::now());
            let usual_pause = match reply.status {
                status if self.manners.objections.contains(&status) => self.manners.usual_pause,
                StatusCode::BAD_GATEWAY | StatusCode::SERVICE_UNAVAILABLE => Duration::ZERO,
                _ => return Ok(reply),
            };
            self.pace.bar_until(Instant::now() + reply.retry_after.unwrap_or(usual_pause), reply.status);
            last_failure = format!("answered {}", reply.status);
        }
        Err(last_failure)
    }

    /// Returns how long the request may then take.
    fn wait_for_turn(&self, deadline: Option<Instant>) -> Result<Duration, Hold> {
        let now = Instant::now();
        self.pace.check_bar(now, deadline.unwrap_or(now + self.manners.longest_wait))?;
        let (turn, patience) = self.pace.book(now, deadline, self.manners.timeout)?;
        thread::sleep(turn.saturating_duration_since(Instant::now()));
        Ok(patience)
    }

    fn send(&self, http: &blocking::Client, request: &Request, patience: Duration) -> Result<Reply, Failure> {
        let url = self.url(request);
        let builder = if let Some(body) = request.body { http.post(url).json(body) } else { http.get(url) };
        let reply = builder.headers(Trace::current_headers()).timeout(patience).send().map_err(failure)?;
        let retry_after = retry_after(reply.headers());
        let status = reply.status();
        let mut body = Vec::new();
        reply.take(self.manners.largest_answer).read_to_end(&mut body).map_err(|error: io::Error| {
            error.downcast::<reqwest::Error>().map_or_else(|error| Failure::BrokeOff(error.kind().to_string()), failure)
        })?;
        Ok(Reply { status, body, retry_after })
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

    /// Keeps the operator's path and query, which may hold a gateway's key or a geocoder's options.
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

fn held(hold: Hold) -> String {
    let seconds = |length: Duration| length.as_secs_f64().ceil();
    match hold {
        Hold::Silent(rest) => format!("has not been answering in time, and is left alone for {} s", seconds(rest)),
        Hold::Barred(status, rest) => {
            format!("answered {status}, and has asked to be left alone for {} s", seconds(rest))
        }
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

/// Leaves out the URL, which may hold a key or a customer's address, since this reaches the API's users and the log.
pub fn cause(error: reqwest::Error) -> String {
    let error = error.without_url();
    let cause = std::iter::successors(Some(&error as &dyn Error), |&error| error.source()).last();
    cause.unwrap_or(&error).to_string()
}
