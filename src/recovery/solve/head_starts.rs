//! A plan that was made for the day as it probably is, mended so that it holds as the version will show it.

use super::assigned::assigned_tasks;
use super::{PricedObjective, with_context};
use crate::problem::{Node, Term, VehicleId};
use crate::recovery::compile::CompiledDay;
use crate::schedule::{Evaluator, Precision, Pricing};
use crate::search::{Solution, SolutionRoute, restored_plan};
use crate::units::Millis;

/// Mending can shorten a silent vehicle's route, and then fill the time that was excused with other work. After this
/// many, it only takes stops off.
const MOST_MENDINGS: usize = 3;

/// A vehicle whose driver owes a report keeps its own stops however late they then seem. It takes others only if it
/// would keep its limits were the report to come now.
pub fn as_stated(compiled: &mut CompiledDay, priced: &PricedObjective, mut plan: Solution) -> Solution {
    let closing_times = compiled.problem.stops.map(|stop| stop.closes);
    let allowances = compiled.problem.vehicles.map(|vehicle| vehicle.max_overrun);
    let wanted = plan.vehicles_of_tasks(&compiled.problem);
    let mut mendings = 0;
    let mut were_excused = Vec::new();
    loop {
        compiled.problem.stops.entries_mut().for_each(|(node, stop)| stop.closes = closing_times[node]);
        compiled.problem.vehicles.entries_mut().for_each(|(id, vehicle)| vehicle.max_overrun = allowances[id]);
        let excused = plan.routes.keys().filter(|&id| is_excused(compiled, id, &plan.routes[id])).collect::<Vec<_>>();
        let has_shed_work = keep_to_own_stops(compiled, &priced.pricing, &excused, &mut plan);
        if mendings > 0 && !has_shed_work && were_excused.iter().all(|id| excused.contains(id)) {
            return plan;
        }
        were_excused = excused;
        mendings += 1;
        let problem = &mut compiled.problem;
        let excused_on = plan.vehicles_of_tasks(problem);
        let mut must_mend = true;
        // A stop is excused only on its own vehicle, so one that the mending moves must keep its limit again.
        while std::mem::take(&mut must_mend) {
            let is_wanted = |task| mendings <= MOST_MENDINGS && wanted[task].is_some();
            plan = with_context(problem, priced, &[], |context| restored_plan(context, &plan, is_wanted));
            let mended = plan.vehicles_of_tasks(problem);
            for (node, stop) in problem.stops.entries_mut() {
                if stop.closes > closing_times[node] && stop.task.is_some_and(|task| mended[task] != excused_on[task]) {
                    stop.closes = closing_times[node];
                    must_mend = true;
                }
            }
        }
    }
}

/// A silent vehicle that is called off the stop that it awaits goes on from there now, and has no excuse, unless a
/// dispatcher has given it an order.
fn is_excused(compiled: &CompiledDay, id: VehicleId, route: &SolutionRoute) -> bool {
    compiled.head_start(compiled.index.vehicles[id]) > Millis::ZERO
        && (route.nodes.first() == compiled.problem.vehicle(id).old_route.first()
            || route.nodes.iter().any(|&node| is_assigned(compiled, node)))
}

fn is_assigned(compiled: &CompiledDay, node: Node) -> bool {
    assigned_tasks(compiled).any(|(task, _)| compiled.problem.stop(node).task == Some(task))
}

/// Takes the new stops off each silent vehicle that cannot keep its limits, and excuses the rest. Returns whether it took
/// any.
fn keep_to_own_stops(compiled: &mut CompiledDay, pricing: &Pricing, silent: &[VehicleId], plan: &mut Solution) -> bool {
    let mut evaluator = Evaluator::default();
    let mut has_shed_work = false;
    for &id in silent {
        let route = &mut plan.routes[id];
        let problem = &compiled.problem;
        let is_own = |&node: &Node| {
            problem.is_load(node) || problem.vehicle(id).old_route.contains(&node) || is_assigned(compiled, node)
        };
        if !route.nodes.iter().all(is_own) && !keeps_limits(compiled, pricing, &mut evaluator, id, route) {
            route.nodes.retain(is_own);
            has_shed_work = true;
        }
        let tally = evaluator.evaluate_anyway(problem, pricing, route.sequence(id), Precision::Quick);
        for (&node, &start) in route.nodes.iter().zip(&evaluator.timer.times[1..]) {
            let stop = &mut compiled.problem.stops[node];
            stop.closes = stop.closes.max(start);
        }
        let vehicle = &mut compiled.problem.vehicles[id];
        vehicle.max_overrun = vehicle.max_overrun.max(Millis(tally[Term::Overrun] as i64));
    }
    has_shed_work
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
