//! Why a vehicle waits at a depot.

use crate::day::{State, words};
use crate::model::{Wait, WaitReason};

/// For a pending call at which a trip begins.
pub fn wait_at(state: &State, vehicle: usize, index: usize) -> Option<Wait> {
    let track = &state.tracks[vehicle];
    let call = &track.calls[index];
    let reason = call.waits.filter(|_| index >= track.done)?;
    let depot = state.facts.depots[call.depot?].id.clone();
    let why = match reason {
        WaitReason::DepartLate => "which is as late as is safe, so that later orders can join its trip",
        WaitReason::Forecast => "since more orders are expected that could join its trip",
    };
    let facts = &state.facts.vehicles[vehicle];
    let when = words::clock_time(state, call.start);
    let detail = format!("{} waits at {depot} until {when}, {why}.", words::vehicle(facts));
    Some(Wait { vehicle: facts.id.clone(), depot, until: state.clock.instant(call.start), reason, detail })
}

/// The next wait of each of these vehicles.
pub fn waits(state: &State, vehicles: &[usize]) -> Vec<Wait> {
    let next = |&vehicle: &usize| {
        let track = &state.tracks[vehicle];
        wait_at(state, vehicle, track.done + track.pending().iter().position(|call| call.waits.is_some())?)
    };
    vehicles.iter().filter_map(next).collect()
}

/// For the summary.
pub fn sentence(waits: &[Wait]) -> Option<String> {
    let vehicles: Vec<&str> = waits.iter().map(|wait| &*wait.vehicle).collect();
    match waits {
        [] => None,
        [only] => Some(only.detail.clone()),
        _ => Some(format!("{} wait, so that later orders can join their trips.", words::list(&vehicles))),
    }
}
