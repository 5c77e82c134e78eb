//! The parts of split orders that a posted plan names, on its routes and aboard its vehicles.

use crate::day::Load;
use crate::model::{Aboard, Amounts, GivenRoute, GivenStop, Id, MAX_PARTS};
use crate::recovery::events::Draft;

/// A part that a vehicle has taken, and that a stop may still name.
struct Taken {
    vehicle: usize,
    order: usize,
    size: Load,
    name: Id,
}

/// Cuts the orders into those parts, and has the routes and the vehicles name each by an alias that `draft.orders`
/// knows. Whatever is left of an order is one more part.
pub fn cut_as_given(draft: &mut Draft, routes: &mut [GivenRoute]) {
    let stops = routes.iter().flat_map(|route| &route.stops);
    let whole: std::collections::HashSet<Id> =
        stops.filter_map(|stop| if let GivenStop::Order(id) = stop { Some(id.clone()) } else { None }).collect();
    let mut taken = Vec::new();
    for vehicle in 0..draft.state.facts.vehicles.len() {
        let Some(mut underway) = draft.state.facts.vehicles[vehicle].underway.take() else { continue };
        for goods in &mut underway.aboard {
            if let Aboard::Part { order, quantity } = &*goods
                && draft.state.facts.orders[draft.orders[order]].splittable
                && !whole.contains(order)
            {
                let part = take(draft, vehicle, order, quantity);
                *goods = Aboard::Whole(part.name.clone());
                taken.push(part);
            }
        }
        draft.state.facts.vehicles[vehicle].underway = Some(underway);
    }
    for route in routes.iter_mut().filter(|route| route.stops.iter().any(|stop| matches!(stop, GivenStop::Part { .. })))
    {
        let vehicle = draft.state.vehicle_index(&route.vehicle).expect("vehicle ids are validated");
        for stop in &mut route.stops {
            let GivenStop::Part { order: id, quantity } = &*stop else { continue };
            let (order, size) = (draft.orders[id], Load::of_amounts(quantity));
            let may_have = |by: usize| by == vehicle || draft.state.facts.vehicles[by].broken_down;
            let known =
                taken.iter().position(|part| (part.order, part.size) == (order, size) && may_have(part.vehicle));
            let part = known.map_or_else(|| take(draft, vehicle, id, quantity), |index| taken.remove(index));
            *stop = GivenStop::Order(part.name.clone());
            taken.extend((known.is_none() && draft.state.facts.orders[order].is_shipment()).then_some(part));
        }
    }
}

/// The next part of an order, out of what no alias names yet.
fn take(draft: &mut Draft, vehicle: usize, id: &Id, quantity: &Amounts) -> Taken {
    let (order, size) = (draft.orders[id], Load::of_amounts(quantity));
    let parts = draft.state.parts_of(order);
    // No id has a control character.
    let alias = |part: usize| Id::from(&*format!("\0{part}"));
    let mut part = parts[parts.len() - 1];
    if draft.orders.contains_key(&alias(part)) {
        part = draft.state.add_part(part, size);
    } else if !draft.state.size(part).beyond(size).is_zero() && parts.len() <= MAX_PARTS {
        draft.state.cut(part, size);
    }
    draft.orders.insert(alias(part), part);
    Taken { vehicle, order, size, name: alias(part) }
}
