//! What has been learned of a firm's days, in figures that a planner can read.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Id, Location, Seconds};

/// A leg takes its stated time × `travel.factor` × its hour's `factor` × its driver's `travel`. A service takes its
/// stated time × `service.factor` × its customer's `factor` × its driver's `service`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LearnedFigures {
    pub name: Id,
    /// How many days, legs and stops it rests on.
    pub days: u32,
    pub legs: u32,
    pub stops: u32,
    pub travel: LearnedFactor,
    pub service: LearnedFactor,
    /// How long the stops take that state no `service`, if any were seen.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unstated_service: Option<Seconds>,
    /// The standard deviation of a driver's pace from day to day, as a share.
    pub day_spread: f64,
    /// The hours in which legs were seen, in the plans' time zone.
    pub hours: Vec<LearnedHour>,
    /// The legs by how long they are expected to take. These factors go into each `eta`, and not into the schedule.
    pub leg_lengths: Vec<LearnedLength>,
    pub drivers: Vec<LearnedDriver>,
    /// Those that are furthest from what their orders state come first.
    pub customers: Vec<LearnedCustomer>,
}

/// How the firm's times compare with what its plans state.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LearnedFactor {
    /// They take this many times as long.
    pub factor: f64,
    /// The standard deviation of a single one, as a share, once all the factors are allowed for.
    pub spread: f64,
}

/// Driving in one hour of the day, against the firm's usual.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LearnedHour {
    /// From 0 to 23.
    pub hour: u8,
    pub factor: f64,
    pub legs: u32,
}

/// The legs of about one length, against what the other factors make of them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LearnedLength {
    /// They are expected to take no longer than this, and over half of it unless it is a minute. The longest have none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub up_to: Option<Seconds>,
    pub factor: f64,
    pub legs: u32,
}

/// One driver's times, against the firm's usual.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LearnedDriver {
    /// A vehicle's `metadata.driver`, or else its id.
    pub driver: Id,
    pub travel: f64,
    pub service: f64,
    pub stops: u32,
}

/// One customer's services.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LearnedCustomer {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub site: Option<Id>,
    /// Those of its latest visit.
    pub location: Location,
    pub order: Id,
    /// The `service` that its latest order stated.
    pub planned: Seconds,
    /// What that takes a usual driver.
    pub takes: Seconds,
    /// Against the firm's usual.
    pub factor: f64,
    pub visits: u32,
}
