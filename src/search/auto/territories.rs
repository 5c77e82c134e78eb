//! Threads that anneal one large plan together. The routes are dealt out by area, each thread works on its own for a
//! moment, and then they are dealt again along another line.

use rand::RngExt;

use super::anneal::Cooling;
use super::merge::merge;
use super::phase::Phase;
use crate::problem::{Key, Node, Table, Term, VehicleId};
use crate::search::Rng;
use crate::search::context::Context;
use crate::search::incumbent::Incumbent;
use crate::search::searcher::Searcher;
use crate::search::searcher::side_by_side;
use crate::search::solution::Solution;

/// A thread needs this many routes and stops to have something to exchange.
const ROUTES_EACH: usize = 4;
const STOPS_EACH: usize = 60;
/// Often enough for stops to cross every border, and seldom enough that dealing costs little.
const DEALS: u32 = 40;

/// Whether the parts of a plan can be improved apart. Slack, balance and tasks on no route all tie them together.
pub fn can_divide(context: &Context, solution: &Solution, threads: usize) -> bool {
    let (problem, routes) = (context.problem, solution.routes.iter().filter(|route| !route.nodes.is_empty()).count());
    let is_tied = problem.depot_balance.is_some()
        || context.evens_work
        || context.may_leave_out
        || solution.total[Term::Unassigned] > problem.settled[Term::Unassigned]
        || context.pricing.goal.levels.iter().any(|level| level.has_slack());
    threads > 1
        && !context.is_focused()
        && !is_tied
        && routes >= ROUTES_EACH * threads
        && problem.visit_count() >= STOPS_EACH * threads
}

pub fn anneal(
    searchers: &mut [Searcher],
    cores: usize,
    incumbent: &mut Incumbent,
    mut current: Solution,
    cooling: Cooling,
    mut phase: Phase,
) {
    let context = searchers[0].context;
    for deal in 0..DEALS {
        if phase.is_out_of_time() {
            break;
        }
        let owners = deal_out(context, &current, searchers.len(), &mut searchers[0].rng);
        for (index, searcher) in searchers.iter_mut().enumerate() {
            searcher
                .working
                .off_limits
                .iter_mut()
                .zip(owners.iter())
                .for_each(|(barred, &owner)| *barred = owner != index);
        }
        let (part, cooling) = (phase.share(1.0 / f64::from(DEALS - deal)), cooling.part(deal, DEALS));
        let finds = side_by_side(searchers, cores, |searcher| {
            let (mut own_best, mut part) = (Incumbent::new(context, current.clone()), part);
            searcher.working.reset(&current);
            searcher.focus.confine(&searcher.working);
            searcher.anneal(&mut own_best, cooling, &mut part);
            (own_best.best, part.finish())
        });
        let mut best = current.clone();
        for (vehicle, &owner) in owners.entries() {
            current.routes[vehicle].copy_from(searchers[owner].working.route(vehicle).route());
            best.routes[vehicle].copy_from(&finds[owner].0.routes[vehicle]);
        }
        current.add_up(context.problem);
        best.add_up(context.problem);
        merge(context, incumbent, &best);
        phase.deduct(finds[0].1);
        if !can_divide(context, &current, searchers.len()) {
            break;
        }
    }
    for searcher in searchers {
        searcher.working.off_limits.iter_mut().for_each(|barred| *barred = false);
        searcher.working.forget_fleet();
        searcher.focus.release();
    }
}

/// Each vehicle's thread. Routes are ranked by how much nearer they are to one random stop than to another.
fn deal_out(context: &Context, solution: &Solution, threads: usize, rng: &mut Rng) -> Table<VehicleId, usize> {
    let problem = context.problem;
    let poles = [(); 2].map(|()| {
        problem.usual_travel().legs_at(&problem.stop(Node::new(rng.random_range(0..problem.visit_count()))).place)
    });
    let lean = |&node: &Node| {
        let [one, other] = poles.each_ref().map(|pole| pole.outward(&problem.stop(node).place).time.0 as f64);
        one - other
    };
    let in_use = solution.routes.entries().filter(|(_, route)| !route.nodes.is_empty());
    let mut ranked: Vec<(f64, VehicleId)> = in_use
        .map(|(vehicle, route)| (route.nodes.iter().map(lean).sum::<f64>() / route.nodes.len() as f64, vehicle))
        .collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    let first_idle = rng.random_range(0..threads);
    let mut owners: Table<VehicleId, usize> =
        (0..solution.routes.len()).map(|vehicle| (first_idle + vehicle) % threads).collect();
    for (rank, &(_, vehicle)) in ranked.iter().enumerate() {
        owners[vehicle] = rank * threads / ranked.len();
    }
    owners
}
