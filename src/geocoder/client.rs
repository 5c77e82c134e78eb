//! Requests to the geocoder, at the pace that the operator has set.

use std::error::Error;
use std::io::Read;
use std::net::IpAddr;
use std::thread;
use std::time::{Duration, Instant};

use reqwest::header::RETRY_AFTER;
use reqwest::{StatusCode, Url, blocking, redirect};

use super::dialect::{Candidate, Dialect};
use super::{Point, Settings};

const USER_AGENT: &str = concat!("dispatch-recovery/", env!("CARGO_PKG_VERSION"));
/// Others wait their turn meanwhile, so a hung server must not be waited on for long.
const TIMEOUT: Duration = Duration::from_secs(10);
/// A few matches take a few kB.
const MAX_ANSWER: u64 = 1 << 20;
/// How long a server that has refused us is left alone, unless it says how long.
const USUAL_PAUSE: Duration = Duration::from_secs(60);
const LONGEST_PAUSE: Duration = Duration::from_secs(3600);

pub struct Client {
    base: Url,
    dialect: Dialect,
    interval: Duration,
    next_turn: Instant,
    /// Until when the server has refused us, and with what status.
    refused: Option<(Instant, StatusCode)>,
    /// Built at first use, since a blocking client cannot be built on an async thread.
    http: Option<blocking::Client>,
}

impl Client {
    pub fn new(&Settings { url, dialect, interval, .. }: &Settings) -> Result<Self, &'static str> {
        let base = Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let base = base.ok_or("it must be an http or https URL, such as http://127.0.0.1:8088")?;
        Ok(Self { base, dialect, interval, next_turn: Instant::now(), refused: None, http: None })
    }

    pub fn search(&mut self, query: &str, around: Option<Point>) -> Result<Vec<Candidate>, String> {
        if let Some((until, status)) = self.refused.filter(|(until, _)| Instant::now() < *until) {
            return Err(refusal(status, until.saturating_duration_since(Instant::now())));
        }
        let request = self.connect()?.get(self.dialect.url(&self.base, query, around));
        thread::sleep(self.next_turn.saturating_duration_since(Instant::now()));
        let reply = request.send();
        // Counted from the answer, so that no delay on the way can bring two requests closer.
        self.next_turn = Instant::now() + self.interval;
        let reply = reply.map_err(describe)?;
        let status = reply.status();
        if matches!(status, StatusCode::TOO_MANY_REQUESTS | StatusCode::FORBIDDEN) {
            let asked = reply.headers().get(RETRY_AFTER).and_then(|value| value.to_str().ok()?.parse().ok());
            let pause = asked.map_or(USUAL_PAUSE, Duration::from_secs).min(LONGEST_PAUSE);
            self.refused = Some((Instant::now() + pause, status));
            return Err(refusal(status, pause));
        }
        let advice = format!("Does --geocoder-url name a {:?} server", self.dialect);
        if !status.is_success() {
            let advice = if status.is_server_error() { String::new() } else { format!(" ({advice}?)") };
            return Err(format!("The geocoder answered {status}{advice}"));
        }
        let mut body = Vec::new();
        reply.take(MAX_ANSWER).read_to_end(&mut body).map_err(|_| "The geocoder's answer broke off")?;
        self.dialect.read(&body).ok_or_else(|| format!("The geocoder's answer is unreadable ({advice}?)"))
    }

    fn connect(&mut self) -> Result<blocking::Client, String> {
        if let Some(http) = &self.http {
            return Ok(http.clone());
        }
        let host = self.base.host_str().unwrap_or_default().trim_matches(['[', ']']);
        let is_loopback = host == "localhost" || host.parse::<IpAddr>().is_ok_and(|address| address.is_loopback());
        let builder =
            blocking::Client::builder().user_agent(USER_AGENT).timeout(TIMEOUT).redirect(redirect::Policy::none());
        let http = if is_loopback { builder.no_proxy() } else { builder }.build().map_err(describe)?;
        Ok(self.http.insert(http).clone())
    }
}

fn refusal(status: StatusCode, pause: Duration) -> String {
    format!("The geocoder answered {status}, and is left alone for {} s", pause.as_secs_f64().ceil())
}

/// Leaves out the URL, which holds a customer's address and perhaps a key.
fn describe(error: reqwest::Error) -> String {
    if error.is_timeout() {
        return "The geocoder did not answer in time".into();
    }
    let error = error.without_url();
    let cause = std::iter::successors(Some(&error as &dyn Error), |&error| error.source()).last();
    format!("The geocoder cannot be reached: {}", cause.unwrap_or(&error))
}
