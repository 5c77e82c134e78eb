//! The requests that made a plan's versions, for playing them again.

use std::ops::RangeInclusive;

use sqlx::Row;

use super::packing::text_in;
use super::records::{named, number};
use super::snapshots::{OUTLINE_COLUMNS, Outline};
use super::{JobKind, PlanKey, Result, Store, sql};
use crate::model::Id;

/// What made one version.
pub struct StoredRequest {
    pub version: u32,
    pub kind: JobKind,
    /// JSON.
    pub request: String,
    tag: String,
    outline: Outline,
}

impl Store {
    /// For these versions, as far as their jobs are kept.
    pub async fn requests_in(&self, plan_key: PlanKey, versions: RangeInclusive<u32>) -> Result<Vec<StoredRequest>> {
        let query = sql!(
            "SELECT v.version, v.tag, j.kind, j.request, j.packed_request, {OUTLINE_COLUMNS}
             FROM versions v JOIN jobs j ON j.id = v.job_id JOIN snapshots s ON s.tag = v.tag
             WHERE v.plan_key = $1 AND v.version BETWEEN $2 AND $3 ORDER BY v.version"
        );
        let rows = self
            .database
            .read(query.bind(plan_key).bind(i64::from(*versions.start())).bind(i64::from(*versions.end())))
            .await?;
        let read = |row: &sqlx::any::AnyRow| {
            Ok(StoredRequest {
                version: number(row, "version")?,
                kind: named(row, "kind")?,
                request: text_in(row, "request")?,
                tag: row.try_get("tag")?,
                outline: Outline::read(row)?,
            })
        };
        rows.iter().map(read).collect()
    }

    /// The vehicles whose routes a request changed.
    pub async fn route_changes(&self, made: &StoredRequest) -> Result<Vec<Id>> {
        if made.outline.measures.vehicles_changed == 0 {
            return Ok(Vec::new());
        }
        self.report(&made.tag).await?.route_changes()
    }
}
