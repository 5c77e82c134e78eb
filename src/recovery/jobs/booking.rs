//! A customer who takes a slot gets the time that it showed. The service keeps no record of the slots that it offered,
//! so a batch of one new order, or of one new window, is quoted again and then held to that start.

use super::repair::Repair;
use super::slots::quote;
use crate::day::{Expected, Shared, Track, Trip};
use crate::model::{Depart, Error, Event, Id, Objective, Side};
use crate::problem::{Node, Term};
use crate::recovery::Day;
use crate::recovery::compile::CompiledDay;
use crate::recovery::events::Applied;
use crate::recovery::solve::{PricedObjective, balanced};
use crate::search::Solution;
use crate::units::Millis;

/// In mean costs of a stop. A slot only inserts the order, and if that costs more than this, a search may well find a
/// far better way at another time. The slot's time gives way to one that saves this much.
const WORTH_ANOTHER_TIME: f64 = 4.0;

pub struct Booking {
    node: Node,
    start: Millis,
    added_cost: f64,
}

/// Only `balanced` holds to a slot, since other objectives mean just what they say.
pub fn of(
    day: &Day,
    compiled: &CompiledDay,
    objective: &Objective,
    events: &[Event],
    applied: &[Applied],
) -> Option<Booking> {
    let ([Event::NewOrder { .. } | Event::TimeWindowChange { .. }], [applied]) = (events, applied) else { return None };
    let order = applied.order.filter(|_| objective.is_balanced() && !applied.is_ignored())?;
    compiled.state().sealed_on(order).is_none().then_some(())?;
    let with_windows = compiled.state().facts.orders[order].visits().filter(|(_, visit)| !visit.windows.is_empty());
    let side: Side = applied.side.or(with_windows.last().map(|(side, _)| side))?;
    let node = compiled.index.nodes[order][side as usize]?;
    let windows = Some(&compiled.state().visit(order, side).windows).filter(|windows| windows.len() == 1)?;
    let slot =
        quote(day, compiled.draft, compiled.ledger, compiled.baseline, objective, (order, side, windows)).pop()?;
    if !compiled.state().promises_a_time(order, side) && may_wait(compiled, node, slot.vehicle.as_ref()?) {
        return None;
    }
    Some(Booking { node, start: slot.start?.millis, added_cost: slot.added_cost? })
}

/// Whether a stop that is given to this vehicle would be on a trip that may wait for more orders.
fn may_wait(compiled: &CompiledDay, node: Node, vehicle: &Id) -> bool {
    let state = compiled.state();
    let Some(track) = state.vehicle_index(vehicle).map(|vehicle| &state.tracks[vehicle]) else { return false };
    let is_to_begin = !track.has_left() || compiled.problem.is_from_depot(node);
    let is_planned = |trip: Trip| trip.begins.is_some() && !state.is_made_up(&trip);
    let is_chosen = |expected: &Expected| expected.is_asked_for || !track.trips().any(is_planned);
    is_to_begin && (state.facts.rules.depart == Depart::Late || state.expected.as_deref().is_some_and(is_chosen))
}

impl Booking {
    /// The vehicle that has the stop, if its old route would serve it at another time.
    pub fn vehicle_to_retime(&self, compiled: &CompiledDay, retimed: &[Shared<Track>]) -> Option<usize> {
        let (order, side) = compiled.index.visits[self.node];
        let vehicle = compiled.baseline.vehicles[order]?;
        let call = retimed[vehicle].pending().iter().find(|call| call.visit() == Some((order, side)))?;
        ((call.start - self.start).abs() >= Millis::SECOND).then_some(vehicle)
    }

    /// Like [`Repair::run`]. The stop is left held to its time, unless that gave way.
    pub fn repair(
        &self,
        repair: &Repair,
        compiled: &mut CompiledDay,
        priced: &mut PricedObjective,
        share: f64,
    ) -> Result<(Solution, u64), Error> {
        let (margin, old) =
            (WORTH_ANOTHER_TIME * balanced::unit(repair.day.stop_cost()), Solution::old(&compiled.problem));
        let is_dear = self.added_cost > margin;
        // Two searches for one event take no longer than one.
        let repair = &Repair { moments: if is_dear { repair.moments / 2.0 } else { repair.moments }, ..repair.clone() };
        let free = is_dear.then(|| repair.run(compiled, priced, &old, share / 2.0)).transpose()?;
        let stop = &mut compiled.problem.stops[self.node];
        let unheld = (std::mem::replace(&mut stop.opens, self.start), std::mem::replace(&mut stop.closes, self.start));
        let held = repair.run(compiled, priced, &old, if is_dear { share / (2.0 - share) } else { share })?;
        let levels = &priced.pricing.goal.levels;
        let rank = |solution: &Solution, handicap: f64| -> Vec<f64> {
            levels
                .iter()
                .map(|level| level.value(&solution.total) + if level.weighs(Term::Cost) { handicap } else { 0.0 })
                .collect()
        };
        let Some(free) = free.filter(|(free, _)| rank(free, margin) < rank(&held.0, 0.0)) else { return Ok(held) };
        let stop = &mut compiled.problem.stops[self.node];
        (stop.opens, stop.closes) = unheld;
        Ok(free)
    }
}
