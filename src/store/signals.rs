//! Wakes those who wait for a change. A signal is only a hint: everyone who waits also polls.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use sqlx::postgres::{PgConnectOptions, PgListener, PgPoolOptions};
use sqlx::{PgPool, Row};
use tokio::sync::watch;

use super::database::Database;
use super::{PlanKey, Result, sql};

pub(super) const CHANNEL: &str = "dispatch_recovery";

/// How long a lost signal can delay anything.
pub const POLL_INTERVAL: Duration = Duration::from_secs(1);

/// How often the log of events is read where `LISTEN` does not work.
const FOLLOW_INTERVAL: Duration = Duration::from_millis(50);

pub struct Signals {
    /// Tells this process's notifications from others'.
    instance: u64,
    any_plan: watch::Sender<()>,
    plans: Mutex<HashMap<PlanKey, watch::Sender<()>>>,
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

    pub(super) fn watch(&self, plan_key: PlanKey) -> Watcher {
        let mut plans = self.plans();
        // Sweeping only when the table would grow keeps the cost constant on average.
        if plans.len() == plans.capacity() {
            plans.retain(|_, sender| !sender.is_closed());
        }
        Watcher(plans.entry(plan_key).or_insert_with(|| watch::Sender::new(())).subscribe())
    }

    pub(super) fn wake(&self, plan_key: PlanKey) {
        if let Some(sender) = self.plans().get(&plan_key) {
            sender.send_replace(());
        }
        self.any_plan.send_replace(());
    }

    pub(super) fn payload(&self, plan_key: PlanKey) -> String {
        format!("{} {}", self.instance, plan_key.0)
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
        let mut listener = listener(options, CHANNEL).await?;
        // A connection that a firewall dropped looks just like a quiet one, so a quiet one is replaced.
        while let Ok(notification) = tokio::time::timeout(QUIET, listener.recv()).await {
            if let Some((instance, plan_key)) = notification?.payload().split_once(' ')
                && instance.parse() != Ok(self.instance)
                && let Ok(plan_key) = plan_key.parse()
            {
                self.wake(PlanKey(plan_key));
            }
        }
        Ok(())
    }

    /// Takes the place of [`Self::listen`] behind a pooler: it wakes each plan that has a new event.
    pub(super) async fn follow_events(self: Arc<Self>, database: Database) {
        let mut known = HashMap::new();
        loop {
            let Ok(latest) = latest_events(&database).await else {
                tokio::time::sleep(POLL_INTERVAL).await;
                continue;
            };
            for (&plan_key, seq) in &latest {
                if known.get(&plan_key) != Some(seq) {
                    self.wake(plan_key);
                }
            }
            known = latest;
            tokio::time::sleep(FOLLOW_INTERVAL).await;
        }
    }

    fn plans(&self) -> MutexGuard<'_, HashMap<PlanKey, watch::Sender<()>>> {
        self.plans.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// It has a connection of its own, so that it takes none from the requests.
pub(super) async fn listener(options: &PgConnectOptions, channel: &str) -> sqlx::Result<PgListener> {
    let own = PgPoolOptions::new().max_connections(1).max_lifetime(None).idle_timeout(None);
    let mut listener = PgListener::connect_with(&own.connect_lazy_with(options.clone())).await?;
    listener.listen(channel).await?;
    Ok(listener)
}

/// The number of the last event of each plan that has just had one. Only within a plan do they commit in order.
async fn latest_events(database: &Database) -> Result<HashMap<PlanKey, i64>> {
    // Materialised, so that Postgres searches by age and does not walk the whole index of plans.
    let query = sql!(
        "WITH recent AS MATERIALIZED (SELECT plan_key, seq FROM events WHERE created_at > @now - $1)
         SELECT plan_key, max(seq) AS seq FROM recent GROUP BY plan_key",
    );
    let rows = database.read(query.bind(POLL_INTERVAL.as_millis() as i64)).await?;
    rows.iter().map(|row| Ok((row.try_get("plan_key")?, row.try_get("seq")?))).collect()
}
