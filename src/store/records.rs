//! What the store takes and gives.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize, Serializer};
use sqlx::any::{AnyRow, AnyTypeInfo, AnyValueRef};
use sqlx::encode::IsNull;
use sqlx::error::BoxDynError;
use sqlx::{Any, Database, Decode, Encode, Row, Type};
use utoipa::ToSchema;

use super::{Result, StoreError};
use crate::outbound::Trace;

macro_rules! row_keys {
    ($($(#[$doc:meta])* $name:ident)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub(super) i64);

        impl $name {
            pub fn number(self) -> i64 {
                self.0
            }

            #[cfg(test)]
            pub fn made_up(number: i64) -> Self {
                Self(number)
            }
        }

        impl Type<Any> for $name {
            fn type_info() -> AnyTypeInfo {
                <i64 as Type<Any>>::type_info()
            }

            fn compatible(other: &AnyTypeInfo) -> bool {
                <i64 as Type<Any>>::compatible(other)
            }
        }

        impl Encode<'_, Any> for $name {
            fn encode_by_ref(
                &self,
                buffer: &mut <Any as Database>::ArgumentBuffer,
            ) -> std::result::Result<IsNull, BoxDynError> {
                Encode::<Any>::encode_by_ref(&self.0, buffer)
            }
        }

        impl Decode<'_, Any> for $name {
            fn decode(value: AnyValueRef<'_>) -> std::result::Result<Self, BoxDynError> {
                <i64 as Decode<Any>>::decode(value).map(Self)
            }
        }
    )*};
}

row_keys! {
    /// Stands for one tenant, and is never used for another.
    TenantKey
    /// Likewise for a plan. Only the store can make one, so whoever holds it has found the plan as its tenant.
    PlanKey
}

/// The request from which something comes.
#[derive(Clone, Default)]
pub struct Origin {
    pub request_id: String,
    /// The id of the key that acted.
    pub key: Option<String>,
    pub trace: Option<Trace>,
}

pub(super) fn trace_in(row: &AnyRow) -> Result<Option<Trace>> {
    Ok(row.try_get::<Option<&str>, _>("trace")?.and_then(Trace::from_stored))
}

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
    pub plan_key: PlanKey,
    pub version: u32,
    /// With the edition, it names its content: unlike an id and a number, they never stand for anything else.
    pub tag: String,
    /// How many erasures have rewritten the plan's snapshots.
    pub edition: u32,
}

impl VersionRef {
    pub(super) fn read(row: &AnyRow) -> Result<Self> {
        Ok(Self {
            plan_key: row.try_get("plan_key")?,
            version: number(row, "version")?,
            tag: row.try_get("tag")?,
            edition: number(row, "edition")?,
        })
    }

    /// The text of its `ETag`.
    pub fn entity_tag(&self) -> String {
        let edition = if self.edition == 0 { String::new() } else { format!("-{}", self.edition) };
        format!("{}-{}{edition}", self.version, &self.tag[..self.tag.len().min(8)])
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
    Sync,
}

impl JobKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Disruptions => "disruptions",
            Self::Optimize => "optimize",
            Self::Restore => "restore",
            Self::Retract => "retract",
            Self::Sync => "sync",
        }
    }
}

/// Which jobs go first, and take their cores from which. Its number is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Urgency {
    /// A change to a plan whose search, if it needs one, is short.
    Prompt = 0,
    /// A recovery with a long search, or the preview of a short one.
    Patient = 1,
    /// Any `optimize`, and a preview with a long search.
    Planning = 2,
}

impl Urgency {
    /// The most urgent first.
    pub const ALL: [Self; 3] = [Self::Prompt, Self::Patient, Self::Planning];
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
