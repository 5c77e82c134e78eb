//! A vehicle has a delivery's goods aboard by the time that it gets there.

use super::{Cargo, Cause, Checked, Note, Rule, Segment, Subject, TimedRoute, Total, Verdict, Weakness};
use crate::day::{Load, words};
use crate::model::{Amount, Code, Side, Violation};
use crate::problem::{Key, Kind, Node, Problem, Task, VehicleId};
use crate::travel::Leg;

/// Goods on a running vehicle stay there. That concerns each stop alone, so as a [`Total`] it has nothing to remember.
#[derive(Clone, Copy, Default)]
pub struct Supply;

/// Sets of load stops, as bits.
#[derive(Clone, Copy, Default)]
pub struct SupplySegment {
    /// Those that the run calls at.
    calls: u64,
    /// Those that its deliveries need a call at before the run begins.
    needs: u64,
}

const ANY_DEPOT: u64 = 1;
/// Stands for a need that bits cannot say: a choice between two load stops, or one too many to number.
const INTRICATE: u64 = 1 << 63;

#[inline]
fn bit_of(problem: &Problem, load: Node) -> u64 {
    1 << (1 + load.index() - problem.visit_count()).min(INTRICATE.ilog2() as usize)
}

#[inline]
fn needs(problem: &Problem, vehicle: VehicleId, task: &Task) -> u64 {
    let goods = &task.goods;
    let held = goods.wreck.filter(|_| !goods.from_stock).map_or(0, |wreck| bit_of(problem, wreck));
    let rest = match goods.depot {
        _ if !goods.at_depot || goods.come_from_home(problem.vehicle(vehicle)) => 0,
        _ if goods.from_stock && goods.wreck.is_some() => INTRICATE,
        Some(depot) => bit_of(problem, problem.depot_node(depot)),
        None => ANY_DEPOT,
    };
    if task.bound { 0 } else { held | rest }
}

impl Segment for SupplySegment {
    fn parts(problem: &Problem) -> usize {
        let any_under_way = problem.vehicles.iter().any(|vehicle| vehicle.past.is_some());
        let may_need_call = |task: &Task| {
            let goods = &task.goods;
            let from_depot = goods.at_depot && (goods.depot.is_some() || (any_under_way && !goods.from_stock));
            problem.stop(task.first).kind == Kind::Delivery && (goods.wreck.is_some() || from_depot)
        };
        usize::from(problem.tasks.iter().any(may_need_call))
    }

    fn origin(_: &Problem, _: VehicleId, _: usize) -> Self {
        Self::default()
    }

    #[inline]
    fn stop(problem: &Problem, vehicle: VehicleId, _: usize, node: Node) -> Self {
        match (problem.stop(node).kind, problem.task_at(node)) {
            (Kind::DepotLoad, _) if problem.barren_depots.contains(&node) => {
                Self { calls: if problem.reloads { bit_of(problem, node) & !INTRICATE } else { 0 }, needs: 0 }
            }
            (Kind::DepotLoad, _) => Self { calls: (ANY_DEPOT | bit_of(problem, node)) & !INTRICATE, needs: 0 },
            (Kind::WreckLoad, _) => Self { calls: bit_of(problem, node) & !INTRICATE, needs: 0 },
            (Kind::Delivery, Some(task)) => Self { calls: 0, needs: needs(problem, vehicle, task) },
            _ => Self::default(),
        }
    }

    fn end(_: &Problem, _: VehicleId, _: usize) -> Self {
        Self::default()
    }

    #[inline]
    fn merge(&self, _: Leg, next: &Self) -> Self {
        Self { calls: self.calls | next.calls, needs: self.needs | (next.needs & !self.calls) }
    }

    #[inline]
    fn excess(&self, _: &Problem, _: VehicleId, _: usize) -> Verdict {
        if self.needs == INTRICATE { Verdict::Unknown } else { Verdict::exceeds_if(self.needs != 0) }
    }
}

impl Total for Supply {
    fn empty(_: &Problem, _: VehicleId) -> Self {
        Self
    }

    fn add(&mut self, _: &Problem, _: VehicleId, _: Node) {}

    #[inline]
    fn admits(&self, problem: &Problem, vehicle: VehicleId, node: Node) -> bool {
        let is_elsewhere = |task: &Task| task.goods.carrier.is_other_than(vehicle) && !task.bound;
        problem.stop(node).kind != Kind::Delivery || !problem.task_at(node).is_some_and(is_elsewhere)
    }
}

impl Rule for Supply {
    type Excess = ();
    type Total = Self;
    type Segment = SupplySegment;

    const VIOLATIONS: &'static [Code] = &[Code::GoodsNotOnBoard];
    const CAUSE: Cause = Cause::Goods;
    const WEAKNESS: Weakness = Weakness::ThatStop;

    fn applies(problem: &Problem) -> bool {
        SupplySegment::parts(problem) > 0 || problem.tasks.iter().any(|task| task.goods.carrier.is_some())
    }

    fn check(checked: &Checked, cargo: &mut Cargo) -> Result<(), (usize, ())> {
        cargo.find_sources(checked.problem, checked.route).map_err(|index| (index, ()))
    }

    fn reason((): (), _: &Subject) -> (Code, String) {
        (Code::GoodsNotOnBoard, "cannot get all of its goods".into())
    }

    fn violations(route: &TimedRoute, note: &mut impl Note) {
        let (facts, mut on_board) = (&route.state.facts, route.ledger.holds[route.vehicle].clone());
        let is_at_another_depot = |order: &usize| {
            let order = &facts.orders[*order];
            order.pickup.is_none() && order.depot.as_ref().is_some_and(|depot| *depot != route.facts().depot)
        };
        for call in route.track.pending() {
            let delivery = call.visit().filter(|&(_, side)| side == Side::Delivery).map(|(order, _)| order);
            // The stock aboard cannot stand in for goods that only another depot has.
            let elsewhere = delivery.filter(is_at_another_depot).and_then(|order| {
                let (size, held) = (Load::of(&facts.orders[order].quantity), on_board.goods.get(&order));
                held.map_or(Some(size), |&held| Some(size.beyond(held)).filter(|rest| !rest.is_zero()))
            });
            if let Some(lacking) = on_board.make(call, facts).or(elsewhere) {
                note(Code::GoodsNotOnBoard, delivery, if lacking.is_zero() { 1.0 } else { lacking.largest().value() });
            }
        }
    }

    fn consequence(violation: &Violation) -> (&'static str, String) {
        let (vehicle, goods) = (&violation.vehicle, words::amount(Amount::new(violation.amount)));
        ("goods_not_on_board", format!("{vehicle} lacks {goods} of the goods for {}.", violation.place()))
    }
}
