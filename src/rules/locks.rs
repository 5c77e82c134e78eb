//! The committed stop stays first, and the dispatcher's locks hold.

use super::{Cargo, Cause, Checked, Note, Rule, Segment, Subject, TimedRoute, Total, Verdict, Weakness};
use crate::day::words;
use crate::model::{Code, Keep, Violation};
use crate::problem::{Lock, Node, Problem, Task, VehicleId};
use crate::travel::Leg;

/// A lock to a vehicle concerns each stop alone, so as a [`Total`] it has nothing to remember.
#[derive(Clone, Copy, Default)]
pub struct Locks;

/// Whether a run has a stop whose place in the order is locked. Such stops are rare, and are left to the exact check.
#[derive(Clone, Copy, Default)]
pub struct HasOrderLock(bool);

fn locks_its_place(task: &Task) -> bool {
    task.lock.is_some_and(|lock| lock.holds_its_place())
}

fn rank(task: &Task, lock: Lock, node: Node) -> Option<usize> {
    lock.ranks.map(|ranks| ranks[usize::from(node != task.first)])
}

/// Puts a vehicle's own locked stops into the order that their locks ask for, as far as moving only them can.
pub fn arrange_locked(problem: &Problem, vehicle: VehicleId, nodes: &mut [Node]) {
    let free = &mut nodes[problem.vehicle(vehicle).first_open_gap()..];
    let own_lock = |node: Node| {
        let task = problem.task_at(node).filter(|task| task.only_vehicle.is(vehicle))?;
        Some((task, task.lock?))
    };
    let rank = |node: Node| own_lock(node).and_then(|(task, lock)| rank(task, lock, node));
    let mut ranked: Vec<Node> = free.iter().copied().filter(|&node| rank(node).is_some()).collect();
    ranked.sort_by_key(|&node| rank(node));
    free.iter_mut().filter(|node| rank(**node).is_some()).zip(ranked).for_each(|(place, node)| *place = node);
    let is_next = |&node: &Node| own_lock(node).is_some_and(|(task, lock)| lock.next && node == task.first);
    if let Some(next) = free.iter().position(is_next)
        && free[..next].iter().any(|&node| !problem.is_load(node))
    {
        free[..=next].rotate_right(1);
    }
}

impl Rule for Locks {
    type Excess = ();
    type Total = Self;
    type Segment = HasOrderLock;

    const VIOLATIONS: &'static [Code] = &[Code::Locked];
    const CAUSE: Cause = Cause::Limits;
    const WEAKNESS: Weakness = Weakness::ThatStop;

    fn applies(problem: &Problem) -> bool {
        problem.tasks.iter().any(|task| task.only_vehicle.is_some())
    }

    fn check(&Checked { problem, route, .. }: &Checked, _: &mut Cargo) -> Result<(), (usize, ())> {
        let pinned = problem.vehicle(route.vehicle).pinned;
        if pinned.is_some() && route.nodes.first().copied() != pinned {
            return Err((0, ()));
        }
        let (mut previous, mut last_rank) = (None, None);
        for (index, &node) in route.nodes.iter().enumerate() {
            let Some(task) = problem.task_at(node) else { continue };
            if task.only_vehicle.is_other_than(route.vehicle) {
                return Err((index, ()));
            }
            if let Some(lock) = task.lock.filter(|_| Some(node) != pinned) {
                let rank = rank(task, lock, node);
                let overtaken = rank.is_some() && rank < last_rank;
                let not_next = lock.next && previous.is_some() && previous != pinned;
                let parted = lock.follows.is_some_and(|first| previous != Some(first) && route.nodes.contains(&first));
                if overtaken || (node == task.first && (not_next || parted)) {
                    return Err((index, ()));
                }
                last_rank = rank.or(last_rank);
            }
            previous = Some(node);
        }
        Ok(())
    }

    fn reason((): (), subject: &Subject) -> (Code, String) {
        (
            Code::Locked,
            format!("would break the lock of {}", words::order(subject.other_order.unwrap_or(subject.order))),
        )
    }

    fn violations(route: &TimedRoute, note: &mut impl Note) {
        for (order, ahead) in route.first_stops() {
            let Some(lock) = &route.state.facts.orders[order].lock else { continue };
            let is_overtaken = lock.keep == Keep::Next && ahead > usize::from(route.track.committed);
            if lock.vehicle != route.facts().id || is_overtaken {
                note(Code::Locked, Some(order), 1.0);
            }
        }
    }

    fn consequence(violation: &Violation) -> (&'static str, String) {
        ("past_limit", format!("The route of {} no longer keeps the lock of {}.", violation.vehicle, violation.place()))
    }
}

impl Total for Locks {
    fn empty(_: &Problem, _: VehicleId) -> Self {
        Self
    }

    fn add(&mut self, _: &Problem, _: VehicleId, _: Node) {}

    #[inline]
    fn admits(&self, problem: &Problem, vehicle: VehicleId, node: Node) -> bool {
        problem.task_at(node).is_none_or(|task| !task.only_vehicle.is_other_than(vehicle))
    }
}

impl Segment for HasOrderLock {
    fn parts(problem: &Problem) -> usize {
        usize::from(problem.tasks.iter().any(locks_its_place))
    }

    fn origin(_: &Problem, _: VehicleId, _: usize) -> Self {
        Self(false)
    }

    fn stop(problem: &Problem, _: VehicleId, _: usize, node: Node) -> Self {
        Self(problem.task_at(node).is_some_and(locks_its_place))
    }

    fn end(_: &Problem, _: VehicleId, _: usize) -> Self {
        Self(false)
    }

    fn merge(&self, _: Leg, next: &Self) -> Self {
        Self(self.0 || next.0)
    }

    fn excess(&self, _: &Problem, _: VehicleId, _: usize) -> Verdict {
        if self.0 { Verdict::Unknown } else { Verdict::Within }
    }
}
