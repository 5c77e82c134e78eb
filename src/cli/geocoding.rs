//! The flags for the geocoder, which `serve` and the commands that read files share.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::values;
use crate::geocoder::{Dialect, Geocoder, Settings};

#[derive(Args)]
#[command(next_help_heading = "Addresses")]
pub struct GeocoderFlags {
    /// The server that looks up addresses. Without it, every place needs coordinates.
    #[arg(long, env = "DISPATCH_GEOCODER_URL", value_name = "URL", hide_env_values = true)]
    geocoder_url: Option<String>,
    /// The kind of server that it is.
    #[arg(long, env = "DISPATCH_GEOCODER", value_name = "KIND", default_value = "nominatim")]
    geocoder: Dialect,
    /// The pause between two requests to it. Shorten it only for a server of your own.
    #[arg(long, env = "DISPATCH_GEOCODER_INTERVAL", value_name = "TIME", default_value = "1s", value_parser = values::duration)]
    geocoder_interval: Duration,
    /// A file that keeps its answers from one run to the next.
    #[arg(long, env = "DISPATCH_GEOCODER_CACHE", value_name = "FILE")]
    geocoder_cache: Option<String>,
}

impl GeocoderFlags {
    pub fn geocoder(&self) -> Result<Option<Geocoder>, String> {
        let Some(url) = self.geocoder_url.as_deref().map(str::trim).filter(|url| !url.is_empty()) else {
            return Ok(None);
        };
        let cache_file = self.geocoder_cache.as_deref().filter(|path| !path.is_empty()).map(PathBuf::from);
        Geocoder::new(Settings { url, dialect: self.geocoder, interval: self.geocoder_interval, cache_file }).map(Some)
    }
}
