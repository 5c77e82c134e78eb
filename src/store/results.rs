//! What a job that has succeeded answers with.

use serde::{Deserialize, Serialize};
use serde_json::json;
use serde_json::value::RawValue;
use sqlx::Row;

use super::packing::unpack;
use super::{JobRecord, Outline, Result, Store, StoreError, to_json};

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

/// One that was stored in format 1 has no calls.
#[derive(Serialize, Deserialize)]
struct MinimalReport<'a> {
    #[serde(borrow)]
    summary: &'a RawValue,
    events: &'a RawValue,
    #[serde(default)]
    calls: Vec<&'a RawValue>,
    warnings: &'a RawValue,
    changes: MinimalChanges<'a>,
}

#[derive(Serialize, Deserialize)]
struct MinimalChanges<'a> {
    #[serde(borrow)]
    vehicles: &'a RawValue,
}

impl Store {
    /// Gives a job its result and its options, if it has any.
    pub async fn read_result(&self, job: &mut JobRecord, detail: Detail) -> Result<()> {
        let Some(tag) = &job.tag else { return Ok(()) };
        job.result = Some(self.result(job, tag, detail).await?);
        if job.dry_run {
            for (name, tag) in self.options_of(job.seq).await? {
                let result = self.result(job, &tag, detail).await?;
                job.options.push((name, result));
            }
        }
        Ok(())
    }

    async fn result(&self, job: &JobRecord, tag: &str, detail: Detail) -> Result<StoredResult> {
        let (outline, report) = self.report(tag).await?;
        if detail == Detail::Whole {
            return Ok(StoredResult { plan: self.document_of(tag).await?.ok_or(StoreError::NoJob)?, report });
        }
        let mut plan = json!({"id": job.plan, "version": job.base_version.map(|base| base + 1)});
        outline.at.inspect(|at| plan["at"] = json!(at));
        Ok(StoredResult { plan: plan.to_string(), report: to_json(&serde_json::from_str::<MinimalReport>(&report)?) })
    }

    pub(super) async fn report(&self, tag: &str) -> Result<(Outline, String)> {
        let query = self.database.sql(
            "SELECT s.outline, s.report, p.report AS packed FROM snapshots s LEFT JOIN packed_reports p ON p.tag = s.tag
             WHERE s.tag = $1",
        );
        let row = self.database.read_one(query.bind(tag)).await?.ok_or(StoreError::NoJob)?;
        let report = match row.try_get("report")? {
            Some(report) => report,
            None => unpack(row.try_get("packed")?, row.try_get("outline")?)?,
        };
        Ok((serde_json::from_str(row.try_get("outline")?)?, report))
    }
}
