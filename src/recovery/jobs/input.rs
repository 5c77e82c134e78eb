//! A day as a plan that can be posted again.

use std::collections::BTreeSet;

use super::given_trips::{given_trips, is_first_trip_sealed};
use crate::day::{Call, Duty, Ledger, Load, Odometer, State, Totals};
use crate::model::{
    Aboard, Break, Consignment, GivenRoute, GivenStop, Goods, Id, Keep, Lock, Metres, OnDuty, Order, Plan, PromiseKind,
    Relation, RelationKind, RouteEnd, Seconds, StopKind, Underway, Visit,
};
use crate::recovery::Day;
use crate::recovery::compile::{Origin, Standing, driver_hours, freeze, past};
use crate::recovery::events::Draft;
use crate::recovery::solve::trades_lateness;
use crate::units::Millis;

pub fn input(day: &Day) -> Plan {
    let draft = Draft::of(day);
    let (state, ledger) = (&day.state, Ledger::new(&day.state));
    let mut plan = Plan::clone(&state.facts);
    plan.at = state.at.map(|at| state.clock.instant(at));
    day.network.fill(&mut plan);
    plan.forecast = state.expected.as_ref().and_then(|expected| expected.as_given());
    let trades_lateness = trades_lateness(&plan.objective, state.at.is_some());
    // Timed afresh, a route could gain a violation, or trade one for another that is just as bad.
    // Where vehicles meet, one that keeps its times needs the others to keep theirs.
    let has_meetings = state.facts.relations.iter().any(|relation| relation.kind == RelationKind::Together);
    let keeps_times = |vehicle: &Id| {
        trades_lateness || day.version().violations.iter().any(|own| has_meetings || own.vehicle == *vehicle)
    };
    for (track, vehicle) in state.tracks.iter().zip(&state.facts.vehicles) {
        let has_starts = keeps_times(&vehicle.id);
        track.pending().iter().for_each(|call| state_promise(state, call, has_starts, &mut plan.orders));
    }
    plan.orders = open_orders(state, &ledger, std::mem::take(&mut plan.orders));
    let open: BTreeSet<Id> = plan.orders.iter().map(|order| order.id.clone()).collect();
    plan.relations =
        state.facts.relations.iter().filter_map(|relation| open_relation(&draft, &open, relation)).collect();
    for lock in plan.orders.iter_mut().filter_map(|order| order.lock.as_mut()) {
        lock.after.take_if(|after| !open.contains(after));
    }
    for (index, vehicle) in plan.vehicles.iter_mut().enumerate() {
        let track = &state.tracks[index];
        let duty = Duty::of(state, vehicle, track);
        vehicle.on_duty = track.on_duty.or(vehicle.on_duty);
        if track.has_left() {
            // Its other work is part of what `underway` says.
            let since = duty.and_then(|duty| duty.begins()).map(|time| state.clock.instant(time));
            vehicle.on_duty = since.map(|since| OnDuty { since, other_work: Seconds::default() });
            let (underway, breaks) = underway(&draft, &ledger, index);
            vehicle.underway = Some(Box::new(underway));
            vehicle.breaks = breaks;
        } else if let Some(time) = track.earliest_departure().filter(|&time| time > vehicle.shift.start.millis) {
            // A plan's vehicle loads from the start of its shift, and this one has that behind it by then.
            let has_goods = track.calls.first().and_then(|start| start.transfer.as_ref()?.orders().next()).is_some();
            let loading =
                if has_goods { state.facts.depots[state.depot_index(&vehicle.depot)].loading.0 } else { Millis::ZERO };
            let time = (time - loading).max(vehicle.shift.start.millis);
            vehicle.shift.start = state.clock.instant(vehicle.shift.end.map_or(time, |end| time.min(end.millis)));
        }
        if !track.pending().is_empty() {
            let end = track.calls.last().and_then(|end| end.depot).filter(|_| vehicle.end == Some(RouteEnd::AnyDepot));
            let keeps_times = keeps_times(&vehicle.id);
            // Timed afresh, it might have to leave before a break that it now leaves after.
            let is_left_behind = |rest: &Break| {
                !rest.required
                    && (vehicle.shift.start.millis..=track.calls[0].departure).contains(&rest.earliest.millis)
            };
            let keeps_departure =
                track.calls[0].waits.is_none() && (keeps_times || vehicle.breaks.iter().any(is_left_behind));
            let departure = track.given_departure.or(keeps_departure.then(|| track.calls[0].departure));
            let starts = track.pending().iter().filter(|call| keeps_times && call.visit().is_some());
            plan.routes.push(GivenRoute {
                vehicle: vehicle.id.clone(),
                stops: track.pending().iter().filter_map(|call| given_stop(state, call)).collect(),
                departure: departure.filter(|_| !track.has_left()).map(|time| state.clock.instant(time)),
                starts: starts.map(|call| state.clock.instant(call.start)).collect(),
                end_depot: end.map(|depot| state.facts.depots[depot].id.clone()),
                sealed: is_first_trip_sealed(state, index),
                trips: given_trips(state, index),
            });
        }
    }
    plan
}

/// Has a pending stop say what its customer was told, where the plan would not say so by itself.
fn state_promise(state: &State, call: &Call, has_start: bool, orders: &mut [Order]) {
    let Some((order, side)) = call.visit() else { return };
    let visit = orders[order].visit_mut(side).expect("it has this stop");
    let is_open = visit.promise.unwrap_or(state.facts.rules.promise) == PromiseKind::Auto && !visit.windows.is_empty();
    let has_a_time = state.promises_a_time(order, side);
    let promised = state.promised(order, side).filter(|&promised| promised != call.start || (is_open && has_a_time));
    visit.promised = promised.map(|time| state.clock.instant(time));
    if is_open && !has_a_time && (has_start || promised.is_some()) {
        visit.promise = Some(PromiseKind::Window);
    }
}

/// Those of `orders`, which are the state's, that are still to be served, with the parts of each put together.
fn open_orders(state: &State, ledger: &Ledger, orders: Vec<Order>) -> Vec<Order> {
    let open_parts = |order: usize| state.parts_of(order).into_iter().filter(|&part| ledger.is_open(state, part));
    let firsts = orders.into_iter().enumerate().filter(|&(index, _)| open_parts(index).next() == Some(index));
    let whole = |(index, order): (usize, Order)| {
        let aboard = open_parts(index).filter(|&part| ledger.holder[part].is_some());
        let began = aboard.filter_map(|part| ledger.rides_began.get(&part)).min();
        let quantity = state.joined(&Vec::from_iter(open_parts(index))).quantity;
        let lock = shared_lock(state, open_parts(index));
        // A part that has failed must not take the others off their routes.
        let failed = open_parts(index).all(|part| state.facts.orders[part].failed);
        Order { quantity, lock, failed, ride_began: began.map(|&time| state.clock.instant(time)), ..order }
    };
    firsts.map(whole).collect()
}

/// An order has one lock, which must not say more than holds for each of these parts.
fn shared_lock(state: &State, parts: impl Iterator<Item = usize>) -> Option<Lock> {
    let shared = |one: Option<Lock>, other: Option<Lock>| match one.zip(other)? {
        (one, other) if one == other => Some(one),
        (one, other) if one.vehicle == other.vehicle => Some(Lock { keep: Keep::Vehicle, after: None, ..one }),
        _ => None,
    };
    parts.map(|part| state.facts.orders[part].lock.clone()).reduce(shared).flatten()
}

/// A relation among its open orders, with the vehicles that served the others. There is none if it has no more to say.
fn open_relation(draft: &Draft, open: &BTreeSet<Id>, relation: &Relation) -> Option<Relation> {
    let (orders, closed): (Vec<Id>, Vec<Id>) = relation.orders.iter().cloned().partition(|id| open.contains(id));
    let parts = closed.iter().flat_map(|id| draft.state.parts_of(draft.orders[id]));
    let served = parts.filter_map(|part| draft.find(part, draft.state.facts.orders[part].visits().last()?.0));
    let vehicles = served.map(|(vehicle, _)| &draft.state.facts.vehicles[vehicle].id).chain(&relation.served_by);
    let served_by = Vec::from_iter(vehicles.cloned().collect::<BTreeSet<Id>>());
    (!orders.is_empty() && orders.len() + served_by.len() > 1).then_some(Relation {
        kind: relation.kind,
        orders,
        served_by,
    })
}

fn given_stop(state: &State, call: &Call) -> Option<GivenStop> {
    match (call.kind, call.wreck) {
        (StopKind::Load, Some(wreck)) => Some(GivenStop::Vehicle { vehicle: state.facts.vehicles[wreck].id.clone() }),
        (StopKind::Load, None) => Some(GivenStop::Depot { depot: state.facts.depots[call.depot?].id.clone() }),
        _ => call.visit().map(|(order, side)| match (state.facts.orders[order].id.clone(), state.part_number(order)) {
            (id, None) => GivenStop::Order(id),
            (id, Some(_)) => GivenStop::Part {
                order: id,
                quantity: state.amounts(state.size(order)),
                stop: state.facts.orders[order].is_shipment().then_some(side),
            },
        }),
    }
}

/// Also gives its breaks, less any that it took ahead of one that it still owes.
fn underway(draft: &Draft, ledger: &Ledger, vehicle: usize) -> (Underway, Vec<Break>) {
    let (state, track, hold) = (&draft.state, &draft.state.tracks[vehicle], &ledger.holds[vehicle]);
    let amounts = |load: Load| state.amounts(load);
    let (mut held, stack) = (Vec::from_iter(&hold.goods), state.shipments_aboard(track, ledger, vehicle));
    held.sort_by_key(|(order, _)| stack.iter().position(|other| other == *order));
    held.retain(|&(&order, _)| ledger.is_open(state, order));
    let (held, spare): (Vec<_>, Vec<_>) =
        held.into_iter().partition(|&(&order, _)| is_its_carrier(state, ledger, vehicle, order));
    let aboard = held.into_iter().map(|(&order, &held)| {
        let (id, whole) = (state.facts.orders[order].id.clone(), Load::of(&state.facts.orders[order].quantity));
        let lacking = whole.beyond(held);
        if lacking.is_zero() && state.part_number(order).is_none() {
            Aboard::Whole(id)
        } else {
            let began = state.part_number(order).and(ledger.rides_began.get(&order));
            let ride_began = began.map(|&time| state.clock.instant(time));
            Aboard::Part { order: id, quantity: amounts(whole - lacking), ride_began }
        }
    });
    // A broken-down vehicle's stock that a rescuer is to fetch is set aside for those orders.
    let hand_overs = state.tracks.iter().flat_map(|track| track.pending()).filter(|call| call.wreck == Some(vehicle));
    let fetched = hand_overs.filter_map(|call| call.transfer.as_ref()).flat_map(|transfer| &transfer.on);
    let set_aside: Vec<_> = fetched.filter(|(order, _)| ledger.holder[*order].is_none()).collect();
    let aboard = aboard.chain(set_aside.iter().map(|&&(order, load)| {
        match (state.facts.orders[order].id.clone(), state.part_number(order)) {
            (id, None) => Aboard::Whole(id),
            (id, Some(_)) => Aboard::Part { order: id, quantity: amounts(load), ride_began: None },
        }
    }));
    let stock = set_aside.iter().fold(hold.stock, |stock, (_, load)| stock - *load);
    let is_spare = |order: &usize| spare.iter().any(|(own, _)| *own == order);
    let surplus =
        ledger.surplus(state, vehicle).into_iter().filter(|(order, _)| !is_spare(order)).map(|(_, load)| load);
    let returns = surplus.chain(spare.iter().map(|(_, load)| **load)).fold(hold.returns, |sum, load| sum + load);
    let origin = if let Standing::Out(origin) = freeze(draft, vehicle) { Some(origin) } else { None };
    let origin = origin.filter(|origin| origin.back_since.is_none());
    let head = origin.as_ref().map_or(&track.calls[..], |origin| &origin.head);
    let last = track.last_place().expect("it has left");
    let approach = origin.as_ref().and_then(|origin| origin.approach.as_ref()).map(|approach| approach.leg);
    let (so_far, approach) = (Totals::of(head), approach.unwrap_or_default());
    // A vehicle that was seen off the straight way is planned on from there, which must add no zigzag to its distance.
    let distance = origin.as_ref().and_then(|origin| {
        let (heading, whole) = origin.approach.as_ref().filter(|way| way.was_seen)?.straight_on?;
        let rest = draft.network.leg_between(state.profile(vehicle), &origin.location, &heading, origin.free_at);
        Some((so_far.distance + whole.distance).beyond(rest.distance))
    });
    let (mut breaks, owed) = (state.breaks(vehicle), state.breaks_owed(vehicle, head[0].departure, head));
    let taken = owed.first().map_or(breaks.len(), |&(rank, _)| rank);
    breaks.splice(taken.., owed.into_iter().map(|(_, rest)| rest));
    let underway = Underway {
        location: origin.as_ref().map_or(last.location.expect("it is a place"), |origin| origin.location),
        free_at: Some(state.clock.instant(origin.as_ref().map_or(last.departure, |origin| origin.free_at))),
        departed: Some(state.clock.instant(head[0].departure)),
        distance: Some(Metres(distance.unwrap_or(so_far.distance + approach.distance))),
        profile_distance: Odometer::of(state, &draft.network, vehicle)
            .map(|odometer| Metres(odometer.reading(head, origin.as_ref().map(|origin| origin.location)))),
        aboard: aboard.collect(),
        stock: (state.facts.rules.goods == Goods::Interchangeable).then(|| amounts(stock)),
        returns: (!returns.is_zero()).then(|| amounts(returns)),
        return_categories: return_categories(state, ledger, vehicle),
        consignments: Vec::from_iter(hold.consignments.iter().map(|goods| Consignment {
            depot: state.facts.depots[goods.depot].id.clone(),
            quantity: amounts(goods.load),
            categories: goods.categories.clone(),
        })),
        committed: track.committed,
        finished: origin.is_none() && !state.facts.vehicles[vehicle].broken_down,
        breaks_taken: (!breaks.is_empty()).then_some(taken as u32),
        driven: Some(Seconds(so_far.driving + approach.time)),
        stops_made: 0,
        setup_done: Seconds::default(),
        driven_since_rest: None,
        worked_since_rest: None,
        worked: None,
        rested: None,
        partly_rested: false,
        stood: Seconds::default(),
        pace: state.todays_pace(vehicle),
    };
    (origin.iter().fold(underway, |underway, origin| with_day_so_far(underway, state, vehicle, origin)), breaks)
}

/// A late report can show goods to be on two vehicles. A plan lists them on both only as a wreck's share and its
/// rescuer's, and any other copy is just something to bring back.
fn is_its_carrier(state: &State, ledger: &Ledger, vehicle: usize, order: usize) -> bool {
    let has_all = |vehicle: usize| state.size(order).beyond(ledger.holds[vehicle].goods[&order]).is_zero();
    match (ledger.holder[order], ledger.rescuers.get(&order).copied()) {
        (Some(wreck), Some(_)) if has_all(wreck) => vehicle == wreck,
        (_, Some(rescuer)) if has_all(rescuer) => vehicle == rescuer,
        (holder, rescuer) => holder == Some(vehicle) || rescuer == Some(vehicle),
    }
}

fn return_categories(state: &State, ledger: &Ledger, vehicle: usize) -> Vec<Id> {
    let hold = &ledger.holds[vehicle];
    let unwanted = hold.goods.keys().filter(|&&order| !ledger.is_open(state, order));
    let categories =
        unwanted.filter_map(|&order| state.facts.orders[order].category.as_ref()).chain(&hold.return_categories);
    Vec::from_iter(categories.cloned().collect::<BTreeSet<Id>>())
}

/// Adds what the vehicle's own rules need to know, and no more.
fn with_day_so_far(mut underway: Underway, state: &State, vehicle: usize, origin: &Origin) -> Underway {
    let (facts, track, past) = (&state.facts.vehicles[vehicle], &state.tracks[vehicle], past(state, origin));
    underway.stops_made = if facts.max_stops.is_some() { track.stops_made() as u32 } else { 0 };
    let visits = state.facts.orders.iter().flat_map(Order::visits).map(|(_, visit)| visit);
    // Waiting does nothing for a setup that follows the stop's start.
    let done = |visit: &Visit| {
        let before_start = visit.setup_by(facts).min(past.setup_done + past.waited_here);
        before_start.max(visit.inner_setup_by(facts).min(past.setup_done))
    };
    underway.setup_done =
        Seconds(visits.filter(|visit| visit.location == origin.location).map(done).max().unwrap_or_default());
    if let Some(clock) = driver_hours(state, vehicle, Some(origin)).map(|hours| hours.clock) {
        (underway.driven_since_rest, underway.worked_since_rest) =
            (Some(Seconds(clock.driven)), Some(Seconds(clock.worked)));
        (underway.worked, underway.rested) = (Some(Seconds(clock.worked_today)), Some(Seconds(clock.rested_today)));
        underway.partly_rested = clock.is_partly_rested;
        underway.stood = Seconds(clock.stood);
    }
    underway
}
