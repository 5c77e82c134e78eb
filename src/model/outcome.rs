//! How a day has turned out against its plan.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Eta, Evidence, Id, Instant, Metadata, Metres, Seconds, Side, Status};

/// Planned against actual. The plan is the last version before the day began, or else the first that had routes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DayOutcome {
    pub version: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<Instant>,
    /// Whether every route is over. Until then, `actual` is what has happened together with what is still to come.
    pub finished: bool,
    pub day: FleetOutcome,
    /// Those that had a route or have one, in the order of their ids.
    pub vehicles: Vec<VehicleOutcome>,
    /// Every pickup and delivery that is not cancelled or was planned, in the order of their orders' ids.
    pub stops: Vec<StopOutcome>,
}

/// The whole fleet's day.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FleetOutcome {
    /// Absent if the plan never had routes, or was made by a release that did not keep them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub planned: Option<Work>,
    pub actual: Work,
    pub times: Accuracy,
    /// The orders that are wanted and have no vehicle.
    pub unserved: u32,
}

/// One vehicle's day.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct VehicleOutcome {
    pub vehicle: Id,
    pub finished: bool,
    /// Absent if it had no route.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub planned: Option<Work>,
    pub actual: Work,
    pub times: Accuracy,
    /// The vehicle's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metadata: Option<Metadata>,
}

/// What one or more routes add up to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Work {
    /// Pickups and deliveries.
    pub stops: u32,
    /// Those that start after their window's `end`, and by how much in all.
    pub late_stops: u32,
    pub lateness: Seconds,
    pub distance: Metres,
    pub duration: Seconds,
    pub cost: f64,
}

/// How true the plan's `eta` was. Stops that are only assumed to have been served do not count.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Accuracy {
    /// The planned stops that taps or positions show to have begun. With none, the other fields are absent.
    pub stops: u32,
    /// How far they started from `eta.likely`, on average.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mean_error: Option<Seconds>,
    /// How much later than that they started, on average. It is negative if they were early.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bias: Option<Seconds>,
    /// The share that started from `eta.low` to `eta.high`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub in_range: Option<f64>,
}

/// One pickup or delivery.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct StopOutcome {
    pub order: Id,
    pub stop: Side,
    /// For an order that has been split: which part it is, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub part: Option<u32>,
    /// Absent if the plan had it on no route.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub planned: Option<PlannedVisit>,
    /// Absent if it is on no route now.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub actual: Option<ActualVisit>,
    /// Present, and true, if its order is cancelled.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub cancelled: bool,
    /// How much later than planned it starts. It is negative if it is earlier.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shift: Option<Seconds>,
    /// Once taps or positions show it to have begun: whether that was within the plan's `eta`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub in_range: Option<bool>,
    /// The order's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metadata: Option<Metadata>,
}

/// A stop as the plan had it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PlannedVisit {
    pub vehicle: Id,
    pub start: Instant,
    pub service: Seconds,
    /// Past its window's `end`.
    pub late: Seconds,
    pub eta: Eta,
}

/// A stop as it was served, or is now to be.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ActualVisit {
    pub vehicle: Id,
    pub status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub evidence: Option<Evidence>,
    pub start: Instant,
    pub service: Seconds,
    /// Past its window's `end`.
    pub late: Seconds,
}
