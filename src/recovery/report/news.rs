//! What a version has to announce besides its calls: times that have moved, and vehicles that have fallen silent.

use super::version::last_seen;
use crate::day::State;
use crate::model::{EtaChange, SilentVehicle};
use crate::recovery::shown::Shown;

/// The stops of these vehicles whose likely starts have moved by more than the slack. Each is noted as announced.
pub fn announce_etas(state: &mut State, vehicles: &[usize], shown: &Shown) -> Vec<EtaChange> {
    let slack = state.facts.rules.promise_slack();
    let mut changes = Vec::new();
    for &vehicle in vehicles {
        let Some(route) = shown.route(vehicle).map(|shown| &shown.route) else { continue };
        for (call, stop) in state.tracks[vehicle].calls.iter().zip(&route.stops) {
            let Some(((order, side), eta)) = call.visit().zip(stop.eta) else { continue };
            let known = state.contacts.of(order, side).eta;
            if known.is_some_and(|known| (eta.likely.millis - known).abs() <= slack) {
                continue;
            }
            state.contacts.change(order, side, |contact| contact.eta = Some(eta.likely.millis));
            changes.extend(known.map(|was| EtaChange {
                order: state.facts.orders[order].id.clone(),
                stop: side,
                vehicle: route.vehicle.clone(),
                eta,
                was: state.clock.instant(was),
            }));
        }
    }
    changes
}

/// Brings these vehicles' `silent_from` up to date, and returns those that were not silent `before`.
pub fn announce_silences(state: &mut State, vehicles: &[usize], before: &State) -> Vec<SilentVehicle> {
    let mut silent = Vec::new();
    for &vehicle in vehicles {
        let old = before.tracks.get(vehicle).filter(|old| old.is_silent(before.at));
        let track = &state.tracks[vehicle];
        // Only news of it ends a silence, or the end of its route.
        let lasting = old.filter(|old| old.last_seen == track.last_seen && !track.is_over());
        let from = lasting.map_or_else(|| state.silent_from(vehicle), |old| old.silent_from);
        if from != track.silent_from {
            state.tracks[vehicle].silent_from = from;
        }
        if old.is_none() && state.tracks[vehicle].is_silent(state.at) {
            let id = &state.facts.vehicles[vehicle].id;
            silent.extend(last_seen(state, vehicle).map(|last_seen| SilentVehicle { vehicle: id.clone(), last_seen }));
        }
    }
    silent
}
