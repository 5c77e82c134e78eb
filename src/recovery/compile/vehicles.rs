//! The vehicles that can still be given work, with their old routes.

use super::baseline::arcs;
use super::freeze::{Origin, Standing};
use super::hours::driver_hours;
use super::tasks::Skills;
use super::{CompileOptions, CompiledDay};
use crate::day::{Call, Load, Odometer, State, Totals, UncertainTime, driving_limit};
use crate::model::{Break, BreakRange, RouteEnd, Seconds, Side, Unloading};
use crate::problem::{
    ArcNode, DistanceLeft, End, Kind, LoadSpace, Loading, Node, OwedBreak, Past, RequiredBreak, SkillSet, Stop,
    Vehicle, VehicleId,
};
use crate::units::{LoadAmount, Millis};

impl CompiledDay<'_> {
    pub(super) fn add_vehicles(&mut self, options: CompileOptions, skills: &mut Skills) {
        for id in self.index.vehicles.keys() {
            let index = self.index.vehicles[id];
            let mut vehicle = self.vehicle(index, options, skills);
            self.keep_to_depot_hours(index, &mut vehicle, options.max_overrun);
            if self.is_back(index) {
                count_from_return(&mut vehicle, Totals::of(&self.state().tracks[index].calls));
            }
            self.problem.vehicles.push(vehicle);
            self.add_old_route(id);
        }
    }

    fn vehicle(&self, index: usize, options: CompileOptions, skills: &mut Skills) -> Vehicle {
        let state = self.state();
        let (facts, track, old) = (&state.facts.vehicles[index], &state.tracks[index], &self.baseline.routes[index]);
        let depot_id = |id| self.index.depot_id(state.depot_index(id));
        let origin = if let Standing::Out(origin) = &self.standings[index] { Some(&**origin) } else { None };
        let home = &state.facts.depots[state.depot_index(&facts.depot)].location;
        let loading = if origin.is_some() { Loading::NONE } else { self.loading(index) };
        let ready = origin.map_or_else(
            || self.first_departure(index, self.soonest_with_any_task(index, loading)),
            |origin| origin.free_at,
        );
        let (departure, history) = origin.map_or((ready, &[][..]), |origin| (origin.head[0].departure, &origin.head));
        let planned = old.departure.filter(|_| options.counts_changes && origin.is_none());
        let committed = origin.filter(|origin| origin.committed).and(track.heading());
        let breaks = state.breaks_owed(index, departure, history);
        Vehicle {
            home: depot_id(&facts.depot),
            profile: state.profile(index),
            kind: 0,
            service_pace: state.service_pace(index),
            pace_spread: state.pace(index).spread,
            origin: self.draft.network.place(origin.map_or(home, |origin| &origin.location)),
            ready,
            departure_fixed: origin.is_some(),
            planned_departure: planned.map_or(ready, |planned| planned.max(ready)),
            depot_hours: None,
            past: origin.map(|origin| past(state, origin)),
            end: match &facts.end {
                None => End::Depot(depot_id(&facts.depot)),
                Some(RouteEnd::Depot { depot }) => End::Depot(depot_id(depot)),
                Some(RouteEnd::AnyDepot) => End::AnyDepot,
                Some(RouteEnd::Open) => End::Open,
            },
            shift_end: facts.shift.end.map_or(Millis::FOREVER, |end| end.millis),
            max_duration: facts.max_duration.map_or(Millis::FOREVER, |limit| limit.0),
            max_overrun: if facts.shift.end.is_some() || facts.max_duration.is_some() {
                options.max_overrun
            } else {
                Millis::ZERO
            },
            max_distance: facts.own_max_distance().map(|limit| limit.0),
            distance_left: Odometer::of(state, &self.draft.network, index).map(|odometer| {
                let driven = odometer.reading(history, origin.map(|origin| origin.location));
                Box::new(DistanceLeft { mode: odometer.profile.mode, distance: odometer.limit - driven })
            }),
            max_driving: driving_limit(facts),
            stops_left: facts.max_stops.map(|most| (most as usize).saturating_sub(track.stops_made())),
            hours: driver_hours(state, index, origin).map(Box::new),
            loading,
            unloads_from_the_top: facts.unloading == Unloading::LastInFirstOut,
            categories_aboard: Vec::new(),
            consignments: Vec::new(),
            costs: facts.costs,
            breaks: owed(&breaks),
            required_breaks: required(&breaks, ready),
            skills: SkillSet::new(&skills.numbers(&facts.skills)),
            spaces: self.spaces(index),
            pinned: committed.and_then(|call| self.node_of(call)),
            sealed: None,
            old_route: Vec::new(),
            old_end: old.end.map(|depot| self.index.depot_id(depot)),
            old_arcs: 0,
            old_bare_arcs: Vec::new(),
            had_route: old.had_route,
        }
    }

    fn soonest_departure(&self, index: usize) -> Millis {
        let (state, track) = (self.state(), &self.state().tracks[index]);
        let notice = if self.baseline.routes[index].had_route { Millis::ZERO } else { state.facts.rules.notice.0 };
        let shift = state.facts.vehicles[index].shift;
        let free = state
            .at
            .map(|at| at + notice)
            .into_iter()
            .chain(track.earliest_departure())
            .fold(shift.start.millis, Millis::max);
        state.clear_of_breaks(index, free)
    }

    fn loading(&self, index: usize) -> Loading {
        let (state, facts) = (self.state(), &self.state().facts.vehicles[index]);
        let length = state.facts.depots[state.depot_index(&facts.depot)].loading.0;
        if length == Millis::ZERO {
            return Loading::NONE;
        }
        let begins = facts.shift.start.millis;
        let had_route = self.baseline.routes[index].had_route && state.at.is_some();
        let free = if had_route { begins.max(self.draft.now()) } else { self.soonest_departure(index) };
        let hours = self.hours_of_departure(index);
        let loaded_by = |from: Millis| hours.as_ref().map_or(from + length, |hours| hours.loaded_by(from, length));
        let new_goods_by = loaded_by(free);
        Loading { length, planned_goods_by: if had_route { loaded_by(begins) } else { new_goods_by }, new_goods_by }
    }

    /// Where every task has goods to be loaded, that is as good as a later shift, which is quicker to plan with.
    fn soonest_with_any_task(&self, index: usize, loading: Loading) -> Millis {
        let is_loaded = |stop: &Stop| {
            stop.kind == Kind::Delivery
                && stop.task.is_some_and(|task| {
                    let goods = &self.problem.task(task).goods;
                    goods.at_depot && goods.wreck.is_none()
                })
        };
        // With another depot, it could leave empty and load there.
        let has_one_depot = self.state().facts.depots.len() == 1;
        let must_load = loading.length > Millis::ZERO && has_one_depot && self.problem.visits().iter().all(is_loaded);
        let soonest = self.soonest_departure(index);
        if must_load { self.state().clear_of_breaks(index, soonest.max(loading.planned_goods_by)) } else { soonest }
    }

    fn spaces(&self, index: usize) -> Vec<LoadSpace> {
        let (state, on_board) = (self.state(), &self.ledger.holds[index]);
        let capacity = state.facts.vehicles[index].capacity.as_ref().map_or(&[][..], |capacity| capacity.as_slice());
        let surplus = self.ledger.surplus(state, index).into_iter().fold(Load::default(), |sum, (_, load)| sum + load);
        let (aboard, returns) = (on_board.total(), on_board.returns + on_board.consigned() + surplus);
        let space = |dimension: usize| LoadSpace {
            capacity: capacity.get(dimension).map_or(LoadAmount::UNLIMITED, |amount| LoadAmount(amount.0)),
            aboard: aboard.in_dimension(dimension),
            stock: on_board.stock.in_dimension(dimension).max(LoadAmount::ZERO),
            returns: returns.in_dimension(dimension),
        };
        (0..self.problem.dimensions).map(space).collect()
    }

    /// Those along these calls. A vehicle that had no route has none at all.
    pub(super) fn set_old_arcs(&mut self, id: VehicleId, calls: Option<&[Call]>) {
        self.problem.vehicles[id].old_arcs = calls.map_or(0, |calls| arcs(calls.iter()).len() as u32);
        self.problem.vehicles[id].old_bare_arcs.clear();
        let Some(calls) = calls else { return };
        let nodes: Vec<Option<Node>> = calls.iter().map(|call| self.node_of(call)).collect();
        let stops = nodes.iter().map(|node| node.map_or(ArcNode::Gone, |node| self.problem.arc_node(node)));
        let path: Vec<ArcNode> = [ArcNode::Here].into_iter().chain(stops).chain([ArcNode::End]).collect();
        let problem = &mut self.problem;
        for &[from, to] in path.array_windows() {
            if let ArcNode::Visit(node) = from {
                problem.stops[node].old_next = to;
            }
            if let ArcNode::Visit(node) = to {
                problem.stops[node].old_previous = from;
            }
            if !matches!(from, ArcNode::Visit(_)) && !matches!(to, ArcNode::Visit(_)) {
                problem.vehicles[id].old_bare_arcs.push((from, to));
            }
        }
    }

    fn add_old_route(&mut self, id: VehicleId) {
        let old = &self.baseline.routes[self.index.vehicles[id]];
        self.set_old_arcs(id, old.has_arcs.then_some(&old.calls[..]));
        // Observations may have put what is left of it in another order.
        let ahead = self.state().tracks[self.index.vehicles[id]].pending().iter().filter(|call| call.is_work());
        let mut route: Vec<Node> = ahead.filter_map(|call| self.node_of(call)).collect();
        self.make_drivable(id, &mut route);
        self.problem.vehicles[id].old_route = route;
    }

    /// Makes a list of stops into one that history allows: the committed stop first, every bound stop on it, and no
    /// half of a shipment.
    pub fn make_drivable(&self, id: VehicleId, route: &mut Vec<Node>) {
        let (problem, pinned) = (&self.problem, self.problem.vehicle(id).pinned);
        let listed = route.clone();
        route.retain(|&node| {
            let task = problem.task_at(node);
            let is_whole =
                task.is_none_or(|task| !task.is_shipment() || task.nodes().all(|part| listed.contains(&part)));
            Some(node) != pinned && is_whole && task.is_none_or(|task| !task.bound || task.only_vehicle.is(id))
        });
        route.splice(..0, pinned);
        self.put_sealed_first(id, route);
        let carried = self.ledger.holds[self.index.vehicles[id]].goods.keys().copied();
        let promised = pinned.map(|node| self.index.visits[node].0);
        for node in carried.chain(promised).filter_map(|order| self.index.nodes[order][Side::Delivery as usize]) {
            // A corrected history can leave it with goods whose delivery another vehicle is committed to.
            let is_its_own = problem.task_at(node).is_some_and(|task| task.bound && task.only_vehicle.is(id));
            if is_its_own && !route.contains(&node) {
                route.push(node);
            }
        }
        self.add_owed_tips(id, route);
    }
}

pub(super) fn owed(breaks: &[(usize, Break)]) -> Vec<OwedBreak> {
    let owed = |(_, rest): &(usize, Break)| OwedBreak {
        earliest: rest.earliest.millis,
        latest: rest.latest.millis,
        duration: rest.duration.0,
    };
    breaks.iter().filter(|(_, rest)| !rest.required).map(owed).collect()
}

/// One whose last range is over by the time that the vehicle is `ready` is taken at once.
pub(super) fn required(breaks: &[(usize, Break)], mut ready: Millis) -> Vec<RequiredBreak> {
    let required = |(_, rest): &(usize, Break)| {
        let duration = rest.duration.0;
        let range = |own: BreakRange| OwedBreak { earliest: own.earliest.millis, latest: own.latest.millis, duration };
        let mut ranges: Vec<OwedBreak> = rest.ranges().map(range).collect();
        ranges.last_mut().into_iter().for_each(|last| last.latest = last.latest.max(ready));
        ready = ready.max(rest.earliest.millis) + duration;
        RequiredBreak { ranges, max_load: rest.max_load.as_ref().map(Load::of_amounts) }
    };
    breaks.iter().filter(|(_, rest)| rest.required).map(required).collect()
}

pub fn past(state: &State, origin: &Origin) -> Past {
    let totals = Totals::of(&origin.head);
    let (leg, arrival) =
        origin.approach.as_ref().map_or((Default::default(), origin.free_at), |way| (way.leg, way.arrival));
    let pauses = origin.head.iter().filter(|call| call.is_pause());
    let paused: Millis = pauses.map(|pause| pause.departure.beyond(pause.start.max(arrival))).sum();
    Past {
        departed: origin.head[0].departure,
        distance: totals.distance + leg.distance,
        driving: totals.driving + leg.time,
        waiting: totals.waiting,
        waited_here: origin.free_at.beyond(arrival + paused),
        service: totals.service,
        setup_done: origin
            .head
            .iter()
            .rfind(|call| !call.is_pause() && leg.is_stay())
            .map_or(Millis::ZERO, Call::setup_done),
        variance: variance_so_far(state, origin),
        head_start: origin.head_start,
        is_back: false,
        settled_work: Millis::ZERO,
    }
}

/// A further trip costs what it adds to those that are `made`: no fixed cost, and wages from the return on.
fn count_from_return(vehicle: &mut Vehicle, made: Totals) {
    let (settled_work, setup_done) = (made.driving + made.service, Millis::FOREVER);
    vehicle.past = Some(Past { departed: made.back, is_back: true, settled_work, setup_done, ..Past::default() });
    vehicle.max_driving = vehicle.max_driving.map(|limit| limit.beyond(made.driving));
    if vehicle.max_duration < Millis::FOREVER {
        vehicle.max_duration = vehicle.max_duration.beyond(made.duration);
    }
    vehicle.max_distance = vehicle.max_distance.map(|limit| limit.beyond(made.distance));
    vehicle.costs.fixed = 0.0;
    vehicle.costs.overtime_after = vehicle.costs.overtime_after.map(|after| Seconds(after.0.beyond(made.duration)));
}

/// History is taken as it stands. What is still uncertain is a service that is going on, or the leg under way.
fn variance_so_far(state: &State, origin: &Origin) -> f64 {
    let variability = state.variability().unwrap_or_default();
    let is_going_on = |call: &&Call| call.visit().is_some() && Some(call.departure) > state.at;
    let service = origin.head.iter().rfind(|call| !call.is_pause()).filter(is_going_on).map(Call::length);
    let leg = origin.approach.as_ref().filter(|way| Some(way.arrival) > state.at).map(|way| way.leg.time);
    UncertainTime::variance_of(service.unwrap_or_default(), variability.service)
        + UncertainTime::variance_of(leg.unwrap_or_default(), variability.travel)
}
