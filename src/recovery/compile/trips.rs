//! Sealed trips, which cannot change, and those that were made up during the day, which change at no price.

use super::{CompileOptions, CompiledDay};
use crate::day::{Call, Shared, Track, Trips};
use crate::model::Id;
use crate::problem::{ArcNode, Kind, Node, Sequence, Task, TripAhead, VehicleId, VehicleRef};

impl CompiledDay<'_> {
    /// The stops of a sealed trip are bound to their vehicle, as a committed one is.
    pub(super) fn add_seals(&mut self) {
        for id in self.problem.vehicles.keys() {
            let Some(sealed) = self.sealed_stops(id) else { continue };
            for task in sealed.iter().filter_map(|&node| self.problem.stops[node].task) {
                self.problem.tasks[task].bound = true;
                self.problem.tasks[task].only_vehicle = VehicleRef::Active(id);
            }
            self.problem.vehicles[id].sealed = Some(sealed);
        }
    }

    /// The beginning of the old route, up to the call at a depot that follows the sealed stops.
    fn sealed_stops(&self, id: VehicleId) -> Option<Vec<Node>> {
        let index = self.index.vehicles[id];
        let calls = self.state().sealed_calls(index)?;
        let track = &self.state().tracks[index];
        let route = &self.problem.vehicle(id).old_route;
        let place_of = |node: Node| route.iter().position(|&own| own == node);
        let visits = track.calls[track.done..calls.end].iter().filter(|call| call.visit().is_some());
        let after_last = visits.filter_map(|call| place_of(self.node_of(call)?)).max().map(|last| last + 1);
        // A trip that has begun is sealed all the way back.
        let mut end = after_last.or((calls.start < track.done).then_some(0))?;
        let is_aboard_at = |end: usize| {
            let mut tasks = route[..end].iter().filter_map(|&node| self.problem.task_at(node));
            tasks.any(|task| place_of(task.last) >= Some(end))
        };
        while end < route.len() && (self.problem.stop(route[end]).kind != Kind::DepotLoad || is_aboard_at(end)) {
            end += 1;
        }
        Some(route[..end].to_vec())
    }

    pub(super) fn is_sealed(&self, task: &Task) -> bool {
        let sealed = task.only_vehicle.active().and_then(|id| self.problem.vehicle(id).sealed.as_ref());
        sealed.is_some_and(|stops| stops.contains(&task.first))
    }

    /// Makes a list of stops begin with the vehicle's sealed trip.
    pub(super) fn put_sealed_first(&self, id: VehicleId, route: &mut Vec<Node>) {
        let Some(sealed) = &self.problem.vehicle(id).sealed else { return };
        let is_sealed = |node: &Node| !self.problem.is_load(*node) && sealed.contains(node);
        let end = route.iter().rposition(is_sealed).map_or(0, |last| last + 1);
        let others = route[..end].iter().filter(|&node| !self.problem.is_load(*node) && !is_sealed(node));
        let first: Vec<Node> = sealed.iter().chain(others).copied().collect();
        route.splice(..end, first);
    }

    /// A trip that waits has its times only until there is no more reason to.
    pub(super) fn forget_times_of_waiting_trips(&mut self) {
        let state = self.state();
        let Some(now) = state.at else { return };
        for track in self.index.vehicles.iter().map(|&vehicle| &state.tracks[vehicle]) {
            for call in track.pending().iter().skip_while(|call| call.waits.is_none()) {
                if let Some(node) = self.node_of(call).filter(|_| call.visit().is_some()) {
                    self.problem.stops[node].old_start = now;
                }
            }
        }
    }

    /// Prices each trip that was made up during the day as if no driver had been given it yet.
    pub(super) fn free_made_up_trips(&mut self, options: CompileOptions) {
        if !options.frees_made_up_trips || !options.counts_changes || self.trips.made_up.is_empty() {
            return;
        }
        for id in self.problem.vehicles.keys() {
            let vehicle = self.problem.vehicle(id);
            let trips = self.problem.open_trips(Sequence { vehicle: id, nodes: &vehicle.old_route, end: None });
            let made_up = trips.iter().filter(|trip| self.is_made_up(trip));
            let free: Vec<Node> = made_up.flat_map(|trip| trip.visits(&self.problem)).collect();
            if !free.is_empty() {
                self.leave_out_of_old_arcs(id, &free);
            }
        }
    }

    pub fn is_made_up(&self, trip: &TripAhead) -> bool {
        trip.visits(&self.problem).all(|node| self.trips.made_up.contains(self.order_id(node)))
    }

    pub fn order_id(&self, node: Node) -> &Id {
        &self.state().facts.orders[self.index.visits[node].0].id
    }

    fn leave_out_of_old_arcs(&mut self, id: VehicleId, free: &[Node]) {
        for &node in free {
            let stop = &mut self.problem.stops[node];
            stop.old_vehicle = VehicleRef::None;
            stop.old_previous = ArcNode::Gone;
            stop.old_next = ArcNode::Gone;
        }
        let old = &self.baseline.routes[self.index.vehicles[id]];
        let is_free = |call: &Call| self.node_of(call).is_some_and(|node| free.contains(&node));
        let trips = old.calls.chunk_by(|_, call| call.depot.is_none());
        let priced: Vec<Call> = trips.filter(|calls| !calls.iter().any(is_free)).flatten().cloned().collect();
        let has_arcs = old.has_arcs && self.problem.vehicle(id).is_used_with(priced.len());
        self.set_old_arcs(id, has_arcs.then_some(&priced[..]));
    }

    /// What is noted of the trips once the routes are these. Only a recovery makes a trip up: it is one that has no
    /// stop which its driver had been given for good.
    pub fn trips_with(&self, tracks: &[Shared<Track>], is_recovery: bool) -> Shared<Trips> {
        if !self.draft.scope.is_whole() {
            return self.trips.clone();
        }
        let id = |order: usize| &self.state().facts.orders[order].id;
        let mut trips = Trips { made_up: Default::default(), waits: Default::default(), ..(*self.trips).clone() };
        for (vehicle, track) in tracks.iter().enumerate() {
            let is_loose = |order: usize| {
                self.trips.made_up.contains(id(order))
                    || (is_recovery && self.baseline.vehicles[order] != Some(vehicle))
            };
            for trip in track.trips().filter(|trip| trip.begins.is_some()) {
                if trip.orders().all(is_loose) {
                    trips.made_up.extend(trip.orders().map(id).cloned());
                }
                let waits = trip.orders().filter_map(|order| self.trips.waits.get_key_value(id(order)));
                trips.waits.extend(waits.map(|(order, &until)| (order.clone(), until)));
            }
        }
        if trips == *self.trips { self.trips.clone() } else { trips.into() }
    }
}
