//! An input with no matrix. VROOM asks a road server for each profile, and so does the plan if an option says which kind.

use std::collections::BTreeSet;

use serde_json::json;

use super::fleet::Vehicle;
use crate::formats::draft::Draft;
use crate::formats::{Options, Warnings};
use crate::model::{Costing, Id, RoadProfile, Travel};

/// The first vehicle's roads become the plan's own `travel`.
pub fn add_to(draft: &mut Draft, vehicles: &mut [Vehicle], options: &Options, warnings: &mut Warnings) {
    let roads_of = match options.travel.as_deref() {
        Some("osrm") => osrm,
        Some("valhalla") => valhalla,
        _ => return warn_of_straight_lines(vehicles, options, warnings),
    };
    for (rank, vehicle) in vehicles.iter_mut().enumerate() {
        let travel = roads_of(&vehicle.profile, options, warnings);
        if rank == 0 {
            draft.travel = travel;
        } else if travel != draft.travel {
            vehicle.part.json["profile"] = json!(vehicle.profile);
            draft.profiles.insert(vehicle.profile.clone(), vehicle.part.origin.part(json!(travel)));
        }
    }
}

fn osrm(name: &str, options: &Options, warnings: &mut Warnings) -> Travel {
    let own = Some(Id::from(name)).filter(|_| name != RoadProfile::USUAL_OSRM);
    let profile = own.clone().filter(|own| options.road_profiles.contains(&RoadProfile::Osrm(own.clone())));
    if profile != own {
        warnings.add(format!("No OSRM server is set for the profile {name:?}, so it takes the roads of a car."));
    }
    Travel::Osrm { profile, traffic: Vec::new() }
}

/// VROOM sends Valhalla a profile's name as its costing. OSRM's usual names are understood too.
fn valhalla(name: &str, _: &Options, warnings: &mut Warnings) -> Travel {
    let known = match name {
        "car" => Some(Costing::Auto),
        "bike" => Some(Costing::Bicycle),
        "foot" => Some(Costing::Pedestrian),
        _ => Costing::ALL.into_iter().find(|costing| json!(costing) == name),
    };
    if known.is_none() {
        warnings.add(format!("Valhalla has no costing {name:?}, so that profile takes the roads of a car."));
    }
    Travel::Valhalla { costing: known.filter(|&costing| costing != Costing::default()), traffic: Vec::new() }
}

fn warn_of_straight_lines(vehicles: &[Vehicle], options: &Options, warnings: &mut Warnings) {
    if options.travel.is_none() {
        warnings.add(
            "There is no matrix, so travel is estimated from straight lines. The option `travel=osrm` uses roads.",
        );
    }
    if vehicles.iter().map(|vehicle| &vehicle.profile).collect::<BTreeSet<_>>().len() > 1 {
        warnings.add(
            "Along straight lines, every `profile` travels alike. A `speed_factor` makes a vehicle slower or faster.",
        );
    }
}
