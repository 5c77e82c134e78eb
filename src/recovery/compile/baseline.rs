//! The version before, as far as it is still to be driven: what changes are measured against.

use std::collections::HashSet;

use crate::day::{Call, Elsewhere, Figures, Ledger, Promise, State, Told, Track};
use crate::model::{Keep, Lock, Route, Side, StopKind};
use crate::recovery::Day;
use crate::recovery::events::{Draft, Scope};
use crate::recovery::shown::broken_rules;
use crate::units::Millis;

/// A stop of the version before.
#[derive(Clone, Copy)]
pub struct OldStop {
    pub vehicle: usize,
    pub start: Millis,
    pub satisfaction: f64,
}

/// A stop as arcs know it.
pub type ArcPoint = (StopKind, Option<usize>);

#[derive(Default)]
pub struct OldRoute {
    /// Its pickups, deliveries and loads that are not done.
    pub calls: Vec<Call>,
    pub had_route: bool,
    pub has_arcs: bool,
    pub end: Option<usize>,
    pub departure: Option<Millis>,
    pub back: Option<Millis>,
}

pub struct Baseline {
    /// One for each vehicle.
    pub routes: Vec<OldRoute>,
    /// For each order, its pickup and its delivery, if they are pending.
    pub stops: Vec<[Option<OldStop>; 2]>,
    /// Likewise, what their customers have been told.
    pub promises: Vec<[Option<Told>; 2]>,
    /// The stops whose customers have asked for other windows since.
    pub rebooked: HashSet<(usize, Side)>,
    /// For each order, the vehicle of its last stop on a route.
    pub vehicles: Vec<Option<usize>>,
    /// For each order, whether all of its stops had a vehicle.
    pub was_assigned: Vec<bool>,
    /// How many orders it had. New ones come after them in the plan.
    pub orders: usize,
    pub cost: f64,
}

impl Baseline {
    /// The draft has the history that has happened since, and the orders and vehicles that have come.
    pub fn new(previous: &State, cost: f64, draft: &Draft, ledger: &Ledger) -> Self {
        let now = &draft.state;
        let orders = now.facts.orders.len();
        let (stops, vehicles, was_assigned) = (vec![[None; 2]; orders], vec![None; orders], vec![false; orders]);
        let promises = vec![[None; 2]; orders];
        let mut baseline = Self {
            routes: Vec::new(),
            stops,
            promises,
            rebooked: HashSet::new(),
            vehicles,
            was_assigned,
            orders: previous.facts.orders.len(),
            cost,
        };
        baseline.routes = now.tracks.iter().map(|_| OldRoute::default()).collect();
        for &vehicle in &draft.scope.vehicles {
            let Some(old) = previous.tracks.get(vehicle) else { continue };
            let new = &now.tracks[vehicle];
            baseline.note_stops(previous, vehicle, ledger);
            if !old.calls.is_empty() {
                baseline.routes[vehicle] = old_route(old, new, previous.facts.vehicles[vehicle].broken_down, ledger);
            }
        }
        for &order in &draft.scope.orders {
            now.facts.orders[order].visits().for_each(|(side, _)| baseline.note_promise(previous, now, order, side));
        }
        for &(order, side) in &draft.told_stops {
            baseline.promises[order][side as usize] = now.told(order, side);
        }
        baseline
    }

    /// What the stop's own facts say of its promise.
    fn note_promise(&mut self, previous: &State, now: &State, order: usize, side: Side) {
        let visit = now.visit(order, side);
        let old = previous.facts.orders.get(order).and_then(|old| old.visit(side));
        let is_rebooked = old.is_some_and(|old| old.windows != visit.windows);
        self.rebooked.extend(is_rebooked.then_some((order, side)));
        let told = &mut self.promises[order][side as usize];
        let expects_only_its_window = || !now.promises_a_time(order, side);
        match (visit.promised, &mut *told) {
            (Some(given), _) => *told = Some(now.promise(order, side, given.millis)),
            (None, Some(old)) if is_rebooked && expects_only_its_window() => old.promise = Promise::WINDOW,
            (None, None) if expects_only_its_window() && !now.contacts.of(order, side).is_dropped => {
                *told = Some(Told::ONLY_THE_WINDOW);
            }
            (None, _) => {}
        }
    }

    /// Has the stops of a route of another version count as planned, and as promised, for the times that they had there.
    pub fn take_times_of(&mut self, route: &Route, draft: &Draft) {
        for stop in &route.stops {
            let Some((order, side)) = draft.stop_shown_as(stop) else { continue };
            self.stops[order][side as usize].iter_mut().for_each(|old| old.start = stop.start.millis);
            let promised = stop.promised.map(|promised| draft.state.promise(order, side, promised.millis));
            self.promises[order][side as usize] = promised.or(self.promises[order][side as usize]);
        }
    }

    fn note_stops(&mut self, previous: &State, vehicle: usize, ledger: &Ledger) {
        for call in &previous.tracks[vehicle].calls {
            let Some((order, side)) = call.visit() else { continue };
            let is_last = side == Side::Delivery || previous.facts.orders[order].delivery.is_none();
            self.was_assigned[order] |= is_last;
            if is_last || self.vehicles[order].is_none() {
                self.vehicles[order] = Some(vehicle);
            }
            if !ledger.is_served(order, side) {
                let satisfaction = previous.verdict(order, side, call.start).satisfaction;
                self.stops[order][side as usize] = Some(OldStop { vehicle, start: call.start, satisfaction });
                self.promises[order][side as usize] = previous.told(order, side);
            }
        }
    }
}

/// Settles the draft's scope. Returns where the goods are, and what is left of the version before.
pub fn look_back(day: &Day, draft: &mut Draft) -> (Ledger, Baseline) {
    draft.scope = match draft.touched_vehicles.clone() {
        Some(touched) => Scope::around(draft, touched),
        None => Scope::whole(&draft.state),
    };
    if !draft.scope.is_whole() {
        draft.scope.elsewhere = Some(elsewhere(day, &draft.scope));
        draft.scope.vehicles.clone().into_iter().for_each(|vehicle| draft.touch(vehicle));
    }
    let ledger = Ledger::of(&draft.state, &draft.scope.vehicles);
    spend_locks(day, draft, &ledger);
    let baseline = Baseline::new(&day.state, day.head().measures.cost, draft, &ledger);
    (ledger, baseline)
}

fn elsewhere(day: &Day, scope: &Scope) -> Elsewhere {
    let state = &day.state;
    let others = || (0..state.tracks.len()).filter(|vehicle| !scope.vehicles.contains(vehicle));
    let routes = || others().map(|vehicle| day.shown.routes[vehicle].as_ref());
    let of_routes = routes().map(|route| route.map_or(Figures::of_idle_vehicle(), |route| route.figures));
    let within: HashSet<usize> = scope.orders.iter().copied().collect();
    let unassigned = day.shown.unassigned.iter().filter(|(order, _)| !within.contains(order));
    let of_unassigned = Figures::of_unassigned(state, unassigned.map(|&(order, _)| order));
    Elsewhere {
        figures: of_routes.chain(of_unassigned).sum(),
        broken_rules: routes().flatten().map(|route| broken_rules(&route.violations)).sum(),
        postponement: routes().flatten().map(|route| route.postponement).sum(),
    }
}

/// A shipment that was to be collected next is not thereby to be delivered next. Its lock holds again if a report shows
/// that it was not collected after all.
fn spend_locks(day: &Day, draft: &mut Draft, ledger: &Ledger) {
    let state = &mut draft.state;
    let before = draft.scope.vehicles.iter().filter_map(|&vehicle| day.state.tracks.get(vehicle));
    for (order, side) in before.flat_map(|track| track.pending()).filter_map(Call::visit) {
        let facts = &state.facts.orders[order];
        let is_collected = side == Side::Pickup && ledger.is_served(order, side);
        let is_about_pickup = |lock: &&Lock| {
            (lock.keep == Keep::Next || lock.after.is_some())
                && day.state.facts.orders[order].lock.as_ref() == Some(lock)
        };
        if let Some(lock) = facts.lock.as_ref().filter(|lock| is_collected && is_about_pickup(lock)).cloned() {
            let keep = if lock.keep == Keep::Next { Keep::Vehicle } else { lock.keep };
            state.facts.orders[order].lock = Some(Lock { keep, after: None, ..lock.clone() });
            state.spent_locks.insert(order, lock);
        }
    }
    let is_undone = |order: &usize| !ledger.is_served(*order, Side::Pickup) && draft.scope.orders.contains(order);
    for (order, lock) in state.spent_locks.extract_if(.., |order, _| is_undone(order)).collect::<Vec<_>>() {
        // A vehicle has only one next stop.
        let is_taken =
            lock.keep == Keep::Next && state.facts.orders.iter().any(|other| other.lock.as_ref() == Some(&lock));
        if !is_taken {
            state.facts.orders[order].lock = Some(lock);
        }
    }
}

fn old_route(old: &Track, new: &Track, was_broken: bool, ledger: &Ledger) -> OldRoute {
    let mut loads_made = new.history().iter().filter(|call| call.kind == StopKind::Load).count();
    let is_to_do = |call: &&Call| match call.visit() {
        Some((order, side)) => !ledger.is_served(order, side),
        None if call.kind == StopKind::Load && loads_made > 0 => {
            loads_made -= 1;
            false
        }
        None => call.kind == StopKind::Load,
    };
    let is_back = new.history().last().is_some_and(|call| call.kind == StopKind::End);
    let calls = old.calls.iter().filter(is_to_do).map(|call| Call { transfer: None, ..call.clone() }).collect();
    OldRoute {
        calls,
        had_route: true,
        has_arcs: !was_broken && !is_back,
        end: old.calls.last().and_then(|end| end.depot),
        departure: old.calls.first().map(|start| start.departure),
        back: old.calls.last().map(|end| end.departure),
    }
}

/// The arcs along *here → these calls → end*, each once.
pub fn arcs<'a>(calls: impl Iterator<Item = &'a Call>) -> Vec<(ArcPoint, ArcPoint)> {
    let stops =
        calls.filter(|call| call.visit().is_some() || call.kind == StopKind::Load).map(|call| (call.kind, call.order));
    let path: Vec<ArcPoint> =
        [(StopKind::Start, None)].into_iter().chain(stops).chain([(StopKind::End, None)]).collect();
    let mut arcs: Vec<_> = path.array_windows().map(|&[from, to]| (from, to)).collect();
    let between_loads = ((StopKind::Load, None), (StopKind::Load, None));
    let mut seen = false;
    arcs.retain(|&arc| arc != between_loads || !std::mem::replace(&mut seen, true));
    arcs
}
