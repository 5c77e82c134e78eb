//! All routes of the working solution. Edits are journalled route by route, so that a move is undone without copying
//! the plan.

use super::layout::Layout;
use super::price::Pricer;
use super::route::{Edit, WorkingRoute};
use crate::problem::{DepotId, Node, Problem, Table, Tally, TaskId, Term, VehicleId};
use crate::rules::RuleChains;
use crate::schedule::{Evaluator, Precision};
use crate::search::context::Context;
use crate::search::sieve::SievedPrices;
use crate::search::solution::{Solution, SolutionRoute, depot_imbalance, work_imbalance};
use crate::search::steering::RoutePrice;
use crate::search::steering::{Consolidation, Evenness, Steering};
use crate::search::working::Insertion;

pub struct WorkingSolution<'a> {
    pub context: &'a Context<'a>,
    pub steering: Steering,
    pub pricer: Pricer<'a>,
    /// Right after [`Self::settle`].
    pub total: Tally,
    pub routes: Table<VehicleId, WorkingRoute>,
    /// The vehicle of each pickup and delivery.
    vehicle_at: Table<Node, Option<VehicleId>>,
    /// As of the last commit.
    pub unassigned: Vec<TaskId>,
    /// The routes edited since the last commit.
    pub touched: Vec<VehicleId>,
    /// The vehicles that are given no stops.
    pub off_limits: Table<VehicleId, bool>,
    pub evaluator: Evaluator,
    is_touched: Table<VehicleId, bool>,
    /// `saved[i]` is `touched[i]` as of the last commit.
    pub(super) saved: Vec<Layout>,
    /// Each change of a task's vehicle since then, with the one before it.
    pub(super) moved: Vec<(TaskId, Option<VehicleId>)>,
    pub(super) committed_total: Tally,
    /// The depots' imbalance, which is part of the totals: now, and as of the last commit.
    pub(super) imbalance: f64,
    pub(super) committed_imbalance: f64,
    fleet: Fleet,
    pub(super) edit: Edit,
    pub(super) spare_nodes: Vec<Node>,
}

/// Which vehicles have stops. It is worked out again only when asked for.
#[derive(Default)]
pub struct Fleet {
    pub busy: Vec<VehicleId>,
    /// Those with none, one of each class.
    pub idle: Vec<VehicleId>,
    is_known: bool,
}

impl<'a> WorkingSolution<'a> {
    /// The routes need not keep their rules, but then they must be mended before the first [`Self::settle`].
    pub fn new(context: &'a Context<'a>, steering: Steering, solution: &Solution) -> Self {
        let (problem, vehicles) = (context.problem, solution.routes.len());
        let rule_chains = RuleChains::blueprint(context.pricing.rules, problem);
        let mut working = Self {
            context,
            pricer: Pricer::new(context, SievedPrices::new(context, steering.weights())),
            steering,
            total: Tally::default(),
            routes: problem.vehicles.keys().map(|vehicle| WorkingRoute::new(vehicle, rule_chains())).collect(),
            vehicle_at: Table::filled(None, problem.visit_count()),
            unassigned: Vec::new(),
            touched: Vec::new(),
            off_limits: Table::filled(false, vehicles),
            evaluator: Evaluator::default(),
            is_touched: Table::filled(false, vehicles),
            saved: Vec::new(),
            moved: Vec::new(),
            committed_total: Tally::default(),
            imbalance: 0.0,
            committed_imbalance: 0.0,
            fleet: Fleet::default(),
            edit: Edit::default(),
            spare_nodes: Vec::new(),
        };
        working.reset(solution);
        working
    }

    /// Becomes `solution`, and commits. Only the routes that differ are rebuilt.
    pub fn reset(&mut self, solution: &Solution) {
        let (context, problem) = (self.context, self.context.problem);
        self.total = problem.settled;
        self.vehicle_at.iter_mut().for_each(|vehicle| *vehicle = None);
        for (vehicle, wanted) in solution.routes.entries() {
            let route = &mut self.routes[vehicle];
            if !route.layout.is_measured || !route.route().is_same(wanted) {
                lay_out(route, &self.pricer, &mut self.edit, &wanted.nodes, wanted.end);
                let tally =
                    self.evaluator.evaluate_anyway(problem, context.pricing, route.sequence(), Precision::Quick);
                (route.layout.route.tally, route.layout.is_measured) = (tally, true);
                route.commit();
            }
            self.total += &route.route().tally;
            wanted
                .nodes
                .iter()
                .filter(|&&node| !problem.is_load(node))
                .for_each(|&node| self.vehicle_at[node] = Some(vehicle));
        }
        self.unassigned = problem.tasks.keys().filter(|&task| self.vehicle_of(task).is_none()).collect();
        self.unassigned.iter().for_each(|&task| self.total += &problem.left_out(task));
        self.imbalance = depot_imbalance(problem, self.solution_routes());
        self.total[Term::BrokenRules] += self.imbalance;
        self.total[Term::Imbalance] = work_imbalance(problem, self.solution_routes());
        let toll = self.toll_of_meetings();
        self.total += &toll;
        self.forget_fleet();
        self.moved.clear();
        self.commit();
        self.even_out();
    }

    /// SievedPrices everything again, after the steering's weights have changed. Nothing may be left to undo.
    pub fn reprice(&mut self) {
        self.pricer.prices = SievedPrices::new(self.context, self.steering.weights());
        for route in self.routes.iter_mut() {
            self.spare_nodes.clone_from(&route.layout.route.nodes);
            let is_measured = route.layout.is_measured;
            lay_out(route, &self.pricer, &mut self.edit, &self.spare_nodes, route.end());
            route.layout.is_measured = is_measured;
            route.commit();
        }
        self.even_out();
    }

    /// Sets the push towards even work from the routes as they now are. Nothing may be left to undo.
    pub fn even_out(&mut self) {
        if self.context.evens_work {
            let prices = &self.pricer.prices.vehicles;
            let workloads = self.routes.iter().map(|route| prices[route.vehicle].worked + route.busy());
            self.pricer.evenness = Evenness::new(self.pricer.prices.weights[Term::Imbalance], workloads);
            self.routes.iter_mut().for_each(|route| route.layout.price = None);
        }
    }

    /// Sets the pull towards fewer routes, from 0 to 1. Nothing may be left to undo.
    pub fn consolidate(&mut self, strength: f64) {
        let typical_stops = self.problem().visit_count().max(1) as f64 / self.fleet().1.busy.len().max(1) as f64;
        self.pricer.consolidation = Consolidation { strength, typical_stops, stop_price: self.steering.stop_price };
        self.routes.iter_mut().for_each(|route| route.layout.price = None);
    }

    #[inline(always)]
    pub fn problem(&self) -> &'a Problem {
        self.context.problem
    }

    pub fn solution_routes(&self) -> impl Iterator<Item = &SolutionRoute> + Clone {
        self.routes.iter().map(WorkingRoute::route)
    }

    pub fn solution(&self) -> Solution {
        Solution { routes: self.solution_routes().cloned().collect(), total: self.total }
    }

    #[inline(always)]
    pub fn route(&self, vehicle: VehicleId) -> &WorkingRoute {
        &self.routes[vehicle]
    }

    #[inline(always)]
    pub fn price_of(&mut self, vehicle: VehicleId) -> RoutePrice {
        self.routes[vehicle].price(&mut self.pricer)
    }

    /// The vehicle of a pickup or a delivery.
    #[inline(always)]
    pub fn vehicle_at(&self, node: Node) -> Option<VehicleId> {
        self.vehicle_at[node]
    }

    #[inline(always)]
    pub fn vehicle_of(&self, task: TaskId) -> Option<VehicleId> {
        self.vehicle_at[self.problem().task(task).first]
    }

    /// Whether this move has taken a task off a route.
    pub fn was_served(&self, task: TaskId) -> bool {
        self.moved.iter().any(|&(moved, before)| moved == task && before.is_some())
    }

    /// Whether the move holds whatever has happened to the routes that it has not edited.
    pub fn concerns_only_its_routes(&self) -> bool {
        !self.problem().has_companions()
            && !self.moved.iter().any(|(task, before)| before.is_none() && self.unassigned.contains(task))
    }

    /// Brings the fleet up to date, and gives it with the solution to read.
    #[inline(always)]
    pub fn fleet(&mut self) -> (&Self, &Fleet) {
        if !self.fleet.is_known {
            self.count_fleet();
        }
        (self, &self.fleet)
    }

    #[cold]
    fn count_fleet(&mut self) {
        let Self { routes, off_limits, fleet, .. } = self;
        let is_idle = |&&vehicle: &&VehicleId| routes[vehicle].nodes().is_empty() && !off_limits[vehicle];
        fleet.busy.clear();
        fleet.busy.extend(routes.iter().filter(|route| !route.nodes().is_empty()).map(|route| route.vehicle));
        fleet.idle.clear();
        fleet.idle.extend(self.context.classes.iter().filter_map(|class| class.iter().find(is_idle)));
        fleet.is_known = true;
    }

    pub fn forget_fleet(&mut self) {
        self.fleet.is_known = false;
    }

    /// Every change to a route goes through here.
    #[inline(always)]
    fn change(
        &mut self,
        vehicle: VehicleId,
        change: impl FnOnce(&mut WorkingRoute, &Pricer, &mut Edit, &Table<Node, Option<VehicleId>>),
    ) {
        if !self.is_touched[vehicle] {
            self.save(vehicle);
        }
        let route = &mut self.routes[vehicle];
        let was_empty = route.nodes().is_empty();
        change(route, &self.pricer, &mut self.edit, &self.vehicle_at);
        self.fleet.is_known &= was_empty == route.nodes().is_empty();
    }

    fn save(&mut self, vehicle: VehicleId) {
        // What is known of the route before it is saved need not be worked out again after each undo.
        let route = &mut self.routes[vehicle];
        route.price(&mut self.pricer);
        route.wound_lanes(&self.pricer);
        if self.saved.len() == self.touched.len() {
            self.saved.push(Layout::default());
        }
        self.saved[self.touched.len()].copy_from(&route.layout);
        self.touched.push(vehicle);
        self.is_touched[vehicle] = true;
    }

    /// Only notes the task's vehicle; the route is edited apart.
    #[inline(always)]
    pub fn assign(&mut self, task: TaskId, vehicle: Option<VehicleId>) {
        let nodes = self.problem().task(task);
        self.moved.push((task, self.vehicle_at[nodes.first]));
        (self.vehicle_at[nodes.first], self.vehicle_at[nodes.last]) = (vehicle, vehicle);
    }

    #[inline]
    pub fn insert(&mut self, task: TaskId, insertion: &Insertion) {
        self.assign(task, Some(insertion.vehicle));
        self.change(insertion.vehicle, |route, pricer, edit, _| {
            for (gap, node) in insertion.placement.stops() {
                route.apply(pricer, edit.describe(pricer.context.problem, route, gap, [node], gap + 1));
            }
        });
        self.adopt_price(insertion.vehicle, insertion.route_price);
    }

    /// Makes an edit that [`WorkingRoute::quote`] has priced. Its new stops become this vehicle's; where those that it
    /// takes off go is the caller's to note.
    pub fn apply(&mut self, vehicle: VehicleId, edit: &Edit, price: RoutePrice) {
        for task in edit.new_stops().filter_map(|node| self.context.problem.stop(node).task) {
            if self.vehicle_of(task) != Some(vehicle) {
                self.assign(task, Some(vehicle));
            }
        }
        self.change(vehicle, |route, pricer, _, _| {
            route.apply(pricer, edit);
            route.count_totals(pricer);
        });
        self.adopt_price(vehicle, price);
    }

    /// Spares a route the pricing of an edit that was priced before it was made.
    #[inline(always)]
    fn adopt_price(&mut self, vehicle: VehicleId, predicted: RoutePrice) {
        // In traffic a price is rounded by where the route is cut, and a draft depends on the price that it had to beat.
        if cfg!(debug_assertions) && self.problem().traffic(vehicle).is_none() && !predicted.is_drafted {
            let actual = self.routes[vehicle].price_afresh(&mut self.pricer);
            assert_eq!(
                (predicted.work, predicted.time),
                (actual.work, actual.time),
                "a move must cost what was predicted"
            );
        }
        self.routes[vehicle].layout.price = Some(predicted);
    }

    /// Takes off a route the stops of tasks that are no longer assigned to it.
    pub fn sweep(&mut self, vehicle: VehicleId) {
        let problem = self.problem();
        self.change(vehicle, |route, pricer, edit, vehicle_at| {
            let stays = |&node: &Node| problem.is_load(node) || vehicle_at[node] == Some(vehicle);
            let mut unseen = route.nodes().len();
            while let Some(last) = route.nodes()[..unseen].iter().rposition(|node| !stays(node)) {
                unseen = route.nodes()[..last].iter().rposition(stays).map_or(0, |index| index + 1);
                route.apply(pricer, edit.describe(problem, route, unseen, [], last + 2));
            }
            route.count_totals(pricer);
        });
    }

    /// Gives a vehicle these stops. Tasks that it loses become unassigned, unless another route has taken them since.
    pub fn set_route(&mut self, vehicle: VehicleId, nodes: &[Node]) {
        let problem = self.problem();
        let old = self.route(vehicle).nodes();
        let head = old.iter().zip(nodes).take_while(|(old, new)| old == new).count();
        let tail = old[head..].iter().rev().zip(nodes[head..].iter().rev()).take_while(|(old, new)| old == new).count();
        let before = old.len() - tail + 1;
        for index in head..before - 1 {
            let node = self.route(vehicle).nodes()[index];
            if let Some(task) = problem.stop(node).task.filter(|_| self.vehicle_at[node] == Some(vehicle)) {
                self.assign(task, None);
            }
        }
        for task in problem.tasks_on(nodes) {
            if self.vehicle_of(task) != Some(vehicle) {
                self.assign(task, Some(vehicle));
            }
        }
        self.change(vehicle, |route, pricer, edit, _| {
            route.apply(
                pricer,
                edit.describe(problem, route, head, nodes[head..nodes.len() - tail].iter().copied(), before),
            );
            route.count_totals(pricer);
        });
    }

    pub fn set_end(&mut self, vehicle: VehicleId, end: Option<DepotId>) {
        self.change(vehicle, |route, pricer, edit, _| {
            let last = route.nodes().len();
            route.layout.route.end = end;
            route.apply(pricer, edit.describe(pricer.context.problem, route, last, [], last + 1));
        });
    }

    pub fn remove_load(&mut self, vehicle: VehicleId, index: usize) {
        self.change(vehicle, |route, pricer, edit, _| {
            route.apply(pricer, edit.describe(pricer.context.problem, route, index, [], index + 2));
            route.count_totals(pricer);
        });
    }

    /// Whether any route differs from the last commit.
    pub fn has_changed(&self) -> bool {
        self.touched.iter().zip(&self.saved).any(|(&vehicle, saved)| !self.route(vehicle).route().is_same(&saved.route))
    }

    /// Keeps a settled move.
    pub fn commit(&mut self) {
        let (problem, vehicle_at) = (self.problem(), &self.vehicle_at);
        let is_out = |task: TaskId| vehicle_at[problem.task(task).first].is_none();
        if self.moved.iter().any(|&(task, before)| before.is_none() && !is_out(task)) {
            self.unassigned.retain(|&task| is_out(task));
        }
        let left_out = self.moved.drain(..).filter(|&(task, before)| before.is_some() && is_out(task));
        self.unassigned.extend(left_out.map(|(task, _)| task));
        for vehicle in self.touched.drain(..) {
            self.routes[vehicle].commit();
            self.is_touched[vehicle] = false;
        }
        (self.committed_total, self.committed_imbalance) = (self.total, self.imbalance);
    }

    /// Goes back to the last commit.
    pub fn undo(&mut self) {
        let problem = self.problem();
        for (vehicle, saved) in self.touched.drain(..).zip(&mut self.saved) {
            let route = &mut self.routes[vehicle];
            self.fleet.is_known &= route.nodes().is_empty() == saved.route.nodes.is_empty();
            route.undo(saved);
            self.is_touched[vehicle] = false;
        }
        for (task, before) in self.moved.drain(..).rev() {
            let nodes = problem.task(task);
            (self.vehicle_at[nodes.first], self.vehicle_at[nodes.last]) = (before, before);
        }
        (self.total, self.imbalance) = (self.committed_total, self.committed_imbalance);
    }
}

fn lay_out(route: &mut WorkingRoute, pricer: &Pricer, edit: &mut Edit, nodes: &[Node], end: Option<DepotId>) {
    route.clear(pricer, end);
    route.apply(pricer, edit.describe(pricer.context.problem, route, 0, nodes.iter().copied(), 1));
}
