//! Why an order has no vehicle: what stands in the way on each of the nearest few.

use std::collections::BTreeMap;
use std::mem::discriminant;

use super::placements::placements;
use crate::day::words;
use crate::model::{Code, Reason};
use crate::problem::{Access, Kind, Node, Sequence, Table, TaskId, VehicleId, VehicleRef};
use crate::recovery::compile::CompiledDay;
use crate::rules::{Cause, Excess, RuleTotals, Subject};
use crate::schedule::{Evaluator, Pricing};
use crate::search::Solution;

/// How many vehicles are looked at for each order; fewer when more than `MANY` orders need a reason.
const VEHICLES: usize = 5;
const VEHICLES_FOR_MANY: usize = 2;
const MANY: usize = 100;
/// Trying a placement times the whole route. This many stops are timed for all orders together, which takes some 10 ms.
const STOPS_TO_TIME: usize = 200_000;
/// However long a route is, its beginning, its middle and its end are tried.
const FEWEST_GAPS: usize = 3;
/// Timing a stop takes about this many times as long in traffic, or with rules about time.
const RULED_COST: usize = 8;
/// So many orders get their reasons however late that makes the answer.
const ALWAYS_EXPLAINED: usize = 10;

pub fn unassigned_reasons(
    compiled: &CompiledDay,
    pricing: &Pricing,
    solution: &Solution,
) -> BTreeMap<usize, Vec<Reason>> {
    let left_out = solution.unassigned(&compiled.problem);
    let mut explainer = Explainer::new(compiled, pricing, solution, left_out.len());
    let reasons_of = |(rank, task): (usize, TaskId)| {
        let is_too_late = rank >= ALWAYS_EXPLAINED && compiled.is_in_a_hurry();
        let detail = "No place was found for it, and the time limit left no time to say why.".into();
        let unexplained = Reason { code: Code::NoVehicle, vehicle: None, detail };
        (compiled.order_of(task), if is_too_late { vec![unexplained] } else { explainer.explain(task) })
    };
    left_out.into_iter().enumerate().map(reasons_of).collect()
}

pub struct Explainer<'a> {
    compiled: &'a CompiledDay<'a>,
    pricing: &'a Pricing,
    solution: &'a Solution,
    vehicles_of_tasks: Table<TaskId, Option<VehicleId>>,
    vehicles: usize,
    /// The share of [`STOPS_TO_TIME`] for one order on one vehicle.
    stops_to_time: usize,
    evaluator: Evaluator,
}

/// One rule that kept an order out of some placements on a route.
struct Obstacle {
    /// In the one that came closest, and the stop at which it showed there.
    excess: Excess,
    node: Option<Node>,
    placements: usize,
}

impl<'a> Explainer<'a> {
    /// For explaining this many tasks.
    pub fn new(compiled: &'a CompiledDay<'a>, pricing: &'a Pricing, solution: &'a Solution, tasks: usize) -> Self {
        let vehicles = if tasks > MANY { VEHICLES_FOR_MANY } else { VEHICLES };
        let is_ruled = compiled.problem.has_traffic() || pricing.rules.constrain_times(false);
        let cost = if is_ruled && tasks > ALWAYS_EXPLAINED { RULED_COST } else { 1 };
        let stops_to_time = STOPS_TO_TIME / (tasks.max(1) * vehicles * cost);
        let vehicles_of_tasks = solution.vehicles_of_tasks(&compiled.problem);
        Self {
            compiled,
            pricing,
            solution,
            vehicles_of_tasks,
            vehicles,
            stops_to_time,
            evaluator: Evaluator::default(),
        }
    }

    pub fn explain(&mut self, id: TaskId) -> Vec<Reason> {
        let (compiled, task) = (self.compiled, self.compiled.problem.task(id));
        let (facts, order) = (&compiled.state().facts, compiled.order_of(id));
        let mut reasons = Vec::new();
        if let Some(lock) = &facts.orders[order].lock {
            let is_over = task.only_vehicle == VehicleRef::OutOfService;
            let which = if is_over { "whose day is over" } else { "which cannot serve it as the lock asks" };
            let to = compiled.state().vehicle_index(&lock.vehicle).map(|to| words::vehicle(&facts.vehicles[to]));
            let detail = format!("It is locked to {}, {which}. Unlock it to let others try.", to.unwrap_or_default());
            reasons.push(Reason { code: Code::Locked, vehicle: Some(lock.vehicle.clone()), detail });
        }
        let is_stranded = task.goods.carrier == VehicleRef::OutOfService || task.goods.wreck.is_some();
        let is_locked_away = task.only_vehicle.is_some() && task.only_vehicle != task.goods.carrier;
        if let Some(holder) = compiled.ledger.holder[order].filter(|_| is_stranded || is_locked_away) {
            let holder = &facts.vehicles[holder];
            let what = match is_stranded {
                _ if holder.broken_down => "has broken down",
                true => "is back",
                false => "has left with them",
            };
            let detail = format!("Its goods are on {}, which {what}.", words::vehicle(holder));
            reasons.push(Reason { code: Code::GoodsNotOnBoard, vehicle: Some(holder.id.clone()), detail });
        }
        let related = self.vehicle_by_relation(id);
        if let Some(vehicle) = related.map(|vehicle| &facts.vehicles[vehicle]) {
            let is_over = task.only_vehicle == VehicleRef::OutOfService;
            let which = if is_over {
                "whose day is over. Assign it to let another vehicle serve it"
            } else {
                "which cannot take it"
            };
            let detail = format!(
                "It must share a vehicle with a related order, and so go on {}, {which}.",
                words::vehicle(vehicle)
            );
            reasons.push(Reason { code: Code::Relation, vehicle: Some(vehicle.id.clone()), detail });
        }
        let only = related.map(|vehicle| Vec::from_iter(compiled.index.vehicle_ids[vehicle]));
        for vehicle in only.unwrap_or_else(|| self.nearest(id)) {
            let own = &facts.vehicles[compiled.index.vehicles[vehicle]];
            let name = words::vehicle(own);
            let reason =
                |(code, what)| Reason { code, vehicle: Some(own.id.clone()), detail: format!("{name} {what}.") };
            reasons.extend(self.reasons_on(id, vehicle).into_iter().map(reason));
        }
        self.blame_companions(id, &mut reasons);
        if reasons.is_empty() {
            let detail = "No vehicle is left in service.".into();
            reasons.push(Reason { code: Code::NoVehicle, vehicle: None, detail });
        }
        reasons
    }

    /// A task that a route could take by itself may still be held back by a relation that reaches across routes.
    fn blame_companions(&self, id: TaskId, reasons: &mut Vec<Reason>) {
        let (compiled, problem, state) = (self.compiled, &self.compiled.problem, self.compiled.state());
        let is_free = |reason: &Reason| reason.code == Code::Objective;
        let has_failed = compiled.index.held_back.contains(&id);
        if has_failed || (!problem.set_of(id).is_empty() && reasons.iter().any(is_free)) {
            let own = &state.facts.orders[compiled.order_of(id)].id;
            let relations =
                state.facts.relations.iter().filter(|it| it.kind.is_all_or_none() && it.orders.contains(own));
            let others = relations.flat_map(|relation| &relation.orders).filter(|other| *other != own);
            let names: Vec<_> =
                others.map(|other| words::order(&state.facts.orders[compiled.draft.orders[other]])).collect();
            let with = if names.is_empty() { "its other parts".into() } else { words::list(&names) };
            let why = if has_failed { "one of them has failed" } else { "no way was found to serve them all" };
            reasons.truncate(usize::from(state.facts.orders[compiled.order_of(id)].lock.is_some()));
            let detail = format!("It is served only with {with}, and {why}.");
            return reasons.push(Reason { code: Code::Relation, vehicle: None, detail });
        }
        for reason in reasons.iter_mut().filter(|reason| is_free(reason)) {
            let Some(index) = reason.vehicle.as_ref().and_then(|vehicle| state.vehicle_index(vehicle)) else {
                continue;
            };
            let route =
                compiled.index.vehicle_ids[index].map_or(&[][..], |vehicle| &self.solution.routes[vehicle].nodes);
            if problem.has_meeting(route) || !problem.terms[id].meetings.is_empty() {
                let name = words::vehicle(&state.facts.vehicles[index]);
                reason.code = Code::Relation;
                reason.detail =
                    format!("{name} could serve it, but not so that the stops which must start together do.");
            }
        }
    }

    /// The plan's index of the only vehicle that its relations leave a task.
    fn vehicle_by_relation(&self, id: TaskId) -> Option<usize> {
        let (problem, index) = (&self.compiled.problem, &self.compiled.index);
        let mates = problem.group_of(id).iter().find_map(|&mate| self.vehicles_of_tasks[mate]);
        mates.map(|vehicle| index.vehicles[vehicle]).or(index.held_by_relation.get(&id).copied())
    }

    /// Whether the vehicle itself is unfit for the task, whatever else it has to do.
    fn is_unfit(&self, id: TaskId, vehicle: VehicleId) -> bool {
        let (problem, rules) = (&self.compiled.problem, self.pricing.rules);
        RuleTotals::of(rules, problem, vehicle, &[]).admit(rules, problem, vehicle, problem.task(id).first)
            == Err(Cause::Limits)
    }

    /// Those that could have it come first: the one that it is tied to, then those that are fit for it.
    fn nearest(&self, id: TaskId) -> Vec<VehicleId> {
        let (problem, task) = (&self.compiled.problem, self.compiled.problem.task(id));
        if task.only_vehicle.is_some() {
            return Vec::from_iter(task.only_vehicle.active());
        }
        let stops_to_see = (self.stops_to_time / problem.vehicles.len().max(1)).max(FEWEST_GAPS);
        let rank = |vehicle: VehicleId| {
            let (legs, nodes) = (
                problem.travel(vehicle).legs_at(&problem.stop(task.first).place),
                &self.solution.routes[vehicle].nodes,
            );
            let stops = nodes.iter().step_by(nodes.len() / stops_to_see + 1).map(|&node| &problem.stop(node).place);
            let nearness = stops.chain([&problem.vehicle(vehicle).origin]).map(|place| legs.inward(place).time).min();
            (!task.goods.carrier.is(vehicle), self.is_unfit(id, vehicle), nearness, vehicle)
        };
        let mut ranked: Vec<_> = problem.vehicles.keys().map(rank).collect();
        if ranked.len() > self.vehicles {
            ranked.select_nth_unstable(self.vehicles);
            ranked.truncate(self.vehicles);
        }
        ranked.sort_unstable();
        ranked.into_iter().map(|(.., vehicle)| vehicle).collect()
    }

    /// Each is a code, and the rest of a sentence that begins with the vehicle's name.
    fn reasons_on(&mut self, id: TaskId, vehicle: VehicleId) -> Vec<(Code, String)> {
        let (problem, task) = (&self.compiled.problem, self.compiled.problem.task(id));
        let (first, is_unfit) = (problem.stop(task.first), self.is_unfit(id, vehicle));
        let access = if first.kind == Kind::Delivery && !is_unfit {
            task.goods.access(problem, vehicle)
        } else {
            Access::NoCall
        };
        let lacks_goods = |what: &str| (Code::GoodsNotOnBoard, what.to_owned());
        let load = match access {
            Access::Impossible if task.goods.carrier.is_some() => {
                let holder = self.compiled.ledger.holder[self.compiled.order_of(id)];
                let holder = holder.map(|holder| words::vehicle(&self.compiled.state().facts.vehicles[holder]));
                let place = holder.map_or("were left at a depot".into(), |holder| format!("are on {holder}"));
                return vec![lacks_goods(&format!("does not have its goods, which {place}"))];
            }
            Access::Impossible => return vec![lacks_goods("may not go back for its goods, which are at the depot")],
            Access::CallAt(load) => Some(load),
            Access::CallAtAnyDepot => {
                Some(problem.depot_node(problem.nearest_depot(problem.travel(vehicle), &first.place).0))
            }
            Access::NoCall => None,
        };
        let tip = problem.tip_of(task.first).filter(|&tip| problem.fixed_end(vehicle) != Some(tip));
        let stops: Vec<Node> = load.into_iter().chain(task.nodes()).chain(tip).collect();
        let mut obstacles = self.obstacles(vehicle, &stops);
        if obstacles.is_empty() {
            return vec![(Code::Objective, "could serve it, but the plan would be worse for the objective".into())];
        }
        // Another order's lock only narrows the choice of gaps.
        if task.lock.is_none() && obstacles.len() > 1 {
            obstacles.retain(|obstacle| obstacle.excess != Excess::Locks(()));
        }
        // What else would stand in the way of an unfit vehicle is beside the point.
        obstacles.retain(|obstacle| !is_unfit || obstacle.excess.cause() == Cause::Limits);
        let must_fetch = load.map(|_| lacks_goods("would have to fetch its goods first"));
        must_fetch.into_iter().chain(obstacles.iter().map(|obstacle| self.describe(obstacle, id, vehicle))).collect()
    }

    /// None, if some placement on the route takes these stops. A rule that fails in every one is the cause. Where each can be
    /// kept, but never all at once, they all are.
    fn obstacles(&mut self, vehicle: VehicleId, stops: &[Node]) -> Vec<Obstacle> {
        let (problem, route) = (&self.compiled.problem, &self.solution.routes[vehicle]);
        let to_try = (self.stops_to_time / (route.nodes.len() + stops.len())).max(FEWEST_GAPS);
        let (mut obstacles, mut tried) = (Vec::<Obstacle>::new(), 0);
        for nodes in placements(problem, route.sequence(vehicle), stops, to_try) {
            let breaches =
                self.evaluator.breaches(problem, self.pricing, Sequence { vehicle, nodes: &nodes, end: route.end });
            if breaches.is_empty() {
                return Vec::new();
            }
            // Where there is no road, the rules on times and distances have not been asked.
            let counted = usize::from(breaches.iter().all(|breach| breach.excess != Excess::Roads(())));
            tried += counted;
            for breach in breaches {
                let found =
                    Obstacle { excess: breach.excess, node: nodes.get(breach.index).copied(), placements: counted };
                match obstacles.iter_mut().find(|known| discriminant(&known.excess) == discriminant(&found.excess)) {
                    Some(known) if found.excess < known.excess => {
                        *known = Obstacle { placements: known.placements + counted, ..found }
                    }
                    Some(known) => known.placements += counted,
                    None => obstacles.push(found),
                }
            }
        }
        obstacles.retain(|obstacle| tried == 0 || obstacle.excess != Excess::Roads(()));
        if obstacles.iter().any(|obstacle| obstacle.placements >= tried) {
            obstacles.retain(|obstacle| obstacle.placements >= tried);
        }
        obstacles.sort_by_key(|obstacle| obstacle.excess);
        obstacles
    }

    fn describe(&self, obstacle: &Obstacle, id: TaskId, vehicle: VehicleId) -> (Code, String) {
        let (compiled, facts) = (self.compiled, &self.compiled.state().facts);
        let other = obstacle.node.and_then(|node| compiled.problem.stop(node).task).filter(|&other| other != id);
        obstacle.excess.reason(&Subject {
            order: &facts.orders[compiled.order_of(id)],
            vehicle: &facts.vehicles[compiled.index.vehicles[vehicle]],
            other_order: other.map(|other| &facts.orders[compiled.order_of(other)]),
        })
    }
}
