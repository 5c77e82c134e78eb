//! The next day's plan, made of a day's fleet and the orders that it leaves over.

use std::collections::{HashMap, HashSet};

use jiff::Span;
use jiff::civil::Date;
use serde::Deserialize;
use utoipa::ToSchema;

use super::clock::WallClock;
use crate::day::Load;
use crate::model::{Aboard, Amounts, Clock, Id, Instant, Order, Plan, Progress, Quantity, Unassigned, Vehicle};
use crate::recovery::Day;
use crate::units::Millis;

/// Which orders go on to the next day. `unassigned`: those with no vehicle, failed ones included. `unserved`: also those
/// that are on a route and not done.
#[derive(Clone, Copy, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum LeftOver {
    Unassigned,
    Unserved,
    None,
}

/// Every time keeps its place on the clock. A plan in seconds from a zero of its own keeps its times as they are.
pub fn next_day(day: &Day, date: Option<Date>, left_over: Option<LeftOver>) -> Result<Plan, &'static str> {
    let (facts, mut plan) = (day.facts(), day.input());
    let calendar = Calendar::new(day, date)?;
    // Where progress is assumed, whatever is on a route will have been served by the evening.
    let usual = if facts.rules.progress == Progress::Reported { LeftOver::Unserved } else { LeftOver::Unassigned };
    match left_over.unwrap_or(usual) {
        LeftOver::Unassigned => keep_unassigned(&mut plan.orders, &day.version().unassigned),
        LeftOver::Unserved => {}
        LeftOver::None => plan.orders.clear(),
    }
    let kept: HashSet<_> = plan.orders.iter().map(|order| order.id.clone()).collect();
    plan.relations.retain_mut(|relation| {
        relation.orders.retain(|order| kept.contains(order));
        relation.served_by.clear();
        relation.orders.len() > 1
    });
    let carriers = plan.vehicles.iter().filter_map(|vehicle| Some((vehicle.underway.as_ref()?, &vehicle.depot)));
    let goods = carriers.flat_map(|(underway, depot)| underway.aboard.iter().map(move |goods| (goods, depot)));
    let whole = goods.filter(|(goods, _)| matches!(goods, Aboard::Whole(_)));
    let depots: HashMap<_, _> = whole.map(|(goods, depot)| (goods.order(), depot)).collect();
    for order in &mut plan.orders {
        carry_over(order, depots.get(&order.id).copied(), &calendar);
    }
    // The input has shifts and breaks as what is left of them today.
    plan.vehicles = facts.vehicles.iter().cloned().map(|vehicle| rested(vehicle, &calendar)).collect();
    // The rush hours come again, and today's jams do not.
    for travel in plan.travels_mut() {
        travel.traffic_mut().iter_mut().for_each(|entry| calendar.advance(&mut entry.from));
        travel.periods_mut().iter_mut().for_each(|period| calendar.advance(&mut period.from));
    }
    (plan.id, plan.at, plan.routes, plan.jams) = (None, None, Vec::new(), Vec::new());
    Ok(plan)
}

/// Of a split order, only the parts with no vehicle.
fn keep_unassigned(orders: &mut Vec<Order>, unassigned: &[Unassigned]) {
    let mut left: HashMap<&Id, Option<Load>> = HashMap::new();
    for entry in unassigned {
        let sum = left.entry(&entry.order).or_default();
        *sum = entry.quantity.as_ref().map(|part| sum.unwrap_or_default() + Load::of_amounts(part));
    }
    orders.retain(|order| left.contains_key(&order.id));
    for order in orders {
        let Some(parts) = left[&order.id] else { continue };
        order.quantity = Quantity::Exact(match &parts.amounts(order.quantity.dimensions())[..] {
            &[one] => Amounts::One(one),
            several => Amounts::Each(several.into()),
        });
    }
}

fn rested(mut vehicle: Vehicle, calendar: &Calendar) -> Vehicle {
    (vehicle.underway, vehicle.broken_down) = (None, false);
    let breaks = vehicle.breaks.iter_mut().flat_map(|rest| {
        let others = rest.alternatives.iter_mut().flat_map(|range| [&mut range.earliest, &mut range.latest]);
        others.chain([&mut rest.earliest, &mut rest.latest])
    });
    breaks.chain([&mut vehicle.shift.start]).chain(&mut vehicle.shift.end).for_each(|time| calendar.advance(time));
    vehicle
}

/// `brought_to` is the depot of the vehicle that has its goods.
fn carry_over(order: &mut Order, brought_to: Option<&Id>, calendar: &Calendar) {
    (order.lock, order.failed, order.ride_began) = (None, false, None);
    // Goods that came today are there tomorrow. A plan with no dates has only today.
    order
        .available_from
        .take_if(|time| calendar.clock.local(*time).is_none_or(|local| Some(local.date()) <= calendar.today));
    if let Some(depot) = brought_to.filter(|_| order.is_shipment()) {
        (order.pickup, order.depot) = (None, Some(depot.clone()));
    }
    for visit in order.pickup.iter_mut().chain(&mut order.delivery) {
        (visit.promised, visit.not_before) = (None, None);
        for window in &mut visit.windows {
            let bounds =
                [&mut window.start, &mut window.end].into_iter().chain(&mut window.earliest).chain(&mut window.latest);
            bounds.for_each(|time| calendar.advance(time));
        }
    }
}

struct Calendar {
    clock: WallClock,
    today: Option<Date>,
    days: Span,
}

impl Calendar {
    fn new(day: &Day, date: Option<Date>) -> Result<Self, &'static str> {
        let clock = WallClock::of(day.version());
        let first = day.facts().vehicles.iter().map(|vehicle| vehicle.shift.start).min_by_key(|start| start.millis);
        let today = first.and_then(|start| clock.local(start)).map(|local| local.date());
        let days = match (today, date) {
            (_, None) => Span::new().days(1),
            (Some(today), Some(date)) if date > today => date - today,
            (Some(_), Some(_)) => return Err("date must be after the plan's own day"),
            (None, Some(_)) => return Err("this plan has no dates, so leave date out"),
        };
        Ok(Self { clock, today, days })
    }

    fn advance(&self, time: &mut Instant) {
        let Some(later) = self.clock.local(*time).and_then(|local| local.checked_add(self.days).ok()) else { return };
        let clock =
            if let Clock::Offset(_) = time.clock { Clock::Offset(later.offset().seconds()) } else { time.clock };
        *time = clock.instant(Millis(later.timestamp().as_millisecond()));
    }
}
