//! A plan without the search's working arrays: cheap to keep and to hand between threads.

use crate::schedule::{DepotId, JobId, NONE, Node, Problem, Sequence, Tally, Term, VehicleId};

#[derive(Clone, Debug, Default)]
pub struct Tour {
    pub nodes: Vec<Node>,
    pub end: DepotId,
    pub tally: Tally,
}

impl Tour {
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
pub struct Routing {
    /// One for each vehicle.
    pub tours: Vec<Tour>,
    pub total: Tally,
}

impl Routing {
    /// The routes of the version before, unmeasured.
    pub fn old(problem: &Problem) -> Self {
        let tours = problem.vehicles.iter().map(|vehicle| Tour {
            nodes: vehicle.old_route.clone(),
            end: vehicle.default_end(),
            tally: Tally::default(),
        });
        Self { tours: tours.collect(), total: Tally::default() }
    }

    /// Each job's vehicle, or `NONE`.
    pub fn vehicles_of_jobs(&self, problem: &Problem) -> Vec<VehicleId> {
        let mut vehicles = vec![NONE; problem.jobs.len()];
        for (vehicle, tour) in self.tours.iter().enumerate() {
            jobs_of(problem, &tour.nodes).for_each(|job| vehicles[job as usize] = vehicle as VehicleId);
        }
        vehicles
    }

    /// Sets the total from the tours' tallies.
    pub fn add_up(&mut self, problem: &Problem) {
        self.total = problem.settled;
        self.tours.iter().for_each(|tour| self.total += &tour.tally);
        for (job, _) in self.vehicles_of_jobs(problem).iter().enumerate().filter(|&(_, &vehicle)| vehicle == NONE) {
            self.total += &problem.left_out(job as JobId);
        }
        self.total[Term::BrokenRules] += imbalance(problem, self.tours.iter());
    }
}

/// The jobs on a route, each once.
pub fn jobs_of<'a>(problem: &'a Problem, nodes: &'a [Node]) -> impl Iterator<Item = JobId> + 'a {
    let visits = nodes.iter().filter(|&&node| node < problem.first_load);
    visits
        .map(|&node| (node, problem.stop(node).job))
        .filter(|&(node, job)| problem.job(job).first == node)
        .map(|pair| pair.1)
}

/// With `balance_depots`, how many more vehicles each depot sends than it gets back.
pub fn depot_deficits<'a>(problem: &Problem, tours: impl Iterator<Item = &'a Tour>) -> Option<Vec<i32>> {
    let mut deficits = problem.depot_balance.clone()?;
    for (tour, vehicle) in tours.zip(&problem.vehicles) {
        if tour.end != NONE && (vehicle.past.is_some() || !tour.nodes.is_empty()) {
            deficits[vehicle.home as usize] += 1;
            deficits[tour.end as usize] -= 1;
        }
    }
    Some(deficits)
}

pub fn imbalance<'a>(problem: &Problem, tours: impl Iterator<Item = &'a Tour>) -> f64 {
    depot_deficits(problem, tours)
        .map_or(0.0, |deficits| deficits.iter().map(|&deficit| f64::from(deficit.max(0))).sum())
}
