//! On a vehicle that unloads last in, first out, a shipment comes off only when all that went in after it have.

use super::{Cargo, Cause, Checked, Note, Rule, Segment, Subject, TimedRoute, Verdict, Weakness};
use crate::day::words;
use crate::model::{self, Code, Side, Violation};
use crate::problem::{Key, Kind, Node, Problem, Stacking, VehicleId};
use crate::travel::Leg;

pub struct Unloading;

/// A run's pickups and deliveries as one map x → a·x + b on 64-bit numbers. Each pickup is a map of its own, and its
/// delivery is the inverse. Such maps do not commute, so they cancel only where the shipments are properly nested.
#[derive(Clone, Copy, Default)]
pub struct StackSegment {
    factor: u64,
    offset: u64,
    /// It delivers a shipment that it does not collect, which is left to the exact check.
    is_intricate: bool,
}

const NO_SHIPMENTS: StackSegment = StackSegment { factor: 1, offset: 0, is_intricate: false };

/// SplitMix64's mixing function (Steele, Lea and Flood, 2014).
#[inline]
fn scrambled(seed: u64) -> u64 {
    let seed = seed.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let seed = (seed ^ (seed >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let seed = (seed ^ (seed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    seed ^ (seed >> 31)
}

/// Of an odd number, modulo 2^64. Each of Newton's steps doubles the five bits that the first guess has right.
#[inline]
fn inverse(odd: u64) -> u64 {
    (0..4).fold(odd.wrapping_mul(3) ^ 2, |guess, _| guess.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(guess))))
}

fn stacking(problem: &Problem, node: Node) -> Stacking {
    problem.delivery_terms(node).map(|terms| terms.stacking).unwrap_or_default()
}

impl Segment for StackSegment {
    fn parts(_: &Problem) -> usize {
        1
    }

    fn origin(_: &Problem, _: VehicleId, _: usize) -> Self {
        NO_SHIPMENTS
    }

    #[inline]
    fn stop(problem: &Problem, _: VehicleId, _: usize, node: Node) -> Self {
        let Some(task) = problem.task_at(node).filter(|task| task.is_shipment()) else {
            return Self { is_intricate: stacking(problem, node) != Stacking::Free, ..NO_SHIPMENTS };
        };
        let offset = scrambled(task.first.index() as u64);
        let factor = scrambled(offset) | 3;
        if node == task.first {
            return Self { factor, offset, is_intricate: false };
        }
        Self {
            factor: inverse(factor),
            offset: inverse(factor).wrapping_mul(offset).wrapping_neg(),
            is_intricate: false,
        }
    }

    fn end(_: &Problem, _: VehicleId, _: usize) -> Self {
        NO_SHIPMENTS
    }

    #[inline]
    fn merge(&self, _: Leg, next: &Self) -> Self {
        Self {
            factor: next.factor.wrapping_mul(self.factor),
            offset: next.factor.wrapping_mul(self.offset).wrapping_add(next.offset),
            is_intricate: self.is_intricate | next.is_intricate,
        }
    }

    #[inline]
    fn excess(&self, problem: &Problem, vehicle: VehicleId, _: usize) -> Verdict {
        match problem.vehicle(vehicle).unloads_from_the_top {
            true if self.offset != 0 => Verdict::Exceeds,
            true if self.is_intricate => Verdict::Unknown,
            _ => Verdict::Within,
        }
    }
}

/// Puts the deliveries of the shipments that are aboard into the order in which they can come off.
pub fn arrange_stacked(problem: &Problem, vehicle: VehicleId, nodes: &mut [Node]) {
    let depth = |node: Node| if let Stacking::Aboard(below) = stacking(problem, node) { Some(below) } else { None };
    if problem.vehicle(vehicle).unloads_from_the_top {
        let mut stacked: Vec<Node> = nodes.iter().copied().filter(|&node| depth(node).is_some()).collect();
        stacked.sort_by_key(|&node| std::cmp::Reverse(depth(node)));
        nodes.iter_mut().filter(|node| depth(**node).is_some()).zip(stacked).for_each(|(place, node)| *place = node);
    }
}

impl Rule for Unloading {
    /// How many shipments are in the way.
    type Excess = usize;
    type Total = ();
    type Segment = StackSegment;

    const VIOLATIONS: &'static [Code] = &[Code::Unloading];
    const CAUSE: Cause = Cause::Limits;
    const WEAKNESS: Weakness = Weakness::ThatStop;

    fn applies(problem: &Problem) -> bool {
        problem.vehicles.iter().any(|vehicle| vehicle.unloads_from_the_top)
    }

    /// The stack holds the deliveries' nodes. What is fetched at one stop is stowed as suits the route.
    fn check(&Checked { problem, route, .. }: &Checked, cargo: &mut Cargo) -> Result<(), (usize, usize)> {
        if !problem.vehicle(route.vehicle).unloads_from_the_top {
            return Ok(());
        }
        let _ = cargo.find_sources(problem, route);
        let mut stack = std::mem::take(&mut cargo.stack);
        stack.clear();
        stack.extend(route.nodes.iter().filter(|&&node| matches!(stacking(problem, node), Stacking::Aboard(_))));
        stack.sort_unstable_by_key(|&node| stacking(problem, node));
        let mut outcome = Ok(());
        for (index, &node) in route.nodes.iter().enumerate() {
            if problem.stop(node).kind == Kind::WreckLoad {
                let (below, fetched) = (stack.len(), cargo.fetched_at(index).map(|later| route.nodes[later]));
                stack.extend(fetched.filter(|&node| stacking(problem, node) == Stacking::HandedOver));
                stack[below..].reverse();
            } else if let Some(task) = problem.task_at(node).filter(|task| task.is_shipment() && node == task.first) {
                stack.push(task.last);
            } else if let Some(above) = stack.iter().rev().position(|&other| other == node) {
                if above > 0 {
                    // The one on top is more likely than this one to be free to go elsewhere.
                    let top = route.nodes.iter().position(|other| Some(other) == stack.last());
                    outcome = Err((top.unwrap_or(index), above));
                    break;
                }
                stack.pop();
            }
        }
        cargo.stack = stack;
        outcome
    }

    fn reason(in_the_way: usize, _: &Subject) -> (Code, String) {
        let shipments = words::count(in_the_way, "shipment");
        (Code::Unloading, format!("unloads last in, first out, and would have {shipments} in the way"))
    }

    fn violations(route: &TimedRoute, note: &mut impl Note) {
        if route.facts().unloading != model::Unloading::LastInFirstOut {
            return;
        }
        let mut stack = route.state.shipments_aboard(route.track, route.ledger, route.vehicle);
        for call in route.track.pending() {
            match call.visit() {
                Some((order, Side::Delivery)) => {
                    let Some(place) = stack.iter().position(|&other| other == order) else { continue };
                    stack.remove(place);
                    if place < stack.len() {
                        note(Code::Unloading, Some(order), (stack.len() - place) as f64);
                    }
                }
                _ => stack.extend(route.state.shipments_loaded(call)),
            }
        }
    }

    fn consequence(violation: &Violation) -> (&'static str, String) {
        let (vehicle, shipments) = (&violation.vehicle, words::count(violation.amount as usize, "shipment"));
        ("unloading", format!("{vehicle} would have {shipments} in the way of {}.", violation.place()))
    }
}
