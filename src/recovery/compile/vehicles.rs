//! The vehicles that can still be given work, with their old routes.

use super::baseline::arcs;
use super::freeze::{Origin, Standing};
use super::jobs::Skills;
use super::{CompileOptions, CompiledDay};
use crate::day::{Load, Totals};
use crate::model::{Break, RouteEnd};
use crate::schedule::{END, End, FOREVER, HERE, Hold, NONE, Node, Past, Rest, UNLIMITED, Vehicle, VehicleId};
use crate::units::Millis;

impl CompiledDay<'_> {
    pub(super) fn add_vehicles(&mut self, options: CompileOptions, skills: &mut Skills) {
        for id in 0..self.index.vehicles.len() {
            let vehicle = self.vehicle(self.index.vehicles[id], options, skills);
            self.problem.vehicles.push(vehicle);
            self.add_old_route(id as VehicleId);
        }
    }

    fn vehicle(&self, index: usize, options: CompileOptions, skills: &mut Skills) -> Vehicle {
        let state = self.state();
        let (facts, track, old) = (&state.facts.vehicles[index], &state.tracks[index], &self.baseline.routes[index]);
        let depot_id = |id| self.index.depot_id(state.depot_index(id));
        let origin = if let Standing::Out(origin) = &self.standings[index] { Some(&**origin) } else { None };
        let home = &state.facts.depots[state.depot_index(&facts.depot)].location;
        let soonest = state.at.into_iter().chain(track.not_before).fold(facts.shift.start.millis, Millis::max);
        let committed = origin.filter(|origin| origin.committed).and(track.heading());
        Vehicle {
            home: depot_id(&facts.depot),
            origin: self.draft.network.place(origin.map_or(home, |origin| &origin.location)),
            ready: origin.map_or(soonest, |origin| origin.free_at).0,
            departure_fixed: origin.is_some(),
            past: origin.map(past),
            end: match &facts.end {
                None => End::Depot(depot_id(&facts.depot)),
                Some(RouteEnd::Depot { depot }) => End::Depot(depot_id(depot)),
                Some(RouteEnd::AnyDepot) => End::AnyDepot,
                Some(RouteEnd::Open) => End::Open,
            },
            shift_end: facts.shift.end.map_or(FOREVER, |end| end.millis.0),
            max_duration: facts.max_duration.map_or(FOREVER, |limit| limit.0.0),
            max_overrun: if facts.shift.end.is_some() || facts.max_duration.is_some() {
                options.max_overrun.0
            } else {
                0
            },
            max_distance: facts.max_distance.map_or(UNLIMITED, |limit| limit.0.0),
            costs: facts.costs,
            breaks: self.breaks_to_take(index, origin),
            skills: skills.numbers(&facts.skills),
            holds: self.holds(index),
            pinned: committed.map_or(NONE, |call| self.node_of(call)),
            old_route: Vec::new(),
            old_end: old.end.map_or(NONE, |depot| self.index.depot_id(depot)),
            old_arcs: if old.has_arcs { arcs(old.calls.iter()).len() as u32 } else { 0 },
            old_bare_arcs: Vec::new(),
            had_route: old.had_route,
        }
    }

    fn breaks_to_take(&self, index: usize, origin: Option<&Origin>) -> Vec<Rest> {
        let rest = |(_, rest): (usize, Break)| Rest {
            earliest: rest.earliest.millis.0,
            latest: rest.latest.millis.0,
            duration: rest.duration.0.0,
        };
        self.state().breaks_owed(index, origin.map_or(&[], |origin| &origin.head)).into_iter().map(rest).collect()
    }

    fn holds(&self, index: usize) -> Vec<Hold> {
        let (state, hold) = (self.state(), &self.ledger.holds[index]);
        let capacity = state.facts.vehicles[index].capacity.as_ref().map_or(&[][..], |capacity| capacity.as_slice());
        let surplus = self.ledger.surplus(state, index).into_iter().fold(Load::default(), |sum, (_, load)| sum + load);
        let (aboard, returns) = (hold.total(), hold.returns + surplus);
        let hold = |dimension: usize| Hold {
            capacity: capacity.get(dimension).map_or(UNLIMITED, |amount| amount.0),
            aboard: aboard.0[dimension],
            stock: hold.stock.0[dimension].max(0),
            returns: returns.0[dimension],
        };
        (0..self.problem.dimensions).map(hold).collect()
    }

    fn add_old_route(&mut self, id: VehicleId) {
        let old = &self.baseline.routes[self.index.vehicles[id as usize]];
        let nodes: Vec<Node> = old.calls.iter().map(|call| self.node_of(call)).collect();
        let path: Vec<Node> =
            [HERE].into_iter().chain(nodes.iter().map(|&node| self.problem.arc_end(node))).chain([END]).collect();
        let problem = &mut self.problem;
        for &[from, to] in path.array_windows().filter(|_| old.has_arcs) {
            if from < problem.first_load {
                problem.stops[from as usize].old_next = to;
            }
            if to < problem.first_load {
                problem.stops[to as usize].old_previous = from;
            }
            if from.min(to) >= problem.first_load {
                problem.vehicles[id as usize].old_bare_arcs.push((from, to));
            }
        }
        let mut route: Vec<Node> = nodes.into_iter().filter(|&node| node != NONE).collect();
        self.make_drivable(id, &mut route);
        self.problem.vehicles[id as usize].old_route = route;
    }

    /// Makes a list of stops into one that history allows: the committed stop first, every bound stop on it, and no
    /// half of a shipment.
    pub fn make_drivable(&self, id: VehicleId, route: &mut Vec<Node>) {
        let (problem, pinned) = (&self.problem, self.problem.vehicle(id).pinned);
        let listed = route.clone();
        route.retain(|&node| {
            let job = problem.jobs.get(problem.stop(node).job as usize);
            let is_whole =
                job.is_none_or(|job| job.first == job.last || job.nodes().all(|part| listed.contains(&part)));
            node != pinned && is_whole && job.is_none_or(|job| !job.bound || job.only_vehicle == id)
        });
        route.splice(..0, Some(pinned).filter(|&node| node != NONE));
        let carried = self.ledger.holds[self.index.vehicles[id as usize]].goods.keys();
        let promised = (pinned != NONE).then(|| &self.index.visits[pinned as usize].0);
        for &order in carried.chain(promised) {
            let node = self.index.nodes[order][1];
            if node != NONE && problem.job(problem.stop(node).job).bound && !route.contains(&node) {
                route.push(node);
            }
        }
    }
}

fn past(origin: &Origin) -> Past {
    let totals = Totals::of(&origin.head);
    let (leg, arrival) =
        origin.approach.as_ref().map_or((Default::default(), origin.free_at), |way| (way.leg, way.arrival));
    let pauses = origin.head.iter().filter(|call| call.is_pause());
    let paused: Millis = pauses.map(|pause| pause.departure.beyond(pause.start.max(arrival))).sum();
    Past {
        departed: origin.head[0].departure.0,
        distance: (totals.distance + leg.distance).0,
        driving: (totals.driving + leg.time).0,
        waiting: totals.waiting.0,
        waited_here: origin.free_at.beyond(arrival + paused).0,
    }
}
