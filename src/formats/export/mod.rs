//! A version as GeoJSON, as a picture, as drivers' sheets, and as VROOM's solution.

mod drivers;
mod frame;
mod geojson;
mod labels;
mod legend;
mod svg;
mod vroom;

pub use drivers::{Separator, drivers_csv};
pub use geojson::geojson;
pub use svg::svg;
pub use vroom::{vroom, vroom_solution};

use std::collections::HashMap;

use serde::Serialize;

use crate::model::{Id, Location, Order, Plan, Route, Stop, Unassigned, Version};

/// A version, or one vehicle's part of it, with the orders that it speaks of.
pub struct View<'a> {
    version: &'a Version,
    facts: &'a Plan,
    orders: HashMap<&'a Id, &'a Order>,
    vehicle: Option<&'a str>,
}

impl<'a> View<'a> {
    pub fn new(version: &'a Version, facts: &'a Plan, vehicle: Option<&'a str>) -> Self {
        Self { version, facts, orders: facts.orders.iter().map(|order| (&order.id, order)).collect(), vehicle }
    }

    fn routes_of<'b>(&'b self, version: &'b Version) -> impl Iterator<Item = &'b Route> {
        version.routes.iter().filter(|route| self.vehicle.is_none_or(|vehicle| *route.vehicle == *vehicle))
    }

    fn routes(&self) -> impl Iterator<Item = &Route> {
        self.routes_of(self.version)
    }

    /// Each with the place of its last stop.
    fn unassigned(&self) -> impl Iterator<Item = (&Unassigned, Option<Location>)> {
        let place = |left: &Unassigned| Some(self.orders.get(&left.order)?.visits().last()?.1.location);
        self.version.unassigned.iter().filter(|_| self.vehicle.is_none()).map(move |left| (left, place(left)))
    }
}

/// A route's stops, with the numbers that the page and the paper show: pickups and deliveries count from 1.
fn numbered(route: &Route) -> impl Iterator<Item = (Option<usize>, &Stop)> {
    let mut numbers = 1..;
    route.stops.iter().map(move |stop| (stop.order.as_ref().and_then(|_| numbers.next()), stop))
}

/// The name that an enum's variant has in JSON.
pub fn word(variant: impl Serialize) -> String {
    serde_json::to_value(variant).ok().and_then(|name| name.as_str().map(String::from)).unwrap_or_default()
}
