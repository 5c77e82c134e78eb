//! Threads that anneal one large plan together. The routes are dealt out by area, each thread works on its own for a
//! moment, and then they are dealt again along another line.

use rand::RngExt;

use super::anneal::Heat;
use super::merge::merge;
use super::side_by_side;
use super::stretch::Stretch;
use super::worker::Worker;
use crate::schedule::{Node, Term, VehicleId};
use crate::search::Rng;
use crate::search::context::Context;
use crate::search::incumbent::Incumbent;
use crate::search::routing::Routing;

/// A thread needs this many routes and stops to have something to exchange.
const ROUTES_EACH: usize = 4;
const STOPS_EACH: usize = 60;
const DEALS: u32 = 40;

/// Whether the parts of a plan can be improved apart. Slack, depot balance and jobs on no route all tie them together.
pub fn can_divide(context: &Context, routing: &Routing, threads: usize) -> bool {
    let (problem, routes) = (context.problem, routing.tours.iter().filter(|tour| !tour.nodes.is_empty()).count());
    let is_tied = problem.depot_balance.is_some()
        || context.may_leave_out
        || routing.total[Term::Unassigned] > problem.settled[Term::Unassigned]
        || context.pricing.goal.levels.iter().any(|level| level.has_slack());
    threads > 1
        && !context.is_focused()
        && !is_tied
        && routes >= ROUTES_EACH * threads
        && problem.first_load as usize >= STOPS_EACH * threads
}

pub fn anneal(
    workers: &mut [Worker],
    cores: usize,
    incumbent: &mut Incumbent,
    mut current: Routing,
    heat: Heat,
    mut stretch: Stretch,
) {
    let context = workers[0].context;
    for deal in 0..DEALS {
        if stretch.is_out_of_time() {
            break;
        }
        let owners = deal_out(context, &current, workers.len(), &mut workers[0].rng);
        for (index, worker) in workers.iter_mut().enumerate() {
            worker.solution.off_limits.iter_mut().zip(&owners).for_each(|(barred, &owner)| *barred = owner != index);
        }
        let (part, heat) = (stretch.share(1.0 / f64::from(DEALS - deal)), heat.part(deal, DEALS));
        let finds = side_by_side(workers, cores, |worker| {
            let (mut own_best, mut part) = (Incumbent::new(context, current.clone()), part);
            worker.solution.reset(&current);
            worker.focus.confine(&worker.solution);
            worker.anneal(&mut own_best, heat, &mut part);
            (own_best.best, part.finish())
        });
        let mut best = current.clone();
        for (vehicle, &owner) in owners.iter().enumerate() {
            current.tours[vehicle].copy_from(&workers[owner].solution.route(vehicle as VehicleId).tour);
            best.tours[vehicle].copy_from(&finds[owner].0.tours[vehicle]);
        }
        current.add_up(context.problem);
        best.add_up(context.problem);
        merge(context, incumbent, &best);
        stretch.deduct(finds[0].1);
        if !can_divide(context, &current, workers.len()) {
            break;
        }
    }
    for worker in workers {
        worker.solution.off_limits.fill(false);
        worker.solution.forget_idle();
        worker.focus.release();
    }
}

/// Each vehicle's thread. Routes are ranked by how much nearer they are to one random stop than to another.
fn deal_out(context: &Context, routing: &Routing, threads: usize, rng: &mut Rng) -> Vec<usize> {
    let problem = context.problem;
    let poles = [(); 2].map(|()| problem.network.legs_at(&problem.stop(rng.random_range(0..problem.first_load)).place));
    let lean = |&node: &Node| {
        let [one, other] = poles.each_ref().map(|pole| pole.outward(&problem.stop(node).place).time.0 as f64);
        one - other
    };
    let in_use = routing.tours.iter().enumerate().filter(|(_, tour)| !tour.nodes.is_empty());
    let mut ranked: Vec<(f64, usize)> = in_use
        .map(|(vehicle, tour)| (tour.nodes.iter().map(lean).sum::<f64>() / tour.nodes.len() as f64, vehicle))
        .collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    let first_idle = rng.random_range(0..threads);
    let mut owners: Vec<usize> = (0..routing.tours.len()).map(|vehicle| (first_idle + vehicle) % threads).collect();
    for (rank, &(_, vehicle)) in ranked.iter().enumerate() {
        owners[vehicle] = rank * threads / ranked.len();
    }
    owners
}
