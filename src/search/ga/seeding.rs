//! The first population, by sequential insertion (Solomon, 1987).

use rand::RngExt;

use super::decode::{best_place, is_waiting, strip};
use crate::schedule::{END, JobId, Node, VehicleId};
use crate::search::auto::Worker;
use crate::search::budget::Budget;
use crate::search::insertion::{Insertion, Reach};

/// Plans afresh. Routes begin in turn with the farthest job and with the one of the narrowest window. Which rule goes
/// first, and how detour weighs against push-forward, is drawn for each plan.
pub fn seed(worker: &mut Worker, budget: &Budget) {
    let (rule, detour_weight) = (worker.rng.random_range(0..2), worker.rng.random());
    seed_with(worker, rule, detour_weight, budget);
}

fn seed_with(worker: &mut Worker, mut rule: usize, detour_weight: f64, budget: &Budget) {
    let problem = worker.context.problem;
    strip(worker, |_| false);
    let last = |job: JobId| problem.stop(problem.job(job).last);
    let remoteness = |job| problem.leg_to_end(&last(job).place, problem.nearest_depot(&last(job).place)).distance.0;
    let mut queues = [0, 1].map(|_| Vec::from_iter(0..worker.context.job_count()));
    queues[0].sort_by_cached_key(|&job| remoteness(job));
    queues[1].sort_by_cached_key(|&job| last(job).opens - last(job).limit);
    while let Some(job) = queues[rule].pop().filter(|_| !budget.is_out_of_time()) {
        if is_waiting(worker, job)
            && let Some(insertion) = best_place(worker, job, Reach::All)
        {
            worker.solution.insert(job, &insertion);
            fill(worker, insertion.vehicle, problem.job(job).last, detour_weight, budget);
            rule = 1 - rule;
        }
    }
}

/// Adds to the route the least disturbing of the jobs near its newest stop, until none of them fits.
fn fill(worker: &mut Worker, vehicle: VehicleId, mut newest: Node, detour_weight: f64, budget: &Budget) {
    let (context, problem) = (worker.context, worker.context.problem);
    while !budget.is_out_of_time() {
        let candidates = context.neighbours.of(problem, newest).iter().filter_map(|&node| {
            let job = Some(problem.stop(node).job).filter(|&job| is_waiting(worker, job))?;
            let insertion = best_place(worker, job, Reach::Only(vehicle))?;
            Some((disturbance(worker, &insertion, detour_weight), job, insertion))
        });
        let Some((_, job, insertion)) = candidates.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        worker.solution.insert(job, &insertion);
        newest = problem.job(job).last;
    }
}

/// The weighted sum of the detour, as driving time, and of how much later the next stop is reached.
fn disturbance(worker: &Worker, insertion: &Insertion, detour_weight: f64) -> f64 {
    let (problem, route) = (worker.context.problem, worker.solution.route(insertion.vehicle));
    let of_stop = |(gap, node): (u32, Node)| {
        let (from, to, stop) = (&route.slots[gap as usize], &route.slots[gap as usize + 1], problem.stop(node));
        let inward = problem.network.leg(&from.place, &stop.place).time.0;
        let outward = match to.node {
            END => problem.leg_to_end(&stop.place, route.tour.end).time.0,
            _ => problem.network.leg(&stop.place, &to.place).time.0,
        };
        let push = (from.ready + inward).max(stop.opens) + stop.service + outward - from.ready - from.leg.time.0;
        detour_weight * (inward + outward - from.leg.time.0) as f64 + (1.0 - detour_weight) * push as f64
    };
    [insertion.first].into_iter().chain(insertion.second).map(of_stop).sum()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::search::budget::Signals;
    use crate::search::fixture::{Line, ample, loads};

    #[test]
    fn routes_begin_in_turn_with_the_farthest_and_the_narrowest() {
        let narrow = |plan: &mut serde_json::Value| {
            plan["orders"][1]["delivery"]["windows"] = json!([{"start": 0, "end": 5000}]);
            plan["orders"][0]["delivery"]["windows"] = json!([{"start": 0, "end": 9000}]);
        };
        for (rule, wanted) in [(0, ["D", "B", "C", "A"]), (1, ["B", "D", "A", "C"])] {
            Line::new(&["A", "B", "C", "D"]).capacity(1).with(narrow).exactly(|worker| {
                seed_with(worker, rule, 0.5, &ample(&Signals::default()));
                assert_eq!(loads(worker), wanted);
            });
        }
    }

    #[test]
    fn the_weight_trades_detour_against_push_forward() {
        // A lies on the way to C but takes an hour; B is a kilometre off the road and takes no time.
        let day = Line::new(&["A B", "C"]).capacity(2).with(|plan| {
            plan["orders"][0]["delivery"]["service"] = 3600.into();
            plan["orders"][1]["delivery"]["location"]["y"] = 1000.into();
        });
        for (detour_weight, wanted) in [(1.0, ["AC", "B"]), (0.5, ["BC", "A"])] {
            day.exactly(|worker| {
                seed_with(worker, 0, detour_weight, &ample(&Signals::default()));
                assert_eq!(loads(worker), wanted);
            });
        }
    }
}
