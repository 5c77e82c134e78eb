//! The plan that a search works on. Edits are journalled route by route, so that a move is undone without copying the
//! plan.

use super::context::Context;
use super::guide::Guide;
use super::insertion::Insertion;
use super::route::Route;
use super::routing::{Routing, Tour, imbalance, jobs_of};
use crate::model::Code;
use crate::schedule::{Breach, DepotId, Effort, Evaluator, JobId, Kind, NONE, Node, Sequence, Tally, Term, VehicleId};

pub struct Solution<'a> {
    pub context: &'a Context<'a>,
    pub guide: Guide,
    /// Right after [`Self::settle`].
    pub total: Tally,
    pub(super) routes: Vec<Route>,
    /// Each job's vehicle, or `NONE`.
    pub(super) vehicle_of: Vec<VehicleId>,
    /// As of the last commit.
    pub(super) unassigned: Vec<JobId>,
    /// The routes edited since the last commit.
    pub(super) touched: Vec<VehicleId>,
    /// The routes that this thread leaves to others.
    pub(super) off_limits: Vec<bool>,
    pub(super) evaluator: Evaluator,
    is_touched: Vec<bool>,
    /// `saved[i]` is `touched[i]` as of the last commit.
    saved: Vec<Route>,
    /// Each change to `vehicle_of` since then, with the value before it.
    moved: Vec<(JobId, VehicleId)>,
    committed_total: Tally,
    imbalance: [f64; 2],
    /// Vehicles with no stops, one of each class; `None` when out of date.
    idle: Option<Vec<VehicleId>>,
    /// The vehicles that have stops, whenever `idle` is up to date.
    busy: Vec<VehicleId>,
    spare_list: Vec<VehicleId>,
}

impl<'a> Solution<'a> {
    /// The routes need not keep their limits, but then they must be mended before the first [`Self::settle`].
    pub fn new(context: &'a Context<'a>, guide: Guide, routing: &Routing) -> Self {
        let vehicles = routing.tours.len();
        let mut solution = Self {
            context,
            guide,
            total: Tally::default(),
            routes: vec![Route::default(); vehicles],
            vehicle_of: Vec::new(),
            unassigned: Vec::new(),
            touched: Vec::new(),
            off_limits: vec![false; vehicles],
            evaluator: Evaluator::default(),
            is_touched: vec![false; vehicles],
            saved: Vec::new(),
            moved: Vec::new(),
            committed_total: Tally::default(),
            imbalance: [0.0; 2],
            idle: None,
            busy: Vec::new(),
            spare_list: Vec::new(),
        };
        solution.reset(routing);
        solution
    }

    /// Becomes `routing`, and commits. Only the routes that differ are rebuilt.
    pub fn reset(&mut self, routing: &Routing) {
        let (context, problem) = (self.context, self.context.problem);
        self.total = problem.settled;
        for (vehicle, (route, tour)) in (0..).zip(self.routes.iter_mut().zip(&routing.tours)) {
            if route.slots.is_empty() || route.stale || !route.tour.is_same(tour) {
                route.tour.copy_from(tour);
                route.lay_out(problem, vehicle);
                route.summarise(context, &self.guide, vehicle, &mut self.evaluator.cargo);
                let sequence = route.sequence(vehicle);
                route.tour.tally = self.evaluator.evaluate_anyway(problem, context.pricing, sequence, Effort::Quick);
                route.stale = false;
                route.unchecked = route.tour.tally[Term::BrokenRules] > 0.0;
            }
            self.total += &route.tour.tally;
        }
        self.vehicle_of = routing.vehicles_of_jobs(problem);
        self.unassigned = (0..context.job_count()).filter(|&job| self.vehicle_of[job as usize] == NONE).collect();
        self.unassigned.iter().for_each(|&job| self.total += &problem.left_out(job));
        self.imbalance = [imbalance(problem, self.tours()); 2];
        self.total[Term::BrokenRules] += self.imbalance[0];
        self.forget_idle();
        self.moved.clear();
        self.commit();
    }

    pub fn tours(&self) -> impl Iterator<Item = &Tour> + Clone {
        self.routes.iter().map(|route| &route.tour)
    }

    pub fn routing(&self) -> Routing {
        Routing { tours: self.tours().cloned().collect(), total: self.total }
    }

    #[inline]
    pub fn route(&self, vehicle: VehicleId) -> &Route {
        &self.routes[vehicle as usize]
    }

    /// The total as of the last commit.
    pub(super) fn committed_total(&self) -> &Tally {
        &self.committed_total
    }

    /// The vehicle of a pickup's or a delivery's job, or `NONE`.
    #[inline]
    pub(super) fn vehicle_at(&self, node: Node) -> VehicleId {
        self.vehicle_of[self.context.job_of[node as usize] as usize]
    }

    /// Vehicles with no stops, one of each class.
    pub(super) fn idle(&mut self) -> &[VehicleId] {
        self.idle.get_or_insert_with(|| {
            let is_idle = |&&vehicle: &&VehicleId| {
                self.routes[vehicle as usize].nodes().is_empty() && !self.off_limits[vehicle as usize]
            };
            let mut idle = std::mem::take(&mut self.spare_list);
            self.busy.clear();
            self.busy.extend((0..).zip(&self.routes).filter(|(_, route)| !route.nodes().is_empty()).map(|(id, _)| id));
            idle.clear();
            idle.extend(self.context.classes.iter().filter_map(|class| class.iter().find(is_idle)));
            idle
        })
    }

    /// The vehicles that have stops, and those that [`Self::idle`] gives.
    pub(super) fn fleet(&mut self) -> (&Self, &[VehicleId], &[VehicleId]) {
        self.idle();
        (self, &self.busy, self.idle.as_deref().unwrap_or_default())
    }

    pub(super) fn forget_idle(&mut self) {
        if let Some(idle) = self.idle.take() {
            self.spare_list = idle;
        }
    }

    fn edit(&mut self, vehicle: VehicleId, change: impl FnOnce(&mut Route, &[VehicleId])) {
        let route = &mut self.routes[vehicle as usize];
        if !std::mem::replace(&mut self.is_touched[vehicle as usize], true) {
            if self.saved.len() == self.touched.len() {
                self.saved.push(Route::default());
            }
            self.saved[self.touched.len()].copy_from(route);
            self.touched.push(vehicle);
        }
        let was_empty = route.nodes().is_empty();
        change(route, &self.vehicle_of);
        route.summarise(self.context, &self.guide, vehicle, &mut self.evaluator.cargo);
        if was_empty != route.nodes().is_empty() {
            self.forget_idle();
        }
    }

    /// Only notes the job's vehicle; the route is edited apart.
    #[inline]
    pub(super) fn assign(&mut self, job: JobId, vehicle: VehicleId) {
        self.moved.push((job, std::mem::replace(&mut self.vehicle_of[job as usize], vehicle)));
    }

    pub fn insert(&mut self, job: JobId, insertion: &Insertion) {
        let (problem, vehicle) = (self.context.problem, insertion.vehicle);
        self.assign(job, vehicle);
        self.edit(vehicle, |route, _| {
            for (gap, node) in insertion.stops() {
                route.insert(problem, vehicle, gap as usize, node);
            }
        });
    }

    /// Takes off a route the stops of jobs that are no longer assigned to it.
    pub(super) fn sweep(&mut self, vehicle: VehicleId) {
        let problem = self.context.problem;
        self.edit(vehicle, |route, vehicle_of| {
            let stays = |node| node >= problem.first_load || vehicle_of[problem.stop(node).job as usize] == vehicle;
            route.retain(problem, vehicle, stays);
        });
    }

    /// Gives a vehicle these stops. Jobs that it loses become unassigned, unless another route has taken them since.
    pub(super) fn set_route(&mut self, vehicle: VehicleId, nodes: &[Node], end: DepotId) {
        let problem = self.context.problem;
        for index in 0..self.route(vehicle).nodes().len() {
            let job = problem.stop(self.route(vehicle).nodes()[index]).job;
            if job != NONE && self.vehicle_of[job as usize] == vehicle {
                self.assign(job, NONE);
            }
        }
        jobs_of(problem, nodes).for_each(|job| self.assign(job, vehicle));
        self.edit(vehicle, |route, _| {
            route.tour.nodes.clear();
            route.tour.nodes.extend_from_slice(nodes);
            route.tour.end = end;
            route.lay_out(problem, vehicle);
        });
    }

    pub(super) fn set_end(&mut self, vehicle: VehicleId, end: DepotId) {
        let problem = self.context.problem;
        self.edit(vehicle, |route, _| {
            route.tour.end = end;
            route.lay_out(problem, vehicle);
        });
    }

    pub(super) fn remove_load(&mut self, vehicle: VehicleId, index: usize) {
        let problem = self.context.problem;
        self.edit(vehicle, |route, _| {
            route.tour.nodes.remove(index);
            route.lay_out(problem, vehicle);
        });
    }

    /// Brings one route's tally up to date.
    pub(super) fn measure(&mut self, vehicle: VehicleId) -> Result<(), Breach> {
        let (problem, pricing) = (self.context.problem, self.context.pricing);
        let route = &mut self.routes[vehicle as usize];
        if !route.stale {
            return Ok(());
        }
        let (sequence, legs) =
            (route.sequence(vehicle), route.slots[..route.slots.len() - 1].iter().map(|slot| slot.leg));
        let quick = (!route.unchecked && !route.irregular)
            .then(|| self.evaluator.evaluate_times(problem, pricing, sequence, legs));
        let tally = match quick {
            Some(Ok(tally)) => {
                debug_assert_eq!(Ok(tally), self.evaluator.evaluate(problem, pricing, sequence, Effort::Quick));
                tally
            }
            _ => self.evaluator.evaluate(problem, pricing, sequence, Effort::Quick)?,
        };
        self.total -= &route.tour.tally;
        self.total += &tally;
        (route.tour.tally, route.stale, route.unchecked) = (tally, false, false);
        Ok(())
    }

    /// Drops loads that serve no purpose, then takes jobs off the route until it keeps its limits. Suspects go first.
    pub(super) fn mend(&mut self, vehicle: VehicleId, is_suspect: impl Fn(JobId) -> bool, removed: &mut Vec<JobId>) {
        let problem = self.context.problem;
        loop {
            self.drop_idle_loads(vehicle);
            let route = &mut self.routes[vehicle as usize];
            (route.stale, route.unchecked) = (true, true);
            let Err(breach) = self.measure(vehicle) else { return };
            let nodes = self.route(vehicle).nodes();
            let (before, after) = nodes.split_at(nodes.len().min(breach.index + 1));
            let jobs = before.iter().rev().chain(after).map(|&node| problem.stop(node).job);
            let mut movable = jobs.filter(|&job| job != NONE && !problem.job(job).bound);
            let is_local = matches!(breach.code, Code::Skill | Code::GoodsNotOnBoard | Code::Locked);
            let suspect = movable.clone().find(|&job| !is_local && is_suspect(job));
            if let Some(job) = suspect.or_else(|| movable.next()) {
                self.assign(job, NONE);
                self.sweep(vehicle);
                removed.push(job);
            } else if let Some(load) = nodes.iter().position(|&node| node >= problem.first_load) {
                self.remove_load(vehicle, load);
            } else {
                return;
            }
        }
    }

    /// Drops each load stop that fetches nothing and that the route can do without.
    pub(super) fn drop_idle_loads(&mut self, vehicle: VehicleId) {
        let problem = self.context.problem;
        for index in (0..self.route(vehicle).nodes().len()).rev() {
            let route = &self.routes[vehicle as usize];
            if !route.has_loads {
                return;
            }
            if route.nodes()[index] < problem.first_load {
                continue;
            }
            let fits = self.evaluator.cargo.trace(problem, route.sequence(vehicle)).is_ok();
            let unloads = problem.stop(route.nodes()[index]).kind == Kind::DepotLoad;
            let is_idle = !self.evaluator.cargo.fetches_at(index);
            let without = &mut self.spare_list;
            without.clone_from(&route.tour.nodes);
            without.remove(index);
            let sequence = Sequence { nodes: without, ..route.sequence(vehicle) };
            if (is_idle && !(unloads && fits)) || self.evaluator.cargo.trace(problem, sequence).is_ok() {
                self.remove_load(vehicle, index);
            }
        }
    }

    /// Whether any route differs from the last commit.
    pub(super) fn has_changed(&self) -> bool {
        self.touched.iter().zip(&self.saved).any(|(&vehicle, saved)| !self.route(vehicle).tour.is_same(&saved.tour))
    }

    /// Brings the total up to date, and says whether the plan keeps every limit. If not, it must be undone.
    pub fn settle(&mut self) -> bool {
        let problem = self.context.problem;
        self.total = self.committed_total;
        for (&vehicle, saved) in self.touched.iter().zip(&self.saved) {
            let route = &mut self.routes[vehicle as usize];
            if route.stale && route.tour.is_same(&saved.tour) && !saved.stale {
                (route.tour.tally, route.stale, route.unchecked) = (saved.tour.tally, false, saved.unchecked);
            }
            self.total -= &saved.tour.tally;
            self.total += &route.tour.tally;
        }
        self.moved.sort_by_key(|&(job, _)| job);
        self.moved.dedup_by_key(|&mut (job, _)| job);
        for &(job, before) in &self.moved {
            match (before == NONE, self.vehicle_of[job as usize] == NONE) {
                (false, true) if problem.job(job).bound => return false,
                (false, true) => self.total += &problem.left_out(job),
                (true, false) => self.total -= &problem.left_out(job),
                _ => {}
            }
        }
        if problem.depot_balance.is_some() {
            self.imbalance[1] = imbalance(problem, self.tours());
            self.total[Term::BrokenRules] += self.imbalance[1] - self.imbalance[0];
        }
        (0..self.touched.len()).all(|index| self.measure(self.touched[index]).is_ok())
    }

    /// Keeps a settled move.
    pub fn commit(&mut self) {
        let vehicle_of = &self.vehicle_of;
        if self.moved.iter().any(|&(job, before)| before == NONE && vehicle_of[job as usize] != NONE) {
            self.unassigned.retain(|&job| vehicle_of[job as usize] == NONE);
        }
        let left_out = self.moved.drain(..).filter(|&(job, before)| before != NONE && vehicle_of[job as usize] == NONE);
        self.unassigned.extend(left_out.map(|(job, _)| job));
        self.touched.drain(..).for_each(|vehicle| self.is_touched[vehicle as usize] = false);
        (self.committed_total, self.imbalance[0]) = (self.total, self.imbalance[1]);
    }

    /// Goes back to the last commit.
    pub fn undo(&mut self) {
        let mut idle_changed = false;
        for (vehicle, saved) in self.touched.drain(..).zip(&mut self.saved) {
            let route = &mut self.routes[vehicle as usize];
            idle_changed |= route.nodes().is_empty() != saved.nodes().is_empty();
            std::mem::swap(route, saved);
            self.is_touched[vehicle as usize] = false;
        }
        if idle_changed {
            self.forget_idle();
        }
        for (job, before) in self.moved.drain(..).rev() {
            self.vehicle_of[job as usize] = before;
        }
        (self.total, self.imbalance[1]) = (self.committed_total, self.imbalance[0]);
    }
}
