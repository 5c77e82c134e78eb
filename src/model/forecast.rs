//! What is expected of the rest of a day, and the news of that.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{CustomerCall, Id, Instant, LastSeen, Side};

/// When service will start if the driver does not idle. It lies from `low` to `high` 8 times in 10.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Eta {
    pub low: Instant,
    /// It is as likely to be sooner as later.
    pub likely: Instant,
    pub high: Instant,
}

/// How many times as long as was expected a vehicle's legs and services take today.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Pace {
    #[schema(minimum = 0.5, maximum = 3)]
    pub travel: f64,
    #[schema(minimum = 0.5, maximum = 3)]
    pub service: f64,
}

impl Pace {
    pub(crate) const LIMITS: std::ops::RangeInclusive<f64> = 0.5..=3.0;
}

impl Default for Pace {
    fn default() -> Self {
        Self { travel: 1.0, service: 1.0 }
    }
}

/// A stop whose `eta.likely` has moved by more than `rules.promise_slack` since that was last announced.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct EtaChange {
    pub order: Id,
    pub stop: Side,
    pub vehicle: Id,
    pub eta: Eta,
    /// The `likely` that was last announced, or else the first that it had.
    pub was: Instant,
}

/// A vehicle that was reporting, and has stopped.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SilentVehicle {
    pub vehicle: Id,
    pub last_seen: LastSeen,
}

/// The calls that are still to be made.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CallList {
    /// The version that the list holds for.
    pub version: u32,
    /// The most urgent first. Each has the stop's present `start`, and as `promised` what its customer last heard.
    pub calls: Vec<CustomerCall>,
}
