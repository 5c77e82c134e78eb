//! The queue across all tenants: which jobs could start, and claiming one.

use std::time::Duration;

use sqlx::Row;
use sqlx::any::AnyRow;

use super::packing::text_in;
use super::queue::Lease;
use super::records::{named, number, trace_in};
use super::{Application, Origin, Result, Storage, Store, Tenant, TenantKey, Urgency, sql};

/// A job whose turn in its plan has come, and that nobody holds.
#[derive(Clone, Copy)]
pub struct WaitingJob {
    /// Rises in the order in which jobs were accepted.
    pub seq: i64,
    pub tenant: TenantKey,
    pub urgency: Urgency,
}

pub struct Claim {
    /// That of the job's tenant, with the job's origin.
    pub store: Store,
    pub lease: Lease,
    /// This one included.
    pub tries: u32,
    pub waited: Duration,
    /// JSON.
    pub request: String,
}

/// The whole queue, across instances.
pub struct QueueState {
    pub queued: u32,
    pub running: u32,
    /// Seconds that the oldest queued job has waited.
    pub oldest: f64,
    /// The same among those that are not planning.
    pub oldest_recovery: f64,
    pub webhooks: u32,
}

impl Storage {
    /// Up to `most` for each tenant and urgency. Each is the oldest open job of its plan, or the oldest that is no dry
    /// run. Planning that holds up a recovery of its own plan counts as a patient recovery.
    pub async fn waiting_jobs(&self, most: usize) -> Result<Vec<WaitingJob>> {
        let query = sql!(
            "WITH queues AS MATERIALIZED (
                 SELECT min(seq) AS oldest, min(seq) FILTER (WHERE dry_run = 0) AS oldest_change,
                     min(urgency) FILTER (WHERE dry_run = 0) AS most_urgent
                 FROM jobs WHERE ended_at IS NULL GROUP BY plan_key),
             heads AS (
                 SELECT oldest_change AS seq, most_urgent FROM queues
                 UNION ALL
                 SELECT oldest, 2 FROM queues WHERE oldest < oldest_change OR oldest_change IS NULL),
             waiting AS (
                 SELECT jobs.seq, tenant_key, CASE WHEN urgency = 2 AND most_urgent < 2 THEN 1 ELSE urgency END AS urgency
                 FROM heads CROSS JOIN jobs WHERE jobs.seq = heads.seq AND ended_at IS NULL AND lease_until < @now)
             SELECT seq, tenant_key, urgency
             FROM (SELECT *, row_number() OVER (PARTITION BY tenant_key, urgency ORDER BY seq) AS place FROM waiting) ranked
             WHERE place <= $1"
        );
        let read = |row: &AnyRow| {
            let urgency = Urgency::ALL.get(number(row, "urgency")? as usize).copied().unwrap_or(Urgency::Planning);
            Ok(WaitingJob { seq: row.try_get("seq")?, tenant: row.try_get("tenant_key")?, urgency })
        };
        self.database.read(query.bind(most as i64)).await?.iter().map(read).collect()
    }

    /// `None` if another worker was quicker, or the job has been cancelled.
    pub async fn claim(&self, job: WaitingJob, lease: Duration) -> Result<Option<Claim>> {
        let update = sql!(
            "UPDATE jobs SET status = 'running', attempt = attempt + 1, tries = tries + 1, thousandths = 0,
                 lease_until = @now + $2, started_at = @now
             WHERE seq = (SELECT seq FROM jobs WHERE seq = $1 AND ended_at IS NULL AND lease_until < @now @skip_locked)
             RETURNING seq, id, plan_key, kind, dry_run, attempt, tries, request, packed_request, applies, chosen,
                 request_id, acting_key, trace, started_at - created_at AS waited, tenant_key,
                 (SELECT id FROM plans WHERE plans.plan_key = jobs.plan_key) AS plan,
                 (SELECT id FROM tenants WHERE tenants.tenant_key = jobs.tenant_key) AS tenant,
                 (SELECT settings FROM tenants WHERE tenants.tenant_key = jobs.tenant_key) AS settings"
        );
        let rows = self.database.write(update.bind(job.seq).bind(lease.as_millis() as i64)).await?;
        rows.first().map(|row| self.read_claim(row)).transpose()
    }

    fn read_claim(&self, row: &AnyRow) -> Result<Claim> {
        let applies: Option<String> = row.try_get("applies")?;
        let lease = Lease {
            id: row.try_get("id")?,
            plan: row.try_get("plan")?,
            plan_key: row.try_get("plan_key")?,
            kind: named(row, "kind")?,
            dry_run: number(row, "dry_run")? == 1,
            application: applies.zip(row.try_get("chosen")?).map(|(job, chosen)| Application { job, chosen }),
            seq: row.try_get("seq")?,
            attempt: row.try_get("attempt")?,
        };
        let origin =
            Origin { request_id: row.try_get("request_id")?, key: row.try_get("acting_key")?, trace: trace_in(row)? };
        Ok(Claim {
            store: self.store(Tenant::read(row)?, origin),
            lease,
            tries: number(row, "tries")?,
            waited: Duration::from_millis(row.try_get::<i64, _>("waited")?.max(0).unsigned_abs()),
            request: text_in(row, "request")?,
        })
    }

    pub async fn queue_state(&self) -> Result<QueueState> {
        let query = sql!(
            "SELECT count(*) FILTER (WHERE lease_until < @now) AS queued,
                 count(*) FILTER (WHERE lease_until >= @now) AS running,
                 @now - min(created_at) FILTER (WHERE lease_until < @now) AS oldest,
                 @now - min(created_at) FILTER (WHERE lease_until < @now AND urgency < 2) AS oldest_recovery,
                 (SELECT count(*) FROM outbox) AS webhooks
             FROM jobs WHERE ended_at IS NULL"
        );
        let row = self.database.read_one(query).await?.ok_or(sqlx::Error::RowNotFound)?;
        let seconds = |column| row.try_get::<Option<i64>, _>(column).map(|age| age.unwrap_or(0) as f64 / 1000.0);
        Ok(QueueState {
            queued: number(&row, "queued")?,
            running: number(&row, "running")?,
            oldest: seconds("oldest")?,
            oldest_recovery: seconds("oldest_recovery")?,
            webhooks: number(&row, "webhooks")?,
        })
    }
}
