//! Gives a whole route to another kind of vehicle. Stop by stop that would never happen, since each step of the way keeps
//! both vehicles on the road.

use rand::seq::{IndexedRandom, IteratorRandom};

use crate::problem::VehicleId;
use crate::search::searcher::Searcher;

impl Searcher<'_> {
    /// Lets the first ruined route's vehicle trade routes with one that is idle, ruined too, or anywhere. What either
    /// cannot serve goes into the pool.
    pub fn trade_vehicles(&mut self) {
        let (problem, rng) = (self.context.problem, &mut self.rng);
        let Some(&ours) = self.ruined.first() else { return };
        let (working, fleet) = self.working.fleet();
        let is_free = |vehicle: VehicleId| {
            let mut tasks = problem.tasks_on(working.route(vehicle).nodes()).map(|task| problem.task(task));
            problem.vehicle(vehicle).past.is_none() && tasks.all(|task| !task.bound && !task.tied_to().is_some())
        };
        let differs = |&&other: &&VehicleId| !problem.vehicle(other).is_of_one_kind_with(problem.vehicle(ours));
        let candidates = *[&fleet.idle, &fleet.busy, &self.ruined].choose(rng).expect("there are three");
        let Some(&theirs) = candidates.iter().filter(differs).choose(rng) else { return };
        if !is_free(ours) || !is_free(theirs) {
            return;
        }
        let [our_stops, their_stops] = [ours, theirs].map(|vehicle| working.route(vehicle).nodes().to_vec());
        self.working.set_route(ours, &their_stops);
        self.working.set_route(theirs, &our_stops);
        for vehicle in [ours, theirs] {
            if !self.working.is_sound(vehicle) {
                self.working.mend(vehicle, |_| false, &mut self.pool);
            }
        }
    }
}
