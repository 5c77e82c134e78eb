//! An input with no matrix. VROOM asks a road server for each profile, and so does the plan if one is set.

use std::collections::BTreeSet;

use serde_json::json;

use super::fleet::Vehicle;
use crate::formats::draft::Draft;
use crate::formats::{Options, Warnings};
use crate::model::reading::shortened;
use crate::model::{Costing, RoadProfile, Travel};

/// Along straight lines, for those who cannot take a car's roads and have no server for their own.
const CYCLING_KMH: f64 = 15.0;
const WALKING_KMH: f64 = 5.0;

/// The first roads that a vehicle takes become the plan's own `travel`.
pub fn add_to(draft: &mut Draft, vehicles: &mut [Vehicle], options: &Options, warnings: &mut Warnings) {
    let servers = servers(options);
    if servers.is_empty() {
        return warn_of_straight_lines(vehicles, options, warnings);
    }
    let travels: Vec<_> = vehicles.iter().map(|vehicle| travel_of(&vehicle.profile, &servers, warnings)).collect();
    let on_roads = travels.iter().find(|travel| travel.road_profile().is_some());
    draft.travel = on_roads.cloned().unwrap_or_default();
    for (vehicle, travel) in vehicles.iter_mut().zip(travels) {
        if travel != draft.travel {
            vehicle.part.json["profile"] = json!(vehicle.profile);
            draft.profiles.insert(vehicle.profile.clone(), vehicle.part.origin.part(json!(travel)));
        }
    }
}

/// Those that the options allow, OSRM's first. A kind that they name need not be set, since a plan may be converted
/// on one machine and run on another.
fn servers(options: &Options) -> Vec<RoadProfile> {
    let set = options.road_profiles.iter().cloned();
    match options.travel.as_deref() {
        Some("osrm") => set.filter(|server| server.kind() == "osrm").chain([RoadProfile::osrm(None)]).collect(),
        Some("valhalla") => Costing::ALL.map(RoadProfile::Valhalla).into(),
        None if options.speed_kmh.is_none() => set.collect(),
        _ => Vec::new(),
    }
}

fn travel_of(profile: &str, servers: &[RoadProfile], warnings: &mut Warnings) -> Travel {
    let named = |name: &str| servers.iter().find(|server| **server == RoadProfile::Osrm(name.into()));
    let suited_to = |wanted: Costing| {
        let usual = named(RoadProfile::USUAL_OSRM).filter(|_| wanted == Costing::Auto);
        usual.or_else(|| servers.iter().find(|server| costing_of_server(server) == Some(wanted)))
    };
    let costing = costing_of(profile);
    if let Some(server) = named(profile).or_else(|| suited_to(costing?)) {
        return travel_on(server);
    }
    let straight = |speed_kmh| Travel::StraightLine { speed_kmh, detour: None, traffic: Vec::new() };
    let at_speed = |speed| (straight(Some(speed)), format!("goes by straight lines at {speed} km/h"));
    let (travel, instead) = match (costing, suited_to(Costing::Auto)) {
        (Some(Costing::Bicycle), _) => at_speed(CYCLING_KMH),
        (Some(Costing::Pedestrian), _) => at_speed(WALKING_KMH),
        (_, Some(cars)) => (travel_on(cars), "takes the roads of a car".into()),
        (_, None) => (straight(None), "goes by straight lines".into()),
    };
    warnings.add(format!("No road server is set for the profile {:?}, so it {instead}.", shortened(profile, 60)));
    travel
}

/// The kind of vehicle that a name means to OSRM, to openrouteservice or to Valhalla.
fn costing_of(name: &str) -> Option<Costing> {
    match name.to_lowercase().as_str() {
        "car" | "driving" | "driving-car" => Some(Costing::Auto),
        "hgv" | "driving-hgv" => Some(Costing::Truck),
        "bike" | "cycling" => Some(Costing::Bicycle),
        "foot" | "walking" | "wheelchair" => Some(Costing::Pedestrian),
        name if name.starts_with("cycling-") => Some(Costing::Bicycle),
        name if name.starts_with("foot-") => Some(Costing::Pedestrian),
        name => Costing::ALL.into_iter().find(|costing| json!(costing) == name),
    }
}

fn costing_of_server(server: &RoadProfile) -> Option<Costing> {
    match server {
        RoadProfile::Osrm(name) => costing_of(name),
        RoadProfile::Valhalla(costing) => Some(*costing),
    }
}

fn travel_on(server: &RoadProfile) -> Travel {
    let traffic = Vec::new();
    match server {
        RoadProfile::Osrm(name) => {
            Travel::Osrm { profile: (*server != RoadProfile::osrm(None)).then(|| name.clone()), traffic }
        }
        &RoadProfile::Valhalla(costing) => {
            Travel::Valhalla { costing: (costing != Costing::default()).then_some(costing), traffic }
        }
    }
}

fn warn_of_straight_lines(vehicles: &[Vehicle], options: &Options, warnings: &mut Warnings) {
    if options.travel.is_none() && options.speed_kmh.is_none() {
        warnings.add("There is no matrix and no road server is set, so travel is estimated from straight lines.");
    }
    if vehicles.iter().map(|vehicle| &vehicle.profile).collect::<BTreeSet<_>>().len() > 1 {
        warnings.add(
            "Along straight lines, every `profile` travels alike. A `speed_factor` makes a vehicle slower or faster.",
        );
    }
}
