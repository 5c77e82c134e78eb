//! Fits in the jobs that are left out, and then the jobs of one route after another. A plan counts as better when the
//! jobs that it leaves out have been left out less often, so the awkward ones earn their place (Christiaens and
//! Vanden Berghe, 2020).

use super::stretch::Stretch;
use super::worker::Worker;
use crate::schedule::{JobId, NONE, Term, UNLIMITED, VehicleId};
use crate::search::incumbent::Incumbent;
use crate::search::insertion::Reach;
use crate::search::routing::{Routing, jobs_of};

/// A vehicle is worth saving by force if it costs more than this many typical stops.
const DEAR_VEHICLE: f64 = 6.0;
/// With more jobs than this left out, the fleet is simply too small, and annealing chooses whom to serve.
const HOPELESS: usize = 60;

impl Worker<'_> {
    pub fn has_reason_to_squeeze(&self) -> bool {
        let left_out = self.solution.unassigned.len();
        left_out <= HOPELESS && !self.context.may_leave_out && (left_out > 0 || self.route_to_save().is_some())
    }

    /// Returns the last plan that it completed with a vehicle fewer.
    pub fn squeeze(&mut self, incumbent: &mut Incumbent, stretch: &mut Stretch) -> Option<Routing> {
        let left_out = self.solution.unassigned.len();
        self.absences.fill(1);
        if left_out > 0 && !self.fit_in(incumbent, Reach::Near, 0, stretch) {
            self.solution.reset(&incumbent.best);
        }
        let (left_out, mut completed) = (self.solution.unassigned.len(), None);
        while let Some(vehicle) = self.route_to_save() {
            self.solution.set_route(vehicle, &[], self.solution.route(vehicle).tour.end);
            self.balance_ends();
            if !self.solution.settle() {
                self.solution.undo();
                break;
            }
            self.solution.commit();
            if !self.fit_in(incumbent, Reach::NearInUse, left_out, stretch) {
                break;
            }
            completed = Some(self.solution.routing());
        }
        // Fewer vehicles may cost more at first, and less once annealed; but not if they are far behind.
        let is_promising = |routing: &Routing| {
            let opening = self.solution.guide.tariffs.iter().map(|tariff| tariff.opening).fold(0.0, f64::max);
            self.solution.guide.loss(&routing.total, &incumbent.best.total) < opening
        };
        completed.filter(is_promising)
    }

    /// Whether it got down to `allowed` jobs left out.
    fn fit_in(&mut self, incumbent: &mut Incumbent, reach: Reach, allowed: usize, stretch: &mut Stretch) -> bool {
        let began = stretch.done();
        // A job that no vehicle can serve must not use up the round.
        let patience =
            if reach == Reach::Near { 200 * u64::from(self.context.problem.first_load).min(200) } else { u64::MAX };
        while self.solution.unassigned.len() > allowed {
            if stretch.done() - began > patience || stretch.step().is_none() {
                return false;
            }
            let seed = self.focus.seed(&self.solution, &mut self.rng);
            self.pool.clear();
            self.remove_strings(seed);
            self.pool.extend(&self.solution.unassigned);
            self.recreate(reach);
            self.balance_ends();
            let absences = |jobs: &[JobId]| jobs.iter().map(|&job| u64::from(self.absences[job as usize])).sum::<u64>();
            let (now, before) = (&self.pool, &self.solution.unassigned);
            let (fewer, rarer) = (now.len() < before.len(), absences(now).cmp(&absences(before)));
            if (fewer || rarer.is_le()) && self.solution.has_changed() && self.solution.settle() {
                incumbent.offer(&self.solution);
                let loss = self.solution.guide.loss(&self.solution.total, self.solution.committed_total());
                if fewer || rarer.is_lt() || loss < self.solution.guide.pace() {
                    self.solution.commit();
                    self.focus.note_change();
                }
            }
            self.solution.undo();
            self.solution.unassigned.iter().for_each(|&job| self.absences[job as usize] += 1);
        }
        true
    }

    /// The dear route that is easiest to do without, if the others might have room for it.
    fn route_to_save(&self) -> Option<VehicleId> {
        let (problem, solution) = (self.context.problem, &self.solution);
        if !solution.guide.wants_fewer_vehicles(&solution.total) || solution.total[Term::Vehicles] < 2.0 {
            return None;
        }
        let in_use = || (0..self.context.vehicle_count()).filter(|&id| !solution.route(id).nodes().is_empty());
        let can_go = |&id: &VehicleId| {
            let (vehicle, tariff) = (problem.vehicle(id), &solution.guide.tariffs[id as usize]);
            let mut jobs = jobs_of(problem, solution.route(id).nodes());
            let upheaval = solution.route(id).nodes().len() as f64 * tariff.arc_kept;
            vehicle.past.is_none()
                && tariff.opening > DEAR_VEHICLE + upheaval
                && jobs.all(|job| problem.job(job).only_vehicle == NONE)
        };
        let absences = |&id: &VehicleId| {
            jobs_of(problem, solution.route(id).nodes()).map(|job| self.absences[job as usize]).sum::<u32>()
        };
        let vehicle = in_use().filter(can_go).min_by_key(absences)?;
        let lacks_room = |dimension: usize| {
            let spare = in_use().map(|id| solution.route(id).spare[dimension]).fold(0, i64::saturating_add);
            spare < UNLIMITED && spare < problem.vehicle(vehicle).holds[dimension].capacity
        };
        let is_simple = !problem.reloads && !self.context.shape.mixed_cargo;
        (!(is_simple && (0..problem.dimensions).any(lacks_room))).then_some(vehicle)
    }
}
