//! The first valid plan: the old routes, less what the events broke, with the rest put back by regret.

use std::cmp::Reverse;

use super::budget::Budget;
use super::context::Context;
use super::hurry::insert_in_order;
use super::incumbent::Incumbent;
use super::insertion::{Inserter, Insertion, Reach, Request};
use super::one_way::with_chains;
use super::rearrange::put_pickups_first;
use super::savings::by_savings;
use super::solution::{Solution, SolutionRoute};
use super::steering::Steering;
use super::working::WorkingSolution;
use crate::problem::{Node, TaskId, Term, VehicleId, VehicleRef};
use crate::rules::arrange;

/// Regret compares every task with every route, so beyond this many pairs, or tasks, they simply go in one after
/// another. That keeps it to a few milliseconds.
const REGRET_PAIRS: usize = 40_000;
const REGRET_TASKS: usize = 100;

/// Mends `from` and fills it up. Also returns the tasks that needed a place.
pub fn first_plan(context: &Context, from: &Solution, budget: &Budget) -> (Solution, Vec<TaskId>) {
    let (filled, displaced) = filled_up(context, from, budget);
    let mut incumbent = Incumbent::new(context, filled);
    if let Some(handed_over) = handed_over(context, from, &incumbent.best).filter(|_| !budget.is_out_of_time()) {
        incumbent.offer_solution(context, &filled_up(context, &handed_over, budget).0);
    }
    if let Some(chained) = with_chains(context, &incumbent.best).filter(|_| !budget.is_out_of_time()) {
        incumbent.offer_solution(context, &filled_up(context, &chained, budget).0);
    }
    (incumbent.best, displaced)
}

/// The better of `start` and a plan by the savings method, where the day is suited to that.
pub fn or_by_savings(context: &Context, start: Solution, budget: &Budget) -> Solution {
    let Some(routes) = by_savings(context, budget) else { return start };
    let mut incumbent = Incumbent::new(context, start);
    incumbent.offer_solution(context, &filled_up(context, &routes, budget).0);
    incumbent.best
}

/// After a breakdown, `from` with the whole of the orphaned route on a spare vehicle: the one that `filled` sends out, or
/// else the nearest. The old order of its stops is far better than any that insertion finds.
fn handed_over(context: &Context, from: &Solution, filled: &Solution) -> Option<Solution> {
    let problem = context.problem;
    let is_orphan = |&task: &TaskId| {
        problem.task(task).old_vehicle == VehicleRef::OutOfService && problem.task(task).tied_to().is_none()
    };
    let orphans: Vec<TaskId> = from.unassigned(problem).into_iter().filter(is_orphan).collect();
    let spare = problem.vehicles.keys().filter(|&vehicle| from.routes[vehicle].nodes.is_empty());
    let taken_over = |vehicle| problem.tasks_on(&filled.routes[vehicle].nodes).filter(is_orphan).count();
    let first = &problem.stop(problem.task(*orphans.first()?).first).place;
    let way = |vehicle| problem.travel(vehicle).leg(&problem.vehicle(vehicle).origin, first).distance;
    let rescuer = spare.max_by_key(|&vehicle| (taken_over(vehicle), Reverse(way(vehicle))))?;
    let mut wrecks: Vec<Node> = orphans.iter().filter_map(|&task| problem.task(task).goods.wreck).collect();
    wrecks.dedup();
    let mut stops: Vec<Node> = orphans.iter().flat_map(|&task| problem.task(task).nodes()).collect();
    stops.sort_by_key(|&node| problem.stop(node).old_start);
    put_pickups_first(problem, &mut stops);
    (wrecks.len() <= 1).then(|| {
        let mut handed_over = from.clone();
        handed_over.routes[rescuer].nodes = [wrecks, stops].concat();
        handed_over
    })
}

fn filled_up(context: &Context, from: &Solution, budget: &Budget) -> (Solution, Vec<TaskId>) {
    let (problem, is_disturbed) = (context.problem, context.disturbed_tasks());
    let (mut working, mut waiting) = mended(context, from, |task| is_disturbed[task]);
    let displaced = waiting.clone();
    // Locked tasks first, then by priority, then the far ones, which are the hardest to fit in later.
    let rank = |&task: &TaskId| {
        let tally = problem.left_out(task);
        (tally[Term::BrokenRules].to_bits(), tally[Term::Unassigned].to_bits(), tally[Term::Dropped] > 0.0)
    };
    waiting.sort_by_cached_key(|task| Reverse((rank(task), context.remoteness[*task])));
    let mut inserter = Inserter::new(problem.vehicles.len());
    let is_small = waiting.len() <= REGRET_TASKS && waiting.len() * problem.vehicles.len() <= REGRET_PAIRS
        // A place that regret has priced on one route would not hold once another is edited.
        && problem.meetings.is_empty();
    for equals in waiting.chunk_by(|a, b| rank(a) == rank(b)) {
        match equals {
            // As `placings` does, so that an order which takes an offered slot starts from that price.
            [task] if waiting.len() == 1 => insert_at_best(&mut working, &mut inserter, *task),
            _ if is_small => insert_by_regret(&mut working, &mut inserter, equals, budget),
            _ => insert_in_order(&mut working, &mut inserter, equals, budget),
        }
    }
    let mut withdrawn = Vec::new();
    working.withdraw_partial_sets(&mut withdrawn);
    if !withdrawn.is_empty() {
        waiting.retain(|&task| working.vehicle_of(task).is_none() && problem.set_of(task).is_empty());
        insert_in_order(&mut working, &mut inserter, &waiting, budget);
    }
    (measured(working), displaced)
}

/// Mends `wanted`, and puts back those of the tasks on no route that deserve a place, moving nothing else.
pub fn restored_plan(context: &Context, wanted: &Solution, deserves_place: impl Fn(TaskId) -> bool) -> Solution {
    let (mut working, mut waiting) = mended(context, wanted, |_| false);
    let problem = context.problem;
    // A stop that follows another must go in after it, or it may take a place that the other cannot come before.
    let leader = |&task: &TaskId| problem.stop(problem.task(task).lock?.follows?).task;
    waiting.sort_by_key(|&task| std::iter::successors(Some(task), leader).take(problem.tasks.len()).count());
    let mut inserter = Inserter::new(wanted.routes.len());
    for task in waiting.into_iter().filter(|&task| deserves_place(task)) {
        insert_at_best(&mut working, &mut inserter, task);
    }
    measured(working)
}

/// The vehicle that would serve a task best, and its route then.
pub struct Placing {
    pub vehicle: VehicleId,
    pub route: SolutionRoute,
    /// Where relations reach across routes: all of them, with the other tasks that it is of no use without.
    pub plan: Option<Solution>,
}

/// One for each task alone.
pub fn placings(context: &Context, solution: &Solution, tasks: impl Iterator<Item = TaskId>) -> Vec<Option<Placing>> {
    let mut working = WorkingSolution::new(context, Steering::new(context, None), solution);
    let mut inserter = Inserter::new(solution.routes.len());
    let place = |task| {
        let insertion = inserter.best(&mut working, Request::new(task, Reach::All).exhaustive())?;
        working.insert(task, &insertion);
        let route = working.route(insertion.vehicle).route().clone();
        let mut companions = vec![task];
        working.complete_sets(&mut companions);
        companions[1..].iter().for_each(|&other| insert_at_best(&mut working, &mut inserter, other));
        let is_whole = companions.iter().all(|&own| working.vehicle_of(own).is_some());
        let plan = context.problem.has_companions().then(|| working.solution());
        working.undo();
        is_whole.then_some(Placing { vehicle: insertion.vehicle, route, plan })
    };
    tasks.map(place).collect()
}

/// The routes less what they cannot serve, and all the tasks that are then on none.
fn mended<'a>(
    context: &'a Context,
    solution: &Solution,
    is_suspect: impl Fn(TaskId) -> bool,
) -> (WorkingSolution<'a>, Vec<TaskId>) {
    let mut arranged = solution.clone();
    // Mending only takes stops off, which cannot put bound ones into the order that they must have.
    for (vehicle, route) in arranged.routes.entries_mut().filter(|(_, route)| !route.nodes.is_empty()) {
        arrange(context.problem, vehicle, &mut route.nodes);
    }
    let mut working = WorkingSolution::new(context, Steering::new(context, None), &arranged);
    let mut waiting = working.unassigned.clone();
    working.remove_strays(&mut waiting);
    context.problem.vehicles.keys().for_each(|vehicle| working.end_at_the_last_to_close(vehicle));
    context.problem.vehicles.keys().for_each(|vehicle| working.mend(vehicle, &is_suspect, &mut waiting));
    working.withdraw_for_meetings(&mut waiting);
    (working, waiting)
}

fn measured(mut working: WorkingSolution) -> Solution {
    let mut removed = Vec::new();
    loop {
        for vehicle in working.problem().vehicles.keys() {
            working.drop_idle_loads(vehicle);
            working.end_at_the_nearest_open(vehicle);
            if working.measure(vehicle).is_err() {
                working.mend(vehicle, |_| false, &mut removed);
            }
        }
        removed.clear();
        working.withdraw_for_meetings(&mut removed);
        working.withdraw_partial_sets(&mut removed);
        if removed.is_empty() {
            break;
        }
    }
    let mut solution = working.solution();
    solution.add_up(working.problem());
    solution.total += &working.toll_of_meetings();
    solution
}

fn insert_at_best(working: &mut WorkingSolution, inserter: &mut Inserter, task: TaskId) {
    if let Some(insertion) = inserter.best(working, Request::new(task, Reach::All).exhaustive()) {
        working.insert(task, &insertion);
    }
}

/// Always inserts the task that would lose most by not getting its best route.
fn insert_by_regret(working: &mut WorkingSolution, inserter: &mut Inserter, tasks: &[TaskId], budget: &Budget) {
    let mut options: Vec<(TaskId, Vec<Insertion>)> = tasks.iter().map(|&task| (task, Vec::new())).collect();
    let (_, fleet) = working.fleet();
    let mut to_price = [&fleet.idle[..], &fleet.busy].concat();
    while !budget.is_out_of_time() {
        for (task, insertions) in &mut options {
            let mates = working.vehicle_of_mates(*task);
            insertions.retain(|own| !to_price.contains(&own.vehicle) && mates.is_none_or(|mates| mates == own.vehicle));
            let best_on = |&vehicle: &VehicleId| inserter.best(working, Request::new(*task, Reach::Only(vehicle)));
            insertions.extend(to_price.iter().filter_map(best_on));
            insertions.sort_by(|a, b| a.price.total_cmp(&b.price));
        }
        let regret = |insertions: &[Insertion]| {
            Some(insertions.get(1).map_or(f64::MAX, |next| next.price) - insertions.first()?.price)
        };
        let regrets =
            options.iter().enumerate().filter_map(|(index, (_, insertions))| Some((index, regret(insertions)?)));
        let Some((index, _)) = regrets.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        let (task, insertions) = options.swap_remove(index);
        let idle_before = working.fleet().1.idle.clone();
        working.insert(task, &insertions[0]);
        to_price = working.fleet().1.idle.iter().copied().filter(|vehicle| !idle_before.contains(vehicle)).collect();
        to_price.push(insertions[0].vehicle);
    }
    if budget.is_out_of_time() {
        return insert_in_order(working, inserter, &Vec::from_iter(options.iter().map(|&(task, _)| task)), budget);
    }
    for (task, _) in options.into_iter().take_while(|_| !budget.is_out_of_time()) {
        insert_at_best(working, inserter, task);
    }
}
