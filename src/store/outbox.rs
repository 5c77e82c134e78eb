//! Webhooks that are still to be delivered.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use sqlx::Row;
use sqlx::any::AnyRow;

use super::database::Transaction;
use super::records::{number, trace_in};
use super::{JobKind, Notice, Query, Result, Storage, Store, TenantKey, Timestamp, random_name, sql, to_json};
use crate::outbound::Trace;

/// Takes the place of a webhook's id for the operator's `--webhook-url`.
const OPERATORS: &str = "";

/// Where a message goes.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Receiver {
    pub tenant: TenantKey,
    id: String,
}

impl Receiver {
    /// The id of the tenant's webhook, or `None` for the operator's own.
    pub fn webhook(&self) -> Option<&str> {
        Some(&*self.id).filter(|id| *id != OPERATORS)
    }
}

pub struct Message {
    pub id: String,
    pub name: String,
    /// JSON.
    pub data: String,
    /// This one included.
    pub tries: u32,
    pub created_at: Timestamp,
    pub trace: Option<Trace>,
}

impl Message {
    fn read(row: &AnyRow) -> Result<Self> {
        Ok(Self {
            id: row.try_get("id")?,
            name: row.try_get("name")?,
            data: row.try_get("data")?,
            tries: number(row, "tries")?,
            created_at: Timestamp(row.try_get("created_at")?),
            trace: trace_in(row)?,
        })
    }
}

/// The fields of a [`Notice`] that say nothing of what was in its plan.
#[derive(Serialize, Deserialize)]
struct BareNotice {
    plan: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    job: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    kind: Option<JobKind>,
    #[serde(skip_serializing_if = "Option::is_none")]
    dry_run: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    version: Option<u32>,
}

impl Store {
    /// Puts a message in the outbox for each of the tenant's webhooks that wants it.
    pub(super) async fn post(&self, transaction: &mut Transaction, name: &str, notice: &Notice<'_>) -> Result<()> {
        for receiver in self.receivers_of(name) {
            let insert = sql!(
                "INSERT INTO outbox (id, tenant_key, receiver, name, data, trace, due_at, created_at)
                 VALUES ($1, $2, $3, $4, $5, $6, @now, @now)"
            );
            let insert = insert.bind(random_name("msg_")).bind(self.tenant.key).bind(receiver).bind(name);
            transaction.run(insert.bind(to_json(notice)).bind(self.origin.trace.as_ref().map(Trace::stored))).await?;
        }
        Ok(())
    }

    /// Likewise for each text in a JSON list.
    pub(super) async fn post_each(&self, transaction: &mut Transaction, name: &str, notices: &str) -> Result<()> {
        for receiver in self.receivers_of(name) {
            let insert = sql!(
                "INSERT INTO outbox (id, tenant_key, receiver, name, data, trace, due_at, created_at)
                 SELECT $2 || CAST(key AS TEXT), $3, $4, $5, value, $6, @now, @now FROM @texts"
            );
            let insert = insert.bind(notices).bind(random_name("msg_")).bind(self.tenant.key).bind(receiver).bind(name);
            transaction.run(insert.bind(self.origin.trace.as_ref().map(Trace::stored))).await?;
        }
        Ok(())
    }

    fn receivers_of(&self, name: &str) -> Vec<&str> {
        let operators = (self.has_operators_webhook && self.tenant.is_default()).then_some(OPERATORS);
        let own = self.tenant.settings.webhooks.iter().filter(|webhook| webhook.wants(name));
        own.filter_map(|webhook| webhook.id.as_deref()).chain(operators).collect()
    }

    /// The `id`, `name` and `data` of each message about the plan with this id.
    pub(super) fn messages_about(&self, plan: &str) -> Query {
        let query =
            sql!("SELECT id, name, data FROM outbox WHERE tenant_key = $1 AND substr(data, 1, length($2)) = $2");
        query.bind(self.tenant.key).bind(format!(r#"{{"plan":{}"#, to_json(&plan)))
    }

    /// Of a deleted plan, receivers still learn which jobs ended and which versions were made, and nothing else.
    pub(super) async fn strip_messages(&self, transaction: &mut Transaction, plan: &str) -> Result<()> {
        for row in transaction.all(self.messages_about(plan)).await? {
            let id: &str = row.try_get("id")?;
            let subject = row.try_get::<&str, _>("name")?.split('.').next();
            let change = match subject {
                Some("job" | "version" | "plan") => {
                    rewrite_message(id, &to_json(&serde_json::from_str::<BareNotice>(row.try_get("data")?)?))
                }
                _ => remove_message(id),
            };
            transaction.run(change).await?;
        }
        Ok(())
    }
}

pub(super) fn rewrite_message(id: &str, data: &str) -> Query {
    sql!("UPDATE outbox SET data = $2 WHERE id = $1").bind(id).bind(data)
}

fn remove_message(id: &str) -> Query {
    sql!("DELETE FROM outbox WHERE id = $1").bind(id)
}

impl Storage {
    /// Those with a message that is due. It steps from one to the next, so that a long backlog costs no more.
    pub async fn due_receivers(&self) -> Result<Vec<Receiver>> {
        let query = sql!(
            "WITH RECURSIVE receivers (receiver) AS (
                 SELECT min(receiver) FROM outbox
                 UNION ALL
                 SELECT (SELECT min(receiver) FROM outbox WHERE outbox.receiver > receivers.receiver)
                 FROM receivers WHERE receiver IS NOT NULL)
             SELECT receiver, (SELECT tenant_key FROM outbox WHERE outbox.receiver = receivers.receiver AND due_at <= @now
                               ORDER BY due_at LIMIT 1) AS tenant_key
             FROM receivers WHERE receiver IS NOT NULL"
        );
        let mut receivers = Vec::new();
        for row in self.database.read(query).await? {
            let id = row.try_get("receiver")?;
            receivers.extend(row.try_get::<Option<TenantKey>, _>("tenant_key")?.map(|tenant| Receiver { tenant, id }));
        }
        Ok(receivers)
    }

    /// Takes messages that are due. If nothing more is heard of one, it is due again after `lease`.
    pub async fn claim_messages(&self, receiver: &Receiver, most: usize, lease: Duration) -> Result<Vec<Message>> {
        let update = sql!(
            "WITH chosen AS MATERIALIZED (
                 SELECT id FROM outbox WHERE receiver = $1 AND due_at <= @now ORDER BY due_at LIMIT $2 @skip_locked)
             UPDATE outbox SET due_at = @now + $3, tries = tries + 1 WHERE id IN (SELECT id FROM chosen)
             RETURNING id, name, data, tries, created_at, trace"
        );
        let update = update.bind(&receiver.id).bind(most as i64).bind(lease.as_millis() as i64);
        self.database.write(update).await?.iter().map(Message::read).collect()
    }

    /// `tries` is how many count against it from now on.
    pub async fn postpone_message(&self, id: &str, delay: Duration, tries: u32) -> Result<()> {
        let update = sql!("UPDATE outbox SET due_at = @now + $2, tries = $3 WHERE id = $1");
        self.database.write(update.bind(id).bind(delay.as_millis() as i64).bind(i64::from(tries))).await.map(drop)
    }

    pub async fn remove_message(&self, id: &str) -> Result<()> {
        self.database.write(remove_message(id)).await.map(drop)
    }

    /// For a webhook that was taken away while a message for it was being stored.
    pub async fn remove_messages_for(&self, receiver: &Receiver) -> Result<()> {
        self.database.write(sql!("DELETE FROM outbox WHERE receiver = $1").bind(&receiver.id)).await.map(drop)
    }
}
