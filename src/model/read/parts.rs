//! Checks the parts of split orders that the given routes name.

use std::collections::{BTreeMap, HashSet};

use super::faults::Path;
use super::scope::{Scope, side_name};
use crate::model::{Aboard, Amounts, GivenStop, Id, MAX_DIMENSIONS, MAX_PARTS, Plan, Side};

/// What the routes have claimed of one order so far.
#[derive(Default)]
struct Claimed {
    amounts: [i64; MAX_DIMENSIONS],
    parts: usize,
}

pub fn check_parts_on_routes(plan: &Plan, scope: &mut Scope) {
    let stops = plan.routes.iter().flat_map(|route| &route.stops);
    let whole: HashSet<&Id> =
        stops.filter_map(|stop| if let GivenStop::Order(id) = stop { Some(id) } else { None }).collect();
    let underway = plan.vehicles.iter().filter_map(|vehicle| Some((vehicle, vehicle.underway.as_ref()?)));
    let mut aboard: Vec<_> = underway.flat_map(|(own, out)| out.aboard.iter().map(move |goods| (own, goods))).collect();
    let (routes, mut claimed) = (Path::Root.key("routes"), BTreeMap::<&Id, Claimed>::new());
    for (route_index, route) in plan.routes.iter().enumerate() {
        let path = routes.index(route_index);
        let path = path.key("stops");
        let mut collected: Vec<(usize, &Id, &Amounts)> = Vec::new();
        let mut sources = vec![&route.vehicle];
        for (index, stop) in route.stops.iter().enumerate() {
            if let GivenStop::Vehicle { vehicle: wreck } = stop {
                sources.push(wreck);
            }
            let (GivenStop::Part { order: id, quantity, stop: side }, path) = (stop, path.index(index)) else {
                continue;
            };
            let Some(order) = scope.order(id, path.key("order")) else { continue };
            scope.check_dimensions(quantity.as_slice().len(), path.key("quantity"));
            if let Some(side) = side.filter(|&side| order.visits().all(|(own, _)| own != side)) {
                scope.faults.add(path.key("stop"), format_args!("{:?} has no {}", &**id, side_name(side)));
                continue;
            }
            let is_collected = order.is_shipment() && *side == Some(Side::Pickup);
            let pickup = collected.iter().position(|&(_, other, size)| (other, size) == (id, quantity));
            if let Some(pickup) = pickup.filter(|_| !is_collected) {
                collected.remove(pickup);
                continue;
            }
            let is_this_part = |goods: &Aboard| matches!(goods, Aboard::Part { order, quantity: size, .. } if (order, size) == (id, quantity));
            let held_by = |source: &&Id| aboard.iter().position(|(by, goods)| by.id == **source && is_this_part(goods));
            let held = sources.iter().find_map(held_by);
            if held.filter(|_| !is_collected).map(|held| aboard.remove(held)).is_none() && order.is_shipment() {
                if *side == Some(Side::Delivery) {
                    scope.faults.add(path, format_args!("{:?} has no part of this size aboard here", &**id));
                    continue;
                }
                collected.push((index, id, quantity));
            }
            let claimed = claimed.entry(id).or_default();
            claimed.parts += 1;
            claimed
                .amounts
                .iter_mut()
                .zip(quantity.as_slice())
                .for_each(|(sum, amount)| *sum = sum.saturating_add(amount.0));
            let is_too_much = (0..MAX_DIMENSIONS).any(|each| claimed.amounts[each] > order.quantity.expected(each).0);
            let detail = match () {
                () if !order.splittable => "is not `splittable`: name it by its id alone",
                () if whole.contains(id) => "is also on a route as a whole: name it in parts only",
                () if quantity.as_slice().iter().all(|amount| amount.0 == 0) => "has an empty part here: remove it",
                () if is_too_much => "has parts that add up to more than its `quantity`",
                () if claimed.parts > MAX_PARTS => "has more parts than an order may be split into",
                () => continue,
            };
            scope.faults.add(path, format_args!("{:?} {detail}", &**id));
        }
        for (index, id, _) in collected {
            let detail = format_args!("{:?} is a shipment: name this part twice, to collect and to deliver", &**id);
            scope.faults.add(path.index(index), detail);
        }
    }
}
