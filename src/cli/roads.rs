//! The flags for road servers, which `serve` and the commands that read files share.

use std::time::Duration;

use clap::Args;
use reqwest::Url;

use super::values::{self, given};
use crate::model::RoadProfile;
use crate::travel::{RoadServers, RoadSettings};

// An address may hold a key, so it is a plain string here: clap would repeat a value that it refuses.
#[derive(Args)]
#[command(next_help_heading = "Roads")]
pub struct RoadFlags {
    /// The OSRM server for plans with `travel: osrm`. It is the profile `car`.
    #[arg(long, env = "DISPATCH_OSRM_URL", value_name = "URL", hide_env_values = true)]
    osrm_url: Option<String>,
    /// The OSRM servers of other profiles, separated by commas, such as `bike=http://127.0.0.1:5001`.
    #[arg(
        long,
        env = "DISPATCH_OSRM_PROFILES",
        value_name = "NAME=URL",
        value_delimiter = ',',
        hide_env_values = true
    )]
    osrm_profiles: Vec<String>,
    /// The Valhalla server for plans with `travel: valhalla`.
    #[arg(long, env = "DISPATCH_VALHALLA_URL", value_name = "URL", hide_env_values = true)]
    valhalla_url: Option<String>,
    /// The least time between two requests to one road server. Set it for a server that is not your own.
    #[arg(long, env = "DISPATCH_ROADS_INTERVAL", value_name = "TIME", default_value = "0s", value_parser = values::duration)]
    roads_interval: Duration,
}

impl RoadFlags {
    pub fn servers(&self) -> Result<RoadServers, String> {
        let mut settings = RoadSettings { interval: self.roads_interval, ..RoadSettings::default() };
        if let Some(url) = given(&self.osrm_url).next() {
            settings.osrm.insert(RoadProfile::USUAL_OSRM.into(), address("--osrm-url", url)?);
        }
        for entry in given(&self.osrm_profiles) {
            // An address without a name may have a `=` in its query.
            let named = entry.split_once('=').filter(|(name, _)| !name.is_empty() && !name.contains('/'));
            let (name, url) = named.ok_or("--osrm-profiles: write each as NAME=URL")?;
            if settings.osrm.insert(name.trim().into(), address("--osrm-profiles", url)?).is_some() {
                return Err(format!("--osrm-profiles: the profile `{name}` has two addresses"));
            }
        }
        settings.valhalla = given(&self.valhalla_url).next().map(|url| address("--valhalla-url", url)).transpose()?;
        Ok(RoadServers::new(settings))
    }
}

fn address(flag: &str, text: &str) -> Result<Url, String> {
    let url = Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    url.ok_or_else(|| format!("{flag}: the address must be an http or https URL, such as http://127.0.0.1:5000"))
}
