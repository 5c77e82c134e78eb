//! The list of a tenant's plans.
//!
//! Counting a plan's orders takes time in proportion to the plan, which a report is spared. So the counts are brought up
//! to date when the plan is listed, and kept until it has changed again.

use serde::{Deserialize, Serialize};
use sqlx::Row;
use sqlx::any::AnyRow;
use utoipa::ToSchema;

use super::page::paged;
use super::records::optional_number;
use super::snapshots::{OUTLINE_COLUMNS, Outline};
use super::{Page, PageRequest, Query, Result, Store, Timestamp, VersionRef, sql, to_json};
use crate::model::{Instant, Measures, Metadata};

/// What only the whole of a version tells.
#[derive(Serialize, Deserialize)]
pub struct Listing {
    pub date: Option<String>,
    pub counts: Counts,
    pub metadata: Option<Metadata>,
}

/// What a plan's current version holds.
#[derive(Serialize, Deserialize, ToSchema)]
#[schema(as = PlanCounts)]
pub struct Counts {
    /// All but the cancelled ones.
    pub orders: usize,
    /// The orders that are served.
    pub done: usize,
    /// The orders that have no vehicle, or a part of which has none.
    pub unassigned: usize,
    pub vehicles: usize,
    /// The vehicles that are in use.
    pub routes: usize,
}

/// A plan in a list.
#[derive(Serialize, ToSchema)]
pub struct PlanSummary {
    id: String,
    /// The day on which its first shift starts, in its time zone. A plan in seconds from a zero of its own has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(format = Date)]
    date: Option<String>,
    /// The current version's number.
    version: u32,
    /// The current version's.
    #[serde(skip_serializing_if = "Option::is_none")]
    at: Option<Instant>,
    counts: Counts,
    measures: Measures,
    /// The plan's.
    #[serde(skip_serializing_if = "Option::is_none")]
    metadata: Option<Metadata>,
    created_at: Timestamp,
    updated_at: Timestamp,
}

pub struct PlanFilter {
    pub date: Option<String>,
    pub prefix: Option<String>,
}

pub struct ListedPlan {
    pub head: VersionRef,
    /// Absent unless it is of that version.
    pub listing: Option<Listing>,
    id: String,
    outline: Outline,
    created_at: Timestamp,
    updated_at: Timestamp,
}

impl ListedPlan {
    fn read(row: &AnyRow) -> Result<Self> {
        let head = VersionRef::read(row)?;
        let is_current = optional_number(row, "listed_version")? == Some(head.version);
        let listing = row.try_get::<Option<&str>, _>("listing")?.filter(|_| is_current);
        Ok(Self {
            head,
            listing: listing.map(serde_json::from_str).transpose()?,
            id: row.try_get("id")?,
            outline: Outline::read(row)?,
            created_at: Timestamp(row.try_get("created_at")?),
            updated_at: Timestamp(row.try_get("updated_at")?),
        })
    }

    pub fn summary(self, Listing { date, counts, metadata }: Listing) -> PlanSummary {
        let Self { id, head, outline: Outline { at, measures, .. }, created_at, updated_at, .. } = self;
        PlanSummary { id, date, version: head.version, at, counts, measures, metadata, created_at, updated_at }
    }
}

impl Listing {
    pub(super) fn save(&self, of: &VersionRef) -> Query {
        let upsert = sql!(
            "INSERT INTO listings (plan_key, version, date, listing)
             SELECT plan_key, $2, $3, $4 FROM plans WHERE plan_key = $1 @keep
             ON CONFLICT (plan_key) DO UPDATE SET version = excluded.version, date = excluded.date, listing = excluded.listing"
        );
        upsert.bind(of.plan_key).bind(i64::from(of.version)).bind(&self.date).bind(to_json(self))
    }
}

impl Store {
    /// A plan that an earlier release stored has no date until it is first listed, and passes any filter until then.
    pub async fn plans(&self, filter: &PlanFilter, page: PageRequest) -> Result<Page<ListedPlan>> {
        let query = paged!(
            page,
            "SELECT p.plan_key, p.id, p.version, p.tag, p.edition, p.created_at, p.updated_at, {OUTLINE_COLUMNS},
                 l.version AS listed_version, l.listing
             FROM plans p JOIN snapshots s ON s.tag = p.tag LEFT JOIN listings l ON l.plan_key = p.plan_key
             WHERE p.tenant_key = $3 AND (l.date = $4 OR $4 IS NULL OR l.plan_key IS NULL)
               AND substr(p.id, 1, length($5)) = $5 AND",
            by "p.plan_key"
        );
        let query = query.bind(self.tenant.key).bind(&filter.date).bind(filter.prefix.as_deref().unwrap_or_default());
        page.collect(&self.database.read(query).await?, "plan_key", ListedPlan::read)
    }

    pub async fn keep_listing(&self, of: &VersionRef, listing: &Listing) -> Result<()> {
        self.database.write(listing.save(of)).await.map(drop)
    }
}
