//! Sends the outbox to the operator's address, signed as Standard Webhooks specifies.

use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use hmac::{Hmac, KeyInit, Mac};
use reqwest::header::{CONTENT_TYPE, RETRY_AFTER};
use reqwest::{Client, StatusCode, Url};
use sha2::Sha256;
use tokio::task::JoinSet;

use crate::store::{Message, POLL_INTERVAL, Store, to_json};

const TIMEOUT: Duration = Duration::from_secs(15);
const AT_ONCE: usize = 8;
const LONGEST_PAUSE: Duration = Duration::from_secs(3600);
/// With pauses that double from a second up to an hour, this is about three days.
const MAX_TRIES: u32 = 84;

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
    fn sign(&self, id: &str, timestamp: i64, body: &str) -> String {
        let signature = self.0.clone().chain_update(format!("{id}.{timestamp}.{body}")).finalize();
        format!("v1,{}", BASE64_STANDARD.encode(signature.into_bytes()))
    }
}

pub struct Webhooks {
    store: Store,
    client: Client,
    url: Url,
    /// More than one while a key is being replaced.
    secrets: Vec<Secret>,
    /// The receiver has answered 410, by which it asks for no more.
    is_gone: AtomicBool,
}

struct Undelivered {
    cause: String,
    retry_after: Duration,
}

impl Webhooks {
    pub fn new(store: Store, url: Url, secrets: Vec<Secret>) -> reqwest::Result<Self> {
        let client = Client::builder()
            .timeout(TIMEOUT)
            .redirect(reqwest::redirect::Policy::none())
            .user_agent(concat!(env!("CARGO_PKG_NAME"), "/", env!("CARGO_PKG_VERSION")));
        Ok(Self { store, client: client.build()?, url, secrets, is_gone: AtomicBool::new(false) })
    }

    /// Sends for as long as the process lives. A message that is cut short is sent again.
    pub async fn run(self: Arc<Self>) {
        let mut changes = self.store.signals().watch_all();
        let mut sending = JoinSet::new();
        loop {
            if sending.len() < AT_ONCE {
                // While the database is away, the worker says so in the log.
                let claimed = self.store.claim_messages(AT_ONCE - sending.len(), TIMEOUT + 5 * POLL_INTERVAL).await;
                for message in claimed.unwrap_or_default() {
                    sending.spawn(Arc::clone(&self).deliver(message));
                }
            }
            tokio::select! {
                () = changes.wait(POLL_INTERVAL) => {}
                Some(_) = sending.join_next() => {}
            }
        }
    }

    async fn deliver(self: Arc<Self>, message: Message) {
        let (outcome, recorded) = match self.send(&message).await {
            Ok(()) => ("delivered", self.store.remove_message(&message.id).await),
            Err(Undelivered { cause, .. }) if message.tries >= MAX_TRIES || self.is_gone.load(Ordering::Relaxed) => {
                tracing::error!(webhook_id = message.id, cause, "webhook given up");
                ("given_up", self.store.remove_message(&message.id).await)
            }
            Err(Undelivered { cause, retry_after }) => {
                tracing::warn!(webhook_id = message.id, tries = message.tries, cause, "webhook not delivered");
                let pause = Duration::from_secs(1 << (message.tries - 1).min(12)).mul_f64(rand::random_range(0.8..1.0));
                ("retried", self.store.postpone_message(&message.id, pause.max(retry_after).min(LONGEST_PAUSE)).await)
            }
        };
        metrics::counter!("dispatch_webhooks_total", "outcome" => outcome).increment(1);
        if let Err(error) = recorded {
            tracing::warn!(webhook_id = message.id, %error, "the webhook will be sent again");
        }
    }

    async fn send(&self, message: &Message) -> Result<(), Undelivered> {
        if self.is_gone.load(Ordering::Relaxed) {
            let cause = "the receiver has answered 410 Gone, so nothing is sent until the service restarts".into();
            return Err(Undelivered { cause, retry_after: Duration::ZERO });
        }
        let Message { id, name, data, created_at, .. } = message;
        let body = format!(r#"{{"type":{},"timestamp":{},"data":{data}}}"#, to_json(name), to_json(created_at));
        let now = jiff::Timestamp::now().as_second();
        let signatures: Vec<_> = self.secrets.iter().map(|secret| secret.sign(id, now, &body)).collect();
        let request = (self.client.post(self.url.clone()).header(CONTENT_TYPE, "application/json"))
            .header("webhook-id", id)
            .header("webhook-timestamp", now)
            .header("webhook-signature", signatures.join(" "));
        // The address may hold a token, so it stays out of the log.
        let response = request.body(body).send().await.map_err(|error| Undelivered {
            cause: format!("{:?}", error.without_url()),
            retry_after: Duration::ZERO,
        })?;
        if response.status().is_success() {
            return Ok(());
        }
        self.is_gone.fetch_or(response.status() == StatusCode::GONE, Ordering::Relaxed);
        let seconds = response.headers().get(RETRY_AFTER).and_then(|value| value.to_str().ok()?.parse().ok());
        Err(Undelivered {
            cause: response.status().to_string(),
            retry_after: Duration::from_secs(seconds.unwrap_or(0)),
        })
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
