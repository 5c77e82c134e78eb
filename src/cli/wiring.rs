//! Checks the flags of `serve`, and gives each part of the service its share of them.

use std::sync::Arc;
use std::time::Duration;

use reqwest::Url;

use super::settings::{DatabaseFlags, Role, Settings};
use super::values::{self, given};
use crate::api::{Access, ApiSettings, Keys, ServerSettings, Tiles};
use crate::store::{DatabaseSettings, Source};
use crate::worker::{Engine, RunnerSettings, Secret};

impl Settings {
    pub fn api(&self) -> Result<ApiSettings, String> {
        let (flags, limits) = (&self.access, &self.limits);
        let access = Access {
            keys: Keys::new(&flags.api_keys),
            read_keys: Keys::new(&flags.read_keys),
            allows_no_keys: flags.allow_no_keys,
            hosts: given(&flags.allowed_hosts).map(String::from).collect(),
            origins: given(&flags.cors_origins).map(values::origin).collect::<Result<_, _>>()?,
        };
        let is_exposed = !self.listen.ip().is_loopback() && self.role != Role::Worker;
        if is_exposed && !access.has_keys() && !flags.allow_no_keys {
            let advice = "Set DISPATCH_API_KEYS, or pass --allow-no-keys if something else guards it.";
            return Err(format!("anyone who can reach {} could read and change every plan. {advice}", self.listen));
        }
        Ok(ApiSettings {
            access: Arc::new(access),
            max_body: limits.max_body,
            max_queued: limits.max_queued.get(),
            max_wait: limits.max_wait,
            client_timeout: limits.client_timeout,
            cores: self.cores(),
            tiles: self.tiles()?,
            geocoder: self.addresses.geocoder()?.map(Arc::new),
        })
    }

    fn tiles(&self) -> Result<Option<Tiles>, String> {
        let attribution = given(&self.page.tile_attribution).next().unwrap_or_default();
        let tiles = given(&self.page.tile_url).next().map(|url| Tiles::new(url, attribution));
        tiles.transpose().map_err(|cause| format!("--tile-url: {cause}"))
    }

    pub fn server(&self) -> ServerSettings {
        ServerSettings {
            client_timeout: self.limits.client_timeout,
            max_connections: self.limits.max_connections.get(),
        }
    }

    pub fn runner(&self) -> RunnerSettings {
        let flags = &self.solving;
        RunnerSettings { cores: self.cores(), lease: flags.lease, max_tries: flags.max_tries.get(), drain: flags.drain }
    }

    pub fn engine(&self) -> Result<Engine, String> {
        Ok(Engine { limits: self.limits.of_requests(), roads: self.roads.servers()? })
    }

    pub fn database(&self, webhooks: bool) -> DatabaseSettings {
        self.storage.database.settings(self.storage.database_connections.get(), self.solving.lease, webhooks)
    }

    pub fn webhook(&self) -> Result<Option<(Url, Vec<Secret>)>, &'static str> {
        let Some(url) = given(&self.webhooks.webhook_url).next() else { return Ok(None) };
        let url = Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = url.ok_or("--webhook-url must start with https:// or http://")?;
        let secrets: Vec<Secret> = given(&self.webhooks.webhook_secret).map(str::parse).collect::<Result<_, _>>()?;
        if secrets.is_empty() {
            return Err("webhooks are signed: set DISPATCH_WEBHOOK_SECRET to whsec_$(openssl rand -base64 32)");
        }
        Ok(Some((url, secrets)))
    }

    fn cores(&self) -> usize {
        let available = || std::thread::available_parallelism().map_or(1, usize::from);
        self.solving.cores.map_or_else(available, |cores| cores.get().into())
    }
}

impl DatabaseFlags {
    pub fn settings(&self, connections: u32, lease: Duration, webhooks: bool) -> DatabaseSettings {
        let usual = std::env::var("DATABASE_URL").ok();
        let url = given(&self.database_url).chain(given(&usual)).next();
        let source = url.map_or_else(|| Source::Folder(self.data_dir.clone()), |url| Source::Url(url.into()));
        DatabaseSettings { source, connections, wait: self.database_wait, lease, webhooks }
    }
}
