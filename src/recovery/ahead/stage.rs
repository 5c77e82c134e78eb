//! The day as futures see it. What can no longer wait is taken to be done, so they hold only the open trips' stops, with
//! each vehicle free from where the rest of its work ends.

use super::prospect::Prospect;
use crate::day::{Ledger, Shared, Track, Whereabouts};
use crate::model::{Objective, Order, Preset, Reloads};
use crate::problem::{Key, Kind, Node, Problem, Table, Term, Turn, VehicleId};
use crate::recovery::compile::{Baseline, CompileOptions, CompiledDay};
use crate::recovery::events::{Draft, Scope};
use crate::recovery::solve::PricedObjective;
use crate::schedule::{Evaluator, Precision, Pricing};
use crate::search::Solution;
use crate::units::Millis;

/// What of a real plan may wait.
pub struct OpenPart {
    /// For each vehicle, how many of its stops come before that.
    closed: Table<VehicleId, usize>,
    /// Each with its start in that plan.
    pub stops: Vec<(Node, Millis)>,
    overruns: Table<VehicleId, Millis>,
}

impl OpenPart {
    pub fn of(real: &CompiledDay, pricing: &Pricing, plan: &Solution) -> Self {
        let problem = &real.problem;
        let is_asked_for = real.state().expected.as_ref().is_some_and(|expected| expected.is_asked_for);
        let mut part = Self { closed: Table::default(), stops: Vec::new(), overruns: Table::default() };
        let mut evaluator = Evaluator::default();
        for (id, route) in plan.routes.entries() {
            let is_loose = |node: Node| {
                let was_its_own = real.baseline.vehicles[real.index.visits[node].0] == Some(real.index.vehicles[id]);
                real.state().at.is_some() && (!was_its_own || real.trips.made_up.contains(real.order_id(node)))
            };
            let last_rescue = route.nodes.iter().rposition(|&node| problem.stop(node).kind == Kind::WreckLoad);
            let open = problem.open_trips(route.sequence(id)).into_iter().rev().take_while(|trip| {
                last_rescue.is_none_or(|rescue| rescue < trip.begins)
                    && (is_asked_for || trip.visits(problem).all(is_loose))
            });
            let closed = open.last().map_or(route.nodes.len(), |first| first.begins.saturating_sub(1));
            let mut overrun = Millis::ZERO;
            if closed < route.nodes.len() {
                let tally = evaluator.evaluate_anyway(problem, pricing, route.sequence(id), Precision::Quick);
                overrun = Millis(tally[Term::Overrun] as i64);
                let starts = route.nodes.iter().copied().zip(evaluator.timer.times[1..].iter().copied());
                part.stops.extend(starts.skip(closed).filter(|&(node, _)| !problem.is_load(node)));
            }
            part.closed.push(closed);
            part.overruns.push(overrun);
        }
        part
    }
}

pub struct Stage {
    draft: Draft,
    ledger: Ledger,
    baseline: Baseline,
    /// The orders that are known, and the index of the first that is imagined.
    orders: Vec<usize>,
    first_imagined: usize,
    known_at: Vec<Millis>,
    margin: Millis,
    /// For each of a future's vehicles, and for each of its first stops, which are the known ones: the real problem's.
    pub vehicles: Table<VehicleId, VehicleId>,
    pub stops: Table<Node, Node>,
    /// The latest that waiting may make each of those.
    pub safe_starts: Table<Node, Millis>,
    overruns: Table<VehicleId, Millis>,
    pub next_decision: Millis,
}

impl Stage {
    pub fn new(
        real: &mut CompiledDay,
        pricing: &Pricing,
        plan: &Solution,
        open: &OpenPart,
        prospect: &Prospect,
    ) -> Self {
        let mut draft = real.draft.clone();
        let tracks = real.tracks(pricing, plan, true);
        let only_loads_count = prospect.arrivals().all(|arrival| arrival.order.0.pickup.is_none());
        let mut vehicles = Table::default();
        for (id, &index) in real.index.vehicles.entries() {
            let (closed, nodes) = (open.closed[id], &plan.routes[id].nodes);
            if closed > 0 {
                let track = after_calls(&tracks[index], closed);
                let free = track.history()[track.done - 1].departure;
                draft.state.tracks[index] = track.into();
                draft.state.put_on_duty(index, free);
            }
            let is_spent = draft.state.tracks[index].has_left() && closed == nodes.len();
            if !is_spent || !only_loads_count || real.state().facts.rules.reloads != Reloads::Never {
                vehicles.push(id);
            }
        }
        draft.state.at = Some(real.state().outset());
        draft.state.trips = Shared::default();
        let first_imagined = draft.state.facts.orders.len();
        draft.state.facts.orders.extend(prospect.arrivals().map(|arrival| {
            let order = &arrival.order.0;
            let available_from = order.available_from.filter(|from| from.millis > arrival.known_at.millis);
            Order { available_from: available_from.or(Some(arrival.known_at)), ..order.clone() }
        }));
        let visits = draft.state.facts.orders[first_imagined..].iter().flat_map(Order::visits);
        draft.network.guess_roads(visits.map(|(_, visit)| &visit.location));

        let mut known = open.stops.clone();
        known.sort_unstable();
        let mut orders: Vec<usize> = known.iter().map(|&(node, _)| real.index.visits[node].0).collect();
        orders.dedup();
        let in_scope = vehicles.iter().map(|&id| real.index.vehicles[id]).collect();
        draft.scope = Scope { vehicles: in_scope, orders: orders.clone(), elsewhere: None };
        let ledger = Ledger::new(&draft.state);
        Self {
            baseline: Baseline::new(&draft.state, 0.0, &draft, &ledger),
            draft,
            ledger,
            orders,
            first_imagined,
            known_at: prospect.arrivals().map(|arrival| arrival.known_at.millis).collect(),
            margin: real.waiting_margin(),
            overruns: vehicles.map(|&id| open.overruns[id]),
            vehicles,
            stops: known.iter().map(|&(node, _)| node).collect(),
            safe_starts: known.iter().map(|&(node, start)| real.safe_start(node, start)).collect(),
            next_decision: prospect.next_decision,
        }
    }

    /// The problem of one future, which has these of the prospect's orders. It is solved for cost alone, with none late.
    pub fn compile(&mut self, sample: &[usize]) -> (Problem, Pricing) {
        let imagined = sample.iter().map(|&arrival| self.first_imagined + arrival);
        self.draft.scope.orders = self.orders.iter().copied().chain(imagined).collect();
        let options = CompileOptions {
            max_overdue: Millis::ZERO,
            max_overrun: Millis::ZERO,
            counts_changes: false,
            ..CompileOptions::of(&self.draft.state)
        };
        let mut compiled = CompiledDay::new(&self.draft, &self.ledger, &self.baseline, options);
        compiled.problem.variability = None;
        compiled.problem.depot_balance = None;
        for (node, &(order, _)) in compiled.index.visits.entries() {
            let problem = &mut compiled.problem;
            let Some(arrival) = order.checked_sub(self.first_imagined) else {
                problem.stops[node].closes = self.safe_starts[node];
                continue;
            };
            let stop = problem.stop(node);
            if let Some(last) = problem.windows_of(stop).iter().max_by_key(|window| window.end) {
                problem.stops[node].closes = last.end - self.margin.min((last.end - last.start) / 2);
            }
            if self.known_at[arrival] >= self.next_decision && problem.is_from_depot(node) {
                problem.terms[problem.stops[node].task.expect("it is a visit")].turn = Turn::Later;
            }
        }
        for (vehicle, &overrun) in compiled.problem.vehicles.iter_mut().zip(self.overruns.iter()) {
            vehicle.max_overrun = overrun;
        }
        let priced = PricedObjective::new(&compiled, &Objective::Preset(Preset::Cheapest), 0.0);
        (compiled.problem, priced.pricing)
    }

    /// Whether every vehicle and every known stop has its like in a future, as all else here relies on.
    pub fn matches(&self, without_imagined: &Problem) -> bool {
        without_imagined.vehicles.len() == self.vehicles.len() && without_imagined.visit_count() == self.stops.len()
    }

    /// The open part of a real plan, as routes of a future.
    pub fn open_routes(&self, real: &Problem, plan: &Solution, open: &OpenPart, future: &Problem) -> Solution {
        let own = |node: Node| self.stops.as_slice().binary_search(&node).ok().map(Node::new);
        let mut solution = Solution::old(future);
        for (route, &id) in solution.routes.iter_mut().zip(self.vehicles.iter()) {
            route.nodes = carried(&plan.routes[id].nodes[open.closed[id]..], real, future, own);
        }
        solution
    }

    /// A real plan with a future's routes in place of its open part.
    pub fn real_plan(
        &self,
        real: &Problem,
        plan: &Solution,
        open: &OpenPart,
        (future, routes): (&Problem, &Solution),
    ) -> Solution {
        let mut plan = plan.clone();
        for (route, &id) in routes.routes.iter().zip(self.vehicles.iter()) {
            let mut nodes = carried(&route.nodes, future, real, |node| self.stops.get(node).copied());
            if !real.reloads {
                nodes.retain(|&node| !real.is_load(node));
            }
            plan.routes[id].nodes.splice(open.closed[id].., nodes);
            let last = plan.routes[id].nodes.last().map_or(&real.vehicle(id).origin, |&last| &real.stop(last).place);
            plan.routes[id].end = real.end_after(id, last, plan.routes[id].end);
        }
        plan
    }
}

/// Stops of one problem as those of another, less the pickups and deliveries that have no like there.
pub fn carried(nodes: &[Node], from: &Problem, to: &Problem, like: impl Fn(Node) -> Option<Node>) -> Vec<Node> {
    let own = |&node: &Node| match node.index().checked_sub(from.visit_count()) {
        Some(depot) => Some(Node::new(to.visit_count() + depot)),
        None => like(node),
    };
    nodes.iter().filter_map(own).collect()
}

/// The track once so many more pickups, deliveries and loads are done.
fn after_calls(track: &Track, count: usize) -> Track {
    let mut work = (track.done..track.calls.len()).filter(|&index| track.calls[index].is_work());
    let done = work.nth(count - 1).map_or(track.done, |last| last + 1);
    Track { done, committed: false, whereabouts: Whereabouts::Scheduled, awaited_since: None, ..track.clone() }
}
