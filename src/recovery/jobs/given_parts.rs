//! The parts of split orders that a posted plan names, on its routes and aboard its vehicles.

use crate::day::Load;
use crate::model::{Aboard, Amounts, GivenRoute, GivenStop, Id, MAX_PARTS, Side, Unloading};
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
    let (mut taken, mut rides) = (Vec::new(), Vec::new());
    for vehicle in 0..draft.state.facts.vehicles.len() {
        let Some(mut underway) = draft.state.facts.vehicles[vehicle].underway.take() else { continue };
        for goods in &mut underway.aboard {
            if let Aboard::Part { order, quantity, ride_began } = &*goods
                && draft.state.facts.orders[draft.orders[order]].splittable
                && !whole.contains(order)
            {
                let part = take(draft, vehicle, order, quantity);
                rides.push((draft.orders[&part.name], ride_began.or(draft.state.facts.orders[part.order].ride_began)));
                *goods = Aboard::Whole(part.name.clone());
                taken.push(part);
            }
        }
        draft.state.facts.vehicles[vehicle].underway = Some(underway);
    }
    rides.into_iter().for_each(|(part, began)| draft.state.facts.orders[part].ride_began = began);
    for route in routes.iter_mut().filter(|route| route.stops.iter().any(|stop| matches!(stop, GivenStop::Part { .. })))
    {
        let vehicle = draft.state.vehicle_index(&route.vehicle).expect("vehicle ids are validated");
        // The vehicle itself, and the wrecks that it has called at so far.
        let mut sources = vec![vehicle];
        for stop in &mut route.stops {
            if let GivenStop::Vehicle { vehicle: wreck } = &*stop {
                sources.extend(draft.state.vehicle_index(wreck));
            }
            let GivenStop::Part { order: id, quantity, stop: side } = &*stop else { continue };
            let (order, size) = (draft.orders[id], Load::of_amounts(quantity));
            let held_by = |&source: &usize| {
                let is_alike = |part: &Taken| (part.order, part.size, part.vehicle) == (order, size, source);
                // Of two parts of one size, the one that was collected first comes off first, if it can.
                match draft.state.facts.vehicles[vehicle].unloading {
                    Unloading::LastInFirstOut => taken.iter().rposition(is_alike),
                    Unloading::Any => taken.iter().position(is_alike),
                }
            };
            let known = sources.iter().find_map(held_by).filter(|_| *side != Some(Side::Pickup));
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
