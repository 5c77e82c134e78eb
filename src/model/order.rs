//! What customers ask for.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Amounts, Id, Instant, Location, Metadata, PromiseKind, Quantity, Seconds, Vehicle, is_default};
use crate::units::Millis;

/// The most parts that one order is split into.
pub const MAX_PARTS: usize = 32;

/// A delivery, a pickup, or both: a shipment, which one vehicle collects and then delivers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Order {
    pub id: Id,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pickup: Option<Visit>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delivery: Option<Visit>,
    /// Default 0.
    #[serde(default, skip_serializing_if = "is_default")]
    pub quantity: Quantity,
    /// For a delivery from a depot: goods that are taken away at the same stop, such as empties.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub collects: Option<Amounts>,
    /// It may be served in parts, if it does not fit whole.
    #[serde(default, skip_serializing_if = "is_default")]
    pub splittable: bool,
    /// Higher matters more. Default 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub priority: Option<f64>,
    /// Its vehicle needs all of these.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub skills: Vec<Id>,
    /// The only depot that has its goods. For a pickup alone: the only one that takes them, which they reach before the
    /// route ends.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depot: Option<Id>,
    /// When its goods are at the depot, or at its pickup.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub available_from: Option<Instant>,
    /// The longest from leaving its pickup, or the depot, to the start of its delivery.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_ride: Option<Seconds>,
    /// For goods that are aboard when the plan starts: when their ride began. Default when the vehicle left its depot,
    /// or for a shipment the plan's `at`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ride_began: Option<Instant>,
    /// The kind of its goods, as `rules.incompatible` names it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub category: Option<Id>,
    /// Overrides the plan's rule.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_satisfaction: Option<f64>,
    /// Overrides the plan's rule.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sensitivity: Option<f64>,
    /// Charged for a start past the window's `end`. Default 0.
    #[serde(default, skip_serializing_if = "is_default")]
    pub late_cost_per_hour: f64,
    /// Charged while it is unassigned. Default 0.
    #[serde(default, skip_serializing_if = "is_default")]
    pub cancel_cost: f64,
    /// The dispatcher's hold on it, as the `lock` and `assign` events set it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lock: Option<Lock>,
    /// An attempt failed and no retry is wanted: it stays unassigned.
    #[serde(default, skip_serializing_if = "is_default")]
    pub failed: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metadata: Option<Metadata>,
}

impl Order {
    pub fn visit(&self, side: Side) -> Option<&Visit> {
        match side {
            Side::Pickup => self.pickup.as_ref(),
            Side::Delivery => self.delivery.as_ref(),
        }
    }

    pub fn visit_mut(&mut self, side: Side) -> Option<&mut Visit> {
        match side {
            Side::Pickup => self.pickup.as_mut(),
            Side::Delivery => self.delivery.as_mut(),
        }
    }

    /// Its stops, in the order that they are served.
    pub fn visits(&self) -> impl Iterator<Item = (Side, &Visit)> {
        [Side::Pickup, Side::Delivery].into_iter().filter_map(|side| Some((side, self.visit(side)?)))
    }

    pub fn is_shipment(&self) -> bool {
        self.pickup.is_some() && self.delivery.is_some()
    }

    /// The only depot that takes what it collects.
    pub(crate) fn tip(&self) -> Option<&Id> {
        self.depot.as_ref().filter(|_| self.delivery.is_none())
    }

    /// Whether a rule follows its very goods, so that no stock can stand in for them.
    pub fn has_own_goods(&self) -> bool {
        self.available_from.is_some() || self.max_ride.is_some() || self.category.is_some()
    }
}

/// One of an order's two possible stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Side {
    Pickup,
    Delivery,
}

/// Where and when a pickup or a delivery takes place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Visit {
    pub location: Location,
    /// How long it takes. Default 0.
    #[serde(default, skip_serializing_if = "is_default")]
    pub service: Seconds,
    /// Time before the service, such as parking. A vehicle that is at this place already does not need it. Default 0.
    #[serde(default, skip_serializing_if = "is_default")]
    pub setup: Seconds,
    /// The setup is the first part of the service, so that the stop's start, and its windows, are those of the setup.
    #[serde(default, skip_serializing_if = "is_default")]
    pub setup_in_service: bool,
    /// Other times for vehicles of these types.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    #[schema(value_type = BTreeMap<String, OwnTimes>)]
    pub by_vehicle_type: BTreeMap<Id, OwnTimes>,
    /// When service may start. Default any time.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub windows: Vec<Window>,
    /// Service starts no sooner, whatever the windows say. A failed stop's `retry_after` sets it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub not_before: Option<Instant>,
    /// The start that the customer has been told already. Default its start when it is first planned.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub promised: Option<Instant>,
    /// Overrides the plan's rule.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub promise: Option<PromiseKind>,
    /// What `learn` knows its customer by from day to day. Default its coordinates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub site: Option<Id>,
}

impl Visit {
    fn own_times(&self, vehicle: &Vehicle) -> Option<&OwnTimes> {
        self.by_vehicle_type.get(vehicle.kind.as_ref()?)
    }

    pub fn service_by(&self, vehicle: &Vehicle) -> Millis {
        self.own_times(vehicle).and_then(|own| own.service).unwrap_or(self.service).0
    }

    /// The setup that comes before the stop's start.
    pub fn setup_by(&self, vehicle: &Vehicle) -> Millis {
        if self.setup_in_service { Millis::ZERO } else { self.any_setup_by(vehicle) }
    }

    /// The setup that comes after the stop's start.
    pub fn inner_setup_by(&self, vehicle: &Vehicle) -> Millis {
        if self.setup_in_service { self.any_setup_by(vehicle) } else { Millis::ZERO }
    }

    fn any_setup_by(&self, vehicle: &Vehicle) -> Millis {
        self.own_times(vehicle).and_then(|own| own.setup).unwrap_or(self.setup).0
    }
}

/// How long one type of vehicle takes at a stop. Each defaults to the stop's own.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct OwnTimes {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub service: Option<Seconds>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub setup: Option<Seconds>,
}

/// The customer is fully satisfied by a start in `[start, end]`, and less so out to `earliest` and `latest`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Window {
    /// Default `start`, less the plan's early tolerance.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub earliest: Option<Instant>,
    pub start: Instant,
    pub end: Instant,
    /// Default `end`, plus the plan's late tolerance.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub latest: Option<Instant>,
}

/// An order held to one vehicle. If it cannot be served there, it is unassigned with the reason `locked`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Lock {
    pub vehicle: Id,
    #[serde(default)]
    pub keep: Keep,
    /// It directly follows this order, while that one is still to be served by the same vehicle.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub after: Option<Id>,
    /// It is served there even past `max_overdue` and `max_overrun`. An `assign` sets this.
    #[serde(default, skip_serializing_if = "is_default")]
    pub assigned: bool,
}

/// What a lock holds: the `vehicle` alone, also its place in the `sequence` of such stops, or that it is `next`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Keep {
    #[default]
    Vehicle,
    Sequence,
    Next,
}
