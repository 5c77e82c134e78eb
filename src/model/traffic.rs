//! Travel that depends on the hour.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Cells, Instant, Location, Metres};

/// How many jams a plan may hold.
pub const MAX_JAMS: usize = 500;
/// The least and the most that travel times are multiplied by, which keeps them within the engine's whole numbers.
pub const TRAFFIC_FACTORS: std::ops::RangeInclusive<f64> = 0.01..=100.0;

/// From this instant until the next entry, legs take `factor` times as long.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct TrafficFactor {
    pub from: Instant,
    #[schema(minimum = 0.01, maximum = 100)]
    pub factor: f64,
}

/// From this instant until the next period, these durations hold in place of the matrix's own.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct TravelPeriod {
    pub from: Instant,
    /// Seconds, with `null` just where the matrix's own `durations` have it.
    #[schema(value_type = Vec<Vec<Option<f64>>>)]
    pub durations: Vec<Cells>,
}

/// What a `traffic_update` has reported. It multiplies the travel times of every profile.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Jam {
    #[schema(minimum = 0.01, maximum = 100)]
    pub factor: f64,
    pub from: Instant,
    /// Default never.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub until: Option<Instant>,
    /// Default the whole map.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub area: Option<Area>,
}

impl Jam {
    pub fn is_over_at(&self, time: crate::units::Millis) -> bool {
        self.until.is_some_and(|until| until.millis <= time)
    }
}

/// A circle. A leg is slowed by the share of its straight line that lies inside.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Area {
    pub center: Location,
    pub radius: Metres,
}
