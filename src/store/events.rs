//! The log of what happened to each plan, written in the transaction that made it happen.

use serde::Serialize;
use serde_json::value::RawValue;
use sqlx::Row;
use sqlx::any::AnyRow;
use utoipa::ToSchema;

use super::database::{Dialect, Transaction};
use super::packing::{pack, unpack};
use super::records::number;
use super::signals::CHANNEL;
use super::{JobKind, PlanKey, Query, Result, Store, StoreError, sql, to_json};
use crate::model::{CustomerCall, Eta, LastSeen, Side};

/// The data of an event in a plan's stream, and of a webhook.
#[derive(Clone, Copy, Default, Serialize, ToSchema)]
pub struct Notice<'a> {
    /// The plan's id.
    // It stays first: the outbox finds a plan's messages by how they begin.
    pub plan: &'a str,
    /// The job's id.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub job: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kind: Option<JobKind>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dry_run: Option<bool>,
    /// The version that was made; in `ready`, the current one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<u32>,
    /// The report in a few sentences.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub summary: Option<&'a str>,
    /// In `calls.due`: the customers to tell, as in the report.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Vec<CustomerCall>>)]
    pub calls: Option<&'a RawValue>,
    /// In `order.eta`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub order: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stop: Option<Side>,
    /// In `order.eta` and `vehicle.silent`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vehicle: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub eta: Option<Eta>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub last_seen: Option<&'a LastSeen>,
    /// In `job.progress`: how much of its budget the search has used, from 0 to 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub progress: Option<f64>,
}

impl<'a> Notice<'a> {
    pub fn about(plan: &'a str) -> Self {
        Self { plan, ..Self::default() }
    }

    pub(super) fn job(self, id: &'a str, kind: JobKind, dry_run: bool) -> Self {
        Self { job: Some(id), kind: Some(kind), dry_run: Some(dry_run), ..self }
    }

    pub(super) fn summary(self, summary: Option<&'a str>) -> Self {
        Self { summary, ..self }
    }
}

pub struct LoggedEvent {
    pub seq: i64,
    pub name: String,
    /// The JSON of a [`Notice`].
    pub data: String,
}

impl LoggedEvent {
    /// The next few of a plan's events.
    pub(super) fn after(plan_key: PlanKey, seq: i64) -> Query {
        let query = sql!(
            "SELECT seq, name, data, packed_data, (SELECT id FROM plans WHERE plan_key = $1) AS plan
             FROM events WHERE plan_key = $1 AND seq > $2 ORDER BY seq LIMIT 200"
        );
        query.bind(plan_key).bind(seq)
    }

    pub(super) fn read(row: &AnyRow) -> Result<Self> {
        let data = match row.try_get("packed_data")? {
            Some(packed) => unpack(packed, row.try_get("plan")?)?,
            None => row.try_get("data")?,
        };
        Ok(Self { seq: row.try_get("seq")?, name: row.try_get("name")?, data })
    }
}

/// How far a running job is.
#[derive(PartialEq)]
pub struct Progress {
    pub job: String,
    pub done: f64,
}

impl Store {
    /// A plan's current version, and the number of the last event up to it.
    pub async fn latest_event(&self, plan_key: PlanKey) -> Result<(u32, i64)> {
        let query = sql!(
            "SELECT version, (SELECT coalesce(max(seq), 0) FROM events WHERE plan_key = $1) AS seq
             FROM plans WHERE plan_key = $1",
        );
        let row = self.database.read_one(query.bind(plan_key)).await?.ok_or(StoreError::NoPlan)?;
        Ok((number(&row, "version")?, row.try_get("seq")?))
    }

    /// The next few of a plan's events.
    pub async fn events_after(&self, plan_key: PlanKey, seq: i64) -> Result<Vec<LoggedEvent>> {
        self.database.read(LoggedEvent::after(plan_key, seq)).await?.iter().map(LoggedEvent::read).collect()
    }

    /// The job that is running on a plan. Fails with [`StoreError::NoPlan`] once the plan is gone.
    pub async fn progress(&self, plan_key: PlanKey) -> Result<Option<Progress>> {
        let query = sql!(
            "SELECT j.id, j.thousandths FROM plans p
             LEFT JOIN jobs j ON j.plan_key = p.plan_key AND j.ended_at IS NULL AND j.status = 'running'
                 AND j.applies IS NULL
             WHERE p.plan_key = $1",
        );
        let row = self.database.read_one(query.bind(plan_key)).await?.ok_or(StoreError::NoPlan)?;
        let done = f64::from(number(&row, "thousandths")?) / 1000.0;
        Ok(row.try_get::<Option<String>, _>("id")?.map(|job| Progress { job, done }))
    }

    /// Tells both the plan's stream and the webhooks.
    pub(super) async fn announce(
        &self,
        transaction: &mut Transaction,
        plan_key: PlanKey,
        name: &str,
        notice: &Notice<'_>,
    ) -> Result<()> {
        self.log_event(transaction, plan_key, name, notice).await?;
        self.post(transaction, name, notice).await
    }

    /// Likewise for the JSON of any number of notices. A jam may have thousands, so all go in one statement.
    pub(super) async fn announce_each(
        &self,
        transaction: &mut Transaction,
        plan_key: PlanKey,
        name: &str,
        notices: Vec<String>,
    ) -> Result<()> {
        if notices.is_empty() {
            return Ok(());
        }
        let notices = to_json(&notices);
        let insert = sql!(
            "INSERT INTO events (plan_key, name, data, created_at) SELECT $2, $3, value, @now FROM @texts ORDER BY key"
        );
        transaction.run(insert.bind(&notices).bind(plan_key).bind(name)).await?;
        self.post_each(transaction, name, &notices).await
    }

    pub(super) async fn log_event(
        &self,
        transaction: &mut Transaction,
        plan_key: PlanKey,
        name: &str,
        notice: &Notice<'_>,
    ) -> Result<()> {
        let insert =
            sql!("INSERT INTO events (plan_key, name, data, packed_data, created_at) VALUES ($1, $2, '', $3, @now)");
        transaction.run(insert.bind(plan_key).bind(name).bind(pack(&to_json(notice), notice.plan))).await.map(drop)
    }

    /// Commits, and wakes whoever waits for this plan or for work, here and on other instances.
    pub(super) async fn commit(&self, mut transaction: Transaction, plan_key: PlanKey) -> Result<()> {
        if self.database.dialect() == Dialect::Postgres {
            let notify = sql!(Postgres only: "SELECT 1 FROM pg_notify($1, $2)");
            transaction.run(notify.bind(CHANNEL).bind(self.signals.payload(plan_key))).await?;
        }
        transaction.commit().await?;
        self.signals.wake(plan_key);
        Ok(())
    }
}
