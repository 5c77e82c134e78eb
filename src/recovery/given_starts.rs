//! Start times that come with a given route.

use super::compile::{Scene, Terms};
use super::day::Track;
use super::solve::Aim;
use crate::model::GivenRoute;
use crate::search::Routing;

/// Retimes each route that has `starts` to just those. Returns a warning for each that cannot be driven so.
pub fn keep_starts(usual: &Scene, routes: &[GivenRoute], routing: &Routing, tracks: &mut [Track]) -> Vec<String> {
    let state = usual.state();
    let timed = routes.iter().filter(|route| !route.starts.is_empty());
    let timed: Vec<_> = timed.filter_map(|route| Some((state.vehicle_index(&route.vehicle)?, route))).collect();
    if timed.is_empty() {
        return Vec::new();
    }
    let terms = Terms { counts_changes: false, ..Terms::however_late(state) };
    let mut scene = Scene::new(usual.draft, usual.ledger, usual.baseline, terms);
    for &(vehicle, route) in &timed {
        let visits = tracks[vehicle].pending().iter().filter_map(|call| call.visit());
        for ((order, side), start) in visits.zip(&route.starts) {
            let stop = &mut scene.problem.stops[scene.index.nodes[order][side as usize] as usize];
            stop.opens = stop.opens.max(start.millis);
            stop.closes = stop.opens;
        }
    }
    let aim = Aim::new(&scene, &state.facts.objective, 0.0);
    let (mut pinned, mut warnings) = (scene.tracks(&aim.pricing, routing, true), Vec::new());
    for (vehicle, route) in timed {
        let starts = pinned[vehicle].pending().iter().filter(|call| call.visit().is_some()).map(|call| call.start);
        if starts.eq(route.starts.iter().map(|start| start.millis)) {
            tracks[vehicle] = std::mem::take(&mut pinned[vehicle]);
        } else {
            warnings.push(format!("The `starts` of {} do not fit its stops, which are timed afresh.", route.vehicle));
        }
    }
    warnings
}
