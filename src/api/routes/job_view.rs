//! A job as clients see it.

use axum::response::{IntoResponse, Response};
use serde::Serialize;
use serde_json::value::RawValue;
use utoipa::ToSchema;

use crate::api::error::ApiError;
use crate::api::transport::respond::JsonText;
use crate::model::{OptionName, Report, Version};
use crate::store::{JobKind, JobRecord, JobStatus, MinimalReport, MinimalVersion, StoredResult, Timestamp, to_json};

/// One request to change a plan. A plan's jobs run in the order accepted, each on the version that the one before left,
/// except that none waits for a dry run.
#[derive(Serialize, ToSchema)]
pub struct Job {
    id: String,
    /// The plan's id.
    plan: String,
    kind: JobKind,
    status: JobStatus,
    /// Its result becomes a version only if it is applied.
    dry_run: bool,
    /// The id of the key that posted it. The operator's own are `api-key-1` and so on, in the order of their list.
    #[serde(skip_serializing_if = "Option::is_none")]
    key: Option<String>,
    /// That key's name, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    key_name: Option<String>,
    /// How much of its budget the search has used, from 0 to 1.
    progress: f64,
    /// How often a worker has taken it: more than once if a worker was lost.
    tries: u32,
    /// Once it has succeeded: the version that it started from.
    #[serde(skip_serializing_if = "Option::is_none")]
    base_version: Option<u32>,
    /// The version that it made. A dry run has none until it is applied.
    #[serde(skip_serializing_if = "Option::is_none")]
    version: Option<u32>,
    created_at: Timestamp,
    #[serde(skip_serializing_if = "Option::is_none")]
    started_at: Option<Timestamp>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ended_at: Option<Timestamp>,
    /// Why it failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<ApiError>)]
    error: Option<Box<RawValue>>,
    /// Once it has succeeded. Lists leave it out.
    #[serde(skip_serializing_if = "Option::is_none")]
    result: Option<JobAnswer>,
}

/// A result in full, or in short where the request had `Prefer: return=minimal`.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
#[expect(dead_code, reason = "it only describes")]
pub enum JobAnswer {
    Whole(Box<JobResult>),
    Minimal(Box<MinimalJobResult<'static>>),
}

/// The new plan, and what changed.
#[derive(Serialize, ToSchema)]
pub struct JobResult {
    plan: Version,
    report: Report,
    /// Where a dry run asked for `options`: recoveries that differ in kind, none beaten by another on every count. The
    /// first is `recommended`, and is the one above.
    #[serde(skip_serializing_if = "Option::is_none")]
    options: Option<Vec<JobOption>>,
}

/// One recovery that can be applied by its name.
#[derive(Serialize, ToSchema)]
pub struct JobOption {
    name: OptionName,
    plan: Version,
    report: Report,
}

/// Which version was made, and what to act on.
#[derive(Serialize, ToSchema)]
pub struct MinimalJobResult<'a> {
    plan: MinimalVersion<'a>,
    report: MinimalReport<'a>,
    /// Where a dry run asked for `options`.
    #[serde(skip_serializing_if = "Option::is_none")]
    options: Option<Vec<MinimalJobOption<'a>>>,
}

/// One recovery that can be applied by its name, in short.
#[derive(Serialize, ToSchema)]
pub struct MinimalJobOption<'a> {
    name: OptionName,
    plan: MinimalVersion<'a>,
    report: MinimalReport<'a>,
}

impl From<JobRecord> for Job {
    fn from(job: JobRecord) -> Self {
        Self {
            id: job.id,
            plan: job.plan,
            kind: job.kind,
            status: job.status,
            dry_run: job.dry_run,
            key: job.key,
            key_name: job.key_name,
            progress: job.progress,
            tries: job.tries,
            base_version: job.base_version,
            version: job.made_version,
            created_at: job.created_at,
            started_at: job.started_at,
            ended_at: job.ended_at,
            error: job.error.and_then(|json| RawValue::from_string(json).ok()),
            result: None,
        }
    }
}

impl IntoResponse for JobRecord {
    /// The result can be megabytes, so its stored JSON is spliced in without being parsed.
    fn into_response(mut self) -> Response {
        let (result, options) = (self.result.take(), options_field(&self.options));
        let json = to_json(&Job::from(self));
        JsonText(match (result, json.strip_suffix('}')) {
            (Some(StoredResult { plan, report }), Some(open)) => {
                [open, r#","result":{"plan":"#, &plan, r#","report":"#, &report, &options, "}}"].concat()
            }
            _ => json,
        })
        .into_response()
    }
}

fn options_field(options: &[(String, StoredResult)]) -> String {
    let entry = |(name, StoredResult { plan, report }): &(String, StoredResult)| {
        format!(r#"{{"name":{},"plan":{plan},"report":{report}}}"#, to_json(name))
    };
    let entries: Vec<String> = options.iter().map(entry).collect();
    if entries.is_empty() { String::new() } else { format!(r#","options":[{}]"#, entries.join(",")) }
}
