//! What is known of each route without looking at its stops.

use std::collections::HashMap;

use crate::day::{Call, Figures, State, Track};
use crate::model::{Id, Progress, Violation};
use crate::recovery::Day;
use crate::recovery::report::broken_rules;
use crate::travel::Network;
use crate::units::Millis;

/// Under `progress: reported`, a route is retimed for want of a report once that is this long overdue. It is a third of
/// the usual `promise_slack`, so that a silent driver's customers are still called in time.
const REPORT_GRACE: Millis = Millis(5 * Millis::MINUTE.0);

#[derive(Clone, Copy)]
pub struct RouteSummary {
    pub figures: Figures,
    pub broken_rules: usize,
    /// When the passing of time alone will change the route.
    pub due: Millis,
}

impl RouteSummary {
    pub fn new(state: &State, network: &Network, vehicle: usize, violations: &[Violation]) -> Self {
        let track = &state.tracks[vehicle];
        let figures = Figures::of_route(state, network, vehicle, track);
        Self { figures, broken_rules: broken_rules(violations), due: due(state, track).unwrap_or(Millis::MAX) }
    }
}

fn due(state: &State, track: &Track) -> Option<Millis> {
    let awaits_report = |call: &Call| state.facts.rules.progress == Progress::Reported && call.visit().is_some();
    if let Some(serving) = track.history().last().filter(|call| call.has_arrived && awaits_report(call)) {
        return Some(serving.departure + REPORT_GRACE);
    }
    // Once it has set out from its last place, its next stop is committed.
    let sets_out = |end: Millis| Some(end) == state.at && state.facts.rules.progress == Progress::Assumed;
    let ends = track.history().iter().map(|call| call.departure).filter(|&end| Some(end) > state.at || sets_out(end));
    let next = track.pending().first();
    ends.chain(next.map(|call| if awaits_report(call) { call.departure + REPORT_GRACE } else { call.start })).min()
}

/// Where to find things in a whole day. Reports that are taken in part change none of this but the summaries.
pub struct Directory {
    pub vehicles: HashMap<Id, usize>,
    pub orders: HashMap<Id, usize>,
    /// For each order, the vehicles of its pickup and its delivery.
    pub vehicles_of: Vec<[Option<usize>; 2]>,
    /// For each order that is in any, the indices of its relations.
    pub relations: HashMap<usize, Vec<usize>>,
    /// For each vehicle, the index of its route in the version.
    pub places: Vec<Option<usize>>,
    pub routes: Vec<RouteSummary>,
    pub violations: Vec<Vec<Violation>>,
    /// The orders of the version's `unassigned`.
    pub unassigned: Vec<usize>,
}

impl Directory {
    pub fn new(Day { state, network, version, .. }: &Day) -> Self {
        let vehicles: HashMap<Id, usize> = state.facts.vehicles.iter().map(|own| own.id.clone()).zip(0..).collect();
        let orders: HashMap<Id, usize> = state.order_indices();
        let mut relations: HashMap<usize, Vec<usize>> = HashMap::new();
        for (index, relation) in state.facts.relations.iter().enumerate() {
            relation.orders.iter().for_each(|id| relations.entry(orders[id]).or_default().push(index));
        }
        let mut vehicles_of = vec![[None; 2]; state.facts.orders.len()];
        for (vehicle, track) in state.tracks.iter().enumerate() {
            track
                .calls
                .iter()
                .filter_map(Call::visit)
                .for_each(|(order, side)| vehicles_of[order][side as usize] = Some(vehicle));
        }
        let (mut places, mut violations) = (vec![None; vehicles.len()], vec![Vec::new(); vehicles.len()]);
        version.routes.iter().enumerate().for_each(|(place, route)| places[vehicles[&route.vehicle]] = Some(place));
        version.violations.iter().for_each(|own| violations[vehicles[&own.vehicle]].push(own.clone()));
        let routes = violations
            .iter()
            .enumerate()
            .map(|(vehicle, own)| RouteSummary::new(state, network, vehicle, own))
            .collect();
        let unassigned = version.unassigned.iter().map(|entry| orders[&entry.order]).collect();
        Self { vehicles, orders, vehicles_of, relations, places, routes, violations, unassigned }
    }
}
