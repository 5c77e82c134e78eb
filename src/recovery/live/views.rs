//! One vehicle or one order of a version.

use serde::Serialize;
use utoipa::ToSchema;

use super::LiveDay;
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

impl LiveDay {
    /// A vehicle that is not in use has a route with no stops.
    pub fn route_of(&self, id: &str) -> Option<Route> {
        let vehicle = *self.directory().vehicles.get(id)?;
        let facts = &self.base().state.facts.vehicles[vehicle];
        let (distance, duration, cost, stops) = Default::default();
        let (id, broken_down, metadata) = (facts.id.clone(), facts.broken_down, facts.metadata.clone());
        Some(self.route(vehicle).cloned().unwrap_or(Route {
            vehicle: id,
            distance,
            duration,
            cost,
            stops,
            broken_down,
            metadata,
        }))
    }

    pub fn order(&self, id: &str) -> Option<OrderView> {
        let (day, directory) = (self.base(), self.directory());
        let index = *directory.orders.get(id)?;
        let parts = day.state.parts_of(index);
        let mut vehicles: Vec<usize> = Vec::new();
        for vehicle in parts.iter().flat_map(|&part| directory.vehicles_of[part]).flatten() {
            vehicles.retain(|&other| other != vehicle);
            vehicles.push(vehicle);
        }
        let stops = vehicles.iter().filter_map(|&vehicle| self.route(vehicle)).flat_map(|route| &route.stops);
        // What else is aboard is no news about this order.
        let own = stops
            .filter(|stop| stop.order.as_deref() == Some(id))
            .map(|stop| Stop { load: Vec::new(), ..stop.clone() });
        let mut stops: Vec<Stop> = own.collect();
        if parts.len() > 1 {
            stops.sort_by_key(|stop| stop.start.millis);
        }
        let unassigned = day.version.unassigned.iter().find(|entry| &*entry.order == id);
        let is_withdrawn = |part: &usize| day.state.cancelled.contains(part) && !day.state.size(*part).is_zero();
        let is_cancelled =
            parts.iter().any(is_withdrawn) || parts.iter().all(|part| day.state.cancelled.contains(part));
        let state = match stops.last().map(|stop| stop.status) {
            _ if is_cancelled => OrderState::Cancelled,
            _ if unassigned.is_some() => OrderState::Unassigned,
            Some(Status::Committed) => OrderState::Committed,
            Some(Status::InService) => OrderState::InService,
            Some(Status::Done) => OrderState::Done,
            _ => OrderState::Planned,
        };
        Some(OrderView {
            order: day.state.joined(&parts),
            state,
            vehicle: vehicles.last().map(|&vehicle| day.state.facts.vehicles[vehicle].id.clone()),
            stops,
            reasons: unassigned.map(|entry| entry.reasons.clone()).unwrap_or_default(),
            aboard: unassigned.and_then(|entry| entry.aboard.clone()),
        })
    }
}
