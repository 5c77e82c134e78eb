//! Erases an order's metadata from all that is stored of its plan.
//!
//! Reading a long day takes far longer than a feed can wait. So the plan is read while its jobs go on, and is locked only
//! to read what they have added and to write. It is all written in one transaction, which raises the plan's edition.

mod chains;
mod old_formats;
mod scrubber;

use std::collections::HashSet;

use sqlx::Row;
use sqlx::any::AnyRow;
use tokio::sync::Mutex;

use self::chains::Chain;
use self::scrubber::Scrubber;
use super::database::{Transaction, patiently, to_its_end};
use super::events::LoggedEvent;
use super::outbox::rewrite_message;
use super::packing::{pack, text_in};
use super::snapshots::{OUTLINE_COLUMNS, chain_of};
use super::{Database, PlanKey, Query, Result, Store, StoreError, VersionRef, computed, sql};

/// Of two erasures in one plan, the later must start again. So within a process they take turns.
static TURNS: [Mutex<()>; 16] = [const { Mutex::const_new(()) }; 16];

impl Store {
    /// Gives the plan's key. Its running jobs start again, since their results would bring the metadata back.
    pub async fn erase_metadata(&self, plan: String, order: String) -> Result<PlanKey> {
        let store = self.clone();
        to_its_end(async move {
            let plan_key = store.head(&plan).await?.plan_key;
            let _turn = TURNS[plan_key.0.unsigned_abs() as usize % TURNS.len()].lock().await;
            loop {
                let head = store.head(&plan).await?;
                match store.try_to_erase(&head, &order).await {
                    Ok(true) => return Ok(head.plan_key),
                    // Rows of two editions do not fit together, and may even look damaged.
                    Err(error) if store.head(&plan).await?.edition == head.edition => return Err(error),
                    Ok(false) | Err(_) => {}
                }
            }
        })
        .await
    }

    /// It gives `false` if another erasure has come in between.
    async fn try_to_erase(&self, head: &VersionRef, order: &str) -> Result<bool> {
        let mut erasure = Erasure::new(head.plan_key, order);
        // The second time it reads only what came during the first, which leaves little to read under the lock.
        for _ in 0..2 {
            erasure = erasure.catch_up(&mut Reader::Unlocked(&self.database)).await?;
        }
        let is_done = patiently(async {
            let mut transaction = self.database.begin().await?;
            let plan = self.lock_plan(&mut transaction, head.plan_key).await?;
            if plan.head.edition != head.edition {
                return Ok(false);
            }
            let erasure = erasure.catch_up(&mut Reader::Locked(&mut transaction)).await?;
            let errors = sql!("SELECT seq, error FROM jobs WHERE plan_key = $1 AND error IS NOT NULL");
            let errors = transaction.all(errors.bind(head.plan_key)).await?;
            let messages = transaction.all(self.messages_about(&plan.id)).await?;
            let writes = computed(move || erasure.finish(&errors, &messages)).await?;
            if writes.is_empty() {
                return Ok(true);
            }
            for write in writes.into_iter().chain(begin_edition(head.plan_key)) {
                transaction.run(write).await?;
            }
            self.commit(transaction, head.plan_key).await.map(|()| true)
        })
        .await?;
        if is_done {
            self.database.wipe().await;
        }
        Ok(is_done)
    }
}

fn begin_edition(plan_key: PlanKey) -> [Query; 2] {
    // It locks the queued jobs too, so that none is claimed with its old request before the commit.
    let requeue = sql!(
        "UPDATE jobs SET tries = CASE WHEN status = 'running' THEN tries - 1 ELSE tries END,
             status = 'queued', attempt = attempt + 1, lease_until = 0, thousandths = 0, started_at = NULL
         WHERE plan_key = $1 AND ended_at IS NULL"
    );
    [requeue.bind(plan_key), sql!("UPDATE plans SET edition = edition + 1 WHERE plan_key = $1").bind(plan_key)]
}

enum Reader<'a> {
    Unlocked(&'a Database),
    Locked(&'a mut Transaction),
}

impl Reader<'_> {
    async fn rows(&mut self, query: Query) -> Result<Vec<AnyRow>> {
        match self {
            Self::Unlocked(database) => database.read(query).await,
            Self::Locked(transaction) => transaction.all(query).await,
        }
    }
}

/// How far a plan has been read, and what is to be written.
struct Erasure {
    plan_key: PlanKey,
    scrubber: Scrubber,
    last_job: i64,
    request_writes: Vec<Query>,
    results: Results,
}

/// Snapshots and events, whose sentences may call the order by any name that it has had.
#[derive(Default)]
struct Results {
    /// How many names they were scrubbed of.
    names: usize,
    snapshots: HashSet<String>,
    chain: Chain,
    last_event: i64,
    writes: Vec<Query>,
}

impl Erasure {
    fn new(plan_key: PlanKey, order: &str) -> Self {
        let scrubber = Scrubber::new(order);
        Self { plan_key, scrubber, last_job: 0, request_writes: Vec::new(), results: Results::default() }
    }

    async fn catch_up(mut self, reader: &mut Reader<'_>) -> Result<Self> {
        // Requests come first, since they give most of the names.
        self = self.read_requests(reader).await?;
        loop {
            if self.has_learned_a_name() {
                self.results = Results { names: self.scrubber.names_known(), ..Results::default() };
            }
            self = self.read_snapshots(reader).await?.read_events(reader).await?;
            if !self.has_learned_a_name() {
                return Ok(self);
            }
        }
    }

    fn has_learned_a_name(&self) -> bool {
        self.scrubber.names_known() > self.results.names
    }

    /// Does work that unpacks and packs, off the threads that serve requests.
    async fn with(mut self, work: impl FnOnce(&mut Self) -> Result<()> + Send + 'static) -> Result<Self> {
        computed(move || work(&mut self).map(|()| self)).await
    }

    async fn read_requests(mut self, reader: &mut Reader<'_>) -> Result<Self> {
        loop {
            let query = sql!(
                "SELECT seq, request, packed_request, additions FROM jobs WHERE plan_key = $1 AND seq > $2
                 ORDER BY seq LIMIT 20"
            );
            let rows = reader.rows(query.bind(self.plan_key).bind(self.last_job)).await?;
            if rows.is_empty() {
                return Ok(self);
            }
            self = self.with(move |own| rows.iter().try_for_each(|row| own.rewrite_request(row))).await?;
        }
    }

    fn rewrite_request(&mut self, row: &AnyRow) -> Result<()> {
        self.last_job = row.try_get("seq")?;
        if let Some(request) = self.scrubber.scrub(&text_in(row, "request")?)? {
            let update = sql!("UPDATE jobs SET request = '', packed_request = $2 WHERE seq = $1");
            self.request_writes.push(update.bind(self.last_job).bind(pack(&request, "")));
        }
        if let Some(additions) =
            self.scrubber.scrub(row.try_get::<Option<&str>, _>("additions")?.unwrap_or_default())?
        {
            let update = sql!("UPDATE jobs SET additions = $2 WHERE seq = $1");
            self.request_writes.push(update.bind(self.last_job).bind(additions));
        }
        Ok(())
    }

    async fn read_snapshots(mut self, reader: &mut Reader<'_>) -> Result<Self> {
        let tags = sql!("SELECT tag FROM snapshots WHERE plan_key = $1 ORDER BY created_at, step").bind(self.plan_key);
        for row in reader.rows(tags).await? {
            let tag: String = row.try_get("tag")?;
            if !self.has_learned_a_name() && self.results.snapshots.insert(tag.clone()) {
                self = self.read_snapshot(&tag, reader).await?;
            }
        }
        Ok(self)
    }

    async fn read_snapshot(self, tag: &str, reader: &mut Reader<'_>) -> Result<Self> {
        let query = sql!(
            "SELECT s.tag, s.base, s.step, s.shown, s.kept, {OUTLINE_COLUMNS}, s.packed_report, s.order_changes,
                 s.state, s.document, s.report, p.report AS revised_report
             FROM snapshots s LEFT JOIN packed_reports p ON p.tag = s.tag WHERE s.tag = $1"
        );
        // It may have passed its retention meanwhile.
        let Some(row) = reader.rows(query.bind(tag)).await?.pop() else { return Ok(self) };
        if row.try_get::<Option<i64>, _>("step")?.is_none() {
            let revisions = reader.rows(old_formats::revisions_of(tag)).await?;
            let rewrite = move |own: &mut Self| {
                own.results.writes.extend(old_formats::rewrite(&row, &revisions, &mut own.scrubber)?);
                Ok(())
            };
            return self.with(rewrite).await;
        }
        let missing_base = row.try_get::<Option<String>, _>("base")?.filter(|base| !self.results.chain.has(base));
        let mut chain = Vec::new();
        if let Some(base) = missing_base {
            chain = reader.rows(chain_of(&base, true)).await?;
            // A base goes only after all that was stored against it.
            if chain.is_empty() {
                return Ok(self);
            }
        }
        self.with(move |Self { results, scrubber, .. }| {
            results.chain.rebuild(&chain, scrubber)?;
            results.writes.extend(results.chain.rewrite(&row, scrubber)?);
            Ok(())
        })
        .await
    }

    async fn read_events(mut self, reader: &mut Reader<'_>) -> Result<Self> {
        while !self.has_learned_a_name() {
            let rows = reader.rows(LoggedEvent::after(self.plan_key, self.results.last_event)).await?;
            if rows.is_empty() {
                break;
            }
            self = self.with(move |own| rows.iter().try_for_each(|row| own.rewrite_event(row))).await?;
        }
        Ok(self)
    }

    fn rewrite_event(&mut self, row: &AnyRow) -> Result<()> {
        let LoggedEvent { seq, data, .. } = LoggedEvent::read(row)?;
        self.results.last_event = seq;
        if let Some(data) = self.scrubber.scrub(&data)? {
            let update = sql!("UPDATE events SET data = '', packed_data = $3 WHERE plan_key = $1 AND seq = $2");
            self.results.writes.push(update.bind(self.plan_key).bind(seq).bind(pack(&data, row.try_get("plan")?)));
        }
        Ok(())
    }

    /// Failed jobs' errors and pending messages come and go in no order, so they are read only under the lock.
    fn finish(mut self, errors: &[AnyRow], messages: &[AnyRow]) -> Result<Vec<Query>> {
        let mut writes = self.request_writes;
        writes.append(&mut self.results.writes);
        for row in messages {
            if let Some(data) = self.scrubber.scrub(row.try_get("data")?)? {
                writes.push(rewrite_message(row.try_get("id")?, &data));
            }
        }
        for row in errors {
            if let Some(error) = self.scrubber.scrub(row.try_get("error")?)? {
                let update = sql!("UPDATE jobs SET error = $2 WHERE seq = $1");
                writes.push(update.bind(row.try_get::<i64, _>("seq")?).bind(error));
            }
        }
        if self.scrubber.has_met_the_order { Ok(writes) } else { Err(StoreError::NoOrder) }
    }
}
