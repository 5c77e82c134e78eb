//! What the store takes and gives.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize, Serializer};
use sqlx::Row;
use sqlx::any::AnyRow;
use utoipa::ToSchema;

use super::{Result, StoreError};

/// A time on the database's clock, in UTC.
#[derive(Clone, Copy, ToSchema)]
#[schema(value_type = String, format = DateTime)]
pub struct Timestamp(pub i64);

impl Serialize for Timestamp {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let time = jiff::Timestamp::from_millisecond(self.0).unwrap_or_default();
        serializer.collect_str(&format_args!("{time:.3}"))
    }
}

/// One version of one plan.
#[derive(Clone)]
pub struct VersionRef {
    pub plan_key: i64,
    pub version: u32,
    /// Names its content: unlike an id and a number, it never stands for anything else.
    pub tag: String,
}

impl VersionRef {
    pub(super) fn read(row: &AnyRow) -> Result<Self> {
        Ok(Self { plan_key: row.try_get("plan_key")?, version: number(row, "version")?, tag: row.try_get("tag")? })
    }

    /// The text of its `ETag`.
    pub fn entity_tag(&self) -> String {
        format!("{}-{}", self.version, &self.tag[..self.tag.len().min(8)])
    }
}

/// A version with its JSON.
pub struct StoredVersion {
    pub reference: VersionRef,
    pub document: String,
}

/// An `Idempotency-Key`, and a digest of the request that came with it.
#[derive(Clone)]
pub struct Idempotency {
    pub key: String,
    pub fingerprint: String,
}

impl Idempotency {
    pub(super) fn check_same_request(&self, row: &AnyRow) -> Result<()> {
        if row.try_get::<&str, _>("fingerprint")? == self.fingerprint { Ok(()) } else { Err(StoreError::KeyReused) }
    }
}

/// The versions that an `If-Match` allows, each as an entity tag or as a bare number.
#[derive(Clone)]
pub struct Precondition(pub Vec<String>);

impl Precondition {
    pub fn check(&self, current: &VersionRef) -> Result<()> {
        let holds = self.0.contains(&current.entity_tag()) || self.0.contains(&current.version.to_string());
        if holds { Ok(()) } else { Err(StoreError::VersionMismatch(current.version)) }
    }
}

/// The route that a job was posted to.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum JobKind {
    Disruptions,
    Optimize,
    Restore,
    Retract,
}

impl JobKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Disruptions => "disruptions",
            Self::Optimize => "optimize",
            Self::Restore => "restore",
            Self::Retract => "retract",
        }
    }
}

/// The last three are final.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum JobStatus {
    Queued,
    Running,
    Succeeded,
    Failed,
    Cancelled,
}

impl JobStatus {
    pub fn name(self) -> &'static str {
        match self {
            Self::Queued => "queued",
            Self::Running => "running",
            Self::Succeeded => "succeeded",
            Self::Failed => "failed",
            Self::Cancelled => "cancelled",
        }
    }

    pub fn has_ended(self) -> bool {
        !matches!(self, Self::Queued | Self::Running)
    }
}

pub(super) fn number(row: &AnyRow, column: &str) -> Result<u32> {
    Ok(optional_number(row, column)?.unwrap_or(0))
}

pub(super) fn optional_number(row: &AnyRow, column: &str) -> Result<Option<u32>> {
    Ok(row.try_get::<Option<i64>, _>(column)?.map(|value| u32::try_from(value).unwrap_or(u32::MAX)))
}

/// Reads an enum from its name.
pub(super) fn named<T: DeserializeOwned>(row: &AnyRow, column: &str) -> Result<T> {
    Ok(serde_json::from_value(row.try_get::<&str, _>(column)?.into())?)
}
