//! One vehicle or one order of a version.

use serde::Serialize;
use utoipa::ToSchema;

use super::Day;
use super::report::last_seen;
use crate::model::{Id, Order, Reason, Route, Status, Stop};

/// An order with its state and its times.
#[derive(Serialize, ToSchema)]
pub struct OrderView {
    /// As the events so far have left it.
    order: Order,
    state: OrderState,
    /// The vehicle of its last stop.
    #[serde(skip_serializing_if = "Option::is_none")]
    vehicle: Option<Id>,
    /// Its pickups and its deliveries, where they are on a route. Their `load` is left empty.
    stops: Vec<Stop>,
    /// If it is unassigned: why, and the vehicle that has its goods.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    reasons: Vec<Reason>,
    #[serde(skip_serializing_if = "Option::is_none")]
    aboard: Option<Id>,
}

/// The first four are the `status` of its last stop.
#[derive(Clone, Copy, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum OrderState {
    Planned,
    Committed,
    InService,
    Done,
    Unassigned,
    Cancelled,
}

impl Day {
    /// A vehicle that is not in use has a route with no stops.
    pub(crate) fn route_of(&self, id: &str) -> Option<Route> {
        let vehicle = self.state.vehicle_index(&id.into())?;
        let facts = &self.state.facts.vehicles[vehicle];
        let idle = || Route {
            vehicle: facts.id.clone(),
            distance: Default::default(),
            duration: Default::default(),
            cost: 0.0,
            stops: Vec::new(),
            broken_down: facts.broken_down,
            last_seen: last_seen(&self.state, vehicle),
            silent: false,
            sealed: false,
            pace: None,
            metadata: facts.metadata.clone(),
        };
        Some(self.shown.route(vehicle).map_or_else(idle, |shown| shown.route.clone()))
    }

    pub(crate) fn order(&self, id: &str) -> Option<OrderView> {
        let parts = self.state.parts_of(*self.orders.get(id)?);
        let mut visits: Vec<(usize, u8, usize)> = Vec::new();
        for (vehicle, track) in self.state.tracks.iter().enumerate() {
            let own = track.calls.iter().filter_map(|call| call.visit()).filter(|(order, _)| parts.contains(order));
            visits.extend(own.map(|(order, side)| (order, side as u8, vehicle)));
        }
        visits.sort_unstable();
        let mut vehicles: Vec<usize> = Vec::new();
        for (.., vehicle) in visits {
            vehicles.retain(|&other| other != vehicle);
            vehicles.push(vehicle);
        }
        let stops =
            vehicles.iter().filter_map(|&vehicle| self.shown.route(vehicle)).flat_map(|shown| &shown.route.stops);
        // What else is aboard is no news about this order.
        let own = stops
            .filter(|stop| stop.order.as_deref() == Some(id))
            .map(|stop| Stop { load: Vec::new(), ..stop.clone() });
        let mut stops: Vec<Stop> = own.collect();
        if parts.len() > 1 {
            stops.sort_by_key(|stop| stop.start.millis);
        }
        let unassigned = self.shown.unassigned.iter().map(|(_, entry)| entry).find(|entry| &*entry.order == id);
        let state = match stops.last().map(|stop| stop.status) {
            _ if self.state.is_withdrawn(parts[0]) => OrderState::Cancelled,
            _ if unassigned.is_some() => OrderState::Unassigned,
            Some(Status::Committed) => OrderState::Committed,
            Some(Status::InService) => OrderState::InService,
            Some(Status::Done) => OrderState::Done,
            _ => OrderState::Planned,
        };
        Some(OrderView {
            order: self.state.joined(&parts),
            state,
            vehicle: vehicles.last().map(|&vehicle| self.state.facts.vehicles[vehicle].id.clone()),
            stops,
            reasons: unassigned.map(|entry| entry.reasons.clone()).unwrap_or_default(),
            aboard: unassigned.and_then(|entry| entry.aboard.clone()),
        })
    }
}
