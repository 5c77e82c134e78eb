//! The first population, by sequential insertion (Solomon, 1987).

use rand::RngExt;

use super::decode::{best_place, is_waiting, strip};
use crate::problem::{Node, Table, TaskId, VehicleId};
use crate::search::budget::Budget;
use crate::search::insertion::{Insertion, Reach};
use crate::search::searcher::Searcher;

/// In a recovery, each plan of the first population places afresh this many of the disturbed stops, on average, and
/// the nearest few around each. Planning the whole day afresh would only give plans that change everything.
const FRESH_CENTRES: f64 = 3.0;
const MOST_AROUND_EACH: usize = 10;
/// A day of no more stops than those would come to is seeded whole.
const WHOLLY_FRESH: usize = MOST_AROUND_EACH * FRESH_CENTRES as usize;

/// Routes begin in turn with the farthest task and with the one of the narrowest window. Which rule goes first, and how
/// detour weighs against push-forward, is drawn for each plan.
pub fn seed(searcher: &mut Searcher, budget: &Budget) {
    let (context, problem, rng) = (searcher.context, searcher.context.problem, &mut searcher.rng);
    let (rule, detour_weight) = (rng.random_range(0..2), rng.random());
    if !context.is_focused() || problem.visit_count() <= WHOLLY_FRESH {
        return seed_with(searcher, rule, detour_weight, budget);
    }
    let mut is_fresh = Table::filled(false, problem.tasks.len());
    for &centre in &context.disturbed {
        if rng.random_bool((FRESH_CENTRES / context.disturbed.len() as f64).min(1.0)) {
            let around = context.neighbours.of(problem, centre).iter().take(rng.random_range(0..=MOST_AROUND_EACH));
            around.chain([&centre]).filter_map(|&node| problem.stop(node).task).for_each(|task| is_fresh[task] = true);
        }
    }
    strip(searcher, |task, _| !is_fresh[task]);
    // The routes exist already, so each task goes to its best place on any of them.
    for task in queues(searcher)[rule].iter().rev().copied().take_while(|_| !budget.is_out_of_time()) {
        if let Some(insertion) = best_place(searcher, task, Reach::Near) {
            searcher.working.insert(task, &insertion);
        }
    }
}

/// The waiting tasks, with the farthest last, and with the narrowest window last.
fn queues(searcher: &Searcher) -> [Vec<TaskId>; 2] {
    let (context, problem) = (searcher.context, searcher.context.problem);
    let last = |task: TaskId| problem.stop(problem.task(task).last);
    let mut queues = [(); 2].map(|()| Vec::from_iter(problem.tasks.keys().filter(|&task| is_waiting(searcher, task))));
    queues[0].sort_by_key(|&task| context.remoteness[task]);
    queues[1].sort_by_key(|&task| last(task).opens - last(task).limit);
    queues
}

/// Plans the whole day afresh.
fn seed_with(searcher: &mut Searcher, mut rule: usize, detour_weight: f64, budget: &Budget) {
    let problem = searcher.context.problem;
    strip(searcher, |_, _| false);
    let mut queues = queues(searcher);
    while let Some(task) = queues[rule].pop().filter(|_| !budget.is_out_of_time()) {
        if is_waiting(searcher, task)
            && let Some(insertion) = best_place(searcher, task, Reach::All)
        {
            searcher.working.insert(task, &insertion);
            fill(searcher, insertion.vehicle, problem.task(task).last, detour_weight, budget);
            rule = 1 - rule;
        }
    }
}

/// Adds to the route the least disturbing of the tasks near its newest stop, until none of them fits.
fn fill(searcher: &mut Searcher, vehicle: VehicleId, mut newest: Node, detour_weight: f64, budget: &Budget) {
    let (context, problem) = (searcher.context, searcher.context.problem);
    while !budget.is_out_of_time() {
        let candidates = context.neighbours.of(problem, newest).iter().filter_map(|&node| {
            let task = problem.stop(node).task.filter(|&task| is_waiting(searcher, task))?;
            let insertion = best_place(searcher, task, Reach::Only(vehicle))?;
            Some((disturbance(searcher, &insertion, detour_weight), task, insertion))
        });
        let Some((_, task, insertion)) = candidates.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        searcher.working.insert(task, &insertion);
        newest = problem.task(task).last;
    }
}

/// The weighted sum of the detour, as driving time, and of how much later the next stop is reached.
fn disturbance(searcher: &Searcher, insertion: &Insertion, detour_weight: f64) -> f64 {
    let (problem, route) = (searcher.context.problem, searcher.working.route(insertion.vehicle));
    let of_stop = |(gap, node): (usize, Node)| {
        let (stop, ready, replaced) =
            (problem.stop(node), route.earliest_departure(problem, gap), route.legs()[gap].time);
        let inward = problem.travel(route.vehicle).leg(route.place(problem, gap), &stop.place).time;
        let outward = route.leg_to(problem, &stop.place, gap + 1).time;
        let push = (ready + inward).max(stop.opens) + stop.service + outward - ready - replaced;
        detour_weight * (inward + outward - replaced).as_f64() + (1.0 - detour_weight) * push.as_f64()
    };
    insertion.placement.stops().take(2).map(of_stop).sum()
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
            Line::new(&["A", "B", "C", "D"]).capacity(1).with(narrow).exactly(|searcher| {
                seed_with(searcher, rule, 0.5, &ample(&Signals::default()));
                assert_eq!(loads(searcher), wanted);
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
            day.exactly(|searcher| {
                seed_with(searcher, 0, detour_weight, &ample(&Signals::default()));
                assert_eq!(loads(searcher), wanted);
            });
        }
    }
}
