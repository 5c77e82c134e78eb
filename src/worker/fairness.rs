//! Which jobs start, on how many threads, and what share of the cores each gets.
//!
//! More urgent jobs get all that they can use. Within an urgency the cores are shared evenly among tenants, and a
//! tenant's share evenly among its jobs. A job whose share is less than its threads pauses for the difference.

use std::collections::{BTreeMap, BTreeSet};

use crate::store::{TenantKey, Urgency, WaitingJob};

/// A job that is running.
#[derive(Clone, Copy)]
pub struct Load {
    pub tenant: TenantKey,
    pub urgency: Urgency,
    pub threads: usize,
}

/// Takes the jobs that should start now out of `waiting`. `used` is how much of the cores a tenant has lately had.
pub fn choose(
    cores: usize,
    running: &[Load],
    waiting: &mut Vec<WaitingJob>,
    used: impl Fn(TenantKey) -> f64,
) -> Vec<WaitingJob> {
    let mut running = running.to_vec();
    let mut chosen = Vec::new();
    loop {
        let rank = |job: &WaitingJob| {
            let own = running.iter().filter(|load| load.tenant == job.tenant && load.urgency == job.urgency).count();
            // The bits of numbers that are not negative are in their order.
            (job.urgency, own, used(job.tenant).to_bits(), job.seq)
        };
        let admitted = (0..waiting.len()).filter(|&index| may_start(cores, &running, &waiting[index]));
        let Some(best) = admitted.min_by_key(|&index| rank(&waiting[index])) else { return chosen };
        let job = waiting.swap_remove(best);
        running.push(Load { tenant: job.tenant, urgency: job.urgency, threads: 1 });
        chosen.push(job);
    }
}

/// It may if there is a core for each job that is as urgent as it is. A tenant's first job needs only one for each
/// tenant, so that nobody can keep the others out by taking all the places.
fn may_start(cores: usize, running: &[Load], job: &WaitingJob) -> bool {
    let ahead = running.iter().filter(|load| load.urgency < job.urgency).count();
    let peers = running.iter().filter(|load| load.urgency == job.urgency);
    if ahead + peers.clone().count() < cores {
        return true;
    }
    let tenants: BTreeSet<TenantKey> = peers.map(|load| load.tenant).collect();
    !tenants.contains(&job.tenant) && ahead + tenants.len() < cores
}

/// The threads for one of `starting` jobs that start together. A prompt job uses only what is idle, since most need no
/// search at all. A longer one keeps its threads to its end, so only its peers count against it.
pub fn threads(cores: usize, running: &[Load], urgency: Urgency, starting: usize) -> usize {
    let rivals = running.iter().filter(|load| urgency == Urgency::Prompt || load.urgency == urgency);
    let idle = cores.saturating_sub(rivals.clone().map(|load| load.threads).sum());
    let even_share = if urgency == Urgency::Prompt { 0 } else { cores / (rivals.count() + starting) };
    (idle / starting).max(even_share).max(1)
}

/// How many cores each job may keep busy.
pub fn shares(cores: usize, running: &[Load]) -> Vec<f64> {
    let mut shares = vec![0.0; running.len()];
    let threads = |job: &usize| running[*job].threads as f64;
    for urgency in Urgency::ALL {
        let mut by_tenant = BTreeMap::<TenantKey, Vec<usize>>::new();
        for (job, load) in running.iter().enumerate().filter(|(_, load)| load.urgency == urgency) {
            by_tenant.entry(load.tenant).or_default().push(job);
        }
        let left = (cores as f64 - shares.iter().sum::<f64>()).max(0.0);
        let wants: Vec<f64> = by_tenant.values().map(|jobs| jobs.iter().map(threads).sum()).collect();
        for (jobs, tenants_share) in by_tenant.values().zip(evenly(left, &wants)) {
            let wants: Vec<f64> = jobs.iter().map(threads).collect();
            for (&job, share) in jobs.iter().zip(evenly(tenants_share, &wants)) {
                shares[job] = share;
            }
        }
    }
    shares
}

/// Max-min fairness: what one does not want of its even share goes to the others.
fn evenly(mut left: f64, wants: &[f64]) -> Vec<f64> {
    let mut modest_first: Vec<usize> = (0..wants.len()).collect();
    modest_first.sort_by(|&a, &b| wants[a].total_cmp(&wants[b]));
    let mut shares = vec![0.0; wants.len()];
    for (served, index) in modest_first.into_iter().enumerate() {
        shares[index] = wants[index].min(left / (wants.len() - served) as f64);
        left -= shares[index];
    }
    shares
}

#[cfg(test)]
mod tests {
    use super::Urgency::{Patient, Planning, Prompt};
    use super::*;

    fn load(tenant: i64, urgency: Urgency, threads: usize) -> Load {
        Load { tenant: TenantKey::made_up(tenant), urgency, threads }
    }

    /// The places in `waiting` of those that start. Tenant 1 has lately had the most.
    fn started(cores: usize, running: &[Load], waiting: &[(i64, Urgency)]) -> Vec<i64> {
        let job = |(seq, &(tenant, urgency)): (i64, &(i64, Urgency))| WaitingJob {
            seq,
            tenant: TenantKey::made_up(tenant),
            urgency,
        };
        let used = |tenant: TenantKey| if tenant.number() == 1 { 5.0 } else { 0.0 };
        choose(cores, running, &mut (0..).zip(waiting).map(job).collect(), used).iter().map(|job| job.seq).collect()
    }

    #[test]
    fn recoveries_start_beside_planning_and_planning_waits_for_them() {
        let planning = [load(1, Planning, 1); 2];
        assert_eq!(started(2, &planning, &[(1, Planning), (1, Patient), (1, Prompt), (1, Patient)]), [2, 1]);
        assert!(started(2, &[load(1, Prompt, 1), load(2, Prompt, 1)], &[(3, Planning), (3, Prompt)]).is_empty());
    }

    #[test]
    fn a_tenant_that_floods_the_queue_takes_turns_with_the_others() {
        let waiting = [(1, Planning), (1, Planning), (1, Planning), (2, Planning), (2, Planning), (3, Planning)];
        assert_eq!(started(1, &[], &waiting), [3]);
        assert_eq!(started(4, &[], &waiting), [3, 5, 0, 4]);
        assert_eq!(started(2, &[load(1, Planning, 1); 2], &waiting), [3]);
    }

    #[test]
    fn shares_go_by_urgency_then_by_tenant_then_by_job() {
        assert_eq!(shares(2, &[load(1, Planning, 2), load(2, Prompt, 1)]), [1.0, 1.0]);
        assert_eq!(shares(1, &[load(1, Planning, 1), load(1, Patient, 1), load(1, Prompt, 1)]), [0.0, 0.0, 1.0]);
        assert_eq!(shares(2, &[load(1, Planning, 1), load(1, Planning, 1), load(2, Planning, 1)]), [0.5, 0.5, 1.0]);
        assert_eq!(shares(8, &[load(1, Planning, 8), load(2, Planning, 1), load(3, Planning, 4)]), [3.5, 1.0, 3.5]);
    }

    #[test]
    fn a_job_gets_the_idle_cores_and_a_long_one_at_least_its_even_share() {
        assert_eq!(threads(8, &[], Prompt, 1), 8);
        assert_eq!(threads(8, &[], Planning, 4), 2);
        assert_eq!(threads(8, &[load(1, Planning, 8)], Prompt, 1), 1);
        assert_eq!(threads(8, &[load(1, Planning, 7)], Planning, 1), 4);
        assert_eq!(threads(8, &[load(1, Prompt, 8)], Planning, 1), 8);
    }
}
