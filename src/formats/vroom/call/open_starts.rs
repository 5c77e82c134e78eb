//! A vehicle with no `start` begins at its first task. A plan can say so only in a matrix, with a place from which every
//! other is no way off. So the legs of a plan that has coordinates alone are written out as matrices.

use std::collections::HashMap;

use serde_json::Map;

use crate::formats::vroom::notes::{self, PlanNotes};
use crate::model::{Cells, Depot, Error, Id, Limits, Location, Metadata, Plan, RouteEnd, Travel};
use crate::travel::{Leg, Network, Profile};
use crate::units::Millis;

/// The import names its depots `depot-1` and so on.
const ANYWHERE: &str = "anywhere";

/// Each `startless` vehicle has its end as its depot so far.
pub fn as_matrix_plan(mut plan: Plan, startless: &[Id], network: &Network, limits: &Limits) -> Result<Plan, Error> {
    let places = number_places(&mut plan);
    if places.len() >= limits.matrix_places {
        let most = limits.matrix_places - 1;
        let detail = format!("has one with no `start`, and so must keep within the limit of {most} places");
        return Err(Error::at("/vehicles", detail));
    }
    for (mode, travel) in plan.travels_mut().enumerate() {
        *travel = matrix(&places, network, Profile::at_usual_speed(mode));
    }
    let anywhere = places.len() as u32;
    let depot = serde_json::json!({"id": ANYWHERE, "location": {"index": anywhere}});
    plan.depots.push(serde_json::from_value::<Depot>(depot).expect("a depot needs no more"));
    for vehicle in plan.vehicles.iter_mut().filter(|vehicle| startless.contains(&vehicle.id)) {
        let depot = std::mem::replace(&mut vehicle.depot, ANYWHERE.into());
        vehicle.end = Some(RouteEnd::Depot { depot });
    }
    let known: PlanNotes = notes::found_in(plan.metadata.as_ref().map(|metadata| &*metadata.0));
    let metadata = notes::attached(Map::new(), &PlanNotes { no_start_index: Some(anywhere), ..known });
    plan.metadata = metadata.as_object().map(|entries| Metadata(entries.clone().into()));
    Ok(plan)
}

/// Gives each location its index, and returns the places in that order.
fn number_places(plan: &mut Plan) -> Vec<Location> {
    let mut places = Vec::new();
    let mut indices = HashMap::new();
    let visits = plan.orders.iter_mut().flat_map(|order| order.pickup.iter_mut().chain(&mut order.delivery));
    for location in plan.depots.iter_mut().map(|depot| &mut depot.location).chain(visits.map(|own| &mut own.location)) {
        let index = indices.entry([location.lat, location.lon].map(|own| own.map(f64::to_bits))).or_insert_with(|| {
            places.push(*location);
            places.len() as u32 - 1
        });
        location.index = Some(*index);
    }
    places
}

fn matrix(places: &[Location], network: &Network, profile: Profile) -> Travel {
    let table = |measure: fn(Leg) -> f64| {
        let row = |from: &Location| {
            let legs = places.iter().map(|to| network.leg_between(profile, from, to, Millis::ZERO));
            let cells = legs.map(|leg| if leg.is_road() { measure(leg) } else { f64::NAN });
            Cells(cells.chain([f64::NAN]).collect())
        };
        places.iter().map(row).chain([Cells(vec![0.0; places.len() + 1])]).collect()
    };
    Travel::matrix(table(|leg| leg.time.seconds()), table(|leg| leg.distance.metres()))
}
