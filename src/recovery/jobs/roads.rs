//! The real roads of a new plan.

use std::collections::BTreeSet;

use crate::day::words;
use crate::model::{Error, Fault, Plan, RoadProfile, Travel};
use crate::recovery::events::Draft;
use crate::travel::RoadServers;

pub fn map(draft: &mut Draft, servers: &RoadServers) -> Result<(), Error> {
    if !draft.state.facts.uses_roads() {
        return Ok(());
    }
    check_servers(&draft.state.facts, servers)?;
    draft.network.map_roads(draft.state.locations(), servers).map_err(Error::RoadsUnavailable)?;
    warn_of_stranded_vehicles(draft);
    Ok(())
}

fn check_servers(plan: &Plan, servers: &RoadServers) -> Result<(), Error> {
    let osrm_name =
        |own: &RoadProfile| if let RoadProfile::Osrm(name) = own { Some(format!("`{name}`")) } else { None };
    let osrm_names: Vec<String> = servers.profiles().filter_map(osrm_name).collect();
    let fault = |(pointer, travel): (String, &Travel)| {
        let profile = travel.road_profile().filter(|own| servers.of(own).is_none())?;
        Some(match osrm_name(&profile).filter(|_| !osrm_names.is_empty()) {
            Some(name) => Fault::new(
                format!("{pointer}/profile"),
                format!("no OSRM server is set here for {name}, only for {}", words::list(&osrm_names)),
            ),
            None => {
                Fault::new(format!("{pointer}/type"), format!("no road server is set here for `{}`", profile.kind()))
            }
        })
    };
    let profiles = plan.profiles.keys().map(|name| format!("/profiles/{}", name.replace('~', "~0").replace('/', "~1")));
    let faults: Vec<Fault> =
        ["/travel".into()].into_iter().chain(profiles).zip(plan.travels()).filter_map(fault).collect();
    if faults.is_empty() { Ok(()) } else { Err(Error::Invalid(faults)) }
}

/// Otherwise a depot that is off the map would only show as orders that cannot be reached.
fn warn_of_stranded_vehicles(draft: &mut Draft) {
    let (state, mut stranded) = (&draft.state, BTreeSet::new());
    for (index, vehicle) in state.facts.vehicles.iter().enumerate() {
        let is_cut_off = |location| draft.network.is_cut_off(state.profile(index), location);
        if is_cut_off(&state.facts.depots[state.depot_index(&vehicle.depot)].location) {
            stranded.insert(format!("the depot {}", vehicle.depot));
        }
        if vehicle.underway.as_ref().is_some_and(|underway| is_cut_off(&underway.location)) {
            stranded.insert(format!("where {} is", words::vehicle(vehicle)));
        }
    }
    let warning = |place| format!("No road leads from {place} to any other place. Is it on the road server's map?");
    draft.warnings.extend(stranded.into_iter().map(warning));
}
