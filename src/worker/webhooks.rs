//! Sends the outbox to the operator's address, signed as Standard Webhooks specifies.

use std::str::FromStr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use hmac::{Hmac, KeyInit, Mac};
use reqwest::header::CONTENT_TYPE;
use reqwest::{Client, StatusCode, Url};
use sha2::Sha256;
use tokio::task::JoinSet;

use crate::outbound::{USER_AGENT, retry_after};
use crate::store::{Message, POLL_INTERVAL, Store, StoreError, to_json};

const TIMEOUT: Duration = Duration::from_secs(15);
const AT_ONCE: usize = 8;
const LONGEST_PAUSE: Duration = Duration::from_secs(3600);
/// With pauses that double from a second up to an hour, this is about three days.
const MAX_TRIES: u32 = 84;
/// After this many tries the pause has stopped growing.
const TRIES_TO_LONGEST_PAUSE: u32 = 13;
/// How long nothing is sent after a first 410.
const FIRST_HOLD: Duration = Duration::from_secs(5);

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
}

struct Undelivered {
    cause: String,
    retry_after: Duration,
    /// The receiver answered 410, by which it asks for no more.
    is_gone: bool,
}

/// While the receiver answers 410 its messages wait in the outbox, and only one now and then asks whether it is back.
struct Hold {
    since: Instant,
    length: Duration,
}

impl Hold {
    /// The hold that follows a delivery, if any does.
    fn after(delivery: Result<(), Undelivered>, earlier: Option<Self>) -> Option<Self> {
        let refusal = delivery.err().filter(|refusal| refusal.is_gone)?;
        let length = match earlier {
            None => FIRST_HOLD,
            Some(hold) if hold.is_over() => 2 * hold.length,
            // This message was already on its way.
            Some(hold) => return Some(hold),
        };
        let length = length.max(refusal.retry_after).min(LONGEST_PAUSE);
        tracing::warn!(seconds = length.as_secs(), "webhooks are held, as the receiver has answered 410 Gone");
        Some(Self { since: Instant::now(), length })
    }

    fn is_over(&self) -> bool {
        self.since.elapsed() >= self.length
    }
}

impl Webhooks {
    pub fn new(store: Store, url: Url, secrets: Vec<Secret>) -> reqwest::Result<Self> {
        let client =
            Client::builder().timeout(TIMEOUT).redirect(reqwest::redirect::Policy::none()).user_agent(USER_AGENT);
        Ok(Self { store, client: client.build()?, url, secrets })
    }

    /// Sends for as long as the process lives. A message that is cut short is sent again.
    pub async fn run(self: Arc<Self>) {
        let mut changes = self.store.signals().watch_all();
        let mut sending = JoinSet::new();
        let mut hold: Option<Hold> = None;
        loop {
            let at_once = hold.as_ref().map_or(AT_ONCE, |hold| usize::from(hold.is_over()));
            if sending.len() < at_once {
                // While the database is away, the worker says so in the log.
                let claimed = self.store.claim_messages(at_once - sending.len(), TIMEOUT + 5 * POLL_INTERVAL).await;
                for message in claimed.unwrap_or_default() {
                    sending.spawn(Arc::clone(&self).deliver(message));
                }
            }
            tokio::select! {
                biased;
                Some(Ok(delivery)) = sending.join_next() => hold = Hold::after(delivery, hold),
                () = changes.wait(POLL_INTERVAL) => {}
            }
        }
    }

    async fn deliver(self: Arc<Self>, message: Message) -> Result<(), Undelivered> {
        let delivery = self.send(&message).await;
        let (outcome, recorded) = match &delivery {
            Ok(()) => ("delivered", self.store.remove_message(&message.id).await),
            // However long the receiver is gone, the message keeps most of its tries for when it is back.
            Err(refusal) if refusal.is_gone => {
                ("held", self.postpone(&message.id, message.tries.min(TRIES_TO_LONGEST_PAUSE), refusal).await)
            }
            Err(refusal) if message.tries >= MAX_TRIES => {
                tracing::error!(webhook_id = message.id, cause = refusal.cause, "webhook given up");
                ("given_up", self.store.remove_message(&message.id).await)
            }
            Err(refusal) => ("retried", self.postpone(&message.id, message.tries, refusal).await),
        };
        metrics::counter!("dispatch_webhooks_total", "outcome" => outcome).increment(1);
        if let Err(error) = recorded {
            tracing::warn!(webhook_id = message.id, %error, "the webhook will be sent again");
        }
        delivery
    }

    async fn postpone(&self, id: &str, tries: u32, refusal: &Undelivered) -> Result<(), StoreError> {
        tracing::warn!(webhook_id = id, tries, cause = refusal.cause, "webhook not delivered");
        let doubled = Duration::from_secs(1 << (tries.min(TRIES_TO_LONGEST_PAUSE) - 1));
        let pause = doubled.mul_f64(rand::random_range(0.8..1.0)).max(refusal.retry_after).min(LONGEST_PAUSE);
        self.store.postpone_message(id, pause, tries).await
    }

    async fn send(&self, message: &Message) -> Result<(), Undelivered> {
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
            is_gone: false,
        })?;
        if response.status().is_success() {
            return Ok(());
        }
        Err(Undelivered {
            cause: response.status().to_string(),
            retry_after: retry_after(response.headers()).unwrap_or_default(),
            is_gone: response.status() == StatusCode::GONE,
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
