//! The limits that routes pass.

use crate::day::{Call, Load, State, Totals, Track};
use crate::model::{Amount, Code, Keep, Quantity, Side, StopKind, Violation};
use crate::recovery::compile::CompiledDay;
use crate::units::Millis;

pub fn violations(compiled: &CompiledDay, tracks: &[Track]) -> Vec<Violation> {
    let (state, mut found) = (compiled.state(), Vec::new());
    for vehicle in state.vehicles_by_id().into_iter().filter(|&vehicle| !tracks[vehicle].calls.is_empty()) {
        let (facts, track) = (&state.facts.vehicles[vehicle], &tracks[vehicle]);
        let mut note = |code, order: Option<usize>, amount| {
            let order = order.map(|order| state.facts.orders[order].id.clone());
            found.push(Violation { code, vehicle: facts.id.clone(), order, amount });
        };
        check_stops(compiled, vehicle, track, &mut note);
        check_goods(compiled, vehicle, track, &mut note);
        let totals = Totals::of(&track.calls);
        if totals.overrun(facts) > Millis::ZERO {
            note(Code::Overrun, None, totals.overrun(facts).seconds());
        }
        if let Some(limit) = facts.max_distance.filter(|limit| totals.distance > limit.0) {
            note(Code::MaxDistance, None, (totals.distance - limit.0).metres());
        }
    }
    if state.facts.rules.balance_depots {
        found.extend(unbalanced(state, tracks));
    }
    found
}

fn check_stops(compiled: &CompiledDay, vehicle: usize, track: &Track, note: &mut impl FnMut(Code, Option<usize>, f64)) {
    let (state, facts) = (compiled.state(), &compiled.state().facts.vehicles[vehicle]);
    let mut from = track.last_place().and_then(|call| call.location);
    let mut ahead = 0;
    for call in track.pending() {
        if from.zip(call.location).is_some_and(|(from, to)| !compiled.draft.network.leg_between(&from, &to).is_road()) {
            note(Code::Unreachable, call.order, 1.0);
        }
        from = call.location.or(from);
        let Some((index, side)) = call.visit() else { continue };
        let (order, overdue) = (&state.facts.orders[index], state.verdict(index, side, call.start).overdue);
        if overdue > Millis::ZERO {
            note(Code::Overdue, Some(index), overdue.seconds());
        }
        let is_first_stop =
            side == Side::Pickup || order.pickup.is_none() || compiled.ledger.is_served(index, Side::Pickup);
        if is_first_stop && !order.skills.iter().all(|skill| facts.skills.contains(skill)) {
            note(Code::Skill, Some(index), 1.0);
        }
        let is_late = |keep| keep == Keep::Next && ahead > usize::from(track.committed);
        if is_first_stop && order.lock.as_ref().is_some_and(|lock| lock.vehicle != facts.id || is_late(lock.keep)) {
            note(Code::Locked, Some(index), 1.0);
        }
        ahead += 1;
    }
}

/// Capacity counts only where goods come aboard: what is there already cannot be helped.
fn check_goods(compiled: &CompiledDay, vehicle: usize, track: &Track, note: &mut impl FnMut(Code, Option<usize>, f64)) {
    let (state, facts) = (compiled.state(), &compiled.state().facts.vehicles[vehicle]);
    let capacity = facts.capacity.as_ref().map(|capacity| capacity.as_slice()).unwrap_or_default();
    let mut hold = compiled.ledger.holds[vehicle].clone();
    let mut worst = (0, None);
    for call in track.pending() {
        let (before, stock) = (hold.total(), hold.stock);
        let delivery = call.visit().filter(|&(_, side)| side == Side::Delivery).map(|(order, _)| order);
        let is_at_another_depot = |order: &usize| {
            let tied = &state.facts.orders[*order];
            tied.pickup.is_none() && tied.depot.as_ref().is_some_and(|depot| *depot != facts.depot)
        };
        // The stock aboard cannot stand in for goods that only another depot has.
        let elsewhere = delivery.filter(is_at_another_depot).and_then(|order| {
            let (size, held) = (Load::of(&state.facts.orders[order].quantity), hold.goods.get(&order));
            held.map_or(Some(size), |&held| Some(size.beyond(held)).filter(|rest| !rest.is_zero()))
        });
        let lacking = hold.make(call, &state.facts).or(elsewhere);
        if let Some(lacking) = lacking {
            note(Code::GoodsNotOnBoard, delivery, if lacking.is_zero() { 1.0 } else { lacking.largest().value() });
        }
        let (after, takes_on) =
            (hold.total(), call.transfer.as_ref().is_some_and(|transfer| transfer.orders().next().is_some()));
        for (dimension, limit) in capacity.iter().enumerate() {
            let over =
                if takes_on || after.0[dimension] > before.0[dimension] { after.0[dimension] - limit.0 } else { 0 };
            let short = if hold.stock.0[dimension] < stock.0[dimension] { -hold.stock.0[dimension] } else { 0 };
            worst = worst.max((over.max(short), call.order));
        }
    }
    if worst.0 > 0 {
        note(Code::Capacity, worst.1, Amount(worst.0).value());
    }
}

/// One for each vehicle that a depot sent and does not get back.
fn unbalanced(state: &State, tracks: &[Track]) -> Vec<Violation> {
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
        if let Some(transfer) = &call.transfer {
            load += transfer.orders().map(high).sum::<i64>()
                - if call.wreck.is_none() { std::mem::take(&mut collected) } else { 0 };
        }
        match call.visit() {
            Some((index, Side::Pickup)) => {
                load += high(index);
                collected += if state.facts.orders[index].is_shipment() { 0 } else { high(index) };
            }
            Some((index, Side::Delivery)) => load -= high(index),
            None => {}
        }
        peak = peak.max(load);
    }
    (peak > capacity.0).then_some(Amount(peak - capacity.0))
}
