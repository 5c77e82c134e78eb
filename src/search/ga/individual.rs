//! One plan of the population.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::schedule::{JobId, Problem, Tally, VehicleId};
use crate::search::auto::Worker;
use crate::search::context::Context;
use crate::search::incumbent::Incumbent;
use crate::search::routing::{Routing, Tour, jobs_of};
use crate::search::solution::Solution;

pub struct Individual {
    /// By vehicle. Those that have nothing to do or to measure are left out, so that an idle fleet takes no memory.
    pub tours: Vec<(VehicleId, Tour)>,
    pub total: Tally,
}

impl Individual {
    /// The solution must be settled.
    pub fn of(solution: &Solution) -> Arc<Self> {
        Self::new(solution.context.problem, solution.tours(), solution.total)
    }

    pub fn of_routing(context: &Context, routing: &Routing) -> Arc<Self> {
        Self::new(context.problem, routing.tours.iter(), routing.total)
    }

    fn new<'a>(problem: &Problem, tours: impl Iterator<Item = &'a Tour>, total: Tally) -> Arc<Self> {
        let matters = |&(id, tour): &(VehicleId, &Tour)| {
            !tour.nodes.is_empty() || problem.vehicle(id).past.is_some() || tour.tally != Tally::default()
        };
        Arc::new(Self { tours: (0..).zip(tours).filter(matters).map(|(id, tour)| (id, tour.clone())).collect(), total })
    }

    fn routing(&self, problem: &Problem) -> Routing {
        let idle = problem.vehicles.iter().map(|vehicle| Tour { end: vehicle.default_end(), ..Tour::default() });
        let mut routing = Routing { tours: idle.collect(), total: self.total };
        self.tours.iter().for_each(|(vehicle, tour)| routing.tours[*vehicle as usize].copy_from(tour));
        routing
    }

    /// Makes this the plan that the worker edits.
    pub fn express(&self, worker: &mut Worker) {
        worker.restart(&self.routing(worker.context.problem));
    }

    /// Whether it beat the best plan, and took its place.
    pub fn offer(&self, context: &Context, incumbent: &mut Incumbent) -> bool {
        incumbent.rank(context, &self.total) != Ordering::Greater
            && incumbent.offer_routing(context, &self.routing(context.problem))
    }

    pub fn tour(&self, vehicle: VehicleId) -> Option<&Tour> {
        self.tours.binary_search_by_key(&vehicle, |&(id, _)| id).ok().map(|index| &self.tours[index].1)
    }

    /// Every job: route after route, and then those that are left out.
    pub fn order(&self, problem: &Problem) -> Vec<JobId> {
        let mut order: Vec<JobId> = self.tours.iter().flat_map(|(_, tour)| jobs_of(problem, &tour.nodes)).collect();
        let mut left_out = vec![true; problem.jobs.len()];
        order.iter().for_each(|&job| left_out[job as usize] = false);
        order.extend((0..).zip(left_out).filter_map(|(job, left_out)| left_out.then_some(job)));
        order
    }
}
