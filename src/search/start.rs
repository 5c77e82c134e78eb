//! The first valid plan: the old routes, less what the events broke, with the rest put back by regret.

use super::budget::Budget;
use super::context::Context;
use super::guide::Guide;
use super::insertion::{Care, Inserter, Insertion, Reach};
use super::routing::{Routing, Tour};
use super::solution::Solution;
use crate::schedule::{JobId, NONE, Term, VehicleId, arrange_locked};

/// Regret compares every job with every route, so beyond this many pairs jobs simply go in one after another.
const REGRET_PAIRS: usize = 40_000;
const REGRET_JOBS: usize = 100;

/// Mends `from` and fills it up. Also returns the jobs that needed a place.
pub fn first_plan(context: &Context, from: &Routing, budget: &Budget) -> (Routing, Vec<JobId>) {
    let problem = context.problem;
    let mut solution = Solution::new(context, Guide::new(context, None), &arranged(context, from));
    let mut suspect = vec![false; problem.jobs.len()];
    context.disturbed.iter().for_each(|&node| suspect[problem.stop(node).job as usize] = true);
    let mut waiting = solution.unassigned.clone();
    for vehicle in 0..context.vehicle_count() {
        solution.mend(vehicle, |job| suspect[job as usize], &mut waiting);
    }
    let displaced = waiting.clone();
    // Locked jobs first, then by priority, then the far ones, which are the hardest to fit in later.
    let rank = |&job: &JobId| {
        let (tally, place) = (problem.left_out(job), &problem.stop(problem.job(job).first).place);
        let remoteness = problem.leg_to_end(place, problem.nearest_depot(place)).distance.0;
        (tally[Term::BrokenRules] as i64, tally[Term::Unassigned].to_bits(), tally[Term::Dropped] > 0.0, remoteness)
    };
    waiting.sort_by_cached_key(|job| std::cmp::Reverse(rank(job)));
    let mut inserter = Inserter::new(problem.vehicles.len());
    let is_small = waiting.len() <= REGRET_JOBS && waiting.len() * problem.vehicles.len() <= REGRET_PAIRS;
    for equals in waiting.chunk_by(|a, b| (rank(a).0, rank(a).1, rank(a).2) == (rank(b).0, rank(b).1, rank(b).2)) {
        match equals {
            // As `placings` does, so that an order which takes an offered slot starts from that price.
            [job] if waiting.len() == 1 => insert_at_best(&mut solution, &mut inserter, *job),
            _ if is_small => insert_by_regret(&mut solution, &mut inserter, equals, budget),
            _ => insert_in_order(&mut solution, &mut inserter, equals, budget),
        }
    }
    (measured(solution), displaced)
}

/// Mends `wanted`, and puts back those of the jobs on no route that deserve a place, moving nothing else.
pub fn restored_plan(context: &Context, wanted: &Routing, deserves_place: impl Fn(JobId) -> bool) -> Routing {
    let mut solution = Solution::new(context, Guide::new(context, None), &arranged(context, wanted));
    let mut waiting = solution.unassigned.clone();
    (0..context.vehicle_count()).for_each(|vehicle| solution.mend(vehicle, |_| false, &mut waiting));
    let mut inserter = Inserter::new(wanted.tours.len());
    for job in waiting.into_iter().filter(|&job| deserves_place(job)) {
        insert_at_best(&mut solution, &mut inserter, job);
    }
    measured(solution)
}

/// For each job alone, the vehicle that would serve it best and its route then.
pub fn placings(
    context: &Context,
    routing: &Routing,
    jobs: impl Iterator<Item = JobId>,
) -> Vec<Option<(VehicleId, Tour)>> {
    let mut solution = Solution::new(context, Guide::new(context, None), routing);
    let mut inserter = Inserter::new(routing.tours.len());
    let place = |job| {
        let insertion = inserter.best(&mut solution, job, Reach::All, Care::Thorough)?;
        solution.insert(job, &insertion);
        let tour = solution.route(insertion.vehicle).tour.clone();
        solution.undo();
        Some((insertion.vehicle, tour))
    };
    jobs.map(place).collect()
}

/// Mending only takes stops off, which cannot put bound ones into the order of their locks.
fn arranged(context: &Context, routing: &Routing) -> Routing {
    let mut routing = routing.clone();
    for (vehicle, tour) in (0..).zip(&mut routing.tours).filter(|(_, tour)| !tour.nodes.is_empty()) {
        arrange_locked(context.problem, vehicle, &mut tour.nodes);
    }
    routing
}

fn measured(mut solution: Solution) -> Routing {
    for vehicle in 0..solution.context.vehicle_count() {
        if solution.measure(vehicle).is_err() {
            solution.mend(vehicle, |_| false, &mut Vec::new());
        }
    }
    let mut routing = solution.routing();
    routing.add_up(solution.context.problem);
    routing
}

fn insert_at_best(solution: &mut Solution, inserter: &mut Inserter, job: JobId) {
    if let Some(insertion) = inserter.best(solution, job, Reach::All, Care::Thorough) {
        solution.insert(job, &insertion);
    }
}

fn insert_in_order(solution: &mut Solution, inserter: &mut Inserter, jobs: &[JobId], budget: &Budget) {
    let mut last = None;
    for &job in jobs.iter().take_while(|_| !budget.is_cancelled()) {
        // Out of time, a job joins the one before it if it can. A poor plan then beats a late one.
        let hurried = last.filter(|_| budget.is_out_of_time());
        let hurried = hurried.and_then(|vehicle| inserter.best(solution, job, Reach::Only(vehicle), Care::Quick));
        // Neighbour lists would cost more than they save in this one pass.
        if let Some(insertion) = hurried.or_else(|| inserter.best(solution, job, Reach::All, Care::Quick)) {
            solution.insert(job, &insertion);
            last = Some(insertion.vehicle);
        }
    }
}

/// Always inserts the job that would lose most by not getting its best route.
fn insert_by_regret(solution: &mut Solution, inserter: &mut Inserter, jobs: &[JobId], budget: &Budget) {
    let mut options: Vec<(JobId, Vec<Insertion>)> = jobs.iter().map(|&job| (job, Vec::new())).collect();
    let mut to_price: Vec<VehicleId> = solution.idle().to_vec();
    to_price
        .extend((0..solution.context.vehicle_count()).filter(|&vehicle| !solution.route(vehicle).nodes().is_empty()));
    while !budget.is_cancelled() {
        for (job, insertions) in &mut options {
            insertions.retain(|insertion| !to_price.contains(&insertion.vehicle));
            insertions
                .extend(to_price.iter().filter_map(|&v| inserter.best(solution, *job, Reach::Only(v), Care::Quick)));
            insertions.sort_by(|a, b| a.price.total_cmp(&b.price));
        }
        let regret = |insertions: &[Insertion]| {
            Some(insertions.get(1).map_or(f64::MAX, |next| next.price) - insertions.first()?.price)
        };
        let regrets =
            options.iter().enumerate().filter_map(|(index, (_, insertions))| Some((index, regret(insertions)?)));
        let Some((index, _)) = regrets.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        let (job, insertions) = options.swap_remove(index);
        let idle_before = solution.idle().to_vec();
        solution.insert(job, &insertions[0]);
        to_price = solution.idle().iter().copied().filter(|vehicle| !idle_before.contains(vehicle)).collect();
        to_price.push(insertions[0].vehicle);
    }
    for (job, _) in options.into_iter().take_while(|_| !budget.is_out_of_time()) {
        debug_assert_eq!(solution.vehicle_of[job as usize], NONE);
        insert_at_best(solution, inserter, job);
    }
}
