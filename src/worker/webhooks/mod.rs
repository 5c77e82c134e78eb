//! Sends the outbox. Each receiver that has messages gets a lane of its own, so a slow one holds up no other.

mod delivery;
mod lane;

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use reqwest::{Client, ClientBuilder, Url, redirect};
use tokio::sync::Notify;
use tokio::task::JoinHandle;

use self::delivery::{TIMEOUT, Target};
use self::lane::Lane;
use crate::outbound::{Guard, USER_AGENT};
use crate::store::tenant::Secret;
use crate::store::{POLL_INTERVAL, Receiver, Storage, StoreError};

/// The least time between two looks at the outbox, since every change to any plan is a reason to look.
const LOOK_INTERVAL: Duration = Duration::from_millis(50);

/// `--webhook-url` with its secrets, of which there are two while one is being replaced.
pub struct OperatorsWebhook {
    pub url: Url,
    pub secrets: Vec<Secret>,
}

pub struct Webhooks {
    storage: Storage,
    guard: Guard,
    /// For tenants' webhooks. Built at first use, since it needs the machine's certificates and few services need it.
    guarded: OnceLock<reqwest::Result<Client>>,
    operators: Option<(OperatorsWebhook, Client)>,
}

impl Webhooks {
    pub fn new(storage: Storage, guard: Guard, operators: Option<OperatorsWebhook>) -> reqwest::Result<Self> {
        let operators = operators.map(|webhook| client().build().map(|client| (webhook, client))).transpose()?;
        Ok(Self { storage, guarded: OnceLock::new(), guard, operators })
    }

    /// Sends for as long as the process lives. A message that is cut short is sent again.
    pub async fn run(self: Arc<Self>) {
        let mut changes = self.storage.signals().watch_all();
        let mut lanes = HashMap::<Receiver, (Arc<Notify>, JoinHandle<()>)>::new();
        loop {
            // While the database is away, the worker says so in the log.
            let mut due = self.storage.due_receivers().await.unwrap_or_default();
            due.retain(|receiver| receiver.webhook().is_some() || self.operators.is_some());
            lanes.retain(|_, (_, task)| !task.is_finished());
            for receiver in due {
                let (more_is_due, _) = lanes.entry(receiver).or_insert_with_key(|receiver| {
                    let more_is_due = Arc::new(Notify::new());
                    let lane = Lane::new(Arc::clone(&self), receiver.clone());
                    (Arc::clone(&more_is_due), tokio::spawn(lane.run(more_is_due)))
                });
                more_is_due.notify_one();
            }
            tokio::time::sleep(LOOK_INTERVAL).await;
            changes.wait(POLL_INTERVAL).await;
        }
    }

    /// Where a receiver's messages go now. `None` if its webhook, or its tenant, is gone.
    async fn target(&self, receiver: &Receiver) -> Result<Option<Target>, StoreError> {
        let store = match self.storage.store_of(receiver.tenant).await {
            Err(StoreError::NoTenant) => return Ok(None),
            found => found?,
        };
        let tenant = store.tenant().id.clone();
        let Some(id) = receiver.webhook() else {
            return Ok(self.operators.as_ref().map(|(OperatorsWebhook { url, secrets }, client)| Target {
                tenant,
                url: url.clone(),
                secrets: secrets.clone(),
                client: client.clone(),
                guard: None,
            }));
        };
        let mut webhooks = store.tenant().settings.webhooks.iter();
        let Some(webhook) = webhooks.find(|webhook| webhook.id.as_deref() == Some(id)) else { return Ok(None) };
        let client = self.guarded.get_or_init(|| self.guard.confine(client()).build()).as_ref();
        let unreadable = || StoreError::Broken(format!("the webhook {id} cannot be read"));
        Ok(Some(Target {
            tenant,
            url: webhook.url.parse().map_err(|_| unreadable())?,
            secrets: webhook.secrets().map_err(|_| unreadable())?,
            client: client.map_err(|error| StoreError::Broken(format!("no webhook can be sent: {error:?}")))?.clone(),
            guard: Some(self.guard.clone()),
        }))
    }
}

fn client() -> ClientBuilder {
    Client::builder().timeout(TIMEOUT).redirect(redirect::Policy::none()).user_agent(USER_AGENT)
}
