//! The flags of `serve`.

use std::net::SocketAddr;
use std::num::{NonZeroU16, NonZeroU32, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::BoolishValueParser;
use clap::{Args, ValueEnum};

use super::geocoding::GeocoderFlags;
use super::logging::LogFormat;
use super::roads::RoadFlags;
use super::values::{self, Keep};
use crate::model::Limits;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Role {
    /// Answers requests and solves.
    All,
    /// Answers requests, and leaves jobs to workers.
    Api,
    /// Solves, and answers only /healthz, /readyz and /metrics.
    Worker,
}

// Secrets are plain strings here, and are checked later: clap would repeat a value that it refuses.
#[derive(Args)]
pub struct Settings {
    /// The address to listen on. Port 0 takes any free port.
    #[arg(long, env = "DISPATCH_LISTEN", value_name = "ADDR", default_value = "127.0.0.1:8080", value_parser = values::address)]
    pub listen: SocketAddr,
    /// What this instance does.
    #[arg(long, env = "DISPATCH_ROLE", default_value = "all")]
    pub role: Role,
    /// The least level to log, or a filter such as `warn,dispatch_recovery::worker=debug`.
    #[arg(long, env = "DISPATCH_LOG", value_name = "FILTER", default_value = "info")]
    pub log: String,
    /// How the log is written.
    #[arg(long, env = "DISPATCH_LOG_FORMAT", value_name = "FORMAT", default_value = "auto")]
    pub log_format: LogFormat,
    #[command(flatten, next_help_heading = "Storage")]
    pub storage: StorageFlags,
    #[command(flatten, next_help_heading = "Solving")]
    pub solving: SolvingFlags,
    #[command(flatten, next_help_heading = "Access")]
    pub access: AccessFlags,
    #[command(flatten, next_help_heading = "The page")]
    pub page: PageFlags,
    #[command(flatten)]
    pub roads: RoadFlags,
    #[command(flatten)]
    pub addresses: GeocoderFlags,
    #[command(flatten, next_help_heading = "Webhooks")]
    pub webhooks: WebhookFlags,
    #[command(flatten, next_help_heading = "Limits")]
    pub limits: LimitFlags,
}

#[derive(Args)]
pub struct DatabaseFlags {
    /// Postgres, as postgres://USER:PASSWORD@HOST/NAME. DATABASE_URL works too. Without it, SQLite is used.
    #[arg(long, global = true, env = "DISPATCH_DATABASE_URL", value_name = "URL", hide_env_values = true)]
    pub database_url: Option<String>,
    /// The folder for the SQLite file.
    #[arg(long, global = true, env = "DISPATCH_DATA_DIR", value_name = "DIR", default_value = "data")]
    pub data_dir: PathBuf,
    /// How long to wait at the start for a database that is away.
    #[arg(long, global = true, env = "DISPATCH_DATABASE_WAIT", value_name = "TIME", default_value = "30s", value_parser = values::duration)]
    pub database_wait: Duration,
}

#[derive(Args)]
pub struct StorageFlags {
    #[command(flatten)]
    pub database: DatabaseFlags,
    /// The most connections in the pool.
    #[arg(long, env = "DISPATCH_DATABASE_CONNECTIONS", value_name = "N", default_value = "10")]
    pub database_connections: NonZeroU32,
    /// How long ended jobs, events and replaced versions are kept, or `forever`.
    #[arg(long, env = "DISPATCH_KEEP_HISTORY", value_name = "TIME", default_value = "30d", value_parser = values::keep)]
    pub keep_history: Keep,
    /// How long a plan is kept after its last version, or `forever`.
    #[arg(long, env = "DISPATCH_KEEP_PLANS", value_name = "TIME", default_value = "forever", value_parser = values::keep)]
    pub keep_plans: Keep,
}

#[derive(Args)]
pub struct SolvingFlags {
    /// The most cores that searches keep busy, over all jobs. Default: those that the process may use.
    #[arg(long, env = "DISPATCH_CORES", value_name = "N")]
    pub cores: Option<NonZeroU16>,
    /// The memory for compiled plans that are kept between jobs.
    #[arg(long, env = "DISPATCH_CACHE", value_name = "SIZE", default_value = "256MiB", value_parser = values::size)]
    pub cache: usize,
    /// How long a silent worker keeps a job before another may take it.
    #[arg(long, env = "DISPATCH_LEASE", value_name = "TIME", default_value = "10s", value_parser = values::timeout)]
    pub lease: Duration,
    /// How often a job is started before it is failed.
    #[arg(long, env = "DISPATCH_MAX_TRIES", value_name = "N", default_value = "5")]
    pub max_tries: NonZeroU32,
    /// How long running jobs may go on after SIGTERM, before they are handed back.
    #[arg(long, env = "DISPATCH_DRAIN", value_name = "TIME", default_value = "5s", value_parser = values::duration)]
    pub drain: Duration,
}

#[derive(Args)]
pub struct AccessFlags {
    /// Keys that may do anything as the tenant `default`, separated by commas. Prefer the variable: others can see a process's flags.
    #[arg(long, env = "DISPATCH_API_KEYS", value_name = "KEYS", value_delimiter = ',', hide_env_values = true)]
    pub api_keys: Vec<String>,
    /// Keys that may only read, ask for slots and preview spreadsheets.
    #[arg(long, env = "DISPATCH_READ_KEYS", value_name = "KEYS", value_delimiter = ',', hide_env_values = true)]
    pub read_keys: Vec<String>,
    /// Keys that manage tenants and their keys, and read no plan.
    #[arg(long, env = "DISPATCH_ADMIN_KEYS", value_name = "KEYS", value_delimiter = ',', hide_env_values = true)]
    pub admin_keys: Vec<String>,
    /// Allows listening beyond loopback, and answering through a proxy, without keys.
    #[arg(long, env = "DISPATCH_ALLOW_NO_KEYS", value_parser = BoolishValueParser::new())]
    pub allow_no_keys: bool,
    /// The names that a service without keys answers to, beside localhost and addresses.
    #[arg(long, env = "DISPATCH_ALLOWED_HOSTS", value_name = "NAMES", value_delimiter = ',')]
    pub allowed_hosts: Vec<String>,
    /// The sites whose pages may call the API, such as `https://tms.example.com`.
    #[arg(long, env = "DISPATCH_CORS_ORIGINS", value_name = "ORIGINS", value_delimiter = ',')]
    pub cors_origins: Vec<String>,
}

#[derive(Args)]
pub struct PageFlags {
    /// Map tiles, such as `https://tiles.example.com/{z}/{x}/{y}.png`. Without it the page calls no other server.
    #[arg(long, env = "DISPATCH_TILE_URL", value_name = "URL", hide_env_values = true)]
    pub tile_url: Option<String>,
    /// The credit that the tiles' licence asks for, as plain text.
    #[arg(long, env = "DISPATCH_TILE_ATTRIBUTION", value_name = "TEXT")]
    pub tile_attribution: Option<String>,
}

#[derive(Args)]
pub struct WebhookFlags {
    /// Where to post every message of the tenant `default`.
    #[arg(long, env = "DISPATCH_WEBHOOK_URL", value_name = "URL", hide_env_values = true)]
    pub webhook_url: Option<String>,
    /// The signing secret, as whsec_ and base64. Give two, separated by a comma, while replacing one.
    #[arg(long, env = "DISPATCH_WEBHOOK_SECRET", value_name = "SECRET", value_delimiter = ',', hide_env_values = true)]
    pub webhook_secret: Vec<String>,
    #[command(flatten)]
    pub networks: NetworkFlags,
}

#[derive(Args)]
pub struct NetworkFlags {
    /// The private networks that tenants' webhooks may lead to, such as `10.20.0.0/16`. Default none.
    #[arg(long, global = true, env = "DISPATCH_WEBHOOK_NETWORKS", value_name = "NETWORKS", value_delimiter = ',')]
    pub webhook_networks: Vec<String>,
}

#[derive(Args)]
pub struct LimitFlags {
    /// The largest request body, unpacked.
    #[arg(long, env = "DISPATCH_MAX_BODY", value_name = "SIZE", default_value = "192MiB", value_parser = values::size)]
    pub max_body: usize,
    /// The deepest nesting of a request's JSON.
    #[arg(long, env = "DISPATCH_MAX_NESTING", value_name = "N", default_value_t = Limits::default().nesting,
        value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(8..=100))]
    max_nesting: usize,
    /// The most orders in a plan.
    #[arg(long, env = "DISPATCH_MAX_ORDERS", value_name = "N", default_value_t = Limits::default().orders)]
    max_orders: usize,
    /// The most vehicles in a plan.
    #[arg(long, env = "DISPATCH_MAX_VEHICLES", value_name = "N", default_value_t = Limits::default().vehicles)]
    max_vehicles: usize,
    /// The most places in a matrix, or on real roads.
    #[arg(long, env = "DISPATCH_MAX_PLACES", value_name = "N", default_value_t = Limits::default().matrix_places)]
    max_places: usize,
    /// The most events in a batch.
    #[arg(long, env = "DISPATCH_MAX_EVENTS", value_name = "N", default_value_t = Limits::default().events)]
    max_events: usize,
    /// The longest `time_limit`.
    #[arg(long, env = "DISPATCH_MAX_TIME_LIMIT", value_name = "TIME", default_value = "600s", value_parser = values::timeout)]
    max_time_limit: Duration,
    /// The most `threads` that a request may ask for.
    #[arg(long, env = "DISPATCH_MAX_THREADS", value_name = "N", default_value_t = Limits::default().threads)]
    max_threads: u32,
    /// The largest population of the genetic algorithm.
    #[arg(long, env = "DISPATCH_MAX_POPULATION", value_name = "N", default_value_t = Limits::default().population)]
    max_population: u32,
    /// The most jobs of one plan that have not ended.
    #[arg(long, env = "DISPATCH_MAX_QUEUED", value_name = "N", default_value = "1000")]
    pub max_queued: NonZeroU32,
    /// The longest that `Prefer: wait` waits.
    #[arg(long, env = "DISPATCH_MAX_WAIT", value_name = "TIME", default_value = "600s", value_parser = values::duration)]
    pub max_wait: Duration,
    /// The most open connections. Further ones wait their turn.
    #[arg(long, env = "DISPATCH_MAX_CONNECTIONS", value_name = "N", default_value = "4096")]
    pub max_connections: NonZeroUsize,
    /// How long a client may take over a request's head, or stall while sending or reading.
    #[arg(long, env = "DISPATCH_CLIENT_TIMEOUT", value_name = "TIME", default_value = "30s", value_parser = values::timeout)]
    pub client_timeout: Duration,
}

impl LimitFlags {
    pub fn of_requests(&self) -> Limits {
        let mut limits = Limits::default();
        (limits.orders, limits.vehicles, limits.events) = (self.max_orders, self.max_vehicles, self.max_events);
        (limits.matrix_places, limits.nesting) = (self.max_places, self.max_nesting);
        (limits.threads, limits.population) = (self.max_threads, self.max_population);
        limits.time_limit = self.max_time_limit.as_secs_f64();
        limits
    }
}
