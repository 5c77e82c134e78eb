//! Version 1: a plan's own routes, timed and checked.

use std::collections::BTreeSet;

use crate::day::{Call, Ledger, Load, OnBoard, State, Track, Transfer, kind_of};
use crate::model::{
    Aboard, Error, GivenRoute, GivenStop, Goods, Location, Plan, RouteEnd, Side, StopKind, Travel, Underway,
};
use crate::problem::End;
use crate::recovery::compile::{Baseline, CompileOptions, CompiledDay};
use crate::recovery::events::Draft;
use crate::recovery::report::{self, assess};
use crate::recovery::solve::PricedObjective;
use crate::recovery::{Control, Day};
use crate::search::Solution;
use crate::travel::{Leg, Network, Profile};
use crate::units::{Centimetres, Millis};

/// The milliseconds that a centimetre takes at 40 km/h.
const TOWN_PACE: f64 = 0.9;

pub fn create(mut plan: Plan, control: &Control) -> Result<Day, Error> {
    let routes = std::mem::take(&mut plan.routes);
    let estimates_distances = matches!(&plan.travel, Travel::Matrix { distances, .. } if distances.is_empty());
    let network = Network::new(&mut plan.travel, &plan.depots[0].location);
    let first = plan.vehicles.iter().min_by_key(|vehicle| vehicle.id.natural_key()).expect("a plan has a vehicle");
    let (clock, at, tracks) =
        (first.shift.start.clock, plan.at.take().map(|at| at.millis), vec![Track::default(); plan.vehicles.len()]);
    let (cancelled, collected_before, stranded, reasons, promised, is_reviewed, typical_stop) = Default::default();
    let state = State {
        facts: plan,
        clock,
        at,
        tracks,
        cancelled,
        collected_before,
        stranded,
        reasons,
        promised,
        is_reviewed,
        typical_stop,
    };
    let mut draft = Draft::new(state, network);
    if estimates_distances {
        draft
            .warnings
            .push("The matrix has no `distances`, so they are estimated from its durations at 40 km/h.".into());
    }
    if draft.state.facts.travel == Travel::Osrm {
        let roads = control.roads.as_deref().ok_or_else(|| Error::at("/travel/type", "no road server is set here"))?;
        draft.network.map_roads(draft.state.locations(), roads).map_err(Error::RoadsUnavailable)?;
    }
    sketch(&mut draft, &routes);
    let ledger = Ledger::new(&draft.state);
    let baseline = Baseline::new(&draft.state, 0.0, &draft.state, &ledger);
    let mut compiled = CompiledDay::new(
        &draft,
        &ledger,
        &baseline,
        CompileOptions { counts_changes: false, ..CompileOptions::of(&draft.state) },
    );
    let mut solution = Solution::old(&compiled.problem);
    for (id, route) in solution.routes.entries_mut() {
        let (problem, vehicle) = (&compiled.problem, compiled.problem.vehicle(id));
        if let Some(&last) = route.nodes.last().filter(|_| vehicle.end == End::AnyDepot && vehicle.old_end.is_none()) {
            route.end = problem.end_after(id, &problem.stop(last).place, Some(vehicle.home));
        }
    }
    // `balanced` weighs satisfaction by the mean cost of a stop, which takes a first timing to know.
    let objective = &draft.state.facts.objective;
    let rough = compiled.tracks(&PricedObjective::new(&compiled, objective, 0.0).pricing, &solution, true);
    let priced = PricedObjective::new(&compiled, objective, assess(&compiled, &rough).figures.stop_cost());
    let mut tracks = compiled.tracks(&priced.pricing, &solution, true);
    let unkept = keep_starts(&compiled, &routes, &solution, &mut tracks);
    let (assessment, typical_stop) = (assess(&compiled, &tracks), compiled.problem.typical_stop);
    let Draft { mut state, network, warnings, .. } = draft;
    (state.tracks, state.typical_stop) = (tracks, typical_stop);
    state.make_promises(|_, _| false);
    let version = report::version(&state, &ledger, 1, assessment, [warnings, unkept].concat());
    Ok(Day { state, network, version, elsewhere: None })
}

/// Writes the given routes as untimed calls, after the history of vehicles that are already out.
fn sketch(draft: &mut Draft, routes: &[GivenRoute]) {
    let aboard =
        draft.state.facts.vehicles.iter().flat_map(|vehicle| &vehicle.underway).flat_map(|underway| &underway.aboard);
    let aboard: BTreeSet<usize> = aboard.map(|goods| draft.orders[goods.order()]).collect();
    draft.state.collected_before =
        aboard.iter().copied().filter(|&order| draft.state.facts.orders[order].is_shipment()).collect();
    let vehicles: std::collections::HashMap<_, _> =
        draft.state.facts.vehicles.iter().map(|vehicle| vehicle.id.clone()).zip(0..).collect();
    for route in routes {
        let (vehicle, calls): (usize, _) = (vehicles[&route.vehicle], calls(draft, route));
        if !route.stops.is_empty() || draft.state.facts.vehicles[vehicle].underway.is_some() {
            let given_departure = route.departure.map(|departure| departure.millis);
            draft.state.tracks[vehicle] = Track { calls, given_departure, ..Track::default() };
        }
    }
    for vehicle in 0..draft.state.tracks.len() {
        match draft.state.facts.vehicles[vehicle].underway.take() {
            Some(underway) => join(draft, vehicle, &underway, &aboard),
            None if draft.state.facts.vehicles[vehicle].broken_down => draft.state.tracks[vehicle].calls.clear(),
            None => {}
        }
    }
}

fn untimed(kind: StopKind) -> Call {
    Call::new(kind, Some(Location::default()), Millis::ZERO, Millis::ZERO)
}

fn calls(draft: &Draft, route: &GivenRoute) -> Vec<Call> {
    let (state, mut seen) = (&draft.state, BTreeSet::new());
    let call = |stop: &GivenStop| match stop {
        GivenStop::Order(id) => {
            let order = draft.orders[id];
            let is_pickup = state.facts.orders[order].pickup.is_some()
                && !state.collected_before.contains(&order)
                && seen.insert(order);
            Call { order: Some(order), ..untimed(kind_of(if is_pickup { Side::Pickup } else { Side::Delivery })) }
        }
        GivenStop::Depot { depot } => Call { depot: Some(state.depot_index(depot)), ..untimed(StopKind::Load) },
        GivenStop::Vehicle { vehicle } => Call { wreck: state.vehicle_index(vehicle), ..untimed(StopKind::Load) },
    };
    let end = Call { depot: route.end_depot.as_ref().map(|depot| state.depot_index(depot)), ..untimed(StopKind::End) };
    route.stops.iter().map(call).chain([end]).collect()
}

/// Gives a vehicle that is already out a history of two calls: its start, and where it is.
fn join(draft: &mut Draft, vehicle: usize, underway: &Underway, aboard: &BTreeSet<usize>) {
    let (at, state) = (draft.now(), &draft.state);
    let facts = &state.facts.vehicles[vehicle];
    let depot = state.depot_index(&facts.depot);
    let (home, free_at) = (state.facts.depots[depot].location, underway.free_at.map_or(at, |instant| instant.millis));
    let is_over = underway.finished || facts.broken_down;
    let (here, free_at) = if is_over { (free_at.min(at), free_at) } else { (at, free_at.max(at)) };
    let departed = underway.departed.unwrap_or(facts.shift.start).millis.min(here - Millis::TICK);
    let profile = Profile::of(facts);
    let direct =
        draft.network.view(profile).or_longest(draft.network.leg_between(profile, &home, &underway.location, departed));
    let distance = underway.distance.map_or(direct.distance, |metres| metres.0);
    // The direct way gives the pace, where there is one.
    let pace =
        if direct.distance > Centimetres::ZERO { direct.time.as_f64() / direct.distance.as_f64() } else { TOWN_PACE };
    let leg = Leg { distance, time: Millis((distance.as_f64() * pace) as i64).min(free_at - departed) };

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
        Call { leg, reported: true, ..Call::new(StopKind::Waypoint, Some(underway.location), here, free_at) },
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
    let passed = || state.breaks(vehicle).iter().filter(|rest| rest.latest.millis < at).count();
    let breaks_behind = underway.breaks_taken.map_or_else(passed, |taken| taken as usize);
    let done = calls.len();
    calls.extend(rest);
    draft.state.tracks[vehicle] =
        Track { calls, done, committed: underway.committed, breaks_behind, ..Track::default() };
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
        Aboard::Part { order, quantity } => (draft.orders[order], Load::of_amounts(quantity)),
    });
    let returns = underway.returns.as_ref().map(Load::of_amounts).unwrap_or_default();
    let mut transfer = Transfer { on: listed.collect(), returns, ..Transfer::default() };
    let this_trip = &route[..route.iter().position(|call| call.kind == StopKind::Load).unwrap_or(route.len())];
    let deliveries =
        this_trip.iter().filter_map(|call| call.order.filter(|&order| facts.orders[order].pickup.is_none()));
    let unlisted = deliveries.filter(|order| !aboard.contains(order));
    if facts.rules.goods == Goods::OrderSpecific {
        transfer.on.extend(unlisted.map(|order| (order, size(order))));
        return transfer;
    }
    transfer.stock_for = unlisted.collect();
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

/// Retimes each route that has `starts` to just those. Returns a warning for each that cannot be driven so.
fn keep_starts(usual: &CompiledDay, routes: &[GivenRoute], solution: &Solution, tracks: &mut [Track]) -> Vec<String> {
    let state = usual.state();
    let timed = routes.iter().filter(|route| !route.starts.is_empty());
    let timed: Vec<_> = timed.filter_map(|route| Some((state.vehicle_index(&route.vehicle)?, route))).collect();
    if timed.is_empty() {
        return Vec::new();
    }
    let options = CompileOptions { counts_changes: false, ..CompileOptions::however_late(state) };
    let mut compiled = CompiledDay::new(usual.draft, usual.ledger, usual.baseline, options);
    for &(vehicle, route) in &timed {
        let visits = tracks[vehicle].pending().iter().filter_map(|call| call.visit());
        for ((order, side), start) in visits.zip(&route.starts) {
            let stop = &mut compiled.problem.stops[compiled.index.nodes[order][side as usize].expect("it is pending")];
            stop.opens = stop.opens.max(start.millis);
            stop.closes = stop.opens;
        }
    }
    let priced = PricedObjective::new(&compiled, &state.facts.objective, 0.0);
    let (mut pinned, mut warnings) = (compiled.tracks(&priced.pricing, solution, true), Vec::new());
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
