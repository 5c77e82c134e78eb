//! Version 1: a plan's own routes, timed and checked.

use std::collections::BTreeSet;

use super::given_parts::cut_as_given;
use super::given_trips::note_given_trips;
use super::roads;
use crate::day::{AsPlanned, Call, Halt, Ledger, Shared, State, Stated, Track, kind_of};
use crate::learning::Learned;
use crate::model::{Code, Error, GivenRoute, GivenStop, Plan, Side, StopKind, Travel, VersionKind};
use crate::problem::End;
use crate::recovery::compile::{Baseline, CompileOptions, CompiledDay};
use crate::recovery::events::{Draft, Scope, join, untimed};
use crate::recovery::history::itinerary_of;
use crate::recovery::report::{self, assess};
use crate::recovery::shown::Head;
use crate::recovery::solve::PricedObjective;
use crate::recovery::{Control, Day};
use crate::search::Solution;
use crate::travel::Network;

pub fn create(mut plan: Plan, learned: Option<&Learned>, control: &Control) -> Result<Day, Error> {
    let mut routes = std::mem::take(&mut plan.routes);
    let estimates_distances =
        plan.travels().any(|travel| matches!(travel, Travel::Matrix { distances, .. } if distances.is_empty()));
    let mut network = Network::new(&mut plan);
    let first = plan.vehicles.iter().min_by_key(|vehicle| vehicle.id.natural_key()).expect("a plan has a vehicle");
    let (clock, at, tracks) =
        (first.shift.start.clock, plan.at.take().map(|at| at.millis), vec![Shared::default(); plan.vehicles.len()]);
    let (cancelled, collected_before, stranded, reasons, promised, is_reviewed, typical_stop, parts) =
        Default::default();
    let mut state = State {
        as_planned: AsPlanned::new(&plan.vehicles),
        stated: Stated::by(&plan).into(),
        facts: plan.into(),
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
        parts,
        spent_locks: Default::default(),
        habits: None,
        contacts: Default::default(),
        trips: Default::default(),
        expected: None,
    };
    if let Some(learned) = learned.filter(|_| state.facts.learn.is_some()) {
        state.start_from(learned);
        network.set_learned_hours(state.learned_hours(), &state.facts);
    }
    state.expect_orders(learned, &network);
    let mut draft = Draft::new(state, network);
    draft.warnings.extend(draft.state.zone_warning());
    if estimates_distances {
        draft
            .warnings
            .push("The matrix has no `distances`, so they are estimated from its durations at 40 km/h.".into());
    }
    roads::map(&mut draft, &control.roads)?;
    cut_as_given(&mut draft, &mut routes);
    sketch(&mut draft, &routes);
    note_given_starts(&mut draft.state, &routes);
    note_given_trips(&mut draft.state, &routes);
    draft.scope = Scope::whole(&draft.state);
    let ledger = Ledger::new(&draft.state);
    let baseline = Baseline::new(&draft.state, 0.0, &draft, &ledger);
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
            let (nearest, _) = problem.nearest_depot(problem.travel(id), &problem.stop(last).place);
            route.end = Some(if problem.depot_balance.is_some() { vehicle.home } else { nearest });
        }
    }
    // `balanced` weighs satisfaction by the mean cost of a stop, which takes a first timing to know.
    let objective = &draft.state.facts.objective;
    let rough = compiled.tracks(&PricedObjective::new(&compiled, objective, 0.0).pricing, &solution, true);
    let priced = PricedObjective::new(&compiled, objective, assess(&compiled, &rough).figures.stop_cost());
    let mut tracks = compiled.tracks(&priced.pricing, &solution, true);
    let unkept = keep_starts(&compiled, &routes, &solution, &mut tracks);
    let (assessment, typical_stop) = (assess(&compiled, &tracks), compiled.problem.typical_stop);
    for (vehicle, track) in tracks.iter_mut().enumerate() {
        track.itinerary = itinerary_of(&draft.state, vehicle, track).into();
    }
    let Draft { mut state, network, warnings, scope, .. } = draft;
    state.tracks = tracks;
    state.typical_stop = typical_stop;
    state.make_promises(&scope.vehicles, &scope.orders, |_, _| false);
    state.note_missed_windows();
    state.note_as_planned(&assessment.measures, None);
    let head = Head {
        version: 1,
        kind: Some(VersionKind::Decision),
        at: state.at.map(|at| state.clock.instant(at)),
        measures: assessment.measures,
        warnings: [warnings, unkept].concat(),
    };
    let shown = report::shown(&state, &scope, &ledger, assessment, head, None);
    report::announce_etas(&mut state, &scope.vehicles, &shown);
    Ok(Day::of_draft(Draft::new(state, network), shown))
}

/// The customers of a route that has `starts` are taken to have been told those.
fn note_given_starts(state: &mut State, routes: &[GivenRoute]) {
    for route in routes.iter().filter(|route| !route.starts.is_empty()) {
        let Some(vehicle) = state.vehicle_index(&route.vehicle) else { continue };
        for (order, side) in state.tracks[vehicle].pending().iter().filter_map(Call::visit) {
            state.contacts.change(order, side, |contact| contact.has_a_time = true);
        }
    }
}

/// Writes the given routes as untimed calls, after the history of vehicles that are already out.
fn sketch(draft: &mut Draft, routes: &[GivenRoute]) {
    let aboard =
        draft.state.facts.vehicles.iter().flat_map(|vehicle| &vehicle.underway).flat_map(|underway| &underway.aboard);
    let aboard: BTreeSet<usize> = aboard.map(|goods| draft.orders[goods.order()]).collect();
    draft.state.collected_before =
        aboard.iter().copied().filter(|&order| draft.state.facts.orders[order].is_shipment()).collect();
    let now = draft.state.at.map(|at| draft.state.clock.instant(at));
    for &shipment in &draft.state.collected_before {
        let order = &mut draft.state.facts.orders[shipment];
        order.ride_began = order.ride_began.or(order.max_ride.and(now));
    }
    let vehicles: std::collections::HashMap<_, _> =
        draft.state.facts.vehicles.iter().map(|vehicle| vehicle.id.clone()).zip(0..).collect();
    for route in routes {
        let (vehicle, calls): (usize, _) = (vehicles[&route.vehicle], calls(draft, route));
        if !route.stops.is_empty() || draft.state.facts.vehicles[vehicle].underway.is_some() {
            let given_departure = route.departure.map(|departure| departure.millis);
            draft.state.tracks[vehicle] = Track { calls, given_departure, ..Track::default() }.into();
        }
    }
    for vehicle in 0..draft.state.tracks.len() {
        match draft.state.facts.vehicles[vehicle].underway.take() {
            Some(underway) => join(draft, vehicle, &underway, &aboard),
            None if draft.state.facts.vehicles[vehicle].broken_down => {
                draft.state.tracks[vehicle] = Shared::default();
                draft.state.tracks[vehicle].observations.add_halt(Halt::NEVER_RAN);
            }
            None => {}
        }
    }
}

fn calls(draft: &Draft, route: &GivenRoute) -> Vec<Call> {
    let (state, mut seen) = (&draft.state, BTreeSet::new());
    let call = |stop: &GivenStop| match stop {
        GivenStop::Order(id) | GivenStop::Part { order: id, .. } => {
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

/// Retimes each route that has `starts` to just those. Returns a warning for each that cannot be driven so.
fn keep_starts(
    usual: &CompiledDay,
    routes: &[GivenRoute],
    solution: &Solution,
    tracks: &mut [Shared<Track>],
) -> Vec<String> {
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
    let mut pinned = compiled.tracks(&priced.pricing, solution, true);
    let fits = |track: &Track, route: &GivenRoute| {
        let starts = track.pending().iter().filter(|call| call.visit().is_some()).map(|call| call.start);
        starts.eq(route.starts.iter().map(|start| start.millis))
    };
    if timed.iter().any(|&(vehicle, route)| !fits(&pinned[vehicle], route)) {
        // In traffic, the choice of rests can overlook the one timing that fits, though that needs none.
        compiled.problem.vehicles.iter_mut().for_each(|vehicle| vehicle.hours = None);
        let restless =
            compiled.tracks(&PricedObjective::new(&compiled, &state.facts.objective, 0.0).pricing, solution, true);
        let violations = assess(usual, &restless).violations;
        for &(vehicle, route) in &timed {
            let needs_rest = violations.iter().any(|own| own.code == Code::Hours && own.vehicle == route.vehicle);
            if !needs_rest && !fits(&pinned[vehicle], route) {
                pinned[vehicle] = restless[vehicle].clone();
            }
        }
    }
    let mut warnings = Vec::new();
    for (vehicle, route) in timed {
        if fits(&pinned[vehicle], route) {
            tracks[vehicle] = std::mem::take(&mut pinned[vehicle]);
        } else {
            warnings.push(format!("The `starts` of {} do not fit its stops, which are timed afresh.", route.vehicle));
        }
    }
    warnings
}
