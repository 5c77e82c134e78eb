//! Cuts a route in three places and joins the pieces another way.

use rand::RngExt;

use crate::schedule::{Effort, Node, Sequence, VehicleId};
use crate::search::Rng;
use crate::search::auto::Worker;
use crate::search::budget::Budget;
use crate::search::rearrange::put_pickups_first;

/// The clock is read once in this many moves.
const PERIOD: u32 = 32;

/// Tries this many random moves on one route of a settled plan, and keeps each that gains. The plan stays settled.
pub fn improve(worker: &mut Worker, vehicle: VehicleId, moves: u32, budget: &Budget) {
    let (context, problem, solution) = (worker.context, worker.context.problem, &mut worker.solution);
    let (route, [best, trial]) = (&solution.routes[vehicle as usize], &mut worker.buffers);
    let open_from = route.first_gap(problem.vehicle(vehicle));
    if route.nodes().len() < open_from + 2 {
        return;
    }
    let (mut others, mut total, mut end) = (solution.total, solution.total, route.tour.end);
    others -= &route.tour.tally;
    best.clone_from(&route.tour.nodes);
    for _ in (1..=moves).take_while(|count| !count.is_multiple_of(PERIOD) || !budget.is_out_of_time()) {
        trial.clone_from(best);
        reconnect(&mut trial[open_from..], &mut worker.rng);
        if context.shape.mixed_cargo {
            put_pickups_first(problem, trial);
        }
        if context.ends_at_nearest(problem.vehicle(vehicle)) {
            end = problem.nearest_depot(&problem.stop(trial[trial.len() - 1]).place);
        }
        let sequence = Sequence { vehicle, nodes: trial, end };
        if let Ok(mut tally) = solution.evaluator.evaluate(problem, context.pricing, sequence, Effort::Quick) {
            tally += &others;
            if solution.guide.loss(&tally, &total) < 0.0 {
                total = tally;
                std::mem::swap(best, trial);
            }
        }
    }
    if best != route.nodes() {
        solution.set_route(vehicle, best, end);
        worker.conclude();
    }
}

/// One of the seven ways to put the two middle pieces back: swapped or not, and each turned round or not.
fn reconnect(nodes: &mut [Node], rng: &mut Rng) {
    let from = rng.random_range(0..nodes.len() - 1);
    let to = rng.random_range(from + 2..=nodes.len());
    let (middle, cut, way) = (&mut nodes[from..to], rng.random_range(1..to - from), rng.random_range(1..8_u8));
    if way & 1 != 0 {
        middle[..cut].reverse();
    }
    if way & 2 != 0 {
        middle[cut..].reverse();
    }
    if way & 4 != 0 {
        middle.rotate_left(cut);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schedule::Term;
    use crate::search::budget::Signals;
    use crate::search::fixture::{Line, ample, shown};

    #[test]
    fn it_untangles_a_route() {
        Line::new(&["D A E B C"]).search(|worker| {
            improve(worker, 0, 200, &ample(&Signals::default()));
            assert_eq!(worker.solution.total[Term::Cost], 100.0, "{:?}", shown(worker));
        });
    }

    #[test]
    fn it_keeps_the_committed_stop_and_the_windows() {
        let day = Line::new(&["D A C B"]).under_way().with(|plan| {
            plan["rules"]["max_overdue"] = 0.into();
            plan["orders"][1]["delivery"]["windows"] = serde_json::json!([{"start": 9000, "end": 9600}]);
            plan["orders"][0]["delivery"]["windows"] = serde_json::json!([{"start": 0, "end": 4200}]);
            plan["orders"][2]["delivery"]["windows"] = serde_json::json!([{"start": 0, "end": 6000}]);
        });
        assert_eq!(day.outcomes(|worker| improve(worker, 0, 200, &ample(&Signals::default()))), ["D C A B"]);
    }
}
