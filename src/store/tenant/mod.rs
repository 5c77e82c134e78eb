//! What sets one firm apart from the others on a deployment: its limits, its webhooks and its keys.

mod change;
mod keys;
mod limits;
mod webhook;

use serde::{Deserialize, Serialize};

pub use change::{Change, NewTenant};
pub use keys::{KEY_PREFIX, NewKey, Role, digest, random_key};
pub use limits::{Keep, TenantLimits};
pub use webhook::{Secret, Webhook};

/// The id of the tenant that the operator's own keys use, as does a service with no keys.
pub const DEFAULT_TENANT: &str = "default";

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub limits: TenantLimits,
    pub webhooks: Vec<Webhook>,
}

/// A name that nothing else has, with 96 random bits.
pub fn random_name(prefix: &str) -> String {
    format!("{prefix}{:024x}", rand::random::<u128>() >> 32)
}
