//! A vehicle that is already out when its plan begins, or when it joins the day.

use std::collections::BTreeSet;

use crate::day::{
    BeforePlan, Call, Consignment, DriverClock, Halt, HaltCause, Load, Odometer, OnBoard, Track, Transfer,
};
use crate::model::{Aboard, Break, Goods, Location, OnDuty, RouteEnd, Seconds, StopKind, Underway};
use crate::recovery::events::Draft;
use crate::travel::Leg;
use crate::units::{Centimetres, Millis};

/// The milliseconds that a centimetre takes at 40 km/h.
const TOWN_PACE: f64 = 0.9;

pub fn untimed(kind: StopKind) -> Call {
    Call::new(kind, Some(Location::default()), Millis::ZERO, Millis::ZERO)
}

/// Gives a vehicle that is already out a history of two calls: its start, and where it is.
pub fn join(draft: &mut Draft, vehicle: usize, underway: &Underway, aboard: &BTreeSet<usize>) {
    let (at, state) = (draft.now(), &draft.state);
    let facts = &state.facts.vehicles[vehicle];
    let depot = state.depot_index(&facts.depot);
    let (home, free_at) = (state.facts.depots[depot].location, underway.free_at.map_or(at, |instant| instant.millis));
    let is_over = underway.finished || facts.broken_down;
    let (here, free_at) = if is_over { (free_at.min(at), free_at) } else { (at, free_at.max(at)) };
    let departed = underway.departed.unwrap_or(facts.shift.start).millis.min(here - Millis::TICK);
    let profile = state.usual_profile(vehicle);
    let direct =
        draft.network.view(profile).or_longest(draft.network.leg_between(profile, &home, &underway.location, departed));
    let distance = underway.distance.map_or(direct.distance, |metres| metres.0);
    // The direct way gives the pace, where there is one.
    let pace =
        if direct.distance > Centimetres::ZERO { direct.time.as_f64() / direct.distance.as_f64() } else { TOWN_PACE };
    let estimate = Millis((distance.as_f64() * pace) as i64).min(free_at - departed);
    let leg = Leg { distance, time: underway.driven.map_or(estimate, |driven| driven.0) };

    let mut rest = state.tracks[vehicle].calls.clone();
    let transfer = Some(Box::new(first_load(draft, vehicle, underway, &rest, aboard)));
    let start = Call {
        depot: Some(depot),
        reported: true,
        transfer,
        ..Call::new(StopKind::Start, Some(home), departed, departed)
    };
    let mut calls = vec![
        start,
        Call {
            leg,
            reported: true,
            setup: underway.setup_done.0,
            ..Call::new(StopKind::Waypoint, Some(underway.location), here, free_at)
        },
    ];
    if is_over {
        let is_here = |depot: &usize| {
            state.facts.depots[*depot].location == underway.location && facts.end != Some(RouteEnd::Open)
        };
        let end = Call {
            kind: StopKind::End,
            depot: (0..state.facts.depots.len()).find(is_here),
            leg: Leg::default(),
            ..calls[1].clone()
        };
        calls.extend(Some(end).filter(|_| !facts.broken_down));
        rest.clear();
    } else if rest.is_empty() {
        rest.push(untimed(StopKind::End));
    }
    let passed = || state.breaks(vehicle).iter().filter(|rest| rest.last_chance().millis < at).count();
    let breaks_behind = underway.breaks_taken.map_or_else(passed, |taken| taken as usize);
    let breaks = state.breaks(vehicle);
    // Unless it is stated, the driver is taken to have loaded before leaving, within the shift.
    let began_loading = (departed - state.facts.depots[depot].loading.0).max(facts.shift.start.millis);
    let since = facts.on_duty.map_or(began_loading, |stated| stated.since.millis).min(departed);
    let on_duty = facts.hours.map(|_| OnDuty { since: state.clock.instant(since), other_work: Seconds::default() });
    let clock = driver_clock(underway, &breaks[..breaks_behind.min(breaks.len())], [since, free_at], leg.time);
    let measured = Odometer::of(state, &draft.network, vehicle).zip(underway.profile_distance);
    let detour = measured.map(|(odometer, driven)| driven.0 - odometer.between(&home, &underway.location));
    let before_plan = Some(BeforePlan {
        stops: underway.stops_made as usize,
        clock,
        detour: detour.unwrap_or_default(),
        pace: underway.pace,
    });
    let done = calls.len();
    calls.extend(rest);
    let mut track =
        Track { calls, done, committed: underway.committed, breaks_behind, before_plan, on_duty, ..Track::default() };
    if facts.broken_down {
        let cause = HaltCause::Breakdown { stated: None, presumed: Some(underway.location) };
        track.observations.add_halt(Halt { time: here, cause });
    }
    draft.state.tracks[vehicle] = track.into();
}

/// What a vehicle that is already out has aboard.
fn first_load(
    draft: &Draft,
    vehicle: usize,
    underway: &Underway,
    route: &[Call],
    aboard: &BTreeSet<usize>,
) -> Transfer {
    let facts = &draft.state.facts;
    let size = |order: usize| Load::of(&facts.orders[order].quantity);
    let listed = underway.aboard.iter().map(|goods| match goods {
        Aboard::Whole(id) => (draft.orders[id], size(draft.orders[id])),
        Aboard::Part { order, quantity, .. } => (draft.orders[order], Load::of_amounts(quantity)),
    });
    let returns = underway.returns.as_ref().map(Load::of_amounts).unwrap_or_default();
    let return_categories = underway.return_categories.clone();
    let consignments = Vec::from_iter(underway.consignments.iter().map(|goods| Consignment {
        depot: draft.state.depot_index(&goods.depot),
        load: Load::of_amounts(&goods.quantity),
        categories: goods.categories.clone(),
    }));
    let mut transfer =
        Transfer { on: listed.collect(), returns, return_categories, consignments, ..Transfer::default() };
    let this_trip = &route[..route.iter().position(|call| call.kind == StopKind::Load).unwrap_or(route.len())];
    let deliveries =
        this_trip.iter().filter_map(|call| call.order.filter(|&order| facts.orders[order].pickup.is_none()));
    let unlisted = deliveries.filter(|order| !aboard.contains(order));
    let is_own = |order: &usize| facts.rules.goods == Goods::OrderSpecific || facts.orders[*order].has_own_goods();
    transfer.on.extend(unlisted.clone().filter(is_own).map(|order| (order, size(order))));
    if facts.rules.goods == Goods::OrderSpecific {
        return transfer;
    }
    transfer.stock_for = unlisted.filter(|order| !is_own(order)).collect();
    transfer.stock = transfer.stock_for.iter().fold(Load::default(), |sum, &order| sum + size(order));
    let mut hold = OnBoard::default();
    hold.make(&Call { transfer: Some(Box::new(transfer.clone())), ..untimed(StopKind::Start) }, facts);
    let peak = this_trip.iter().fold(hold.total(), |peak, call| {
        hold.make(call, facts);
        peak + hold.total().beyond(peak)
    });
    let room = facts.vehicles[vehicle].capacity.as_ref().filter(|_| !transfer.stock_for.is_empty());
    let filled = transfer.stock + room.map(|capacity| Load::of_amounts(capacity).beyond(peak)).unwrap_or_default();
    Transfer { stock: underway.stock.as_ref().map_or(filled, Load::of_amounts), ..transfer }
}

/// What is not stated is taken at its worst: all of the time since the last break was work.
fn driver_clock(
    underway: &Underway,
    behind: &[Break],
    [on_duty_since, free_at]: [Millis; 2],
    driven: Millis,
) -> DriverClock {
    let rested: Millis = behind.iter().map(|rest| rest.duration.0).sum();
    let last_rest = behind.iter().map(|rest| rest.earliest.millis + rest.duration.0).fold(on_duty_since, Millis::max);
    let or = |stated: Option<Seconds>, guess: Millis| stated.map_or(guess, |seconds| seconds.0);
    DriverClock {
        driven: or(underway.driven_since_rest, driven.min(free_at.beyond(last_rest))),
        worked: or(underway.worked_since_rest, free_at.beyond(last_rest)),
        worked_today: or(underway.worked, (free_at - on_duty_since).beyond(rested)),
        rested_today: or(underway.rested, rested),
        is_partly_rested: underway.partly_rested,
        stood: underway.stood.0,
    }
}
