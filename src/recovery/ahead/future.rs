//! One way in which the day might go on, and when the known orders would then leave.

use super::stage::{Stage, carried};
use crate::model::Search;
use crate::problem::{Key, Node, Problem, Table, Tally, TaskId, Term, Turn, VehicleId};
use crate::schedule::{Evaluator, Postponer, Precision, Pricing};
use crate::search::{self, Budget, Context, Solution};
use crate::units::Millis;

/// A future has few moves and a good start, so it begins cooler than a plan does.
const WARM: (f64, f64) = (1.0, 0.06);
/// Where not all orders can be served, a known one matters as much as this many imagined ones.
const KNOWN_FIRST: f64 = 1000.0;
/// A cost that is higher by less than this has only been rounded differently.
const NO_DEARER: f64 = 1e-4;

pub struct Future {
    pub problem: Problem,
    pricing: Pricing,
    pub solution: Solution,
    /// How many of its first stops are known ones.
    known: usize,
    /// For each of those, once it is solved.
    pub votes: Table<Node, Vote>,
}

/// What one future says of a known stop's trip.
#[derive(Clone, Copy)]
pub struct Vote {
    /// The latest that it can begin at no cost.
    pub begins_by: Millis,
    /// Likewise for its loading, which comes before a vehicle's first departure.
    pub loads_by: Millis,
    /// That is too soon for the orders of the next decision.
    pub leaves_now: bool,
    pub has_imagined_order: bool,
}

impl Future {
    /// It begins with the known stops as they are on the routes of an earlier one, and with the others put in.
    pub fn new(stage: &mut Stage, mut sample: Vec<usize>, earlier: &Self, marks: &Marks, budget: &Budget) -> Self {
        let first = Self::begun(stage, &sample, earlier, marks, budget);
        let left_out = first.solution.unassigned(&first.problem);
        let imagined = left_out.into_iter().filter(|&task| first.problem.task(task).first.index() >= first.known);
        let hopeless = first.hopeless(imagined.collect());
        if hopeless.is_empty() {
            return first;
        }
        // The search would spend most of its moves on these. Each imagined order is one task, after the known ones.
        let first_imagined = first.problem.tasks.len() - sample.len();
        hopeless.iter().rev().for_each(|task| _ = sample.remove(task.index() - first_imagined));
        Self::begun(stage, &sample, earlier, marks, budget)
    }

    /// The one with no new orders. Its routes are for the caller to give.
    pub fn present(stage: &mut Stage) -> Self {
        Self::unplanned(stage, &[])
    }

    fn unplanned(stage: &mut Stage, sample: &[usize]) -> Self {
        let (problem, pricing) = stage.compile(sample);
        let solution = Solution::old(&problem);
        Self { problem, pricing, solution, known: stage.stops.len(), votes: Table::default() }
    }

    fn begun(stage: &mut Stage, sample: &[usize], earlier: &Self, marks: &Marks, budget: &Budget) -> Self {
        let mut future = Self::unplanned(stage, sample);
        future.take_routes_of(earlier);
        future.obey(marks, budget);
        future
    }

    pub fn take_routes_of(&mut self, other: &Self) {
        let known = |node: Node| Some(node).filter(|node| node.index() < other.known);
        for (route, own) in other.solution.routes.iter().zip(self.solution.routes.iter_mut()) {
            own.nodes = carried(&route.nodes, &other.problem, &self.problem, known);
        }
        self.votes.clone_from(&other.votes);
    }

    /// Those of these tasks that no vehicle could serve, even if it had nothing else to do.
    fn hopeless(&self, mut tasks: Vec<TaskId>) -> Vec<TaskId> {
        if !tasks.is_empty() {
            let mut idle = self.solution.clone();
            idle.routes.iter_mut().for_each(|route| route.nodes.clear());
            let mut places =
                self.with_context(|context| search::placings(context, &idle, tasks.iter().copied())).into_iter();
            tasks.retain(|_| places.next().flatten().is_none());
        }
        tasks
    }

    /// Makes its routes keep to what has been decided.
    pub fn obey(&mut self, marks: &Marks, budget: &Budget) {
        marks.impose(&mut self.problem, |node| node, |vehicle| vehicle);
        self.pricing = Pricing::new(&self.problem, self.pricing.goal.clone());
        let is_outvoted = |node: Node| match (marks.turns.get(node), self.votes.get(node)) {
            _ if !self.problem.is_from_depot(node) => false,
            (Some(Turn::Now), Some(vote)) => !vote.leaves_now,
            (Some(Turn::Later), Some(vote)) => vote.leaves_now,
            _ => false,
        };
        self.solution.routes.iter_mut().for_each(|route| route.nodes.retain(|&node| !is_outvoted(node)));
        self.solution = self.with_context(|context| search::first_plan(context, &self.solution, budget).0);
        if !self.solution.unassigned(&self.problem).is_empty() {
            let known = self.problem.tasks.iter_mut().filter(|task| task.first.index() < self.known);
            known.for_each(|task| task.priority = KNOWN_FIRST);
            self.solution.add_up(&self.problem);
        }
    }

    pub fn improve(&mut self, seed: u64, budget: &Budget) {
        let settings = Search { seed, ..Search::default() };
        // The routes that really leave have the time to be melted and formed anew, which can spare a whole trip.
        let is_imagined = self.problem.visit_count() > self.known;
        self.solution = self.with_context(|context| {
            context.temperatures = is_imagined.then_some(WARM);
            search::improve(context, self.solution.clone(), &settings, budget)
        });
    }

    fn with_context<T>(&self, work: impl FnOnce(&mut Context) -> T) -> T {
        let in_loop = self.pricing.without_tie_breaks(&self.problem);
        work(&mut Context::new(&self.problem, &in_loop, &in_loop))
    }

    /// A stop that it has found no place for cannot afford to wait.
    pub fn vote(&mut self, next_decision: Millis) {
        let at_once = Vote {
            begins_by: -Millis::FOREVER,
            loads_by: -Millis::FOREVER,
            leaves_now: true,
            has_imagined_order: false,
        };
        self.votes = Table::filled(at_once, self.known);
        let pricing = Pricing::for_postponing(&self.problem, &self.pricing.goal);
        let mut evaluator = Evaluator::default();
        for (id, route) in self.solution.routes.entries() {
            for trip in self.problem.open_trips(route.sequence(id)) {
                let visits: Vec<Node> = trip.visits(&self.problem).collect();
                let known = visits.iter().copied().filter(|node| node.index() < self.known);
                if known.clone().next().is_none() {
                    continue;
                }
                let loading = if trip.begins == 0 { self.problem.vehicle(id).loading.length } else { Millis::ZERO };
                let mut postponer = Postponer::new(&mut self.problem, &pricing, route.sequence(id), &mut evaluator);
                let Some(unheld) = postponer.time(Precision::Quick) else { continue };
                let times = postponer.evaluator.timer.times.clone();
                let is_free = |tally: &Tally, _: &[Millis]| tally[Term::Cost] <= unheld[Term::Cost] + NO_DEARER;
                let latest = postponer.postpone(trip, &times, times[trip.begins] + Millis::HOUR * 24, is_free);
                let begins_by = latest.unwrap_or(times[trip.begins]);
                let has_imagined_order = known.clone().count() < visits.len();
                let loads_by = begins_by - loading;
                let vote = Vote { begins_by, loads_by, leaves_now: loads_by < next_decision, has_imagined_order };
                known.for_each(|node| self.votes[node] = vote);
            }
        }
    }

    /// Makes each trip with an order that is to leave now count as leaving now, however long it could wait.
    pub fn follow_marks(&mut self, marks: &Marks) {
        for (id, route) in self.solution.routes.entries() {
            for trip in self.problem.open_trips(route.sequence(id)) {
                let known = trip.nodes.iter().copied().filter(|node| node.index() < self.known);
                if known.clone().any(|node| marks.turns[node] == Turn::Now) {
                    known.for_each(|node| self.votes[node].leaves_now = true);
                }
            }
        }
    }
}

/// What has been decided of the known stops.
pub struct Marks {
    pub turns: Table<Node, Turn>,
    /// From when each may be loaded if it is to leave later.
    pub releases: Table<Node, Millis>,
    /// The vehicles that cannot be at a depot before the next decision.
    away: Vec<VehicleId>,
}

impl Marks {
    /// An order that could not be served from any depot after the next decision must leave now.
    pub fn new(present: &Problem, next_decision: Millis) -> Self {
        let is_away = |&id: &VehicleId| {
            let vehicle = present.vehicle(id);
            vehicle.ready + present.nearest_depot(present.travel(id), &vehicle.origin).1.time >= next_decision
        };
        let away: Vec<VehicleId> = present.vehicles.keys().filter(is_away).collect();
        let turn = |node: Node| {
            let stop = present.stop(node);
            let is_in_time = |id: VehicleId| {
                let mut ways =
                    present.depot_ids().map(|depot| present.travel(id).leg(present.depot_place(depot), &stop.place));
                ways.any(|way| next_decision + way.time <= stop.closes)
            };
            let must_go = present.is_from_depot(node) && !present.vehicles.keys().any(is_in_time);
            if must_go && away.len() < present.vehicles.len() { Turn::Now } else { Turn::Any }
        };
        Self {
            turns: (0..present.visit_count()).map(Node::new).map(turn).collect(),
            releases: Table::filled(next_decision, present.visit_count()),
            away,
        }
    }

    /// The two functions give the problem's own stop and vehicle for a future's.
    pub fn impose(&self, problem: &mut Problem, stop: impl Fn(Node) -> Node, vehicle: impl Fn(VehicleId) -> VehicleId) {
        for ((own, &turn), &release) in self.turns.entries().zip(self.releases.iter()) {
            let node = stop(own);
            let Some(task) = problem.stop(node).task.filter(|_| problem.is_from_depot(node)) else { continue };
            let terms = &mut problem.terms[task];
            match turn {
                _ if terms.turn == turn => {}
                Turn::Now => terms.barred_from.extend(self.away.iter().map(|&id| vehicle(id))),
                Turn::Later => terms.available_from = terms.available_from.max(Some(release)),
                Turn::Any => {}
            }
            terms.turn = turn;
        }
    }
}
