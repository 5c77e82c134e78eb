//! The limit on the places of a plan on real roads, each of which is a row and a column of its matrices.

use std::collections::HashSet;

use super::faults::{Faults, Path};
use super::scope::side_name;
use crate::model::{Location, Order, Plan};

/// The places of its depots and orders. Vehicles' positions do not count, since no roads are fetched for them.
pub struct RoadPlaces {
    /// There are none to count on a plan that is not on real roads.
    known: Option<HashSet<[u64; 2]>>,
    most: usize,
}

impl RoadPlaces {
    /// Takes a stored plan's places as they are, since the limit may have been higher when it was made.
    pub fn of(plan: &Plan, orders: &[&Order], most: usize) -> Self {
        let visits = orders.iter().copied().flat_map(Order::visits).map(|(_, visit)| &visit.location);
        let locations = plan.depots.iter().map(|depot| &depot.location).chain(visits);
        Self { known: plan.uses_roads().then(|| locations.map(Location::road_key).collect()), most }
    }

    pub fn check_plan(plan: &Plan, most: usize, faults: &Faults) {
        let mut places = Self { known: plan.uses_roads().then(HashSet::new), most };
        for (index, depot) in plan.depots.iter().enumerate() {
            places.add(&depot.location, Path::Root.key("depots").index(index).key("location"), faults);
        }
        for (index, order) in plan.orders.iter().enumerate() {
            places.add_order(order, Path::Root.key("orders").index(index), faults);
            // One fault says it for all the orders after it.
            if places.known.as_ref().is_none_or(|known| known.len() > most) {
                break;
            }
        }
    }

    pub fn add_order(&mut self, order: &Order, path: Path, faults: &Faults) {
        for (side, visit) in order.visits() {
            self.add(&visit.location, path.key(side_name(side)).key("location"), faults);
        }
    }

    pub fn add(&mut self, location: &Location, path: Path, faults: &Faults) {
        let (Some(known), most) = (&mut self.known, self.most) else { return };
        if known.insert(location.road_key()) && known.len() > most {
            faults.add(path, format_args!("would pass the limit of {most} places on real roads: start another plan"));
        }
    }
}
