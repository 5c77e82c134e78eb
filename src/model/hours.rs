//! When a driver must rest.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Instant, Seconds, is_default};

/// Rests that follow driving and working time, for one day. This is planning, and no proof of compliance.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
pub enum Hours {
    Named(NamedHours),
    Own(OwnHours),
}

/// `eu`: 45 min after 4.5 h of driving, or 15 and later 30; 9 h of driving; no more than 6 h of work unbroken, and
/// 30 min of breaks in a day of over 6 h, or 45 in one of over 9; a day of 13 h, with 10 h of work if any of it lies
/// between 00:00 and 04:00. `eu_15h`: the same in a day of 15 h. `us`: 30 min after 8 h of driving, for which any
/// standstill counts; 11 h of driving, in a day of 14 h. The day begins with the loading.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum NamedHours {
    Eu,
    #[serde(rename = "eu_15h")]
    Eu15h,
    Us,
}

/// Limits of your own.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct OwnHours {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub driving: Option<RestAfter>,
    /// Work is driving, setup, service and loading. Waiting is not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub working: Option<RestAfter>,
}

/// A `rest` is due once there has been as much as `after` since the last.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct RestAfter {
    /// At least 60.
    pub after: Seconds,
    pub rest: Seconds,
}

/// A driver's day that has begun before the vehicle leaves its depot.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct OnDuty {
    pub since: Instant,
    /// The work before leaving, other than the depot's `loading`. Default 0.
    #[serde(default, skip_serializing_if = "is_default")]
    pub other_work: Seconds,
}
