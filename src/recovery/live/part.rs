//! Some routes of a plan as a day of their own, and the way back.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::summary::RouteSummary;
use super::{Kept, LiveDay, RouteRevision, Shown, Summarised};
use crate::day::{Call, Elsewhere, Figures, State, Track};
use crate::model::{Id, Plan, Version};
use crate::recovery::Day;

pub struct Part {
    pub day: Day,
    /// For each of its vehicles and orders, the index in the whole plan. Both ascend.
    vehicles: Vec<usize>,
    orders: Vec<usize>,
}

impl Part {
    /// These vehicles, with every order that they handle, and every vehicle that shares goods or a relation with them.
    pub fn cut(live: &LiveDay, wanted: Vec<usize>) -> Self {
        let (vehicles, orders) = closure(live, wanted);
        let (state, version) = (state_of(live, &vehicles, &orders), version_of(live, &vehicles, &orders));
        let elsewhere = Some(elsewhere(live, &vehicles, &orders));
        Self { day: Day { state, network: live.base().network.clone(), version, elsewhere }, vehicles, orders }
    }

    /// The routes of its next version, in the terms of the whole plan. There are none if more than routes has changed.
    pub fn revisions(&self, live: &LiveDay, next: &Day) -> Option<Vec<Summarised>> {
        let (before, Day { state, version, network, .. }) = (&self.day, next);
        let is_contained = state.facts == before.state.facts
            && state.cancelled == before.state.cancelled
            && version.unassigned == before.version.unassigned
            && version.routes.iter().map(|route| &route.vehicle).eq(before
                .version
                .routes
                .iter()
                .map(|route| &route.vehicle));
        let revise = |route: &crate::model::Route| {
            let own = state.vehicle_index(&route.vehicle)?;
            let (vehicle, track) = (self.vehicles[own], &state.tracks[own]);
            let violations: Vec<_> =
                version.violations.iter().filter(|own| own.vehicle == route.vehicle).cloned().collect();
            let overload_risks =
                version.overload_risks.iter().filter(|own| own.vehicle == route.vehicle).cloned().collect();
            let promised =
                track.calls.iter().filter_map(Call::visit).map(|(order, side)| state.promised(order, side)).collect();
            let track = track.renumbered(|order| self.orders[order], |wreck| self.vehicles[wreck]);
            let keeps_its_stops = stops_of(&track) == stops_of(live.track(vehicle));
            let summary = RouteSummary::new(state, network, own, &violations);
            let (shown, kept) =
                (Shown { route: route.clone(), violations, overload_risks }, Kept { vehicle, track, promised });
            let revision = Arc::new(RouteRevision { place: live.directory().places[vehicle]?, shown, kept });
            keeps_its_stops.then_some(Summarised { revision, summary })
        };
        version.routes.iter().map(revise).collect::<Option<_>>().filter(|_| is_contained)
    }
}

fn stops_of(track: &Track) -> BTreeSet<(usize, u8)> {
    track.calls.iter().filter_map(Call::visit).map(|(order, side)| (order, side as u8)).collect()
}

fn closure(live: &LiveDay, mut to_add: Vec<usize>) -> (Vec<usize>, Vec<usize>) {
    let (state, directory) = (&live.base().state, live.directory());
    let (mut vehicles, mut orders) = (BTreeSet::new(), BTreeSet::new());
    while let Some(vehicle) = to_add.pop() {
        if !vehicles.insert(vehicle) {
            continue;
        }
        let mut handled = Vec::new();
        for call in &live.track(vehicle).calls {
            let transfers =
                call.transfer.iter().flat_map(|own| own.orders().chain(own.off.iter().map(|(order, _)| *order)));
            handled.extend(call.order.into_iter().chain(transfers));
            to_add.extend(call.wreck);
        }
        // What a wreck still holds depends on all who have fetched from it.
        if state.facts.vehicles[vehicle].broken_down {
            let fetches = |other: &usize| live.track(*other).calls.iter().any(|call| call.wreck == Some(vehicle));
            to_add.extend((0..state.tracks.len()).filter(fetches));
        }
        while let Some(order) = handled.pop() {
            if orders.insert(order) {
                let lock = state.facts.orders[order].lock.as_ref();
                to_add.extend(directory.vehicles_of[order].iter().flatten().chain(state.stranded.get(&order)));
                to_add.extend(lock.map(|lock| directory.vehicles[&lock.vehicle]));
                handled.extend(lock.and_then(|lock| directory.orders.get(lock.after.as_ref()?)));
                for relation in
                    directory.relations.get(&order).into_iter().flatten().map(|&own| &state.facts.relations[own])
                {
                    handled.extend(relation.orders.iter().map(|id| directory.orders[id]));
                    to_add.extend(relation.served_by.iter().map(|id| directory.vehicles[id]));
                }
            }
        }
    }
    (vehicles.into_iter().collect(), orders.into_iter().collect())
}

fn state_of(live: &LiveDay, vehicles: &[usize], orders: &[usize]) -> State {
    let whole = &live.base().state;
    let own = |indices: &[usize], index: usize| indices.binary_search(&index).expect("the part is closed");
    let numbered = || orders.iter().enumerate();
    let those_in =
        |set: &BTreeSet<usize>| numbered().filter(|(_, order)| set.contains(order)).map(|(own, _)| own).collect();
    let mut promised: Vec<_> =
        orders.iter().map(|&order| whole.promised.get(order).copied().unwrap_or_default()).collect();
    for kept in vehicles.iter().filter_map(|&vehicle| Some(&live.revision(vehicle)?.revision.kept)) {
        for ((order, side), &start) in kept.track.calls.iter().filter_map(Call::visit).zip(&kept.promised) {
            promised[own(orders, order)][side as usize] = start;
        }
    }
    let relations: BTreeSet<&usize> =
        orders.iter().filter_map(|order| live.directory().relations.get(order)).flatten().collect();
    let facts = &whole.facts;
    let facts = Plan {
        id: facts.id.clone(),
        at: facts.at,
        depots: facts.depots.clone(),
        vehicles: vehicles.iter().map(|&vehicle| facts.vehicles[vehicle].clone()).collect(),
        orders: orders.iter().map(|&order| facts.orders[order].clone()).collect(),
        relations: relations.into_iter().map(|&relation| facts.relations[relation].clone()).collect(),
        routes: Vec::new(),
        travel: facts.travel.clone(),
        profiles: facts.profiles.clone(),
        jams: facts.jams.clone(),
        rules: facts.rules.clone(),
        objective: facts.objective.clone(),
        metadata: facts.metadata.clone(),
    };
    let track =
        |&vehicle: &usize| live.track(vehicle).renumbered(|order| own(orders, order), |wreck| own(vehicles, wreck));
    State {
        facts,
        clock: whole.clock,
        at: live.head.at.map(|at| at.millis),
        tracks: vehicles.iter().map(track).collect(),
        cancelled: those_in(&whole.cancelled),
        collected_before: those_in(&whole.collected_before),
        stranded: numbered()
            .filter_map(|(order, index)| Some((order, own(vehicles, *whole.stranded.get(index)?))))
            .collect(),
        reasons: numbered().filter_map(|(order, index)| Some((order, whole.reasons.get(index)?.clone()))).collect(),
        promised,
        is_reviewed: whole.is_reviewed,
        typical_stop: whole.typical_stop,
        parts: Default::default(),
        as_planned: whole.as_planned.clone(),
    }
}

/// Its measures are those of the whole plan.
fn version_of(live: &LiveDay, vehicles: &[usize], orders: &[usize]) -> Version {
    let (Day { state, version, .. }, directory) = (&**live.base(), live.directory());
    let mut by_id = vehicles.to_vec();
    by_id.sort_by_key(|&vehicle| Id::natural_key(&state.facts.vehicles[vehicle].id));
    let violations = |&vehicle: &usize| {
        live.revision(vehicle).map_or(&directory.violations[vehicle], |revised| &revised.revision.shown.violations)
    };
    let unassigned =
        directory.unassigned.iter().zip(&version.unassigned).filter(|(order, _)| orders.binary_search(order).is_ok());
    Version {
        id: version.id.clone(),
        version: live.head.version,
        at: live.head.at,
        routes: by_id.iter().filter_map(|&vehicle| live.route(vehicle)).cloned().collect(),
        unassigned: unassigned.map(|(_, entry)| entry.clone()).collect(),
        violations: by_id.iter().flat_map(violations).cloned().collect(),
        overload_risks: Vec::new(),
        measures: live.head.measures,
        warnings: Vec::new(),
        metadata: None,
    }
}

fn elsewhere(live: &LiveDay, vehicles: &[usize], orders: &[usize]) -> Elsewhere {
    let state = &live.base().state;
    let others = (0..state.tracks.len()).filter(|vehicle| vehicles.binary_search(vehicle).is_err());
    let others = others.map(|vehicle| live.summary(vehicle));
    let unassigned = live.directory().unassigned.iter().filter(|order| orders.binary_search(order).is_err());
    let unassigned = unassigned.map(|&order| Figures::of_unassigned(state, order));
    Elsewhere {
        figures: others.clone().map(|summary| summary.figures).chain(unassigned).sum(),
        broken_rules: others.map(|summary| summary.broken_rules).sum(),
    }
}
