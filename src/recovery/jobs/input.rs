//! A day as a plan that can be posted again.

use crate::day::{Call, Ledger, Load, State, Totals};
use crate::model::{Aboard, Amounts, Break, GivenRoute, GivenStop, Goods, Metres, Plan, RouteEnd, StopKind, Underway};
use crate::recovery::Day;
use crate::recovery::compile::{Standing, freeze};
use crate::recovery::events::Draft;
use crate::recovery::solve::trades_lateness;
use crate::units::Centimetres;

pub fn input(day: &Day) -> Plan {
    let draft = Draft::new(day.state.clone(), day.network.clone());
    let (state, ledger) = (&day.state, Ledger::new(&day.state));
    let mut plan = state.facts.clone();
    plan.at = state.at.map(|at| state.clock.instant(at));
    plan.travel = day.network.filled(&plan.travel);
    for call in state.tracks.iter().flat_map(|track| track.pending()) {
        let Some((order, side)) = call.visit() else { continue };
        let promised = state.promised(order, side).filter(|&promised| promised != call.start);
        plan.orders[order].visit_mut(side).expect("it has this stop").promised =
            promised.map(|time| state.clock.instant(time));
    }
    let mut indices = 0..;
    plan.orders.retain(|_| indices.next().is_some_and(|order| ledger.is_open(state, order)));
    for lock in plan.orders.iter_mut().filter_map(|order| order.lock.as_mut()) {
        lock.after.take_if(|after| !ledger.is_open(state, draft.orders[after]));
    }
    let trades_lateness = trades_lateness(&plan.objective, state.at.is_some());
    for (index, vehicle) in plan.vehicles.iter_mut().enumerate() {
        let track = &state.tracks[index];
        if track.has_left() {
            let (underway, breaks) = underway(&draft, &ledger, index);
            vehicle.underway = Some(Box::new(underway));
            vehicle.breaks = breaks;
        } else if let Some(time) = track.not_before.filter(|&time| time > vehicle.shift.start.millis) {
            vehicle.shift.start = state.clock.instant(vehicle.shift.end.map_or(time, |end| time.min(end.millis)));
        }
        if !track.pending().is_empty() {
            let end = track.calls.last().and_then(|end| end.depot).filter(|_| vehicle.end == Some(RouteEnd::AnyDepot));
            // Timed afresh, it could gain a violation, or trade one for another that is just as bad.
            let has_violation = day.version.violations.iter().any(|violation| violation.vehicle == vehicle.id);
            let keeps_times = has_violation || trades_lateness;
            let departure = track.given_departure.or(keeps_times.then(|| track.calls[0].departure));
            let starts = track.pending().iter().filter(|call| keeps_times && call.visit().is_some());
            plan.routes.push(GivenRoute {
                vehicle: vehicle.id.clone(),
                stops: track.pending().iter().filter_map(|call| given_stop(state, call)).collect(),
                departure: departure.filter(|_| !track.has_left()).map(|time| state.clock.instant(time)),
                starts: starts.map(|call| state.clock.instant(call.start)).collect(),
                end_depot: end.map(|depot| state.facts.depots[depot].id.clone()),
            });
        }
    }
    plan
}

fn given_stop(state: &State, call: &Call) -> Option<GivenStop> {
    match (call.kind, call.wreck) {
        (StopKind::Load, Some(wreck)) => Some(GivenStop::Vehicle { vehicle: state.facts.vehicles[wreck].id.clone() }),
        (StopKind::Load, None) => Some(GivenStop::Depot { depot: state.facts.depots[call.depot?].id.clone() }),
        _ => Some(GivenStop::Order(state.facts.orders[call.visit()?.0].id.clone())),
    }
}

/// Also gives its breaks, less any that it took ahead of one that it still owes.
fn underway(draft: &Draft, ledger: &Ledger, vehicle: usize) -> (Underway, Vec<Break>) {
    let (state, track, hold) = (&draft.state, &draft.state.tracks[vehicle], &ledger.holds[vehicle]);
    let amounts = |load: Load| match &load.amounts(state.dimensions())[..] {
        &[one] => Amounts::One(one),
        several => Amounts::Each(several.to_vec()),
    };
    let aboard = hold.goods.iter().filter(|&(&order, _)| ledger.is_open(state, order)).map(|(&order, &held)| {
        let (id, whole) = (state.facts.orders[order].id.clone(), Load::of(&state.facts.orders[order].quantity));
        let lacking = whole.beyond(held);
        if lacking.is_zero() {
            Aboard::Whole(id)
        } else {
            Aboard::Part { order: id, quantity: amounts(whole - lacking) }
        }
    });
    // A broken-down vehicle's stock that a rescuer is to fetch is set aside for those orders.
    let hand_overs = state.tracks.iter().flat_map(|track| track.pending()).filter(|call| call.wreck == Some(vehicle));
    let fetched = hand_overs.filter_map(|call| call.transfer.as_ref()).flat_map(|transfer| &transfer.on);
    let set_aside: Vec<_> = fetched.filter(|(order, _)| ledger.holder[*order].is_none()).collect();
    let aboard = aboard.chain(set_aside.iter().map(|(order, _)| Aboard::Whole(state.facts.orders[*order].id.clone())));
    let stock = set_aside.iter().fold(hold.stock, |stock, (_, load)| stock - *load);
    let returns = ledger.surplus(state, vehicle).into_iter().fold(hold.returns, |sum, (_, load)| sum + load);
    let origin = if let Standing::Out(origin) = freeze(draft, vehicle) { Some(origin) } else { None };
    let origin = origin.filter(|origin| origin.back_since.is_none());
    let head = origin.as_ref().map_or(&track.calls[..], |origin| &origin.head);
    let last = track.last_place().expect("it has left");
    let approach = origin
        .as_ref()
        .and_then(|origin| origin.approach.as_ref())
        .map_or(Centimetres::ZERO, |approach| approach.leg.distance);
    let (mut breaks, owed) = (state.breaks(vehicle), state.breaks_owed(vehicle, head[0].departure, head));
    let taken = owed.first().map_or(breaks.len(), |&(rank, _)| rank);
    breaks.splice(taken.., owed.into_iter().map(|(_, rest)| rest));
    let underway = Underway {
        location: origin.as_ref().map_or(last.location.expect("it is a place"), |origin| origin.location),
        free_at: Some(state.clock.instant(origin.as_ref().map_or(last.departure, |origin| origin.free_at))),
        departed: Some(state.clock.instant(head[0].departure)),
        distance: Some(Metres(Totals::of(head).distance + approach)),
        aboard: aboard.collect(),
        stock: (state.facts.rules.goods == Goods::Interchangeable).then(|| amounts(stock)),
        returns: (!returns.is_zero()).then(|| amounts(returns)),
        committed: track.committed,
        finished: origin.is_none() && !state.facts.vehicles[vehicle].broken_down,
        breaks_taken: (!breaks.is_empty()).then_some(taken as u32),
    };
    (underway, breaks)
}
