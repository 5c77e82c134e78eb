//! The dispatcher's `assign` overrides `max_overdue` and `max_overrun`. A search keeps every limit, so where a first plan
//! shows that one is in the way, it is moved to where the assignment needs it.

use super::{PricedObjective, with_context};
use crate::problem::{Problem, Table, TaskId, Term, VehicleId, VehicleRef};
use crate::recovery::compile::{CompileOptions, CompiledDay};
use crate::schedule::{Evaluator, Precision, Pricing};
use crate::search::{Solution, SolutionRoute, restored_plan};
use crate::units::Millis;

/// Another timing of the same route may round differently.
const ROOM: Millis = Millis::SECOND;

/// Returns a plan that has the assigned orders on their vehicles, if `first` has suffered from the limits.
pub fn excuse_lateness(compiled: &mut CompiledDay, priced: &mut PricedObjective, first: &Solution) -> Option<Solution> {
    let problem = &compiled.problem;
    let assigned: Vec<(TaskId, VehicleId)> = assigned_tasks(compiled).collect();
    if assigned.is_empty() {
        return None;
    }
    let placed = first.vehicles_of_tasks(problem);
    let mut wanted = first.clone();
    let mut vehicles: Vec<VehicleId> = Vec::new();
    for &(task, vehicle) in &assigned {
        let keeps_all =
            compiled.draft.assigned_orders.contains(&compiled.order_of(task)) || was_excused(compiled, vehicle);
        let stays = |own: TaskId| {
            placed[own].is_none_or(|other| other == vehicle)
                && (keeps_all || problem.task(own).bound || assigned.contains(&(own, vehicle)))
        };
        let mut route = problem.vehicle(vehicle).old_route.clone();
        route.retain(|&node| problem.stop(node).task.is_none_or(stays));
        let has_suffered = problem.tasks_on(&route).chain([task]).any(|own| placed[own].is_none());
        if has_suffered && (keeps_all || !vehicles.contains(&vehicle)) {
            wanted.routes[vehicle].nodes = route;
            vehicles.push(vehicle);
        }
    }
    if vehicles.is_empty() {
        return None;
    }
    let is_assigned = |task: TaskId| assigned.iter().any(|&(own, _)| own == task);
    let (lenient, pricing, mut plan) = however_late(compiled, priced, &wanted, is_assigned);
    let mut served: Table<TaskId, _> = plan.vehicles_of_tasks(&lenient);
    // Where more than time is short, what is not held to the vehicle makes way too.
    if assigned.iter().any(|&(task, own)| vehicles.contains(&own) && served[task].is_none()) {
        for &(_, own) in assigned.iter().filter(|&&(task, _)| served[task].is_none()) {
            wanted.routes[own].nodes.retain(|&node| problem.task_at(node).is_none_or(|task| task.only_vehicle.is(own)));
        }
        plan = however_late(compiled, priced, &wanted, is_assigned).2;
        served = plan.vehicles_of_tasks(&lenient);
    }
    for vehicle in vehicles {
        if assigned.iter().any(|&(task, own)| own == vehicle && served[task] == Some(vehicle)) {
            excuse(&mut compiled.problem, (&lenient, &pricing), vehicle, &plan.routes[vehicle]);
        }
    }
    priced.pricing = Pricing::new(&compiled.problem, priced.pricing.goal.clone());
    Some(plan)
}

/// The day with no limit on lateness, and `wanted` mended for that, with the chosen tasks and their sets put in.
pub fn however_late(
    compiled: &CompiledDay,
    priced: &PricedObjective,
    wanted: &Solution,
    is_chosen: impl Fn(TaskId) -> bool,
) -> (Problem, Pricing, Solution) {
    let options = CompileOptions::however_late(compiled.state());
    let problem = CompiledDay::new(compiled.draft, compiled.ledger, compiled.baseline, options).problem;
    let lenient = PricedObjective { levels: Vec::new(), pricing: Pricing::new(&problem, priced.pricing.goal.clone()) };
    let deserves_place = |task| is_chosen(task) || problem.set_of(task).iter().any(|&member| is_chosen(member));
    let plan = with_context(&problem, &lenient, &[], |context| restored_plan(context, wanted, deserves_place));
    (problem, lenient.pricing, plan)
}

pub fn assigned_tasks(compiled: &CompiledDay) -> impl Iterator<Item = (TaskId, VehicleId)> {
    compiled.problem.tasks.entries().filter(|(_, task)| task.lock.is_some()).filter_map(|(id, task)| {
        let lock = compiled.state().facts.orders[compiled.order_of(id)].lock.as_ref()?;
        Some((id, task.only_vehicle.active().filter(|_| lock.assigned)?))
    })
}

/// Whether the version before had the vehicle past its allowances.
fn was_excused(compiled: &CompiledDay, id: VehicleId) -> bool {
    let (state, index) = (compiled.state(), compiled.index.vehicles[id]);
    let (old, limits) = (&compiled.baseline.routes[index], CompileOptions::of(state));
    let mut visits = old.calls.iter().filter_map(|call| Some((call.visit()?, call.start)));
    let closes = compiled.problem.vehicle(id).shift_end;
    let longest = state.facts.vehicles[index].max_duration.map_or(Millis::FOREVER, |most| most.0);
    let overrun = old.departure.zip(old.back).map(|(left, back)| back.beyond(closes.min(left + longest)));
    overrun > Some(limits.max_overrun)
        || visits.any(|((order, side), start)| state.verdict(order, side, start).overdue > limits.max_overdue)
}

/// Lets a route be as late as it is. A stop is excused only on this vehicle, and so stays there.
fn excuse(problem: &mut Problem, (lenient, pricing): (&Problem, &Pricing), id: VehicleId, route: &SolutionRoute) {
    let mut evaluator = Evaluator::default();
    let tally = evaluator.evaluate_anyway(lenient, pricing, route.sequence(id), Precision::Quick);
    let (overrun, vehicle) = (Millis(tally[Term::Overrun] as i64), &mut problem.vehicles[id]);
    if overrun > vehicle.max_overrun {
        vehicle.max_overrun = overrun + ROOM;
    }
    for (&node, &start) in route.nodes.iter().zip(&evaluator.timer.times[1..]) {
        let overdue = crate::day::judge(problem.windows_of(problem.stop(node)), start).overdue;
        if let Some(task) = problem.stop(node).task.filter(|_| overdue > problem.max_overdue) {
            problem.stops[node].closes = problem.stop(node).closes.max(start + ROOM);
            problem.tasks[task].only_vehicle = VehicleRef::Active(id);
            problem.terms[task].is_excused = true;
        }
    }
}
