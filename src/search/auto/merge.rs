//! Takes the good parts of another plan. Two plans differ in groups of routes that serve the same jobs in both, and
//! each group can be swapped in on its own.

use std::cmp::Ordering;

use crate::schedule::{JobId, NONE, Tally};
use crate::search::context::Context;
use crate::search::incumbent::Incumbent;
use crate::search::routing::Routing;

pub fn merge(context: &Context, incumbent: &mut Incumbent, other: &Routing) {
    let problem = context.problem;
    // Depot balance ties all routes together.
    if problem.depot_balance.is_none() {
        for (vehicles, change) in differences(context, &incumbent.best, other) {
            let mut total = incumbent.best.total;
            total += &change;
            if incumbent.rank(context, &total) == Ordering::Less {
                vehicles.iter().for_each(|&vehicle| incumbent.best.tours[vehicle].copy_from(&other.tours[vehicle]));
                incumbent.best.total = total;
            }
        }
    }
    incumbent.offer_routing(context, other);
}

/// Each group's vehicles, and what taking it from `other` adds to the total.
fn differences(context: &Context, own: &Routing, other: &Routing) -> Vec<(Vec<usize>, Tally)> {
    let problem = context.problem;
    let mut leaders: Vec<usize> = (0..own.tours.len()).collect();
    let assignments = own.vehicles_of_jobs(problem).into_iter().zip(other.vehicles_of_jobs(problem));
    let moved: Vec<_> = assignments.enumerate().filter(|(_, (from, to))| from != to).collect();
    for &(_, (from, to)) in moved.iter().filter(|(_, (from, to))| *from != NONE && *to != NONE) {
        let (a, b) = (leader(&mut leaders, from as usize), leader(&mut leaders, to as usize));
        leaders[a] = b;
    }
    let mut groups = vec![(Vec::new(), Tally::default()); own.tours.len()];
    for (vehicle, (old, new)) in own.tours.iter().zip(&other.tours).enumerate().filter(|(_, (a, b))| !a.is_same(b)) {
        let (vehicles, change) = &mut groups[leader(&mut leaders, vehicle)];
        vehicles.push(vehicle);
        *change += &new.tally;
        *change -= &old.tally;
    }
    for (job, (from, to)) in moved {
        let change = &mut groups[leader(&mut leaders, from.min(to) as usize)].1;
        if to == NONE {
            *change += &problem.left_out(job as JobId);
        } else if from == NONE {
            *change -= &problem.left_out(job as JobId);
        }
    }
    groups.retain(|(vehicles, _)| !vehicles.is_empty());
    groups
}

fn leader(leaders: &mut [usize], mut vehicle: usize) -> usize {
    while leaders[vehicle] != vehicle {
        leaders[vehicle] = leaders[leaders[vehicle]];
        vehicle = leaders[vehicle];
    }
    vehicle
}
