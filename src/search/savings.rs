//! The savings method of Clarke and Wright. On a day with few windows, insertion fills one vehicle after another from all
//! over the map, and thousands of stops take too long to sort out from there.

use std::cmp::Reverse;

use super::budget::Budget;
use super::context::Context;
use super::solution::Solution;
use crate::problem::{Key, Node, Problem, Table, Vehicle};
use crate::units::{Centimetres, LoadAmount, Millis};

/// A search of fewer stops than this forgets its start at once.
const FEWEST_STOPS: usize = 100;
/// A stop is joined only to one of this many nearest.
const NEIGHBOURS: usize = 64;

/// Stops with windows are left to insertion, so they may be at most this share of all.
const MOST_WITH_WINDOWS: f64 = 0.3;
/// The share of a vehicle's day that a chain may take, if no stop is left to insertion.
const FULL_DAY: f64 = 0.9;

/// Stops that are to share a route.
#[derive(Default)]
struct Chain {
    nodes: Vec<Node>,
    /// In each dimension.
    load: Vec<LoadAmount>,
    /// From its first stop's start to its last one's end.
    busy: Millis,
}

/// Routes that mind only distance, capacity and the length of the day, and are still to be mended. None, on a day that is not suited to them.
pub fn by_savings(context: &Context, budget: &Budget) -> Option<Solution> {
    let problem = context.problem;
    let with_windows = problem.visits().iter().filter(|stop| !stop.windows.is_empty()).count();
    let left_to_insertion = with_windows as f64 / problem.visit_count() as f64;
    let is_suited = problem.visit_count() >= FEWEST_STOPS
        && !problem.counts_changes
        && left_to_insertion <= MOST_WITH_WINDOWS
        && problem.tasks.iter().all(|task| !task.is_shipment())
        && problem.vehicles.iter().all(|vehicle| vehicle.past.is_none());
    let roomiest = problem.vehicles.iter().max_by_key(|vehicle| vehicle.spaces.first().map(|space| space.capacity));
    let roomiest = roomiest.filter(|_| is_suited)?;
    Some(dealt_out(problem, joined(problem, roomiest, 1.0 - left_to_insertion, &pairs_by_saving(context, budget)?)))
}

/// Pairs of near stops, by how much shorter one trip to both is than a trip to each. None, if time runs out.
fn pairs_by_saving(context: &Context, budget: &Budget) -> Option<Vec<(Reverse<Centimetres>, Node, Node)>> {
    let (problem, travel) = (context.problem, context.problem.usual_travel());
    let from_depot = |node| context.remoteness[problem.stop(node).task.expect("it is a pickup or a delivery")];
    let mut pairs = Vec::new();
    for node in (0..problem.visit_count()).map(Node::new) {
        if budget.is_out_of_time() {
            return None;
        }
        for &other in context.neighbours.of(problem, node).iter().take(NEIGHBOURS) {
            let between = travel.leg(&problem.stop(node).place, &problem.stop(other).place).distance;
            pairs.push((Reverse(from_depot(node) + from_depot(other) - between), node, other));
        }
    }
    pairs.sort_unstable();
    Some(pairs)
}

/// Begins with a chain for each stop, and joins two wherever a pair lies at their ends and this `share` of the vehicle's room
/// and time is enough.
fn joined(
    problem: &Problem,
    vehicle: &Vehicle,
    share: f64,
    pairs: &[(Reverse<Centimetres>, Node, Node)],
) -> Vec<Chain> {
    let alone = |task| Chain {
        nodes: vec![problem.task(task).first],
        load: problem.sizes_of(task).iter().map(|size| size.whole).collect(),
        busy: problem.stop(problem.task(task).first).service,
    };
    let is_free = |&task: &_| problem.stop(problem.task(task).first).windows.is_empty();
    let mut chains: Vec<Chain> = problem.tasks.keys().filter(is_free).map(alone).collect();
    let breaks: Millis = vehicle.breaks.iter().map(|owed| owed.duration).sum();
    let longest = (vehicle.longest_day() - breaks).scaled(FULL_DAY * share);
    // Only the stops at the ends of a chain have an entry.
    let mut ending_at: Table<Node, Option<usize>> = Table::filled(None, problem.visit_count());
    chains.iter().enumerate().for_each(|(index, chain)| ending_at[chain.nodes[0]] = Some(index));
    for &(_, from, to) in pairs {
        let (Some(first), Some(second)) = (ending_at[from], ending_at[to]) else { continue };
        let Ok([front, back]) = chains.get_disjoint_mut([first, second]) else { continue };
        let loads = front.load.iter().zip(&back.load).map(|(&one, &other)| one + other);
        let busy = front.busy
            + problem.usual_travel().leg(&problem.stop(from).place, &problem.stop(to).place).time
            + back.busy;
        if busy > longest
            || loads.zip(&vehicle.spaces).any(|(load, space)| load.0 as f64 > space.capacity.0 as f64 * share)
        {
            continue;
        }
        if front.nodes[0] == from {
            front.nodes.reverse();
        }
        if back.nodes[0] != to {
            back.nodes.reverse();
        }
        let back = std::mem::take(back);
        front.nodes.extend(back.nodes);
        front.busy = busy;
        front.load.iter_mut().zip(back.load).for_each(|(load, more)| *load += more);
        (ending_at[from], ending_at[to]) = (None, None);
        ending_at[front.nodes[0]] = Some(first);
        ending_at[front.nodes[front.nodes.len() - 1]] = Some(first);
    }
    chains.retain(|chain| !chain.nodes.is_empty());
    chains
}

/// Gives each chain, the heaviest first, to the nearest free vehicle, and to one with room for it if there is any.
fn dealt_out(problem: &Problem, mut chains: Vec<Chain>) -> Solution {
    let mut solution = Solution::old(problem);
    solution.routes.iter_mut().for_each(|route| route.nodes.clear());
    chains.sort_by(|one, other| other.load.cmp(&one.load));
    for chain in chains {
        let free = problem.vehicles.entries().filter(|&(id, _)| solution.routes[id].nodes.is_empty());
        let best = free.min_by_key(|&(id, vehicle)| {
            let is_too_small = chain.load.iter().zip(&vehicle.spaces).any(|(&load, space)| load > space.capacity);
            (is_too_small, problem.travel(id).leg(&vehicle.origin, &problem.stop(chain.nodes[0]).place).distance)
        });
        let Some((id, _)) = best else { break };
        solution.routes[id].nodes = chain.nodes;
    }
    solution
}
