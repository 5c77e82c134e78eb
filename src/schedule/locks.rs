//! Who may serve a job, and in what order.

use super::{Breach, NONE, Problem, Sequence};
use crate::model::Code;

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
