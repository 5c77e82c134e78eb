//! A day's plan, as it is posted.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Depot, Id, Instant, Metadata, Objective, Order, Rules, Travel, Vehicle};

/// A day's depots, vehicles and orders, with the routes that are planned so far.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    /// Default generated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) id: Option<Id>,
    /// For a plan that starts mid-day: now. Nothing is scheduled before it, and vehicles may be `underway`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) at: Option<Instant>,
    pub(crate) depots: Vec<Depot>,
    pub(crate) vehicles: Vec<Vehicle>,
    #[serde(default)]
    pub(crate) orders: Vec<Order>,
    /// Timed and checked, never reordered or refused for being infeasible.
    #[serde(default)]
    pub(crate) routes: Vec<GivenRoute>,
    #[serde(default)]
    pub(crate) travel: Travel,
    #[serde(default)]
    pub(crate) rules: Rules,
    #[serde(default)]
    pub(crate) objective: Objective,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) metadata: Option<Metadata>,
}

/// The stops that one vehicle is to make.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct GivenRoute {
    pub vehicle: Id,
    /// Order ids, a shipment's twice, and any calls to load.
    #[serde(default)]
    pub stops: Vec<GivenStop>,
    /// Default the best for the objective.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub departure: Option<Instant>,
    /// When each of its pickups and deliveries is to start. Default, and with a warning if they do not fit, the best
    /// for the objective.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub starts: Vec<Instant>,
    /// For a vehicle that may end at any depot. Default the nearest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end_depot: Option<Id>,
}

/// An order's id, or a call to load at a depot or at a broken-down vehicle.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
pub enum GivenStop {
    Order(Id),
    #[schema(title = "LoadAtDepot")]
    Depot {
        depot: Id,
    },
    #[schema(title = "LoadFromVehicle")]
    Vehicle {
        vehicle: Id,
    },
}
