//! "When could you come?" Each window is priced as one insertion into the routes as they stand.

use crate::day::{Ledger, judge};
use crate::model::{Error, Objective, Seconds, Side, Slot, SlotOrder, SlotQuery, Slots, Window};
use crate::problem::{Node, TaskId, Term, VehicleId};
use crate::recovery::compile::{Baseline, CompileOptions, CompiledDay, OldStop, look_back};
use crate::recovery::events::Draft;
use crate::recovery::report::{Explainer, order_change};
use crate::recovery::solve::{PricedObjective, with_context};
use crate::recovery::{Control, Day};
use crate::schedule::{Evaluator, Precision};
use crate::search::{Placing, Solution, SolutionRoute, placings};
use crate::units::Millis;

pub fn slots(day: &Day, query: &SlotQuery, control: &Control) -> Result<Slots, Error> {
    day.known(None, &[], &control.limits, |known| known.check_slot_query(query))?;
    let mut draft = Draft::at(day, query.at);
    let (order, side) = enter_order(&mut draft, query, control)?;
    let (ledger, baseline) = look_back(day, &mut draft);
    let objective = query.objective.as_ref().unwrap_or(&day.state.facts.objective);
    let slots = quote(day, &draft, &ledger, &baseline, objective, (order, side, &query.windows));
    Ok(Slots { version: day.head().version, slots, warnings: draft.warnings })
}

/// A slot for each of these windows on this stop of this order.
pub fn quote(
    day: &Day,
    draft: &Draft,
    ledger: &Ledger,
    baseline: &Baseline,
    objective: &Objective,
    (order, side, windows): (usize, Side, &[Window]),
) -> Vec<Slot> {
    let probes = Some((order, side, windows));
    let options = CompileOptions {
        max_overdue: Millis::ZERO,
        max_overrun: Millis::ZERO,
        counts_changes: true,
        probes,
        ..CompileOptions::under(&draft.state, objective)
    };
    let mut compiled = CompiledDay::new(draft, ledger, baseline, options);
    let priced = PricedObjective::new(&compiled, objective, day.stop_cost());

    let (standing, mut evaluator) = (Solution::old(&compiled.problem), Evaluator::default());
    let mut without = standing.clone();
    for (vehicle, route) in without.routes.entries_mut() {
        route.nodes.retain(|&node| !compiled.index.nodes[order].contains(&Some(node)));
        // A route that is late already may take the order, as long as it gets no later.
        let overrun = compiled.tolerate(&priced.pricing, &mut evaluator, vehicle, &route.nodes)[Term::Overrun];
        compiled.problem.vehicles[vehicle].max_overrun = Millis(overrun as i64);
    }
    let tasks = compiled.problem.tasks.keys().skip(compiled.problem.tasks.len() - windows.len());
    // A collected shipment is served however late, but a slot is a promise.
    tasks.clone().for_each(|task| compiled.problem.tasks[task].bound = false);
    // Each of them stands in for the order, among those that it is of no use without.
    let is_another = compiled.problem.tasks.map(|task| compiled.index.visits[task.first].0 != order);
    compiled.problem.sets.iter_mut().for_each(|set| set.retain(|&task| is_another[task]));
    let placed = with_context(&compiled.problem, &priced, &[], |context| placings(context, &without, tasks.clone()));

    let mut explainer = Explainer::new(&compiled, &priced.pricing, &without, windows.len());
    let mut quoter =
        Quoter { compiled: &compiled, priced: &priced, standing: &standing, without: &without, order, side, evaluator };
    let slot = |((task, &window), placed): ((TaskId, &Window), Option<Placing>)| match placed {
        Some(placing) => quoter.quote(window, &placing),
        None => Slot { reasons: explainer.explain(task), ..refusal(window) },
    };
    tasks.zip(windows).zip(placed).map(slot).collect()
}

fn enter_order(draft: &mut Draft, query: &SlotQuery, control: &Control) -> Result<(usize, Side), Error> {
    let order = match &query.order {
        SlotOrder::Existing(id) => {
            let is_open = |&part: &usize| !draft.state.cancelled.contains(&part) && draft.next_side(part).is_some();
            draft.state.parts_of(draft.orders[id]).into_iter().find(is_open).unwrap_or(draft.orders[id])
        }
        SlotOrder::Prospective(order) => {
            draft.map_new_places(&order.visits().map(|(_, visit)| visit.location).collect::<Vec<_>>(), control);
            draft.state.facts.orders.push((**order).clone());
            draft.state.facts.orders.len() - 1
        }
    };
    let facts = &draft.state.facts.orders[order];
    let side = query.stop.unwrap_or(if facts.delivery.is_some() { Side::Delivery } else { Side::Pickup });
    if draft.state.cancelled.contains(&order) || draft.is_served(order, side) {
        return Err(Error::at("/order", format!("{} is already served or cancelled", facts.id)));
    }
    if draft.state.sealed_on(order).is_some() {
        return Err(Error::at(
            "/order",
            format!("{} is on a sealed trip, and cannot move: unseal that first", facts.id),
        ));
    }
    draft.concerned_orders.insert(order);
    Ok((order, side))
}

fn refusal(window: Window) -> Slot {
    let (vehicle, start, satisfaction, added_cost, eta_shift, affected, reasons) = Default::default();
    Slot { window, feasible: false, vehicle, start, satisfaction, added_cost, eta_shift, affected, reasons }
}

struct Quoter<'a> {
    compiled: &'a CompiledDay<'a>,
    priced: &'a PricedObjective,
    /// The routes as they stand, and with the order taken off.
    standing: &'a Solution,
    without: &'a Solution,
    order: usize,
    side: Side,
    evaluator: Evaluator,
}

impl Quoter<'_> {
    fn quote(&mut self, window: Window, &Placing { vehicle, ref route, ref plan }: &Placing) -> Slot {
        let (compiled, state) = (self.compiled, self.compiled.state());
        let left = self.without.routes.entries().find(|&(id, without)| !without.is_same(&self.standing.routes[id]));
        let was_left_out = left.is_none() && self.order < compiled.baseline.orders;
        let left = left.filter(|&(left, _)| left != vehicle);
        let mut slot = Slot { feasible: true, ..refusal(window) };
        let (mut cost, mut shift) = (if was_left_out { -state.cancel_cost(self.order) } else { 0.0 }, Millis::ZERO);
        let mut routes: Vec<_> = [(vehicle, route)].into_iter().chain(left).collect();
        let [mut old_meetings, mut new_meetings] = [Vec::new(), Vec::new()];
        if let Some(plan) = plan {
            let may_change = |&(id, own): &(VehicleId, &SolutionRoute)| {
                !own.is_same(&self.standing.routes[id]) || compiled.problem.has_meeting(&own.nodes)
            };
            routes = plan.routes.entries().filter(may_change).collect();
            old_meetings = compiled.appointments(&self.priced.pricing, self.standing);
            new_meetings = compiled.appointments(&self.priced.pricing, plan);
        }
        for (vehicle, route) in routes {
            self.evaluator.timer.appointments.clone_from(&old_meetings);
            let (old_cost, old_stops) = self.time(vehicle, &self.standing.routes[vehicle]);
            self.evaluator.timer.appointments.clone_from(&new_meetings);
            let (new_cost, new_stops) = self.time(vehicle, route);
            cost += new_cost - old_cost;
            for (node, new) in new_stops {
                let (order, side) = compiled.index.visits[node];
                if (order, side) == (self.order, self.side) {
                    slot.vehicle = Some(state.facts.vehicles[new.vehicle].id.clone());
                    (slot.start, slot.satisfaction) = (Some(state.clock.instant(new.start)), Some(new.satisfaction));
                } else if let Some(&(_, old)) = old_stops.iter().find(|(other, _)| *other == node) {
                    shift += (new.start - old.start).abs();
                    slot.affected.extend(order_change(state, order, side, Some(old), Some(new)));
                }
            }
        }
        Slot { added_cost: Some((cost * 1e6).round() / 1e6), eta_shift: Some(Seconds(shift)), ..slot }
    }

    /// A route's cost, and its pickups and deliveries.
    fn time(&mut self, id: VehicleId, route: &SolutionRoute) -> (f64, Vec<(Node, OldStop)>) {
        let (problem, vehicle) = (&self.compiled.problem, self.compiled.index.vehicles[id]);
        let tally = self.evaluator.evaluate_anyway(problem, &self.priced.pricing, route.sequence(id), Precision::Exact);
        let visits =
            route.nodes.iter().zip(&self.evaluator.timer.times[1..]).filter(|&(&node, _)| !problem.is_load(node));
        let stop = |(&node, &start): (&Node, &Millis)| {
            (
                node,
                OldStop {
                    vehicle,
                    start,
                    satisfaction: judge(problem.windows_of(problem.stop(node)), start).satisfaction,
                },
            )
        };
        (tally[Term::Cost], visits.map(stop).collect())
    }
}
