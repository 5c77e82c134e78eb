//! Places a task together with a new load stop.

use rand::RngExt;

use super::{Diligence, Inserter, Placement, Request};
use crate::problem::{Access, Kind, Node, Problem, Task, VehicleId};
use crate::search::working::WorkingSolution;
use crate::units::Centimetres;

/// How many depots, nearest first, are tried for a new load stop. One farther off is hardly ever the better detour.
const NEAREST_DEPOTS: usize = 3;

/// The odds that routine planning looks for a new load stop when the task has a place without one.
const LOADS_TRIED: f64 = 0.1;

impl Inserter {
    /// Forgets the blocked routes if it does.
    pub(super) fn passes_over_loads(&mut self, working: &WorkingSolution, request: Request) -> bool {
        let passes = self.best.is_some()
            && request.diligence == Diligence::Usual
            && request.is_routine(working.context)
            && !self.rng.random_bool(LOADS_TRIED);
        if passes {
            self.blocked.clear();
        }
        passes
    }

    /// Asks for a single stop to be paired with load stops, on the routes that lack its goods or room for them.
    pub(super) fn want_loads(&mut self, problem: &Problem, task: &Task) {
        let (node, is_delivery) = (task.first, problem.stop(task.first).kind == Kind::Delivery);
        self.blocked.sort_unstable();
        self.blocked.dedup();
        while let Some(vehicle) = self.blocked.pop() {
            let access = if is_delivery { task.goods.access(problem, vehicle) } else { Access::NoCall };
            if access == Access::Impossible {
                continue;
            }
            if let Some(wreck) = task.goods.wreck {
                self.pairs.wanted.push((vehicle, [wreck, node]));
            }
            let tip = problem.tip_of(node).filter(|&tip| problem.reloads || problem.fixed_end(vehicle) != Some(tip));
            if let Some(tip) = tip {
                self.pairs.wanted.extend([(vehicle, [node, tip]), (vehicle, [tip, node])]);
            }
            if !problem.reloads || (task.goods.wreck.is_some() && !task.goods.at_depot) {
                continue;
            }
            for depot in
                nearest_depots(problem, vehicle, task).into_iter().flatten().filter(|&depot| Some(depot) != tip)
            {
                self.pairs.wanted.push((vehicle, [depot, node]));
                // A call after the stop makes room too: the later deliveries are loaded there, and pickups unloaded.
                if access == Access::NoCall {
                    self.pairs.wanted.push((vehicle, [node, depot]));
                }
            }
        }
    }

    /// Adds a depot call to a pair of stops that has failed for its goods: a shipment on a vehicle that must unload
    /// first, or a hand-over whose order has more goods at a depot. It is tried where it is the least detour, and where
    /// it is last, which frees the most room. Returns whether such a call could help at all.
    pub(super) fn add_depot_call(
        &mut self,
        working: &mut WorkingSolution,
        request: Request,
        vehicle: VehicleId,
        pair: Placement,
    ) -> bool {
        let (problem, route) = (working.problem(), working.route(vehicle));
        let (task, diligence) = (problem.task(request.task), request.diligence);
        // Collected goods come off there, and goods from a depot need not be aboard before it.
        let makes_room = || {
            let is_relieved = |&node: &Node| match problem.stop(node).kind {
                Kind::Delivery => problem.task_at(node).is_some_and(|task| task.goods.at_depot),
                kind => kind == Kind::Pickup,
            };
            problem.vehicle(vehicle).has_spare_goods() || route.nodes().iter().any(is_relieved)
        };
        let last_gap = match (problem.stop(pair.first.1).kind, pair.second) {
            _ if !problem.reloads => return false,
            (Kind::ShipmentPickup, _) if makes_room() => pair.first.0,
            (Kind::WreckLoad, Some((gap, _)))
                if task.goods.at_depot || (diligence == Diligence::Exhaustive && makes_room()) =>
            {
                gap + 1
            }
            _ => return false,
        };
        let mut nodes = route.nodes().to_vec();
        pair.stops().for_each(|(gap, node)| nodes.insert(gap, node));
        let calls = (problem.vehicle(vehicle).first_open_gap()..=last_gap).filter_map(|gap| {
            let (detour, depot) = nearest_call(problem, task, vehicle, &nodes, gap)?;
            Some((detour, (gap, depot)))
        });
        let (last, shortest) = (calls.clone().next_back(), calls.rev().min_by_key(|&(detour, _)| detour));
        for (_, call) in shortest.into_iter().chain(last.filter(|&last| Some(last) != shortest)) {
            if self.consider_several(working, vehicle, Placement { depot_call: Some(call), ..pair }).is_ok() {
                break;
            }
        }
        true
    }
}

/// The depots' load nodes that have what the task needs, nearest first.
fn nearest_depots(problem: &Problem, vehicle: VehicleId, task: &Task) -> [Option<Node>; NEAREST_DEPOTS] {
    let (stop, mut nearest) = (problem.stop(task.first), [None; NEAREST_DEPOTS]);
    let is_usable = |&node: &Node| stop.kind != Kind::Delivery || task.goods.supplied_at(problem, node);
    for rank in 0..NEAREST_DEPOTS.min(problem.depots) {
        let depots = problem.depot_ids().map(|depot| problem.depot_node(depot)).filter(is_usable);
        let farther = depots.filter(|&node| !nearest.contains(&Some(node)));
        nearest[rank] =
            farther.min_by_key(|&node| problem.travel(vehicle).leg(&problem.stop(node).place, &stop.place).time);
    }
    nearest
}

/// The depot that is the least detour in one gap of `nodes`, of those that have what the task needs.
fn nearest_call(
    problem: &Problem,
    task: &Task,
    vehicle: VehicleId,
    nodes: &[Node],
    gap: usize,
) -> Option<(Centimetres, Node)> {
    let from = gap.checked_sub(1).map_or(&problem.vehicle(vehicle).origin, |before| &problem.stop(nodes[before]).place);
    let (to, distance) = (&problem.stop(nodes[gap]).place, |from, to| problem.travel(vehicle).leg(from, to).distance);
    let detour = |depot: Node| {
        let via = &problem.stop(depot).place;
        (distance(from, via) + distance(via, to) - distance(from, to), depot)
    };
    let depots = problem.depot_ids().map(|depot| problem.depot_node(depot));
    depots.filter(|&depot| !task.goods.at_depot || task.goods.supplied_at(problem, depot)).map(detour).min()
}
