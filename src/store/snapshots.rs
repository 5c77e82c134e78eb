//! Writes and reads the content of versions and dry runs.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sqlx::Row;
use sqlx::any::AnyRow;

use super::database::Transaction;
use super::format_2::OldDay;
use super::news::News;
use super::packing::{pack, text_in};
use super::pieces::{document, pack_changes};
use super::reports::PackedReport;
use super::{
    Database, Lineage, PlanKey, Query, Result, Storage, Store, StoreError, VersionRef, computed, sql, to_json,
};
use crate::model::{Instant, Measures, Report, VersionKind};
use crate::recovery::{Day, Pieces, SavedDay, StoredState};

/// What [`Outline::read`] needs of the table `snapshots s`.
pub(super) const OUTLINE_COLUMNS: &str = "s.outline, s.packed_outline";

/// What lists show of a version.
#[derive(Serialize, Deserialize)]
pub(super) struct Outline {
    pub at: Option<Instant>,
    pub kind: Option<VersionKind>,
    pub measures: Measures,
    pub summary: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub doubts: Vec<String>,
    /// Whether it has an event that no feed sends all day long.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_news: bool,
    /// Whether its plan has a `rules.watch`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_watched: bool,
}

impl Outline {
    pub fn read(row: &AnyRow) -> Result<Self> {
        Ok(serde_json::from_str(&text_in(row, "outline")?)?)
    }
}

/// A day with what is stored of it. One from before format 3 has no lineage.
pub struct HeldDay {
    pub day: Arc<Day>,
    pub lineage: Option<Lineage>,
    /// Roughly what both take of memory.
    pub bytes: usize,
}

/// A day and its report, packed for storing.
pub struct Snapshot {
    lineage: Lineage,
    changes: Changes,
    packed_outline: Vec<u8>,
    report: Option<PackedReport>,
    pub(super) outline: Outline,
    pub(super) news: News,
}

struct Changes {
    /// The tag of the snapshot that they are changes to, unless they are the whole day.
    base: Option<String>,
    shown: Vec<u8>,
    kept: Vec<u8>,
}

impl Changes {
    fn between(saved: &SavedDay, base: Option<(&str, &SavedDay)>) -> Self {
        let nothing = SavedDay::default();
        let earlier = base.map_or(&nothing, |(_, earlier)| earlier);
        Self {
            base: base.map(|(tag, _)| tag.into()),
            shown: pack_changes(&saved.shown, &earlier.shown),
            kept: pack_changes(&saved.kept, &earlier.kept),
        }
    }
}

impl Snapshot {
    /// `earlier` is the version that the day was made from. It compresses, which belongs on a blocking thread.
    pub fn new(day: &Day, report: Option<&Report>, earlier: Option<&HeldDay>) -> Self {
        let earlier = earlier.and_then(|held| Some((&*held.day, held.lineage.as_ref()?)));
        let saved = day.save(earlier.map(|(day, lineage)| (day, lineage.saved())));
        let (lineage, base) = Lineage::next(earlier.map(|(_, lineage)| lineage), saved);
        let head = day.head();
        let summary = report.map(|report| report.summary.clone());
        let doubts = report.map(Report::doubts).unwrap_or_default();
        let has_news = report.is_some_and(Report::has_news);
        let outline = Outline {
            at: head.at,
            kind: head.kind,
            measures: head.measures,
            summary,
            doubts,
            has_news,
            is_watched: day.watch_period().is_some(),
        };
        let outline_json = to_json(&outline);
        Self {
            changes: Changes::between(lineage.saved(), base.as_ref().map(|base| (&*base.tag, &base.saved))),
            packed_outline: pack(&outline_json, ""),
            report: report.map(|report| PackedReport::new(report, day, &outline_json, &lineage.saved().shown)),
            lineage,
            outline,
            news: report.map(News::of).unwrap_or_default(),
        }
    }

    pub fn tag(&self) -> &str {
        &self.lineage.own().tag
    }

    pub fn document(&self) -> Result<String> {
        document(&self.lineage.saved().shown)
    }

    /// With the day that it is of.
    pub fn held(&self, day: Day) -> HeldDay {
        HeldDay::new(day, self.lineage.clone())
    }
}

impl HeldDay {
    fn new(day: Day, lineage: Lineage) -> Self {
        Self { bytes: day.footprint() + lineage.bytes(), day: day.into(), lineage: Some(lineage) }
    }
}

/// A version's JSON, and the pieces that it is made of. One from before format 3 has none.
pub(super) struct Shown {
    pub document: String,
    pub pieces: Pieces,
}

impl Shown {
    fn of(pieces: Pieces) -> Result<Self> {
        Ok(Self { document: document(&pieces)?, pieces })
    }
}

/// All that a day is rebuilt from, left in its rows so that nothing large is copied again.
pub struct StoredDay {
    content: Content,
    matrix: Option<AnyRow>,
}

enum Content {
    Chain(Vec<AnyRow>),
    Old(OldDay),
}

impl StoredDay {
    /// Parses it, which belongs on a blocking thread. `None` means that the relative's matrix would not do.
    pub fn load(&self, relative: Option<&Day>) -> Result<Option<HeldDay>> {
        let cells: Option<&[u8]> = self.matrix.as_ref().map(|row| row.try_get("cells")).transpose()?;
        let load = |document: &str, state: StoredState| {
            let loaded = match (cells, relative) {
                (None, Some(relative)) => Day::load_beside(document, state, relative),
                _ => Day::load(document, state, cells).map(Some),
            };
            loaded.map_err(|error| StoreError::Broken(error.to_string()))
        };
        match &self.content {
            Content::Chain(chain) => {
                let lineage = Lineage::read(chain)?;
                let day = load(&document(&lineage.saved().shown)?, StoredState::Pieces(&lineage.saved().kept))?;
                Ok(day.map(|day| HeldDay::new(day, lineage)))
            }
            Content::Old(old) => {
                let document = old.document()?;
                let state = old.state()?;
                let day = load(&document, StoredState::Whole { state, revised: &old.revised_routes()? })?;
                let bytes = document.len() + state.len();
                Ok(day.map(|day| HeldDay { bytes: day.footprint() + bytes, day: day.into(), lineage: None }))
            }
        }
    }
}

impl Storage {
    /// Leaves the matrix out if `relative` is the tag of another snapshot of the same plan.
    pub async fn stored_day(&self, reference: &VersionRef, relative: Option<&str>) -> Result<StoredDay> {
        let query = sql!(
            "SELECT cells FROM matrices WHERE plan_key = $1
             AND NOT EXISTS (SELECT 1 FROM snapshots WHERE tag = $2 AND plan_key = $1)",
        );
        let matrix = self.database.read_one(query.bind(reference.plan_key).bind(relative)).await?;
        // Read last: while the snapshot is there, so was its matrix.
        let content =
            self.database.content(&reference.tag, true).await?.ok_or(StoreError::NoVersion(reference.version))?;
        Ok(StoredDay { content, matrix })
    }
}

impl Database {
    async fn content(&self, tag: &str, with_state: bool) -> Result<Option<Content>> {
        let chain = self.read(chain_of(tag, with_state)).await?;
        if chain.is_empty() {
            return Ok(self.old_day(tag, with_state).await?.map(Content::Old));
        }
        Ok(Some(Content::Chain(chain)))
    }
}

/// The rows that a snapshot is put together from, the whole one first. One from before format 3 has none.
pub(super) fn chain_of(tag: &str, with_state: bool) -> Query {
    const LINK_COLUMNS: &str = "s.tag, s.base, s.step, s.shown, CASE WHEN $2 = 1 THEN s.kept END AS kept";
    let query = sql!(
        "WITH RECURSIVE chain AS (
             SELECT {LINK_COLUMNS} FROM snapshots s WHERE s.tag = $1 AND s.step IS NOT NULL
             UNION ALL
             SELECT {LINK_COLUMNS} FROM chain JOIN snapshots s ON s.tag = chain.base)
         SELECT * FROM chain ORDER BY step"
    );
    query.bind(tag).bind(i64::from(with_state))
}

impl Store {
    /// `held` are snapshots that are in memory, which need not be read.
    pub(super) async fn shown(&self, tag: &str, held: &[Lineage]) -> Result<Option<Shown>> {
        if let Some(lineage) = held.iter().find(|lineage| lineage.own().tag == tag).cloned() {
            return computed(move || Shown::of(lineage.saved().shown.clone())).await.map(Some);
        }
        let Some(content) = self.database.content(tag, false).await? else { return Ok(None) };
        let read = move || match content {
            Content::Chain(chain) => Shown::of(Lineage::read_shown(&chain)?),
            Content::Old(old) => Ok(Shown { document: old.document()?, pieces: Pieces::new() }),
        };
        computed(read).await.map(Some)
    }

    /// Stores the result of a dry run, whose base may have passed its retention while it ran.
    pub(super) async fn insert_preview(
        &self,
        transaction: &mut Transaction,
        plan_key: PlanKey,
        snapshot: &Snapshot,
    ) -> Result<()> {
        if let Some(base) = &snapshot.changes.base {
            let query = sql!("SELECT tag FROM snapshots WHERE tag = $1 @lock");
            if transaction.run(query.bind(base)).await?.is_none() {
                let lineage = snapshot.lineage.clone();
                let whole = computed(move || Ok(Changes::between(lineage.saved(), None))).await?;
                return self.insert_changes(transaction, plan_key, snapshot, &whole).await;
            }
        }
        self.insert_snapshot(transaction, plan_key, snapshot).await
    }

    /// For the successor of the current version, whose chain is never removed.
    pub(super) async fn insert_snapshot(
        &self,
        transaction: &mut Transaction,
        plan_key: PlanKey,
        snapshot: &Snapshot,
    ) -> Result<()> {
        self.insert_changes(transaction, plan_key, snapshot, &snapshot.changes).await
    }

    async fn insert_changes(
        &self,
        transaction: &mut Transaction,
        plan_key: PlanKey,
        snapshot: &Snapshot,
        changes: &Changes,
    ) -> Result<()> {
        let insert = sql!(
            "INSERT INTO snapshots (tag, plan_key, created_at, outline, document, state,
                 step, base, packed_outline, packed_report, order_changes, shown, kept)
             VALUES ($1, $2, @now, '', '', '', $3, $4, $5, $6, $7, $8, $9)",
        );
        let insert = insert.bind(snapshot.tag()).bind(plan_key).bind(i64::from(snapshot.lineage.own().step));
        let insert = insert.bind(&changes.base).bind(&snapshot.packed_outline);
        let report = snapshot.report.as_ref();
        let insert = insert.bind(report.map(|report| report.brief.clone()));
        let insert = insert.bind(report.and_then(|report| report.order_changes.clone()));
        transaction.run(insert.bind(&changes.shown).bind(&changes.kept)).await.map(drop)
    }
}
