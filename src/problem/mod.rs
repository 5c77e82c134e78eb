//! What is left of a day, as flat tables of whole numbers. The rules, the timing and the search all work on this form.

mod goal;
mod handling;
mod ids;
mod skills;
mod stop;
mod tally;
mod task;
mod terms;
mod tips;
mod trip;
mod vehicle;

pub use goal::{Goal, GoalLevel};
pub use handling::{Approach, Handling};
pub use ids::{DepotId, Key, Node, Table, TaskId, VehicleId, VehicleRef};
pub use skills::SkillSet;
pub use stop::{ArcNode, Kind, Stop};
pub use tally::{Tally, Term};
pub use task::{Access, Goods, Lock, Size, Task};
pub use terms::{Category, Stacking, Terms, Tie, TieKind, Turn};
pub use tips::Consignment;
pub use trip::TripAhead;
pub use vehicle::{DistanceLeft, DriverHours, End, LoadSpace, Loading, OwedBreak, Past, RequiredBreak, Vehicle};

use crate::day::{FuzzyWindow, TypicalStop, Workloads};
use crate::model::Variability;
use crate::travel::{Leg, Place, Traffic, TravelView};
use crate::units::{LoadAmount, Millis};

#[derive(Clone, Debug)]
pub struct Problem {
    /// Each of the plan's ways of travelling at its usual speed, and each vehicle's own.
    pub modes: Vec<TravelView>,
    pub travels: Table<VehicleId, TravelView>,
    /// For each vehicle whose legs depend on the hour. Its view then has them at their quickest. It is empty if no
    /// vehicle's do.
    pub traffic: Table<VehicleId, Option<Traffic>>,
    /// The tasks' stops, then a load node for each depot, then one for each broken-down vehicle.
    pub stops: Table<Node, Stop>,
    pub first_load: Node,
    pub depots: usize,
    /// When each depot closes for the day. It is empty if none has opening hours.
    pub closing_times: Table<DepotId, Millis>,
    /// Some vehicle may end at any depot, and which of them are still open depends on when it comes.
    pub ends_by_the_clock: bool,
    pub windows: Vec<FuzzyWindow>,
    pub tasks: Table<TaskId, Task>,
    pub terms: Table<TaskId, Terms>,
    /// Tasks that must share a vehicle, where it is still open which.
    pub groups: Vec<Vec<TaskId>>,
    /// Tasks that are all served or none, where none has begun.
    pub sets: Vec<Vec<TaskId>>,
    /// Stops that start at one time.
    pub meetings: Vec<Vec<Node>>,
    /// The load nodes of the depots that some goods must reach.
    pub tips: Vec<Node>,
    /// Those of the depots that are there to take goods, and have none but what is ordered from them by name.
    pub barren_depots: Vec<Node>,
    pub vehicles: Table<VehicleId, Vehicle>,
    /// One for each type of vehicle, or none if every vehicle takes just a stop's own service.
    pub handling: Vec<Table<Node, Handling>>,
    pub dimensions: usize,
    /// For each task in turn, its size in each dimension.
    pub sizes: Vec<Size>,
    /// Likewise, what its delivery takes away again. It is empty if none does.
    pub collected: Vec<LoadAmount>,
    pub max_overdue: Millis,
    pub variability: Option<Variability>,
    pub typical_stop: Option<TypicalStop>,
    pub reloads: bool,
    /// With `balance_depots`: how many more vehicles each depot has sent than got back, on routes that are over.
    pub depot_balance: Option<Table<DepotId, i32>>,
    /// Whether changes against the version before are measured.
    pub counts_changes: bool,
    /// What no route can change any more.
    pub settled: Tally,
    /// Those of the vehicles that are out of service.
    pub settled_workloads: Workloads,
}

/// One vehicle's pending stops, in order.
#[derive(Clone, Copy, Debug)]
pub struct Sequence<'a> {
    pub vehicle: VehicleId,
    pub nodes: &'a [Node],
    /// An open route has none.
    pub end: Option<DepotId>,
}

impl Problem {
    #[inline]
    pub fn stop(&self, node: Node) -> &Stop {
        &self.stops[node]
    }

    #[inline]
    pub fn task(&self, task: TaskId) -> &Task {
        &self.tasks[task]
    }

    /// The task of a pickup or a delivery. A load has none.
    #[inline]
    pub fn task_at(&self, node: Node) -> Option<&Task> {
        self.stop(node).task.map(|task| self.task(task))
    }

    #[inline]
    pub fn vehicle(&self, vehicle: VehicleId) -> &Vehicle {
        &self.vehicles[vehicle]
    }

    /// One for each dimension.
    #[inline]
    pub fn sizes_of(&self, task: TaskId) -> &[Size] {
        &self.sizes[task.index() * self.dimensions..][..self.dimensions]
    }

    #[inline(always)]
    pub fn collected_by(&self, task: TaskId, dimension: usize) -> LoadAmount {
        self.collected.get(task.index() * self.dimensions + dimension).copied().unwrap_or_default()
    }

    #[inline]
    pub fn windows_of(&self, stop: &Stop) -> &[FuzzyWindow] {
        &self.windows[stop.windows.clone()]
    }

    #[inline]
    pub fn is_load(&self, node: Node) -> bool {
        node >= self.first_load
    }

    /// How many pickups and deliveries there are.
    #[inline]
    pub fn visit_count(&self) -> usize {
        self.first_load.index()
    }

    pub fn visits(&self) -> &[Stop] {
        &self.stops.as_slice()[..self.visit_count()]
    }

    /// Whether the stop is served however late: it is committed, or its shipment is collected.
    #[inline]
    pub fn is_bound(&self, node: Node) -> bool {
        self.task_at(node).is_some_and(|task| task.bound)
    }

    pub fn depot_ids(&self) -> impl Iterator<Item = DepotId> + Clone + use<> {
        (0..self.depots).map(DepotId::new)
    }

    #[inline]
    pub fn depot_node(&self, depot: DepotId) -> Node {
        Node::new(self.first_load.index() + depot.index())
    }

    #[inline]
    pub fn depot_place(&self, depot: DepotId) -> &Place {
        &self.stop(self.depot_node(depot)).place
    }

    /// When a vehicle leaves its origin for this first stop. That is when it is ready, unless it is back at a depot and
    /// must wait for a wave or for the depot to open. There is no such time after the last.
    #[inline]
    pub fn next_trip_begins(&self, vehicle: &Vehicle, first: Option<Node>) -> Option<Millis> {
        let drives_off = || vehicle.past.is_some() && first.is_some_and(|node| self.stop(node).place != vehicle.origin);
        match &vehicle.depot_hours {
            Some(hours) if drives_off() => hours.departure_from(vehicle.ready),
            _ => Some(vehicle.ready),
        }
    }

    /// The latest return that the closing of a route's end depot allows.
    #[inline]
    pub fn shut_out_after(&self, route: Sequence) -> Millis {
        let closes = route.end.and_then(|depot| self.closing_times.get(depot));
        closes.map_or(Millis::FOREVER, |&time| (time + self.vehicle(route.vehicle).max_overrun).min(Millis::FOREVER))
    }

    pub fn has_wrecks(&self) -> bool {
        self.stops.len() > self.visit_count() + self.depots
    }

    /// Whether routes may have load stops.
    pub fn allows_loads(&self) -> bool {
        self.reloads || self.has_wrecks() || !self.tips.is_empty()
    }

    /// How this vehicle gets from place to place.
    #[inline(always)]
    pub fn travel(&self, vehicle: VehicleId) -> &TravelView {
        &self.travels[vehicle]
    }

    #[inline(always)]
    pub fn has_traffic(&self) -> bool {
        !self.traffic.is_empty()
    }

    #[inline(always)]
    pub fn traffic(&self, vehicle: VehicleId) -> Option<&Traffic> {
        self.traffic.get(vehicle)?.as_ref()
    }

    /// The mode by which to judge which places are near each other, where no vehicle is meant.
    pub fn usual_mode(&self) -> usize {
        self.vehicles.iter().map(|vehicle| vehicle.profile.mode).min().unwrap_or(0)
    }

    pub fn usual_travel(&self) -> &TravelView {
        &self.modes[self.usual_mode()]
    }

    /// The way to the end depot, which an open route does not have.
    #[inline]
    pub fn leg_to_end(&self, vehicle: VehicleId, from: &Place, end: Option<DepotId>) -> Leg {
        end.map_or(Leg::default(), |depot| self.travel(vehicle).leg(from, self.depot_place(depot)))
    }

    /// The legs of a route: one to each stop, and the last to its end.
    pub fn legs<'a>(&'a self, route: Sequence<'a>) -> impl Iterator<Item = Leg> + 'a {
        let (travel, mut from) = (self.travel(route.vehicle), &self.vehicle(route.vehicle).origin);
        let last = route.nodes.last().map_or(from, |&node| &self.stop(node).place);
        let to_stops = route.nodes.iter().map(move |&node| {
            let to = &self.stop(node).place;
            travel.leg(std::mem::replace(&mut from, to), to)
        });
        to_stops.chain([self.leg_to_end(route.vehicle, last, route.end)])
    }

    /// The places at the two ends of a leg. It begins at the origin if there is no stop to come `from`.
    #[inline(always)]
    pub fn ends_of_leg(
        &self,
        vehicle: VehicleId,
        from: Option<Node>,
        to: Option<Node>,
        end: Option<DepotId>,
    ) -> [&Place; 2] {
        let from = from.map_or(&self.vehicle(vehicle).origin, |node| &self.stop(node).place);
        [from, to.or(end.map(|depot| self.depot_node(depot))).map_or(from, |node| &self.stop(node).place)]
    }

    /// The depot that is the shortest way from a place, with that way.
    pub fn nearest_depot(&self, travel: &TravelView, from: &Place) -> (DepotId, Leg) {
        let ways = self.depot_ids().map(|depot| (depot, travel.leg(from, self.depot_place(depot))));
        ways.min_by_key(|(_, leg)| leg.distance).expect("a plan has a depot")
    }

    /// Where a route ends if its last stop is here. A vehicle that is free to choose takes the nearest depot. One that
    /// must keep the depots in balance, or find one open, stays with `chosen`.
    #[inline]
    pub fn end_after(&self, vehicle: VehicleId, last: &Place, chosen: Option<DepotId>) -> Option<DepotId> {
        match self.vehicle(vehicle).end {
            End::AnyDepot if !self.searches_for_ends() => Some(self.nearest_depot(self.travel(vehicle), last).0),
            _ => chosen,
        }
    }

    #[inline]
    pub fn searches_for_ends(&self) -> bool {
        self.depot_balance.is_some() || self.ends_by_the_clock
    }

    /// How a stop is known at one end of an arc.
    #[inline]
    pub fn arc_node(&self, node: Node) -> ArcNode {
        if self.is_load(node) { ArcNode::Load } else { ArcNode::Visit(node) }
    }

    /// Likewise for a position of a route: 0 is its origin, and the one after its last stop its end.
    #[inline(always)]
    pub fn arc_node_at(&self, nodes: &[Node], position: usize) -> ArcNode {
        let Some(index) = position.checked_sub(1) else { return ArcNode::Here };
        nodes.get(index).map_or(ArcNode::End, |&node| self.arc_node(node))
    }

    /// Whether the vehicle had this arc in the version before.
    #[inline]
    pub fn is_old_arc(&self, vehicle: VehicleId, from: ArcNode, to: ArcNode) -> bool {
        match (from, to) {
            (ArcNode::Visit(node), _) => self.stop(node).old_vehicle.is(vehicle) && self.stop(node).old_next == to,
            (_, ArcNode::Visit(node)) => {
                self.stop(node).old_vehicle.is(vehicle) && self.stop(node).old_previous == from
            }
            _ => self.vehicle(vehicle).old_bare_arcs.contains(&(from, to)),
        }
    }

    /// Whether serving this stop with this vehicle counts its order as reassigned. A shipment counts once.
    #[inline]
    pub fn is_reassigned(&self, node: Node, vehicle: VehicleId) -> bool {
        let stop = self.stop(node);
        stop.old_vehicle.is_other_than(vehicle) && stop.kind != Kind::ShipmentDelivery
    }

    /// The tasks on a route, each once.
    pub fn tasks_on<'a>(&'a self, nodes: &'a [Node]) -> impl Iterator<Item = TaskId> + 'a {
        // Not by its kind: the delivery of a committed pickup is a task of its own.
        nodes.iter().filter_map(|&node| self.stop(node).task.filter(|&task| self.task(task).first == node))
    }

    /// What leaving a task out adds to the plan's measures.
    pub fn left_out(&self, task: TaskId) -> Tally {
        let completes_a_set = self.terms[task].completes_a_set;
        let (task, mut tally) = (self.task(task), Tally::default());
        // Where one cannot follow the other, the lock gives way, and not the order that it names.
        tally[Term::BrokenRules] =
            f64::from(task.lock.is_some()) + 2.0 * f64::from(task.leads) + f64::from(completes_a_set);
        tally[Term::Unassigned] = Term::Unassigned.quantised(task.priority).max(Term::Unassigned.quantum());
        tally[Term::Dropped] = if task.old_vehicle.is_none() { 0.0 } else { tally[Term::Unassigned] };
        tally[Term::Cost] = Term::Cost.quantised(task.cancel_cost);
        tally[Term::Calls] = task.nodes().filter(|&node| self.stop(node).promise.is_some()).count() as f64;
        let weight = task.nodes().map(|node| self.stop(node).weight).sum();
        tally[Term::Dissatisfaction] = Term::Dissatisfaction.quantised(weight);
        tally
    }
}
