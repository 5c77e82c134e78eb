//! Writes and reads versions.

use serde::Serialize;
use serde_json::value::RawValue;
use sqlx::Row;
use sqlx::any::AnyRow;
use utoipa::ToSchema;

use super::database::Transaction;
use super::plans::LockedPlan;
use super::records::number;
use super::revisions::StoredRevisions;
use super::{Notice, Outline, Page, PageRequest, Result, Snapshot, Store, StoreError, StoredVersion};
use super::{Timestamp, VersionRef};
use crate::model::{Instant, Measures};
use crate::recovery::Day;

/// A version in a plan's history.
#[derive(Serialize, ToSchema)]
pub struct VersionSummary {
    version: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    at: Option<Instant>,
    /// The job that made it. Version 1 has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    job: Option<String>,
    /// That job's report in a few sentences.
    #[serde(skip_serializing_if = "Option::is_none")]
    summary: Option<String>,
    measures: Measures,
    created_at: Timestamp,
}

impl VersionSummary {
    fn read(row: &AnyRow) -> Result<Self> {
        let Outline { at, measures, summary } = serde_json::from_str(row.try_get("outline")?)?;
        let created_at = Timestamp(row.try_get("created_at")?);
        Ok(Self { version: number(row, "version")?, at, job: row.try_get("job_id")?, summary, measures, created_at })
    }
}

/// All that a day is rebuilt from, left in its row so that the large texts are not copied again.
pub struct StoredDay {
    whole: AnyRow,
    revisions: Option<StoredRevisions>,
}

impl StoredDay {
    pub fn json_bytes(&self) -> usize {
        ["document", "state"].iter().map(|column| self.whole.try_get(*column).map_or(0, str::len)).sum()
    }

    /// Parses it, which belongs on a blocking thread. `None` means that the relative's matrix would not do.
    pub fn load(&self, relative: Option<&Day>) -> Result<Option<Day>> {
        let (checkpoint, state) = (self.whole.try_get("document")?, self.whole.try_get("state")?);
        let revised = self.revisions.as_ref().map(|revisions| revisions.document(checkpoint)).transpose()?;
        let document = revised.as_deref().unwrap_or(checkpoint);
        let kept = self.revisions.as_ref().map(|revisions| revisions.latest("kept")).transpose()?;
        let kept: Vec<String> = kept.into_iter().flat_map(|kept| kept.into_values()).collect();
        let loaded = match (self.whole.try_get("cells")?, relative) {
            (None, Some(relative)) => Day::load_beside(document, state, &kept, relative),
            (cells, _) => Day::load(document, state, &kept, cells).map(Some),
        };
        loaded.map_err(|error| StoreError::Broken(error.to_string()))
    }
}

impl Store {
    /// The version with this number, or the current one.
    pub async fn find_version(&self, id: &str, version: Option<u32>) -> Result<VersionRef> {
        let head = self.head(id).await?;
        match version {
            Some(version) if version != head.version => self.version_of(head.plan_key, version).await,
            _ => Ok(head),
        }
    }

    pub async fn version_of(&self, plan_key: i64, version: u32) -> Result<VersionRef> {
        let query =
            self.database.sql("SELECT plan_key, version, tag FROM versions WHERE plan_key = $1 AND version = $2");
        let row = self.database.read_one(query.bind(plan_key).bind(i64::from(version))).await?;
        VersionRef::read(&row.ok_or(StoreError::NoVersion(version))?)
    }

    pub async fn document(&self, reference: VersionRef) -> Result<StoredVersion> {
        let document = self.document_of(&reference.tag).await?.ok_or(StoreError::NoVersion(reference.version))?;
        Ok(StoredVersion { reference, document })
    }

    pub(super) async fn document_of(&self, tag: &str) -> Result<Option<String>> {
        let read = |tag: &str| {
            let query = self.database.sql("SELECT document, checkpoint, version FROM snapshots WHERE tag = $1");
            self.database.read_one(query.bind(tag.to_owned()))
        };
        let Some(row) = read(tag).await? else { return Ok(None) };
        let Some((checkpoint, revisions)) = self.revisions_of(&row, "r.shown").await? else {
            return Ok(Some(row.try_get("document")?));
        };
        // Read last: while the checkpoint is there, so were all of its revisions.
        let Some(whole) = read(&checkpoint).await? else { return Ok(None) };
        let document = tokio::task::spawn_blocking(move || revisions.document(whole.try_get("document")?));
        document.await.map_err(|error| StoreError::Broken(error.to_string()))?.map(Some)
    }

    /// Leaves the matrix out if `relative` is the tag of another snapshot of the same plan.
    pub async fn stored_day(&self, reference: &VersionRef, relative: Option<&str>) -> Result<StoredDay> {
        let query = self
            .database
            .sql("SELECT document, checkpoint, version FROM snapshots WHERE tag = $1 AND checkpoint IS NOT NULL");
        let (checkpoint, revisions) = match self.database.read_one(query.bind(&reference.tag)).await? {
            Some(row) => self.revisions_of(&row, "r.shown, r.kept").await?.unzip(),
            None => (None, None),
        };
        let query = self.database.sql(
            "SELECT s.document, s.state, m.cells FROM snapshots s
             LEFT JOIN matrices m ON m.plan_key = s.plan_key
                 AND NOT EXISTS (SELECT 1 FROM snapshots r WHERE r.tag = $2 AND r.plan_key = s.plan_key)
             WHERE s.tag = $1",
        );
        let row =
            self.database.read_one(query.bind(checkpoint.as_ref().unwrap_or(&reference.tag)).bind(relative)).await?;
        row.map(|whole| StoredDay { whole, revisions }).ok_or(StoreError::NoVersion(reference.version))
    }

    pub async fn versions(&self, id: &str, page: PageRequest) -> Result<Page<VersionSummary>> {
        let plan_key = self.head(id).await?.plan_key;
        let query = self.database.sql(&format!(
            "SELECT v.version, v.job_id, v.created_at, s.outline
             FROM versions v JOIN snapshots s ON s.tag = v.tag WHERE v.plan_key = $2 AND {}",
            page.clause("v.version")
        ));
        let rows = self.database.read(query.bind(page.start()).bind(plan_key)).await?;
        page.collect(&rows, "version", VersionSummary::read)
    }

    pub(super) async fn insert_snapshot(
        &self,
        transaction: &mut Transaction,
        plan_key: i64,
        snapshot: &Snapshot,
    ) -> Result<()> {
        let insert = self.database.sql(
            "INSERT INTO snapshots (tag, plan_key, created_at, outline, document, report, state, checkpoint, version)
             VALUES ($1, $2, {now}, $3, $4, $5, $6, $7, $8)",
        );
        let (insert, packed) =
            (insert.bind(&snapshot.tag).bind(plan_key).bind(&snapshot.outline), snapshot.revisions.as_ref());
        let insert = insert.bind(&snapshot.document).bind(&snapshot.report).bind(&snapshot.state);
        let insert =
            insert.bind(packed.map(|own| own.checkpoint.clone())).bind(packed.map(|own| i64::from(own.version)));
        transaction.run(insert).await?;
        match packed {
            Some(packed) => self.insert_revisions(transaction, &snapshot.tag, packed).await,
            None => Ok(()),
        }
    }

    pub(super) async fn insert_version(
        &self,
        transaction: &mut Transaction,
        new: &VersionRef,
        notice: Notice<'_>,
    ) -> Result<()> {
        let insert = self
            .database
            .sql("INSERT INTO versions (plan_key, version, tag, job_id, created_at) VALUES ($1, $2, $3, $4, {now})");
        transaction.run(insert.bind(new.plan_key).bind(i64::from(new.version)).bind(&new.tag).bind(notice.job)).await?;
        let notice = Notice { version: Some(new.version), ..notice };
        self.announce(transaction, new.plan_key, "version.created", &notice).await
    }

    /// Makes a stored snapshot the plan's next version, and announces the calls that it asks for.
    pub(super) async fn advance(
        &self,
        transaction: &mut Transaction,
        plan: &LockedPlan,
        tag: &str,
        notice: Notice<'_>,
        calls: Option<&RawValue>,
    ) -> Result<VersionRef> {
        let new = VersionRef { plan_key: plan.head.plan_key, version: plan.head.version + 1, tag: tag.into() };
        let update =
            self.database.sql("UPDATE plans SET version = $2, tag = $3, updated_at = {now} WHERE plan_key = $1");
        transaction.run(update.bind(new.plan_key).bind(i64::from(new.version)).bind(tag)).await?;
        self.insert_version(transaction, &new, notice).await?;
        if calls.is_some() {
            let notice = Notice { version: Some(new.version), calls, ..notice };
            self.announce(transaction, new.plan_key, "calls.due", &notice).await?;
        }
        Ok(new)
    }
}
