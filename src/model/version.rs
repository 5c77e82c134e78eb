//! A plan as it stands at one moment.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Amount, Amounts, Eta, Id, Instant, Keep, Location, Measures, Metadata, Metres, Pace, Seconds, Wait};

/// The timed routes of a whole day. A version never changes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Version {
    /// The plan's id.
    pub id: Id,
    /// Counts from 1.
    pub version: u32,
    /// Absent from a version that release 0.2 or earlier stored.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kind: Option<VersionKind>,
    /// The moment up to which the day is history. Absent until the day has begun.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<Instant>,
    /// One for each vehicle in use, in the order of their ids.
    pub routes: Vec<Route>,
    pub unassigned: Vec<Unassigned>,
    /// Every limit that the routes pass.
    pub violations: Vec<Violation>,
    /// The routes that the `high` values of fuzzy quantities would overload.
    pub overload_risks: Vec<OverloadRisk>,
    pub measures: Measures,
    pub warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metadata: Option<Metadata>,
}

/// A version is `progress` if only observations made it, and no route changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum VersionKind {
    Decision,
    Progress,
}

/// The latest observation of a vehicle, even one that changed nothing.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LastSeen {
    pub time: Instant,
    /// Absent if that observation has no place, or one that cannot be true.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<Location>,
}

/// How a stop is known to have begun: by a driver's tap, from positions, or only from the schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Evidence {
    Reported,
    Tracked,
    Assumed,
}

/// One vehicle's whole day.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Route {
    pub vehicle: Id,
    pub distance: Metres,
    pub duration: Seconds,
    pub cost: f64,
    /// In time order.
    pub stops: Vec<Stop>,
    /// Present, and true, if the vehicle has broken down.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub broken_down: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub last_seen: Option<LastSeen>,
    /// Present, and true, if the vehicle was reporting and has stopped.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub silent: bool,
    /// Present, and true, if the trip that it is on, or else its next, is sealed.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub sealed: bool,
    /// With `rules.variability` or `learn`, once its observations show it to be slower or quicker than was expected.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pace: Option<Pace>,
    /// The vehicle's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metadata: Option<Metadata>,
}

/// One entry in a route.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Stop {
    pub kind: StopKind,
    /// At a pickup or a delivery.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub order: Option<Id>,
    /// At a stop of a `splittable` order: how much of it is served here.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quantity: Option<Amounts>,
    /// At a stop of an order that has been split: which part it is, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub part: Option<u32>,
    /// At a start, a load at a depot, an end other than an open one, and the waypoint where an earlier trip ended.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depot: Option<Id>,
    /// At a load: the broken-down vehicle that hands its goods over.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vehicle: Option<Id>,
    /// At a load: the orders whose goods are fetched.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub orders: Option<Vec<Id>>,
    /// Absent at a break or a delay.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<Location>,
    pub arrival: Instant,
    /// The part of the time from `arrival` to `start` that is setup, if any is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub setup: Option<Seconds>,
    pub start: Instant,
    pub departure: Instant,
    /// At a pending pickup, delivery, load or end.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub eta: Option<Eta>,
    /// At a pending start or load that is put off so that later orders can join its trip.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub wait: Option<Box<Wait>>,
    pub status: Status,
    /// What is aboard after the stop, in each dimension.
    pub load: Vec<Amount>,
    /// At a pickup or a delivery: from 0 to 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub satisfaction: Option<f64>,
    /// At a pickup or a delivery: its start when it was first planned, or when its customer was last called.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub promised: Option<Instant>,
    /// With `rules.variability` or what was learned, at a pending pickup or delivery: the chance that it starts by its window's `end`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub on_time: Option<f64>,
    /// At a stop that has begun.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub evidence: Option<Evidence>,
    /// Present, and true, if an event reported its end.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub reported: bool,
    /// Present, and true, at a pending pickup or delivery of a sealed trip.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub sealed: bool,
    /// The order's lock, while the stop is pending.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lock: Option<Keep>,
    /// The order's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metadata: Option<Metadata>,
}

/// A `load` fetches goods. A `waypoint` marks where a vehicle turned, broke down, went on again, or left a place unserved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StopKind {
    Start,
    Pickup,
    Delivery,
    Load,
    Break,
    Delay,
    Waypoint,
    End,
}

/// How far a stop has got. The vehicle is driving to a `committed` stop, and serves it next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    Done,
    InService,
    Committed,
    Planned,
}

/// An order that no vehicle serves.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Unassigned {
    pub order: Id,
    /// For an order that has been split: the part that no vehicle serves.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quantity: Option<Amounts>,
    /// The vehicle that has its goods.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub aboard: Option<Id>,
    /// For each of the nearest few vehicles, what stands in the way.
    pub reasons: Vec<Reason>,
    /// The order's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metadata: Option<Metadata>,
}

/// Why an order is not served.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Reason {
    pub code: Code,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vehicle: Option<Id>,
    pub detail: String,
}

/// The kind of a reason or a violation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Code {
    Capacity,
    Skill,
    TimeWindow,
    Shift,
    MaxDuration,
    MaxDistance,
    GoodsNotOnBoard,
    Locked,
    Sealed,
    Failed,
    Unreachable,
    NotPlanned,
    NoVehicle,
    Objective,
    Overdue,
    Overrun,
    DepotBalance,
    MaxStops,
    MaxDriving,
    MaxRide,
    AvailableFrom,
    Relation,
    Incompatible,
    Unloading,
    Hours,
    Break,
    DepotHours,
    NotUnloaded,
}

impl Violation {
    /// Where it is, for a sentence.
    pub(crate) fn place(&self) -> &str {
        self.order.as_deref().unwrap_or("its end")
    }
}

/// A limit that a route passes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Violation {
    pub code: Code,
    pub vehicle: Id,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub order: Option<Id>,
    /// By how much, in seconds, metres or goods; 1 where there is nothing to measure.
    pub amount: f64,
}

/// A route that would be overloaded if its fuzzy quantities all came out `high`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OverloadRisk {
    pub vehicle: Id,
    /// How much too much.
    pub amount: Amount,
}

impl Status {
    pub(crate) fn is_pending(self) -> bool {
        matches!(self, Self::Committed | Self::Planned)
    }
}
