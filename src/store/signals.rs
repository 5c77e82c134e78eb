//! Wakes those who wait for a change. A signal is only a hint: everyone who waits also polls.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use sqlx::PgPool;
use sqlx::postgres::{PgConnectOptions, PgListener, PgPoolOptions};
use tokio::sync::watch;

pub(super) const CHANNEL: &str = "dispatch_recovery";

/// How long a lost signal can delay anything.
pub const POLL_INTERVAL: Duration = Duration::from_secs(1);

pub struct Signals {
    /// Tells this process's notifications from others'.
    instance: u64,
    any_plan: watch::Sender<()>,
    plans: Mutex<HashMap<i64, watch::Sender<()>>>,
}

/// Remembers every signal since it was made, so make it before reading what it watches.
pub struct Watcher(watch::Receiver<()>);

impl Watcher {
    /// Returns at the next signal, or after `longest`.
    pub async fn wait(&mut self, longest: Duration) {
        let _ = tokio::time::timeout(longest, self.0.changed()).await;
    }
}

impl Default for Signals {
    fn default() -> Self {
        Self { instance: rand::random(), any_plan: watch::Sender::new(()), plans: Mutex::default() }
    }
}

impl Signals {
    pub fn watch_all(&self) -> Watcher {
        Watcher(self.any_plan.subscribe())
    }

    pub fn watch(&self, plan_key: i64) -> Watcher {
        let mut plans = self.plans();
        // Sweeping only when the table would grow keeps the cost constant on average.
        if plans.len() == plans.capacity() {
            plans.retain(|_, sender| !sender.is_closed());
        }
        Watcher(plans.entry(plan_key).or_insert_with(|| watch::Sender::new(())).subscribe())
    }

    pub(super) fn wake(&self, plan_key: i64) {
        if let Some(sender) = self.plans().get(&plan_key) {
            sender.send_replace(());
        }
        self.any_plan.send_replace(());
    }

    pub(super) fn payload(&self, plan_key: i64) -> String {
        format!("{} {plan_key}", self.instance)
    }

    /// Passes on other instances' signals, for as long as the process lives.
    pub(super) async fn listen(self: Arc<Self>, pool: PgPool) {
        loop {
            if let Err(error) = self.relay(&pool.connect_options()).await {
                tracing::debug!(%error, "not listening for other instances");
                tokio::time::sleep(POLL_INTERVAL).await;
            }
        }
    }

    async fn relay(&self, options: &PgConnectOptions) -> sqlx::Result<()> {
        const QUIET: Duration = Duration::from_secs(60);
        // A connection of its own, so that it takes none from the requests.
        let own = PgPoolOptions::new().max_connections(1).max_lifetime(None).idle_timeout(None);
        let mut listener = PgListener::connect_with(&own.connect_lazy_with(options.clone())).await?;
        listener.listen(CHANNEL).await?;
        // A connection that a firewall dropped looks just like a quiet one, so a quiet one is replaced.
        while let Ok(notification) = tokio::time::timeout(QUIET, listener.recv()).await {
            if let Some((instance, plan_key)) = notification?.payload().split_once(' ')
                && instance.parse() != Ok(self.instance)
                && let Ok(plan_key) = plan_key.parse()
            {
                self.wake(plan_key);
            }
        }
        Ok(())
    }

    fn plans(&self) -> MutexGuard<'_, HashMap<i64, watch::Sender<()>>> {
        self.plans.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
