//! The next day's plan, made of a day's fleet and the orders that it leaves over.

mod calendar;

use std::collections::{HashMap, HashSet};

use jiff::civil::Date;
use serde::Deserialize;
use utoipa::ToSchema;

use self::calendar::Calendar;
use crate::day::{Load, ZONE_KEY, Zone};
use crate::model::{Aboard, Amounts, Id, Metadata, Order, Plan, Progress, Quantity, Travel, Vehicle, Version};
use crate::recovery::Day;

/// Which orders go on to the next day. `unassigned`: those with no vehicle today, failed ones included. `unserved`: also
/// those that are on a route and not done.
#[derive(Clone, Copy, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum LeftOver {
    Unassigned,
    Unserved,
    None,
}

/// What the planner chooses. Each has a default.
pub struct Choices {
    pub date: Option<Date>,
    pub zone: Option<Zone>,
    pub left_over: Option<LeftOver>,
    pub keeps_extra_vehicles: bool,
}

/// What events changed for today alone is undone, and every time of today keeps its place on the clock.
pub fn next_day(day: &Day, choices: Choices) -> Result<Plan, &'static str> {
    let facts = day.facts();
    let mut plan = day.input();
    if let Some(zone) = &choices.zone {
        plan.metadata = Metadata::merged(plan.metadata.as_ref(), [(ZONE_KEY, &zone.name().into())]);
    }
    // The input has shifts and breaks as what is left of them today.
    let fleet = usual_fleet(day, &facts.vehicles, choices.keeps_extra_vehicles);
    let regulars = fleet.iter().filter(|vehicle| !day.as_planned().is_extra(vehicle));
    let shifts: Vec<_> = regulars.map(|vehicle| vehicle.shift).collect();
    let calendar = Calendar::new(choices.zone.unwrap_or_else(|| day.zone()), &shifts, choices.date)?;
    // Where progress is assumed, whatever is on a route will have been served by the evening.
    let usual = if facts.rules.progress == Progress::Reported { LeftOver::Unserved } else { LeftOver::Unassigned };
    match choices.left_over.unwrap_or(usual) {
        LeftOver::Unassigned => keep_unassigned(&mut plan.orders, day.version(), &calendar),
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
    let stated: HashMap<_, _> = facts.orders.iter().map(|order| (&order.id, order)).collect();
    for order in &mut plan.orders {
        forget_promises(order, stated[&order.id]);
        carry_over(order, depots.get(&order.id).copied(), &calendar);
    }
    plan.vehicles = fleet.into_iter().map(|vehicle| rested(vehicle, &calendar)).collect();
    for depot in &mut plan.depots {
        depot.windows.iter_mut().for_each(|open| calendar.advance([&mut open.start, &mut open.end]));
        depot.waves.iter_mut().for_each(|wave| calendar.advance([wave]));
    }
    // The rush hours come again, and today's jams do not.
    plan.jams.clear();
    for travel in plan.travels_mut() {
        calendar.advance_table(travel.traffic_mut(), |entry| &mut entry.from);
        if let Travel::Matrix { periods, .. } = travel {
            calendar.advance_table(periods, |period| &mut period.from);
        }
    }
    plan.id = None;
    plan.at = None;
    plan.routes.clear();
    Ok(plan)
}

/// An extra vehicle that is out of service is never kept: that is also how one is left whose event was taken back.
fn usual_fleet(day: &Day, vehicles: &[Vehicle], keeps_extras: bool) -> Vec<Vehicle> {
    let as_planned = day.as_planned();
    let kept = vehicles.iter().filter(|vehicle| !as_planned.is_extra(vehicle) || keeps_extras && !vehicle.broken_down);
    kept.map(|vehicle| as_planned.on_usual_duty(vehicle)).collect()
}

/// Of a split order, only the parts with no vehicle. A vehicle whose shift has no end may be planned to wait for an order
/// that was put off, which is left over all the same.
fn keep_unassigned(orders: &mut Vec<Order>, version: &Version, calendar: &Calendar) {
    let mut left: HashMap<&Id, Option<Load>> = HashMap::new();
    for entry in &version.unassigned {
        let sum = left.entry(&entry.order).or_default();
        *sum = entry.quantity.as_ref().map(|part| sum.unwrap_or_default() + Load::of_amounts(part));
    }
    let put_off = version.routes.iter().flat_map(|route| &route.stops).filter(|stop| calendar.is_ahead(stop.start));
    left.extend(put_off.filter_map(|stop| Some((stop.order.as_ref()?, None))));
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
    vehicle.underway = None;
    vehicle.on_duty = None;
    vehicle.broken_down = false;
    calendar.advance([&mut vehicle.shift.start].into_iter().chain(&mut vehicle.shift.end));
    for rest in &mut vehicle.breaks {
        calendar.advance([&mut rest.earliest, &mut rest.latest]);
        for range in &mut rest.alternatives {
            calendar.advance([&mut range.earliest, &mut range.latest]);
        }
    }
    vehicle
}

/// The input says what each customer was told today, in `promised` and in a `promise` that nobody stated.
fn forget_promises(order: &mut Order, stated: &Order) {
    for (side, stated) in stated.visits() {
        let Some(visit) = order.visit_mut(side) else { continue };
        visit.promised = None;
        visit.promise = stated.promise;
    }
}

/// `brought_to` is the depot of the vehicle that has its goods.
fn carry_over(order: &mut Order, brought_to: Option<&Id>, calendar: &Calendar) {
    order.lock = None;
    order.failed = false;
    order.ride_began = None;
    // Goods that came today are there tomorrow.
    order.available_from.take_if(|time| !calendar.is_ahead(*time));
    if let Some(depot) = brought_to.filter(|_| order.is_shipment()) {
        order.pickup = None;
        order.depot = Some(depot.clone());
    }
    for visit in order.pickup.iter_mut().chain(&mut order.delivery) {
        visit.not_before.take_if(|time| !calendar.is_ahead(*time));
        calendar.renew(&mut visit.windows);
    }
}
