//! One pending stop.

use std::ops::Range;

use super::{Node, TaskId, VehicleRef};
use crate::day::Promise;
use crate::travel::Place;
use crate::units::Millis;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Goods from a depot or from a vehicle, also those of a shipment that is already collected.
    Delivery,
    /// Goods that stay aboard until a depot.
    Pickup,
    ShipmentPickup,
    ShipmentDelivery,
    /// A call at a depot. One node serves every vehicle and every call.
    DepotLoad,
    /// A call at a broken-down vehicle, shared likewise.
    WreckLoad,
}

/// One end of an arc.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArcNode {
    /// Where the vehicle is now.
    Here,
    Visit(Node),
    /// Arcs do not tell one load stop from another.
    Load,
    End,
    /// A stop that no longer exists, or none at all.
    Gone,
}

#[derive(Clone, Debug)]
pub struct Stop {
    pub place: Place,
    /// The least that any vehicle takes. [`Problem::service`](super::Problem::service) has one vehicle's.
    pub service: Millis,
    /// The earliest start in any window.
    pub opens: Millis,
    /// The latest start that is not overdue.
    pub limit: Millis,
    /// The latest start that is allowed at all.
    pub closes: Millis,
    /// The start of its last window. Before then, a vehicle may have reason to hold back for it.
    pub wanted_from: Millis,
    pub kind: Kind,
    /// A load has none.
    pub task: Option<TaskId>,
    /// Its vehicle, its neighbours and its start in the version before.
    pub old_vehicle: VehicleRef,
    pub old_previous: ArcNode,
    pub old_next: ArcNode,
    pub old_start: Millis,
    /// Absent where it had no vehicle, so that any start is news to its customer.
    pub promise: Option<Promise>,
    /// With variability: about how far its start will be off, as a standard deviation, on a typical route.
    pub spread: Millis,
    /// Into [`Problem::windows`](super::Problem::windows).
    pub windows: Range<usize>,
    /// Its share of the mean satisfaction.
    pub weight: f64,
    pub late_cost_per_hour: f64,
}

impl Stop {
    pub fn anytime(kind: Kind, place: Place, service: Millis) -> Self {
        Self {
            place,
            service,
            opens: -Millis::FOREVER,
            limit: Millis::FOREVER,
            closes: Millis::FOREVER,
            wanted_from: -Millis::FOREVER,
            kind,
            task: None,
            old_vehicle: VehicleRef::None,
            old_previous: ArcNode::Gone,
            old_next: ArcNode::Gone,
            old_start: Millis::ZERO,
            promise: None,
            spread: Millis::ZERO,
            windows: 0..0,
            weight: 0.0,
            late_cost_per_hour: 0.0,
        }
    }
}
