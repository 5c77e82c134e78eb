//! Where a tenant's messages go, and how they are signed, as Standard Webhooks specifies.

use std::str::FromStr;

use base64::prelude::{BASE64_STANDARD, Engine as _};
use hmac::{Hmac, KeyInit, Mac};
use reqwest::Url;
use serde::{Deserialize, Serialize};
use sha2::Sha256;
use utoipa::ToSchema;
use utoipa::openapi::{Array, ArrayBuilder, ObjectBuilder, Type};

use crate::model::reading::Node;

const TYPES: [&str; 8] = [
    "version.created",
    "job.succeeded",
    "job.failed",
    "job.cancelled",
    "plan.deleted",
    "calls.due",
    "vehicle.silent",
    "order.eta",
];
const LONGEST_URL: usize = 2000;

/// A receiver of a tenant's messages.
#[derive(Clone, Serialize, Deserialize, ToSchema)]
pub struct Webhook {
    /// The service gives it. In a `PATCH`, a webhook with the `id` or the `url` of an earlier one goes on with that
    /// one's secret and its pending messages.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
    /// It must lead to a public address, unless the operator allows its network.
    #[schema(max_length = 2000)]
    pub url: String,
    #[serde(default)]
    #[schema(schema_with = types_schema)]
    pub types: Vec<String>,
    /// `whsec_` and base64; or two, with a comma between, while one is being replaced. Default a new one. Only the
    /// answer to a request that gives `webhooks` shows it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub secret: Option<String>,
}

fn types_schema() -> Array {
    let names = ObjectBuilder::new().schema_type(Type::String).enum_values(Some(TYPES));
    ArrayBuilder::new().items(names).description(Some("The types of message that it gets. Default all.")).build()
}

impl Webhook {
    pub(super) fn read(node: Node) -> Self {
        node.object(|fields| Self {
            id: fields.optional("id", |node| node.text().map(String::from)).flatten(),
            url: fields.required("url", url),
            types: fields.list("types", |node| node.word(&TYPES).unwrap_or_default().into()),
            secret: fields.optional("secret", secret),
        })
    }

    pub fn wants(&self, name: &str) -> bool {
        self.types.is_empty() || self.types.iter().any(|wanted| wanted == name)
    }

    pub fn secrets(&self) -> Result<Vec<Secret>, &'static str> {
        secrets_in(self.secret.as_deref().unwrap_or_default())
    }
}

fn url(node: Node) -> String {
    let text = node.text().unwrap_or_default();
    let is_web = Url::parse(text).is_ok_and(|url| matches!(url.scheme(), "http" | "https"));
    if !is_web || text.len() > LONGEST_URL {
        node.reject(format_args!("must start with https:// or http://, and have at most {LONGEST_URL} bytes"));
    }
    text.into()
}

fn secret(node: Node) -> String {
    let text = node.text().unwrap_or_default();
    if let Err(form) = secrets_in(text) {
        node.reject(format_args!("cannot be used: {form}"));
    }
    text.into()
}

fn secrets_in(text: &str) -> Result<Vec<Secret>, &'static str> {
    text.splitn(2, ',').map(|secret| secret.trim().parse()).collect()
}

/// A signing key, written as `whsec_` and base64.
#[derive(Clone)]
pub struct Secret(Hmac<Sha256>);

impl FromStr for Secret {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const FORM: &str = "a webhook secret is whsec_ and then at least 24 random bytes in base64";
        let key = BASE64_STANDARD.decode(text.strip_prefix("whsec_").unwrap_or(text)).map_err(|_| FORM)?;
        Hmac::new_from_slice(&key).ok().filter(|_| key.len() >= 24).map(Self).ok_or(FORM)
    }
}

impl Secret {
    pub(super) fn random_text() -> String {
        format!("whsec_{}", BASE64_STANDARD.encode(rand::random::<[u8; 32]>()))
    }

    pub fn sign(&self, id: &str, timestamp: i64, body: &str) -> String {
        let signature = self.0.clone().chain_update(format!("{id}.{timestamp}.{body}")).finalize();
        format!("v1,{}", BASE64_STANDARD.encode(signature.into_bytes()))
    }
}

#[cfg(test)]
mod tests {
    use super::Secret;

    /// The test vector that the Standard Webhooks libraries share.
    #[test]
    fn signs_as_the_standard_does() {
        let secret: Secret = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw".parse().unwrap();
        let signature = secret.sign("msg_p5jXN8AQM9LWM0D4loKWxJek", 1614265330, r#"{"test": 2432232314}"#);
        assert_eq!(signature, "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=");
    }

    #[test]
    fn refuses_a_short_secret() {
        assert!("whsec_c2hvcnQ=".parse::<Secret>().is_err());
    }
}
