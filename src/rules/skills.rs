//! A vehicle serves only orders whose skills it has.

use super::{Cargo, Cause, Checked, Note, Rule, Subject, TimedRoute, Total, Weakness};
use crate::day::words;
use crate::model::{self, Code, Violation};
use crate::problem::{Node, Problem, VehicleId};

/// It judges each stop alone, so as a [`Total`] it has nothing to remember.
#[derive(Clone, Copy, Default)]
pub struct Skills;

/// A stop that is already promised is served whatever has become of the vehicle's skills.
#[inline]
fn may_serve(problem: &Problem, vehicle: VehicleId, node: Node) -> bool {
    let skills = &problem.vehicle(vehicle).skills;
    problem.task_at(node).is_none_or(|task| task.bound || skills.covers(&task.skills))
}

fn lacking<'a>(order: &'a model::Order, vehicle: &model::Vehicle) -> Vec<&'a str> {
    order.skills.iter().filter(|skill| !vehicle.skills.contains(skill)).map(|skill| &**skill).collect()
}

impl Rule for Skills {
    type Excess = ();
    type Total = Self;
    type Segment = ();

    const VIOLATIONS: &'static [Code] = &[Code::Skill];
    const CAUSE: Cause = Cause::Limits;
    const WEAKNESS: Weakness = Weakness::ThatStop;

    fn applies(problem: &Problem) -> bool {
        problem.tasks.iter().any(|task| !task.skills.is_empty())
    }

    fn check(&Checked { problem, route, .. }: &Checked, _: &mut Cargo) -> Result<(), (usize, ())> {
        let first_beyond = route.nodes.iter().position(|&node| !may_serve(problem, route.vehicle, node));
        first_beyond.map_or(Ok(()), |index| Err((index, ())))
    }

    fn reason((): (), subject: &Subject) -> (Code, String) {
        let order = subject.other_order.unwrap_or(subject.order);
        (Code::Skill, format!("lacks {}", words::list(&lacking(order, subject.vehicle))))
    }

    fn violations(route: &TimedRoute, note: &mut impl Note) {
        for (order, _) in route.first_stops() {
            if !lacking(&route.state.facts.orders[order], route.facts()).is_empty() {
                note(Code::Skill, Some(order), 1.0);
            }
        }
    }

    fn consequence(violation: &Violation) -> (&'static str, String) {
        ("skill", format!("{} lacks a skill for {}.", violation.vehicle, violation.place()))
    }
}

impl Total for Skills {
    fn empty(_: &Problem, _: VehicleId) -> Self {
        Self
    }

    fn add(&mut self, _: &Problem, _: VehicleId, _: Node) {}

    #[inline]
    fn admits(&self, problem: &Problem, vehicle: VehicleId, node: Node) -> bool {
        may_serve(problem, vehicle, node)
    }
}
