//! Webhooks that are still to be delivered.

use std::time::Duration;

use sqlx::Row;
use sqlx::any::AnyRow;

use super::records::number;
use super::{Result, Store, Timestamp};

pub struct Message {
    pub id: String,
    pub name: String,
    /// JSON.
    pub data: String,
    /// This one included.
    pub tries: u32,
    pub created_at: Timestamp,
}

impl Message {
    fn read(row: &AnyRow) -> Result<Self> {
        Ok(Self {
            id: row.try_get("id")?,
            name: row.try_get("name")?,
            data: row.try_get("data")?,
            tries: number(row, "tries")?,
            created_at: Timestamp(row.try_get("created_at")?),
        })
    }
}

impl Store {
    /// Takes messages that are due. If nothing more is heard of one, it is due again after `lease`.
    pub async fn claim_messages(&self, most: usize, lease: Duration) -> Result<Vec<Message>> {
        let update = self.database.sql(
            "WITH chosen AS MATERIALIZED (SELECT id FROM outbox WHERE due_at <= {now} ORDER BY due_at LIMIT $1 {skip_locked})
             UPDATE outbox SET due_at = {now} + $2, tries = tries + 1 WHERE id IN (SELECT id FROM chosen)
             RETURNING id, name, data, tries, created_at",
        );
        let rows = self.database.write(update.bind(most as i64).bind(lease.as_millis() as i64)).await?;
        rows.iter().map(Message::read).collect()
    }

    /// `tries` is how many count against it from now on.
    pub async fn postpone_message(&self, id: &str, delay: Duration, tries: u32) -> Result<()> {
        let update = self.database.sql("UPDATE outbox SET due_at = {now} + $2, tries = $3 WHERE id = $1");
        self.database.write(update.bind(id).bind(delay.as_millis() as i64).bind(i64::from(tries))).await.map(drop)
    }

    pub async fn remove_message(&self, id: &str) -> Result<()> {
        self.database.write(self.database.sql("DELETE FROM outbox WHERE id = $1").bind(id)).await.map(drop)
    }
}
