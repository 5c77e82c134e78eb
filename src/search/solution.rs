//! A route for every vehicle, with their measures and nothing else: cheap to keep and to hand between threads.

use crate::day::Workloads;
use crate::problem::{DepotId, Node, Problem, Sequence, Table, Tally, TaskId, Term, VehicleId};
use crate::units::Millis;

#[derive(Clone, Debug, Default)]
pub struct SolutionRoute {
    pub nodes: Vec<Node>,
    /// An open route has none.
    pub end: Option<DepotId>,
    pub tally: Tally,
}

impl SolutionRoute {
    pub fn sequence(&self, vehicle: VehicleId) -> Sequence<'_> {
        Sequence { vehicle, nodes: &self.nodes, end: self.end }
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.nodes == other.nodes && self.end == other.end
    }

    /// Copies into the memory that it already has.
    pub fn copy_from(&mut self, other: &Self) {
        self.nodes.clone_from(&other.nodes);
        (self.end, self.tally) = (other.end, other.tally);
    }
}

#[derive(Clone, Debug)]
pub struct Solution {
    pub routes: Table<VehicleId, SolutionRoute>,
    pub total: Tally,
}

impl Solution {
    /// The routes of the version before, unmeasured.
    pub fn old(problem: &Problem) -> Self {
        let routes = problem.vehicles.map(|vehicle| SolutionRoute {
            nodes: vehicle.old_route.clone(),
            end: vehicle.default_end(),
            tally: Tally::default(),
        });
        Self { routes, total: Tally::default() }
    }

    pub fn vehicles_of_tasks(&self, problem: &Problem) -> Table<TaskId, Option<VehicleId>> {
        let mut vehicles = Table::filled(None, problem.tasks.len());
        for (vehicle, route) in self.routes.entries() {
            problem.tasks_on(&route.nodes).for_each(|task| vehicles[task] = Some(vehicle));
        }
        vehicles
    }

    /// The tasks that are on no route.
    pub fn unassigned(&self, problem: &Problem) -> Vec<TaskId> {
        let vehicles = self.vehicles_of_tasks(problem);
        vehicles.keys().filter(|&task| vehicles[task].is_none()).collect()
    }

    /// Sets the total from the routes' tallies.
    pub fn add_up(&mut self, problem: &Problem) {
        self.total = problem.settled;
        self.routes.iter().for_each(|route| self.total += &route.tally);
        self.unassigned(problem).into_iter().for_each(|task| self.total += &problem.left_out(task));
        self.total[Term::BrokenRules] += depot_imbalance(problem, self.routes.iter());
        self.total[Term::Imbalance] = work_imbalance(problem, self.routes.iter());
    }
}

/// For routes that are measured.
pub fn work_imbalance<'a>(problem: &Problem, routes: impl Iterator<Item = &'a SolutionRoute>) -> f64 {
    let workloads = routes.map(|route| Workloads::of(Millis(route.tally[Term::Workload] as i64)));
    workloads.fold(problem.settled_workloads, std::ops::Add::add).imbalance().as_f64()
}

/// With `balance_depots`, how many more vehicles each depot sends than it gets back.
pub fn depot_deficits<'a>(
    problem: &Problem,
    routes: impl Iterator<Item = &'a SolutionRoute>,
) -> Option<Table<DepotId, i32>> {
    let mut deficits = problem.depot_balance.clone()?;
    for (route, vehicle) in routes.zip(problem.vehicles.iter()) {
        if let Some(end) = route.end.filter(|_| vehicle.is_used_with(route.nodes.len())) {
            deficits[vehicle.home] += 1;
            deficits[end] -= 1;
        }
    }
    Some(deficits)
}

/// How many vehicles their depots do not get back.
pub fn depot_imbalance<'a>(problem: &Problem, routes: impl Iterator<Item = &'a SolutionRoute>) -> f64 {
    depot_deficits(problem, routes)
        .map_or(0.0, |deficits| deficits.iter().map(|&deficit| f64::from(deficit.max(0))).sum())
}
