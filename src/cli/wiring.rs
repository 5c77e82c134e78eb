//! Checks the flags of `serve`, and gives each part of the service its share of them.

use std::sync::Arc;
use std::time::Duration;

use reqwest::Url;

use super::settings::{DatabaseFlags, NetworkFlags, Role, Settings};
use super::values::{self, given};
use crate::api::{Access, ApiSettings, Keys, ServerSettings, Tiles};
use crate::outbound::Guard;
use crate::store::tenant::Secret;
use crate::store::{DatabaseSettings, Source};
use crate::worker::{Cores, Engine, OperatorsWebhook, RunnerSettings};

impl Settings {
    pub fn api(&self) -> Result<ApiSettings, String> {
        let (flags, limits) = (&self.access, &self.limits);
        let access = Access {
            keys: Keys::new("api-key", given(&flags.api_keys)),
            read_keys: Keys::new("read-key", given(&flags.read_keys)),
            admin_keys: Keys::new("admin-key", given(&flags.admin_keys)),
            allows_no_keys: flags.allow_no_keys,
            hosts: given(&flags.allowed_hosts).map(String::from).collect(),
            origins: given(&flags.cors_origins).map(values::origin).collect::<Result<_, _>>()?,
        };
        if access.admin_keys.shares_one_with(&access.keys) || access.admin_keys.shares_one_with(&access.read_keys) {
            return Err("an admin key reads no plan, so it cannot also be in --api-keys or --read-keys".into());
        }
        let is_exposed = !self.listen.ip().is_loopback() && self.role != Role::Worker;
        if is_exposed && !access.has_keys() && !flags.allow_no_keys {
            let advice =
                "Set DISPATCH_API_KEYS or DISPATCH_ADMIN_KEYS, or pass --allow-no-keys if something else guards it.";
            return Err(format!("anyone who can reach {} could read and change every plan. {advice}", self.listen));
        }
        Ok(ApiSettings {
            access: Arc::new(access),
            max_body: limits.max_body,
            max_queued: limits.max_queued.get(),
            max_wait: limits.max_wait,
            client_timeout: limits.client_timeout,
            cores: Cores::new(self.cores()),
            tiles: self.tiles()?,
            guard: self.webhooks.networks.guard()?,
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

    pub fn database(&self, has_operators_webhook: bool) -> DatabaseSettings {
        self.storage.database.settings(
            self.storage.database_connections.get(),
            self.solving.lease,
            has_operators_webhook,
        )
    }

    pub fn webhook(&self) -> Result<Option<OperatorsWebhook>, &'static str> {
        let Some(url) = given(&self.webhooks.webhook_url).next() else { return Ok(None) };
        let url = Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = url.ok_or("--webhook-url must start with https:// or http://")?;
        let secrets: Vec<Secret> = given(&self.webhooks.webhook_secret).map(str::parse).collect::<Result<_, _>>()?;
        if secrets.is_empty() {
            return Err("webhooks are signed: set DISPATCH_WEBHOOK_SECRET to whsec_$(openssl rand -base64 32)");
        }
        Ok(Some(OperatorsWebhook { url, secrets }))
    }

    fn cores(&self) -> usize {
        let available = || std::thread::available_parallelism().map_or(1, usize::from);
        self.solving.cores.map_or_else(available, |cores| cores.get().into())
    }
}

impl NetworkFlags {
    pub fn guard(&self) -> Result<Guard, String> {
        given(&self.webhook_networks).map(values::network).collect::<Result<_, _>>().map(Guard::new)
    }
}

impl DatabaseFlags {
    pub fn settings(&self, connections: u32, lease: Duration, has_operators_webhook: bool) -> DatabaseSettings {
        let usual = std::env::var("DATABASE_URL").ok();
        let url = given(&self.database_url).chain(given(&usual)).next();
        let source = url.map_or_else(|| Source::Folder(self.data_dir.clone()), |url| Source::Url(url.into()));
        DatabaseSettings { source, connections, wait: self.database_wait, lease, has_operators_webhook }
    }
}
