//! How each vehicle travels for the rest of the day.

use crate::problem::{Table, VehicleId};
use crate::recovery::events::Draft;
use crate::travel::{Traffic, TravelView};

/// As [`Problem`](crate::problem::Problem) has them. Traffic that will not change again is only another speed.
pub fn travels(
    draft: &Draft,
    vehicles: &Table<VehicleId, usize>,
) -> (Table<VehicleId, TravelView>, Table<VehicleId, Option<Traffic>>) {
    let (state, network) = (&draft.state, &draft.network);
    let traffic = vehicles.map(|&vehicle| {
        let begins = state.facts.vehicles[vehicle].shift.start.millis;
        network.traffic(state.profile(vehicle), state.at.unwrap_or(begins))
    });
    let quickest = |(id, traffic): (VehicleId, &Option<Traffic>)| match traffic {
        Some(traffic) => traffic.quickest.clone(),
        None => network.view(state.profile(vehicles[id])),
    };
    let views = traffic.entries().map(quickest).collect();
    let varying = traffic.map(|traffic| traffic.clone().filter(|traffic| traffic.varies));
    (views, if varying.iter().any(Option::is_some) { varying } else { Table::default() })
}
