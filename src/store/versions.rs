//! Writes and reads versions.

use serde::Serialize;
use sqlx::Row;
use sqlx::any::AnyRow;
use utoipa::ToSchema;

use super::database::Transaction;
use super::news::News;
use super::page::paged;
use super::plans::LockedPlan;
use super::records::{named, number};
use super::snapshots::{OUTLINE_COLUMNS, Outline};
use super::{
    JobKind, Lineage, Notice, Page, PageRequest, PlanKey, Result, Store, StoreError, StoredVersion, Timestamp,
    VersionRef, sql,
};
use crate::model::{Instant, Measures, VersionKind};

/// A version in a plan's history.
#[derive(Serialize, ToSchema)]
pub struct VersionSummary {
    version: u32,
    kind: VersionKind,
    /// Only positions, arrivals, completions, breaks, calls or ignored events made it, with no dry run and no doubt.
    routine: bool,
    /// What cannot be true of the reports that made it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    doubts: Vec<String>,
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
        let Outline { at, measures, summary, doubts, .. } = Outline::read(row)?;
        Ok(Self {
            version: number(row, "version")?,
            kind: named(row, "kind")?,
            routine: number(row, "routine")? == 1,
            doubts,
            at,
            job: row.try_get("job_id")?,
            summary,
            measures,
            created_at: Timestamp(row.try_get("created_at")?),
        })
    }
}

fn name_of(kind: VersionKind) -> &'static str {
    match kind {
        VersionKind::Decision => "decision",
        VersionKind::Progress => "progress",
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

    pub async fn version_of(&self, plan_key: PlanKey, version: u32) -> Result<VersionRef> {
        let query = sql!(
            "SELECT v.plan_key, v.version, v.tag, p.edition FROM versions v JOIN plans p ON p.plan_key = v.plan_key
             WHERE v.plan_key = $1 AND v.version = $2"
        );
        let row = self.database.read_one(query.bind(plan_key).bind(i64::from(version))).await?;
        VersionRef::read(&row.ok_or(StoreError::NoVersion(version))?)
    }

    /// `held` are snapshots that are in memory, which need not be read.
    pub async fn document(&self, reference: VersionRef, held: &[Lineage]) -> Result<StoredVersion> {
        let shown = self.shown(&reference.tag, held).await?.ok_or(StoreError::NoVersion(reference.version))?;
        Ok(StoredVersion { reference, document: shown.document })
    }

    pub async fn versions(
        &self,
        id: &str,
        kind: Option<VersionKind>,
        only_notable: bool,
        page: PageRequest,
    ) -> Result<Page<VersionSummary>> {
        let plan_key = self.head(id).await?.plan_key;
        let query = paged!(page,
            "SELECT v.version, v.kind, v.routine, v.job_id, v.created_at, {OUTLINE_COLUMNS}
             FROM versions v JOIN snapshots s ON s.tag = v.tag
             WHERE v.plan_key = $3 AND (v.kind = $4 OR $4 IS NULL)
                 AND ($5 = 0 OR v.routine = 0 OR v.kind = 'decision') AND",
            by "v.version"
        );
        let query = query.bind(plan_key).bind(kind.map(name_of)).bind(i64::from(only_notable));
        let rows = self.database.read(query).await?;
        page.collect(&rows, "version", VersionSummary::read)
    }

    pub(super) async fn insert_version(
        &self,
        transaction: &mut Transaction,
        new: &VersionRef,
        outline: &Outline,
        notice: Notice<'_>,
    ) -> Result<()> {
        let insert = sql!(
            "INSERT INTO versions (plan_key, version, tag, job_id, routine, kind, created_at)
             VALUES ($1, $2, $3, $4, $5, $6, @now)",
        );
        let is_from_a_feed = notice.kind == Some(JobKind::Disruptions) && notice.dry_run == Some(false);
        let is_routine = is_from_a_feed && !outline.has_news && outline.doubts.is_empty();
        let insert = insert.bind(new.plan_key).bind(i64::from(new.version)).bind(&new.tag).bind(notice.job);
        let insert = insert.bind(i64::from(is_routine));
        transaction.run(insert.bind(name_of(outline.kind.unwrap_or(VersionKind::Decision)))).await?;
        let notice = Notice { version: Some(new.version), ..notice };
        self.announce(transaction, new.plan_key, "version.created", &notice).await
    }

    /// Makes a stored snapshot the plan's next version, and announces it with its news.
    pub(super) async fn advance(
        &self,
        transaction: &mut Transaction,
        plan: &LockedPlan,
        (tag, outline): (&str, &Outline),
        notice: Notice<'_>,
        news: &News,
    ) -> Result<VersionRef> {
        let new = VersionRef { version: plan.head.version + 1, tag: tag.into(), ..plan.head };
        let update = sql!("UPDATE plans SET version = $2, tag = $3, updated_at = @now WHERE plan_key = $1");
        transaction.run(update.bind(new.plan_key).bind(i64::from(new.version)).bind(tag)).await?;
        let notice = notice.summary(outline.summary.as_deref());
        self.insert_version(transaction, &new, outline, notice).await?;
        self.announce_news(transaction, &new, notice, news).await?;
        if outline.is_watched {
            self.renew_watch(transaction, &new).await?;
        }
        Ok(new)
    }
}
