//! One entry of a vehicle's day.

use serde::{Deserialize, Serialize};

use super::load::Transfer;
use crate::model::{Evidence, Location, Side, StopKind, WaitReason};
use crate::travel::Leg;
use crate::units::Millis;

/// Orders, depots and vehicles are indices into the plan's lists, which only grow.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Call {
    pub kind: StopKind,
    /// Also set at the waypoint that marks a failed stop.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub order: Option<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub depot: Option<usize>,
    /// At a load: the broken-down vehicle that hands over.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub wreck: Option<usize>,
    /// At a break: which of the vehicle's, earliest first. A rest that only its `hours` call for has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rest: Option<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub location: Option<Location>,
    pub arrival: Millis,
    /// How much of the time before its start is setup. At a waypoint: how much of the setup there is done.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub setup: Millis,
    pub start: Millis,
    pub departure: Millis,
    /// The leg from the previous place. It is kept, so that a later change to the matrix cannot rewrite history.
    pub leg: Leg,
    /// Its end was reported.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub reported: bool,
    /// The vehicle is known to have got there, and its end was not reported.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_arrived: bool,
    /// Only positions show it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub tracked: bool,
    /// In an itinerary: when the driver was given it, unless that was before the day began.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub given_at: Option<Millis>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub transfer: Option<Box<Transfer>>,
    /// With variability, at a pickup or a delivery: its chance to start by its window's end, as of its last timing.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub on_time: Option<f64>,
    /// At a start or a load that is put off for later orders.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub waits: Option<WaitReason>,
}

fn is_zero(length: &Millis) -> bool {
    *length == Millis::ZERO
}

impl Call {
    pub fn new(kind: StopKind, location: Option<Location>, start: Millis, departure: Millis) -> Self {
        Self {
            kind,
            order: None,
            depot: None,
            wreck: None,
            rest: None,
            location,
            arrival: start,
            setup: Millis::ZERO,
            start,
            departure,
            leg: Leg::default(),
            reported: false,
            has_arrived: false,
            tracked: false,
            given_at: None,
            transfer: None,
            on_time: None,
            waits: None,
        }
    }

    /// For a call that is no pause.
    pub fn place(&self) -> Location {
        self.location.expect("only a pause has no place")
    }

    /// What shows that it happened, if anything but the schedule does.
    pub fn evidence(&self) -> Option<Evidence> {
        let is_reported = self.reported || self.kind == StopKind::Delay || (self.has_arrived && !self.tracked);
        if is_reported { Some(Evidence::Reported) } else { self.tracked.then_some(Evidence::Tracked) }
    }

    /// Without what observations have shown of it. What a plan stated of a vehicle that was out is no observation.
    pub fn as_planned(&self) -> Self {
        Self { reported: self.reported && !self.is_work(), has_arrived: false, tracked: false, ..self.clone() }
    }

    /// The end of a route that stops wherever its last call is.
    pub fn is_open_end(&self) -> bool {
        self.kind == StopKind::End && self.depot.is_none()
    }

    /// A break or a delay, which has no place of its own.
    pub fn is_pause(&self) -> bool {
        self.location.is_none()
    }

    /// Where a trip ended at a depot, and another followed.
    pub fn is_between_trips(&self) -> bool {
        self.kind == StopKind::Waypoint && self.depot.is_some()
    }

    /// Where the vehicle was said to be when its plan began, or when it broke down or went on.
    pub fn is_marker_of_place(&self) -> bool {
        self.kind == StopKind::Waypoint && self.reported && self.order.is_none() && self.depot.is_none()
    }

    /// Where it went on after a breakdown. Only that waypoint hands goods over.
    pub fn is_repair(&self) -> bool {
        self.kind == StopKind::Waypoint && self.transfer.is_some()
    }

    /// Whether goods change hands in the time that it takes.
    pub fn is_work(&self) -> bool {
        matches!(self.kind, StopKind::Pickup | StopKind::Delivery | StopKind::Load)
    }

    /// The setup that is to be done between its arrival and its start.
    pub fn setup_ahead(&self) -> Millis {
        if self.is_work() { self.setup } else { Millis::ZERO }
    }

    /// How much of the setup at its place is done once it is over.
    pub fn setup_done(&self) -> Millis {
        let is_only_passing = self.kind == StopKind::Waypoint && self.order.is_none() && self.depot.is_none();
        if is_only_passing { self.setup } else { Millis::FOREVER }
    }

    /// The order and its stop, at a pickup or a delivery.
    pub fn visit(&self) -> Option<(usize, Side)> {
        match self.kind {
            StopKind::Pickup => Some((self.order?, Side::Pickup)),
            StopKind::Delivery => Some((self.order?, Side::Delivery)),
            _ => None,
        }
    }

    pub fn length(&self) -> Millis {
        self.departure - self.start
    }

    /// Moves the call in time, keeping its length.
    pub fn start_at(&mut self, start: Millis) {
        (self.start, self.departure) = (start, start + self.length());
    }

    /// Moves the start of a stay that ends at a set time, unless the vehicle gets there later than that.
    pub fn stay_from(&mut self, start: Millis) {
        (self.start, self.departure) = (start, self.departure.max(start));
    }
}

pub fn kind_of(side: Side) -> StopKind {
    match side {
        Side::Pickup => StopKind::Pickup,
        Side::Delivery => StopKind::Delivery,
    }
}
