//! One plan of the population.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::problem::{Problem, Table, Tally, TaskId, VehicleId};
use crate::search::context::Context;
use crate::search::incumbent::Incumbent;
use crate::search::searcher::Searcher;
use crate::search::solution::{Solution, SolutionRoute};
use crate::search::working::WorkingSolution;

pub struct Individual {
    /// By vehicle. Those that have nothing to do or to measure are left out, so that an idle fleet takes no memory.
    pub routes: Vec<(VehicleId, SolutionRoute)>,
    pub total: Tally,
}

impl Individual {
    /// The working solution must be settled.
    pub fn of(working: &WorkingSolution) -> Arc<Self> {
        Self::new(working.context.problem, working.solution_routes(), working.total)
    }

    pub fn of_solution(context: &Context, solution: &Solution) -> Arc<Self> {
        Self::new(context.problem, solution.routes.iter(), solution.total)
    }

    fn new<'a>(problem: &Problem, routes: impl Iterator<Item = &'a SolutionRoute>, total: Tally) -> Arc<Self> {
        let matters = |&(id, route): &(VehicleId, &SolutionRoute)| {
            !route.nodes.is_empty() || problem.vehicle(id).past.is_some() || route.tally != Tally::default()
        };
        Arc::new(Self {
            routes: problem
                .vehicles
                .keys()
                .zip(routes)
                .filter(matters)
                .map(|(id, route)| (id, route.clone()))
                .collect(),
            total,
        })
    }

    fn solution(&self, problem: &Problem) -> Solution {
        let idle = problem
            .vehicles
            .iter()
            .map(|vehicle| SolutionRoute { end: vehicle.default_end(), ..SolutionRoute::default() });
        let mut solution = Solution { routes: idle.collect(), total: self.total };
        self.routes.iter().for_each(|(vehicle, route)| solution.routes[*vehicle].copy_from(route));
        solution
    }

    /// Makes this the plan that the searcher edits.
    pub fn express(&self, searcher: &mut Searcher) {
        searcher.restart(&self.solution(searcher.context.problem));
    }

    /// Whether it beat the best plan, and took its place.
    pub fn offer(&self, context: &Context, incumbent: &mut Incumbent) -> bool {
        incumbent.rank(context, &self.total) != Ordering::Greater
            && incumbent.offer_solution(context, &self.solution(context.problem))
    }

    pub fn route(&self, vehicle: VehicleId) -> Option<&SolutionRoute> {
        self.routes.binary_search_by_key(&vehicle, |&(id, _)| id).ok().map(|index| &self.routes[index].1)
    }

    /// Every task: route after route, and then those that are left out.
    pub fn order(&self, problem: &Problem) -> Vec<TaskId> {
        let mut order: Vec<TaskId> = self.routes.iter().flat_map(|(_, route)| problem.tasks_on(&route.nodes)).collect();
        let mut left_out = Table::filled(true, problem.tasks.len());
        order.iter().for_each(|&task| left_out[task] = false);
        order.extend(left_out.keys().filter(|&task| left_out[task]));
        order
    }
}
