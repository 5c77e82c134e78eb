//! Orders and vehicles in one plain form, so that two ways to write the same thing are no difference.

use crate::day::{Load, State};
use crate::model::{Amounts, Id, Instant, Metadata, Order, Quantity, RouteEnd, Vehicle, Visit};

pub fn order(order: &Order, state: &State) -> Order {
    let rules = &state.facts.rules;
    let mut order = order.clone();
    order.pickup.iter_mut().chain(&mut order.delivery).for_each(|visit| make_visit_plain(visit, state));
    if let Quantity::Exact(goods) = &mut order.quantity {
        *goods = amounts(goods);
    }
    order.collects = order.collects.as_ref().filter(|goods| !Load::of_amounts(goods).is_zero()).map(amounts);
    order.priority.take_if(|priority| *priority == 1.0);
    order.min_satisfaction.take_if(|own| *own == rules.min_satisfaction);
    order.sensitivity.take_if(|own| *own == rules.sensitivity);
    sort(&mut order.skills);
    on_one_clock(&mut order.available_from, state);
    // It tells of the time before the plan began.
    order.ride_began = None;
    order.metadata = metadata(order.metadata.as_ref());
    order
}

fn make_visit_plain(visit: &mut Visit, state: &State) {
    let tolerance = &state.facts.rules.tolerance;
    for window in &mut visit.windows {
        window.earliest.take_if(|own| own.millis == window.start.millis - tolerance.early.0);
        window.latest.take_if(|own| own.millis == window.end.millis + tolerance.late.0);
        on_one_clock([&mut window.start, &mut window.end], state);
        on_one_clock(window.earliest.iter_mut().chain(&mut window.latest), state);
    }
    visit.windows.sort_by_key(|window| (window.start.millis, window.end.millis));
    visit.promise.take_if(|own| *own == state.facts.rules.promise);
    on_one_clock(visit.not_before.iter_mut().chain(&mut visit.promised), state);
}

/// `home` is the depot that it is to have, at which it ends by default.
pub fn vehicle(vehicle: &Vehicle, home: &Id, state: &State) -> Vehicle {
    let mut vehicle = Vehicle { underway: None, ..vehicle.clone() };
    vehicle.capacity = vehicle.capacity.as_ref().map(amounts);
    vehicle.speed_factor.take_if(|factor| *factor == 1.0);
    vehicle.end.take_if(|end| matches!(end, RouteEnd::Depot { depot } if depot == home));
    vehicle.costs.per_overtime_hour.take_if(|rate| *rate == vehicle.costs.per_hour);
    sort(&mut vehicle.skills);
    on_one_clock([&mut vehicle.shift.start].into_iter().chain(&mut vehicle.shift.end), state);
    on_one_clock(vehicle.on_duty.as_mut().map(|duty| &mut duty.since), state);
    for rest in &mut vehicle.breaks {
        let alternatives = rest.alternatives.iter_mut().flat_map(|range| [&mut range.earliest, &mut range.latest]);
        on_one_clock(alternatives.chain([&mut rest.earliest, &mut rest.latest]), state);
        rest.max_load = rest.max_load.as_ref().map(amounts);
    }
    if !vehicle.has_required_breaks() {
        vehicle.breaks.sort_by_key(|rest| (rest.earliest.millis, rest.latest.millis, rest.duration));
    }
    vehicle.metadata = metadata(vehicle.metadata.as_ref());
    vehicle
}

/// Without the dimensions at its end that hold nothing.
fn amounts(goods: &Amounts) -> Amounts {
    let dimensions = goods.as_slice().iter().rposition(|amount| amount.0 != 0).map_or(1, |last| last + 1);
    Load::of_amounts(goods).as_amounts(dimensions)
}

fn metadata(metadata: Option<&Metadata>) -> Option<Metadata> {
    let metadata = metadata.filter(|own| !own.0.is_empty())?;
    let has_nulls = metadata.0.values().any(serde_json::Value::is_null);
    if has_nulls { Metadata::merged(None, metadata.entries()) } else { Some(metadata.clone()) }
}

fn sort(skills: &mut Vec<Id>) {
    skills.sort_unstable();
    skills.dedup();
}

fn on_one_clock<'a>(instants: impl IntoIterator<Item = &'a mut Instant>, state: &State) {
    instants.into_iter().for_each(|instant| instant.clock = state.clock);
}
