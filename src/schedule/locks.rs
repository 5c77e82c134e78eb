//! Who may serve a job, and in what order.

use super::{Breach, NONE, Node, Problem, Sequence, VehicleId};
use crate::model::Code;

/// Puts a vehicle's own locked stops into the order that their locks ask for, as far as moving only them can.
pub fn arrange_locked(problem: &Problem, vehicle: VehicleId, nodes: &mut [Node]) {
    let free = &mut nodes[usize::from(problem.vehicle(vehicle).pinned != NONE)..];
    let lock = |node: Node| {
        let job = problem.jobs.get(problem.stop(node).job as usize).filter(|job| job.only_vehicle == vehicle)?;
        Some((job.lock?, (node - job.first) as usize))
    };
    let rank = |node: Node| lock(node).and_then(|(lock, side)| Some(lock.ranks?[side]));
    let mut ranked: Vec<Node> = free.iter().copied().filter(|&node| rank(node).is_some()).collect();
    ranked.sort_by_key(|&node| rank(node));
    free.iter_mut().filter(|node| rank(**node).is_some()).zip(ranked).for_each(|(place, node)| *place = node);
    if let Some(next) = free.iter().position(|&node| lock(node).is_some_and(|(lock, side)| lock.next && side == 0))
        && free[..next].iter().any(|&node| node < problem.first_load)
    {
        free[..=next].rotate_right(1);
    }
}

/// Checks skills, the committed stop, and the dispatcher's locks.
pub fn check(problem: &Problem, route: Sequence) -> Result<(), Breach> {
    let vehicle = problem.vehicle(route.vehicle);
    let locked = |index| Err(Breach::new(Code::Locked, index, 0));
    if vehicle.pinned != NONE && route.nodes.first() != Some(&vehicle.pinned) {
        return locked(0);
    }
    let (mut previous, mut last_rank) = (NONE, None);
    for (index, &node) in route.nodes.iter().enumerate() {
        let stop = problem.stop(node);
        if stop.is_load() {
            continue;
        }
        let job = problem.job(stop.job);
        if job.only_vehicle != NONE && job.only_vehicle != route.vehicle {
            return locked(index);
        }
        if !vehicle.has_skills(job) && !job.bound {
            return Err(Breach::new(Code::Skill, index, 0));
        }
        if let Some(lock) = job.lock.filter(|_| node != vehicle.pinned) {
            let rank = lock.ranks.map(|ranks| ranks[(node - job.first) as usize]);
            let overtaken = rank.is_some() && rank < last_rank;
            let not_next = lock.next && previous != NONE && previous != vehicle.pinned;
            let parted = lock.follows != NONE && previous != lock.follows && route.nodes.contains(&lock.follows);
            if overtaken || (node == job.first && (not_next || parted)) {
                return locked(index);
            }
            last_rank = rank.or(last_rank);
        }
        previous = node;
    }
    Ok(())
}
