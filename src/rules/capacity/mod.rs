//! A vehicle has room for what it takes aboard, and stock for what it hands out.

mod first_load;
mod segment;

use self::first_load::FirstLoad;
use self::segment::LoadSegment;
use super::{Cargo, Cause, Checked, Note, Rule, Subject, TimedRoute, Weakness};
use crate::day::{Load, words};
use crate::model::{Amount, Code, StopKind, Violation};
use crate::problem::Problem;
use crate::units::LoadAmount;

pub struct Capacity;

impl Rule for Capacity {
    type Excess = LoadAmount;
    type Total = FirstLoad;
    type Segment = LoadSegment;

    const VIOLATIONS: &'static [Code] = &[Code::Capacity];
    const CAUSE: Cause = Cause::Goods;
    const WEAKNESS: Weakness = Weakness::AnyStop;

    fn applies(problem: &Problem) -> bool {
        problem.dimensions > 0
    }

    fn check(&Checked { problem, route, .. }: &Checked, cargo: &mut Cargo) -> Result<(), (usize, LoadAmount)> {
        // Goods that cannot be had are another rule's to report.
        let _ = cargo.find_sources(problem, route);
        cargo.weigh(problem, route)
    }

    fn reason(excess: LoadAmount, _: &Subject) -> (Code, String) {
        (Code::Capacity, format!("is short of room or stock by {}", words::amount(Amount(excess.0))))
    }

    /// Capacity counts only where goods come aboard: what is there already cannot be helped.
    fn violations(route: &TimedRoute, note: &mut impl Note) {
        let Some(capacity) = &route.facts().capacity else { return };
        let mut on_board = route.ledger.holds[route.vehicle].clone();
        let mut worst = (0, None);
        for call in route.track.pending() {
            let (before, stock_before) = (on_board.total(), on_board.stock);
            on_board.make(call, &route.state.facts);
            let (after, stock) = (on_board.total(), on_board.stock);
            let is_loading = call.transfer.as_ref().is_some_and(|transfer| transfer.orders().next().is_some());
            let collects = call.order.filter(|_| call.kind == StopKind::Delivery);
            let collects = collects.and_then(|order| route.state.facts.orders[order].collects.as_ref());
            let collected = collects.map(Load::of_amounts).unwrap_or_default();
            for (dimension, limit) in capacity.as_slice().iter().enumerate() {
                let takes_on = is_loading || collected.0[dimension] > 0 || after.0[dimension] > before.0[dimension];
                let over = if takes_on { after.0[dimension] - limit.0 } else { 0 };
                let short = if stock.0[dimension] < stock_before.0[dimension] { -stock.0[dimension] } else { 0 };
                worst = worst.max((over.max(short), call.order));
            }
        }
        if worst.0 > 0 {
            note(Code::Capacity, worst.1, Amount(worst.0).value());
        }
    }

    fn consequence(violation: &Violation) -> (&'static str, String) {
        let goods = words::amount(Amount::new(violation.amount));
        ("capacity", format!("{} would be short of room or stock by {goods}.", violation.vehicle))
    }
}
