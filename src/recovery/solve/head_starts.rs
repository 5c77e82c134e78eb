//! A plan that was made for the day as it probably is, mended so that it holds as the version will show it.

use super::{PricedObjective, with_context};
use crate::problem::{Node, Term, VehicleId};
use crate::recovery::compile::CompiledDay;
use crate::schedule::{Evaluator, Precision, Pricing};
use crate::search::{Solution, SolutionRoute, restored_plan};
use crate::units::Millis;

/// A vehicle whose driver owes a report keeps its own stops however late they then seem. It takes others only if it
/// would keep its limits were the report to come now.
pub fn as_stated(compiled: &mut CompiledDay, priced: &PricedObjective, mut plan: Solution) -> Solution {
    let limits = compiled.problem.stops.map(|stop| stop.closes);
    let wanted = plan.vehicles_of_tasks(&compiled.problem);
    let mut evaluator = Evaluator::default();
    for (id, route) in plan.routes.entries_mut() {
        if compiled.head_start(compiled.index.vehicles[id]) == Millis::ZERO {
            continue;
        }
        let problem = &compiled.problem;
        let is_own = |node: &Node| problem.is_load(*node) || problem.vehicle(id).old_route.contains(node);
        if !route.nodes.iter().all(is_own) && !keeps_limits(compiled, &priced.pricing, &mut evaluator, id, route) {
            route.nodes.retain(is_own);
        }
        let tally = evaluator.evaluate_anyway(problem, &priced.pricing, route.sequence(id), Precision::Quick);
        for (&node, &start) in route.nodes.iter().zip(&evaluator.timer.times[1..]) {
            let stop = &mut compiled.problem.stops[node];
            stop.closes = stop.closes.max(start);
        }
        let vehicle = &mut compiled.problem.vehicles[id];
        vehicle.max_overrun = vehicle.max_overrun.max(Millis(tally[Term::Overrun] as i64));
    }
    let problem = &mut compiled.problem;
    let excused_on = plan.vehicles_of_tasks(problem);
    let mut must_mend = true;
    // A stop is excused only on its own vehicle, so one that the mending moves must keep its limit again.
    while std::mem::take(&mut must_mend) {
        plan =
            with_context(problem, priced, &[], |context| restored_plan(context, &plan, |task| wanted[task].is_some()));
        let mended = plan.vehicles_of_tasks(problem);
        for (node, stop) in problem.stops.entries_mut() {
            if stop.closes > limits[node] && stop.task.is_some_and(|task| mended[task] != excused_on[task]) {
                stop.closes = limits[node];
                must_mend = true;
            }
        }
    }
    plan
}

/// Whether a route passes its allowances by no more than the service that may be under way.
fn keeps_limits(
    compiled: &CompiledDay,
    pricing: &Pricing,
    evaluator: &mut Evaluator,
    id: VehicleId,
    route: &SolutionRoute,
) -> bool {
    let problem = &compiled.problem;
    let service = problem.vehicle(id).pinned.map_or(Millis::ZERO, |node| problem.service(id, node));
    let grace = compiled.head_start(compiled.index.vehicles[id]).min(service);
    let tally = evaluator.evaluate_anyway(problem, pricing, route.sequence(id), Precision::Quick);
    let mut starts = route.nodes.iter().zip(&evaluator.timer.times[1..]);
    Millis(tally[Term::Overrun] as i64) <= problem.vehicle(id).max_overrun + grace
        && starts.all(|(&node, &start)| start <= problem.stop(node).closes + grace)
}
