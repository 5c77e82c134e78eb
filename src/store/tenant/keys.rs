//! The keys that are made for a tenant while the service runs.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine as _};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use utoipa::ToSchema;

use super::change::read_object;
use crate::model::Error;
use crate::model::reading::Node;

/// It tells such a key from the operator's own, and lets scanners for secrets find one.
pub const KEY_PREFIX: &str = "drk_";
const LONGEST_NAME: usize = 100;

/// `write` may do anything with its tenant's plans. `read` may only `GET`, ask for slots and preview spreadsheets.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
#[schema(as = KeyRole)]
pub enum Role {
    Write,
    Read,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Write => "write",
            Self::Read => "read",
        }
    }
}

/// A request for a key.
#[derive(ToSchema)]
pub struct NewKey {
    pub role: Role,
    /// What it is for. Jobs show it as their `key_name`.
    #[schema(min_length = 1, max_length = 100)]
    pub name: Option<String>,
}

impl NewKey {
    pub fn from_json(json: &[u8]) -> Result<Self, Error> {
        read_object(json, |fields| Self {
            role: fields.required("role", |node| node.choice()).unwrap_or(Role::Read),
            name: fields.optional("name", name).flatten(),
        })
    }
}

fn name(node: Node) -> Option<String> {
    let text = node.text()?;
    if !(1..=LONGEST_NAME).contains(&text.chars().count()) || text.contains(char::is_control) {
        node.reject(format_args!("must have 1 to {LONGEST_NAME} characters, and no control character"));
    }
    Some(text.into())
}

pub fn random_key() -> String {
    format!("{KEY_PREFIX}{}", BASE64_URL_SAFE_NO_PAD.encode(rand::random::<[u8; 32]>()))
}

/// All that is kept of a key. With 256 random bits, it needs no salt and no slow hash.
pub fn digest(key: &[u8]) -> [u8; 32] {
    Sha256::digest(key).into()
}
