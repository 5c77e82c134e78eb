//! The limits that routes pass.

use crate::day::{Call, Load, Shared, State, Track};
use crate::model::{Amount, Code, Quantity, Side, StopKind, Violation};
use crate::recovery::compile::CompiledDay;
use crate::rules::{self, TimedRoute};

pub fn violations(compiled: &CompiledDay, tracks: &[Shared<Track>]) -> Vec<Violation> {
    let (state, ledger, network, mut found) = (compiled.state(), compiled.ledger, &compiled.draft.network, Vec::new());
    let out_of_relation = &rules::orders_out_of_relation(state, tracks);
    for vehicle in compiled.draft.scope.vehicles.iter().copied().filter(|&vehicle| !tracks[vehicle].calls.is_empty()) {
        let route = TimedRoute { state, ledger, network, vehicle, track: &tracks[vehicle], out_of_relation };
        rules::violations(&route, &mut |code, order: Option<usize>, amount| {
            let order = order.map(|order| state.facts.orders[order].id.clone());
            found.push(Violation { code, vehicle: route.facts().id.clone(), order, amount });
        });
    }
    if state.facts.rules.balance_depots {
        found.extend(unbalanced(state, tracks));
    }
    found
}

/// One for each vehicle that a depot sent and does not get back.
fn unbalanced(state: &State, tracks: &[Shared<Track>]) -> Vec<Violation> {
    let trip = |vehicle: usize| {
        let calls = &tracks[vehicle].calls;
        Some((vehicle, calls.first()?.depot?, calls.last().filter(|end| end.kind == StopKind::End)?.depot?))
    };
    let trips: Vec<_> =
        state.vehicles_by_id().into_iter().filter_map(trip).filter(|(_, from, to)| from != to).collect();
    let mut deficits = vec![0; state.facts.depots.len()];
    for &(_, from, to) in &trips {
        deficits[from] += 1;
        deficits[to] -= 1;
    }
    let missed = trips.into_iter().filter(|&(_, from, _)| {
        deficits[from] -= 1;
        deficits[from] >= 0
    });
    let violation = |(vehicle, ..): (usize, _, _)| Violation {
        code: Code::DepotBalance,
        vehicle: state.facts.vehicles[vehicle].id.clone(),
        order: None,
        amount: 1.0,
    };
    missed.map(violation).collect()
}

/// How far a route would be overloaded if its fuzzy quantities all came out high.
pub fn overload_risk(state: &State, vehicle: usize, calls: &[Call]) -> Option<Amount> {
    let capacity = state.facts.vehicles[vehicle].capacity.as_ref()?.as_slice()[0];
    let order = |call: &Call| Some(&state.facts.orders[call.visit()?.0]);
    calls.iter().filter_map(order).find(|order| matches!(order.quantity, Quantity::Fuzzy(_)))?;
    let high = |index: usize| match &state.facts.orders[index].quantity {
        Quantity::Fuzzy(fuzzy) => fuzzy.high.0,
        exact => Load::of(exact).0[0],
    };
    let (mut load, mut collected, mut peak) = (0, 0, 0);
    for call in calls {
        if call.is_between_trips() {
            (load, collected) = (0, 0);
        }
        if let Some(transfer) = call.transfer.as_ref().filter(|_| call.kind != StopKind::Waypoint) {
            load += transfer.orders().map(high).sum::<i64>()
                - if call.wreck.is_none() { std::mem::take(&mut collected) } else { 0 };
        }
        match call.visit() {
            Some((index, Side::Pickup)) => {
                load += high(index);
                collected += if state.facts.orders[index].is_shipment() { 0 } else { high(index) };
            }
            Some((index, Side::Delivery)) => {
                let empties = state.facts.orders[index].collects.as_ref().map_or(0, |goods| goods.as_slice()[0].0);
                (load, collected) = (load - high(index) + empties, collected + empties);
            }
            None => {}
        }
        peak = peak.max(load);
    }
    (peak > capacity.0).then_some(Amount(peak - capacity.0))
}
