//! When a driver must rest.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Seconds;

/// Rests that follow driving and working time, for one day. This is planning, and no proof of compliance.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
pub enum Hours {
    Named(NamedHours),
    Own(OwnHours),
}

/// `eu`: 45 min after 4.5 h of driving, or 15 and later 30; 9 h of driving; no more than 6 h of work unbroken, and
/// 30 min of breaks in a day of over 6 h, or 45 in one of over 9. `us`: 30 min after 8 h of driving, for which a service
/// that long counts; 11 h of driving, in a day of 14 h.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum NamedHours {
    Eu,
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
