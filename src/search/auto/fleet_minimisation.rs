//! Fits in the tasks that are left out, and then the tasks of one route after another. A plan counts as better when the
//! tasks that it leaves out have been left out less often, so the awkward ones earn their place (Christiaens and
//! Vanden Berghe, 2020).

use super::phase::Phase;
use crate::problem::{Kind, Table, TaskId, Term, VehicleId};
use crate::search::incumbent::Incumbent;
use crate::search::insertion::Reach;
use crate::search::searcher::Searcher;
use crate::search::solution::Solution;
use crate::units::LoadAmount;

/// A vehicle is worth saving by force if its fixed cost is more than this share of its route's price. Cheaper ones, and
/// those with long routes, are left to the annealing's pull towards fewer routes.
const DEAR_VEHICLE: f64 = 0.6;
/// With more tasks than this left out, the fleet is simply too small, and annealing chooses whom to serve.
const HOPELESS: usize = 60;
/// A task that no vehicle can serve must not use up the round: it gets this many moves for each stop, up to as many stops.
const PATIENCE: u64 = 200;

/// How often each task has been left out.
type Absences = Table<TaskId, u64>;

impl Searcher<'_> {
    pub fn could_minimise_fleet(&self) -> bool {
        let (left_out, absences) = (self.working.unassigned.len(), Table::filled(1, self.context.problem.tasks.len()));
        left_out <= HOPELESS
            && (!self.context.may_leave_out || left_out == 0)
            && (left_out > 0 || self.route_to_save(&absences).is_some())
    }

    /// Returns the last plan that it completed with a vehicle fewer.
    pub fn minimise_fleet(&mut self, incumbent: &mut Incumbent, phase: &mut Phase) -> Option<Solution> {
        let absences = &mut Table::filled(1, self.context.problem.tasks.len());
        if !self.working.unassigned.is_empty() && !self.fit_in(incumbent, absences, Reach::Near, 0, phase) {
            self.working.reset(&incumbent.best);
        }
        let (left_out, mut completed) = (self.working.unassigned.len(), None);
        while let Some(vehicle) = self.route_to_save(absences) {
            self.working.set_route(vehicle, &[]);
            self.settle_ends();
            if !self.working.settle() {
                self.working.undo();
                break;
            }
            self.working.commit();
            if !self.fit_in(incumbent, absences, Reach::NearInUse, left_out, phase) {
                break;
            }
            completed = Some(self.working.solution());
        }
        // Fewer vehicles may cost more at first, and less once annealed; but not if they are far behind.
        let opening = self.working.pricer.prices.vehicles.iter().map(|prices| prices.opening).fold(0.0, f64::max);
        completed.filter(|solution| self.working.steering.loss(&solution.total, &incumbent.best.total) < opening)
    }

    /// Whether it got down to `allowed` tasks left out.
    fn fit_in(
        &mut self,
        incumbent: &mut Incumbent,
        absences: &mut Absences,
        reach: Reach,
        allowed: usize,
        phase: &mut Phase,
    ) -> bool {
        let stops = self.context.problem.visit_count() as u64;
        let gives_up_at = if reach == Reach::Near { phase.done() + PATIENCE * stops.min(PATIENCE) } else { u64::MAX };
        while self.working.unassigned.len() > allowed {
            if phase.done() > gives_up_at || phase.step().is_none() {
                return false;
            }
            let seed = self.focus.seed(&self.working, &mut self.rng);
            self.pool.clear();
            self.remove_strings(seed);
            self.pool.extend(&self.working.unassigned);
            self.recreate(reach);
            self.settle_ends();
            let weight = |tasks: &[TaskId]| tasks.iter().map(|&task| absences[task]).sum::<u64>();
            let (now, before) = (&self.pool, &self.working.unassigned);
            let (fewer, rarer) = (now.len() < before.len(), weight(now).cmp(&weight(before)));
            if (fewer || rarer.is_le()) && self.working.has_changed() && self.working.settle() {
                incumbent.offer(&self.working);
                if fewer || rarer.is_lt() || self.working.loss() < self.working.steering.stop_price {
                    self.commit();
                }
            }
            self.working.undo();
            self.working.unassigned.iter().for_each(|&task| absences[task] += 1);
        }
        true
    }

    /// The dear route that is easiest to do without, if the others might have room for it.
    fn route_to_save(&self, absences: &Absences) -> Option<VehicleId> {
        let (problem, working) = (self.context.problem, &self.working);
        if !working.steering.wants_fewer_vehicles(&working.total) || working.total[Term::Vehicles] < 2.0 {
            return None;
        }
        let in_use = || problem.vehicles.keys().filter(|&id| !working.route(id).nodes().is_empty());
        let tasks = |id: VehicleId| problem.tasks_on(working.route(id).nodes());
        let can_go = |&id: &VehicleId| {
            let prices = &working.pricer.prices.vehicles[id];
            let upheaval = working.route(id).nodes().len() as f64 * prices.arc_kept();
            problem.vehicle(id).past.is_none()
                && prices.fixed
                    > DEAR_VEHICLE * working.route(id).route().tally.priced_at(&working.pricer.prices.weights)
                        + upheaval
                && tasks(id).count() <= HOPELESS
                && tasks(id).all(|task| problem.task(task).only_vehicle.is_none())
        };
        let vehicle = in_use().filter(can_go).min_by_key(|&id| tasks(id).map(|task| absences[task]).sum::<u64>())?;
        let lacks_room = |dimension: usize| {
            let spare = in_use()
                .map(|id| working.route(id).rule_totals().capacity.spare[dimension].0)
                .fold(0, i64::saturating_add);
            LoadAmount(spare) < problem.vehicle(vehicle).spaces[dimension].capacity.min(LoadAmount::UNLIMITED / 2)
        };
        let loads_once = !problem.reloads && problem.visits().iter().all(|stop| stop.kind == Kind::Delivery);
        (!(loads_once && (0..problem.dimensions).any(lacks_room))).then_some(vehicle)
    }
}
