//! The part of a day that a job works on, so that a report costs by its route and not by its plan.

use std::collections::BTreeSet;

use super::Draft;
use crate::day::{Call, Elsewhere, State};

#[derive(Clone, Default)]
pub struct Scope {
    /// Both are in the order of their ids.
    pub vehicles: Vec<usize>,
    pub orders: Vec<usize>,
    /// Present unless it is the whole day.
    pub elsewhere: Option<Elsewhere>,
}

impl Scope {
    pub fn whole(state: &State) -> Self {
        Self { vehicles: state.vehicles_by_id(), orders: state.orders_by_id(), elsewhere: None }
    }

    /// These vehicles, with every order that they handle, and every vehicle that shares goods or a relation with them.
    /// What that leaves `elsewhere` is for the caller to fill in.
    pub fn around(draft: &Draft, mut vehicles: BTreeSet<usize>) -> Self {
        let state = &draft.state;
        let mut is_within = vec![false; state.facts.orders.len()];
        let mut orders: Vec<usize> = Vec::new();
        let mut to_add: Vec<usize> = vehicles.iter().copied().collect();
        while !to_add.is_empty() {
            let mut to_enter: Vec<usize> = Vec::new();
            let mut linked: Vec<usize> = Vec::new();
            for track in to_add.iter().map(|&vehicle| &state.tracks[vehicle]) {
                to_enter.extend(track.calls.iter().chain(&track.itinerary.calls).flat_map(handled_at));
                linked.extend(track.calls.iter().filter_map(|call| call.wreck));
            }
            while let Some(order) = to_enter.pop() {
                if !std::mem::replace(&mut is_within[order], true) {
                    orders.push(order);
                    add_ties(draft, order, &mut to_enter, &mut linked);
                }
            }
            // What a wreck still holds depends on all who have fetched from it.
            let is_linked = |call: &Call| {
                call.wreck.is_some_and(|wreck| vehicles.contains(&wreck))
                    || handled_at(call).any(|order| is_within[order])
            };
            let others = (0..state.tracks.len()).filter(|other| !vehicles.contains(other));
            linked.extend(others.filter(|&other| state.tracks[other].calls.iter().any(is_linked)));
            to_add = linked.into_iter().filter(|&vehicle| vehicles.insert(vehicle)).collect();
        }
        let mut vehicles = Vec::from_iter(vehicles);
        vehicles.sort_by_cached_key(|&vehicle| state.facts.vehicles[vehicle].id.natural_key());
        orders.sort_by_cached_key(|&order| (state.facts.orders[order].id.natural_key(), order));
        Self { vehicles, orders, elsewhere: Some(Elsewhere::default()) }
    }

    pub fn is_whole(&self) -> bool {
        self.elsewhere.is_none()
    }
}

fn handled_at(call: &Call) -> impl Iterator<Item = usize> {
    let transferred = call.transfer.iter().flat_map(|own| own.orders().chain(own.off.iter().map(|&(order, _)| order)));
    call.order.into_iter().chain(transferred)
}

/// Adds the orders and the vehicles that an order's lock, its relations or its stranded goods tie it to.
fn add_ties(draft: &Draft, order: usize, orders: &mut Vec<usize>, vehicles: &mut Vec<usize>) {
    let state = &draft.state;
    let facts = &state.facts.orders[order];
    vehicles.extend(state.stranded.get(&order));
    let mut ids = Vec::from_iter(facts.lock.as_ref().and_then(|lock| lock.after.as_ref()));
    vehicles.extend(facts.lock.as_ref().and_then(|lock| state.vehicle_index(&lock.vehicle)));
    for relation in state.facts.relations.iter().filter(|relation| relation.orders.contains(&facts.id)) {
        ids.extend(&relation.orders);
        vehicles.extend(relation.served_by.iter().filter_map(|id| state.vehicle_index(id)));
    }
    orders.extend(ids.into_iter().filter_map(|id| draft.orders.get(id)).flat_map(|&other| state.parts_of(other)));
}
