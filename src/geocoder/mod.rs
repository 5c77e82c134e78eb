//! Finds the places of addresses, through the Nominatim or Photon server that the operator has set.
//!
//! The public servers' usage policies shape it: one request at a time with a pause between, every answer cached, a
//! name in `User-Agent`, and no search as you type.

mod cache;
mod candidate;
mod comparison;
mod dialect;
mod glossary;
mod judge;
mod server;
mod spelling;

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::Serialize;
use tokio::sync::Mutex;
use utoipa::ToSchema;

pub use dialect::Dialect;

use crate::outbound::Trace;
use cache::Cache;
use candidate::Candidate;
use server::Server;

/// The licence of both servers' data asks for it wherever results are shown.
pub const ATTRIBUTION: &str = "© OpenStreetMap contributors";
pub const HOW_TO_SET: &str = "To look addresses up, give --geocoder-url (or DISPATCH_GEOCODER_URL) the address of a \
                              Nominatim server, or of a Photon server with --geocoder photon.";
/// In characters. Anything longer is no address.
pub const MAX_ADDRESS: usize = 200;

/// Latitude, then longitude.
pub type Point = [f64; 2];

pub struct Settings<'a> {
    pub url: &'a str,
    pub dialect: Dialect,
    /// The least time between two requests.
    pub interval: Duration,
    /// Keeps the answers from one run to the next.
    pub cache_file: Option<PathBuf>,
}

/// Clones share their server and their cache.
#[derive(Clone)]
pub struct Geocoder {
    dialect: Dialect,
    cache: Cache,
    /// Tokio's lock is fair, so a form's one address does not wait for a whole sheet.
    server: Arc<Mutex<Server>>,
    /// The number of the tenant that asks. Each has its own answers, or a quick one would show what another has asked.
    tenant: Option<i64>,
    trace: Option<Trace>,
}

/// What was found for an address.
#[derive(Serialize, ToSchema)]
#[schema(as = FoundPlaces)]
pub struct Found {
    /// Why a person should choose among the matches. Without it, the first match is the place.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub doubt: Option<String>,
    /// The best first.
    pub matches: Vec<Match>,
    /// The credit to show with them.
    pub attribution: &'static str,
}

/// A place that an address may mean.
#[derive(Serialize, ToSchema)]
#[schema(as = PlaceMatch)]
pub struct Match {
    /// Its address, as the geocoder has it.
    pub label: String,
    pub lat: f64,
    pub lon: f64,
}

impl Found {
    /// `None` where there is any doubt.
    pub fn place(&self) -> Option<Point> {
        self.matches.first().filter(|_| self.doubt.is_none()).map(|best| [best.lat, best.lon])
    }
}

impl Geocoder {
    /// A fault begins with the flag that it is about.
    pub fn new(settings: Settings) -> Result<Self, String> {
        let server = Server::new(&settings).map_err(|cause| format!("--geocoder-url: {cause}"))?;
        let cache = Cache::open(settings.cache_file).map_err(|cause| format!("--geocoder-cache: {cause}"))?;
        Ok(Self { dialect: settings.dialect, cache, server: Arc::new(Mutex::new(server)), tenant: None, trace: None })
    }

    /// For one request of one tenant.
    pub fn of(&self, tenant: Option<i64>, trace: Option<Trace>) -> Self {
        Self { tenant, trace, ..self.clone() }
    }

    /// Those that have answers in the cache.
    pub fn tenants(&self) -> HashSet<i64> {
        self.cache.tenants()
    }

    /// Takes their answers out of the cache and its file.
    pub fn forget(&self, tenants: &HashSet<i64>) {
        self.cache.forget(tenants);
    }

    /// Blocks until it is this address's turn. Places around `near` are preferred, and those far from it are doubted.
    /// Past the `deadline`, only the cache answers.
    pub fn find(&self, address: &str, near: Option<Point>, deadline: Option<Instant>) -> Result<Found, String> {
        let query = spelling::query(address);
        // Rounded, so that plans of one region share their answers.
        let around = near.map(|point| point.map(|degrees| (2.0 * degrees).round() / 2.0));
        let search = |query: &str| self.search(query, around, deadline);
        let candidates = if query.is_empty() { Vec::new() } else { search(&query)? };
        let glossary =
            if self.dialect.gives_other_names() { glossary::compile(&query, &candidates, search)? } else { Vec::new() };
        Ok(judge::judge(&query, near, candidates, &glossary))
    }

    fn search(&self, query: &str, around: Option<Point>, deadline: Option<Instant>) -> Result<Vec<Candidate>, String> {
        let key = cache::key(self.tenant, query, around);
        if let Some(known) = self.cache.get(&key) {
            return Ok(known);
        }
        let server = self.server.blocking_lock();
        // Whoever held the lock may have asked the same.
        if let Some(known) = self.cache.get(&key) {
            return Ok(known);
        }
        if deadline.is_some_and(|deadline| Instant::now() > deadline) {
            return Err("The time for one request has run out".into());
        }
        Trace::around(self.trace.as_ref(), || server.search(query, around)).inspect(|found| self.cache.keep(key, found))
    }
}

#[test]
fn past_the_deadline_only_the_cache_answers() {
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", silent.local_addr().unwrap());
    let settings = Settings { url: &url, dialect: Dialect::Photon, interval: Duration::ZERO, cache_file: None };
    let (geocoder, past) = (Geocoder::new(settings).unwrap(), Some(Instant::now() - Duration::from_secs(1)));
    geocoder.cache.keep(cache::key(None, "Kade 4", None), &[]);
    assert!(geocoder.find("kade  4", None, past).is_ok_and(|found| found.doubt.is_some()));
    assert!(geocoder.find("Kade 5", None, past).is_err_and(|cause| cause.contains("run out")));
}
