//! One try to deliver one message.

use std::sync::Arc;
use std::time::Duration;

use reqwest::header::CONTENT_TYPE;
use reqwest::{Client, StatusCode, Url};

use crate::outbound::{Guard, Trace, cause, retry_after};
use crate::store::tenant::Secret;
use crate::store::{Message, Storage, StoreError, to_json};

pub const TIMEOUT: Duration = Duration::from_secs(15);
pub const LONGEST_PAUSE: Duration = Duration::from_secs(3600);
/// With pauses that double from a second up to an hour, this is about three days.
const MAX_TRIES: u32 = 84;
/// After this many tries the pause has stopped growing.
const TRIES_TO_LONGEST_PAUSE: u32 = 13;

pub struct Target {
    /// The tenant's id.
    pub tenant: String,
    pub url: Url,
    pub secrets: Vec<Secret>,
    pub client: Client,
    /// The operator's own webhook has none.
    pub guard: Option<Guard>,
}

pub struct Undelivered {
    cause: String,
    pub retry_after: Duration,
    /// The receiver answered 410, by which it asks for no more.
    pub is_gone: bool,
}

impl Undelivered {
    fn unanswered(cause: String) -> Self {
        Self { cause, retry_after: Duration::ZERO, is_gone: false }
    }
}

impl Target {
    /// Sends it, and removes it from the outbox or sets its next try.
    pub async fn deliver(self: Arc<Self>, storage: Storage, message: Message) -> Result<(), Undelivered> {
        let delivery = self.send(&message).await;
        let id = &message.id;
        let (outcome, recorded) = match &delivery {
            Ok(()) => ("delivered", storage.remove_message(id).await),
            // However long the receiver is gone, the message keeps most of its tries for when it is back.
            Err(refusal) if refusal.is_gone => {
                ("held", self.postpone(&storage, id, message.tries.min(TRIES_TO_LONGEST_PAUSE), refusal).await)
            }
            Err(refusal) if message.tries >= MAX_TRIES => {
                tracing::error!(tenant = self.tenant, webhook_id = id, cause = refusal.cause, "webhook given up");
                ("given_up", storage.remove_message(id).await)
            }
            Err(refusal) => ("retried", self.postpone(&storage, id, message.tries, refusal).await),
        };
        metrics::counter!("dispatch_webhooks_total", "outcome" => outcome).increment(1);
        if let Err(error) = recorded {
            tracing::warn!(tenant = self.tenant, webhook_id = id, %error, "the webhook will be sent again");
        }
        delivery
    }

    async fn postpone(&self, storage: &Storage, id: &str, tries: u32, refusal: &Undelivered) -> Result<(), StoreError> {
        tracing::warn!(tenant = self.tenant, webhook_id = id, tries, cause = refusal.cause, "webhook not delivered");
        let doubled = Duration::from_secs(1 << (tries.min(TRIES_TO_LONGEST_PAUSE) - 1));
        let pause = doubled.mul_f64(rand::random_range(0.8..1.0)).max(refusal.retry_after).min(LONGEST_PAUSE);
        storage.postpone_message(id, pause, tries).await
    }

    async fn send(&self, message: &Message) -> Result<(), Undelivered> {
        if let Some(guard) = &self.guard {
            guard.check_literal(&self.url).map_err(|refusal| Undelivered::unanswered(format!("it {refusal}")))?;
        }
        let Message { id, name, data, created_at, trace, .. } = message;
        let [name, timestamp, tenant] = [to_json(name), to_json(created_at), to_json(&self.tenant)];
        let body = format!(r#"{{"type":{name},"timestamp":{timestamp},"tenant":{tenant},"data":{data}}}"#);
        let now = jiff::Timestamp::now().as_second();
        let signatures: Vec<_> = self.secrets.iter().map(|secret| secret.sign(id, now, &body)).collect();
        let request = (self.client.post(self.url.clone()).header(CONTENT_TYPE, "application/json"))
            .headers(trace.as_ref().map(Trace::headers).unwrap_or_default())
            .header("webhook-id", id)
            .header("webhook-timestamp", now)
            .header("webhook-signature", signatures.join(" "));
        let response = request.body(body).send().await.map_err(|error| Undelivered::unanswered(cause(error)))?;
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
