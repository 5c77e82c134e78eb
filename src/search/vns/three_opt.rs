//! Cuts a route in three places and joins the pieces another way.

use rand::RngExt;

use crate::schedule::{Effort, Node, Sequence, Tally, Term, VehicleId, route_cost};
use crate::search::Rng;
use crate::search::auto::Worker;
use crate::search::budget::Budget;
use crate::search::context::Context;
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
        let gains = |mut tally: Tally| {
            tally += &others;
            (solution.guide.loss(&tally, &total) < 0.0).then_some(tally)
        };
        if at_best(context, sequence).and_then(gains).is_some()
            && let Ok(tally) = solution.evaluator.evaluate(problem, context.pricing, sequence, Effort::Quick)
            && let Some(better) = gains(tally)
        {
            total = better;
            std::mem::swap(best, trial);
        }
    }
    if best != route.nodes() {
        solution.set_route(vehicle, best, end);
        worker.conclude();
    }
}

/// Measures that the route cannot beat, unless it is too late anyway. They spare most moves the choice of start times.
fn at_best(context: &Context, route: Sequence) -> Option<Tally> {
    let (problem, vehicle) = (context.problem, context.problem.vehicle(route.vehicle));
    let (mut place, mut distance) = (&vehicle.origin, vehicle.past.map_or(0, |past| past.distance));
    // The second clock waits for each preferred window and is put back to its end; what it is put back by is missed.
    let (mut soonest, mut liked, mut missed) = (vehicle.ready, vehicle.ready, 0);
    for &node in route.nodes {
        let stop = problem.stop(node);
        let leg = problem.network.leg(place, &stop.place);
        soonest = stop.opens.max(soonest + leg.time.0);
        if soonest > stop.closes || !leg.is_road() {
            return None;
        }
        if let Some(taste) = context.tastes.get(node as usize) {
            missed += (liked + leg.time.0 - taste.end).max(0);
            liked = (liked + leg.time.0).max(taste.start).min(taste.end) + stop.service;
        }
        (place, soonest, distance) = (&stop.place, soonest + stop.service, distance + leg.distance.0);
    }
    distance += problem.leg_to_end(place, route.end).distance.0;
    let mut tally = Tally::default();
    (tally[Term::Vehicles], tally[Term::Distance], tally[Term::Deviation]) = (1.0, distance as f64, missed as f64);
    tally[Term::Cost] = Term::Cost.quantised(route_cost(&vehicle.costs, distance, 0, 0, 0));
    Some(tally)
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
    fn the_bound_never_hides_a_gain() {
        let day = Line::new(&["A B C D E"]).with(|plan| {
            plan["objective"] = "punctuality_first".into();
            plan["rules"]["tolerance"] = serde_json::json!({"early": 50_000, "late": 50_000});
            for (order, start) in [6000, 1500, 4000, 2000, 5000].into_iter().enumerate() {
                plan["orders"][order]["delivery"]["windows"] =
                    serde_json::json!([{"start": start, "end": start + 300}]);
            }
        });
        day.search(|worker| {
            let (context, mut nodes) = (worker.context, [0, 1, 2, 3, 4]);
            reconnect(&mut nodes, &mut worker.rng);
            let route = Sequence { vehicle: 0, nodes: &nodes, end: 0 };
            let exact = worker.solution.evaluator.evaluate(context.problem, context.pricing, route, Effort::Exact);
            let (bound, exact) = (at_best(context, route).unwrap(), exact.unwrap());
            assert!(0.0 < bound[Term::Deviation] && bound[Term::Deviation] <= exact[Term::Deviation], "{nodes:?}");
            assert_eq!(bound[Term::Cost], exact[Term::Cost]);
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
