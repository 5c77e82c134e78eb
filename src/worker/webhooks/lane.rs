//! Sends one receiver's messages, as many at once as it is seen to take.

use std::sync::Arc;
use std::time::{Duration, Instant};

use reqwest::Url;
use tokio::sync::Notify;
use tokio::task::JoinSet;

use super::Webhooks;
use super::delivery::{LONGEST_PAUSE, TIMEOUT, Undelivered};
use crate::store::{POLL_INTERVAL, Receiver, StoreError};

/// How many messages are under way at once. Each that is delivered allows one more, and each that is not halves the
/// number, so that receivers which hang take few connections.
const AT_ONCE_AT_FIRST: usize = 4;
const MOST_AT_ONCE: usize = 64;
/// How long nothing is sent after a first 410.
const FIRST_HOLD: Duration = Duration::from_secs(5);
/// How long a lane waits for another message before it ends.
const LINGER: Duration = Duration::from_secs(10);

pub struct Lane {
    webhooks: Arc<Webhooks>,
    receiver: Receiver,
    /// Where its last messages went.
    url: Option<Url>,
    sending: JoinSet<Result<(), Undelivered>>,
    at_once: usize,
    hold: Option<Hold>,
}

/// While the receiver answers 410 its messages wait in the outbox, and only one now and then asks whether it is back.
struct Hold {
    since: Instant,
    length: Duration,
}

impl Hold {
    fn is_over(&self) -> bool {
        self.since.elapsed() >= self.length
    }
}

impl Lane {
    pub fn new(webhooks: Arc<Webhooks>, receiver: Receiver) -> Self {
        Self { webhooks, receiver, url: None, sending: JoinSet::new(), at_once: AT_ONCE_AT_FIRST, hold: None }
    }

    pub async fn run(mut self, more_is_due: Arc<Notify>) {
        let mut has_backlog = false;
        loop {
            let patience = LINGER + self.hold.as_ref().map_or(Duration::ZERO, |hold| hold.length);
            tokio::select! {
                biased;
                Some(Ok(delivery)) = self.sending.join_next() => self.note(delivery),
                () = more_is_due.notified() => has_backlog = true,
                () = tokio::time::sleep(patience) => if self.sending.is_empty() {
                    return;
                },
            }
            while let Some(Ok(delivery)) = self.sending.try_join_next() {
                self.note(delivery);
            }
            if has_backlog {
                has_backlog = self.send_more().await.unwrap_or_else(|error| {
                    tracing::warn!(%error, "cannot take webhooks from the outbox");
                    false
                });
            }
        }
    }

    /// Says whether more may be due than there was room for.
    async fn send_more(&mut self) -> Result<bool, StoreError> {
        if self.sending.len() >= self.at_once {
            return Ok(true);
        }
        let storage = &self.webhooks.storage;
        let Some(target) = self.webhooks.target(&self.receiver).await? else {
            return storage.remove_messages_for(&self.receiver).await.map(|()| false);
        };
        if self.url.replace(target.url.clone()).is_some_and(|earlier| earlier != target.url) {
            self.hold = None;
        }
        let at_once = self.hold.as_ref().map_or(self.at_once, |hold| usize::from(hold.is_over()));
        let room = at_once.saturating_sub(self.sending.len());
        if room == 0 {
            return Ok(true);
        }
        let messages = storage.claim_messages(&self.receiver, room, TIMEOUT + 5 * POLL_INTERVAL).await?;
        let is_full = messages.len() == room;
        let target = Arc::new(target);
        for message in messages {
            self.sending.spawn(Arc::clone(&target).deliver(storage.clone(), message));
        }
        Ok(is_full)
    }

    fn note(&mut self, delivery: Result<(), Undelivered>) {
        self.at_once = if delivery.is_ok() { MOST_AT_ONCE.min(self.at_once + 1) } else { self.at_once.div_ceil(2) };
        let Some(refusal) = delivery.err().filter(|refusal| refusal.is_gone) else {
            self.hold = None;
            return;
        };
        let length = match &self.hold {
            None => FIRST_HOLD,
            Some(hold) if hold.is_over() => 2 * hold.length,
            // This message was already on its way.
            Some(_) => return,
        };
        let length = length.max(refusal.retry_after).min(LONGEST_PAUSE);
        let webhook = self.receiver.webhook();
        tracing::warn!(webhook, seconds = length.as_secs(), "webhooks are held, as the receiver has answered 410 Gone");
        self.hold = Some(Hold { since: Instant::now(), length });
    }
}
