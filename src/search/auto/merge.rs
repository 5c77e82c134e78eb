//! Takes the good parts of another plan. Two plans differ in groups of routes that serve the same tasks in both, and
//! each group can be swapped in on its own.

use std::cmp::Ordering;

use crate::problem::{Table, Tally, TaskId, VehicleId};
use crate::search::context::Context;
use crate::search::incumbent::Incumbent;
use crate::search::solution::Solution;

#[derive(Clone, Default)]
struct Group {
    vehicles: Vec<VehicleId>,
    /// What taking their routes from the other plan adds to the total.
    change: Tally,
}

pub fn merge(context: &Context, incumbent: &mut Incumbent, other: &Solution) {
    // Depot balance, even work and some relations tie routes together.
    if context.problem.depot_balance.is_none() && !context.evens_work && !context.problem.has_companions() {
        for Group { vehicles, change } in differences(context, &incumbent.best, other) {
            let mut total = incumbent.best.total;
            total += &change;
            if incumbent.rank(context, &total) == Ordering::Less {
                vehicles.iter().for_each(|&vehicle| incumbent.best.routes[vehicle].copy_from(&other.routes[vehicle]));
                incumbent.best.total = total;
            }
        }
    }
    incumbent.offer_solution(context, other);
}

fn differences(context: &Context, own: &Solution, other: &Solution) -> Vec<Group> {
    let problem = context.problem;
    let (from, to) = (own.vehicles_of_tasks(problem), other.vehicles_of_tasks(problem));
    let mut leaders: Table<VehicleId, VehicleId> = own.routes.keys().collect();
    // Tasks that must share a vehicle go together, even where each plan serves only one of them.
    let of_group = |group: &Vec<TaskId>| {
        let [one, other] = [&from, &to].map(|vehicles| group.iter().find_map(|&task| vehicles[task]));
        one.zip(other)
    };
    let of_tasks = from.keys().filter_map(|task| from[task].zip(to[task]));
    for (one, other) in of_tasks.chain(problem.groups.iter().filter_map(of_group)) {
        let (one, other) = (leader(&mut leaders, one), leader(&mut leaders, other));
        leaders[one] = other;
    }
    let mut groups: Table<VehicleId, Group> = Table::filled(Group::default(), own.routes.len());
    for vehicle in own.routes.keys().filter(|&vehicle| !own.routes[vehicle].is_same(&other.routes[vehicle])) {
        let group = &mut groups[leader(&mut leaders, vehicle)];
        group.vehicles.push(vehicle);
        group.change += &other.routes[vehicle].tally;
        group.change -= &own.routes[vehicle].tally;
    }
    for task in from.keys() {
        match (from[task], to[task]) {
            (Some(vehicle), None) => groups[leader(&mut leaders, vehicle)].change += &problem.left_out(task),
            (None, Some(vehicle)) => groups[leader(&mut leaders, vehicle)].change -= &problem.left_out(task),
            _ => {}
        }
    }
    groups.iter_mut().filter(|group| !group.vehicles.is_empty()).map(std::mem::take).collect()
}

/// The vehicle that stands for its group, by union-find with path halving.
fn leader(leaders: &mut Table<VehicleId, VehicleId>, mut vehicle: VehicleId) -> VehicleId {
    while leaders[vehicle] != vehicle {
        leaders[vehicle] = leaders[leaders[vehicle]];
        vehicle = leaders[vehicle];
    }
    vehicle
}
