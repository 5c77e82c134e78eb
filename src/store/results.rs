//! What a job that has succeeded answers with.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::{JobRecord, Lineage, Result, Store, StoreError, computed, to_json};
use crate::model::{CustomerCall, EventReport, Instant, VehicleChanges};

/// How much of a result is wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    Whole,
    /// Only which version it is, and what a TMS acts on.
    Minimal,
}

/// The JSON of a version and of its report.
pub struct StoredResult {
    pub plan: String,
    pub report: String,
}

/// Which version a result is.
#[derive(Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct MinimalVersion<'a> {
    /// The plan's id.
    id: &'a str,
    version: u32,
    /// Absent until the day has begun.
    #[serde(skip_serializing_if = "Option::is_none")]
    at: Option<Instant>,
}

/// The parts of a report that a TMS acts on.
#[derive(Serialize, Deserialize, ToSchema)]
pub struct MinimalReport<'a> {
    #[serde(borrow)]
    #[schema(value_type = String)]
    summary: &'a RawValue,
    #[schema(value_type = Vec<EventReport>)]
    events: &'a RawValue,
    // A report that was stored in format 1 has none.
    #[serde(default)]
    #[schema(value_type = Vec<CustomerCall>, required = true)]
    calls: Vec<&'a RawValue>,
    #[schema(value_type = Vec<String>)]
    warnings: &'a RawValue,
    changes: MinimalChanges<'a>,
}

/// The drivers whose routes changed.
#[derive(Serialize, Deserialize, ToSchema)]
pub struct MinimalChanges<'a> {
    #[serde(borrow)]
    #[schema(value_type = Vec<VehicleChanges>)]
    vehicles: &'a RawValue,
}

impl Store {
    /// Gives a job its result and its options, if it has any. `held` are snapshots that need not be read.
    pub async fn read_result(&self, job: &mut JobRecord, detail: Detail, held: &[Lineage]) -> Result<()> {
        let Some(tag) = &job.tag else { return Ok(()) };
        job.result = Some(self.result(job, tag, detail, held).await?);
        if job.dry_run {
            for (name, tag) in self.options_of(job.seq).await? {
                let result = self.result(job, &tag, detail, held).await?;
                job.options.push((name, result));
            }
        }
        Ok(())
    }

    async fn result(&self, job: &JobRecord, tag: &str, detail: Detail, held: &[Lineage]) -> Result<StoredResult> {
        let report = self.report(tag).await?;
        if detail == Detail::Whole {
            let shown = self.shown(tag, held).await?.ok_or(StoreError::NoJob)?;
            return computed(move || Ok(StoredResult { report: report.whole(&shown.pieces)?, plan: shown.document }))
                .await;
        }
        let plan = MinimalVersion { id: &job.plan, version: job.base_version.unwrap_or(0) + 1, at: report.outline.at };
        Ok(StoredResult {
            plan: to_json(&plan),
            report: to_json(&serde_json::from_str::<MinimalReport>(&report.brief)?),
        })
    }
}
