//! One search on the geocoder's server.

use std::sync::Arc;
use std::time::Duration;

use reqwest::{StatusCode, Url};

use super::candidate::Candidate;
use super::dialect::Dialect;
use super::{Point, Settings};
use crate::outbound::{Client, Manners, Pace, Reply, Request};

const MANNERS: Manners = Manners {
    server: "The geocoder",
    // Others wait their turn meanwhile, so neither a hung server nor one that objects is waited on for long.
    timeout: Duration::from_secs(10),
    longest_wait: Duration::ZERO,
    // A few matches take a few kB.
    largest_answer: 1 << 20,
    // The public servers answer 403 to a client that they have blocked.
    objections: &[StatusCode::TOO_MANY_REQUESTS, StatusCode::FORBIDDEN],
    usual_pause: Duration::from_secs(60),
};

pub struct Server {
    client: Client,
    dialect: Dialect,
}

impl Server {
    pub fn new(&Settings { url, dialect, interval, .. }: &Settings) -> Result<Self, &'static str> {
        let base = Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let mut base = base.ok_or("it must be an http or https URL, such as http://127.0.0.1:8088")?;
        // The operator may have given the address of the search itself.
        let path = base.path().trim_end_matches('/');
        let root = path.strip_suffix(&format!("/{}", dialect.search_path())).unwrap_or(path).to_owned();
        base.set_path(&root);
        Ok(Self { client: Client::new(MANNERS, base, Arc::new(Pace::new(interval))), dialect })
    }

    pub fn search(&self, address: &str, around: Option<Point>) -> Result<Vec<Candidate>, String> {
        let query = self.dialect.search_query(address, around);
        let request = Request { path: self.dialect.search_path(), query: Some(&query), body: None, deadline: None };
        let Reply { status, body, .. } = self.client.ask(&request)?;
        let advice = format!("Does --geocoder-url name a {:?} server", self.dialect);
        if !status.is_success() {
            let advice = if status.is_server_error() { String::new() } else { format!(" ({advice}?)") };
            return Err(format!("The geocoder answered {status}{advice}"));
        }
        self.dialect.read(&body, address).ok_or_else(|| format!("The geocoder's answer is unreadable ({advice}?)"))
    }
}
